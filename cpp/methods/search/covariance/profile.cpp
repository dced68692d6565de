#include "methods/search/covariance/profile.hpp"

#include <algorithm>
#include <cmath>

#include "engine/bands.hpp"

namespace knotalign::covariance {

Profile::Profile(const Model& model, const Settings& settings)
    : Model(model),
      Settings(settings),
      begin(nodes.size()),
      end(nodes.size()),
      hmm(marginal_hmm(model)) {
    const auto may_begin = [&](size_t n) { return n > 1 && nodes[n].kind <= kMatR; };
    const auto may_end = [&](size_t n) {
        return kMatP <= nodes[n].kind && nodes[n].kind <= kBegR && nodes[n + 1].kind != kEnd;
    };
    int begins = 0, ends = 0;
    for (size_t n = 0; n < nodes.size(); ++n) begins += may_begin(n), ends += may_end(n);
    for (size_t n = 0; n < nodes.size(); ++n) {
        Node& node = nodes[n];
        for (int b = 0; b < 16; ++b) node.pair[b] /= background[b / 4] * background[b % 4];
        for (auto& odds : node.single)
            for (int b = 0; b < 4; ++b) odds[b] /= background[b];
        if (glocal) continue;
        if (may_begin(n)) begin[n] = local_begin / begins;
        if (may_end(n)) end[n] = local_end / ends;
        for (float& move : node.move[0]) move = float(move / (1 + end[n]));
    }
    if (glocal) begin[0] = 1;
    else begin[1] = 1 - local_begin;
}

double Profile::begin_bits(int node, int cuts) const {
    const double length = nodes[node].to - nodes[node].from;
    return std::log2(begin[node] / (cuts == 2 ? length * (length + 1) / 2 : cuts ? length : 1));
}

double Profile::log_moment(double power) const {
    const auto raised = [&](double x) { return x > 0 ? std::pow(float(x), float(power)) : 0.; };
    const auto log_sum = [](double a, double b) {
        return a == b ? a + std::log(2.) : std::max(a, b) + std::log1p(std::exp(-std::abs(a - b)));
    };
    std::vector<double> logs(nodes.size());  // each node's `sums` are relative to its first state's
    double sums[kSlots] = {}, total = -INFINITY;
    for (int n = int(nodes.size()) - 1; n >= 0; --n) {
        const Node& node = nodes[n];
        double own[kSlots] = {1};
        if (node.kind == kBif) logs[n] = logs[n + 1] + logs[node.second];
        if (node.kind != kBif && node.kind != kEnd) {
            sums[kIL] = sums[kIR] = 0;
            for (int s : {kIR, kIL, 0, 1, 2, 3}) {
                double sum = 0, emitted = 0;
                for (int t = 0; t < kSlots; ++t) sum += raised(node.move[s][t]) * sums[t];
                if (node.kind == kMatP && s == 0)
                    for (int b = 0; b < 16; ++b)
                        emitted += background[b / 4] * background[b % 4] * raised(node.pair[b]);
                else if (s < kIL && (node.emits_left(s) || node.emits_right(s)))
                    for (int b = 0; b < 4; ++b)
                        emitted += background[b] * raised(node.single[s][b]);
                else emitted = 1;
                if (s == 0 && end[n] > 0)
                    sum += raised(end[n]) * std::exp(std::min(-logs[n + 1], 500.));
                if (s >= kIL) sums[s] = sum / std::max(1 - raised(node.move[s][s]), 1e-6);
                else own[s] = emitted * sum;
            }
            const double first = std::max(own[0], 1e-30);
            for (double& each : own) each /= first;
            logs[n] = logs[n + 1] + std::log(first);
        }
        std::copy_n(own, kSlots, sums);
        if (begin[n] > 0) total = log_sum(total, logs[n] + power * std::log(begin[n]));
    }
    return total;
}

float Profile::single_odds(const float* odds, uint8_t code) const {
    if (code && !(code & (code - 1))) return odds[__builtin_ctz(code)];
    float sum = 0;
    for (int b = 0; b < 4; ++b)
        if (!code) sum += background[b] * odds[b];
        else if (code >> b & 1) sum += share(code, b) * std::log2(odds[b]);
    return code ? std::exp2(sum) : sum;
}

float Profile::pair_odds(const float* odds, uint8_t left, uint8_t right) const {
    float each[4];
    for (int b = 0; b < 4; ++b) {
        const float column[] = {odds[b], odds[4 + b], odds[8 + b], odds[12 + b]};
        each[b] = left ? single_odds(odds + 4 * b, right) : single_odds(column, left);
    }
    return single_odds(each, left ? left : right);
}

}  // namespace knotalign::covariance

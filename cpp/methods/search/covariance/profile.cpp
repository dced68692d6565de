#include "methods/search/covariance/profile.hpp"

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

#include "profile/covariance.hpp"

#include <algorithm>
#include <stdexcept>

namespace knotalign::covariance {
namespace {

void expect(bool condition, const char* message) {
    if (!condition) throw std::invalid_argument(message);
}

void copy_probabilities(const float* from, int count, float* to) {
    for (int i = 0; i < count; ++i) {
        expect(0 <= from[i] && from[i] <= 1,
               "a probability of the covariance model is out of range");
        to[i] = from[i];
    }
}

// The probability of going from a slot to the next node's slot, by whether IL and IR are used.
struct Step {
    double p[4][4][2][2];
    explicit Step(const Node& node) {
        const auto& move = node.move;
        for (int s = 0; s < 4; ++s) {
            const double left = move[s][kIL] / (1. - move[kIL][kIL]);
            const double stay = 1 / (1. - move[kIR][kIR]);
            for (int t = 0; t < 4; ++t) {
                p[s][t][0][0] = move[s][t];
                p[s][t][1][0] = left * move[kIL][t];
                p[s][t][0][1] = move[s][kIR] * stay * move[kIR][t];
                p[s][t][1][1] = left * move[kIL][kIR] * stay * move[kIR][t];
            }
        }
    }
    double left(int s, int t, int used) const { return p[s][t][used][0] + p[s][t][used][1]; }
    double right(int s, int t, int used) const { return p[s][t][0][used] + p[s][t][1][used]; }
};

// A walk round the guide tree meets the positions in order. It carries the joint probability of
// whether the last position was deleted, whether residues were inserted since, and the slot in use.
class Walk {
public:
    explicit Walk(const Model& model)
        : nodes_(model.nodes), usage_(nodes_.size()), table_((model.length() + 1) * kHmmRow) {
        usage_[0][0] = joint_[0][0][0] = 1;
        for (int n = 0; n < int(nodes_.size()); ++n) {
            if (nodes_[n].has_left()) position(n, true);
            if (nodes_[n].kind == kEnd) climb(n);
            else descend(n);
        }
        position(0, true);
    }
    std::vector<float> table() { return std::move(table_); }

private:
    using Joint = std::array<std::array<std::array<double, 4>, 2>, 2>;

    // Towards an END the walk keeps its slot, which the END would forget.
    void descend(int n) {
        const Node& node = nodes_[n];
        if (node.kind == kBif) {
            usage_[n + 1][0] = usage_[node.second][0] = 1;
            return;
        }
        const Step step(node);
        const bool last = nodes_[n + 1].kind == kEnd;
        Joint next{};
        for (int s = 0; s < node.splits; ++s)
            for (int t = 0; t < nodes_[n + 1].splits; ++t)
                for (int used = 0; used < 2; ++used) {
                    const double p = step.left(s, t, used);
                    usage_[n + 1][t] += usage_[n][s] * p;
                    carry(s, last ? s : t, used, p, node.move[kIL][kIL], next);
                }
        joint_ = next;
    }

    void climb(int end) {
        for (int n = end - 1; n >= 0; n = nodes_[n].parent) {
            const Node& node = nodes_[n];
            if (node.kind == kBif) continue;
            const Step step(node);
            Joint next{};
            for (int s = 0; s < node.splits; ++s)
                for (int t = 0; t < nodes_[n + 1].splits; ++t)
                    for (int used = 0; used < 2; ++used) {
                        const double p = step.right(s, t, used), loop = node.move[kIR][kIR];
                        if (n + 1 == end) carry(s, s, used, p, loop, next);
                        else if (p * usage_[n][s] > 0)
                            carry(t, s, used, p * usage_[n][s] / usage_[n + 1][t], loop, next);
                    }
            joint_ = next;
            if (node.has_right()) position(n, false);
            if (node.kind == kBegL) return;
        }
    }

    void carry(int from, int to, int used, double p, float loop, Joint& next) {
        if (used && p > 0) loop_ = loop;
        for (int deleted = 0; deleted < 2; ++deleted)
            for (int inserted = 0; inserted < 2; ++inserted)
                next[deleted][inserted | used][to] += joint_[deleted][inserted][from] * p;
    }

    // The HMM has no move between I and D, so an insertion counts as one between matches.
    void position(int n, bool left) {
        const Node& node = nodes_[n];
        constexpr double kTiny = 1e-12;
        double mm = kTiny, mi = kTiny, md = kTiny, dm = kTiny, dd = kTiny;
        double bases[4] = {kTiny, kTiny, kTiny, kTiny};
        Joint next{};
        for (int s = 0; s < node.splits; ++s) {
            const bool matched = !n || (left ? node.emits_left(s) : node.emits_right(s));
            (matched ? mm : md) += joint_[0][0][s];
            (matched ? dm : dd) += joint_[1][0][s] + joint_[1][1][s];
            mi += joint_[0][1][s] + joint_[1][1][s];
            next[!matched][0][s] = usage_[n][s];
            if (!matched) continue;
            if (node.kind == kMatP && s == 0)
                for (int b = 0; b < 16; ++b)
                    bases[left ? b / 4 : b % 4] += usage_[n][s] * node.pair[b];
            else
                for (int b = 0; b < 4; ++b) bases[b] += usage_[n][s] * node.single[s][b];
        }
        const double m = mm + mi + md, d = dm + dd, all = bases[0] + bases[1] + bases[2] + bases[3];
        float* row = &table_[kHmmRow * done_++];
        for (double p : {mm / m, mi / m, md / m, 1. - loop_, double(loop_), dm / d, dd / d})
            *row++ = float(p);
        for (double p : bases) *row++ = float(p / all);
        joint_ = next;
        loop_ = 0;
    }

    const std::vector<Node>& nodes_;
    std::vector<std::array<double, 4>> usage_;
    std::vector<float> table_;
    Joint joint_{};
    float loop_ = 0;
    size_t done_ = 0;
};

}  // namespace

std::vector<Node> guide_tree(const uint8_t* kinds, size_t count) {
    const char* const broken = "the nodes of the covariance model do not form a guide tree";
    std::vector<Node> nodes(count);
    int position = 0, parent = -1;
    for (int n = 0; n < int(count); ++n) {
        Node& node = nodes[n];
        const uint8_t kind = kinds[n];
        if (parent < 0) expect(n == 0 && kind == kRoot, broken);
        else if (nodes[parent].kind == kBif)
            expect(kind == (parent == n - 1 ? kBegL : kBegR), broken);
        else expect(kind <= kMatR || kind == kEnd, broken);
        node.kind = Kind(kind);
        node.splits += node.has_left() + node.has_right() + (kind == kMatP);
        node.parent = parent;
        node.from = position;
        position += node.has_left();
        if (kind == kBegR) nodes[parent].second = n;
        parent = n;
        if (kind != kEnd) continue;
        for (bool closed = false; parent >= 0 && !closed; parent = nodes[parent].parent) {
            position += nodes[parent].has_right();
            nodes[parent].to = position;
            closed = nodes[parent].kind == kBegL;
        }
    }
    expect(parent < 0 && position > 0, broken);
    return nodes;
}

void fill_tables(std::vector<Node>& nodes, const float* transitions, const float* emissions,
                 size_t states, const float* pairs, size_t pair_count) {
    const char* const unfit = "the tables of the covariance model do not fit its guide tree";
    size_t state = 0, pair = 0;
    for (size_t n = 0; n < nodes.size(); ++n) {
        Node& node = nodes[n];
        if (node.kind == kMatP) {
            expect(pair < pair_count, unfit);
            copy_probabilities(pairs + 16 * pair++, 16, node.pair);
        }
        for (int s = 0; s < kSlots; ++s) {
            if (s < kIL ? s >= node.splits : !node.has_insert(s)) continue;
            expect(state < states, unfit);
            const float* row = transitions + 6 * state;
            copy_probabilities(emissions + 4 * state++, 4, node.single[s]);
            if (node.kind == kBif || node.kind == kEnd) continue;
            for (int t = std::max(s, kIL); t < kSlots; ++t)
                if (node.has_insert(t)) copy_probabilities(row++, 1, &node.move[s][t]);
            copy_probabilities(row, nodes[n + 1].splits, node.move[s]);
            expect(s < kIL || node.move[s][s] < 1, "an insert state of the model is never left");
        }
    }
    expect(state == states && pair == pair_count, unfit);
}

std::vector<float> marginal_hmm(const Model& model) { return Walk(model).table(); }

}  // namespace knotalign::covariance

#include "methods/fold_align/pair_hmm/accuracy.hpp"

#include <algorithm>

namespace knotalign::pair_hmm {
namespace {

// The best chain of matches and whole arcs found so far, and the match that ends it.
struct Chain {
    double gain = 0;
    int last = -1;
};

class Decoder {
public:
    Decoder(const std::vector<Match>& matches, const std::vector<Arc>& arcs, int width)
        : matches_(matches),
          arcs_(arcs),
          width_(width),
          opened_(matches.size()),
          closed_(matches.size()),
          inside_(arcs.size()),
          before_(matches.size()),
          closing_(matches.size()) {
        for (size_t arc = 0; arc < arcs.size(); ++arc) {
            opened_[arcs[arc].left].push_back(arc);
            closed_[arcs[arc].right].push_back(arc);
        }
    }

    Choice solve(const Budget& budget) {
        for (int left = int(matches_.size()) - 1; left >= 0; --left) {
            if (opened_[left].empty()) continue;
            budget.check();
            int last = left;
            for (int arc : opened_[left]) last = std::max(last, arcs_[arc].right);
            fill(left, last + 1);
            for (int arc : opened_[left]) inside_[arc] = before_[arcs_[arc].right].gain;
        }
        Choice choice;
        trace(fill(-1, matches_.size()).last, choice);
        for (size_t next = 0; next < choice.arcs.size(); ++next) {
            budget.check();
            const Arc& arc = arcs_[choice.arcs[next]];
            fill(arc.left, arc.right + 1);
            trace(before_[arc.right].last, choice);
        }
        return choice;
    }

private:
    // For each match after `left` (or -1) and below `end`, the best chain between the two.
    Chain fill(int left, int end) {
        const int i = left < 0 ? -1 : matches_[left].i, k = left < 0 ? -1 : matches_[left].k;
        const auto follows = [&](int x) { return matches_[x].i > i && matches_[x].k > k; };
        below_.assign(width_ + 1, {});
        for (int start = left + 1, stop = start; start < end; start = stop) {
            for (; stop < end && matches_[stop].i == matches_[start].i; ++stop)
                before_[stop] = best_below(matches_[stop].k);
            for (int x = start; x < stop; ++x) {
                if (!follows(x)) continue;
                Chain chain{before_[x].gain + matches_[x].gain, x};
                closing_[x] = -1;
                for (int arc : closed_[x]) {
                    if (!follows(arcs_[arc].left)) continue;
                    const double gain =
                        before_[arcs_[arc].left].gain + inside_[arc] + arcs_[arc].gain;
                    if (gain > chain.gain) chain.gain = gain, closing_[x] = arc;
                }
                for (int node = matches_[x].k + 1; node <= width_; node += node & -node)
                    if (chain.gain > below_[node].gain) below_[node] = chain;
            }
        }
        return best_below(width_);
    }

    Chain best_below(int k) const {
        Chain best;
        for (; k > 0; k -= k & -k)
            if (below_[k].gain > best.gain) best = below_[k];
        return best;
    }

    void trace(int x, Choice& choice) const {
        for (; x >= 0; x = before_[x].last) {
            choice.matches.push_back(x);
            if (const int arc = closing_[x]; arc >= 0) {
                choice.arcs.push_back(arc);
                choice.matches.push_back(x = arcs_[arc].left);
            }
        }
    }

    const std::vector<Match>& matches_;
    const std::vector<Arc>& arcs_;
    const int width_;
    std::vector<std::vector<int>> opened_, closed_;  // arcs, by match
    std::vector<double> inside_;                     // by arc
    std::vector<Chain> before_;                      // by match
    std::vector<int> closing_;                       // by match: the arc it ends, or -1
    std::vector<Chain> below_;                       // a Fenwick tree of maxima over k
};

}  // namespace

Choice most_accurate(const std::vector<Match>& matches, const std::vector<Arc>& arcs, int width,
                     const Budget& budget) {
    return Decoder(matches, arcs, width).solve(budget);
}

}  // namespace knotalign::pair_hmm

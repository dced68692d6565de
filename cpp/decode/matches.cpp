#include "decode/matches.hpp"

#include <algorithm>

namespace knotalign::decode {
namespace {

// Matches that rise in both sequences: their gain, and the last of them.
struct Chain {
    double gain = 0;
    int last = -1;
};

// The best chain that ends in each match, by a Fenwick tree of maxima over k.
class Chains {
public:
    Chains(const std::vector<Match>& matches, int width, Ties ties)
        : previous(matches.size()),
          matches_(matches),
          width_(width),
          ties_(int(ties)),
          row_(width) {}

    // Returns the best chain of the matches from `first` to below `end`. ending_in(x, before) is
    // the gain of a chain that ends in x, given the best gain before x; 0 leaves x out.
    template <class Gain>
    Chain fill(int first, int end, Gain ending_in) {
        tree_.assign(width_ + 1, {});
        for (int start = first, stop = first; start < end; start = stop) {
            for (; stop < end && matches_[stop].i == matches_[start].i; ++stop)
                row_[stop - start] = best_below(matches_[stop].k);
            for (int x = start; x < stop; ++x) {
                previous[x] = row_[x - start].last;
                const Chain chain{ending_in(x, row_[x - start].gain), x};
                // A node covers all that the nodes below it do, so a chain that loses once is out.
                for (int node = matches_[x].k + 1; node <= width_ && beats(chain, tree_[node]);
                     node += node & -node)
                    tree_[node] = chain;
            }
        }
        return best_below(width_);
    }

    std::vector<int32_t> previous;  // by match: the last match of the best chain before it, or -1

private:
    bool beats(const Chain& a, const Chain& b) const {
        return a.gain > b.gain || (ties_ && a.gain == b.gain && ties_ * (a.last - b.last) > 0);
    }

    Chain best_below(int k) const {
        Chain best;
        for (; k > 0; k -= k & -k)
            if (beats(tree_[k], best)) best = tree_[k];
        return best;
    }

    const std::vector<Match>& matches_;
    const int width_, ties_;
    std::vector<Chain> tree_, row_;  // row_ has the best chain before each match of one i
};

// Sankoff's (1985) recursion: chains in which a whole arc, with the best chain inside, is one step.
class Sankoff {
public:
    Sankoff(const std::vector<Match>& matches, const std::vector<Arc>& arcs, int width)
        : matches_(matches),
          arcs_(arcs),
          chains_(matches, width, Ties::first_met),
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
            for (int arc : opened_[left]) inside_[arc] = before_[arcs_[arc].right];
        }
        Choice choice;
        trace(fill(-1, matches_.size()).last, choice);
        for (size_t next = 0; next < choice.arcs.size(); ++next) {
            budget.check();
            const Arc& arc = arcs_[choice.arcs[next]];
            fill(arc.left, arc.right + 1);
            trace(chains_.previous[arc.right], choice);
        }
        return choice;
    }

private:
    // For each match after `left` (or -1) and below `end`, the best chain between the two.
    Chain fill(int left, int end) {
        const int i = left < 0 ? -1 : matches_[left].i, k = left < 0 ? -1 : matches_[left].k;
        const auto follows = [&](int x) { return matches_[x].i > i && matches_[x].k > k; };
        return chains_.fill(left + 1, end, [&](int x, double before) {
            if (!follows(x)) return 0.0;
            before_[x] = before, closing_[x] = -1;
            double best = before + matches_[x].gain;
            for (int arc : closed_[x]) {
                if (!follows(arcs_[arc].left)) continue;
                const double gain = before_[arcs_[arc].left] + inside_[arc] + arcs_[arc].gain;
                if (gain > best) best = gain, closing_[x] = arc;
            }
            return best;
        });
    }

    void trace(int x, Choice& choice) const {
        for (; x >= 0; x = chains_.previous[x]) {
            choice.matches.push_back(x);
            if (const int arc = closing_[x]; arc >= 0) {
                choice.arcs.push_back(arc);
                choice.matches.push_back(x = arcs_[arc].left);
            }
        }
    }

    const std::vector<Match>& matches_;
    const std::vector<Arc>& arcs_;
    Chains chains_;
    std::vector<std::vector<int>> opened_, closed_;  // arcs, by match
    std::vector<double> inside_;                     // by arc
    std::vector<double> before_;                     // by match
    std::vector<int> closing_;                       // by match: the arc it ends, or -1
};

}  // namespace

std::vector<int32_t> heaviest_matches(const std::vector<Match>& matches, int width, Ties ties) {
    Chains chains(matches, width, ties);
    const Chain best = chains.fill(0, matches.size(),
                                   [&](int x, double before) { return before + matches[x].gain; });
    std::vector<int32_t> chosen;
    for (int x = best.last; x >= 0; x = chains.previous[x]) chosen.push_back(x);
    std::reverse(chosen.begin(), chosen.end());
    return chosen;
}

Choice heaviest_with_arcs(const std::vector<Match>& matches, const std::vector<Arc>& arcs,
                          int width, const Budget& budget) {
    return Sankoff(matches, arcs, width).solve(budget);
}

}  // namespace knotalign::decode

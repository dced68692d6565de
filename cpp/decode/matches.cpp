#include "decode/matches.hpp"

#include <algorithm>
#include <limits>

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

// Row i holds the k from low[i] to below high[i], and neither bound ever falls.
struct Band {
    std::vector<int> low, high;
    std::vector<int64_t> starts;  // the number of each row's first cell
};

// A row without a match of the guide spans the k between its neighbours', but at most 8 reaches of
// them, so that cells grow linearly.
Band band_around(const std::vector<Match>& matches, const std::vector<int32_t>& guide, int height,
                 int width, int reach) {
    Band band{std::vector<int>(height), std::vector<int>(height), {0}};
    size_t next = 0;
    for (int i = 0; i < height; ++i) {
        if (next < guide.size() && matches[guide[next]].i < i) ++next;
        int low = next ? matches[guide[next - 1]].k : 0;
        int high = next < guide.size() ? matches[guide[next]].k : width;
        if (next < guide.size() && matches[guide[next]].i == i) low = high;
        else if (next) high = std::min(high, low + 8 * reach);
        else low = std::max(low, high - 8 * reach);
        band.low[i] = std::max(0, low - reach), band.high[i] = std::min(width, high + reach + 1);
        band.starts.push_back(band.starts[i] + band.high[i] - band.low[i]);
    }
    return band;
}

// A chain's gain, and a cell of the band from which to trace it back.
struct Tail {
    double gain = -std::numeric_limits<double>::infinity();
    int64_t cell = -1;

    void keep(const Tail& other, double charge = 0) {
        if (other.gain - charge >= gain) gain = other.gain - charge, cell = other.cell;
    }
};

// The best chains into one cell, by the length of their last run and with that run's first cell.
// `ended` is the best of them if a gap follows, with the cell itself.
struct Runs {
    Tail one, two, more, ended;
};

}  // namespace

std::vector<int32_t> tidy_matches(const std::vector<Match>& matches, int height, int width,
                                  const Charges& charges) {
    std::vector<int32_t> partners(height, -1);
    const std::vector<int32_t> guide = heaviest_matches(matches, width, Ties::latest);
    if (guide.empty()) return partners;
    const Band band = band_around(matches, guide, height, width, charges.reach);
    // A cell is reached after a gap, and then a whole run of matches along its diagonal is one
    // step.
    std::vector<int64_t> before_run(band.starts.back()), run_start(band.starts.back());
    // By k + 1, the best chain that ends in k: in any row, and the same with a deletion opened.
    std::vector<Tail> column(width + 1), deleting(width + 1);
    std::vector<Runs> above, row;
    Tail passed, best{-charges.beside};  // passed is the best of the columns left of the band
    auto listed = matches.begin();
    for (int i = 0, folded = 0; i < height; ++i) {
        const int low = band.low[i], high = band.high[i];
        const int above_low = i ? band.low[i - 1] : 0, above_high = i ? band.high[i - 1] : 0;
        row.resize(high - low);
        for (; folded < low; ++folded) passed.keep(column[folded]);
        Tail anywhere = passed, inserting;
        for (int k = above_low; k < std::min(low - 1, above_high); ++k)
            inserting.keep(above[k - above_low].ended);
        for (int k = low; k < high; ++k) {
            while (listed != matches.end() && std::pair(listed->i, listed->k) < std::pair(i, k))
                ++listed;
            const bool gains = listed != matches.end() && listed->i == i && listed->k == k;
            const double gain = (gains ? listed->gain : 0) - charges.matches[i];
            const int64_t cell = band.starts[i] + k - low;
            Tail from{i && k ? -charges.beside : i || k ? -charges.gaps[0] : 0};
            anywhere.keep(column[k]);
            from.keep(anywhere, charges.beside);
            from.keep(inserting, charges.gaps[i]);
            from.keep(deleting[k], charges.gaps[i] / 2);
            before_run[cell] = from.cell;
            Runs& runs = row[k - low] = {{from.gain + gain, cell}, {}, {}, {}};
            if (above_low < k && k <= above_high) {
                const Runs& diagonal = above[k - 1 - above_low];
                runs.two.keep(diagonal.one, -gain);
                runs.more.keep(diagonal.two, -gain);
                runs.more.keep(diagonal.more, -gain);
                inserting.keep(diagonal.ended);
            }
            Tail run = runs.more;
            run.keep(runs.two, charges.lone / 2);
            run.keep(runs.one, charges.lone);
            run_start[cell] = run.cell, runs.ended = {run.gain, cell};
        }
        for (int k = low; k < high; ++k) {
            const Tail& own = row[k - low].ended;
            const int left_out = (i + 1 < height) + (k + 1 < width);
            column[k + 1].keep(own);
            deleting[k + 1].keep(own, charges.gaps[i + 1] / 2);
            best.keep(own, left_out == 2 ? charges.beside : left_out * charges.gaps[height]);
        }
        std::swap(above, row);
    }
    int i = height - 1;
    for (int64_t last = best.cell; last >= 0; last = before_run[run_start[last]]) {
        while (band.starts[i] > last) --i;
        for (int k = band.low[i] + int(last - band.starts[i]);; --i, --k) {
            partners[i] = k;
            if (band.starts[i] <= run_start[last]) break;
        }
    }
    return partners;
}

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

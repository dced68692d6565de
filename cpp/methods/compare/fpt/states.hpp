// Stem pairs, and the sets of them that can be open at once.
#pragma once

#include <algorithm>
#include <numeric>

#include "methods/compare/fpt/fpt.hpp"

namespace knotalign::fpt {

inline Point lower(Point a, Point b) { return {std::min(a.i, b.i), std::min(a.j, b.j)}; }
inline Point upper(Point a, Point b) { return {std::max(a.i, b.i), std::max(a.j, b.j)}; }

// The points from `from` to `to`, inclusive, that lie in the corridor.
struct Box {
    Point from, to;
    int low(const Shape& s, int i) const { return std::max(from.j, s.corridor[2 * i]); }
    int high(const Shape& s, int i) const { return std::min(to.j, s.corridor[2 * i + 1]); }
    int width(const Shape& s, int i) const { return std::max(0, high(s, i) - low(s, i) + 1); }
};

// Visits each stem pair as its outermost and its innermost arc pair, in ascending order.
template <class Visit>
void each_stem(const Shape& shape, const Budget& budget, Visit visit) {
    const auto& pairs = shape.pairs;
    for (int outer = 0, first = 0; outer < int(pairs.size()); ++outer) {
        if (pairs[outer].block < 0) continue;
        if (pairs[outer].block != pairs[first].block) first = outer;
        budget.check();
        for (int inner = first; inner < outer; ++inner)
            if (pairs[inner].right < pairs[outer].right) visit(outer, inner);
        visit(outer, outer);
    }
}

// The non-crossing pairs that end in row i of the matches are those from [i] to [i + 1].
inline std::vector<int> pairs_by_row(const Shape& shape) {
    std::vector<int> starts(shape.end.i + 1);
    for (const ArcPair& pair : shape.pairs) starts[pair.right.i + 1] += pair.block < 0;
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    return starts;
}

class Stems {
public:
    Stems(const Shape& shape, const Budget& budget) : shape_(shape), budget_(budget) {
        each_stem(shape, budget, [&](int outer, int inner) { ends.emplace_back(outer, inner); });
    }
    const ArcPair& outer(int t) const { return shape_.pairs[ends[t].first]; }
    const ArcPair& inner(int t) const { return shape_.pairs[ends[t].second]; }

    // Walks the trie of open sets, whose stem pairs are listed from left to right. `visit` takes
    // a set's id, its box, its first stem pair and those that can extend it, and returns the id of
    // the first of those extensions, or -1 to stop.
    template <class Visit>
    bool walk(Visit visit) const {
        std::vector<int> all(ends.size());
        std::iota(all.begin(), all.end(), 0);
        return walk(0, {{0, 0}, shape_.end}, -1, all, visit);
    }

    std::vector<std::pair<int, int>> ends;

private:
    bool can_follow(int t, int u) const {
        return inner(t).left < outer(u).left && inner(u).left < inner(t).right &&
               (outer(t).right < inner(u).right || outer(u).right < inner(t).right);
    }

    template <class Visit>
    bool walk(int id, Box box, int first, const std::vector<int>& options, Visit& visit) const {
        budget_.check();
        int child = visit(id, box, first, options);
        if (child < 0) return false;
        std::vector<int> rest;
        auto later = options.begin();  // a set holds at most one stem pair of a block
        for (int t : options) {
            while (later != options.end() && outer(*later).block <= outer(t).block) ++later;
            rest.clear();
            std::copy_if(later, options.end(), std::back_inserter(rest),
                         [&](int u) { return can_follow(t, u); });
            const Box open{inner(t).left.next(), lower(box.to, inner(t).right)};
            if (!walk(child++, open, first < 0 ? t : first, rest, visit)) return false;
        }
        return true;
    }

    const Shape& shape_;
    const Budget& budget_;
};

}  // namespace knotalign::fpt

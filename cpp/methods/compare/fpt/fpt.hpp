// Alignment of arbitrary pseudoknots (Möhl 2009, lemma 13), for a left-crossing partition.
//
// One table covers the whole problem, and one the inside of each non-crossing arc pair. T[S](x) is
// the best gain up to point x with the set S of stem pairs open: left arms aligned, right arms not.
//
//   T[S](x) = max of  T[S] one gap or one match before x
//                     T[S - t](start of t's left arm) + gain(t)   where that arm ends
//                     T[S + t](start of t's right arm)            where that arm ends
//                     T[S1](start of p) + inside(p, S2) + gain(p) where non-crossing p ends
//
// No stem pair enters p from the left, so S splits into S1, opened before p, and S2 in one way
// only. A gap gains nothing, except that skipping position j in the first or the last row gains
// end_gains[j].
#pragma once

#include <cstdint>
#include <vector>

#include "engine/budget.hpp"

namespace knotalign::fpt {

struct Point {
    int i, j;
    Point next() const { return {i + 1, j + 1}; }
    bool operator==(Point other) const { return i == other.i && j == other.j; }
    bool operator<=(Point other) const { return i <= other.i && j <= other.j; }
    bool operator<(Point other) const { return i < other.i && j < other.j; }
};

struct ArcPair {
    Point left, right;
    int block;  // its pair of maximal stems, or -1 if it is non-crossing
};

struct Shape {
    Point end;
    const int32_t* corridor;     // the first and last column of each row
    std::vector<ArcPair> pairs;  // sorted by block and right end
};

// The memory that align() takes, or infinity if that is more than `cap` or the budget's limit.
double bytes_needed(const Shape& shape, double cap, Budget& budget);

std::vector<int32_t> align(const Shape& shape, const double* pair_gains, const double* match_gains,
                           const double* end_gains, const Budget& budget);

}  // namespace knotalign::fpt

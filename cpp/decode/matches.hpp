// The alignment of the greatest gain, from sparse candidates. The recurrences are in
// knotalign/decode/matches.py.
#pragma once

#include <cstdint>
#include <vector>

#include "engine/budget.hpp"

namespace knotalign::decode {

// Position i of one sequence with position k of the other.
struct Match {
    int32_t i, k;
    double gain;
};

// Two matches, by their indices, as the ends of a base pair. The gain replaces their own.
struct Arc {
    int32_t left, right;
    double gain;
};

// Of two alignments that gain the same: the one whose last match comes earlier, the one whose last
// match comes later, or the one that is met first.
enum class Ties { earliest = -1, first_met = 0, latest = 1 };

struct Choice {
    std::vector<int32_t> matches, arcs;  // indices; the ends of arcs are matches too
};

// The indices of the chosen matches, in order. Matches are sorted by i, then k, and k is below
// `width`.
std::vector<int32_t> heaviest_matches(const std::vector<Match>& matches, int width, Ties ties);

// What a tidy alignment pays.
struct Charges {
    const double* matches;  // for each i
    const double* gaps;     // before each i, and after the last
    double beside;          // for leaving out a part of both sequences in one place
    double lone;            // for a run of one match, and half of it for a run of two
    int reach;              // how far a match may lie from the heaviest matches
};

// For each i below `height`, its k or -1. Matches that are not listed gain nothing.
std::vector<int32_t> tidy_matches(const std::vector<Match>& matches, int height, int width,
                                  const Charges& charges);

// The heaviest matches with nested arcs, whose ends are in order in both sequences. The choice has
// no order.
Choice heaviest_with_arcs(const std::vector<Match>& matches, const std::vector<Arc>& arcs,
                          int width, const Budget& budget);

}  // namespace knotalign::decode

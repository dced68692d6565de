// The structural alignment of the greatest gain, from sparse candidates.
#pragma once

#include <cstdint>
#include <vector>

#include "engine/budget.hpp"

namespace knotalign::pair_hmm {

// Residue i of a with residue k of b, unpaired.
struct Match {
    int32_t i, k;
    double gain;
};

// Two matches, by their indices, as the ends of a pair. The gain replaces their own.
struct Arc {
    int32_t left, right;
    double gain;
};

struct Choice {
    std::vector<int32_t> matches, arcs;  // indices, in no order; the ends of arcs are matches too
};

// Matches are sorted by i, then k, and k is below `width`. An arc's ends are in order in both.
Choice most_accurate(const std::vector<Match>& matches, const std::vector<Arc>& arcs, int width,
                     const Budget& budget);

}  // namespace knotalign::pair_hmm

// Forward and backward sums of the pair HMM. The model is stated in
// knotalign/methods/fold_align/hmm.py.
#pragma once

#include <cstdint>

#include "engine/budget.hpp"

namespace knotalign::pair_hmm {

// A run of n > 0 unmatched residues weighs open * extend^(n-1).
struct Gap {
    double open, extend;
};

struct Problem {
    const double* odds;  // 16 x 16, by residue code
    Gap brief, lengthy;  // between two matches, a run weighs the sum of both
    Gap end;
    const uint8_t *a, *b;
    size_t n, m;
    const float* factors;  // n x m, or null
};

// Writes the n x m posteriors of the matches.
void posteriors(const Problem& problem, float* out, const Budget& budget);

}  // namespace knotalign::pair_hmm

// Viterbi max-marginals of a profile HMM in a window. knotalign/engine/bands.py states the model.
#pragma once

#include <cstdint>
#include <vector>

#include "engine/aligned.hpp"
#include "engine/band_sweeps.hpp"
#include "engine/budget.hpp"

namespace knotalign {

// An equal share for each base that a residue's code may stand for. Code 0 counts as N.
inline float share(uint8_t code, int base) {
    constexpr float kEach[16] = {.25f, 1,   1,   .5f,     1,   .5f,     .5f,     1 / 3.f,
                                 1,    .5f, .5f, 1 / 3.f, .5f, 1 / 3.f, 1 / 3.f, .25f};
    code &= 15;
    return kEach[code] * float((code >> base & 1) | !code);
}

struct Band {
    std::vector<int32_t> low, high;
};

// Both passes go by strips of positions. A large matrix is not kept: each strip is computed again
// from its border, which takes a fifth of the memory.
class BandFinder {
public:
    // `match` has 4 probabilities for each position, and `transitions` 7 for each and one more.
    BandFinder(const float* match, int match_stride, const float* transitions,
               int transition_stride, int positions);

    double bytes(int residues) const;
    // Returns the best score. The caller reserves `bytes` for this call and for each `band`.
    float forward(const uint8_t* codes, int residues, const BandCosts& costs, const Budget& budget);
    Band band(float margin_bits, const Budget& budget);

private:
    bool keeps_matches(int residues) const;
    bands::Sweep sweep(int strip, bands::Border* border);

    int m_, strips_, n_ = 0;
    BandCosts costs_{};
    float best_ = 0;
    std::vector<float> deleted_before_, deleted_after_;
    std::vector<bands::Border> checkpoints_;
    AlignedVector<float> model_, shares_, matches_;
};

}  // namespace knotalign

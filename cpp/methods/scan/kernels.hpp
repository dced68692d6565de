// The vector loops of scan's filters.
#pragma once

#include <cstddef>
#include <cstdint>

#include "engine/simd.hpp"

namespace knotalign::scan {

constexpr int kLongestSegment = 256;  // positions
constexpr int kBand = 32;             // diagonals of the banded Forward sum
constexpr int kBatch = 16;            // diagonals that are summed together
constexpr int kStride = 256;          // diagonals that are scored without gaps together
constexpr int kAmbiguous = 4, kOutside = 5;

// The weights at one position, scaled so that the ways into the next match weigh one, but for that
// from this match.
struct Node {
    float emission[6];  // A, C, G, U, kAmbiguous, kOutside
    float match_match;
    float open, extend;               // the insertion after it
    float to_deletion, stay_deleted;  // into the next position's deletion
};

}  // namespace knotalign::scan

namespace knotalign {
IN_EACH_INSTRUCTION_SET(
    // Writes each diagonal d < count, a multiple of kStride, whose best ungapped stretch scores at
    // least `least`, from 1 to 255. Step t scores scores[16 t + dimers[d + 2 t]]. Returns how many.
    size_t passing_diagonals(const int8_t* scores, int steps, const int8_t* dimers, size_t count,
                             int least, int32_t* passing);

    // The summed odds of all local alignments in each of kBatch bands. In band `lane`, position k
    // may match the residues bases[kBatch * (k + b) + lane], for b < kBand.
    void banded_forward(const scan::Node* nodes, int positions, const int32_t* bases, float* sums);)
}  // namespace knotalign

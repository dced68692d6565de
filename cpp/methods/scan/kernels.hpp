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
constexpr int kExtension = 64;        // positions that are scored around a word
constexpr int kBias = 48;             // is added to their scores, which then lie from 0 to 63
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

    // For each of `count` words, the best ungapped stretch among the kExtension positions and bases
    // from there, with its ends on multiples of four. scores[stride * base + position] has kBias.
    void extend_words(const uint8_t* scores, size_t stride, const uint8_t* bases,
                      const uint32_t* positions, const uint32_t* symbols, size_t count,
                      int32_t* best);

    // The summed odds of all local alignments in each of kBatch bands. In band `lane`, position k
    // may match the residues bases[kBatch * (k + b) + lane], for b < kBand.
    void banded_forward(const scan::Node* nodes, int positions, const int32_t* bases, float* sums);)
}  // namespace knotalign

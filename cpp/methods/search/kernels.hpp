// The vector loops of search's filters.
#pragma once

#include "engine/simd.hpp"
#include "methods/search/filters.hpp"

namespace knotalign {

constexpr size_t kWidest = 64;  // bytes
constexpr size_t kGroup = 4;    // vectors of diagonals that are followed at once
constexpr size_t kLanes = 32;   // stretches whose Forward sums advance together

// One position's weights in each lane, as the next residue will find them.
struct alignas(kWidest) Cell {
    float onward[kLanes], inserted[kLanes];
};

IN_EACH_INSTRUCTION_SET(
    // The query is a ring of `period` positions, so that a vector keeps its diagonals for the whole
    // scan. Row s of `rows` has the scores of symbol s, round the ring and on.
    void scan_ring(const int8_t* rows, size_t stride, size_t period, const uint8_t* symbols,
                   size_t blocks, int8_t* best);

    // Moves each lane on by one residue.
    void advance_lanes(const Node* nodes, Cell* cells, size_t positions, float enter,
                       const int32_t* bases, const float* scales, float* sums);)

}  // namespace knotalign

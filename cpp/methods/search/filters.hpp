// The two scans that see every residue of a database. knotalign.methods.search.filters defines
// them.
//
// A symbol is 16 * (class of local composition) + residue code, and code 0 separates sequences.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace knotalign {

constexpr size_t kBlock = 32;

// For each block of symbols, the best ungapped local score that ends in it (Eddy 2011). `scores`
// is (256, positions). Sums wrap above 127, by when the block has recorded a high score.
std::vector<int8_t> best_ungapped(const int8_t* scores, size_t positions, const uint8_t* symbols,
                                  size_t blocks);

// The weights at one position, scaled so that each way into the next match weighs one.
struct Node {
    float emission[8];                // A, C, G, U, any other residue; then zeros
    float from_match, from_deletion;  // into this position's deletion
    float open, extend;               // the insertion after it
    float enter_next, leave;
};

// Symbols [start, end) are read, and sums are reported for [first, end).
struct Segment {
    int64_t start, first, end;
};

// For each symbol of the segments, the Forward sum of the alignments that end there. Sums saturate
// near 1e15. `scales` has a factor for each symbol, and `enter` is the weight of starting at once.
void forward_sums(const std::vector<Node>& nodes, float enter, const float* scales,
                  const uint8_t* symbols, const std::vector<Segment>& segments, float* sums);

}  // namespace knotalign

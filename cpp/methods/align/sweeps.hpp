// The vector loops of belief propagation in single precision. The recurrences are those of
// chain.hpp. Every instruction set works on blocks of eight residues, so all of them round alike.
#pragma once

#include <cstdint>

#include "engine/simd.hpp"

namespace knotalign::sweeps {

constexpr int kLanes = 8;

// Lanes 0 to 3 of a vector of symbols are A, C, G and U. Every ambiguity code counts as N.
constexpr int kAnyLane = 4, kDeletedLane = 5, kAbsentLane = 6, kUnusedLane = 7;

// A row's total is brought to this, which leaves room for the product of two rows.
constexpr float kUnit = 0x1p40f;

struct alignas(32) Lanes {
    float at[kLanes];
};

// Block b holds residues 8 b + 1 to 8 b + 8.
struct Block {
    Lanes match, gap;
};

// A flank weighs `bare` if it is empty, and else `open` times its entry in one of the ramps.
struct FlankWeights {
    float bare, open;
    int ramp;
};

struct Transitions {
    Lanes powers[2];       // of each line's weight to extend an insertion, from the first
    Lanes match_match[3];  // by doublet
    float open[2], match_delete, delete_match, delete_delete, insert_match, insert_delete;
    FlankWeights enter, leave;
    bool has_doublets;
};

struct Position {
    Block* blocks;  // the weight of the paths up to here, in the direction of the last sweep
    float before, after;
    int low, high;  // the blocks that are still alive
    bool may_precede, may_follow;
    int first_match, last_match, first_gap, last_gap;  // residues
};

// One end of a pair. The other is its neighbour in memory.
struct End {
    Lanes to_pair, to_position;
};

// For each symbol at the other end, the weight of each symbol here.
struct PairTable {
    Lanes given[kUnusedLane];
};

struct State {
    int residues, block_count;
    const int32_t *symbols, *doublets;  // lanes and doublets, from residue 1
    const float *entering, *leaving;    // the ramps, each of block_count blocks
    Lanes present;                      // 1 for the symbols that can occur
    const PairTable* tables;            // for each end
    End* ends;
    bool fractional;
    float damping;

    Block* carried;  // the last position's row with its emission; zero outside its blocks
    float before, after, scale;
    Block *through, *met;  // the weight through each value here, and the opposite sweep's row
    float through_before, through_after, all;
    Lanes emission;
};

struct Visit {
    const Transitions* step;
    const Lanes* emission;
    const Position* last;
    Position* here;
    const int* ends;
    int end_count;
    bool hears, two_sided;
    float horizon;  // outer blocks less probable than this are dropped; none if it is negative
};

}  // namespace knotalign::sweeps

namespace knotalign {
IN_EACH_INSTRUCTION_SET(
    // Sets the first message to an end, from its partner's to the pair.
    void start_message(sweeps::State& state, int end);

    // Carry a sweep on by one position.
    void sweep_forward(sweeps::State& state, const sweeps::Visit& visit);
    void sweep_backward(sweeps::State& state, const sweeps::Visit& visit);

    // Lists the values in these blocks through which more weight than `floor` goes. Returns how
    // many.
    int heavy_values(const sweeps::State& state, int low, int high, float floor, int* values);)
}  // namespace knotalign

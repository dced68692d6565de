// The loops of BandFinder over a strip of positions.
#pragma once

#include <cstdint>

#include "engine/simd.hpp"

namespace knotalign {

// In bits. An end costs `local_end` or the deletions that it stands for, whichever is less.
struct BandCosts {
    float local_end, jump, jumped_residue;
    float first_residue, last_residue;  // a cheaper price for an end there
};

namespace bands {

constexpr int kStrip = 16;  // positions: the widest vector
constexpr float kNever = -1e9f;
// Emissions are kept this far below their value, so that all are negative. Then a huge share of
// any base rules a cell out, which is how the residues beyond the window are written.
constexpr float kShift = 3, kOutside = 1e7f;

// Rows of the model; the transitions are those out of a position.
enum { kMM, kMI, kMD, kIM, kII, kDM, kDD, kBase, kEntry = kBase + 4, kExit, kModelRows };

// What the last position of a strip hands on at one residue: to a match, a deletion and a jump.
struct Border {
    float match, deletion, jump;
};

struct Sweep {
    int n;
    BandCosts costs;
    const float* model;   // kModelRows rows of kStrip
    const float* shares;  // a row of n + 2 kStrip for each base, with the residues reversed
    Border* border;       // n + 2 kStrip, from residue -kStrip; read, and replaced
    float* matches;       // (n + kStrip) kStrip scores, which the forward sweep leaves
};

}  // namespace bands

// The forward sweep returns the best score of an alignment that ends in the strip. The backward
// one finds, for each position, the residues at which an alignment through it reaches `least`.
IN_EACH_INSTRUCTION_SET(float sweep_forward(bands::Sweep s);
                        void sweep_backward(bands::Sweep s, float least, int32_t* low,
                                            int32_t* high);)

}  // namespace knotalign

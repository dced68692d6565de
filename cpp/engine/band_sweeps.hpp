// The loops of BandFinder over a run of antidiagonals.
#pragma once

#include "engine/simd.hpp"

namespace knotalign {

// In bits. An end costs `local_end` or the deletions that it stands for, whichever is less.
struct BandCosts {
    float local_end, jump, jumped_residue;
    float first_residue, last_residue;  // a cheaper price for an end there
};

namespace bands {

constexpr int kPadding = 16;  // floats on each side of a row: the widest vector
constexpr float kNever = -1e9f;
// Emissions are kept this far below their value, so that all are negative. Then a huge share of
// any base rules a cell out, which is how the residues beyond the window are written.
constexpr float kShift = 3, kOutside = 1e7f;

// Rows of the model; the transitions are those out of a position.
enum { kMM, kMI, kMD, kIM, kII, kDM, kDD, kBase, kEntry = kBase + 4, kExit, kModelRows };
// Rows of the state. Those that are read at the next position take turns.
enum { kMatch = 0, kDelete = 3, kJump = 5, kInsert = 7, kBest, kLast = kBest, kFirst, kStateRows };

struct Sweep {
    int m, n, stride;
    BandCosts costs;
    const float* model;
    float *state, *matches;
    const float* shares;  // a row for each base, with the residues reversed
    int from, to;         // diagonals
};

}  // namespace bands

// The backward sweep notes the first and last diagonal on which each position reaches `least`.
IN_EACH_INSTRUCTION_SET(void sweep_forward(bands::Sweep s);
                        void sweep_backward(bands::Sweep s, float least);)

}  // namespace knotalign

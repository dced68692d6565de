// Alignment of two string-RNAPOAs. The recurrence is in
// knotalign/methods/msa/partial_order/string.py.
#pragma once

#include "engine/budget.hpp"
#include "methods/msa/partial_order/string/band.hpp"

namespace knotalign::poa {

struct Scores {
    const float* bases;  // for each two bases; kNever bars a match
    float gap_open, gap_extend;
    float pair_indel;  // kNever for none
};

enum Kind { kBase, kOpen, kClose };

// One column of the alignment. Node 0 is a gap.
struct Step {
    Kind kind;
    int a, b;
};

struct Alignment {
    float score = 0;
    std::vector<Step> steps;
};

Alignment align(const Graph& a, const Graph& b, Scores scores, bool local, Budget& budget);

}  // namespace knotalign::poa

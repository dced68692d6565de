// Alignment of two forest-RNAPOAs. The recurrence is stated in
// knotalign/methods/msa/partial_order/forest.py.
#pragma once

#include "methods/msa/partial_order/forest/spans.hpp"

namespace knotalign::forest {

struct Scores {
    const float* bases;  // nodes of a x nodes of b; minus infinity outside the band
    const float* pairs;  // pairs of a x pairs of b, their bases included
    float gap_open;      // at most 0
};

// One node of the aligned forest. The last three kinds have children, which `close` ends.
enum Kind : int32_t { base, close, pair, pair_indel, bond_indel };
struct Step {
    Kind kind;
    int32_t a, b;  // a node counted from 0 or a pair; -1 for a gap
};

struct Alignment {
    double score = 0;
    std::vector<Step> steps;  // in preorder
};

// Throws OverBudget before it takes more than the budget's limit.
Alignment align(const Forest& a, const Forest& b, const Scores& scores, bool local, Budget& budget);

}  // namespace knotalign::forest

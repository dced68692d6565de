// One run of a grammar on one sequence.
#pragma once

#include "methods/fold/chart.hpp"

namespace knotalign::fold {

struct Request {
    bool best;     // CYK, with its traceback
    double floor;  // pair probabilities down to this; none if above 1
    int samples;
    uint64_t seed;
    bool counts;
};

struct Answer {
    double log_total = kNever;
    std::vector<int32_t> partners;  // one row for each traceback
    PairProbabilities pairs;
    std::vector<double> counts;
};

// Works in doubles, and again in long doubles if their range proves too small. Throws OverBudget,
// and std::overflow_error if neither will do.
Answer parse(const Problem& problem, const Request& request, Budget& budget);

}  // namespace knotalign::fold

// The general edit distance as a factor graph for the engine.
#pragma once

#include <optional>

#include "methods/compare/descent.hpp"

namespace knotalign::compare {

struct Solution {
    double total, work;           // the best gain, or the log of the summed weights
    std::vector<double> weights;  // of each candidate: 1 if in the optimum, or its probability
};

// Position i takes one of its candidates, or a gap (i, j): it is unmatched, and the latest match
// was to j - 1, or there was none if j is 0. So each set of matches is one assignment. Sums if
// there is a temperature. Returns nothing if the tables exceed the budget or the work its limit.
std::optional<Solution> solve(const Candidates& candidates, const std::vector<Cell>& gaps, int n,
                              std::optional<double> temperature, double work_limit, Budget& budget);

}  // namespace knotalign::compare

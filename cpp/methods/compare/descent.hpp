// Bounds on the gain that knotalign/methods/compare/problem.py states, over a sparse set of
// matches.
#pragma once

#include <cstdint>
#include <vector>

#include "engine/budget.hpp"
#include "engine/semiring.hpp"

namespace knotalign::compare {

struct Cell {
    int32_t i, j;
};

// Two matches that gain more together, because they join the ends of two arcs.
struct Link {
    int32_t left, right;
};

struct Candidates {
    int count, link_count, m;
    const Cell* cells;  // sorted
    const double* gains;
    const Link* links;
    const double* link_gains;
    const double *before, *after;  // the gain of leaving out the positions before j, or from j on
};

struct Descent {
    double bound = -kImpossible, gain = kImpossible;
    std::vector<int32_t> best;  // the candidates of the alignment that has this gain
    std::vector<double> shares;
    std::vector<double> ceilings;  // no alignment with this candidate gains more
    std::vector<double> usage;     // the number of relaxed optima that had it
};

// Lagrangian relaxation (Bauer et al. 2007). The left end of link l gains shares[l] and the right
// end the rest, whatever the other does, so a plain alignment bounds the gain. Projected
// subgradient steps lower the bound towards `floor`, and stop once it is less than `grid` above.
Descent descend(const Candidates& candidates, std::vector<double> shares, double floor, double grid,
                double pace, int steps, const Budget& budget);

}  // namespace knotalign::compare

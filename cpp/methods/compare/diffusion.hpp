// A first alignment and bound for the gain that knotalign/methods/compare/problem.py states.
#pragma once

#include "methods/compare/descent.hpp"

namespace knotalign::compare {

struct Arc {
    int32_t ends[2];
};

struct Problem {
    int n, m, count_a, count_b;
    const double *match_gains, *arc_gains;
    const Arc *arcs_a, *arcs_b;    // no two of the first share an end
    const double *before, *after;  // as in Candidates; the first never falls, nor the second rises
};

// The candidates that are left, with the shares from which descend() can go on.
struct Diffusion {
    double bound = -kImpossible, gain = kImpossible;
    std::vector<int32_t> matches;
    std::vector<int32_t> cells, links;  // two numbers each
    std::vector<double> gains, link_gains, shares;
};

// The relaxation of descend(), tightened by max-sum diffusion (Werner 2007) in place of subgradient
// steps. Each sweep is a plain alignment, forwards and backwards in turn. At the end of an arc, a
// match first gives up what its partners' bonuses already cover, and then takes a part of its
// distance from the optimum as bonus, so the bound never rises. Each sweep also yields a real
// alignment, and drops the cells that cannot gain `keep` more than the best of those. It stops once
// the bound is less than `margin` above that best, or has stalled, or after two sweeps once the
// `seconds` are up. O(nm) for each sweep at most.
Diffusion diffuse(const Problem& problem, double margin, double keep, double seconds,
                  const Budget& budget);

}  // namespace knotalign::compare

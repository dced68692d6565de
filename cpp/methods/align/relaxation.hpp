// Pruning by proof: upper bounds from a Lagrangian relaxation of the pairs.
//
// For any multipliers u and v,  pair(s, t) <= u(s) + v(t) + max(pair - u - v).  Put in the pairs'
// place, the right side leaves a chain whose best score through a value bounds that of every
// alignment through it. A value whose bound is below a known score can be dropped with no loss.
#pragma once

#include "engine/budget.hpp"
#include "methods/align/model.hpp"

namespace knotalign {

class Relaxation {
public:
    // Tunes the multipliers, and keeps the values of every alignment that scores `cutoff` or more.
    // The cutoff rises to `margin` below any better alignment that is met on the way.
    Relaxation(const Problem& problem, double cutoff, double margin, int sweeps, Budget& budget);

    // Prunes further with one layer of pairs at a time kept exact, while each such bound costs at
    // most `work_limit` and less than solving the whole problem.
    void tighten(double work_limit);

    // The values that remain when alignments with a summed weight of at most exp(log_negligible)
    // are left out.
    Domains weighty_values(double beta, double log_negligible);

    double bound;  // no alignment scores more
    Domains domains;

private:
    BySymbol across(int end) const;
    double excess(int pair) const;
    BySymbol relaxed_emission(int k, int exact_layer) const;
    void prune_with_layer(int layer, double work_limit);

    const Problem& p_;
    double cutoff_;
    Budget& budget_;
    std::vector<BySymbol> multipliers_;  // by pair end
    std::vector<BySymbol> barred_;       // by pair end: 0, or kImpossible for a symbol pruned there
};

}  // namespace knotalign

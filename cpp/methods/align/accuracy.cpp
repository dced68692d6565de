#include "methods/align/lattice.hpp"

namespace knotalign {
namespace {

// Only order counts here, so a deleted position need not sit just before the next match.
bool may_follow(const Problem& p, int k, Value a, Value b) {
    const bool from_deletion = a != kBefore && a % 2 == 0;
    return from_deletion ? a <= b && b != p.after : p.transition(k, a, b) != kImpossible;
}

// Turns the joint posteriors of a pair's two ends into gains.
void pair_gains(const Lattice& lattice, size_t edge, double gamma, double* table) {
    const Problem& p = lattice.p;
    const size_t columns = lattice.graph.sizes[lattice.graph.edges[edge].b];
    std::vector<double> left_alone(lattice.graph.sizes[lattice.graph.edges[edge].a]),
        right_alone(columns);
    lattice.for_each_cell(edge, [&](size_t cell, Value a, Value b) {
        if (p.is_match(a) && !p.is_match(b)) left_alone[cell / columns] += table[cell];
        if (p.is_match(b) && !p.is_match(a)) right_alone[cell % columns] += table[cell];
    });
    lattice.for_each_cell(edge, [&](size_t cell, Value a, Value b) {
        if (p.is_match(a) && p.is_match(b)) table[cell] *= 2 * gamma;
        else table[cell] = left_alone[cell / columns] + right_alone[cell % columns];
    });
}

}  // namespace

Path most_accurate(const Lattice& lattice, Factors gains, double gamma, const Budget& budget) {
    const Problem& p = lattice.p;
    for (size_t e = 0; e < lattice.graph.edges.size(); ++e) {
        if (!lattice.is_backbone(e)) {
            pair_gains(lattice, e, gamma, gains[e]);
            continue;
        }
        const int k = int(e) + 1;
        const std::vector<double> posterior = lattice.marginal<Scaled>(gains, k);
        const bool unpaired = p.model.ends[k].empty();
        double* cell = gains[e];
        for (Value a : lattice.domains[k - 1])
            for (size_t y = 0; y < posterior.size(); ++y) {
                const Value b = lattice.domains[k][y];
                *cell++ = !may_follow(p, k - 1, a, b) ? kImpossible
                          : unpaired && p.is_match(b) ? posterior[y]
                                                      : 0;
            }
    }
    const Elimination<MaxPlus> best(lattice.graph, lattice.plan, gains, 1, budget);
    return p.canonical(lattice.path(ranked(best, 1, 0, budget).at(0)));
}

}  // namespace knotalign

// How often an alignment uses each of a model's scores: the gradient that training follows.
#pragma once

#include "methods/align/lattice.hpp"

namespace knotalign {

// Each of its numbers counts the uses of the model's score in the same place.
class Counts {
public:
    explicit Counts(const Model& model)
        : emissions(model.emissions.size()),
          steps(model.steps.size()),
          doublets(steps.size()),
          pairs(model.pairs.size()) {}

    // Adds the counts expected under the posteriors, less those of the reference path.
    void add_surplus(const Lattice& lattice, const Factors& posteriors, const Path& reference) {
        const Problem& p = lattice.p;
        for (size_t e = 0; e < lattice.graph.edges.size(); ++e) {
            auto add = [&](Value a, Value b, double weight) {
                if (lattice.is_backbone(e)) {
                    add_step(p, int(e), a, b, weight);
                    emissions[e + 1][p.symbol(b)] += weight;
                } else {
                    pairs[lattice.pair_of(e)][p.symbol(a)][p.symbol(b)] += weight;
                }
            };
            lattice.for_each_cell(e, [&](size_t cell, Value a, Value b) {
                if (posteriors[e][cell] > 0) add(a, b, posteriors[e][cell]);
            });
            add(reference[lattice.graph.edges[e].a], reference[lattice.graph.edges[e].b], -1);
        }
    }

    std::vector<BySymbol> emissions;
    std::vector<Step> steps;
    std::vector<ByDoublet> doublets;
    std::vector<std::array<BySymbol, kSymbols>> pairs;

private:
    static void add_flank(Flank& flank, int residues, double weight) {
        (residues ? flank.open : flank.bare) += weight;
        flank.extend += weight * std::max(residues - 1, 0);
    }

    // The cases are those of Problem::transition, for a step that is possible.
    void add_step(const Problem& p, int k, Value a, Value b, double weight) {
        Step& step = steps[k];
        if (a == kBefore) {
            if (b != kBefore) add_flank(step.enter, p.scored(residue(b) - 1), weight);
        } else if (b == p.after) {
            if (a != p.after) add_flank(step.leave, p.scored(p.n - residue(a)), weight);
        } else if (a % 2 == 0) {
            (b % 2 ? step.delete_match : step.delete_delete) += weight;
        } else if (const int inserted = (b - a - 1) / 2) {
            const Step& s = p.model.steps[k];
            const int line = s.insertion(inserted) > s.open[0] + s.extend[0] * (inserted - 1);
            step.open[line] += weight;
            step.extend[line] += weight * (inserted - 1);
            (b % 2 ? step.insert_match : step.insert_delete) += weight;
        } else {
            (b % 2 ? step.match_match : step.match_delete) += weight;
            if (b % 2) doublets[k][p.doublets[residue(b)]] += weight;
        }
    }
};

}  // namespace knotalign

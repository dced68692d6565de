// Heuristic pruning: approximate posteriors by loopy belief propagation (Pearl 1988).
#pragma once

#include "engine/budget.hpp"
#include "methods/align/model.hpp"

namespace knotalign {

struct Belief {
    Value value;
    float probability;
};
// For each position, in order of value. One complete path has probability 2, so that it survives
// every threshold.
using Beliefs = std::vector<std::vector<Belief>>;

struct Propagation {
    double beta;     // below 1 / temperature, to make up for the overconfidence of loops
    int rounds;      // each is a forward and a backward sweep; with 0, pairs are not heard
    double damping;  // the share of a pair's old message that stays
    double horizon;  // later sweeps skip the outer values that are less probable than this
    double floor;    // less probable values are not reported
    // Plain propagation counts a helix's evidence many times over, and locks onto one register. So
    // each pair has an edge weight of 1/4 (Wiegerinck and Heskes 2003): its table is raised to the
    // fourth power, and its message is the matching root. That also inflates any faint belief in a
    // partner, so only plain propagation is fair to fragments.
    bool plain;
    bool letters_first;  // pairs are not heard in the first round; else they start out complete
};

// A model's scores as weights of S, computed once for many targets.
template <class S>
struct Weights {
    Weights(const Model& model, double beta);
    std::vector<StepWeights> steps;
    std::vector<BySymbol> emissions;
    std::vector<Pair> pairs;
};

Beliefs propagate(const Problem& problem, const Weights<Scaled>& weights,
                  const Propagation& settings, Budget& budget);

// The path that survives every threshold.
Path anchor(const Beliefs& beliefs);

// Adds the values of `other`, at a share of their probability.
void merge(Beliefs& beliefs, const Beliefs& other, float share);

}  // namespace knotalign

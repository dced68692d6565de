// Heuristic pruning: approximate posteriors by loopy belief propagation (Pearl 1988).
#pragma once

#include "engine/budget.hpp"
#include "methods/align/model.hpp"
#include "methods/align/sweeps.hpp"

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

    int sweeps(const Model& model) const {
        return 1 + 2 * (model.pairs.empty() ? 1 : std::max(rounds, 1));
    }
    // How many of the first sweeps do not hear the pairs.
    int unheard(const Model& model) const {
        return !rounds ? sweeps(model) : letters_first ? 2 : 0;
    }
};

// Before the first sweep, a pair's end is taken to be missing at these log odds. Set by hand.
constexpr double kRareGap = -4;

// A model's scores as weights, computed once for many targets.
struct FloatWeights {
    FloatWeights(const Model& model, double beta);
    std::vector<sweeps::Transitions> steps;
    std::vector<sweeps::Lanes> emissions;
    std::vector<sweeps::PairTable> tables[2];  // with fractional weight, and plain
    std::vector<double> ramps;                 // the distinct weights that extend a flank
};

// Runs on floats. If the weights leave their range it runs again on doubles, and then on
// logarithms.
Beliefs propagate(const Problem& problem, const FloatWeights& weights, const Propagation& settings,
                  Budget& budget);

// Puts the value on the path that survives every threshold.
void insist_on(std::vector<Belief>& beliefs, Value value);

// The path that survives every threshold.
Path anchor(const Beliefs& beliefs);

// Adds the values of `other`, at a share of their probability.
void merge(Beliefs& beliefs, const Beliefs& other, float share);

}  // namespace knotalign

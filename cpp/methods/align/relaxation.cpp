#include "methods/align/relaxation.hpp"

#include <numeric>

#include "methods/align/chain.hpp"
#include "methods/align/lattice.hpp"

namespace knotalign {
namespace {

constexpr int kNoLayer = -1;
// Rounding must never prune an alignment that ties with the cutoff.
constexpr double kSlack = 10 * kTolerance;

Domains sentinels(const Problem& p) {
    Domains domains(p.m + 2);
    domains.front() = {kBefore};
    domains.back() = {p.after};
    return domains;
}

}  // namespace

// The best that a pair adds beyond its other end's multiplier, for each symbol at this end.
BySymbol Relaxation::across(int end) const {
    const auto& table = p_.model.pairs[end / 2].scores;
    BySymbol best{};
    for (int s : p_.symbols) {
        best[s] = kImpossible;
        for (int t : p_.symbols)
            best[s] = std::max(best[s], (end % 2 ? table[t][s] : table[s][t]) -
                                            multipliers_[end ^ 1][t] + barred_[end ^ 1][t]);
    }
    return best;
}

double Relaxation::excess(int pair) const {
    const BySymbol rest = across(2 * pair);
    double best = kImpossible;
    for (int s : p_.symbols)
        best = std::max(best, rest[s] - multipliers_[2 * pair][s] + barred_[2 * pair][s]);
    return best;
}

BySymbol Relaxation::relaxed_emission(int k, int exact_layer) const {
    BySymbol emission = p_.model.emissions[k];
    for (int end : p_.model.ends[k])
        if (p_.model.pairs[end / 2].layer != exact_layer)
            for (int s : p_.symbols) emission[s] += multipliers_[end][s] + barred_[end][s];
    return emission;
}

// Block coordinate descent (Werner 2007): at each position in turn, the chain and the pairs share
// out what they jointly know of its symbols. No step raises the bound.
Relaxation::Relaxation(const Problem& p, double cutoff, double margin, int sweeps, Budget& budget)
    : bound(-kImpossible),
      domains(sentinels(p)),
      p_(p),
      cutoff_(cutoff - kSlack),
      budget_(budget),
      multipliers_(2 * p.model.pairs.size()),
      barred_(multipliers_.size()) {
    Reservation memory(budget, 1.5 * Chain<MaxPlus>::bytes(p));
    const auto steps = step_weights<MaxPlus>(p.model, 1);
    Chain<MaxPlus> chain(p, steps, 1, budget);
    std::vector<double> excesses(p.model.pairs.size());
    for (size_t pair = 0; pair < excesses.size(); ++pair) {
        const BySymbol left = across(2 * int(pair)), right = across(2 * int(pair) + 1);
        for (int s : p.symbols)
            multipliers_[2 * pair][s] = left[s] / 2, multipliers_[2 * pair + 1][s] = right[s] / 2;
        excesses[pair] = excess(int(pair));
    }
    if (p.m == 0) bound = p.transition(0, kBefore, p.after);
    for (int sweep = 1; sweep <= sweeps; ++sweep) {
        double all_excess = std::accumulate(excesses.begin(), excesses.end(), 0.0);
        const double bound_before = bound;
        Path met(p.m + 2, kBefore);
        met.back() = p.after;
        chain.sweep([&](int k) {
            if (!chain.two_sided()) return relaxed_emission(k, kNoLayer);
            const auto& ends = p.model.ends[k];
            BySymbol unshared = p.model.emissions[k];
            for (int end : ends) {
                all_excess -= excesses[end / 2];
                multipliers_[end] = across(end);
                for (int s : p.symbols) unshared[s] += multipliers_[end][s];
            }
            BySymbol belief = chain.cavity();
            double best = kImpossible;
            for (int s : p.symbols) best = std::max(best, belief[s] += unshared[s]);
            bound = std::min(bound, best + all_excess);
            if (!chain.forward()) met[k] = chain.likeliest_before(met[k + 1], unshared);
            const double floor = cutoff_ - all_excess;
            if (sweep == sweeps)
                chain.collect(unshared, floor, [&](Value v, double) { domains[k].push_back(v); });
            chain.narrow(unshared, floor);
            for (int end : ends) {
                for (int s : p.symbols) {
                    if (belief[s] <= floor) barred_[end][s] = kImpossible;
                    else multipliers_[end][s] -= (belief[s] - best) / double(ends.size() + 1);
                }
                all_excess += excesses[end / 2] = excess(end / 2);
            }
            return relaxed_emission(k, kNoLayer);
        });
        cutoff_ = std::max(cutoff_, p.score(met) - margin - kSlack);
        // A sweep must close a thousandth of the gap, a share set by hand.
        const bool stalled = sweep > 2 && bound_before - bound < 1e-3 * (bound - cutoff_) + 1e-3;
        if (stalled) sweeps = std::min(sweeps, sweep + 1);
    }
}

void Relaxation::prune_with_layer(int layer, double work_limit) {
    std::vector<int> exact;
    double all_excess = 0;
    for (int pair = 0; pair < int(p_.model.pairs.size()); ++pair) {
        if (p_.model.pairs[pair].layer == layer) exact.push_back(pair);
        else all_excess += excess(pair);
    }
    Lattice lattice(p_, domains, exact);
    lattice.plan = plan_by_weight(lattice.graph, work_limit);
    if (lattice.plan.work > work_limit || lattice.plan.bytes(2) > budget_.limit()) return;
    Reservation memory(budget_, lattice.plan.bytes(2));
    std::vector<BySymbol> emissions;
    for (int k = 0; k <= p_.m + 1; ++k) emissions.push_back(relaxed_emission(k, layer));
    Elimination<MaxPlus> best(lattice.graph, lattice.plan, lattice.scores(emissions), 1, budget_);
    const double top = best.log_total() + all_excess;
    bound = std::min(bound, top);
    const Factors losses = best.marginals();
    for (int k = 1; k <= p_.m; ++k) {
        const std::vector<double> loss = lattice.marginal<MaxPlus>(losses, k);
        domains[k].clear();
        for (size_t x = 0; x < loss.size(); ++x)
            if (top + loss[x] > cutoff_) domains[k].push_back(lattice.domains[k][x]);
    }
}

void Relaxation::tighten(double work_limit) {
    int layers = 0;
    for (const Pair& pair : p_.model.pairs) layers = std::max(layers, pair.layer + 1);
    double work_before = -kImpossible;
    for (int turn = 0; layers > 1; ++turn) {
        const double work = plan_by_weight(Lattice(p_, domains).graph, work_limit).work;
        if (work < 1e5) break;  // cheap enough to eliminate as it is; set by hand
        if (turn % layers == 0) {
            if (work > work_before / 2) break;
            work_before = work;
        }
        prune_with_layer(turn % layers, std::min(work_limit, work / 4));
    }
}

Domains Relaxation::weighty_values(double beta, double log_negligible) {
    Reservation memory(budget_, 1.5 * Chain<LogSum>::bytes(p_));
    const auto steps = step_weights<LogSum>(p_.model, beta);
    Chain<LogSum> chain(p_, steps, beta, budget_);
    double floor = log_negligible - std::log((2.0 * p_.n + 2) * std::max(p_.m, 1));
    for (int pair = 0; pair < int(p_.model.pairs.size()); ++pair) floor -= beta * excess(pair);
    Domains weighty = sentinels(p_);
    for (int sweep = 0; sweep < 2; ++sweep)
        chain.sweep([&](int k) {
            BySymbol emission = relaxed_emission(k, kNoLayer);
            for (double& score : emission) score *= beta;
            if (chain.two_sided())
                chain.collect(emission, floor, [&](Value v, double) { weighty[k].push_back(v); });
            return emission;
        });
    return weighty;
}

}  // namespace knotalign

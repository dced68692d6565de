#include "methods/align/target.hpp"

#include "decode/matches.hpp"
#include "methods/align/chain.hpp"
#include "methods/align/relaxation.hpp"

namespace knotalign {
namespace {

// All four were chosen by hand.
constexpr int kRelaxationSweeps = 60;  // the most sweeps spent on lowering a bound
constexpr double kFragment = 0.8;    // a target shorter than this share of the query is a fragment
constexpr double kRestartDrop = 6;   // a restart whose path trails by more log weight is dropped
constexpr double kExactFloor = 0.2;  // scales the threshold for exact posteriors, which are sharper

// The most that the search for an order may cost at each threshold, in products for each position.
// More tries took longer than they saved. Chosen with the benchmark's families in view.
constexpr double kPlanningWork = 5000;

// For the refusal of a target, both chosen by hand: the most that sizing it may take of the memory
// kept for targets in flight, and the room left for the one lattice that cannot be sized.
constexpr double kSizingBytes = 24 << 20, kSizingSlack = 1.25;

Domains above(const Beliefs& beliefs, double threshold) {
    Domains domains(beliefs.size());
    for (size_t k = 0; k < beliefs.size(); ++k) {
        domains[k].reserve(beliefs[k].size());
        for (const Belief& belief : beliefs[k])
            if (belief.probability >= threshold) domains[k].push_back(belief.value);
    }
    return domains;
}

// What one reported alignment takes, here and as a Python object. An estimate.
double path_bytes(const Problem& p) { return 400 + 12.0 * p.m + 8.0 * p.n; }

}  // namespace

void Target::keep(Domains domains) {
    lattice_.emplace(problem, std::move(domains));
    lattice_->plan = order_.empty() ? plan_by_weight(lattice_->graph, -kImpossible)
                                    : plan_in_order(lattice_->graph, order_);
}

void Target::keep_likeliest(const Beliefs& beliefs, double threshold, double work_limit) {
    const double planning_limit = std::min(work_limit, kPlanningWork * (problem.m + 2));
    for (;;) {
        budget_.check();
        lattice_.emplace(problem, above(beliefs, threshold));
        lattice_->plan = plan_by_weight(lattice_->graph, planning_limit);
        const double excess = lattice_->plan.work / work_limit;
        if (excess <= 1 || threshold > 1) break;
        // The threshold climbs faster the more the work exceeds the limit. Factors set by hand.
        threshold = threshold < 1e-6
                        ? std::max(1e-30, 100 * threshold)
                        : std::min(1.5, threshold * std::clamp(std::sqrt(excess), 1.5, 10.0));
    }
}

template <class Visit>
Target::Ensemble Target::sum_lattice(double beta, Visit visit) const {
    const Lattice& lattice = *lattice_;
    std::optional<Ensemble> ensemble;
    with_sums(lattice.graph, lattice.plan, lattice.scores(problem.model.emissions), beta, budget_,
              [&](auto& sums) {
                  ensemble = Ensemble{sums.log_total(), probabilities(sums)};
                  visit(sums);
              });
    return std::move(*ensemble);
}

double Target::to_posteriors(Beliefs& beliefs, const Propagation& propagation, double work_limit) {
    keep_likeliest(beliefs, propagation.floor, work_limit);
    Reservation memory(budget_, lattice_->plan.bytes(2));
    const Path path = anchor(beliefs);
    const Ensemble ensemble = sum_lattice(propagation.beta, [](auto&) {});
    for (int k = 1; k <= problem.m; ++k) beliefs[k].clear();
    lattice_->for_each_posterior(ensemble.posteriors, [&](int k, Value value, double posterior) {
        beliefs[k].push_back({value, value == path[k] ? 2 : float(posterior)});
    });
    return ensemble.log_partition;
}

bool Target::restart_propagation(Beliefs& beliefs, const FloatWeights& weights,
                                 Propagation propagation, double doubtful, double work_limit) {
    const double score = problem.score(anchor(beliefs));
    const bool fragment = problem.n < kFragment * problem.m;
    const int restarts = fragment ? 2 : score < doubtful * problem.m ? 1 : 0;
    std::optional<double> log_weight;
    for (int restart = 0; restart < restarts; ++restart) {
        propagation.plain = true, propagation.letters_first = restart == 0;
        Beliefs other = propagate(problem, weights, propagation, budget_);
        const double lead = problem.score(anchor(other)) - score;
        if (lead == 0 || propagation.beta * lead < -kRestartDrop) continue;
        if (!log_weight) log_weight = to_posteriors(beliefs, propagation, work_limit);
        double rival = to_posteriors(other, propagation, work_limit);
        if (rival > *log_weight) std::swap(rival, *log_weight), std::swap(beliefs, other);
        merge(beliefs, other, float(std::exp(std::min(0.0, 1 + rival - *log_weight))));
    }
    return log_weight.has_value();
}

// Plans the lattices without filling them. If even the sweeps are too large, it gives the most that
// the work limit allows.
double Target::table_bytes(const FloatWeights& weights, Propagation propagation, bool restarts,
                           double work_limit) {
    Budget small(kSizingBytes);
    Budget& budget = budget_.limit() > kSizingBytes ? budget_ : small;
    double most = 0;
    try {
        for (int start = 0; start < (restarts ? 3 : 1); ++start) {
            if (start) propagation.plain = true, propagation.letters_first = start == 1;
            keep_likeliest(propagate(problem, weights, propagation, budget), propagation.floor,
                           work_limit);
            if (!order_.empty()) lattice_->plan = plan_in_order(lattice_->graph, order_);
            most = std::max(most, lattice_->plan.bytes(2));
        }
    } catch (const OverBudget&) {
        Plan largest;
        largest.factor_cells = work_limit;
        return largest.bytes(2);
    }
    return kSizingSlack * most;
}

void Target::prune(const FloatWeights& weights, const Propagation& propagation, double doubtful,
                   double work_limit) {
    const double sweep_bytes = 2 * Chain<Scaled>::bytes(problem);
    const bool restarts =
        doubtful != kImpossible && !problem.model.pairs.empty() && propagation.floor > 0;
    try {
        Beliefs beliefs = propagate(problem, weights, propagation, budget_);
        const bool exact =
            restarts && restart_propagation(beliefs, weights, propagation, doubtful, work_limit);
        keep_likeliest(beliefs, propagation.floor * (exact ? kExactFloor : 1), work_limit);
    } catch (const OverBudget&) {
        later_bytes_ =
            std::max(sweep_bytes, table_bytes(weights, propagation, restarts, work_limit));
        throw;
    }
    if (!order_.empty()) lattice_->plan = plan_in_order(lattice_->graph, order_);
    later_bytes_ = std::max(sweep_bytes, lattice_->plan.bytes(2));
}

void Target::refuse(double bytes) {
    needed_bytes = std::max(bytes, later_bytes_ + 2 * path_bytes(problem));
}

bool Target::rank(size_t count, double within) {
    const Lattice& lattice = *lattice_;
    const double tables = lattice.plan.bytes(1), each = path_bytes(problem);
    const bool open_ended = count == SIZE_MAX;
    // An open-ended list takes whatever room there is, and one entry more shows that it overflows.
    if (open_ended) count = size_t(std::max(1.0, (budget_.limit() - tables) / each - 1));
    Reservation memory(budget_, tables + each * double(count));
    const Elimination<MaxPlus> best(lattice.graph, lattice.plan,
                                    lattice.scores(problem.model.emissions), 1, budget_);
    found.clear();
    for (Assignment& values : ranked(best, count + open_ended, within, budget_)) {
        Path path = lattice.path(std::move(values));
        const double score = problem.score(path);
        found.push_back({std::move(path), score});
    }
    std::stable_sort(found.begin(), found.end(),
                     [](auto& a, auto& b) { return a.score > b.score; });
    return found.size() <= count;
}

void Target::bound_score(double work_limit) {
    const double score = found.front().score;
    Relaxation relaxation(problem, score, 0, kRelaxationSweeps, budget_);
    if (relaxation.bound > score + kTolerance) relaxation.tighten(work_limit);
    bound = std::max(relaxation.bound, score);
    if (*bound <= score + kTolerance) return;
    Lattice rest(problem, std::move(relaxation.domains));
    rest.plan = plan_by_weight(rest.graph, work_limit);
    if (rest.plan.work > work_limit || rest.plan.bytes(1) > budget_.limit()) return;
    Reservation memory(budget_, rest.plan.bytes(1));
    bound = Elimination<MaxPlus>(rest.graph, rest.plan, rest.scores(problem.model.emissions), 1,
                                 budget_)
                .log_total();
}

void Target::keep_contenders(size_t count, double within, double work_limit) {
    double cutoff = found.front().score - within;
    if (found.size() == count) cutoff = std::max(cutoff, found.back().score);
    Relaxation relaxation(problem, cutoff, count == 1 ? 0 : within, kRelaxationSweeps, budget_);
    relaxation.tighten(work_limit);
    bound = relaxation.bound;
    keep(std::move(relaxation.domains));
}

void Target::keep_ensemble(double temperature, double negligible) {
    Relaxation relaxation(problem, kImpossible, -kImpossible, kRelaxationSweeps, budget_);
    Domains domains = relaxation.weighty_values(
        1 / temperature, found.front().score / temperature + std::log(negligible));
    // The most accurate alignment may join likely matches by unlikely gaps, so those all stay.
    for (int k = 1; k <= problem.m; ++k) {
        auto& domain = domains[k];
        const Residues corridor = problem.corridor(k);
        const int low = std::max(corridor.low, residue(domain.front()) - 1);
        const int high = std::min({problem.n - 1, corridor.high, residue(domain.back())});
        for (int j = low; j <= high; ++j) domain.push_back(deleted(j));
        domain.insert(domain.end(), {kBefore, problem.after});
        std::sort(domain.begin(), domain.end());
        domain.erase(std::unique(domain.begin(), domain.end()), domain.end());
    }
    keep(std::move(domains));
}

void Target::count(const int32_t* matches, Counts& counts) {
    Path reference(problem.m + 2, kBefore);
    reference.back() = problem.after;
    for (int k = 1; k <= problem.m; ++k)
        if (matches[k - 1] >= 0) reference[k] = matched(matches[k - 1] + 1);
    reference = problem.canonical(std::move(reference));
    Domains domains = lattice_->domains;
    for (int k = 1; k <= problem.m; ++k) {
        const auto at = std::lower_bound(domains[k].begin(), domains[k].end(), reference[k]);
        if (at == domains[k].end() || *at != reference[k]) domains[k].insert(at, reference[k]);
    }
    keep(std::move(domains));
    const Lattice& lattice = *lattice_;
    Reservation memory(budget_, lattice.plan.bytes(2));
    counts.add_surplus(lattice, sum_lattice(1, [](auto&) {}).posteriors, reference);
}

void Target::match_by_posterior(const double* weights, const double* costs) {
    std::vector<decode::Match> matches;
    for (const auto& [k, residue, probability] : posteriors)
        if (const double gain = weights[k] * probability - costs[k]; gain > 0)
            matches.push_back({k, residue, gain});
    Path path(problem.m + 2, kBefore);
    path.back() = problem.after;
    for (int x : decode::heaviest_matches(matches, problem.n, decode::Ties::latest))
        path[matches[x].i + 1] = matched(matches[x].k + 1);
    path = problem.canonical(std::move(path));
    found = {{path, problem.score(path)}};
}

void Target::match_tidily(const double* weights, const decode::Charges& charges) {
    std::vector<decode::Match> matches;
    for (const auto& [k, residue, probability] : posteriors)
        matches.push_back({k, residue, weights[k] * probability});
    Path path{kBefore};
    for (int j : decode::tidy_matches(matches, problem.m, problem.n, charges))
        path.push_back(j < 0 ? kBefore : matched(j + 1));
    path.push_back(problem.after);
    path = problem.canonical(std::move(path));
    found = {{path, problem.score(path)}};
}

void Target::sum(double temperature, size_t samples, uint64_t seed, std::optional<double> gamma) {
    const Lattice& lattice = *lattice_;
    Reservation memory(budget_, lattice.plan.bytes(2) + path_bytes(problem) * double(samples));
    auto report = [&](Path path) {
        const double score = problem.score(path);
        found.push_back({std::move(path), score});
    };
    if (samples || gamma) found.clear();
    Ensemble ensemble = sum_lattice(1 / temperature, [&](auto& sums) {
        if (!samples) return;
        std::mt19937_64 random(seed);
        for (size_t i = 0; i < samples; ++i)
            budget_.check(), report(lattice.path(sample(sums, random)));
    });
    log_partition = ensemble.log_partition;
    posteriors.clear();
    lattice.for_each_posterior(ensemble.posteriors, [&](int k, Value value, double posterior) {
        if (problem.is_match(value) && posterior > 0)
            posteriors.push_back({k - 1, residue(value) - 1, std::min(posterior, 1.0)});
    });
    if (gamma && !samples)
        report(most_accurate(lattice, std::move(ensemble.posteriors), *gamma, budget_));
}

}  // namespace knotalign

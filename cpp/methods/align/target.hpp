// The steps of aligning one target. knotalign.methods.align.aligner decides which of them run.
#pragma once

#include <optional>

#include "decode/matches.hpp"
#include "methods/align/beliefs.hpp"
#include "methods/align/counts.hpp"

namespace knotalign {

struct ScoredPath {
    Path path;
    double score;
};

struct MatchPosterior {
    int position, residue;  // from 0
    double probability;
};

class Target {
public:
    // `order` lists all positions, or is empty to have an order chosen by table size.
    Target(Problem target, const std::vector<int>& order, Budget& budget)
        : problem(std::move(target)), order_(order), budget_(budget) {}

    // Keeps the values that propagation reports, or the likeliest of them that `work_limit` allows.
    // A fragment, or a target whose path scores less than `doubtful` for each position, is
    // propagated again from other starts.
    void prune(const FloatWeights& weights, const Propagation& propagation, double doubtful,
               double work_limit);

    // Finds the best alignments among the values kept. Returns false if they would be more than
    // memory holds.
    bool rank(size_t count, double within);

    // Bounds the best score from above, with tables of at most `work_limit`. Needs rank() first.
    void bound_score(double work_limit);

    // Keeps exactly the values that no proof excludes from rank(count, within). Needs rank() first.
    void keep_contenders(size_t count, double within, double work_limit);

    // Keeps all values but for a proven share `negligible` of the partition function. Needs rank().
    void keep_ensemble(double temperature, double negligible);

    // Sums over the values kept. The alignments found are replaced by samples, if any are asked
    // for, or else by the most accurate one, if gamma is given.
    void sum(double temperature, size_t samples, uint64_t seed, std::optional<double> gamma);

    // Reports the alignment with the highest sum of weights[k] * posterior - costs[k] over its
    // matches (Schwartz and Pachter 2007). Needs sum() first.
    void match_by_posterior(const double* weights, const double* costs);

    // The same, less the charges for gaps.
    void match_tidily(const double* weights, const decode::Charges& charges);

    // Adds the expected use of each score, less its use by the alignment with these matches.
    void count(const int32_t* matches, Counts& counts);

    // Records that a step did not fit, with enough bytes for the later steps of a pruned run too.
    void refuse(double bytes);

    const Problem problem;
    std::vector<ScoredPath> found;
    std::vector<MatchPosterior> posteriors;
    std::optional<double> bound, log_partition;
    double needed_bytes = 0;  // set when a step did not fit, and then no further step runs
    bool too_many = false;

private:
    struct Ensemble {
        double log_partition;
        Factors posteriors;
    };
    // Inside and outside over the values kept. visit(sums) is called while the tables last.
    template <class Visit>
    Ensemble sum_lattice(double beta, Visit visit) const;
    void keep(Domains domains);
    double table_bytes(const FloatWeights& weights, Propagation propagation, bool restarts,
                       double work_limit);
    void keep_likeliest(const Beliefs& beliefs, double threshold, double work_limit);
    // Replaces beliefs by the exact posteriors among the values kept. Returns the log of their
    // weight.
    double to_posteriors(Beliefs& beliefs, const Propagation& propagation, double work_limit);
    // Propagates again without fractional weights, and merges the beliefs in proportion to their
    // exact partition functions. Returns false if nothing changed.
    bool restart_propagation(Beliefs& beliefs, const FloatWeights& weights, Propagation propagation,
                             double doubtful, double work_limit);

    const std::vector<int>& order_;
    Budget& budget_;
    std::optional<Lattice> lattice_;
    double later_bytes_ = 0;
};

}  // namespace knotalign

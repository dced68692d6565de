// Forward and backward passes along the backbone alone, over every value of every position.
//
// Pairs act on it only through the emission weights that the caller chooses row by row. A sweep
// meets the rows left by the previous, opposite sweep and overwrites them, so one matrix is enough.
// Time and memory are O(m n) for the first sweep, or O(m + n) and the area of the corridor if the
// problem has ranges. Later sweeps visit only what is still in range.
#pragma once

#include <memory>

#include "engine/budget.hpp"
#include "engine/simd.hpp"
#include "methods/align/model.hpp"

namespace knotalign {

// The weights of one position's values. match and gap are indexed by residue.
struct Row {
    double *match, *gap;
    double before, after;
};

// The values of one position that are still alive: residues low ... high, and the two ends.
struct Range {
    int low, high;
    bool before, after;
};

// The step scores of a model as weights.
template <class S>
std::vector<StepWeights> step_weights(const Model& model, double beta) {
    auto weigh = [&](double score) { return S::from_log(beta * score); };
    std::vector<StepWeights> steps(model.steps.size());
    for (size_t k = 0; k < steps.size(); ++k) {
        Step& s = steps[k].gaps = model.steps[k];
        steps[k].has_doublets = model.doublets[k] != ByDoublet{};
        for (int d = 0; d < kDoublets; ++d)
            steps[k].match_match[d] = weigh(s.match_match + model.doublets[k][d]);
        for (double* field :
             {&s.match_delete, &s.delete_match, &s.delete_delete, &s.open[0], &s.open[1],
              &s.extend[0], &s.extend[1], &s.insert_match, &s.insert_delete})
            *field = weigh(*field);
    }
    return steps;
}

template <class S>
class Chain {
public:
    static double bytes(const Problem& problem) {
        return sizeof(double) * (stored_cells(problem) + 8.0 * (problem.n + 2));
    }

    Chain(const Problem& problem, const std::vector<StepWeights>& steps, double beta,
          const Budget& budget)
        : p_(problem),
          steps_(steps),
          beta_(beta),
          budget_(budget),
          width_(problem.n + 2),
          cells_(new double[stored_cells(problem)]),
          scan_(width_),
          ramp_(width_),
          ranges_(problem.m + 2, {1, problem.n, true, true}),
          rows_(problem.m + 4) {
        // The two full rows come first, so that every row's residue 0 lies inside the cells.
        double* next = cells_.get();
        for (int k : {p_.m + 2, p_.m + 3})
            rows_[k] = {next, next + width_, S::zero, S::zero}, next += 2 * width_;
        for (int k = 1; k <= p_.m; ++k) {
            const Residues own = p_.corridor(k);
            ranges_[k].low = own.low, ranges_[k].high = own.high;
            rows_[k] = {next - own.low, next + own.size() - own.low, S::zero, S::zero};
            next += 2 * own.size();
        }
        ranges_.front() = {1, 0, true, false};
        ranges_.back() = {1, 0, false, true};
    }

    // Calls visit(k) at each position in turn, backward the first time and then alternately.
    // visit returns the emission weights of k; meanwhile it may use the methods below.
    template <class Visit>
    void sweep(Visit visit) {
        forward_ = sweeps_++ % 2;
        Row& carried = rows_[p_.m + 2];
        std::fill_n(carried.match, 2 * width_, S::zero);
        carried.before = forward_ ? S::one : S::zero;
        carried.after = forward_ ? S::zero : S::one;
        for (int i = 1; i <= p_.m; ++i) {
            budget_.check();
            k_ = forward_ ? i : p_.m + 1 - i;
            if (forward_) advance(carried, fresh());
            else retreat(carried, fresh());
            settle(fresh());
            emit(visit(k_), carried);
        }
    }

    bool forward() const { return forward_; }
    // False during the first sweep, when only one side of each position is known.
    bool two_sided() const { return sweeps_ > 1; }

    // The weight of all paths through each symbol at this position, without its emission.
    BySymbol cavity() {
        const Row &a = fresh(), &b = rows_[k_];
        const Range& range = ranges_[k_];
        BySymbol sums;
        sums.fill(S::zero);
        for (int j = range.low; j <= range.high; ++j) {
            double& sum = sums[p_.codes[j]];
            sum = S::add(sum, S::mul(a.match[j], b.match[j]));
        }
        sums[kDeleted] = total<S>(size(range), [&](size_t i) {
            return S::mul(a.gap[range.low + i], b.gap[range.low + i]);
        });
        sums[kAbsent] = S::add(S::mul(a.before, b.before), S::mul(a.after, b.after));
        return sums;
    }

    // Drops the values at the edges of the range whose paths weigh no more than `floor`.
    void narrow(const BySymbol& emission, double floor) {
        Range& range = ranges_[k_];
        auto dead = [&](Value value) { return weight(value, emission) <= floor; };
        while (range.low <= range.high && dead(matched(range.low)) && dead(deleted(range.low)))
            ++range.low;
        while (range.low <= range.high && dead(matched(range.high)) && dead(deleted(range.high)))
            --range.high;
        range.before = range.before && !dead(kBefore);
        range.after = range.after && !dead(p_.after);
    }

    // Calls keep(value, weight) for the values whose paths weigh more than `floor`, in order.
    template <class Keep>
    void collect(const BySymbol& emission, double floor, Keep keep) {
        const Range& range = ranges_[k_];
        auto offer = [&](Value value) {
            const double through = weight(value, emission);
            if (through > floor) keep(value, through);
        };
        offer(kBefore);
        for (Value value = matched(range.low); value <= deleted(range.high); ++value) offer(value);
        offer(p_.after);
    }

    // In a backward sweep: the value here that most of the weight of `next` comes from.
    Value likeliest_before(Value next, const BySymbol& emission) const {
        const Row& row = rows_[k_];
        const Range& range = ranges_[k_];
        Value best = kBefore;
        double best_score = kImpossible;
        auto offer = [&](Value value, double reach) {
            if (reach == S::zero) return;
            const double step = p_.transition(k_, value, next);
            if (step == kImpossible) return;
            const double score =
                S::to_log(S::mul(reach, emission[p_.symbol(value)])) + beta_ * step;
            if (score > best_score) best = value, best_score = score;
        };
        offer(kBefore, row.before);
        offer(p_.after, row.after);
        for (int j = range.low; j <= std::min(range.high, residue(next)); ++j)
            offer(matched(j), row.match[j]), offer(deleted(j), row.gap[j]);
        return best;
    }

private:
    static size_t stored_cells(const Problem& problem) {
        size_t cells = 4 * (problem.n + size_t(2));
        for (int k = 1; k <= problem.m; ++k) cells += 2 * (problem.corridor(k).size() + size_t(2));
        return cells;
    }
    static size_t size(const Range& range) { return std::max(0, range.high - range.low + 1); }
    Row& fresh() { return rows_[p_.m + 3]; }

    double weight(Value value, const BySymbol& emission) {
        const Row &a = fresh(), &b = rows_[k_];
        const int j = residue(value);
        const double paths = value == kBefore    ? S::mul(a.before, b.before)
                             : value == p_.after ? S::mul(a.after, b.after)
                             : value % 2         ? S::mul(a.match[j], b.match[j])
                                                 : S::mul(a.gap[j], b.gap[j]);
        return S::mul(paths, emission[p_.symbol(value)]);
    }

    double flank_weight(const Flank& flank, int residues) const {
        return S::from_log(beta_ * flank.score(p_.scored(residues)));
    }

    // Sets ramp_[j] to the weight of entering at residue j, or of leaving there.
    void lay_ramp(const Flank& flank, const Range& range, bool entering) {
        const double extend = S::from_log(beta_ * flank.extend);
        const int nearest = entering ? range.low - 1 : p_.n - range.high;
        double weight = S::zero;
        for (int i = 0; i < int(size(range)); ++i) {
            const int residues = nearest + i;
            if (i == 0 || residues == 1) weight = flank_weight(flank, residues);
            else if (residues <= p_.model.flank_reach) weight = S::mul(weight, extend);
            ramp_[entering ? range.low + i : range.high - i] = weight;
        }
    }

    double sum_over_ramp(const Row& row, const Range& range) const {
        return total<S>(size(range), [&](size_t i) {
            return S::mul(row.match[range.low + i], ramp_[range.low + i]);
        });
    }

    void add_ramp(double weight, Row& row, const Range& range) const {
        for (int j = range.low; j <= range.high; ++j)
            row.match[j] = S::add(row.match[j], S::mul(weight, ramp_[j]));
    }

    // Calls visit(j, the weight of step k from match to match, into residue j + ahead). Without
    // doublets there is nothing to look up, and the loop vectorises.
    template <class Visit>
    void for_each_match(int k, Range range, int ahead, Visit visit) const {
        const double* __restrict weights = steps_[k].match_match.data();
        const uint8_t* __restrict doublets = p_.doublets.data() + ahead;
        if (const double weight = weights[0]; !steps_[k].has_doublets)
            for (int j = range.low; j <= range.high; ++j) visit(j, weight);
        else
            for (int j = range.low; j <= range.high; ++j) visit(j, weights[doublets[j]]);
    }

    // From position k - 1, which is zero outside its range, to position k.
    KERNEL void advance(const Row& from, Row& to) noexcept {
        const Step s = steps_[k_ - 1].gaps, &scores = p_.model.steps[k_ - 1];
        const Range last = ranges_[k_ - 1], range = ranges_[k_];
        const double* __restrict match = from.match, * __restrict gap = from.gap;
        double* __restrict inserted = scan_.data();  // by the last residue inserted
        double first = S::zero, second = S::zero;
        const int start = std::min(last.low, range.low);
        inserted[start - 1] = S::zero;
        for (int j = start; j <= range.high; ++j) {
            first = S::add(S::mul(first, s.extend[0]), S::mul(match[j - 1], s.open[0]));
            second = S::add(S::mul(second, s.extend[1]), S::mul(match[j - 1], s.open[1]));
            inserted[j] = S::add(first, second);
        }
        double* __restrict to_match = to.match, * __restrict to_gap = to.gap;
        for_each_match(k_ - 1, range, 0, [&](int j, double match_match) {
            to_match[j] = S::add(
                S::add(S::mul(match[j - 1], match_match), S::mul(gap[j - 1], s.delete_match)),
                S::mul(inserted[j - 1], s.insert_match));
        });
        for (int j = range.low; j <= range.high; ++j)
            to_gap[j] =
                S::add(S::add(S::mul(match[j], s.match_delete), S::mul(gap[j], s.delete_delete)),
                       S::mul(inserted[j], s.insert_delete));
        to.before = range.before ? from.before : S::zero;
        to.after = S::zero;
        if (from.before != S::zero) {
            lay_ramp(scores.enter, range, true);
            add_ramp(from.before, to, range);
        }
        if (range.after) {
            lay_ramp(scores.leave, last, false);
            to.after = S::add(from.after, sum_over_ramp(from, last));
        }
    }

    // From position k + 1, which is zero outside its range, to position k.
    KERNEL void retreat(const Row& from, Row& to) noexcept {
        const Step s = steps_[k_].gaps, &scores = p_.model.steps[k_];
        const Range next = ranges_[k_ + 1], range = ranges_[k_];
        const double* __restrict match = from.match, * __restrict gap = from.gap;
        double* __restrict inserted = scan_.data();  // by the residue that the insertion follows
        double first = S::zero, second = S::zero;
        for (int j = std::max(next.high, range.high); j >= range.low; --j) {
            inserted[j] = S::add(S::mul(first, s.open[0]), S::mul(second, s.open[1]));
            const double onward =
                S::add(S::mul(match[j + 1], s.insert_match), S::mul(gap[j], s.insert_delete));
            first = S::add(S::mul(first, s.extend[0]), onward);
            second = S::add(S::mul(second, s.extend[1]), onward);
        }
        double* __restrict to_match = to.match, * __restrict to_gap = to.gap;
        for_each_match(k_, range, 1, [&](int j, double match_match) {
            to_match[j] =
                S::add(S::add(S::mul(match[j + 1], match_match), S::mul(gap[j], s.match_delete)),
                       inserted[j]);
        });
        for (int j = range.low; j <= range.high; ++j)
            to_gap[j] =
                S::add(S::mul(match[j + 1], s.delete_match), S::mul(gap[j], s.delete_delete));
        to.after = range.after ? from.after : S::zero;
        to.before = S::zero;
        if (from.after != S::zero) {
            lay_ramp(scores.leave, range, false);
            add_ramp(from.after, to, range);
        }
        if (range.before) {
            lay_ramp(scores.enter, next, true);
            to.before = k_ == p_.m ? flank_weight(scores.enter, p_.n)
                                   : S::add(from.before, sum_over_ramp(from, next));
        }
    }

    // Applies the band, and brings the row's total to one.
    KERNEL void settle(Row& row) noexcept {
        const Range range = ranges_[k_];
        const auto [low, high] = p_.band(k_);
        for (int j = range.low; j <= std::min(range.high, low - 1); ++j) row.match[j] = S::zero;
        for (int j = std::max(range.low, high + 1); j <= range.high; ++j) row.match[j] = S::zero;
        if constexpr (S::rescales) {
            double *match = row.match + range.low, *gap = row.gap + range.low;
            const double sum = row.before + row.after +
                               total<S>(size(range), [&](size_t i) { return match[i] + gap[i]; });
            // A row that lost nearly all its weight may have lost some of it to underflow.
            const double inverse = sum > 1e-80 ? 1 / sum : 0;
            for (size_t i = 0; i < size(range); ++i) match[i] *= inverse, gap[i] *= inverse;
            row.before *= inverse, row.after *= inverse;
        }
    }

    // Stores the fresh row for the next sweep, and carries it on with its emission.
    KERNEL void emit(const BySymbol& emission, Row& carried) noexcept {
        const Range last = ranges_[forward_ ? k_ - 1 : k_ + 1], range = ranges_[k_];
        const Row& row = fresh();
        Row& kept = rows_[k_];
        std::fill_n(carried.match + last.low, size(last), S::zero);
        std::fill_n(carried.gap + last.low, size(last), S::zero);
        std::copy_n(row.match + range.low, size(range), kept.match + range.low);
        std::copy_n(row.gap + range.low, size(range), kept.gap + range.low);
        const uint8_t* codes = p_.codes.data();
        double* __restrict match = carried.match, * __restrict gap = carried.gap;
        for (int j = range.low; j <= range.high; ++j)
            match[j] = S::mul(row.match[j], emission[codes[j]]);
        for (int j = range.low; j <= range.high; ++j)
            gap[j] = S::mul(row.gap[j], emission[kDeleted]);
        kept.before = range.before ? row.before : S::zero;
        kept.after = range.after ? row.after : S::zero;
        carried.before = S::mul(kept.before, emission[kAbsent]);
        carried.after = S::mul(kept.after, emission[kAbsent]);
    }

    const Problem& p_;
    const std::vector<StepWeights>& steps_;
    const double beta_;
    const Budget& budget_;
    const size_t width_;
    std::unique_ptr<double[]> cells_;
    std::vector<double> scan_, ramp_;
    std::vector<Range> ranges_;
    std::vector<Row> rows_;  // one for each position, then the carried row and the fresh row
    int sweeps_ = 0, k_ = 0;
    bool forward_ = false;
};

}  // namespace knotalign

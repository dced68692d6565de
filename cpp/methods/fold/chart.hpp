// Inside, outside and CYK over all cells. Tables are stored by diagonal, so every step is a loop
// over contiguous numbers, and each diagonal is scaled by its own power of two.
#pragma once

#include <cfenv>

#include "methods/fold/derivations.hpp"
#include "methods/fold/rows.hpp"

namespace knotalign::fold {

struct PairProbabilities {
    std::vector<int32_t> i, j;
    std::vector<double> p;
};

inline size_t cells_below(size_t n, size_t length) { return length * (2 * n + 3 - length) / 2; }

inline size_t cell_count(const Problem& problem) {
    size_t count = 0;
    for (size_t table = 0; table < problem.program.tables.size(); ++table)
        count += cells_below(problem.n, problem.longest(table) + 1);
    return count;
}

template <class Real, bool kBest>
class Chart : public Derivations {
public:
    Chart(const Problem& problem, const Budget& budget)
        : Derivations(problem, kBest, budget),
          n_(problem.n),
          tables_(problem.program.tables),
          inside_(zeros(cell_count(problem))),
          exponents_(problem.band + 1),
          gate_(n_ + 1),
          sum_(n_ + 1),
          flow_(n_ + 1),
          mask_(n_ + 1),
          constrained_(problem.room[0] < n_) {
        size_t start = 0;
        for (size_t table = 0; table < tables_.size(); ++table) {
            starts_.push_back(start);
            start += cells_below(n_, problem.longest(table) + 1);
            for (const Step& step : tables_[table].steps) index_letters(step);
        }
        std::fill_n(inside_.begin(), n_ + 1, Real(1));
        std::feclearexcept(FE_ALL_EXCEPT);
        for (int d = 0; d <= problem.band; ++d) fill(d);
        underflowed = std::fetestexcept(FE_UNDERFLOW);
        overflowed = std::fetestexcept(FE_OVERFLOW | FE_INVALID);
        if (!overflowed) fill_suffixes();
    }

    bool underflowed, overflowed;

    // Finds the derivative of log(total) by each cell, and from it the pairs of at least `floor`
    // and, if asked, the expected uses of each weight. Returns whether the numbers had range
    // enough: a cell that underflowed is harmless if the total hardly depends on it.
    bool outside(double floor, PairProbabilities& pairs, double* counts) {
        std::vector<Real>().swap(outside_);
        outside_ = zeros(inside_.size());
        each_exterior_cell([&](const Cell& cell, const Edge& edge, double log_around) {
            const int d = cell.j - cell.i;
            const size_t at = row(cell.table, d) + cell.i;
            const Real around = std::exp(Real(log_around + exponents_[d] * kLog2));
            outside_[at] = plus<kBest>(outside_[at], around);
            if (counts) counts[edge.weight] += around * inside_[at];
        });
        std::vector<Real> paired(n_ + 1);
        for (int d = problem_.band; d >= 0; --d) {
            budget_.check();
            std::fill(paired.begin(), paired.end(), Real(0));
            for (int table = int(tables_.size()) - 1; table > kEmpty; --table)
                if (problem_.holds(table, d))
                    for (const Step& step : tables_[table].steps)
                        spread(step, &outside_[row(table, d)], d, paired.data(), counts);
            for (int i = 0; i + d <= n_; ++i) {
                if (!(paired[i] > 0 && paired[i] >= floor)) continue;
                pairs.i.push_back(i);
                pairs.j.push_back(i + d - 1);
                pairs.p.push_back(std::min(double(paired[i]), 1.0));
            }
        }
        const Real limit = Real(0x1p-80) / std::numeric_limits<Real>::min();
        return std::all_of(outside_.begin(), outside_.end(), [&](Real x) { return x < limit; });
    }

private:
    static constexpr double kLog2 = 0.6931471805599453;
    // An emission's index is the sum of a part that depends on i and one that depends on j.
    struct Indices {
        std::vector<int32_t> start, end;
    };
    // A term of a step on one diagonal, with where its rows are.
    struct Source {
        const Margin* margin;
        size_t first, second;
    };

    size_t row(int table, int d) const { return starts_[table] + cells_below(n_, d); }

    double log_cell(const Cell& cell) override {
        const int d = cell.j - cell.i;
        const Real value = inside_[row(cell.table, d) + cell.i];
        return value > 0 ? double(std::log(value)) + exponents_[d] * kLog2 : kNever;
    }

    void index_letters(const Step& step) {
        for (const Emission& emission : step.emissions) {
            Indices& indices = indices_[&emission];
            indices = {std::vector<int32_t>(n_ + 1, emission.first), std::vector<int32_t>(n_ + 1)};
            for (const Place& place : emission.places)
                for (int at = 0; at <= n_; ++at)
                    (place.from_end ? indices.end : indices.start)[at] +=
                        place.stride * problem_.letter(at + place.offset);
        }
    }

    // Lists the terms of a step on diagonal d, and sets gate_ to what multiplies their sum.
    bool prepare(const Step& step, int d) {
        terms_.clear();
        sources_.clear();
        if (step.paired && !problem_.spans(d)) return false;
        const auto add = [&](const Margin& margin, int exponent, size_t first, size_t second) {
            Real weight = problem_.weights[margin.weight];
            if (exponent != exponents_[d]) weight = std::ldexp(weight, exponent - exponents_[d]);
            terms_.push_back({weight, &inside_[first], &inside_[second]});
            sources_.push_back({&margin, first, second});
        };
        for (const Margin& margin : step.margins) {
            if (step.second >= 0) {
                for (int k = margin.left; k <= d - margin.right; ++k)
                    if (problem_.holds(step.child, k) && problem_.holds(step.second, d - k))
                        add(margin, exponents_[k] + exponents_[d - k], row(step.child, k),
                            row(step.second, d - k) + k);
            } else if (const int k = d - margin.left - margin.right;
                       problem_.holds(step.child, k)) {
                add(margin, exponents_[k], row(step.child, k) + margin.left, 0);
            }
        }
        if (terms_.empty()) return false;
        const int size = n_ - d + 1;
        const Real weight = problem_.weights[step.weight];
        std::fill_n(gate_.begin(), size, weight);
        if (step.paired) {
            for (int i = 0; i < size; ++i)
                gate_[i] = problem_.keys[i] == problem_.keys[i + d - 1] ? weight : 0;
            problem_.evidence.scale(gate_.data(), d, n_);
        }
        for (const Emission& emission : step.emissions) {
            const Indices& indices = indices_[&emission];
            for (int i = 0; i < size; ++i)
                gate_[i] *= problem_.weights[indices.start[i] + indices.end[i + d]];
        }
        return true;
    }

    bool masked(const Step& step) const { return constrained_ && step.second < 0 && !step.paired; }

    // The row, with zeros where the margin covers a letter that must pair.
    const Real* mask(const Real* values, const Margin& margin, int d) {
        const int32_t *left = problem_.room, *right = problem_.room + d - margin.right;
        for (int i = 0; i + d <= n_; ++i)
            mask_[i] = ((left[i] >= margin.left) & (right[i] >= margin.right)) ? values[i] : 0;
        return mask_.data();
    }

    void sum_terms(const Step& step, int d) {
        const int size = n_ - d + 1, count = terms_.size();
        std::fill_n(sum_.begin(), size, Real(0));
        if (step.second >= 0) return add_terms<kBest, true>(sum_.data(), size, &terms_[0], count);
        if (!masked(step)) return add_terms<kBest, false>(sum_.data(), size, &terms_[0], count);
        for (int k = 0; k < count; ++k) {
            const Term<Real> term{terms_[k].weight, mask(terms_[k].a, *sources_[k].margin, d), {}};
            add_terms<kBest, false>(sum_.data(), size, &term, 1);
        }
    }

    // Clearing gigabytes takes seconds, so it can be stopped too.
    static std::vector<Real> zeros(size_t count) {
        std::vector<Real> cells;
        cells.reserve(count);
        while (cells.size() < count) {
            check_thread();
            cells.resize(std::min(count, cells.size() + (1 << 20)));
        }
        return cells;
    }

    void fill(int d) {
        budget_.check();
        const int size = n_ - d + 1;
        if (d) exponents_[d] = exponents_[d - 1];
        Real top = 0;
        for (size_t table = kEmpty + 1; table < tables_.size(); ++table) {
            if (!problem_.holds(table, d)) continue;
            Real* out = &inside_[row(table, d)];
            for (const Step& step : tables_[table].steps) {
                if (!prepare(step, d)) continue;
                sum_terms(step, d);
                const Term<Real> gated{1, sum_.data(), gate_.data()};
                add_terms<kBest, true>(out, size, &gated, 1);
            }
            top = std::max(top, *std::max_element(out, out + size));
        }
        if (!d || !(top > 0) || !std::isfinite(top) || std::abs(std::ilogb(top)) < 32) return;
        exponents_[d] += std::ilogb(top);
        const Real factor = std::ldexp(Real(1), -std::ilogb(top));
        for (size_t table = kEmpty + 1; table < tables_.size(); ++table)
            if (problem_.holds(table, d))
                for (int i = 0; i < size; ++i) inside_[row(table, d) + i] *= factor;
    }

    // Hands the derivatives of a row on to the rows that the step read.
    void spread(const Step& step, const Real* around, int d, Real* paired, double* counts) {
        if (!prepare(step, d)) return;
        const int size = n_ - d + 1;
        for (int i = 0; i < size; ++i) flow_[i] = around[i] * gate_[i];
        if (step.paired || counts) sum_terms(step, d);
        if (step.paired)
            for (int i = 0; i < size; ++i) paired[i] += flow_[i] * sum_[i];
        if (counts) count(step, d, counts);
        for (size_t k = 0; k < terms_.size(); ++k) {
            const Term<Real>& term = terms_[k];
            const Source& source = sources_[k];
            const Real* flow = masked(step) ? mask(flow_.data(), *source.margin, d) : flow_.data();
            const Term<Real> first{term.weight, flow, term.b}, second{term.weight, flow, term.a};
            if (step.second >= 0) {
                add_terms<kBest, true>(&outside_[source.first], size, &first, 1);
                add_terms<kBest, true>(&outside_[source.second], size, &second, 1);
            } else {
                add_terms<kBest, false>(&outside_[source.first], size, &first, 1);
                if (counts) counts[source.margin->weight] += term.weight * dot(flow, term.a, size);
            }
        }
    }

    void count(const Step& step, int d, double* counts) {
        counts[step.weight] += dot(flow_.data(), sum_.data(), n_ - d + 1);
        for (const Emission& emission : step.emissions) {
            const Indices& indices = indices_[&emission];
            for (int i = 0; i + d <= n_; ++i)
                counts[indices.start[i] + indices.end[i + d]] += flow_[i] * sum_[i];
        }
    }

    const int n_;
    const std::vector<Table>& tables_;
    std::vector<Real> inside_, outside_;
    std::vector<int> exponents_;
    std::vector<Real> gate_, sum_, flow_, mask_;
    const bool constrained_;
    std::vector<size_t> starts_;
    std::unordered_map<const Emission*, Indices> indices_;
    std::vector<Term<Real>> terms_;
    std::vector<Source> sources_;
};

}  // namespace knotalign::fold

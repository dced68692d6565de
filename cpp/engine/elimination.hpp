// Variable elimination over a semiring (bucket elimination, Dechter 1999).
//
//   message_v(scope) = SUM over x_v of PRODUCT of the tables whose first variable is v
//
// Exact. Time is plan.work and memory plan.bytes(). Each table lists its variables in elimination
// order, last one fastest, so the inner loop runs over cells that are adjacent in every table.
#pragma once

#include <algorithm>
#include <cfenv>
#include <cstdint>
#include <memory>
#include <utility>

#include "engine/buckets.hpp"
#include "engine/budget.hpp"
#include "engine/graph.hpp"
#include "engine/semiring.hpp"

namespace knotalign {

template <class S>
class Elimination {
public:
    // An assignment weighs exp(beta * its summed scores).
    Elimination(const Graph& graph, const Plan& plan, const Factors& scores, double beta,
                const Budget& budget)
        : graph_(graph), plan_(plan), budget_(budget), buckets_(plan.order.size(), kNone) {
        lay_out();
        FlushSubnormals flush;
        std::feclearexcept(FE_UNDERFLOW);
        load(scores, beta);
        for (size_t step = 0; step < buckets_.size(); ++step) send_message(step);
        underflowed_ = S::rescales && std::fetestexcept(FE_UNDERFLOW);
        for (const Table& table : tables_)
            if (!table.rank) log_total_ += S::to_log(weights_[table.start]);
    }

    // Scaled lost a weight, so nothing else here may be used.
    bool underflowed() const { return underflowed_; }
    // The best score times beta, or the log of the partition function.
    double log_total() const { return log_total_; }
    const Graph& graph() const { return graph_; }
    const std::vector<int>& order() const { return plan_.order; }

    // The weight of each value of order()[step], given the variables of all later steps.
    void conditional(size_t step, const std::vector<int>& values, std::vector<double>& out) const {
        out.assign(graph_.sizes[plan_.order[step]], S::one);
        for (int input = buckets_[step]; input != kNone; input = tables_[input].next) {
            const Table& table = tables_[input];
            const Axis* axes = axes_of(table);
            size_t cell = table.start;
            for (int i = 1; i < table.rank; ++i) cell += axes[i].stride * values[axes[i].variable];
            for (size_t x = 0; x < out.size(); ++x)
                out[x] = S::mul(out[x], weights_[cell + x * axes[0].stride]);
        }
    }

    // The backward pass. For each cell of each factor, the share of the total that passes through
    // it, as a weight of S: a probability, or the score lost against the optimum.
    Factors marginals() {
        FlushSubnormals flush;
        const Cells memory(weight_count_);
        double* const shares = memory.first;
        std::fill_n(shares, weight_count_, S::zero);
        for (const Table& table : tables_)
            if (!table.rank) shares[table.start] = S::one;
        for (size_t step = buckets_.size(); step-- > 0;)
            for_each_slice(step, [&](Bucket& bucket, size_t rows) {
                WIDEST(spread_rows)(bucket, rows, weights_, message(step).scale, shares);
            });
        Factors result(graph_);
        for (size_t e = 0; e < graph_.edges.size(); ++e) {
            double* table = result[e];
            for_each_cell(e, [&](size_t given, size_t own) { table[given] = shares[own]; });
        }
        return result;
    }

private:
    static constexpr int kNone = -1;
    // Both chosen by hand: axes join a row while it fits the L1 cache, and a stop is looked for
    // after so many products.
    static constexpr size_t kLongestRow = 512, kSliceWork = 1 << 20;

    struct Axis {
        int variable;
        size_t stride;
    };
    struct Table {
        size_t first_axis, start, cells;
        int rank, next;  // `next` is the following table of its bucket
        double scale;
    };
    // Uninitialised, and starting on a cache line.
    struct Cells {
        explicit Cells(size_t count = 0) : memory(new double[count + 8]) {
            first = memory.get() + -reinterpret_cast<uintptr_t>(memory.get()) % 64 / sizeof(double);
        }
        std::unique_ptr<double[]> memory;
        double* first;
    };

    const Axis* axes_of(const Table& table) const { return axes_.data() + table.first_axis; }
    Table& message(size_t step) { return tables_[graph_.edges.size() + step]; }

    void lay_out() {
        std::vector<int> step_of(graph_.sizes.size());
        for (size_t step = 0; step < buckets_.size(); ++step)
            step_of[plan_.order[step]] = int(step);
        tables_.reserve(graph_.edges.size() + buckets_.size());
        axes_.reserve(2 * graph_.edges.size() + plan_.scopes.size());
        auto add_table = [&](const int* variable, const int* end) {
            const size_t first = axes_.size();
            for (; variable != end; ++variable) {
                if (graph_.sizes[*variable] == 1) continue;
                size_t i = axes_.size();
                for (axes_.emplace_back();
                     i > first && step_of[axes_[i - 1].variable] > step_of[*variable]; --i)
                    axes_[i] = axes_[i - 1];
                axes_[i].variable = *variable;
            }
            size_t cells = 1;
            for (size_t i = axes_.size(); i-- > first;)
                axes_[i].stride = cells, cells = padded(cells * graph_.sizes[axes_[i].variable]);
            Table table{first, weight_count_, padded(cells), int(axes_.size() - first),
                        kNone, S::one};
            if (table.rank)
                table.next =
                    std::exchange(buckets_[step_of[axes_[first].variable]], int(tables_.size()));
            tables_.push_back(table);
            weight_count_ += table.cells;
        };
        for (const auto [a, b] : graph_.edges) {
            const int ends[] = {a, b};
            add_table(ends, ends + 2);
        }
        for (size_t step = 0; step < buckets_.size(); ++step)
            add_table(plan_.scope(step), plan_.scope(step + 1));
        memory_ = Cells(weight_count_);
        weights_ = memory_.first;
    }

    // Zero if the table does not hold the variable.
    size_t stride(const Table& table, int variable) const {
        size_t found = 0;
        for (int i = 0; i < table.rank; ++i)
            found += axes_of(table)[i].variable == variable ? axes_of(table)[i].stride : 0;
        return found;
    }

    // Pairs each cell of a factor, as the caller lays it out, with its place in weights_.
    template <class Visit>
    void for_each_cell(size_t edge, Visit visit) const {
        const auto [a, b] = graph_.edges[edge];
        const Table& table = tables_[edge];
        const size_t rows = graph_.sizes[a], columns = graph_.sizes[b], start = table.start;
        const size_t down = stride(table, a), right = stride(table, b);
        if (right == 1)
            for (size_t x = 0; x < rows; ++x)
                for (size_t y = 0; y < columns; ++y) visit(x * columns + y, start + x * down + y);
        else
            for (size_t y = 0; y < columns; ++y)
                for (size_t x = 0; x < rows; ++x) visit(x * columns + y, start + y * right + x);
    }

    void load(const Factors& factors, double beta) {
        const size_t cells = buckets_.empty() ? weight_count_ : message(0).start;
        double* __restrict const weights = weights_;
        std::fill_n(weights, cells, kImpossible);
        for (size_t e = 0; e < graph_.edges.size(); ++e) {
            const double* __restrict scores = factors[e];
            for_each_cell(e,
                          [&](size_t given, size_t own) { weights[own] = beta * scores[given]; });
            if (S::rescales)
                log_total_ +=
                    WIDEST(subtract_largest)(weights + tables_[e].start, tables_[e].cells);
        }
        if (S::rescales) WIDEST(exponentiate)(weights, cells);
    }

    // Calls visit(bucket, rows) until all rows of the step's message are done.
    template <class Visit>
    void for_each_slice(size_t step, Visit visit) {
        const Table& out = message(step);
        const Axis* scope = axes_of(out);
        const size_t values = graph_.sizes[plan_.order[step]];
        size_t row_inputs = 0;
        sources_.clear();
        for (int input = buckets_[step]; input != kNone; input = tables_[input].next) {
            const Table& table = tables_[input];
            sources_.push_back(&table);
            if (out.rank && axes_of(table)[table.rank - 1].variable == scope[out.rank - 1].variable)
                std::swap(sources_[row_inputs++], sources_.back());
        }
        auto cells_from = [&](int axis) { return axis ? scope[axis - 1].stride : out.cells; };
        auto joins_row = [&](int axis) {
            for (size_t i = 0; i < sources_.size(); ++i)
                if (bool(stride(*sources_[i], scope[axis].variable)) != (i < row_inputs))
                    return false;
            return cells_from(axis) <= kLongestRow;
        };
        int leading = std::max(out.rank - 1, 0);
        while (leading && joins_row(leading - 1)) --leading;
        inputs_.clear(), odometer_.clear(), moves_.clear();
        for (const Table* table : sources_)
            inputs_.push_back({table->start, axes_of(*table)->stride});
        size_t rows = 1;
        for (int axis = 0; axis < leading; ++axis) {
            const int variable = scope[axis].variable;
            odometer_.push_back({graph_.sizes[variable], 0});
            rows *= graph_.sizes[variable];
            for (const Table* table : sources_) moves_.push_back(stride(*table, variable));
        }
        Bucket bucket{
            S::arithmetic,   values,  cells_from(leading), out.start,        int(inputs_.size()),
            int(row_inputs), leading, inputs_.data(),      odometer_.data(), moves_.data()};
        const size_t row_work = values * bucket.row_cells;
        while (rows) {
            const size_t slice =
                rows * row_work > kSliceWork ? (kSliceWork - 1) / row_work + 1 : rows;
            visit(bucket, slice);
            rows -= slice;
            if ((unchecked_work_ += slice * row_work) >= kSliceWork || step == 0)
                budget_.check(), unchecked_work_ = 0;
        }
    }

    void send_message(size_t step) {
        double largest = S::zero;
        for_each_slice(step, [&](Bucket& bucket, size_t rows) {
            largest = std::max(largest, WIDEST(send_rows)(bucket, rows, weights_));
        });
        // Most messages are near enough to one as they are. The bounds were set by hand.
        if (!S::rescales || largest == 0 || (largest > 1e-6 && largest < 1e6)) return;
        Table& table = message(step);
        table.scale = largest;
        log_total_ += std::log(largest);
        double* const cells = weights_ + table.start;
        const double inverse = 1 / largest;
        for (size_t c = 0; c < table.cells; ++c) cells[c] *= inverse;
    }

    const Graph& graph_;
    const Plan& plan_;
    const Budget& budget_;
    std::vector<int> buckets_;   // the first of the tables that each step consumes
    std::vector<Table> tables_;  // the factors, then a message for each step
    std::vector<Axis> axes_;
    Cells memory_;
    double* weights_ = nullptr;
    size_t weight_count_ = 0, unchecked_work_ = 0;
    double log_total_ = 0;
    bool underflowed_ = false;
    // The parts of the current Bucket.
    std::vector<const Table*> sources_;
    std::vector<Bucket::Input> inputs_;
    std::vector<Bucket::Axis> odometer_;
    std::vector<size_t> moves_;
};

// Calls use(elimination) on the sum-product tables, in whichever arithmetic holds their range.
template <class Use>
void with_sums(const Graph& graph, const Plan& plan, const Factors& scores, double beta,
               const Budget& budget, Use use) {
    {
        Elimination<Scaled> sums(graph, plan, scores, beta, budget);
        if (!sums.underflowed()) return use(sums);
    }
    Elimination<LogSum> sums(graph, plan, scores, beta, budget);
    use(sums);
}

// The posterior probability of each cell of each factor.
template <class S>
Factors probabilities(Elimination<S>& sums) {
    Factors result = sums.marginals();
    if constexpr (!S::rescales)
        for (size_t e = 0; e < sums.graph().edges.size(); ++e)
            for (size_t c = 0; c < sums.graph().cells(e); ++c)
                result[e][c] = std::exp(result[e][c]);
    return result;
}

}  // namespace knotalign

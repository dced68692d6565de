// Variable elimination over a semiring (bucket elimination, Dechter 1999).
//
//   message_v(scope) = SUM over x_v of PRODUCT of the tables whose first variable is v
//
// Exact. Time is plan.work and memory plan.bytes(). Each table lists its variables in elimination
// order, last one fastest, so the inner loop runs over cells that are adjacent in every table.
#pragma once

#include <algorithm>
#include <cfenv>
#include <memory>

#include "engine/budget.hpp"
#include "engine/graph.hpp"
#include "engine/semiring.hpp"
#include "engine/simd.hpp"

namespace knotalign {

template <class S>
class Elimination {
public:
    // An assignment weighs exp(beta * its summed scores).
    Elimination(const Graph& graph, const Plan& plan, const Factors& scores, double beta,
                const Budget& budget)
        : graph_(graph), plan_(plan), budget_(budget), buckets_(plan.order.size()) {
        lay_out();
        FlushSubnormals flush;
        std::feclearexcept(FE_UNDERFLOW);
        for (size_t e = 0; e < graph.edges.size(); ++e) load(e, scores[e], beta);
        for (size_t step = 0; step < buckets_.size() && !underflowed_; ++step) {
            send_message(step);
            budget.check();
            underflowed_ = S::rescales && std::fetestexcept(FE_UNDERFLOW);
        }
        for (const Table& table : tables_)
            if (table.variables.empty() && !underflowed_)
                log_total_ += S::to_log(weights_[table.start]);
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
        for (int input : buckets_[step]) {
            const Table& table = tables_[input];
            size_t cell = 0;
            for (size_t i = 1; i < table.variables.size(); ++i)
                cell = cell * graph_.sizes[table.variables[i]] + values[table.variables[i]];
            const size_t stride = table.cells / out.size();
            for (size_t x = 0; x < out.size(); ++x)
                out[x] = S::mul(out[x], weights_[table.start + x * stride + cell]);
        }
    }

    // The backward pass. For each cell of each factor, the share of the total that passes through
    // it, as a weight of S: a probability, or the score lost against the optimum.
    Factors marginals() {
        FlushSubnormals flush;
        std::vector<double> shares(weight_count_, S::zero);
        for (const Table& table : tables_)
            if (table.variables.empty()) shares[table.start] = S::one;
        for (size_t step = buckets_.size(); step-- > 0;) {
            spread_shares(step, shares.data());
            budget_.check();
        }
        Factors result(graph_);
        for (size_t e = 0; e < graph_.edges.size(); ++e)
            for_each_cell(e, [&](size_t given, size_t own) { result[e][given] = shares[own]; });
        return result;
    }

private:
    struct Table {
        std::vector<int> variables;
        size_t start, cells;
        double scale;
    };

    // How one bucket is traversed: an odometer over the leading variables of its message, then the
    // eliminated variable, then a row of the trailing variables.
    struct Loops {
        size_t row_cells, row_inputs;  // inputs that vary along a row come first
        std::vector<size_t> offsets, value_strides, axis_strides;
        std::vector<int> inputs, digits;
        std::vector<double> row;
    };

    void lay_out() {
        std::vector<int> step_of(graph_.sizes.size());
        for (size_t step = 0; step < buckets_.size(); ++step)
            step_of[plan_.order[step]] = int(step);
        tables_.reserve(graph_.edges.size() + buckets_.size());
        auto add_table = [&](std::vector<int> variables) {
            std::sort(variables.begin(), variables.end(),
                      [&](int a, int b) { return step_of[a] < step_of[b]; });
            size_t cells = 1;
            for (int v : variables) cells *= graph_.sizes[v];
            if (!variables.empty()) buckets_[step_of[variables[0]]].push_back(int(tables_.size()));
            tables_.push_back({std::move(variables), weight_count_, cells, 1});
            weight_count_ += cells;
        };
        for (const auto [a, b] : graph_.edges) {
            const bool free_a = graph_.sizes[a] > 1, free_b = graph_.sizes[b] > 1;
            if (free_a && free_b) add_table({a, b});
            else if (free_a || free_b) add_table({free_a ? a : b});
            else add_table({});
        }
        for (const auto& scope : plan_.scopes) add_table(scope);
        weights_.reset(new double[weight_count_]);
    }

    // Pairs each cell of a factor, as the caller lays it out, with its place in weights_.
    template <class Visit>
    void for_each_cell(size_t edge, Visit visit) const {
        const auto [a, b] = graph_.edges[edge];
        const Table& table = tables_[edge];
        const size_t rows = graph_.sizes[a], columns = graph_.sizes[b];
        const bool turned = !table.variables.empty() && table.variables[0] == b;
        for (size_t x = 0; x < rows; ++x)
            for (size_t y = 0; y < columns; ++y)
                visit(x * columns + y, table.start + (turned ? y * rows + x : x * columns + y));
    }

    void load(size_t edge, const double* scores, double beta) {
        double shift = S::rescales ? *std::max_element(scores, scores + tables_[edge].cells) : 0;
        if (shift == kImpossible) shift = 0;
        log_total_ += beta * shift;
        for_each_cell(edge, [&](size_t given, size_t own) {
            weights_[own] = S::from_log(beta * (scores[given] - shift));
        });
    }

    Table& message(size_t step) { return tables_[graph_.edges.size() + step]; }

    size_t stride(int input, int variable) const {
        size_t cells = tables_[input].cells;
        for (int v : tables_[input].variables) {
            cells /= graph_.sizes[v];
            if (v == variable) return cells;
        }
        return 0;
    }

    bool holds(int input, int variable) const {
        const auto& variables = tables_[input].variables;
        return std::find(variables.begin(), variables.end(), variable) != variables.end();
    }

    void prepare_loops(size_t step) {
        Loops& l = loops_;
        const auto& scope = message(step).variables;
        l.inputs.clear();
        auto along_row = [&](int input) { return !scope.empty() && holds(input, scope.back()); };
        for (int input : buckets_[step])
            if (along_row(input)) l.inputs.push_back(input);
        l.row_inputs = l.inputs.size();
        for (int input : buckets_[step])
            if (!along_row(input)) l.inputs.push_back(input);
        size_t axes = scope.size();
        l.row_cells = 1;
        auto joins_row = [&](int input) {
            return holds(input, scope[axes - 1]) == along_row(input);
        };
        while (axes && std::all_of(l.inputs.begin(), l.inputs.end(), joins_row))
            l.row_cells *= graph_.sizes[scope[--axes]];
        l.digits.assign(axes, 0);
        l.offsets.clear(), l.value_strides.clear(), l.axis_strides.clear();
        for (int input : l.inputs) {
            l.offsets.push_back(tables_[input].start);
            l.value_strides.push_back(stride(input, plan_.order[step]));
        }
        for (size_t axis = 0; axis < axes; ++axis)
            for (int input : l.inputs) l.axis_strides.push_back(stride(input, scope[axis]));
        if (l.row.size() < kBlock) l.row.resize(kBlock);
    }

    // Calls visit(first message cell, length, at, constant) for each block of a row and each value
    // of the eliminated variable. at(i) is where input i starts; constant is the product of the
    // inputs that do not vary along the row, and is never zero.
    template <class Visit>
    void for_each_row(size_t step, Visit visit) {
        prepare_loops(step);
        Loops& l = loops_;
        const Table& out = message(step);
        const size_t count = l.inputs.size(), values = graph_.sizes[plan_.order[step]];
        size_t* offsets = l.offsets.data();
        const size_t* strides = l.value_strides.data();
        for (size_t row = 0; row < out.cells; row += l.row_cells) {
            for (size_t done = 0; done < l.row_cells; done += kBlock) {
                if (budget_.cancelled()) return;
                const size_t length = std::min(kBlock, l.row_cells - done);
                for (size_t x = 0; x < values; ++x) {
                    auto at = [&](size_t i) { return offsets[i] + x * strides[i]; };
                    double constant = S::one;
                    for (size_t i = l.row_inputs; i < count; ++i)
                        constant = S::mul(constant, weights_[at(i)]);
                    if (constant != S::zero)
                        visit(out.start + row + done, length, done, at, constant);
                }
            }
            for (size_t axis = l.digits.size(); axis-- > 0;) {
                const size_t* move = &l.axis_strides[axis * count];
                for (size_t i = 0; i < count; ++i) offsets[i] += move[i];
                const int size = graph_.sizes[out.variables[axis]];
                if (++l.digits[axis] < size) break;
                l.digits[axis] = 0;
                for (size_t i = 0; i < count; ++i) offsets[i] -= move[i] * size;
            }
        }
    }

    KERNEL void send_message(size_t step) noexcept {
        Table& table = message(step);
        double* const weights = weights_.get();
        double* const cells = weights + table.start;
        std::fill_n(cells, table.cells, S::zero);
        for_each_row(step, [&](size_t cell, size_t length, size_t done, auto at, double constant) {
            double* __restrict out = weights + cell;
            const size_t inputs = loops_.row_inputs;
            if (inputs == 0) {
                out[0] = S::add(out[0], constant);
                return;
            }
            const double* a = weights + at(0) + done;
            if (inputs == 1) {
                for (size_t c = 0; c < length; ++c) out[c] = S::add(out[c], S::mul(constant, a[c]));
                return;
            }
            for (size_t i = 2; i < inputs; ++i) {
                const double* more = weights + at(i) + done;
                for (size_t c = 0; c < length; ++c) loops_.row[c] = S::mul(a[c], more[c]);
                a = loops_.row.data();
            }
            const double* b = weights + at(1) + done;
            for (size_t c = 0; c < length; ++c)
                out[c] = S::add(out[c], S::mul(constant, S::mul(a[c], b[c])));
        });
        if constexpr (S::rescales) {
            const double largest = total<MaxPlus>(table.cells, [&](size_t c) { return cells[c]; });
            if (largest == 0) return;
            table.scale = largest;
            log_total_ += std::log(largest);
            const double inverse = 1 / largest;
            for (size_t c = 0; c < table.cells; ++c) cells[c] *= inverse;
        }
    }

    KERNEL void spread_shares(size_t step, double* shares) noexcept {
        const Table& table = message(step);
        const double* const weights = weights_.get();
        const double scale = S::rescales ? table.scale : S::one;
        for (size_t c = table.start; c < table.start + table.cells; ++c)
            shares[c] = S::div(shares[c], S::mul(weights[c], scale));
        for_each_row(step, [&](size_t cell, size_t length, size_t done, auto at, double constant) {
            double* __restrict joint = loops_.row.data();
            for (size_t c = 0; c < length; ++c) joint[c] = S::mul(constant, shares[cell + c]);
            for (size_t i = 0; i < loops_.row_inputs; ++i) {
                const double* input = weights + at(i) + done;
                for (size_t c = 0; c < length; ++c) joint[c] = S::mul(joint[c], input[c]);
            }
            for (size_t i = 0; i < loops_.row_inputs; ++i) {
                double* __restrict share = shares + at(i) + done;
                for (size_t c = 0; c < length; ++c) share[c] = S::add(share[c], joint[c]);
            }
            const double sum = total<S>(length, [&](size_t c) { return joint[c]; });
            for (size_t i = loops_.row_inputs; i < loops_.inputs.size(); ++i)
                shares[at(i)] = S::add(shares[at(i)], sum);
        });
    }

    static constexpr size_t kBlock = 512;  // cells of a row at a time: 4 KB, for the L1 cache

    const Graph& graph_;
    const Plan& plan_;
    const Budget& budget_;
    std::vector<std::vector<int>> buckets_;  // the tables that each step consumes
    std::vector<Table> tables_;              // the factors, then a message for each step
    std::unique_ptr<double[]> weights_;
    size_t weight_count_ = 0;
    Loops loops_;
    double log_total_ = 0;
    bool underflowed_ = false;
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

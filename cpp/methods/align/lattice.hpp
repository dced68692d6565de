// An alignment problem over sparse domains, as a factor graph for the engine.
#pragma once

#include "engine/walks.hpp"
#include "methods/align/model.hpp"

namespace knotalign {

// Variable k is query position k. Edge k joins k to k + 1 and carries the emission of k + 1; the
// edges after those are the pairs.
class Lattice {
public:
    // `pairs` lists the pairs that get an edge.
    Lattice(const Problem& problem, Domains values, std::vector<int> pairs)
        : p(problem), domains(std::move(values)), pairs_(std::move(pairs)) {
        for (const auto& domain : domains) graph.sizes.push_back(int(domain.size()));
        for (int k = 0; k <= p.m; ++k) graph.edges.push_back({k, k + 1});
        for (int pair : pairs_)
            graph.edges.push_back({p.model.pairs[pair].left, p.model.pairs[pair].right});
    }
    Lattice(const Problem& problem, Domains values)
        : Lattice(problem, std::move(values), every_pair(problem.model)) {}

    bool is_backbone(size_t edge) const { return edge <= size_t(p.m); }
    int pair_of(size_t edge) const { return pairs_[edge - p.m - 1]; }

    // Calls visit(cell, value of the first end, value of the second end) over one edge.
    template <class Visit>
    void for_each_cell(size_t edge, Visit visit) const {
        size_t cell = 0;
        for (Value a : domains[graph.edges[edge].a])
            for (Value b : domains[graph.edges[edge].b]) visit(cell++, a, b);
    }

    Factors scores(const std::vector<BySymbol>& emissions) const {
        Factors factors(graph);
        std::vector<int> symbols;
        for (size_t e = 0; e < graph.edges.size(); ++e) {
            const std::vector<Value>& next = domains[graph.edges[e].b];
            const size_t columns = next.size();
            symbols.resize(columns);
            for (size_t y = 0; y < columns; ++y) symbols[y] = p.symbol(next[y]);
            double* row = factors[e];
            if (is_backbone(e)) {
                fill_step(int(e), emissions[e + 1], symbols, row);
                continue;
            }
            for (Value a : domains[graph.edges[e].a]) {
                const BySymbol& given = p.model.pairs[pair_of(e)].scores[p.symbol(a)];
                for (int symbol : symbols) *row++ = given[symbol];
            }
        }
        return factors;
    }

    // The marginal of each value of position k >= 1, from those of the edges.
    template <class S>
    std::vector<double> marginal(const Factors& marginals, int k) const {
        std::vector<double> sums(domains[k].size(), S::zero);
        const double* cell = marginals[k - 1];
        for (size_t x = 0; x < domains[k - 1].size(); ++x)
            for (double& sum : sums) sum = S::add(sum, *cell++);
        return sums;
    }

    // Calls visit(k, value, posterior) in order, from the posteriors of the edges.
    template <class Visit>
    void for_each_posterior(const Factors& posteriors, Visit visit) const {
        for (int k = 1; k <= p.m; ++k) {
            const std::vector<double> sums = marginal<Scaled>(posteriors, k);
            for (size_t x = 0; x < sums.size(); ++x) visit(k, domains[k][x], sums[x]);
        }
    }

    Path path(Assignment values) const {
        for (size_t k = 0; k < values.size(); ++k) values[k] = domains[k][values[k]];
        return values;
    }

    const Problem& p;
    const Domains domains;
    Graph graph;
    Plan plan;

private:
    // No value is followed by a smaller one, and a deletion only by itself or the next match.
    void fill_step(int k, const BySymbol& emission, const std::vector<int>& symbols,
                   double* row) const {
        const std::vector<Value>& next = domains[k + 1];
        const size_t columns = next.size(), inner = columns - (columns && next.back() == p.after);
        const Step step = p.model.steps[k];
        const double resume[2] = {step.insert_delete, step.insert_match};
        std::fill_n(row, graph.cells(k), kImpossible);
        size_t first = 0;
        for (Value a : domains[k]) {
            auto fill = [&](size_t y) {
                row[y] = p.transition(k, a, next[y]) + emission[symbols[y]];
            };
            while (first < columns && next[first] < a) ++first;
            size_t y = first;
            for (; y < inner && (a == kBefore || next[y] <= a + 2); ++y) fill(y);
            for (; y < inner && a % 2; ++y)  // the commonest case of Problem::transition
                row[y] = step.insertion((next[y] - a - 1) >> 1) + resume[next[y] & 1] +
                         emission[symbols[y]];
            if (inner < columns) fill(inner);
            row += columns;
        }
    }

    static std::vector<int> every_pair(const Model& model) {
        std::vector<int> pairs(model.pairs.size());
        for (size_t i = 0; i < pairs.size(); ++i) pairs[i] = int(i);
        return pairs;
    }

    const std::vector<int> pairs_;
};

// The alignment of maximum expected accuracy (Wang 2017, equation 3.22). A match gains its
// posterior, and a pair matched at both ends 2 gamma times their joint posterior. Those pairs may
// cross, so this takes elimination, and the chains of decode/matches.hpp cannot do it.
Path most_accurate(const Lattice& lattice, Factors posteriors, double gamma, const Budget& budget);

}  // namespace knotalign

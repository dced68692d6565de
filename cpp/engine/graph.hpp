// A factor graph of pairwise tables, and the order in which to eliminate its variables.
#pragma once

#include <cstddef>
#include <vector>

#include "engine/buckets.hpp"

namespace knotalign {

struct Edge {
    int a, b;
};

// Variable v takes the values 0 ... sizes[v] - 1. A variable with one value cuts the graph.
struct Graph {
    std::vector<int> sizes;
    std::vector<Edge> edges;

    size_t cells(size_t edge) const { return size_t(sizes[edges[edge].a]) * sizes[edges[edge].b]; }
};

// A number for each pair of values on each edge: factors[e][x_a * sizes[b] + x_b].
class Factors {
public:
    explicit Factors(const Graph& graph) : starts_(graph.edges.size() + 1) {
        for (size_t e = 0; e < graph.edges.size(); ++e)
            starts_[e + 1] = starts_[e] + graph.cells(e);
        cells_.resize(starts_.back());
    }
    double* operator[](size_t edge) { return cells_.data() + starts_[edge]; }
    const double* operator[](size_t edge) const { return cells_.data() + starts_[edge]; }

private:
    std::vector<size_t> starts_;
    std::vector<double> cells_;
};

constexpr size_t padded(size_t cells) {
    return (cells + kCellsPerVector - 1) / kCellsPerVector * kCellsPerVector;
}

// Eliminating order[i] leaves a table over the variables from scope(i) up to scope(i + 1). Only
// variables with a choice are listed.
struct Plan {
    std::vector<int> order;
    std::vector<int> scopes;
    std::vector<size_t> scope_starts{0};
    double factor_cells = 0, message_cells = 0;  // with their padding
    double work = 0;                             // products formed by one pass

    const int* scope(size_t step) const { return scopes.data() + scope_starts[step]; }

    // Peak memory of one pass, or of two when marginals are wanted. Factors are held as scores,
    // as weights and as marginals.
    double bytes(int passes) const {
        return sizeof(double) * (passes * (message_cells + 2 * factor_cells));
    }
};

// Follows the given order of all variables.
Plan plan_in_order(const Graph& graph, const std::vector<int>& order);

// Greedy orders weighted by domain size, tried for as long as a better one could repay the search.
Plan plan_by_weight(const Graph& graph, double work_limit);

}  // namespace knotalign

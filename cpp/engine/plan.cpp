#include <algorithm>
#include <cmath>
#include <queue>
#include <random>

#include "engine/graph.hpp"

namespace knotalign {
namespace {

// No machine holds such a table, so planning stops there.
constexpr double kHopelessWork = 1e21;

// The graph as it changes while variables are eliminated.
class FillGraph {
public:
    explicit FillGraph(const Graph& graph) : sizes_(graph.sizes), neighbours_(sizes_.size()) {
        for (auto& list : neighbours_) list.reserve(6);
        for (size_t e = 0; e < graph.edges.size(); ++e) {
            const auto [a, b] = graph.edges[e];
            if (sizes_[a] > 1 && sizes_[b] > 1) join(a, b);
            plan.factor_cells += double(graph.cells(e));
        }
        plan.work = plan.factor_cells;
    }

    const std::vector<int>& neighbours(int v) const { return neighbours_[v]; }

    double table_cells(int v) const {
        double cells = 1;
        for (int u : neighbours_[v]) cells *= sizes_[u];
        return cells;
    }

    // The edges that eliminating v would add, each weighted by its two domains.
    double weighted_fill(int v) const {
        double fill = 0;
        for (int a : neighbours_[v])
            for (int b : neighbours_[v])
                if (a < b && !joined(a, b)) fill += double(sizes_[a]) * sizes_[b];
        return fill;
    }

    void eliminate(int v) {
        const double cells = table_cells(v);
        plan.message_cells += cells;
        plan.work += cells * sizes_[v];
        std::vector<int> scope = std::move(neighbours_[v]);
        for (int a : scope) {
            auto& list = neighbours_[a];
            list.erase(std::find(list.begin(), list.end(), v));
            for (int b : scope)
                if (a < b) join(a, b);
        }
        plan.order.push_back(v);
        plan.scopes.push_back(std::move(scope));
    }

    Plan plan;

private:
    bool joined(int a, int b) const {
        return std::find(neighbours_[a].begin(), neighbours_[a].end(), b) != neighbours_[a].end();
    }
    void join(int a, int b) {
        if (joined(a, b)) return;
        neighbours_[a].push_back(b);
        neighbours_[b].push_back(a);
    }

    const std::vector<int>& sizes_;
    std::vector<std::vector<int>> neighbours_;
};

// Attempt 0 takes the smallest table first and attempt 1 the least weighted fill. Later attempts
// repeat those two with noise.
Plan greedy_plan(const Graph& graph, int attempt, double give_up_at) {
    FillGraph rest(graph);
    const bool by_fill = attempt % 2;
    std::minstd_rand noise(attempt + 1);
    std::vector<double> costs(graph.sizes.size(), -1);
    using Entry = std::pair<double, int>;
    std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue;
    auto rate = [&](int v) {
        double cost = by_fill ? rest.weighted_fill(v) / graph.sizes[v] : rest.table_cells(v);
        if (attempt > 1) cost *= 1 + double(noise()) / noise.max();
        if (cost != costs[v]) queue.emplace(costs[v] = cost, v);
    };
    for (size_t v = 0; v < costs.size(); ++v)
        if (graph.sizes[v] > 1) rate(int(v));
    while (!queue.empty() && rest.plan.work < give_up_at) {
        const auto [cost, v] = queue.top();
        queue.pop();
        if (cost != costs[v]) continue;
        costs[v] = -1;
        rest.eliminate(v);
        for (int u : rest.plan.scopes.back()) rate(u);
    }
    return std::move(rest.plan);
}

}  // namespace

Plan plan_in_order(const Graph& graph, const std::vector<int>& order) {
    FillGraph rest(graph);
    for (int v : order)
        if (graph.sizes[v] > 1 && rest.plan.work < kHopelessWork) rest.eliminate(v);
    return std::move(rest.plan);
}

Plan plan_by_weight(const Graph& graph, double work_limit) {
    Plan best = greedy_plan(graph, 0, kHopelessWork);
    // One attempt takes about as long as this many products. That and the limits on attempts
    // below were set by hand; they bound the time of planning.
    const double attempt_work = 1500.0 * double(graph.sizes.size());
    for (int attempt = 1; attempt < 200; ++attempt) {
        if (attempt * attempt_work > std::min(best.work, work_limit)) break;
        if (attempt > 3 && best.work > 30 * work_limit) break;
        Plan plan = greedy_plan(graph, attempt, std::min(best.work, kHopelessWork));
        if (plan.work < std::min(best.work, kHopelessWork)) best = std::move(plan);
    }
    return best;
}

}  // namespace knotalign

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <random>

#include "engine/graph.hpp"

namespace knotalign {
namespace {

// No machine holds such a table, so planning stops there.
constexpr double kHopelessWork = 1e21;

// The graph as it changes while variables are eliminated. All lists of neighbours share one pool.
class FillGraph {
public:
    struct Neighbours {
        const int *first, *last;
        const int* begin() const { return first; }
        const int* end() const { return last; }
    };

    explicit FillGraph(const Graph& graph)
        : sizes_(graph.sizes.data()), lists_(graph.sizes.size()), pool_(kRoom * lists_.size()) {
        for (size_t v = 0; v < lists_.size(); ++v) lists_[v] = {kRoom * v, 0, kRoom};
        plan.order.reserve(lists_.size());
        plan.scope_starts.reserve(lists_.size() + 1);
        plan.scopes.reserve(4 * lists_.size());
        for (size_t e = 0; e < graph.edges.size(); ++e) {
            const auto [a, b] = graph.edges[e];
            if (sizes_[a] > 1 && sizes_[b] > 1) link(a, b), link(b, a);
            plan.work += double(graph.cells(e));
        }
    }

    Neighbours neighbours(int v) const {
        const int* first = pool_.data() + lists_[v].start;
        return {first, first + lists_[v].count};
    }

    double table_cells(int v) const {
        double cells = 1;
        for (int u : neighbours(v)) cells *= sizes_[u];
        return cells;
    }

    // The edges that eliminating v would add, each weighted by its two domains.
    double weighted_fill(int v) const {
        const auto [first, last] = neighbours(v);
        double fill = 0;
        for (const int* a = first; a != last; ++a)
            for (const int* b = first; b != a; ++b)
                fill += double(sizes_[*a] * !joined(*a, *b)) * sizes_[*b];
        return fill;
    }

    // Returns the neighbours that it had.
    Neighbours eliminate(int v) {
        plan.work += table_cells(v) * sizes_[v];
        for (int u : neighbours(v)) plan.scopes.push_back(u);
        plan.scope_starts.push_back(plan.scopes.size());
        plan.order.push_back(v);
        const Neighbours scope{plan.scope(plan.order.size() - 1), plan.scope(plan.order.size())};
        for (int a : scope) {
            int* list = pool_.data() + lists_[a].start;
            const int count = --lists_[a].count, moved = list[count];
            for (int i = 0; i < count; ++i) list[i] = list[i] == v ? moved : list[i];
            for (int b : scope)
                if (a != b) link(a, b);
        }
        return scope;
    }

    Plan plan;

private:
    static constexpr int kRoom = 8;  // a longer list moves to the end of the pool
    struct List {
        size_t start;
        int count, room;
    };

    bool joined(int a, int b) const {
        bool found = false;
        for (int u : neighbours(a)) found |= u == b;
        return found;
    }

    void link(int a, int b) {
        List& list = lists_[a];
        if (list.count == list.room) {
            const size_t start = pool_.size();
            pool_.resize(start + (list.room *= 2));
            std::copy_n(pool_.begin() + list.start, list.count, pool_.begin() + start);
            list.start = start;
        }
        pool_[list.start + list.count] = b;
        list.count += !joined(a, b);
    }

    const int* sizes_;
    std::vector<List> lists_;
    std::vector<int> pool_;
};

// The variable of least cost, by a tournament. The bits of positive floats sort as they do.
class Cheapest {
public:
    explicit Cheapest(size_t count) : count_(count), keys_(2 * count + 2, kOut) {}
    bool empty() const { return keys_[1] == kOut; }
    void set(int v, float cost) {
        uint32_t bits;
        std::memcpy(&bits, &cost, sizeof bits);
        replay(v, uint64_t(bits) << 32 | uint32_t(v));
    }
    int pop() {
        const int v = int(uint32_t(keys_[1]));
        replay(v, kOut);
        return v;
    }

private:
    static constexpr uint64_t kOut = UINT64_MAX;
    void replay(int v, uint64_t key) {
        size_t node = count_ + v;
        for (; node > 1; node /= 2) keys_[node] = key, key = std::min(key, keys_[node ^ 1]);
        keys_[1] = key;
    }
    const size_t count_;
    std::vector<uint64_t> keys_;
};

// Attempt 0 takes the smallest table first and attempt 1 the least weighted fill. Later attempts
// repeat those two with noise.
Plan greedy_plan(const Graph& graph, int attempt, double give_up_at) {
    FillGraph rest(graph);
    const bool by_fill = attempt % 2;
    std::minstd_rand noise(attempt + 1);
    Cheapest queue(graph.sizes.size());
    auto rate = [&](int v) {
        double cost = by_fill ? rest.weighted_fill(v) / graph.sizes[v] : rest.table_cells(v);
        if (attempt > 1) cost *= 1 + double(noise()) * (1.0 / noise.max());
        queue.set(v, float(std::min(cost, kHopelessWork)));
    };
    for (size_t v = 0; v < graph.sizes.size(); ++v)
        if (graph.sizes[v] > 1) rate(int(v));
    while (!queue.empty() && rest.plan.work < give_up_at)
        for (int u : rest.eliminate(queue.pop())) rate(u);
    return std::move(rest.plan);
}

// Counts the cells of the tables, each with its last variable padded.
Plan sized(Plan plan, const Graph& graph) {
    std::vector<size_t> step_of(graph.sizes.size());
    for (size_t step = 0; step < plan.order.size(); ++step) step_of[plan.order[step]] = step + 1;
    auto cells = [&](const int* variable, const int* end) {
        if (variable == end) return double(padded(1));
        double product = 1;
        int last = *variable;
        for (; variable != end; ++variable) {
            product *= graph.sizes[*variable];
            last = step_of[*variable] > step_of[last] ? *variable : last;
        }
        return product / graph.sizes[last] * double(padded(graph.sizes[last]));
    };
    for (const auto [a, b] : graph.edges) {
        const int ends[] = {a, b};
        plan.factor_cells += cells(ends, ends + 2);
    }
    for (size_t step = 0; step < plan.order.size(); ++step)
        plan.message_cells += cells(plan.scope(step), plan.scope(step + 1));
    return plan;
}

}  // namespace

Plan plan_in_order(const Graph& graph, const std::vector<int>& order) {
    FillGraph rest(graph);
    for (int v : order)
        if (graph.sizes[v] > 1 && rest.plan.work < kHopelessWork) rest.eliminate(v);
    return sized(std::move(rest.plan), graph);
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
    return sized(std::move(best), graph);
}

}  // namespace knotalign

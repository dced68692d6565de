#include "methods/compare/states.hpp"

#include "engine/walks.hpp"

namespace knotalign::compare {

std::optional<Solution> solve(const Candidates& c, const std::vector<Cell>& gaps, int n,
                              std::optional<double> temperature, double work_limit,
                              Budget& budget) {
    struct State {
        int used, candidate;  // the columns up to the latest match; -1 for a gap
    };
    // Variable i + 1 is position i. Edge i leads into it, and the edges after n are the arcs.
    std::vector<std::vector<State>> states(n + 2);
    states[0] = states[n + 1] = {{0, -1}};
    std::vector<int> value(c.count), arc_at(n, -1);
    for (int k = 0; k < c.count; ++k) {
        value[k] = int(states[c.cells[k].i + 1].size());
        states[c.cells[k].i + 1].push_back({c.cells[k].j + 1, k});
    }
    for (auto [i, j] : gaps) states[i + 1].push_back({j, -1});
    Solution out{kImpossible, 0, std::vector<double>(c.count)};
    Graph graph;
    for (const auto& domain : states) {
        if (domain.empty()) return out;
        graph.sizes.push_back(int(domain.size()));
    }
    for (int i = 0; i <= n; ++i) graph.edges.push_back({i, i + 1});
    for (int l = 0; l < c.link_count; ++l) {
        const int i = c.cells[c.links[l].left].i;
        if (arc_at[i] >= 0) continue;
        arc_at[i] = int(graph.edges.size());
        graph.edges.push_back({i + 1, c.cells[c.links[l].right].i + 1});
    }
    const Plan plan = plan_by_weight(graph, work_limit);
    const double bytes = plan.bytes(temperature ? 2 : 1);
    if (plan.work > work_limit || bytes > budget.limit()) return std::nullopt;
    out.work = plan.work;
    const Reservation reservation(budget, bytes);

    Factors scores(graph);
    for (int i = 0; i <= n; ++i) {
        double* cell = scores[i];
        for (State a : states[i])
            for (State b : states[i + 1]) {
                if (i == n) *cell++ = c.after[a.used];
                else if (b.candidate < 0) *cell++ = a.used == b.used ? 0 : kImpossible;
                else if (b.used <= a.used) *cell++ = kImpossible;
                else *cell++ = c.gains[b.candidate] + (a.used ? 0 : c.before[b.used - 1]);
            }
    }
    for (int l = 0; l < c.link_count; ++l) {
        const auto [a, b] = c.links[l];
        const size_t width = graph.sizes[c.cells[b].i + 1];
        scores[arc_at[c.cells[a].i]][value[a] * width + value[b]] += c.link_gains[l];
    }

    if (temperature) {
        with_sums(graph, plan, scores, 1 / *temperature, budget, [&](auto& sums) {
            out.total = sums.log_total();
            const Factors shares = probabilities(sums);
            for (int k = 0; k < c.count; ++k) {
                const int i = c.cells[k].i;
                for (size_t x = 0; x < states[i].size(); ++x)
                    out.weights[k] += shares[i][x * states[i + 1].size() + value[k]];
            }
        });
        return out;
    }
    const Elimination<MaxPlus> best(graph, plan, scores, 1, budget);
    out.total = best.log_total();
    for (const Assignment& values : ranked(best, 1, 0, budget))
        for (int k = 0; k < c.count; ++k) out.weights[k] = values[c.cells[k].i + 1] == value[k];
    return out;
}

}  // namespace knotalign::compare

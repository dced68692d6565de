#include "methods/search/stem_graph/placement.hpp"

#include <tuple>

#include "engine/walks.hpp"

namespace knotalign::stems {
namespace {

struct Arm {
    int stem, side;
};

// The positions between two arms. Beyond the outermost arms, `stem` is the ground: a variable with
// one value, which comes after the stems.
struct Loop {
    Arm before, after;
    int first, last;
};

std::vector<Loop> loops_of(const Family& family) {
    const int ground = int(family.stems.size());
    std::vector<Arm> arms;
    for (int s = 0; s < ground; ++s) arms.push_back({s, 0}), arms.push_back({s, 1});
    auto first = [&](Arm arm) { return family.stems[arm.stem].first[arm.side]; };
    std::sort(arms.begin(), arms.end(), [&](Arm a, Arm b) { return first(a) < first(b); });
    std::vector<Loop> loops{{{ground, 0}, {ground, 0}, 0, family.chain.length()}};
    for (Arm arm : arms) {
        loops.back().after = arm, loops.back().last = first(arm);
        loops.push_back(
            {arm, {ground, 0}, family.stems[arm.stem].last[arm.side], family.chain.length()});
    }
    return loops;
}

// A factor graph that is still being put together.
struct Network {
    Graph graph;
    std::vector<std::vector<float>> tables;

    template <class Score>
    void join(int a, int b, Score score) {
        graph.edges.push_back({a, b});
        auto& table = tables.emplace_back();
        table.reserve(graph.cells(graph.edges.size() - 1));
        for (int x = 0; x < graph.sizes[a]; ++x)
            for (int y = 0; y < graph.sizes[b]; ++y) table.push_back(score(x, y));
    }

    std::pair<double, Assignment> solve(Budget& budget) const {
        const Plan plan = plan_by_weight(graph, budget.limit());
        const Reservation memory(budget, plan.bytes(1));
        Factors factors(graph);
        for (size_t e = 0; e < tables.size(); ++e)
            std::copy(tables[e].begin(), tables[e].end(), factors[e]);
        const Elimination<MaxPlus> best(graph, plan, factors, 1, budget);
        const auto found = ranked(best, 1, 0, budget);
        return {best.log_total(), found.empty() ? Assignment() : found[0]};
    }
};

Network network_of(const Family& family, const Codes& codes, const Domains& domains,
                   const std::vector<Loop>& loops, const Path& guide, const Budget& budget) {
    const int ground = int(domains.size());
    Network network;
    for (const auto& domain : domains) network.graph.sizes.push_back(int(domain.size()));
    network.graph.sizes.push_back(1);
    for (int s = 0; s < ground; ++s)
        network.join(s, ground, [&](int x, int) { return domains[s][x].score; });
    for (const Loop& loop : loops) {
        const int a = loop.before.stem, b = loop.after.stem;
        std::vector<Border> from, to;
        if (a != ground)
            for (const Candidate& c : domains[a]) from.push_back(c.end[loop.before.side]);
        if (b != ground)
            for (const Candidate& c : domains[b]) to.push_back(c.start[loop.after.side]);
        if (a == ground) {
            network.join(a, b, [&](int, int y) { return guide.into(loop.last, to[y]); });
            continue;
        }
        const auto scores =
            loop_scores(family.chain, codes, loop.first, loop.last, from, to, budget);
        const size_t columns = network.graph.sizes[b];
        network.join(a, a == b ? ground : b,
                     [&](int x, int y) { return scores[x * columns + (a == b ? x : y)]; });
    }
    return network;
}

// Adds a chain of counters. That of stem s holds twice the number of NULL stems among 0 ... s, plus
// one if s is NULL itself.
void limit_null_stems(Network& network, const Domains& domains, int most) {
    auto allow = [](bool allowed) { return allowed ? 0 : kNever; };
    for (int s = 0; s < int(domains.size()); ++s) {
        const int counter = int(network.graph.sizes.size());
        network.graph.sizes.push_back(2 * std::min(most, s + 1) + 2);
        network.join(s, counter, [&](int x, int z) { return allow(domains[s][x].null == z % 2); });
        network.join(counter - 1, counter,  // the ground comes before the first counter
                     [&](int y, int z) { return allow(z / 2 == y / 2 + z % 2); });
    }
}

void record(const Path& path, std::vector<int32_t>& matches) {
    std::vector<Border> states(matches.size());
    path.trace(states);
    for (size_t k = 0; k < matches.size(); ++k)
        if (states[k].matched) matches[k] = states[k].at;
}

}  // namespace

Placement place(const Family& family, const Codes& codes, Budget& budget) {
    const Chain& chain = family.chain;
    const int count = int(family.stems.size());
    const double most_values = family.candidates + 4.0;
    // The paths, as much again for the rows beyond each arm, the candidates, and the loop tables.
    const double bytes = 2 * Path::bytes(chain, codes) +
                         most_values * (200.0 * chain.length() + 8.0 * count * most_values);
    const std::vector<Loop> loops = loops_of(family);
    Placement result{kImpossible, std::vector<int32_t>(chain.length(), -1), {}};
    Domains& domains = result.domains;
    Network network;
    {
        const Reservation memory(budget, bytes);
        const Path guide(chain, codes, 0, chain.length(), {}, {}, budget);
        if (guide.score == kNever) return result;
        if (!count) {
            record(guide, result.matches);
            result.score = guide.score;
            return result;
        }
        domains = find_candidates(family, codes, guide, budget);
        for (const auto& domain : domains)
            if (domain.empty()) return result;
        network = network_of(family, codes, domains, loops, guide, budget);
    }
    Assignment values;
    std::tie(result.score, values) = network.solve(budget);
    int nulls = 0;
    for (int s = 0; s < count && !values.empty(); ++s) nulls += domains[s][values[s]].null;
    if (nulls > family.max_null_stems) {
        limit_null_stems(network, domains, family.max_null_stems);
        std::tie(result.score, values) = network.solve(budget);
    }
    if (values.empty()) return result;
    const Reservation memory(budget, bytes);
    for (const auto& [before, after, first, last] : loops) {
        Border from{}, to{};
        if (before.stem < count) from = domains[before.stem][values[before.stem]].end[before.side];
        if (after.stem < count) {
            const Candidate& c = domains[after.stem][values[after.stem]];
            to = c.start[after.side];
            std::copy(c.matches[after.side].begin(), c.matches[after.side].end(),
                      result.matches.begin() + last);
        }
        record(Path(chain, codes, first, last, from, to, budget), result.matches);
    }
    return result;
}

}  // namespace knotalign::stems

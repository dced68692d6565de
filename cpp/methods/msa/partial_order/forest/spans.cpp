#include "methods/msa/partial_order/forest/spans.hpp"

#include <numeric>
#include <stdexcept>

namespace knotalign::forest {
namespace {

constexpr int wanted = 1;

bool joined(const Forest& forest, int x, int y) {
    return std::count(forest.next[x].begin(), forest.next[x].end(), y);
}

}  // namespace

Spans::Spans(const Forest& f, bool local, const Budget& budget)
    : forest(f),
      starts_(after(f.n) + 1),
      anywhere_(before(f.n + 2)),
      index_(size_t(starts_) * (anywhere_ + 1), -1),
      pairs_after_(f.n + 1),
      prefixes_(starts_) {
    std::vector<std::vector<int>> opened(f.n + 2);
    for (int pair = 0; pair < int(f.pairs.size()); ++pair)
        opened[f.pairs[pair].left].push_back(pair);
    for (int x = 0; x <= f.n; ++x)
        for (int node : f.next[x])
            pairs_after_[x].insert(pairs_after_[x].end(), opened[node].begin(), opened[node].end());
    mark(local, budget);
    number();
    if (!local) roots.push_back(at(after(0), before(f.n + 1)));
    for (int x = 0; local && x <= f.n; ++x) roots.push_back(at(after(x), anywhere_));
}

void Spans::mark(bool local, const Budget& budget) {
    const int n = forest.n;
    // leads[x][y]: a run of siblings, perhaps empty, starts after x and ends with y
    std::vector<std::vector<uint8_t>> leads(n + 1, std::vector<uint8_t>(n + 1));
    for (int x = n; x >= 0; --x) {
        budget.check();
        leads[x][x] = 1;
        const auto step = [&](int to) {
            for (int y = to; y <= n; ++y) leads[x][y] |= leads[to][y];
        };
        for (int node : forest.next[x])
            if (forest.single[node]) step(node);
        for (int pair : pairs_after_[x]) step(forest.pairs[pair].right);
    }
    const auto mark_runs = [&](int start, const std::vector<int>& loop) {
        for (int y : loop)
            if (leads[start / 2][y]) at(start, through(y)) = start == after(y) ? 0 : wanted;
    };

    std::vector<std::vector<int>> partners(n + 2);
    for (const auto& pair : forest.pairs) partners[pair.right].push_back(pair.left);
    if (!local) partners[n + 1].push_back(0);
    for (int v = 1; v <= n + 1; ++v) {
        if (partners[v].empty()) continue;
        budget.check();
        std::vector<int> previous, loop;
        for (int x = 0; x < v; ++x)
            if (joined(forest, x, v)) previous.push_back(x);
        for (int x = 0; x < v; ++x)
            if (std::any_of(partners[v].begin(), partners[v].end(),
                            [&](int u) { return leads[u][x]; }) &&
                std::any_of(previous.begin(), previous.end(), [&](int y) { return leads[x][y]; }))
                loop.push_back(x);
        for (int x : loop) {
            at(after(x), before(v)) = wanted;
            if (v <= n) at(after(x), closing(v)) = wanted;
            mark_runs(after(x), loop);
        }
        for (int u : partners[v]) {
            if (at(after(u), before(v)) < 0) throw std::invalid_argument("a pair lies on no path");
            if (!u) continue;
            at(opening(u), closing(v)) = wanted;
            mark_runs(opening(u), loop);
        }
    }
    if (!local) return;
    std::vector<int> all(n + 1);
    std::iota(all.begin(), all.end(), 0);
    for (int x : all) {
        at(after(x), anywhere_) = wanted;
        mark_runs(after(x), all);
    }
}

void Spans::number() {
    size_t count = 1;
    suffixes = 1;
    for (int end = 0; end <= anywhere_; ++end) {
        const auto found = std::count(&at(0, end), &at(0, end) + starts_, wanted);
        count += found;
        if (end != through(end / 3)) suffixes += int(found);
    }
    spans.assign(count, {opening(0), before(0), true});
    bottom_up.reserve(count);
    bottom_up.push_back(0);
    int next_suffix = 1, next_other = suffixes;
    for (int start = starts_ - 1; start >= 0; --start) {
        for (int end = 0; end <= anywhere_; ++end) {
            if (at(start, end) != wanted) continue;
            const int x = start / 2, y = end / 3;
            const int span = at(start, end) = end == through(y) ? next_other++ : next_suffix++;
            spans[span] = {start, end,
                           end == anywhere_ || (end == before(y) && joined(forest, x, y))};
            bottom_up.push_back(span);
            if (end == through(y)) prefixes_[start].push_back({y, span});
        }
    }
}

}  // namespace knotalign::forest

// String-RNAPOAs, and the cells that an alignment of two may visit.
#pragma once

#include <algorithm>
#include <limits>
#include <vector>

namespace knotalign::poa {

constexpr float kNever = -std::numeric_limits<float>::infinity();

struct Pair {
    int left, right;
    float gain;  // its share of the score of a pair match
};

// Nodes 1 to end - 1 hold bases, in topological order. Every path runs from 0 to end.
struct Graph {
    explicit Graph(int bases)
        : end(bases + 1), before(end + 1), opening(end + 1), closing(end + 1), last_next(end + 1) {
        last_next[end] = end + 1;
    }
    void add_edge(int from, int to) {
        before[to].push_back(from);
        last_next[from] = std::max(last_next[from], to);
    }
    void add_pair(Pair pair) {
        opening[pair.left].push_back(int(pairs.size()));
        closing[pair.right].push_back(int(pairs.size()));
        pairs.push_back(pair);
    }
    int end;
    std::vector<std::vector<int>> before, opening, closing;
    std::vector<int> last_next;
    std::vector<Pair> pairs;
};

struct Range {
    int first, last;
    int size() const { return std::max(last - first + 1, 0); }
    bool has(int x) const { return first <= x && x <= last; }
};

// Cell (x, y) means that x and y are the last nodes used. Take the narrowest staircase around the
// allowed matches. A path rests at a node until its next one, so a cell is in the band if the
// staircase passes anywhere between it and those next nodes. Any two paths then fit in the band.
struct Band {
    template <class Allowed>
    Band(const Graph& a, const Graph& b, Allowed allowed)
        : rows(a.end + 1, {b.end, 0}), columns(b.end + 1, {a.end, 0}), earliest(b.end + 1) {
        std::vector<int> low(a.end + 1, b.end), high(a.end + 1, 0);
        const auto include = [&](int x, int y) {
            low[x] = std::min(low[x], y), high[x] = std::max(high[x], y);
        };
        for (int x = 1; x < a.end; ++x)
            for (int y = 1; y < b.end; ++y)
                if (allowed(x, y)) include(x - 1, y - 1), include(x, y);
        include(0, 0);
        include(a.end - 1, b.end - 1);
        high[a.end] = b.end;
        for (int x = a.end; x-- > 0;) low[x] = std::min(low[x], low[x + 1]);
        for (int x = 1; x <= a.end; ++x) high[x] = std::max(high[x], high[x - 1]);
        for (int x = a.end; x > 0; --x) {  // join the rows
            high[x - 1] = std::max(high[x - 1], std::min(low[x], b.end - 1));
            low[x] = std::min(low[x], high[x - 1]);
        }
        for (int y = 0, from = 0; y <= b.end; ++y) {
            while (from < y && b.last_next[from] < y) ++from;
            earliest[y] = from;
        }
        for (int x = 0; x <= a.end; ++x) {
            rows[x] = {earliest[std::min(low[x] + 1, b.end)],
                       high[std::max(a.last_next[x] - 1, x)]};
            for (int y = rows[x].first; y <= rows[x].last; ++y)
                columns[y] = {std::min(columns[y].first, x), x};
        }
    }
    std::vector<Range> rows, columns;
    std::vector<int> earliest;  // the first node with an edge to this one or beyond
};

}  // namespace knotalign::poa

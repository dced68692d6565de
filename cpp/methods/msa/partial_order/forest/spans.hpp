// The runs of siblings in a forest-RNAPOA, numbered so that a table can be indexed by them.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "engine/budget.hpp"

namespace knotalign::forest {

// Nodes are 1..n in topological order; 0 is the source and n + 1 the sink.
struct Forest {
    struct Pair {
        int left, right;
        float indel, bond;  // for losing the pair with its bases, and the bond alone
    };
    int n = 0;
    std::vector<std::vector<int>> next;  // of the source and each node
    std::vector<uint8_t> single;         // whether the node may be unpaired
    std::vector<float> gap;
    std::vector<Pair> pairs;
};

// A span starts after a node, or with a 5' base whose bond is gone. It ends before a 3' base, with
// a sibling, with a 3' base whose bond is gone, or anywhere. Both codes grow from 5' to 3'.
constexpr int opening(int node) { return 2 * node; }
constexpr int after(int node) { return 2 * node + 1; }
constexpr int before(int node) { return 3 * node; }
constexpr int through(int node) { return 3 * node + 1; }
constexpr int closing(int node) { return 3 * node + 2; }

// Span 0 is empty. Suffixes, which run to the end of their loop, come next, and then the others.
// Within each kind a span comes after all its parts.
class Spans {
public:
    struct Span {
        int start, end;
        bool may_be_empty;
    };
    struct Tree {
        int pair, inner, whole, rest;  // `whole` is `inner` with the two bases
    };

    Spans(const Forest& forest, bool local, const Budget& budget);
    // An upper bound on what the constructor takes.
    static double bytes(int n) { return 80.0 * (n + 2) * (n + 2); }

    const Forest& forest;
    std::vector<Span> spans;
    int suffixes = 0;
    std::vector<int> roots;      // where an alignment may start
    std::vector<int> bottom_up;  // both kinds, each span after all its parts

    int size() const { return int(spans.size()); }
    int first_node(int span) const { return (spans[span].start + 1) / 2; }
    int last_node(int span) const {
        const int end = spans[span].end;
        return std::min(forest.n, (end - 1) / 3);
    }

    // visit(node, rest) for each base that the span may begin with
    template <class Visit>
    void bases(int span, Visit visit) const {
        if (!span) return;
        const int start = spans[span].start, end = spans[span].end, x = start / 2;
        if (start == opening(x)) return visit(x, at(after(x), end));
        for (int node : forest.next[x]) {
            if (end == closing(node)) {
                visit(node, 0);
            } else if (forest.single[node]) {
                if (const int rest = at(after(node), end); rest >= 0) visit(node, rest);
            }
        }
    }

    // visit(tree) for each pair that the span may begin with
    template <class Visit>
    void trees(int span, Visit visit) const {
        const int start = spans[span].start, end = spans[span].end, x = start / 2;
        if (start == opening(x)) return;
        for (int pair : pairs_after_[x]) {
            const int u = forest.pairs[pair].left, v = forest.pairs[pair].right;
            if (const int rest = at(after(v), end); rest >= 0)
                visit(Tree{pair, at(after(u), before(v)), at(opening(u), closing(v)), rest});
        }
    }

    // visit(left, right) for each cut after a sibling, but for those that leave the span whole
    template <class Visit>
    void cuts(int span, Visit visit) const {
        if (!span) return;
        const int end = spans[span].end;
        const int* rights = &index_[size_t(end) * starts_];
        for (const Prefix& prefix : prefixes_[spans[span].start]) {
            if (through(prefix.last) >= end) break;
            if (const int right = rights[after(prefix.last)]; right >= 0) visit(prefix.span, right);
        }
    }

private:
    struct Prefix {
        int last, span;
    };
    int& at(int start, int end) { return index_[size_t(end) * starts_ + start]; }
    int at(int start, int end) const { return index_[size_t(end) * starts_ + start]; }
    void mark(bool local, const Budget& budget);
    void number();

    const int starts_, anywhere_;
    std::vector<int> index_;  // -1 where there is no span
    std::vector<std::vector<int>> pairs_after_;
    std::vector<std::vector<Prefix>> prefixes_;
};

}  // namespace knotalign::forest

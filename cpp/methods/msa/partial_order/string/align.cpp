#include "methods/msa/partial_order/string/align.hpp"

#include <stdexcept>

namespace knotalign::poa {
namespace {

// What follows nodes i and k, as far as nodes j and l.
struct Span {
    int i, k, j, l;
};

class Table {
public:
    Table() = default;
    Table(size_t rows, size_t columns) : width_(columns), cells_(rows * columns, kNever) {}
    float* operator[](size_t row) { return cells_.data() + row * width_; }

private:
    size_t width_ = 0;
    std::vector<float> cells_;
};

void raise(float& best, float value) { best = std::max(best, value); }

class Aligner {
public:
    Aligner(const Graph& a, const Graph& b, Scores scores, Budget& budget)
        : a(a),
          b(b),
          s(scores),
          indels(s.pair_indel > kNever),
          budget(budget),
          band(a, b, [this](int x, int y) { return base(x, y) > kNever; }) {}

    double bytes() const {
        double cells = 6.0 * (a.end + 1) * (b.end + 1) + double(a.pairs.size()) * b.pairs.size();
        if (indels) {
            for (auto p : a.pairs)
                cells += 1.0 * band.rows[p.left].size() * band.rows[p.right].size();
            for (auto q : b.pairs)
                cells += 1.0 * band.columns[q.left].size() * band.columns[q.right].size();
        }
        return sizeof(float) * cells;
    }

    Alignment run(bool local) {
        allocate();
        for (int i = a.end - 1; i >= 0; --i)
            for (int k = std::min(band.rows[i].last, b.end - 1); k >= band.rows[i].first; --k)
                fill_pairs(i, k);
        const Span whole{0, 0, a.end, b.end};
        fill(whole, local);
        Alignment found;
        int x = 0, y = 0;
        if (local) {
            for (int u = 0; u < a.end; ++u)
                for (int v = 0; v < b.end; ++v)
                    if (H[u][v] > found.score) found.score = H[u][v], x = u, y = v;
        } else {
            found.score = G[x = a.end][y = b.end];
            step_both(whole, x, y);
        }
        trace(whole, x, y, local, found.steps);
        std::reverse(found.steps.begin(), found.steps.end());
        return found;
    }

private:
    const Graph &a, &b;
    const Scores s;
    const bool indels;
    Budget& budget;
    const Band band;
    // The tables of one span. H is the best score; E and F end in a gap in b and in a. U, V and G
    // are the best H one node back in a, in b and in both. V is transposed.
    Table H, E, F, U, V, G;
    // What is kept of the spans: the score of each pair, with its inside, against a pair or a span.
    Table matched;
    std::vector<Table> deleted, inserted;  // [first end][last end] and [last end][first end]

    float base(int x, int y) const {
        return x < a.end && y < b.end ? s.bases[size_t(x - 1) * (b.end - 1) + y - 1] : kNever;
    }
    Range row(const Span& span, int x) const {
        return {std::max(band.rows[x].first, span.k), std::min(band.rows[x].last, span.l)};
    }
    float& deletion(int p, int k, int l) {
        return deleted[p][k - band.rows[a.pairs[p].left].first]
                      [l - band.rows[a.pairs[p].right].first];
    }
    float& insertion(int q, int i, int j) {
        const auto &left = band.columns[b.pairs[q].left], &right = band.columns[b.pairs[q].right];
        return inserted[q][j - right.first][i - left.first];
    }
    // The nodes of a after which pair q of b may open, if it closes after x.
    Range splits(const Span& span, int q, int x) const {
        const Range rows = band.columns[b.pairs[q].left];
        return {std::max(rows.first, span.i), std::min(rows.last, x)};
    }

    void allocate() {
        for (Table* table : {&H, &E, &F, &U, &G}) *table = Table(a.end + 1, b.end + 1);
        V = Table(b.end + 1, a.end + 1);
        matched = Table(a.pairs.size(), b.pairs.size());
        if (!indels) return;
        for (auto p : a.pairs)
            deleted.emplace_back(band.rows[p.left].size(), band.rows[p.right].size());
        for (auto q : b.pairs)
            inserted.emplace_back(band.columns[q.right].size(), band.columns[q.left].size());
    }

    // One table serves every pair that opens at i or at k.
    void fill_pairs(int i, int k) {
        Span span{i, k, i, k};
        const auto cover = [&](int j, int l) {
            span.j = std::max(span.j, j), span.l = std::max(span.l, l);
        };
        const auto each_match = [&](auto visit) {
            if (!i || !k || base(i, k) == kNever) return;
            for (int p : a.opening[i])
                for (int q : b.opening[k])
                    if (int j = a.pairs[p].right, l = b.pairs[q].right; base(j, l) > kNever)
                        visit(p, q, j, l);
        };
        each_match([&](int, int, int j, int l) { cover(j, l); });
        if (indels) {
            for (int p : a.opening[i]) cover(a.pairs[p].right, band.rows[a.pairs[p].right].last);
            for (int q : b.opening[k]) cover(band.columns[b.pairs[q].right].last, b.pairs[q].right);
        }
        if (span.j == i && span.l == k) return;
        fill(span, false);
        each_match([&](int p, int q, int j, int l) {
            matched[p][q] = G[j][l] + base(i, k) + base(j, l) + a.pairs[p].gain + b.pairs[q].gain;
        });
        if (!indels) return;
        for (int p : a.opening[i]) {
            const int j = a.pairs[p].right;
            const Range ends = row(span, j);
            for (int l = ends.first; l <= ends.last; ++l)
                deletion(p, k, l) = U[j][l] + s.pair_indel;
        }
        for (int q : b.opening[k]) {
            const int l = b.pairs[q].right;
            for (int j = std::max(band.columns[l].first, i); j <= band.columns[l].last; ++j)
                insertion(q, i, j) = V[l][j] + s.pair_indel;
        }
    }

    // Cells outside the band are never written, but for U. Those before the span are stale.
    void fill(const Span& span, bool local) {
        for (int x = span.i; x <= span.j; ++x) {
            budget.check();
            const Range ys = row(span, x);
            if (!ys.size()) continue;
            from_above(span, x, ys, local);
            if (x == span.i) raise(H[x][span.k], 0);
            for (int p : a.closing[x])
                if (a.pairs[p].left > span.i) close_pair(span, p, ys);
            along_row(span, x, ys);
        }
    }

    void from_above(const Span& span, int x, Range ys, bool local) {
        float *h = H[x], *e = E[x], *u = U[x];
        const int first = std::max(band.earliest[ys.first], span.k);
        std::fill(u + first, u + ys.last + 1, kNever);
        std::fill(e + ys.first, e + ys.last + 1, kNever);
        for (int back : a.before[x]) {
            if (back < span.i) continue;
            const float *above = H[back], *gap = E[back];
            for (int y = first; y <= ys.last; ++y) raise(u[y], above[y]);
            for (int y = ys.first; y <= ys.last; ++y) raise(e[y], gap[y]);
        }
        const float floor = local ? 0 : kNever, open = s.gap_open, extend = s.gap_extend;
        for (int y = ys.first; y <= ys.last; ++y) {
            e[y] = std::max(e[y], u[y] + open) + extend;
            h[y] = std::max(e[y], floor);
        }
    }

    void close_pair(const Span& span, int p, Range ys) {
        const int i = a.pairs[p].left;
        float* h = H[a.pairs[p].right];
        const Range ks = row(span, i);
        for (int k = ks.first; k <= std::min(ks.last, ys.last); ++k) {
            if (G[i][k] > kNever)
                for (int q : b.opening[k])
                    if (const int l = b.pairs[q].right; ys.has(l))
                        raise(h[l], G[i][k] + matched[p][q]);
            if (const float outside = U[i][k]; indels && outside > kNever) {
                const int first = std::max(k, ys.first);
                const float* inside = &deletion(p, k, first);
                for (int l = first; l <= ys.last; ++l) raise(h[l], outside + inside[l - first]);
            }
        }
    }

    void along_row(const Span& span, int x, Range ys) {
        float *h = H[x], *f = F[x], *g = G[x];
        const float* u = U[x];
        for (int y = ys.first; y <= ys.last; ++y) {
            float both = kNever, left = kNever, gap = kNever;
            for (int back : b.before[y])
                if (back >= span.k) raise(both, u[back]), raise(left, h[back]), raise(gap, f[back]);
            g[y] = both;
            f[y] = std::max(gap, left + s.gap_open) + s.gap_extend;
            float best = std::max(h[y], f[y]);
            if (both > kNever) raise(best, both + base(x, y));
            if (indels) {
                V[y][x] = left;
                for (int q : b.closing[y])
                    if (b.pairs[q].left > span.k) raise(best, best_insertion(span, q, x));
            }
            h[y] = best;
        }
    }

    float best_insertion(const Span& span, int q, int x) {
        const Range is = splits(span, q, x);
        const int count = is.size();
        if (!count) return kNever;
        const float *outside = V[b.pairs[q].left] + is.first, *inside = &insertion(q, is.first, x);
        float best[4] = {kNever, kNever, kNever, kNever};  // in lanes, for the vectoriser
        int i = 0;
        for (; i + 4 <= count; i += 4)
            for (int lane = 0; lane < 4; ++lane)
                raise(best[lane], outside[i + lane] + inside[i + lane]);
        for (; i < count; ++i) raise(best[0], outside[i] + inside[i]);
        return *std::max_element(best, best + 4);
    }

    template <class Score>
    static int best_before(const Graph& graph, int node, int first, Score score) {
        int best = -1;
        for (int back : graph.before[node])
            if (back >= first && (best < 0 || score(back) > score(best))) best = back;
        if (best < 0) throw std::logic_error("the traceback left the graph");
        return best;
    }
    int above(Table& table, const Span& span, int x, int y) {
        return best_before(a, x, span.i, [&](int back) { return table[back][y]; });
    }
    int beside(Table& table, const Span& span, int x, int y) {
        return best_before(b, y, span.k, [&](int back) { return table[x][back]; });
    }
    void step_both(const Span& span, int& x, int& y) {
        y = best_before(b, y, span.k, [&](int back) { return U[x][back]; });
        x = above(H, span, x, y);
    }

    // A column, or the closing column of a pair with the span that it encloses.
    struct Piece {
        Step step;
        Span inside{};
    };

    // Appends the columns from right to left. The insides wait, as they overwrite the tables.
    void trace(const Span& span, int x, int y, bool local, std::vector<Step>& steps) {
        std::vector<Piece> pieces;
        while ((x != span.i || y != span.k) && !(local && H[x][y] == 0)) {
            if (trace_pair(span, x, y, pieces)) continue;
            if (G[x][y] > kNever && H[x][y] == G[x][y] + base(x, y)) {
                pieces.push_back({{kBase, x, y}});
                step_both(span, x, y);
            } else if (H[x][y] == E[x][y]) {
                for (bool opened = false; !opened;) {
                    pieces.push_back({{kBase, x, 0}});
                    opened = E[x][y] == U[x][y] + s.gap_open + s.gap_extend;
                    x = above(opened ? H : E, span, x, y);
                }
            } else {
                for (bool opened = false; !opened;) {
                    pieces.push_back({{kBase, 0, y}});
                    const int back = beside(H, span, x, y);
                    opened = F[x][y] == H[x][back] + s.gap_open + s.gap_extend;
                    y = opened ? back : beside(F, span, x, y);
                }
            }
        }
        for (const auto& [step, inside] : pieces) {
            steps.push_back(step);
            if (step.kind != kClose) continue;
            fill(inside, false);
            x = inside.j, y = inside.l;
            if (step.a && step.b) step_both(inside, x, y);
            else if (step.a) x = above(H, inside, x, y);
            else y = beside(H, inside, x, y);
            trace(inside, x, y, false, steps);
            steps.push_back({kOpen, step.a ? inside.i : 0, step.b ? inside.k : 0});
        }
    }

    bool trace_pair(const Span& span, int& x, int& y, std::vector<Piece>& pieces) {
        for (int p : a.closing[x]) {
            const int i = a.pairs[p].left;
            if (i <= span.i) continue;
            const Range ks = row(span, i);
            for (int q : b.closing[y])
                if (const int k = b.pairs[q].left;
                    ks.has(k) && H[x][y] == G[i][k] + matched[p][q]) {
                    pieces.push_back({{kClose, x, y}, {i, k, x, y}});
                    step_both(span, x = i, y = k);
                    return true;
                }
            for (int k = ks.first; indels && k <= std::min(ks.last, y); ++k)
                if (H[x][y] == U[i][k] + deletion(p, k, y)) {
                    pieces.push_back({{kClose, x, 0}, {i, k, x, y}});
                    x = above(H, span, i, y = k);
                    return true;
                }
        }
        for (int q : b.closing[y]) {
            const int k = b.pairs[q].left;
            if (!indels || k <= span.k) continue;
            const Range is = splits(span, q, x);
            for (int i = is.first; i <= is.last; ++i)
                if (H[x][y] == V[k][i] + insertion(q, i, x)) {
                    pieces.push_back({{kClose, 0, y}, {i, k, x, y}});
                    y = beside(H, span, x = i, k);
                    return true;
                }
        }
        return false;
    }
};

}  // namespace

Alignment align(const Graph& a, const Graph& b, Scores scores, bool local, Budget& budget) {
    const double bytes = Aligner(a, b, scores, budget).bytes();
    const Reservation room(budget, bytes + sizeof(float) * double(a.end) * b.end);
    return Aligner(a, b, scores, budget).run(local);
}

}  // namespace knotalign::poa

#include "methods/msa/partial_order/forest/align.hpp"

#include <limits>

namespace knotalign::forest {
namespace {

constexpr float impossible = -std::numeric_limits<float>::infinity();

// Two spans, and whether the sibling before them is a base that was deleted or inserted.
enum Run { none, deleting, inserting };
struct Cell {
    int f = 0, g = 0;
    Run run = none;
};

struct Choice {
    Step step;
    Cell rest, children = {};
};

// A row for each span of a. Only a suffix needs the columns of b's spans that are not suffixes.
class Table {
public:
    Table(const Spans& a, const Spans& b, const Scores& scores)
        : a_(a), b_(b), scores_(scores), m_(b.forest.n) {}

    double bytes() const {
        double trees = 0;
        for (int g = 0; g < b_.size(); ++g) b_.trees(g, [&](Spans::Tree) { ++trees; });
        return 2.0 * sizeof(float) * offset(a_.size()) + 2 * sizeof(Insertion) * trees +
               9.0 * b_.size() + 4.0 * (a_.forest.n + 1) * (m_ + 1);
    }

    void fill(const Budget& budget) {
        best_.resize(offset(a_.size()));
        deleting_.resize(best_.size());
        inserting_.resize(b_.size());
        cut_.resize(b_.size());
        apart_.resize(b_.size());
        count_band();
        for (int f : a_.bottom_up) {
            budget.check();
            for (int g = 0; g < width(f); ++g) apart_[g] = f && g && !any_match(f, g);
            insert_around_prefixes(f);
            fill_row(f);
        }
    }

    Alignment trace() {
        Cell root{a_.roots[0], b_.roots[0]};
        for (int f : a_.roots)
            for (int g : b_.roots)
                if (row(f)[g] > row(root.f)[root.g]) root = {f, g};
        Alignment found{row(root.f)[root.g], {}};
        if (found.score == impossible) return found;
        for (std::vector<Cell> pending{root}; !pending.empty();) {
            Choice choice;
            const bool goes_on = choose(pending.back(), choice);
            pending.pop_back();
            if (!goes_on) {
                if (!pending.empty()) found.steps.push_back({close, -1, -1});
                continue;
            }
            found.steps.push_back(choice.step);
            pending.push_back(choice.rest);
            if (choice.step.kind != base) pending.push_back(choice.children);
        }
        return found;
    }

private:
    struct Insertion {
        int g;
        Spans::Tree tree;
    };

    int width(int f) const { return f < a_.suffixes ? b_.size() : b_.suffixes; }
    size_t offset(int f) const {
        const int wide = std::min(f, a_.suffixes);
        return size_t(wide) * b_.size() + size_t(f - wide) * b_.suffixes;
    }
    const float* row(int f) const { return &best_[offset(f)]; }

    void count_band() {
        band_.assign(size_t(a_.forest.n + 1) * (m_ + 1), 0);
        for (int i = 1; i <= a_.forest.n; ++i)
            for (int j = 1, count = 0; j <= m_; ++j) {
                count += match(i, j) != impossible;
                band_[size_t(i) * (m_ + 1) + j] = in_band(i - 1, j) + count;
            }
    }
    uint32_t in_band(int i, int j) const { return band_[size_t(i) * (m_ + 1) + j]; }
    float match(int i, int j) const { return scores_.bases[size_t(i - 1) * m_ + j - 1]; }
    bool any_match(int f, int g) const {
        const int i = a_.first_node(f) - 1, j = a_.last_node(f);
        const int k = b_.first_node(g) - 1, l = b_.last_node(g);
        return in_band(j, l) + in_band(i, k) != in_band(i, l) + in_band(j, k);
    }

    // Each of these calls offer(score, choice) for one way in which an alignment can begin.
    template <class Offer>
    void delete_base(int f, int g, float open, Offer offer) const {
        a_.bases(f, [&](int i, int rest) {
            offer(open + (a_.forest.gap[i] + deleting_[offset(rest) + g]),
                  Choice{{base, i - 1, -1}, {rest, g, deleting}});
        });
    }
    template <class Offer>
    void insert_base(int f, int g, float open, Offer offer) const {
        b_.bases(g, [&](int j, int rest) {
            offer(open + (b_.forest.gap[j] + inserting_[rest]),
                  Choice{{base, -1, j - 1}, {f, rest, inserting}});
        });
    }
    template <class Offer>
    void replace(int f, int g, Offer offer) const {
        a_.bases(f, [&](int i, int rest_f) {
            b_.bases(g, [&](int j, int rest_g) {
                offer(match(i, j) + row(rest_f)[rest_g],
                      Choice{{base, i - 1, j - 1}, {rest_f, rest_g}});
            });
        });
        a_.trees(f, [&](Spans::Tree p) {
            b_.trees(g, [&](Spans::Tree q) {
                const float score = scores_.pairs[p.pair * b_.forest.pairs.size() + q.pair];
                offer(score + row(p.inner)[q.inner] + row(p.rest)[q.rest],
                      Choice{{pair, p.pair, q.pair}, {p.rest, q.rest}, {p.inner, q.inner}});
            });
        });
    }
    template <class Offer>
    void delete_tree(int f, int g, Offer offer) const {
        a_.trees(f, [&](Spans::Tree p) {
            const auto cost = a_.forest.pairs[p.pair];
            const float *inner = row(p.inner), *whole = row(p.whole), *rest = row(p.rest);
            const auto cut = [&](int left, int right) {
                offer(cost.indel + inner[left] + rest[right],
                      Choice{{pair_indel, p.pair, -1}, {p.rest, right}, {p.inner, left}});
                offer(cost.bond + whole[left] + rest[right],
                      Choice{{bond_indel, p.pair, -1}, {p.rest, right}, {p.whole, left}});
            };
            cut(0, g);
            cut(g, 0);
            b_.cuts(g, cut);
        });
    }
    template <class Offer>
    void insert_tree(Spans::Tree q, int left, int right, Offer offer) const {
        const auto cost = b_.forest.pairs[q.pair];
        const float *inside = row(left), rest = row(right)[q.rest];
        offer(cost.indel + inside[q.inner] + rest,
              Choice{{pair_indel, -1, q.pair}, {right, q.rest}, {left, q.inner}});
        offer(cost.bond + inside[q.whole] + rest,
              Choice{{bond_indel, -1, q.pair}, {right, q.rest}, {left, q.whole}});
    }
    template <class Offer>
    void all_but_bases_and_cuts(int f, int g, Offer offer) const {
        replace(f, g, offer);
        delete_tree(f, g, offer);
        b_.trees(g, [&](Spans::Tree q) {
            insert_tree(q, 0, f, offer);
            insert_tree(q, f, 0, offer);
        });
    }
    float stopping(int f, int g) const {
        return a_.spans[f].may_be_empty && b_.spans[g].may_be_empty ? 0 : impossible;
    }
    static auto raising(float& best) {
        return [&best](float score, const Choice&) { best = std::max(best, score); };
    }

    // The cuts of f read finished rows only, so they are taken for a whole row at once.
    void insert_around_prefixes(int f) {
        insertions_.clear();
        for (int g = 0; g < width(f); ++g) {
            cut_[g] = impossible;
            if (!apart_[g]) b_.trees(g, [&](Spans::Tree q) { insertions_.push_back({g, q}); });
        }
        a_.cuts(f, [&](int left, int right) {
            for (const auto& [g, q] : insertions_) insert_tree(q, left, right, raising(cut_[g]));
        });
    }

    void fill_row(int f) {
        const size_t first = offset(f);
        for (int g = 0; g < width(f); ++g) {
            float deleted = impossible, inserted = impossible, best;
            delete_base(f, g, 0, raising(deleted));
            insert_base(f, g, 0, raising(inserted));
            if (apart_[g]) {
                best = row(f)[0] + row(0)[g];
            } else {
                best = std::max(
                    {stopping(f, g), cut_[g], scores_.gap_open + std::max(deleted, inserted)});
                all_but_bases_and_cuts(f, g, raising(best));
            }
            best_[first + g] = best;
            deleting_[first + g] = std::max(best, deleted);
            inserting_[g] = std::max(best, inserted);
        }
    }

    // False if the best alignment of the cell is the empty one.
    bool choose(Cell cell, Choice& chosen) {
        const int f = cell.f, g = cell.g;
        for (int k = 0; k <= g; ++k) {
            inserting_[k] = row(f)[k];
            insert_base(f, k, 0, raising(inserting_[k]));
        }
        const float empty = stopping(f, g);
        float best = empty;
        const auto keep = [&](float score, const Choice& choice) {
            if (score > best) best = score, chosen = choice;
        };
        all_but_bases_and_cuts(f, g, keep);
        delete_base(f, g, cell.run == deleting ? 0 : scores_.gap_open, keep);
        insert_base(f, g, cell.run == inserting ? 0 : scores_.gap_open, keep);
        b_.trees(g, [&](Spans::Tree q) {
            a_.cuts(f, [&](int left, int right) { insert_tree(q, left, right, keep); });
        });
        return best > empty;
    }

    const Spans &a_, &b_;
    const Scores scores_;
    const int m_;
    std::vector<float> best_, deleting_;
    std::vector<uint32_t> band_;  // the matches allowed up to each two nodes
    // For the row at hand:
    std::vector<float> inserting_, cut_;
    std::vector<uint8_t> apart_;  // the band lets nothing in the two spans match
    std::vector<Insertion> insertions_;
};

}  // namespace

Alignment align(const Forest& a, const Forest& b, const Scores& scores, bool local,
                Budget& budget) {
    double bytes = Spans::bytes(a.n) + Spans::bytes(b.n);
    {
        // The spans are made twice, since a thread may not hold memory while it waits for more.
        const Reservation sizing(budget, bytes);
        bytes += Table(Spans(a, local, budget), Spans(b, local, budget), scores).bytes();
    }
    const Reservation reservation(budget, bytes);
    const Spans spans_a(a, local, budget), spans_b(b, local, budget);
    Table table(spans_a, spans_b, scores);
    table.fill(budget);
    return table.trace();
}

}  // namespace knotalign::forest

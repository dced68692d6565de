// The cells of a band, and the consensus pairs that span them.
#pragma once

#include <cmath>
#include <limits>
#include <optional>

#include "engine/budget.hpp"
#include "methods/fold_align/pair_grammar/automaton.hpp"
#include "methods/fold_align/pair_grammar/problem.hpp"

namespace knotalign::pair_grammar {

// Residues i and j of one sequence pair, and match k and l of the other.
struct Arc {
    uint16_t i, k, j, l;
    double value;  // its own weight, and once closed that of all it spans
};
// The cells from (i, k) to (j, l).
struct Box {
    int i, k, j, l;
    State start;
    void include(const Arc& arc) { j = std::max<int>(j, arc.j), l = std::max<int>(l, arc.l); }
};

class Arcs {
public:
    // Reserves its own memory, and what its user needs in all, for each cell and for each arc.
    Arcs(const Problem& problem, Budget& budget, double fixed, double per_cell, double per_arc)
        : p_(problem), budget_(budget), base_(p_.n + 1) {
        for (int i = 0; i <= p_.n; ++i) {
            base_[i] = cells_ - p_.low(i);
            cells_ += p_.high(i) - p_.low(i) + 1;
        }
        const auto bytes = [&](double arcs) {
            return fixed + cells_ * (per_cell + 8) + arcs * (per_arc + sizeof(Arc) + 4);
        };
        double count = 0;
        // Far beyond the limit, a bound serves as well as the count, which could take hours.
        const double hopeless = std::max(budget.limit(), 1e10);
        p_.for_couples([&](Couple, auto&, auto&) { ++count; },
                       [&] {
                           budget.check();
                           if (bytes(count) > hopeless) throw OverBudget(bytes(p_.couple_bound()));
                       });
        if (count > std::numeric_limits<uint32_t>::max()) throw OverBudget(INFINITY);
        reservation_.emplace(budget, bytes(count));
        index_arcs(count);
    }

    Arc& operator[](size_t arc) { return arcs_[arc]; }
    const Arc& operator[](size_t arc) const { return arcs_[arc]; }
    size_t size() const { return arcs_.size(); }
    int64_t cells() const { return cells_; }
    int64_t at(int i, int k) const { return base_[i] + k; }
    Box whole() const { return {0, 0, p_.n, p_.m, kS}; }
    bool holds(const Box& box, int i, int k) const {
        return i >= box.i && k >= box.k && k >= p_.low(i) && k <= p_.high(i);
    }

    // Visits each cell that opens a loop, with the consensus pairs that close one there.
    template <class F>
    void for_origins(bool inner_first, F&& visit) {
        for (int row = 0; row <= p_.n; ++row) {
            const int i = inner_first ? p_.n - row : row;
            for (int k = p_.low(i); k <= p_.high(i); ++k) {
                const auto c = at(i, k);
                if (starting_[c] == starting_[c + 1]) continue;
                budget_.check();
                visit(i, k, by_start_.data() + starting_[c], by_start_.data() + starting_[c + 1]);
            }
        }
    }

    // Visits the consensus pairs inside the box that end just before cell c.
    template <class F>
    void for_branches(const Box& box, int64_t c, F&& visit) const {
        for (uint32_t a = ending_[c], last = ending_[c + 1]; a < last && arcs_[a].i >= box.i; ++a)
            if (arcs_[a].k >= box.k) visit(a, at(arcs_[a].i, arcs_[a].k));
    }

private:
    void index_arcs(size_t count) {
        const auto poll = [&] { budget_.check(); };
        ending_.assign(cells_ + 2, 0);
        starting_.assign(cells_ + 2, 0);
        p_.for_couples(
            [&](Couple, auto& x, auto& y) {
                ++ending_[at(x.right + 1, y.right + 1) + 2];
                ++starting_[at(x.left + 1, y.left + 1) + 2];
            },
            poll);
        for (int64_t c = 2; c < cells_ + 2; ++c)
            ending_[c] += ending_[c - 1], starting_[c] += starting_[c - 1];
        arcs_.resize(count);
        by_start_.resize(count);
        p_.for_couples(
            [&](Couple c, auto& x, auto& y) {
                const uint32_t arc = ending_[at(x.right + 1, y.right + 1) + 1]++;
                by_start_[starting_[at(x.left + 1, y.left + 1) + 1]++] = arc;
                arcs_[arc] = {uint16_t(x.left), uint16_t(y.left), uint16_t(x.right),
                              uint16_t(y.right), p_.weight(c)};
            },
            poll);
    }

    const Problem& p_;
    Budget& budget_;
    std::optional<Reservation> reservation_;
    std::vector<int64_t> base_;
    int64_t cells_ = 0;
    std::vector<Arc> arcs_;  // by the cell after their 3' ends, then by falling i
    std::vector<uint32_t> ending_, starting_, by_start_;
};

}  // namespace knotalign::pair_grammar

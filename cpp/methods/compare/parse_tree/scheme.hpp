// Alignment along a parse tree (Möhl 2009, section 5.2). methods/compare/parse_tree/solver.py has
// the recurrence.
#pragma once

#include <array>
#include <cmath>
#include <stdexcept>

#include "methods/compare/parse_tree/table.hpp"

namespace knotalign::parse_tree {

// A fragment is the union of two earlier ones, or of one and the base i or the arc (i, j). What is
// absent is -1. The last is the root.
struct Split {
    int32_t first, second, i, j, arc;
};

struct Problem {
    int n, m, arc_count;  // arc_count is that of the second sequence
    const double *match_gains, *arc_gains;
    const int32_t *arcs, *corridor;
    const double *before, *after;  // the gains for starting and for ending at each place
};

class Scheme {
public:
    Scheme(const Problem& problem, std::vector<Split> splits, Budget& budget)
        : p_(problem), splits_(std::move(splits)), budget_(budget) {
        for (int x = 0, q = 0; x <= p_.m; ++x) {
            while (q < p_.arc_count && p_.arcs[2 * q] < x) ++q;
            first_arc_.push_back(q);
        }
    }

    std::vector<int32_t> solve() {
        const Reservation reservation(budget_, plan());
        std::vector<Table> tables = std::move(tables_);  // freed before the reservation is
        for (size_t node = 0; node < splits_.size(); ++node) {
            Table& table = tables[node];
            const size_t size = table.lay_out();
            table.cells.reserve(size);
            while (table.cells.size() < size) {
                budget_.check();
                table.cells.resize(std::min(size, table.cells.size() + (1 << 20)), -INFINITY);
            }
            prepare(tables, node);
            visit<false>(0, 0, {}, 0, -1);
            if (splits_[node].i >= 0)
                for (size_t k = 0; k < table.axes.size(); ++k)
                    if (touches(splits_[node], table.axes[k].boundary)) table.relax(k, budget_);
        }
        return trace(tables);
    }

private:
    // A boundary of the parent or of a child.
    struct Cut {
        int boundary, low, high;
        bool ends_base;                   // if so, it lies at most one past the cut before it
        std::array<const Axis*, 3> axes;  // in the parent and the children, or null
        int place = 0;
    };
    using Cells = std::array<int64_t, 3>;

    static bool touches(const Split& split, int boundary) {
        return boundary == split.i || boundary == split.i + 1 ||
               (split.j >= 0 && (boundary == split.j || boundary == split.j + 1));
    }

    // Finds the axes and the bytes. The ends of the sequence need none: the maximality constraint.
    double plan() {
        std::vector<std::vector<int>> boundaries;
        double bytes = 0;
        for (const Split& split : splits_) {
            budget_.check();
            std::vector<int> own;
            auto toggle = [&](int boundary) {
                const auto at = std::lower_bound(own.begin(), own.end(), boundary);
                at != own.end() && *at == boundary ? own.erase(at) : own.insert(at, boundary);
            };
            for (int child : {split.first, split.second})
                if (child >= 0)
                    std::for_each(boundaries[child].begin(), boundaries[child].end(), toggle);
            for (int base : {split.i, split.j})
                if (base >= 0) toggle(base), toggle(base + 1);
            Table& table = tables_.emplace_back();
            for (size_t k = 0; k < own.size(); ++k)
                if (const int b = own[k]; 0 < b && b < p_.n)
                    table.axes.push_back(
                        {b, p_.corridor[2 * b], p_.corridor[2 * b + 1], k % 2 == 0, {}});
            Table sized = table;
            bytes += sized.lay_out() * sizeof(double);
            for (const Axis& axis : sized.axes) bytes += axis.starts.size() * sizeof(int64_t);
            boundaries.push_back(std::move(own));
        }
        return bytes;
    }

    void prepare(std::vector<Table>& tables, int node) {
        const Split& split = splits_[node];
        split_ = &split;
        cuts_.clear();
        auto add = [&](int b, bool ends_base) {
            return cuts_.insert(cuts_.end(),
                                {b, p_.corridor[2 * b], p_.corridor[2 * b + 1], ends_base, {}});
        };
        for (int base : {split.i, split.j})
            if (base >= 0) add(base, false), add(base + 1, true);
        const int members[] = {node, split.first, split.second};
        for (int role = 0; role < 3; ++role) {
            cells_[role] = members[role] < 0 ? &nothing_ : tables[members[role]].cells.data();
            if (members[role] < 0) continue;
            for (const Axis& axis : tables[members[role]].axes) {
                auto cut = std::find_if(cuts_.begin(), cuts_.end(),
                                        [&](const Cut& c) { return c.boundary == axis.boundary; });
                (cut == cuts_.end() ? add(axis.boundary, false) : cut)->axes[role] = &axis;
            }
        }
        std::stable_sort(cuts_.begin(), cuts_.end(),
                         [](const Cut& a, const Cut& b) { return a.boundary < b.boundary; });
    }

    // Tries every place for the cuts from `depth` on. `left` is the match of the arc's first end.
    template <bool Tracing>
    void visit(size_t depth, int previous, Cells base, double gain, int left) {
        Cut& cut = cuts_[depth];
        const bool last = depth + 1 == cuts_.size();
        const int high = cut.ends_base ? std::min(cut.high, previous + 1) : cut.high;
        budget_.check();
        for (int x = std::max(cut.low, previous); x <= high; ++x) {
            double sum = gain;
            int matched = left;
            if (cut.boundary == 0) sum += p_.before[x];
            if (cut.boundary == p_.n) sum += p_.after[x];
            if (cut.ends_base && x > previous) {
                sum += p_.match_gains[size_t(cut.boundary - 1) * p_.m + previous];
                if (sum == -INFINITY) continue;
                if (left >= 0) sum += arc_gain(left, previous);
                matched = previous;
            }
            Cells at = base;
            for (int role = 0; role < 3; ++role)
                if (cut.axes[role]) at[role] += cut.axes[role]->offset(x);
            if (Tracing) cut.place = x;
            if (!last) {
                visit<Tracing>(depth + 1, x, at, sum, matched);
                continue;
            }
            sum += cells_[1][at[1]] + cells_[2][at[2]];
            if (!Tracing) cells_[0][at[0]] = std::max(cells_[0][at[0]], sum);
            else if (sum > best_) best_ = sum, best_cuts_ = cuts_;
        }
    }

    double arc_gain(int left, int right) const {
        for (int q = first_arc_[left]; q < first_arc_[left + 1]; ++q)
            if (p_.arcs[2 * q + 1] == right)
                return p_.arc_gains[size_t(split_->arc) * p_.arc_count + q];
        return 0;
    }

    std::vector<int32_t> trace(std::vector<Table>& tables) {
        std::vector<int32_t> matches(p_.n, -1);
        std::vector<std::vector<int>> places(splits_.size());
        for (int node = splits_.size(); node--;) {
            tables[node].tighten(places[node]);
            prepare(tables, node);
            auto place = places[node].begin();
            for (Cut& cut : cuts_)
                if (cut.axes[0]) cut.low = cut.high = *place++;
            best_ = -INFINITY;
            visit<true>(0, 0, {}, 0, -1);
            if (best_ == -INFINITY) throw std::logic_error("the corridor holds no alignment");
            int previous = 0;
            for (const Cut& cut : best_cuts_) {
                if (cut.ends_base && cut.place > previous) matches[cut.boundary - 1] = previous;
                if (cut.axes[1]) places[split_->first].push_back(cut.place);
                if (cut.axes[2]) places[split_->second].push_back(cut.place);
                previous = cut.place;
            }
        }
        return matches;
    }

    const Problem p_;
    const std::vector<Split> splits_;
    Budget& budget_;
    std::vector<int> first_arc_;
    std::vector<Table> tables_;
    const Split* split_ = nullptr;
    std::vector<Cut> cuts_, best_cuts_;
    std::array<double*, 3> cells_{};
    double nothing_ = 0, best_ = 0;
};

}  // namespace knotalign::parse_tree

// The best gains of one fragment of the first sequence, with an axis for each of its boundaries.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "engine/budget.hpp"

namespace knotalign::parse_tree {

// The places in the second sequence that a boundary may take.
struct Axis {
    int boundary, low, high;
    bool opens;                   // whether an interval starts here
    std::vector<int64_t> starts;  // from low - 1 to high
    int64_t offset(int x) const { return starts[x - low + 1]; }
};

// Only places that never fall from one axis to the next have a cell. In falling lexicographic
// order, a cell's index is a sum of one offset for each axis.
struct Table {
    std::vector<Axis> axes;
    std::vector<double> cells;

    // Sets the offsets, and returns the number of cells.
    double lay_out() {
        std::vector<double> later{1};  // the ways to go on from each place of the next axis
        int later_low = 0;
        for (auto axis = axes.rbegin(); axis != axes.rend(); ++axis) {
            std::vector<double> ways(axis->high - axis->low + 2);
            for (int x = axis->high; x >= axis->low; --x)
                ways[x - axis->low] = ways[x - axis->low + 1] +
                                      later[axis == axes.rbegin() ? 0 : std::max(x - later_low, 0)];
            axis->starts.clear();
            for (double count : ways) axis->starts.push_back(int64_t(std::min(count, 1e18)));
            later = std::move(ways);
            later_low = axis->low;
        }
        return later[0];
    }

    // The shrink cases of axis k: an interval gains at least as much as a shorter one.
    void relax(size_t k, const Budget& budget, size_t depth = 0, int from = 0, int64_t base = 0) {
        const Axis& axis = axes[depth];
        from = std::max(from, axis.low);
        budget.check();
        if (depth < k) {
            for (int x = from; x <= axis.high; ++x)
                relax(k, budget, depth + 1, x, base + axis.offset(x));
            return;
        }
        for (int step = 0; step < axis.high - from; ++step) {
            const int x = axis.opens ? axis.high - step : from + step + 1;
            double *to = &cells[base + axis.offset(x)], *source = &cells[base + axis.offset(x - 1)];
            const int64_t count = source - to;
            if (axis.opens) std::swap(to, source);
            for (int64_t t = 0; t < count; ++t) to[t] = std::max(to[t], source[t]);
        }
    }

    // Undoes the shrink cases: shortens the intervals for as long as that loses nothing.
    void tighten(std::vector<int>& places) const {
        int64_t cell = 0;
        for (size_t k = 0; k < axes.size(); ++k) cell += axes[k].offset(places[k]);
        for (size_t k = 0; k < axes.size(); ++k) {
            const Axis& axis = axes[k];
            const int low = std::max(axis.low, k ? places[k - 1] : 0);
            const int high = k + 1 < axes.size() ? std::min(axis.high, places[k + 1]) : axis.high;
            const int step = axis.opens ? 1 : -1;
            for (int& x = places[k]; low <= x + step && x + step <= high; x += step) {
                const int64_t shorter = cell + axis.offset(x + step) - axis.offset(x);
                if (cells[shorter] < cells[cell]) break;
                cell = shorter;
            }
        }
    }
};

}  // namespace knotalign::parse_tree

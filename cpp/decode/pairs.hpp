// The heaviest set of weighted pairs in which none cross or share a position.
#pragma once

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <utility>
#include <vector>

#include "engine/budget.hpp"

namespace knotalign::decode {

// Pair c joins left[c] < right[c]. Returns the indices of the chosen pairs. The recurrence is in
// knotalign/decode/pairs.py.
inline std::vector<int32_t> heaviest_nested(int length, int count, const int32_t* left,
                                            const int32_t* right, const double* weight) {
    std::vector<int32_t> order(count), first(length + 1), reach(length, -1);
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(), order.end(), [&](int a, int b) {
        return std::pair(right[a], left[a]) < std::pair(right[b], left[b]);
    });
    for (int c = 0; c < count; ++c) {
        ++first[right[c] + 1];
        reach[left[c]] = std::max(reach[left[c]], right[c]);
    }
    std::partial_sum(first.begin(), first.end(), first.begin());

    // best[k] is for [start, k), and closing[k] is its pair that ends at k - 1, if any.
    std::vector<double> best(length + 1), inner(count);
    std::vector<int32_t> closing(length + 1);
    const auto scan = [&](int start, int end) {
        check_thread();
        best[start] = 0;
        for (int k = start; k <= end && k < length; ++k) {
            best[k + 1] = best[k];
            closing[k + 1] = -1;
            for (int place = first[k]; place < first[k + 1]; ++place) {
                const int c = order[place];
                if (left[c] == start - 1) inner[c] = best[k];
                if (left[c] < start) continue;
                const double value = best[left[c]] + inner[c] + weight[c];
                if (value > best[k + 1]) best[k + 1] = value, closing[k + 1] = c;
            }
        }
    };
    for (int i = length - 1; i >= 0; --i)
        if (reach[i] >= 0) scan(i + 1, reach[i]);

    std::vector<int32_t> chosen;
    std::vector<std::pair<int, int>> intervals{{0, length}};
    while (!intervals.empty()) {
        const auto [start, end] = intervals.back();
        intervals.pop_back();
        scan(start, end);
        for (int k = end; k > start; --k) {
            if (const int c = closing[k]; c >= 0) {
                chosen.push_back(c);
                intervals.emplace_back(left[c] + 1, right[c]);
                k = left[c] + 1;
            }
        }
    }
    return chosen;
}

}  // namespace knotalign::decode

// Assignments read off filled tables: sampled, or in order of score.
#pragma once

#include <random>

#include "engine/elimination.hpp"

namespace knotalign {

using Assignment = std::vector<int>;

// Scores closer than this count as equal. Set by hand, well above rounding error.
constexpr double kTolerance = 1e-7;

// Draws an assignment with probability proportional to its weight (Wang 2017, section 3.2.4).
template <class S>
Assignment sample(const Elimination<S>& sums, std::mt19937_64& random) {
    Assignment values(sums.graph().sizes.size(), 0);
    std::vector<double> weights;
    for (size_t step = sums.order().size(); step-- > 0;) {
        sums.conditional(step, values, weights);
        const double all = total<S>(weights.size(), [&](size_t x) { return weights[x]; });
        double left = double(random() >> 11) * 0x1p-53;
        for (size_t x = 0; x < weights.size() && left >= 0; ++x) {
            if (weights[x] == S::zero) continue;
            values[sums.order()[step]] = int(x);
            left -= std::exp(S::to_log(S::div(weights[x], all)));
        }
    }
    return values;
}

// Up to `count` assignments within `within` of the optimum, best first and none twice.
//
// Each one follows an earlier one down to some step, takes another value there, and is optimal
// from then on (Lawler 1972). The tables give the loss of each such detour exactly.
inline std::vector<Assignment> ranked(const Elimination<MaxPlus>& best, size_t count, double within,
                                      const Budget& budget) {
    struct Detour {
        double loss;
        size_t parent, step;
        int value;
        bool operator>(const Detour& other) const {
            return std::tie(loss, parent, step, value) >
                   std::tie(other.loss, other.parent, other.step, other.value);
        }
    };
    std::vector<Assignment> found;
    if (best.log_total() == kImpossible) return found;
    const auto& order = best.order();
    std::vector<Detour> heap{{0, 0, order.size(), 0}};
    std::vector<double> scores;
    while (!heap.empty() && found.size() < count) {
        budget.check();
        std::pop_heap(heap.begin(), heap.end(), std::greater<>());
        const Detour detour = heap.back();
        heap.pop_back();
        Assignment values =
            found.empty() ? Assignment(best.graph().sizes.size()) : found[detour.parent];
        if (!found.empty()) values[order[detour.step]] = detour.value;
        const size_t wanted = count - found.size() - 1;
        for (size_t step = detour.step; step-- > 0;) {
            best.conditional(step, values, scores);
            const int top = int(std::max_element(scores.begin(), scores.end()) - scores.begin());
            values[order[step]] = top;
            for (int x = 0; wanted && x < int(scores.size()); ++x) {
                const double loss = detour.loss + scores[top] - scores[x];
                if (x == top || scores[x] == kImpossible || loss > within + kTolerance) continue;
                heap.push_back({loss, found.size(), step, x});
                std::push_heap(heap.begin(), heap.end(), std::greater<>());
            }
        }
        found.push_back(std::move(values));
        if (heap.size() / 2 > wanted) {  // a sorted list is also a heap
            std::sort(heap.begin(), heap.end(), [](auto& a, auto& b) { return b > a; });
            heap.resize(wanted);
        }
    }
    return found;
}

}  // namespace knotalign

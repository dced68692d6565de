// Two sequences, their log weights and their envelope. Cell (i, k) lies after i residues of the
// first and k of the second.
#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <vector>

namespace knotalign::pair_grammar {

// The pairs that one sequence may form, sorted by their 5' ends.
struct Pairs {
    struct Pair {
        int32_t left, right, kind;
    };
    const Pair* pairs;
    const double* weights;
    int count;
};

struct Couple {
    int32_t a, b;  // a pair of each sequence
};

struct Problem {
    int n, m;
    const int32_t* band;  // the first and last k of each i
    const double* edges;
    const double *loop_matches, *stem_matches;  // n by m
    const double *gaps_a, *gaps_b;
    double end_gap;  // for each residue that lies beyond an end of the other sequence
    Pairs a, b;
    const double* kind_weights;
    int kinds_b;
    const Couple* couples;  // sorted by `a`; with a negative count, all are allowed
    int64_t couple_count;

    int low(int i) const { return band[2 * i]; }
    int high(int i) const { return band[2 * i + 1]; }
    bool can_match(int i, int k) const {
        return low(i) <= k && k <= high(i) && low(i + 1) <= k + 1 && k + 1 <= high(i + 1);
    }

    // No fewer than the consensus pairs, if all couples are allowed.
    double couple_bound() const {
        std::vector<double> before(m + 2);
        for (int y = 0; y < b.count; ++y) ++before[b.pairs[y].left + 1];
        for (int k = 0; k <= m; ++k) before[k + 1] += before[k];
        double bound = 0;
        for (int x = 0; x < a.count; ++x)
            bound += before[high(a.pairs[x].left) + 1] - before[low(a.pairs[x].left)];
        return bound;
    }

    double weight(Couple c) const {
        const auto &x = a.pairs[c.a], &y = b.pairs[c.b];
        return a.weights[c.a] + b.weights[c.b] + kind_weights[size_t(x.kind) * kinds_b + y.kind] +
               stem_matches[size_t(x.left) * m + y.left] +
               stem_matches[size_t(x.right) * m + y.right];
    }

    // Visits the consensus pairs inside the band, the last 5' ends first, and polls now and then.
    template <class Visit, class Poll>
    void for_couples(Visit&& visit, Poll&& poll) const {
        const auto offer = [&](Couple c) {
            const auto &x = a.pairs[c.a], &y = b.pairs[c.b];
            if (can_match(x.right, y.right) && can_match(x.left, y.left)) visit(c, x, y);
        };
        for (int64_t c = couple_count - 1; c >= 0; --c) offer(couples[c]);
        if (couple_count >= 0) return;
        for (int x = a.count - 1; x >= 0; --x) {
            poll();
            const int i = a.pairs[x].left;
            const auto* end = std::partition_point(b.pairs, b.pairs + b.count,
                                                   [&](auto& y) { return y.left <= high(i); });
            for (int y = int(end - b.pairs) - 1; y >= 0 && b.pairs[y].left >= low(i); --y)
                offer({x, y});
        }
    }
};

// The `count` consensus pairs of greatest weight, less any that tie with one left out.
template <class Poll>
std::vector<Couple> heaviest_couples(const Problem& problem, size_t count, double least,
                                     Poll&& poll) {
    std::vector<std::pair<float, Couple>> kept;
    std::vector<float> weights;
    float cutoff = least;
    const auto trim = [&] {
        if (kept.size() <= count) return;
        weights.clear();
        for (const auto& entry : kept) weights.push_back(entry.first);
        std::nth_element(weights.begin(), weights.begin() + count, weights.end(), std::greater<>());
        cutoff = weights[count];
        kept.erase(std::remove_if(kept.begin(), kept.end(),
                                  [&](const auto& entry) { return entry.first <= cutoff; }),
                   kept.end());
    };
    problem.for_couples(
        [&](Couple c, auto&, auto&) {
            const float weight = problem.weight(c);
            if (weight > cutoff) kept.push_back({weight, c});
            if (kept.size() > 2 * count) trim();
        },
        poll);
    trim();
    std::vector<Couple> couples;
    for (auto entry = kept.rbegin(); entry != kept.rend(); ++entry)
        couples.push_back(entry->second);
    return couples;
}

}  // namespace knotalign::pair_grammar

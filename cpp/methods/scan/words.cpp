#include "methods/scan/words.hpp"

#include <algorithm>
#include <numeric>

namespace knotalign::scan {
namespace {

// reachable[i] is the most that the first i positions can score.
std::vector<int64_t> best_prefixes(const int16_t* scores, size_t positions) {
    std::vector<int64_t> reachable(positions + 1);
    for (size_t k = 0; k < positions; ++k)
        reachable[k + 1] = reachable[k] + *std::max_element(scores + 4 * k, scores + 4 * k + 4);
    return reachable;
}

template <class Visit>
void extend(const int16_t* scores, const int64_t* reachable, int left, uint32_t word, int needed,
            Visit& visit) {
    if (!left) return visit(word);
    const int64_t later = reachable[left] - reachable[1];
    for (int base = 0; base < 4; ++base)
        if (scores[base] + later >= needed)
            extend(scores + 4, reachable + 1, left - 1, 4 * word + base, needed - scores[base],
                   visit);
}

}  // namespace

WordIndex index_words(const int16_t* scores, const int16_t* least, size_t positions, int length,
                      const Budget& budget) {
    const std::vector<int64_t> reachable = best_prefixes(scores, positions);
    auto for_each_word = [&](auto visit) {
        for (size_t k = 0; k + length <= positions; ++k) {
            budget.check();
            auto here = [&](uint32_t word) { visit(word, uint32_t(k)); };
            extend(scores + 4 * k, &reachable[k], length, 0, least[k], here);
        }
    };
    // Counted two places up, the starts move into their own places as the lists are filled.
    WordIndex index;
    index.starts.resize((size_t(1) << 2 * length) + 2);
    for_each_word([&](uint32_t word, uint32_t) { ++index.starts[word + 2]; });
    std::partial_sum(index.starts.begin(), index.starts.end(), index.starts.begin());
    index.places.resize(index.starts.back());
    for_each_word([&](uint32_t word, uint32_t k) { index.places[index.starts[word + 1]++] = k; });
    index.starts.pop_back();
    return index;
}

std::vector<double> word_histogram(const int16_t* scores, size_t positions, int length) {
    const std::vector<int64_t> reachable = best_prefixes(scores, positions);
    std::vector<double> counts, by_loss, next;
    for (size_t first = 0; first + length <= positions; ++first) {
        const int64_t best = reachable[first + length] - reachable[first];
        if (best < 0) continue;
        by_loss.assign(best + 1, 0);  // words so far, by how far they fall short of the best
        by_loss[0] = 1;
        for (size_t k = first; k < first + length; ++k) {
            next.assign(best + 1, 0);
            for (int base = 0; base < 4; ++base) {
                const int64_t loss = reachable[k + 1] - reachable[k] - scores[4 * k + base];
                for (int64_t i = loss; i <= best; ++i) next[i] += by_loss[i - loss];
            }
            by_loss.swap(next);
        }
        counts.resize(std::max<size_t>(counts.size(), best + 1));
        for (int64_t loss = 0; loss <= best; ++loss) counts[best - loss] += by_loss[loss];
    }
    return counts;
}

}  // namespace knotalign::scan

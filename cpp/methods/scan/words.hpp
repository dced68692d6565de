// The words that score well somewhere in a library, as in BLAST (Altschul et al. 1990, 1997).
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "engine/budget.hpp"

namespace knotalign::scan {

// The positions of word w, whose first base has the highest two bits, are
// places[starts[w]] ... places[starts[w + 1] - 1].
struct WordIndex {
    std::vector<uint32_t> starts, places;
};

// `scores` is (positions, 4). A word of `length` bases at position k needs least[k].
WordIndex index_words(const int16_t* scores, const int16_t* least, size_t positions, int length,
                      const Budget& budget);

// counts[s] is the number of words, at all positions together, that score s >= 0.
std::vector<double> word_histogram(const int16_t* scores, size_t positions, int length);

}  // namespace knotalign::scan

// Ungapped matches of two sequences, and their best chain. knotalign/engine/anchors.py defines
// both.
#pragma once

#include <cstdint>
#include <vector>

#include "engine/budget.hpp"

namespace knotalign {

struct Anchor {
    int32_t position, residue, length, score;
};

// The places of each word of a query.
class WordPlaces {
public:
    WordPlaces(const uint8_t* codes, int length, int word);

    // The extended word matches that score at least `least`, in the order of their first residues.
    std::vector<Anchor> anchors(const uint8_t* target, int length, int least,
                                const Budget& budget) const;

private:
    Anchor extended(const uint8_t* target, int length, int position, int residue) const;

    std::vector<uint8_t> codes_;
    int word_;
    std::vector<std::vector<int32_t>> places_;
};

// Returns the chain's score. An anchor follows one of the `reach` before it in the list.
double best_chain(std::vector<Anchor>& anchors, double anchor_cost, double shift_cost, int reach);

}  // namespace knotalign

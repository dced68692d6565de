// Banded Inside. knotalign/methods/search/covariance/inside.py states what it computes.
#pragma once

#include <vector>

#include "engine/aligned.hpp"
#include "methods/search/covariance/choice.hpp"
#include "methods/search/covariance/decks.hpp"

namespace knotalign::covariance {

// Sums odds, not their logarithms. Each node's cells share a power of two, which keeps them in
// range.
template <class Real>
class Inside {
public:
    explicit Inside(const Profile& profile) : profile_(profile) {}
    Hit best(const Window& window, const Plan& plan, double floor_bits, Budget& budget);

private:
    // The cells of a node's states, and of its parent's insert states, which span the same offsets.
    struct Deck {
        AlignedVector<Real> cells;
        Range rows;
        int first_column, columns;
        ptrdiff_t stride, size;
        int exponent;
        Real top;
        Real* slot(int s) { return cells.data() + kBlock<Real> + s * size; }
    };
    using Sum = WeightedSum<Real>;

    void read(const Window& window);
    Deck& push(const Node& node, const Plan& plan);
    void bifurcate(Deck& left, Deck& right, Deck& deck);
    Sum moves(int n, int slot, Deck& child, Real scale);
    void insert_right(int n, Deck& child);
    void insert_left(int n, Deck& child);
    void emit(int n, int slot, Sum sum, const Deck& child, Deck& deck);
    void extend(int n, Deck& child, Deck& deck);
    void offer(int n, Deck& deck, Choice& choice);
    void single_odds(const float* odds, Real* by_letter) const;

    static constexpr int kLetters = 17;  // the codes, and one that nothing emits

    const Profile& profile_;
    std::vector<Deck> decks_;
    size_t held_ = 0;
    std::vector<uint8_t> letters_;  // letters_[i + 1] follows offset i; ranks in `codes_`
    std::vector<uint8_t> codes_;    // those of the window, with the four bases first
    int open_start_ = -1, open_end_ = -1, last_offset_ = 0;  // the offsets beyond the edges, or -1
    AlignedVector<Real> ones_, loops_, right_;
};

}  // namespace knotalign::covariance

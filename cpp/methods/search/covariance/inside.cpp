#include "methods/search/covariance/inside.hpp"

#include <algorithm>
#include <climits>

namespace knotalign::covariance {
namespace {

constexpr int kPadding = 32;  // cells that a block may reach beyond an array's ends
constexpr double kKeptBytes =
    double(4 << 20);  // more is freed with its reservation; chosen by hand

template <class Work>
auto fill(const Work& work) {
    return WIDEST(fill(work));
}

bool holds(Range range, int offset) { return range.first <= offset && offset <= range.last; }

bool entered(const Node& node, int insert) {
    for (int s = 0; s < insert; ++s)
        if (node.move[s][insert] > 0) return true;
    return false;
}

}  // namespace

template <class Real>
void Inside<Real>::read(const Window& window) {
    last_offset_ = window.at_start + window.length + window.at_end;
    open_start_ = window.at_start ? 0 : -1;
    open_end_ = window.at_end ? last_offset_ : -1;
    codes_ = {1, 2, 4, 8};
    uint8_t ranks[16];
    std::fill_n(ranks, 16, kLetters);
    for (int b = 0; b < 4; ++b) ranks[1 << b] = uint8_t(b);
    letters_.assign(last_offset_ + 2 * kPadding, kLetters - 1);
    for (int i = 0; i < last_offset_; ++i) {
        const int residue = i - window.at_start;
        uint8_t code = 0;
        if (0 <= residue && residue < window.length)
            code = window.codes[residue] & 15 ? window.codes[residue] & 15 : 15;
        if (ranks[code] == kLetters) ranks[code] = uint8_t(codes_.size()), codes_.push_back(code);
        letters_[i + 1] = ranks[code];
    }
    if (window.at_end) letters_[last_offset_ + 1] = ranks[0];
    if (ones_.size() < letters_.size()) {
        ones_.assign(letters_.size(), 1);
        right_.resize(kLetters * letters_.size());
        loops_.assign(kPadding, 0);
        for (double p = 1; loops_.size() < kPadding + letters_.size(); p *= profile_.local_end_loop)
            loops_.push_back(Real(p));
    }
}

template <class Real>
auto Inside<Real>::push(const Node& node, const Plan& plan) -> Deck& {
    Deck& deck = decks_[held_++];
    deck.rows = plan.ranges[node.from];
    deck.first_column = plan.ranges[node.to].first;
    deck.columns = (plan.ranges[node.to].size() + kBlock<Real> - 1) & -kBlock<Real>;
    deck.stride = deck.columns + kBlock<Real>;  // a block that is shifted spills between the rows
    deck.size = deck.stride * deck.rows.size();
    const size_t cells = kBlock<Real> + kSlots * deck.size;
    if (deck.cells.size() < cells) deck.cells = {}, deck.cells.resize(cells);
    std::fill_n(deck.slot(0), node.splits * deck.size, 0);
    deck.exponent = 0, deck.top = 0;
    return deck;
}

template <class Real>
void Inside<Real>::bifurcate(Deck& left, Deck& right, Deck& deck) {
    if (left.top == 0 || right.top == 0) return;
    const int shift = std::ilogb(left.top);
    deck.exponent = left.exponent + shift + right.exponent;
    deck.top =
        fill(Product<Real>{left.slot(0), right.slot(0), deck.slot(0), left.stride, deck.stride,
                           deck.rows.size(), right.rows.size(), deck.columns,
                           right.rows.first - right.first_column, std::ldexp(Real(1), -shift)});
}

// The sum over a state's transitions, in the child's cells, with no emission and no destination.
template <class Real>
auto Inside<Real>::moves(int n, int slot, Deck& child, Real scale) -> Sum {
    Sum sum;
    const Node& node = profile_.nodes[n];
    for (int t = 0; t < kSlots; ++t)
        if (node.move[slot][t] > 0 && (slot != kIR || t != kIR)) {
            sum.in[sum.terms] = child.slot(t);
            sum.in_stride[sum.terms] = child.stride;
            sum.weight[sum.terms++] = node.move[slot][t] * scale;
        }
    sum.first_row = 0, sum.end_row = child.rows.size();
    sum.first_column = 0, sum.end_column = child.columns;
    sum.diagonal = child.rows.first - child.first_column;
    sum.longest = 2 * std::min(profile_.max_length, INT_MAX / 8) + kPadding;
    sum.letters = &letters_[child.rows.first];
    sum.left = sum.right = ones_.data(), sum.right_stride = 0;
    sum.out_stride = child.stride, sum.out_offset = 0;
    sum.add = false;
    return sum;
}

template <class Real>
void Inside<Real>::single_odds(const float* odds, Real* by_letter) const {
    std::copy_n(odds, 4, by_letter);
    for (size_t x = 4; x < codes_.size(); ++x) by_letter[x] = profile_.single_odds(odds, codes_[x]);
    by_letter[kLetters - 1] = 0;
}

// IR(i, j) = odds(j - 1) * (loop * IR(i, j - 1) + others(i, j - 1)). Beyond an edge it also stays
// in its column, which is a geometric series.
template <class Real>
void Inside<Real>::insert_right(int n, Deck& child) {
    const Node& node = profile_.nodes[n];
    Sum others = moves(n, kIR, child, 1);
    std::fill_n(others.out = child.slot(kIR), child.size, 0);
    fill(others);
    Real odds[kLetters];
    single_odds(node.single[kIR], odds);
    const Real loop = node.move[kIR][kIR];
    const ptrdiff_t stride = child.stride;
    constexpr int kRows = 8;  // at a time, so that their chains of products overlap
    for (int row = 0; row < child.rows.size(); row += kRows) {
        const int rows = std::min(kRows, child.rows.size() - row);
        const int first = std::max(0, others.diagonal + row);
        const int end = std::min(child.columns, others.diagonal + row + kRows + others.longest);
        Real handed[kRows] = {};
        for (int c = first; c < end; ++c) {
            const int j = child.first_column + c;
            const Real emitted = odds[letters_[j]];
            Real* cell = others.out + row * stride + c;
            const bool open = j == open_start_ || j == open_end_;
            const auto step = [&](int r, bool stays) {
                Real value = emitted * handed[r];
                if (stays) value = (value + cell[r * stride]) / (1 - loop);
                handed[r] = loop * value + cell[r * stride];
                cell[r * stride] = value;
            };
            if (rows == kRows && !open)
                for (int r = 0; r < kRows; ++r) step(r, false);
            else
                for (int r = 0; r < kRows; ++r)
                    if (r < rows) step(r, open);
        }
    }
}

template <class Real>
void Inside<Real>::insert_left(int n, Deck& child) {
    const Node& node = profile_.nodes[n];
    Sum sum = moves(n, kIL, child, 1);
    std::fill_n(sum.out = child.slot(kIL), child.size, 0);
    const auto stay = [&](int offset) {
        if (!holds(child.rows, offset)) return;
        Sum series = moves(n, kIL, child, 1 / (1 - node.move[kIL][kIL]));
        series.out = sum.out, series.add = true;
        series.end_row = (series.first_row = offset - child.rows.first) + 1;
        fill(series);
    };
    Real odds[kLetters];
    single_odds(node.single[kIL], odds);
    sum.left = odds, sum.first_row = 1, sum.out_offset = -child.stride;
    stay(open_end_);
    fill(sum);
    stay(open_start_);
}

// Moves a state's sums from the child's cells to its own, by the residues that it emits.
template <class Real>
void Inside<Real>::emit(int n, int slot, Sum sum, const Deck& child, Deck& deck) {
    const Node& node = profile_.nodes[n];
    const bool left = node.emits_left(slot), right = node.emits_right(slot);
    const int letters = int(codes_.size()), shift = child.first_column - deck.first_column;
    Real odds[kLetters][kLetters];
    if (left && right) {
        for (int x = 0; x < letters; ++x) {
            for (int y = 0; y < letters; ++y)
                odds[x][y] = x < 4 && y < 4 ? node.pair[4 * x + y]
                                            : profile_.pair_odds(node.pair, codes_[x], codes_[y]);
            odds[x][kLetters - 1] = 0;
        }
        sum.right_stride = child.columns;
    } else if (left || right) {
        single_odds(node.single[slot], odds[0]);
        if (left) sum.left = odds[0];
    }
    if (right) sum.right = right_.data();
    sum.out = deck.slot(slot), sum.out_stride = deck.stride;

    // Takes the child's rows in `from` to those `up` above, and its columns `across` to the right.
    const auto move = [&](Range from, int up, int across) {
        sum.first_row = std::max(from.first, deck.rows.first + up) - child.rows.first;
        sum.end_row = std::min(from.last, deck.rows.last + up) + 1 - child.rows.first;
        sum.letters = &letters_[child.rows.first + 1 - up];
        if (!left) sum.letters = &letters_[child.rows.first];
        sum.out_offset = (child.rows.first - up - deck.rows.first) * deck.stride + shift + across;
        deck.top = std::max(deck.top, fill(sum));
        sum.add = true;
    };
    const auto move_rows = [&](int across) {
        move(child.rows, left, across);
        for (int open : {open_start_, open_end_})
            if (left && holds(child.rows, open)) move({open, open}, 0, across);
    };
    // The odds of the residue after each column from `first` to `end`, and 0 in the others.
    const auto right_odds = [&](int first, int end) {
        const uint8_t* after = &letters_[child.first_column + 1];
        for (int x = 0; x < (left ? letters : 1); ++x) {
            Real* row = &right_[x * child.columns];
            for (int c = first; c < end; ++c) row[c] = odds[x][after[c]];
            std::fill(row + (first & -kBlock<Real>), row + first, 0);
            std::fill(row + end, row + child.columns, 0);
        }
    };
    sum.first_column = std::max(0, -shift - right);
    if (sum.first_column >= child.columns) return;
    if (right) right_odds(sum.first_column, child.columns);
    move_rows(right);
    for (int open : {open_start_, open_end_})
        if (const int c = open - child.first_column;
            right && open >= deck.first_column && c < child.columns) {
            right_odds(sum.first_column = c, sum.end_column = c + 1);
            move_rows(0);
        }
}

template <class Real>
void Inside<Real>::extend(int n, Deck& child, Deck& deck) {
    const Node& node = profile_.nodes[n];
    if (entered(node, kIR)) insert_right(n, child);
    if (entered(node, kIL)) insert_left(n, child);
    const int shortest = std::max(0, child.first_column - child.rows.last);
    double end_bits = std::log2(profile_.end[n]);
    if (shortest) end_bits += shortest * std::log2(profile_.local_end_loop);
    const double bits = std::max(end_bits, child.exponent + double(std::logb(child.top)));
    if (bits == -INFINITY) return;
    deck.exponent = int(std::floor(bits));
    const Real scale = child.top > 0 ? std::ldexp(Real(1), child.exponent - deck.exponent) : 0;
    for (int slot = 0; slot < node.splits; ++slot) {
        Sum sum = moves(n, slot, child, scale);
        if (slot == 0 && end_bits > -INFINITY) {
            sum.in[sum.terms] = loops_.data() + (kPadding - sum.diagonal - shortest);
            sum.in_stride[sum.terms] = -1;
            sum.weight[sum.terms++] = Real(std::exp2(end_bits - deck.exponent));
        }
        emit(n, slot, sum, child, deck);
    }
}

template <class Real>
void Inside<Real>::offer(int n, Deck& deck, Choice& choice) {
    if (profile_.begin[n] == 0) return;
    const double begin_bits = profile_.begin_bits(n, 0);
    const double needed = std::exp2(choice.least() - deck.exponent - begin_bits);
    if (needed > deck.top) return;
    const Real least = Real(needed * .999);
    const int columns = std::min(deck.columns, last_offset_ + 1 - deck.first_column);
    for (int i = deck.rows.first; i <= deck.rows.last; ++i) {
        const Real* row = deck.slot(0) + (i - deck.rows.first) * deck.stride;
        for (int c = std::max(0, i + 1 - deck.first_column); c < columns; ++c)
            if (row[c] > least) {
                const int j = deck.first_column + c, cuts = (i == open_start_) + (j == open_end_);
                const double price = cuts ? profile_.begin_bits(n, cuts) : begin_bits;
                choice.offer(i, j, std::log2(double(row[c])) + deck.exponent + price);
            }
    }
    choice.raise_least();
}

template <class Real>
Hit Inside<Real>::best(const Window& window, const Plan& plan, double floor_bits, Budget& budget) {
    const double bytes = sizeof(Real) * (plan.held_cells + 32. * window.length);
    const Reservation memory(budget, bytes);
    const FlushSubnormals quick;
    read(window);
    Choice choice(profile_, window, floor_bits);
    held_ = 0;
    for (int n = int(plan.uses.size()) - 1; n >= !profile_.glocal; --n) {
        if (plan.uses[n] == Plan::kUnused) continue;
        budget.check();
        if (decks_.size() == held_) decks_.emplace_back();
        const Node& node = profile_.nodes[n];
        Deck& deck = push(node, plan);
        if (plan.uses[n] == Plan::kZero) continue;
        if (node.kind == kEnd) {
            for (int r = 0; r < deck.rows.size(); ++r) deck.slot(0)[r * deck.stride + r] = 1;
            deck.top = 1;
            continue;
        }
        if (node.kind == kBif) bifurcate(decks_[held_ - 2], decks_[held_ - 3], deck);
        else extend(n, decks_[held_ - 2], deck);
        offer(n, deck, choice);
        held_ -= node.kind == kBif ? 2 : 1;
        std::swap(decks_[held_ - 1], deck);
    }
    if (bytes > kKeptBytes) decks_.clear();
    return choice.best();
}

template class Inside<float>;
template class Inside<double>;

}  // namespace knotalign::covariance

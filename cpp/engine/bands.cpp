#include "engine/bands.hpp"

#include <algorithm>
#include <cmath>

#include "engine/simd.hpp"

namespace knotalign {
namespace {

constexpr int kLanes = 16;
constexpr float kNever = -1e9f;
// Emissions are kept this far below their value, so that all are negative. Then a huge share of
// any base rules a cell out, which is how the residues beyond the window are written.
constexpr float kShift = 3, kOutside = 1e7f;
constexpr int kCachedCells = 1 << 18;  // a matrix of up to 1 MB is kept whole; chosen by hand

// Rows of the model; the transitions are those out of a position.
enum { kMM, kMI, kMD, kIM, kII, kDM, kDD, kBase, kEntry = kBase + 4, kExit, kModelRows };
// Rows of the state. Those that are read at the next position take turns.
enum { kMatch = 0, kDelete = 3, kJump = 5, kInsert = 7, kBest, kLast = kBest, kFirst, kStateRows };

inline float larger(float a, float b) { return a > b ? a : b; }

struct Sweep {
    int m, n, stride;
    BandCosts costs;
    float *model, *state, *matches;
    const float* shares;  // of each base, with the residues reversed
    int from, to;         // diagonals

    int share_stride() const { return n + 2 * kLanes; }
    int first(int d) const { return std::max(0, d - n + 1) / kLanes * kLanes; }
    int last(int d) const { return std::min(m - 1, d) / kLanes * kLanes + kLanes; }
    float* row(int r) const { return state + r * stride + kLanes; }
    float emission(int d, int k) const {
        const float *s = shares + (kLanes + n - 1 - d + k), *e = model + kBase * stride + k;
        const int t = share_stride();
        return (s[0] * e[0] + s[t] * e[stride]) +
               (s[2 * t] * e[2 * stride] + s[3 * t] * e[3 * stride]) + kShift;
    }
};

// While it lives, a diagonal's cells at the first and last residue have their own price for an end.
class EdgePrices {
    float *entry_ = nullptr, *exit_ = nullptr, usual_entry_ = 0, usual_exit_ = 0;

public:
    EdgePrices(const Sweep& s, int d) {
        if (d < s.m && s.costs.first_residue < s.costs.local_end) {
            usual_entry_ = *(entry_ = s.model + kEntry * s.stride + d);
            *entry_ = larger(usual_entry_, -s.costs.first_residue);
        }
        if (d >= s.n - 1 && s.costs.last_residue < s.costs.local_end) {
            usual_exit_ = *(exit_ = s.model + kExit * s.stride + (d - s.n + 1));
            *exit_ = larger(usual_exit_, -s.costs.last_residue);
        }
    }
    ~EdgePrices() {
        if (entry_) *entry_ = usual_entry_;
        if (exit_) *exit_ = usual_exit_;
    }
};

// The rows hold what a cell hands on: to the match at (k + 1, i + 1), to the deletion at
// (k + 1, i), to the insertion at (k, i + 1), and to a jump.
KERNEL void sweep_forward(const Sweep s) {
    const float jump = s.costs.jump, step = s.costs.jumped_residue;
    float *inserts = s.row(kInsert), *best = s.row(kBest);
    for (int d = s.from; d < s.to; ++d) {
        const EdgePrices prices(s, d);
        const float* matched = s.row(kMatch + (d + 1) % 3);
        const float *deleted = s.row(kDelete + (d + 1) % 2), *jumped = s.row(kJump + (d + 1) % 2);
        float *matches = s.row(kMatch + d % 3), *deletes = s.row(kDelete + d % 2);
        float *jumps = s.row(kJump + d % 2), *kept = s.matches + size_t(d - s.from) * s.stride;
        for (int block = s.first(d), end = s.last(d); block < end; block += kLanes) {
            INDEPENDENT_LANES
            for (int lane = 0; lane < kLanes; ++lane) {
                const int k = block + lane;
                const auto t = [&](int r) { return s.model[r * s.stride + k]; };
                const float M = larger(matched[k - 1], t(kEntry)) + s.emission(d, k);
                const float I = inserts[k], D = deleted[k - 1];
                const float J = larger(M - jump, larger(jumped[k - 1], jumped[k] - step));
                matches[k] = larger(larger(M + t(kMM), I + t(kIM)), larger(D + t(kDM), J));
                inserts[k] = larger(M + t(kMI), I + t(kII));
                deletes[k] = larger(M + t(kMD), D + t(kDD));
                jumps[k] = J;
                kept[k] = M;
                best[k] = larger(best[k], M + t(kExit));
            }
        }
    }
}

// Notes the first and last diagonal on which each position's match reaches `least`.
KERNEL void sweep_backward(const Sweep s, float least) {
    const float jump = s.costs.jump, step = s.costs.jumped_residue;
    float *inserts = s.row(kInsert), *first = s.row(kFirst), *last = s.row(kLast);
    for (int d = s.to - 1; d >= s.from; --d) {
        const EdgePrices prices(s, d);
        const float* matched = s.row(kMatch + (d + 2) % 3);
        const float *deleted = s.row(kDelete + (d + 1) % 2), *jumped = s.row(kJump + (d + 1) % 2);
        float *matches = s.row(kMatch + d % 3), *deletes = s.row(kDelete + d % 2);
        float* jumps = s.row(kJump + d % 2);
        const float *kept = s.matches + size_t(d - s.from) * s.stride, here = float(d);
        for (int block = s.first(d), end = s.last(d); block < end; block += kLanes) {
            INDEPENDENT_LANES
            for (int lane = 0; lane < kLanes; ++lane) {
                const int k = block + lane;
                const auto t = [&](int r) { return s.model[r * s.stride + k]; };
                const float next = matched[k + 1], I = inserts[k], D = deleted[k + 1];
                const float J = larger(next, larger(jumped[k + 1], jumped[k] - step));
                const float M = larger(larger(larger(next + t(kMM), I + t(kMI)), D + t(kMD)),
                                       larger(J - jump, t(kExit)));
                matches[k] = M + s.emission(d, k);
                inserts[k] = larger(next + t(kIM), I + t(kII));
                deletes[k] = larger(next + t(kDM), D + t(kDD));
                jumps[k] = J;
                const float mark = kept[k] + M >= least ? here : kOutside * kOutside;
                first[k] = mark < first[k] ? mark : first[k];
                last[k] = larger(last[k], kept[k] + M >= least ? here : kNever);
            }
        }
    }
}

float bits(float probability) { return std::log2(larger(probability, 1e-30f)); }

}  // namespace

BandFinder::BandFinder(const float* match, int match_stride, const float* transitions,
                       int transition_stride, int positions)
    : m_(positions),
      stride_((positions + kLanes - 1) / kLanes * kLanes + 2 * kLanes),
      deleted_before_(m_),
      deleted_after_(m_),
      model_(size_t(kModelRows) * stride_, kNever) {
    const auto at = [&](int row, int k) -> float& { return model_[row * stride_ + k]; };
    for (int k = 0; k < m_; ++k) {
        for (int t = 0; t < kBase; ++t)
            at(t, k) = bits(transitions[(k + 1) * transition_stride + t]);
        for (int b = 0; b < 4; ++b)
            at(kBase + b, k) = bits(4 * match[k * match_stride + b]) - kShift;
    }
    float before = bits(transitions[kMD]), after = at(kDM, m_ - 1);
    for (int k = 1; k < m_; ++k) {
        deleted_before_[k] = before + at(kDM, k - 1);
        before += at(kDD, k - 1);
        deleted_after_[m_ - 1 - k] = after + at(kMD, m_ - 1 - k);
        after += at(kDD, m_ - 1 - k);
    }
}

int BandFinder::block_diagonals(int residues) const {
    const int diagonals = m_ + residues - 1;
    const int balanced = int(std::sqrt(double(kStateRows) * diagonals));
    return std::max(1, std::min(diagonals, std::max(kCachedCells / stride_, balanced)));
}

double BandFinder::bytes(int residues) const {
    const double block = block_diagonals(residues), blocks = (m_ + residues) / block + 2;
    return sizeof(float) * (stride_ * (block + blocks * kStateRows) + 4. * residues);
}

void BandFinder::forward_block(int block) {
    sweep_forward({m_, n_, stride_, costs_, model_.data(), state_.data(), matches_.data(),
                   shares_.data(), block * block_, std::min((block + 1) * block_, m_ + n_ - 1)});
    held_block_ = block;
}

float BandFinder::forward(const uint8_t* codes, int residues, const BandCosts& costs,
                          const Budget& budget) {
    n_ = residues, costs_ = costs, block_ = block_diagonals(n_);
    if (!n_) return best_ = -INFINITY;
    for (int k = 0; k < m_; ++k) {
        model_[kEntry * stride_ + k] = larger(deleted_before_[k], -costs.local_end);
        model_[kExit * stride_ + k] = larger(deleted_after_[k], -costs.local_end);
    }
    const size_t width = n_ + 2 * kLanes;
    shares_.assign(4 * width, kOutside);
    for (int i = 0; i < n_; ++i)
        for (int b = 0; b < 4; ++b) shares_[b * width + kLanes + n_ - 1 - i] = share(codes[i], b);
    const size_t cells = size_t(block_) * stride_;
    if (matches_.size() < cells) matches_.resize(cells);
    state_.assign(size_t(kStateRows) * stride_, kNever);
    checkpoints_.clear();
    checkpoints_.reserve(((m_ + n_) / block_ + 1) * state_.size());
    for (int block = 0; block * block_ < m_ + n_ - 1; ++block) {
        budget.check();
        checkpoints_.insert(checkpoints_.end(), state_.begin(), state_.end());
        forward_block(block);
    }
    const float* best = &state_[kBest * stride_ + kLanes];
    return best_ = *std::max_element(best, best + m_);
}

Band BandFinder::band(float margin_bits, const Budget& budget) {
    Band band{std::vector<int32_t>(m_), std::vector<int32_t>(m_)};
    if (!n_) return band;
    AlignedVector<float> back(state_.size(), kNever);
    float *first = &back[kFirst * stride_ + kLanes], *last = &back[kLast * stride_ + kLanes];
    std::fill_n(first, m_, float(m_ + n_));
    const float rounding = 1e-3f + 1e-4f * std::abs(best_);  // the two passes add in other orders
    const float least = larger(best_ - margin_bits - rounding, -kOutside / 2);
    for (int block = (m_ + n_ - 2) / block_; block >= 0; --block) {
        budget.check();
        if (block != held_block_) {
            std::copy_n(&checkpoints_[block * state_.size()], state_.size(), state_.begin());
            forward_block(block);
        }
        sweep_backward(
            {m_, n_, stride_, costs_, model_.data(), back.data(), matches_.data(), shares_.data(),
             block * block_, std::min((block + 1) * block_, m_ + n_ - 1)},
            least);
    }
    for (int k = 0; k < m_; ++k)
        if (last[k] >= 0) band.low[k] = int(first[k]) - k, band.high[k] = int(last[k]) - k + 1;
    return band;
}

}  // namespace knotalign

#include "engine/bands.hpp"

#include <algorithm>
#include <cmath>

namespace knotalign {
namespace {

using namespace bands;

constexpr int kCachedCells = 1 << 18;  // a matrix of up to 1 MB is kept whole; chosen by hand

float bits(float probability) { return std::log2(std::max(probability, 1e-30f)); }

}  // namespace

BandFinder::BandFinder(const float* match, int match_stride, const float* transitions,
                       int transition_stride, int positions)
    : m_(positions),
      stride_((positions + kPadding - 1) / kPadding * kPadding + 2 * kPadding),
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

Sweep BandFinder::sweep(int block, float* state) {
    const int from = block * block_, to = std::min(from + block_, m_ + n_ - 1);
    return {m_,   n_, stride_, costs_, model_.data(), state, matches_.data(), shares_.data(),
            from, to};
}

void BandFinder::forward_block(int block) {
    WIDEST(sweep_forward)(sweep(block, state_.data()));
    held_block_ = block;
}

float BandFinder::forward(const uint8_t* codes, int residues, const BandCosts& costs,
                          const Budget& budget) {
    n_ = residues, costs_ = costs, block_ = block_diagonals(n_);
    if (!n_) return best_ = -INFINITY;
    for (int k = 0; k < m_; ++k) {
        model_[kEntry * stride_ + k] = std::max(deleted_before_[k], -costs.local_end);
        model_[kExit * stride_ + k] = std::max(deleted_after_[k], -costs.local_end);
    }
    const size_t width = n_ + 2 * kPadding;
    shares_.assign(4 * width, kOutside);
    for (int i = 0; i < n_; ++i)
        for (int b = 0; b < 4; ++b) shares_[b * width + kPadding + n_ - 1 - i] = share(codes[i], b);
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
    const float* best = &state_[kBest * stride_ + kPadding];
    return best_ = *std::max_element(best, best + m_);
}

Band BandFinder::band(float margin_bits, const Budget& budget) {
    Band band{std::vector<int32_t>(m_), std::vector<int32_t>(m_)};
    if (!n_) return band;
    AlignedVector<float> back(state_.size(), kNever);
    float *first = &back[kFirst * stride_ + kPadding], *last = &back[kLast * stride_ + kPadding];
    const float rounding = 1e-3f + 1e-4f * std::abs(best_);  // the two passes add in other orders
    const float least = std::max(best_ - margin_bits - rounding, -kOutside / 2);
    for (int block = (m_ + n_ - 2) / block_; block >= 0; --block) {
        budget.check();
        if (block != held_block_) {
            std::copy_n(&checkpoints_[block * state_.size()], state_.size(), state_.begin());
            forward_block(block);
        }
        WIDEST(sweep_backward)(sweep(block, back.data()), least);
    }
    for (int k = 0; k < m_; ++k)
        if (last[k] >= 0) band.low[k] = int(first[k]) - k, band.high[k] = int(last[k]) - k + 1;
    return band;
}

}  // namespace knotalign

#include "engine/bands.hpp"

#include <algorithm>
#include <cmath>

namespace knotalign {
namespace {

using namespace bands;

constexpr int kCachedCells = 1 << 18;  // a matrix of up to 1 MB is kept whole; chosen by hand

constexpr Border kClosed{kNever, kNever, kNever};

size_t place(int row, int k) {
    return (size_t(k / kStrip) * kModelRows + row) * kStrip + k % kStrip;
}

float bits(float probability) { return std::log2(std::max(probability, 1e-30f)); }

}  // namespace

BandFinder::BandFinder(const float* match, int match_stride, const float* transitions,
                       int transition_stride, int positions)
    : m_(positions),
      strips_((positions + kStrip - 1) / kStrip),
      deleted_before_(m_),
      deleted_after_(m_),
      model_(size_t(kModelRows) * kStrip * strips_, kNever) {
    const auto at = [&](int row, int k) -> float& { return model_[place(row, k)]; };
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

bool BandFinder::keeps_matches(int residues) const {
    return double(residues + kStrip) * kStrip * strips_ <= kCachedCells;
}

double BandFinder::bytes(int residues) const {
    const int kept = keeps_matches(residues) ? kStrip * strips_ : kStrip + 3 * strips_;
    return sizeof(float) * (residues + 2. * kStrip) * (kept + 10);
}

Sweep BandFinder::sweep(int strip, Border* border) {
    const size_t cells = keeps_matches(n_) ? size_t(n_ + kStrip) * kStrip : 0;
    return {n_,
            costs_,
            &model_[place(0, strip * kStrip)],
            shares_.data(),
            border,
            &matches_[strip * cells]};
}

float BandFinder::forward(const uint8_t* codes, int residues, const BandCosts& costs,
                          const Budget& budget) {
    n_ = residues, costs_ = costs, best_ = -INFINITY;
    if (!n_) return best_;
    for (int k = 0; k < m_; ++k) {
        model_[place(kEntry, k)] = std::max(deleted_before_[k], -costs.local_end);
        model_[place(kExit, k)] = std::max(deleted_after_[k], -costs.local_end);
    }
    const size_t width = n_ + 2 * kStrip;
    shares_.assign(4 * width, kOutside);
    for (int i = 0; i < n_; ++i)
        for (int b = 0; b < 4; ++b) shares_[b * width + kStrip + n_ - 1 - i] = share(codes[i], b);
    const bool kept = keeps_matches(n_);
    matches_.resize(std::max(matches_.size(), width * kStrip * (kept ? strips_ : 1)));
    checkpoints_.clear();
    checkpoints_.reserve(kept ? 0 : width * strips_);
    std::vector<Border> border(width, kClosed);
    for (int strip = 0; strip < strips_; ++strip) {
        budget.check();
        if (!kept) checkpoints_.insert(checkpoints_.end(), border.begin(), border.end());
        best_ = std::max(best_, WIDEST(sweep_forward)(sweep(strip, border.data())));
    }
    return best_;
}

Band BandFinder::band(float margin_bits, const Budget& budget) {
    Band band{std::vector<int32_t>(strips_ * kStrip), std::vector<int32_t>(strips_ * kStrip)};
    const float rounding = 1e-3f + 1e-4f * std::abs(best_);  // the two passes add in other orders
    const float least = std::max(best_ - margin_bits - rounding, -kOutside / 2);
    std::vector<Border> border(n_ + 2 * kStrip, kClosed), again;
    for (int strip = strips_ - 1; n_ && strip >= 0; --strip) {
        budget.check();
        if (!keeps_matches(n_)) {
            const auto checkpoint = checkpoints_.begin() + strip * border.size();
            again.assign(checkpoint, checkpoint + border.size());
            WIDEST(sweep_forward)(sweep(strip, again.data()));
        }
        WIDEST(sweep_backward)(sweep(strip, border.data()), least, &band.low[strip * kStrip],
                               &band.high[strip * kStrip]);
    }
    band.low.resize(m_), band.high.resize(m_);
    return band;
}

}  // namespace knotalign

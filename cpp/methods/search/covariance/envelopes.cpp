#include "methods/search/covariance/envelopes.hpp"

#include <algorithm>

#include "methods/search/covariance/inside.hpp"

namespace knotalign::covariance {
namespace {

// Longer models use doubles: their hits can afford an insertion whose odds a float cannot hold.
constexpr int kMostFloatPositions = 300;
// A band that is too large is tried again with this share of its margin, down to the least.
constexpr double kNarrowing = 0.7, kLeastMarginBits = 1;  // both chosen by hand

template <class Real>
class Finder {
public:
    Finder(const Profile& profile, const Search& search, Budget& budget)
        : profile_(profile),
          search_(search),
          budget_(budget),
          bands_(profile.hmm.data() + 7, kHmmRow, profile.hmm.data(), kHmmRow, profile.length()),
          inside_(profile) {}

    std::vector<Envelope> in(const std::vector<Window>& windows) {
        std::vector<Envelope> found;
        for (size_t number = 0; number < windows.size(); ++number)
            for (std::vector<Window> left{windows[number]}; !left.empty();) {
                const Window part = left.back();
                left.pop_back();
                Envelope best = best_in(part);
                Hit& hit = best.hit;
                if (!hit.end) continue;
                left.push_back({part.codes + hit.end, part.length - hit.end, false, part.at_end});
                left.push_back({part.codes, hit.start, part.at_start, false});
                for (auto* ends : {&best.band.low, &best.band.high})
                    for (int32_t& end : *ends)
                        end = std::clamp(end, hit.start, hit.end) - hit.start;
                const int offset = int(part.codes - windows[number].codes);
                hit.start += offset, hit.end += offset, best.window = number;
                found.push_back(std::move(best));
            }
        return found;
    }

private:
    BandCosts costs(const Window& window) const {
        const float never = -bands::kNever, cut = std::log2(float(profile_.length()));
        return {profile_.glocal ? never : search_.local_end_bits,
                profile_.glocal ? never : search_.jump_bits,
                float(std::min(-std::log2(profile_.local_end_loop), 1.)),
                window.at_start ? cut : never, window.at_end ? cut : never};
    }

    Envelope best_in(const Window& window) {
        if (!window.length) return {};
        const double bytes = bands_.bytes(window.length);
        Envelope best{};
        {
            const Reservation memory(budget_, bytes);
            best.hmm_bits = bands_.forward(window.codes, window.length, costs(window), budget_);
        }
        if (best.hmm_bits < search_.least_hmm_bits) return {};
        for (const Pass& pass : search_.passes)
            for (double margin = pass.margin_bits; best.hmm_bits < pass.below_hmm_bits;
                 margin *= kNarrowing) {
                Band band;
                {
                    const Reservation memory(budget_, bytes);
                    band = bands_.band(float(margin), budget_);
                }
                const Plan plan(profile_, window, band);
                if (plan.cells > pass.cells * profile_.length() && margin > kLeastMarginBits)
                    continue;
                const double least = search_.floor_bits - pass.slack_bits;
                const Hit hit = inside_.best(window, plan, std::max(least, best.hit.bits), budget_);
                if (hit.end) best.hit = hit, best.band = std::move(band);
                if (best.hit.bits < least) return {};
                break;
            }
        return best.hit.bits >= search_.floor_bits ? best : Envelope{};
    }

    const Profile& profile_;
    const Search& search_;
    Budget& budget_;
    BandFinder bands_;
    Inside<Real> inside_;
};

}  // namespace

std::vector<Envelope> envelopes(const Profile& profile, const std::vector<Window>& windows,
                                const Search& search, Budget& budget) {
    if (profile.length() <= kMostFloatPositions)
        return Finder<float>(profile, search, budget).in(windows);
    return Finder<double>(profile, search, budget).in(windows);
}

}  // namespace knotalign::covariance

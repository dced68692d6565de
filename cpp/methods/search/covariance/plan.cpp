#include "methods/search/covariance/plan.hpp"

#include <algorithm>

namespace knotalign::covariance {
namespace {

// A subtree of more positions than this, none of which the HMM matches, is left to a local end
// if it lies outside the HMM's alignments or has more offsets than this. Both chosen by hand.
constexpr int kDeletedPositions = 20, kUnbandedOffsets = 150;
// A bifurcation's products that take as long as a node's cell; chosen by hand.
constexpr double kProductsInCell = 16;

// Both ends of the ranges rise along the model, so that any run of positions can be deleted.
std::vector<Range> ranges_of(const Window& window, const Band& band) {
    const int m = int(band.low.size());
    std::vector<Range> ranges(m + 1, {window.length, 0});
    for (int k = 0; k < m; ++k)
        if (band.low[k] < band.high[k])
            for (int after = 0; after < 2; ++after) {
                Range& range = ranges[k + after];
                range.first = std::min(range.first, band.low[k] + after);
                range.last = std::max(range.last, band.high[k] - 1 + after);
            }
    for (int k = m; k > 0; --k)
        ranges[k - 1].first = std::min(ranges[k - 1].first, ranges[k].first);
    for (int k = 0; k < m; ++k) ranges[k + 1].last = std::max(ranges[k + 1].last, ranges[k].last);
    // The root's insert states may take the first position's last residue, or the last's first.
    ranges[0].last = std::min(ranges[0].last + 1, ranges[1].last);
    ranges[m].first = std::max(ranges[m].first - 1, ranges[m - 1].first);
    int first = 0, last = m;
    while (first < m && band.low[first] == band.high[first]) ++first;
    while (last > first && band.low[last - 1] == band.high[last - 1]) --last;
    std::fill_n(ranges.begin(), first, ranges[first]);
    std::fill(ranges.begin() + last + 1, ranges.end(), ranges[last]);
    for (Range& range : ranges) {
        range.last = std::max(range.first, range.last);
        range.last += window.at_start + (window.at_end && range.last == window.length);
        range.first += window.at_start && range.first > 0;
    }
    return ranges;
}

}  // namespace

Plan::Plan(const Profile& profile, const Window& window, const Band& band)
    : uses(profile.nodes.size()), ranges(ranges_of(window, band)) {
    std::vector<int> matched(profile.length() + 1), waiting(uses.size());
    for (int k = 0; k < profile.length(); ++k)
        matched[k + 1] = matched[k] + (band.low[k] < band.high[k]);
    const int beyond = window.at_start + window.length + 1;
    double largest = 0;
    int decks = 0;
    for (size_t n = 0; n < uses.size(); ++n) {
        const Node& node = profile.nodes[n];
        if (n && uses[node.parent] != kFilled) {
            uses[n] = kUnused;
            continue;
        }
        const Range rows = ranges[node.from], columns = ranges[node.to];
        const double area = rows.size() * (columns.size() + 8.);
        largest = std::max(largest, rows.size() * (columns.size() + 32.));
        if (n) waiting[n] = waiting[node.parent] + (node.kind == kBegL);
        decks = std::max(decks, waiting[n] + 2);
        const bool outside = !matched[node.from] || matched[node.to] == matched.back();
        const bool missing = (window.at_start && !columns.first) || rows.last == beyond;
        if (n && profile.end[node.parent] > 0 && matched[node.from] == matched[node.to] &&
            !missing && node.to - node.from > kDeletedPositions &&
            (outside || rows.size() > kUnbandedOffsets)) {
            uses[n] = kZero;
            continue;
        }
        const int middles = node.kind == kBif ? ranges[profile.nodes[node.second].from].size() : 0;
        cells += area * (1 + middles / kProductsInCell);
    }
    held_cells = decks * kSlots * (largest + 32);
}

}  // namespace knotalign::covariance

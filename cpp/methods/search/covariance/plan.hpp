// Which cells Inside fills for an HMM's band.
#pragma once

#include <vector>

#include "engine/bands.hpp"
#include "methods/search/covariance/profile.hpp"

namespace knotalign::covariance {

struct Window {
    const uint8_t* codes;
    int length;
    bool at_start, at_end;  // a hit may be cut off there
};

struct Range {
    int first, last;
    int size() const { return last - first + 1; }
};

// Offsets lie between residues. Where a hit may be cut off there is one more, beyond the edge: it
// stands for any number of missing residues, from one up.
struct Plan {
    Plan(const Profile& profile, const Window& window, const Band& band);

    enum Use : uint8_t { kFilled, kZero, kUnused };  // kZero heads a subtree that is left out
    std::vector<Use> uses;                           // for each node
    std::vector<Range> ranges;  // the offsets before each position, and after the last
    double cells = 0;           // a measure of the time
    double held_cells = 0;      // a bound on the memory
};

}  // namespace knotalign::covariance

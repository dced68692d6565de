// The hits of a window: the best, and then those in what is left on its two sides.
#pragma once

#include <vector>

#include "methods/search/covariance/choice.hpp"

namespace knotalign::covariance {

// One banded Inside. Its margin is narrowed until the band has at most `cells` for each position.
// A score more than `slack_bits` below the floor ends the work on the window.
struct Pass {
    double margin_bits, cells, slack_bits, below_hmm_bits;
};

struct Search {
    double floor_bits, least_hmm_bits;
    std::vector<Pass> passes;
    float local_end_bits, jump_bits;  // of the HMM
};

struct Envelope {
    size_t window;
    Hit hit;
    float hmm_bits;
    Band band;  // from the hit's start
};

std::vector<Envelope> envelopes(const Profile& profile, const std::vector<Window>& windows,
                                const Search& search, Budget& budget);

}  // namespace knotalign::covariance

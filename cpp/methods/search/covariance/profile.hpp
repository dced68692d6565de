// A covariance model configured for search, as Infernal 1.1 does it (Nawrocki and Eddy 2013).
#pragma once

#include <vector>

#include "profile/covariance.hpp"

namespace knotalign::covariance {

struct Settings {
    bool glocal;
    double local_begin, local_end, local_end_loop, null3_omega;
    int max_length;
};

// Emissions are odds against the background, and moves leave room for the local ends.
struct Profile : Model, Settings {
    Profile(const Model& model, const Settings& settings);

    // The price of beginning at a node, in a hit that is cut off at 0, 1 or 2 ends. All the
    // fragments of the node's subtree are equally likely.
    double begin_bits(int node, int cuts) const;

    // Code 0 is a residue beyond the sequence's end, which is summed over. An ambiguous residue
    // has the mean of its bases' scores.
    float single_odds(const float* odds, uint8_t code) const;
    float pair_odds(const float* odds, uint8_t left, uint8_t right) const;

    // The log of the sum over all parses of their odds to a power, expected of random residues.
    double log_moment(double power) const;

    std::vector<double> begin, end;  // the probabilities, for each node's first state
    std::vector<float> hmm;
};

}  // namespace knotalign::covariance

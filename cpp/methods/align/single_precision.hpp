// Belief propagation in single precision, which has range enough for nearly every target.
#pragma once

#include <optional>

#include "methods/align/beliefs.hpp"

namespace knotalign {

// Returns nothing if the weights leave the range of a float.
std::optional<Beliefs> propagate_floats(const Problem& problem, const FloatWeights& weights,
                                        const Propagation& settings, const Budget& budget);

}  // namespace knotalign

// The decoders of matches and of pairs. The Python signatures are in knotalign/_core.pyi.
#include <nanobind/stl/pair.h>

#include <algorithm>
#include <limits>

#include "bindings/arrays.hpp"
#include "decode/matches.hpp"
#include "decode/pairs.hpp"

namespace knotalign {
namespace {

using Positions = Input<int32_t, nb::ndim<1>>;
using Couples = Input<int32_t, nb::shape<-1, 2>>;
using Gains = Input<double, nb::ndim<1>>;

template <class Real>
Output<int32_t> heaviest_matches(Input<Real, nb::ndim<2>> gains) {
    std::vector<int32_t> cells;
    {
        nb::gil_scoped_release release;
        const Real* gain = gains.data();
        const size_t count = std::count_if(gain, gain + gains.size(), [](Real g) { return g > 0; });
        require(count <= size_t(std::numeric_limits<int32_t>::max()), "too many matches");
        const int height = gains.shape(0), width = gains.shape(1);
        std::vector<decode::Match> matches;
        matches.reserve(count);
        for (int i = 0; i < height; ++i)
            for (int k = 0; k < width; ++k, ++gain)
                if (*gain > 0) matches.push_back({i, k, *gain});
        for (int x : decode::heaviest_matches(matches, width, decode::Ties::earliest))
            cells.insert(cells.end(), {matches[x].i, matches[x].k});
    }
    return to_numpy(std::move(cells));
}

std::vector<decode::Match> sorted_matches(Couples cells, Gains gains) {
    require(cells.shape(0) == gains.size(), "one gain for each match");
    std::vector<decode::Match> matches;
    for (size_t x = 0; x < cells.shape(0); ++x) {
        const int i = cells(x, 0), k = cells(x, 1);
        require(i >= 0 && k >= 0 &&
                    (!x || std::pair(matches.back().i, matches.back().k) < std::pair(i, k)),
                "the matches must be sorted");
        matches.push_back({i, k, gains(x)});
    }
    return matches;
}

Output<int32_t> tidy_matches(Couples cells, Gains gains, int width, Gains costs, Gains gaps,
                             double beside, double lone, int reach) {
    const std::vector<decode::Match> matches = sorted_matches(cells, gains);
    const int height = costs.size();
    require(gaps.size() == costs.size() + 1 && reach >= 0 && width >= 0, "shapes disagree");
    for (const decode::Match& match : matches)
        require(match.i < height && match.k < width, "a match is out of range");
    return to_numpy(decode::tidy_matches(matches, height, width,
                                         {costs.data(), gaps.data(), beside, lone, reach}));
}

std::pair<Output<int32_t>, Output<int32_t>> heaviest_with_arcs(Couples cells, Gains match_gains,
                                                               Couples ends, Gains arc_gains,
                                                               const Budget& budget) {
    require(ends.shape(0) == arc_gains.size(), "one gain for each arc");
    const std::vector<decode::Match> matches = sorted_matches(cells, match_gains);
    std::vector<decode::Arc> arcs;
    int width = 0;
    for (const decode::Match& match : matches) width = std::max(width, match.k + 1);
    for (size_t arc = 0; arc < ends.shape(0); ++arc) {
        const int left = ends(arc, 0), right = ends(arc, 1);
        require(0 <= left && left < right && size_t(right) < matches.size() &&
                    matches[left].i < matches[right].i && matches[left].k < matches[right].k,
                "the ends of an arc must be in order");
        arcs.push_back({left, right, arc_gains(arc)});
    }
    decode::Choice choice;
    {
        nb::gil_scoped_release release;
        choice = decode::heaviest_with_arcs(matches, arcs, width, budget);
    }
    return {to_numpy(std::move(choice.matches)), to_numpy(std::move(choice.arcs))};
}

Output<int32_t> heaviest_nested(int length, Positions left, Positions right, Gains weights) {
    require(length >= 0 && left.size() == right.size() && left.size() == weights.size(),
            "each pair needs two ends and a weight");
    for (size_t c = 0; c < left.size(); ++c)
        require(0 <= left(c) && left(c) < right(c) && right(c) < length, "a pair is out of range");
    std::vector<int32_t> chosen;
    {
        nb::gil_scoped_release release;
        chosen =
            decode::heaviest_nested(length, left.size(), left.data(), right.data(), weights.data());
    }
    return to_numpy(std::move(chosen));
}

}  // namespace

void bind_decode(nb::module_& module) {
    using namespace nb::literals;
    module.def("heaviest_matches", heaviest_matches<double>, "gains"_a);
    module.def("heaviest_matches", heaviest_matches<float>, "gains"_a);
    module.def("tidy_matches", tidy_matches, "matches"_a, "gains"_a, "width"_a, "costs"_a, "gaps"_a,
               "beside"_a, "lone"_a, "reach"_a);
    module.def("heaviest_with_arcs", heaviest_with_arcs, "matches"_a, "match_gains"_a, "arcs"_a,
               "arc_gains"_a, "budget"_a);
    module.def("heaviest_nested", heaviest_nested, "length"_a, "left"_a, "right"_a, "weights"_a);
}

}  // namespace knotalign

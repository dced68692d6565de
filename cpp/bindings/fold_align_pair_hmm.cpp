// The pair HMM and the decoding of fold-align. The Python signatures are in knotalign/_core.pyi.
#include <nanobind/stl/pair.h>

#include <algorithm>
#include <cmath>

#include "bindings/arrays.hpp"
#include "methods/fold_align/pair_hmm/accuracy.hpp"
#include "methods/fold_align/pair_hmm/posteriors.hpp"

namespace knotalign {
namespace {

using Codes = Input<uint8_t, nb::ndim<1>>;
using Couples = Input<int32_t, nb::shape<-1, 2>>;
using Gains = Input<double, nb::ndim<1>>;

template <class Array>
bool are_weights(const Array& array) {
    return std::all_of(array.data(), array.data() + array.size(),
                       [](auto weight) { return std::isfinite(weight) && weight >= 0; });
}

Output<float> match_posteriors(Input<double, nb::shape<16, 16>> odds,
                               Input<double, nb::shape<3, 2>> gaps, Codes a, Codes b,
                               Input<float, nb::ndim<1>> factors, const Budget& budget) {
    require(!factors.size() || factors.size() == a.size() * b.size(), "one factor for each match");
    require(are_weights(odds) && are_weights(gaps) && are_weights(factors),
            "weights must be finite and not negative");
    const auto gap = [&](int kind) { return pair_hmm::Gap{gaps(kind, 0), gaps(kind, 1)}; };
    const pair_hmm::Problem problem{
        odds.data(), gap(0),   gap(1),
        gap(2),      a.data(), b.data(),
        a.size(),    b.size(), factors.size() ? factors.data() : nullptr};
    std::vector<float> out(a.size() * b.size());
    {
        nb::gil_scoped_release release;
        pair_hmm::posteriors(problem, out.data(), budget);
    }
    return to_numpy(std::move(out));
}

std::pair<Output<int32_t>, Output<int32_t>> accurate_alignment(Couples cells, Gains match_gains,
                                                               Couples ends, Gains arc_gains,
                                                               const Budget& budget) {
    require(cells.shape(0) == match_gains.size() && ends.shape(0) == arc_gains.size(),
            "one gain for each match and each arc");
    std::vector<pair_hmm::Match> matches;
    std::vector<pair_hmm::Arc> arcs;
    int width = 0;
    for (size_t x = 0; x < cells.shape(0); ++x) {
        const int i = cells(x, 0), k = cells(x, 1);
        require(i >= 0 && k >= 0 &&
                    (!x || std::pair(matches.back().i, matches.back().k) < std::pair(i, k)),
                "the matches must be sorted");
        matches.push_back({i, k, match_gains(x)});
        width = std::max(width, k + 1);
    }
    for (size_t arc = 0; arc < ends.shape(0); ++arc) {
        const int left = ends(arc, 0), right = ends(arc, 1);
        require(0 <= left && left < right && size_t(right) < matches.size() &&
                    matches[left].i < matches[right].i && matches[left].k < matches[right].k,
                "the ends of an arc must be in order");
        arcs.push_back({left, right, arc_gains(arc)});
    }
    pair_hmm::Choice choice;
    {
        nb::gil_scoped_release release;
        choice = pair_hmm::most_accurate(matches, arcs, width, budget);
    }
    return {to_numpy(std::move(choice.matches)), to_numpy(std::move(choice.arcs))};
}

}  // namespace

void bind_fold_align_pair_hmm(nb::module_& module) {
    using namespace nb::literals;
    module.def("match_posteriors", match_posteriors, "odds"_a, "gaps"_a, "a"_a, "b"_a, "factors"_a,
               "budget"_a);
    module.def("accurate_alignment", accurate_alignment, "matches"_a, "match_gains"_a, "arcs"_a,
               "arc_gains"_a, "budget"_a);
}

}  // namespace knotalign

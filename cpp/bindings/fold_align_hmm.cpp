// The pair HMM of fold-align. The Python signatures are in knotalign/_core.pyi.
#include <algorithm>
#include <cmath>

#include "bindings/arrays.hpp"
#include "methods/fold_align/hmm.hpp"

namespace knotalign {
namespace {

using Codes = Input<uint8_t, nb::ndim<1>>;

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

}  // namespace

void bind_fold_align_hmm(nb::module_& module) {
    using namespace nb::literals;
    module.def("match_posteriors", match_posteriors, "odds"_a, "gaps"_a, "a"_a, "b"_a, "factors"_a,
               "budget"_a);
}

}  // namespace knotalign

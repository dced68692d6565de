// The fixed-parameter alignment of compare. The Python signatures are in knotalign/_core.pyi.
#include "methods/compare/fpt/fpt.hpp"

#include "bindings/arrays.hpp"

namespace knotalign {
namespace {

using Corridor = Input<int32_t, nb::shape<-1, 2>>;
using Pairs = Input<int32_t, nb::shape<-1, 5>>;

fpt::Shape shape_of(const Corridor& corridor, const Pairs& pairs) {
    require(corridor.shape(0) && corridor(0, 0) == 0, "the corridor must start at the origin");
    const int n = corridor.shape(0) - 1;
    fpt::Shape shape{{n, corridor(n, 1)}, corridor.data(), {}};
    for (size_t p = 0; p < pairs.shape(0); ++p) {
        const fpt::Point left{pairs(p, 0), pairs(p, 1)}, right{pairs(p, 2), pairs(p, 3)};
        require(fpt::Point{0, 0} <= left && left < right && right < shape.end,
                "an arc is out of range");
        shape.pairs.push_back({left, right, pairs(p, 4)});
    }
    return shape;
}

double bytes_needed(Corridor corridor, Pairs pairs, double cap, Budget& budget) {
    const fpt::Shape shape = shape_of(corridor, pairs);
    nb::gil_scoped_release release;
    return fpt::bytes_needed(shape, cap, budget);
}

Output<int32_t> align(Corridor corridor, Pairs pairs, Input<double, nb::ndim<1>> pair_gains,
                      Input<double, nb::ndim<2>> match_gains, Input<double, nb::ndim<1>> end_gains,
                      double bytes, Budget& budget) {
    const fpt::Shape shape = shape_of(corridor, pairs);
    require(pair_gains.size() == shape.pairs.size() && end_gains.size() == match_gains.shape(1) &&
                shape.end == fpt::Point{int(match_gains.shape(0)), int(match_gains.shape(1))},
            "the gains have the wrong shape");
    std::vector<int32_t> matches;
    {
        nb::gil_scoped_release release;
        const Reservation reservation(budget, bytes);
        matches =
            fpt::align(shape, pair_gains.data(), match_gains.data(), end_gains.data(), budget);
    }
    return to_numpy(std::move(matches));
}

}  // namespace

void bind_compare_fpt(nb::module_& module) {
    using namespace nb::literals;
    module.def("fpt_bytes", bytes_needed, "corridor"_a, "pairs"_a, "cap"_a, "budget"_a);
    module.def("fpt_align", align, "corridor"_a, "pairs"_a, "pair_gains"_a, "match_gains"_a,
               "end_gains"_a, "bytes"_a, "budget"_a);
}

}  // namespace knotalign

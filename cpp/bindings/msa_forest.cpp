// Alignment of forest-RNAPOAs. The Python signature is in knotalign/_core.pyi.
#include <nanobind/stl/tuple.h>

#include "bindings/arrays.hpp"
#include "methods/msa/partial_order/forest/align.hpp"

namespace knotalign {
namespace {

using Couples = Input<int32_t, nb::shape<-1, 2>>;
using Matrix = Input<float, nb::ndim<2>>;
// edges, whether each node may be unpaired, its gap score, pairs, their indel and bond scores
using Arrays = std::tuple<Couples, Input<bool, nb::ndim<1>>, Input<float, nb::ndim<1>>, Couples,
                          Input<float, nb::shape<-1, 2>>>;

forest::Forest converted(const Arrays& arrays) {
    const auto& [edges, single, gap, pairs, losses] = arrays;
    require(single.size() == gap.size() && pairs.shape(0) == losses.shape(0), "shapes disagree");
    forest::Forest f;
    f.n = int(single.size());
    f.next.resize(f.n + 1);
    f.single.resize(f.n + 2);
    f.gap.resize(f.n + 2);
    std::copy_n(single.data(), f.n, f.single.begin() + 1);
    std::copy_n(gap.data(), f.n, f.gap.begin() + 1);
    for (size_t e = 0; e < edges.shape(0); ++e) {
        require(-1 <= edges(e, 0) && edges(e, 0) < edges(e, 1) && edges(e, 1) <= f.n, "bad edge");
        f.next[edges(e, 0) + 1].push_back(edges(e, 1) + 1);
    }
    for (size_t p = 0; p < pairs.shape(0); ++p) {
        require(0 <= pairs(p, 0) && pairs(p, 0) < pairs(p, 1) && pairs(p, 1) < f.n, "bad pair");
        f.pairs.push_back({pairs(p, 0) + 1, pairs(p, 1) + 1, losses(p, 0), losses(p, 1)});
    }
    return f;
}

nb::tuple align(const Arrays& first, const Arrays& second, Matrix bases, Matrix pairs,
                float gap_open, bool local, Budget& budget) {
    const auto a = converted(first), b = converted(second);
    require(int(bases.shape(0)) == a.n && int(bases.shape(1)) == b.n &&
                pairs.shape(0) == a.pairs.size() && pairs.shape(1) == b.pairs.size(),
            "shapes disagree");
    require(gap_open <= 0, "opening a gap must not be a gain");
    forest::Alignment found;
    double needed = 0;
    try {
        nb::gil_scoped_release release;
        found = forest::align(a, b, {bases.data(), pairs.data(), gap_open}, local, budget);
    } catch (const OverBudget& over) {
        needed = over.bytes;
    }
    std::vector<int32_t> steps;
    for (const auto& step : found.steps) steps.insert(steps.end(), {step.kind, step.a, step.b});
    return nb::make_tuple(found.score, to_numpy(std::move(steps)), needed);
}

}  // namespace

void bind_msa_forest(nb::module_& module) { module.def("forest_align", align); }

}  // namespace knotalign

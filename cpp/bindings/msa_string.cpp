// Alignment of string-RNAPOAs. The Python signature is in knotalign/_core.pyi.
#include <nanobind/stl/tuple.h>

#include "bindings/arrays.hpp"
#include "methods/msa/partial_order/string/align.hpp"

namespace knotalign {
namespace {

using Couples = Input<int32_t, nb::shape<-1, 2>>;
using Arrays = std::tuple<Couples, Couples, Input<float, nb::ndim<1>>>;  // edges, pairs, gains

poa::Graph converted(const Arrays& arrays, int n) {
    const auto& [edges, pairs, gains] = arrays;
    require(pairs.shape(0) == gains.size(), "shapes disagree");
    poa::Graph graph(n);
    for (size_t e = 0; e < edges.shape(0); ++e) {
        require(-1 <= edges(e, 0) && edges(e, 0) < edges(e, 1) && edges(e, 1) <= n, "bad edge");
        graph.add_edge(edges(e, 0) + 1, edges(e, 1) + 1);
    }
    for (size_t p = 0; p < pairs.shape(0); ++p) {
        require(0 <= pairs(p, 0) && pairs(p, 0) < pairs(p, 1) && pairs(p, 1) < n, "bad pair");
        graph.add_pair({pairs(p, 0) + 1, pairs(p, 1) + 1, gains(p)});
    }
    return graph;
}

nb::tuple align(const Arrays& first, const Arrays& second, Input<float, nb::ndim<2>> bases,
                float gap_open, float gap_extend, float pair_indel, bool local, Budget& budget) {
    const auto a = converted(first, int(bases.shape(0))),
               b = converted(second, int(bases.shape(1)));
    poa::Alignment found;
    double needed = 0;
    try {
        nb::gil_scoped_release release;
        found = poa::align(a, b, {bases.data(), gap_open, gap_extend, pair_indel}, local, budget);
    } catch (const OverBudget& over) {
        needed = over.bytes;
    }
    std::vector<int32_t> steps;
    for (const auto& step : found.steps)
        steps.insert(steps.end(), {step.kind, step.a - 1, step.b - 1});
    return nb::make_tuple(found.score, to_numpy(std::move(steps)), needed);
}

}  // namespace

void bind_msa_string(nb::module_& module) { module.def("string_align", align); }

}  // namespace knotalign

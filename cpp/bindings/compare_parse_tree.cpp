// Alignment along a parse tree. The Python signature is in knotalign/_core.pyi.
#include "bindings/arrays.hpp"
#include "methods/compare/parse_tree/scheme.hpp"

namespace knotalign {
namespace {

using Gains = Input<double, nb::ndim<2>>;
using Couples = Input<int32_t, nb::shape<-1, 2>>;

nb::tuple align_fragments(Input<int32_t, nb::shape<-1, 5>> splits, Gains match_gains, Couples arcs,
                          Gains arc_gains, Couples corridor, Input<double, nb::shape<2, -1>> ends,
                          Budget& budget) {
    const int n = match_gains.shape(0), m = match_gains.shape(1), arc_count = arcs.shape(0);
    require(int(corridor.shape(0)) == n + 1 && int(ends.shape(1)) == m + 1 &&
                int(arc_gains.shape(1)) == arc_count,
            "the shapes disagree");
    for (int i = 0; i <= n; ++i)
        require(0 <= corridor(i, 0) && corridor(i, 0) <= corridor(i, 1) &&
                    corridor(i, 1) <= (i < n ? corridor(i + 1, 1) : m),
                "the corridor must rise");
    std::vector<parse_tree::Split> tree;
    for (size_t k = 0; k < splits.shape(0); ++k)
        tree.push_back({splits(k, 0), splits(k, 1), splits(k, 2), splits(k, 3), splits(k, 4)});
    const parse_tree::Problem problem{n,
                                      m,
                                      arc_count,
                                      match_gains.data(),
                                      arc_gains.data(),
                                      arcs.data(),
                                      corridor.data(),
                                      ends.data(),
                                      ends.data() + m + 1};
    std::vector<int32_t> matches;
    double needed_bytes = 0;
    try {
        nb::gil_scoped_release release;
        matches = parse_tree::Scheme(problem, std::move(tree), budget).solve();
    } catch (const OverBudget& refusal) {
        needed_bytes = refusal.bytes;
    }
    return nb::make_tuple(to_numpy(std::move(matches)), needed_bytes);
}

}  // namespace

void bind_compare_parse_tree(nb::module_& module) {
    using namespace nb::literals;
    module.def("align_fragments", align_fragments, "splits"_a, "match_gains"_a, "arcs_b"_a,
               "arc_gains"_a, "corridor"_a, "end_gains"_a, "budget"_a);
}

}  // namespace knotalign

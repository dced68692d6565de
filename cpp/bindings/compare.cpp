// The general edit distance. The Python signatures are in knotalign/_core.pyi.
#include <nanobind/stl/optional.h>

#include "bindings/arrays.hpp"
#include "methods/compare/descent.hpp"
#include "methods/compare/diffusion.hpp"
#include "methods/compare/states.hpp"

namespace knotalign {
namespace {

using Numbers = Input<double, nb::ndim<1>>;
using Matrix = Input<double, nb::ndim<2>>;
using Couples = Input<int32_t, nb::shape<-1, 2>>;

compare::Candidates candidates(Couples cells, Numbers gains, Couples links, Numbers link_gains,
                               Numbers before, Numbers after) {
    const int count = int(gains.size()), m = int(before.size()) - 1;
    require(cells.shape(0) == gains.size() && links.shape(0) == link_gains.size() && m >= 0 &&
                after.size() == before.size(),
            "shapes disagree");
    for (int k = 0; k < count; ++k)
        require(cells(k, 0) >= 0 && cells(k, 1) >= 0 && cells(k, 1) < m, "bad match");
    for (size_t l = 0; l < links.shape(0); ++l)
        require(0 <= links(l, 0) && links(l, 0) < links(l, 1) && links(l, 1) < count, "bad link");
    return {count,
            int(link_gains.size()),
            m,
            reinterpret_cast<const compare::Cell*>(cells.data()),
            gains.data(),
            reinterpret_cast<const compare::Link*>(links.data()),
            link_gains.data(),
            before.data(),
            after.data()};
}

const compare::Arc* arcs_within(Couples arcs, int length) {
    for (size_t k = 0; k < arcs.shape(0); ++k)
        require(0 <= arcs(k, 0) && arcs(k, 0) < arcs(k, 1) && arcs(k, 1) < length, "bad arc");
    return reinterpret_cast<const compare::Arc*>(arcs.data());
}

nb::tuple diffuse(Matrix match_gains, Couples arcs_a, Couples arcs_b, Matrix arc_gains,
                  Numbers before, Numbers after, double margin, double keep, double seconds,
                  const Budget& budget) {
    const int n = int(match_gains.shape(0)), m = int(match_gains.shape(1));
    require(arc_gains.shape(0) == arcs_a.shape(0) && arc_gains.shape(1) == arcs_b.shape(0) &&
                int(before.size()) == m + 1 && after.size() == before.size(),
            "shapes disagree");
    const compare::Problem problem{n,
                                   m,
                                   int(arcs_a.shape(0)),
                                   int(arcs_b.shape(0)),
                                   match_gains.data(),
                                   arc_gains.data(),
                                   arcs_within(arcs_a, n),
                                   arcs_within(arcs_b, m),
                                   before.data(),
                                   after.data()};
    compare::Diffusion d;
    {
        nb::gil_scoped_release release;
        d = compare::diffuse(problem, margin, keep, seconds, budget);
    }
    nb::object left = nb::none();
    if (!d.gains.empty())
        left = nb::make_tuple(to_numpy(std::move(d.cells)), to_numpy(std::move(d.gains)),
                              to_numpy(std::move(d.links)), to_numpy(std::move(d.link_gains)),
                              to_numpy(std::move(d.shares)));
    return nb::make_tuple(d.bound, d.gain, to_numpy(std::move(d.matches)), left);
}

nb::tuple descend(Couples cells, Numbers gains, Couples links, Numbers link_gains, Numbers before,
                  Numbers after, Numbers shares, double floor, double grid, double pace, int steps,
                  const Budget& budget) {
    const auto c = candidates(cells, gains, links, link_gains, before, after);
    require(shares.size() == link_gains.size(), "shapes disagree");
    compare::Descent d;
    {
        nb::gil_scoped_release release;
        d = compare::descend(c, {shares.data(), shares.data() + shares.size()}, floor, grid, pace,
                             steps, budget);
    }
    return nb::make_tuple(d.bound, d.gain, to_numpy(std::move(d.best)),
                          to_numpy(std::move(d.shares)), to_numpy(std::move(d.ceilings)),
                          to_numpy(std::move(d.usage)));
}

nb::object eliminate(Couples cells, Numbers gains, Couples links, Numbers link_gains,
                     Numbers before, Numbers after, Couples gaps, int n,
                     std::optional<double> temperature, double work_limit, Budget& budget) {
    const auto c = candidates(cells, gains, links, link_gains, before, after);
    const auto* first = reinterpret_cast<const compare::Cell*>(gaps.data());
    const std::vector<compare::Cell> unmatched(first, first + gaps.shape(0));
    require(n >= 0 && (!c.count || cells(c.count - 1, 0) < n), "bad match");
    for (auto [i, j] : unmatched) require(0 <= i && i < n && 0 <= j && j <= c.m, "bad gap");
    std::optional<compare::Solution> found;
    {
        nb::gil_scoped_release release;
        found = compare::solve(c, unmatched, n, temperature, work_limit, budget);
    }
    if (!found) return nb::none();
    return nb::make_tuple(found->total, to_numpy(std::move(found->weights)), found->work);
}

}  // namespace

void bind_compare(nb::module_& module) {
    module.def("edit_diffuse", diffuse);
    module.def("edit_descend", descend);
    module.def("edit_eliminate", eliminate, nb::arg(), nb::arg(), nb::arg(), nb::arg(), nb::arg(),
               nb::arg(), nb::arg(), nb::arg(), nb::arg().none(), nb::arg(), nb::arg());
}

}  // namespace knotalign

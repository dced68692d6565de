// The pair grammar. The Python signatures are in knotalign/_core.pyi.
#include <cfenv>

#include "bindings/arrays.hpp"
#include "methods/fold_align/pair_grammar/chart.hpp"

namespace knotalign {
namespace {

using namespace pair_grammar;
using Weights = Input<double, nb::ndim<1>>;
using Table = Input<double, nb::ndim<2>>;
using Couples = Input<int32_t, nb::shape<-1, 2>>;
using PairList = Input<int32_t, nb::shape<-1, 3>>;

Pairs checked_pairs(const PairList& list, const Weights& weights, int length, size_t kinds) {
    require(list.shape(0) == weights.shape(0), "each pair needs a weight");
    for (size_t x = 0; x < list.shape(0); ++x)
        require((x ? list(x - 1, 0) : 0) <= list(x, 0) && list(x, 0) < list(x, 1) &&
                    list(x, 1) < length && size_t(list(x, 2)) < kinds,
                "the pairs must be sorted, and inside the sequence");
    return {reinterpret_cast<const Pairs::Pair*>(list.data()), weights.data(), int(list.shape(0))};
}

// A Problem, and the arrays that it points into.
struct PairProblem {
    PairProblem(Couples band, Input<double, nb::shape<kEdgeCount>> edges, Table loops, Table stems,
                Weights gaps_a, Weights gaps_b, double end_gap, PairList a, Weights weights_a,
                PairList b, Weights weights_b, Table kinds, Couples couples, bool all_couples) {
        const size_t n = gaps_a.shape(0), m = gaps_b.shape(0);
        require(n < 65535 && m < 65535, "a sequence is too long");
        require(band.shape(0) == n + 1 && loops.shape(0) == n && loops.shape(1) == m &&
                    stems.shape(0) == n && stems.shape(1) == m,
                "the shapes disagree");
        for (size_t i = 0; i <= n; ++i)
            require(0 <= band(i, 0) && band(i, 0) <= band(i, 1) && band(i, 1) <= int(m),
                    "the band must lie inside the table");
        require(band(0, 0) == 0 && band(n, 1) == int(m), "the band must hold both corners");
        for (size_t c = 0; c < couples.shape(0); ++c)
            require((c ? couples(c - 1, 0) : 0) <= couples(c, 0) &&
                        size_t(couples(c, 0)) < a.shape(0) && size_t(couples(c, 1)) < b.shape(0),
                    "the couples must be sorted, and name pairs");
        problem = {int(n),
                   int(m),
                   band.data(),
                   edges.data(),
                   loops.data(),
                   stems.data(),
                   gaps_a.data(),
                   gaps_b.data(),
                   end_gap,
                   checked_pairs(a, weights_a, n, kinds.shape(0)),
                   checked_pairs(b, weights_b, m, kinds.shape(1)),
                   kinds.data(),
                   int(kinds.shape(1)),
                   reinterpret_cast<const Couple*>(couples.data()),
                   all_couples ? -1 : int64_t(couples.shape(0))};
        const auto keep = [&](auto&... array) { (arrays.emplace_back(array), ...); };
        keep(band, edges, loops, stems, gaps_a, gaps_b, a, weights_a, b, weights_b, kinds, couples);
    }
    Problem problem;
    std::vector<nb::ndarray<nb::ro>> arrays;
};

// Runs without the GIL, and returns the bytes needed if they were refused.
template <class F>
double refusal_of(F&& work) {
    try {
        nb::gil_scoped_release release;
        work();
    } catch (const OverBudget& refusal) {
        return refusal.bytes;
    }
    return 0;
}

nb::tuple best(const PairProblem& self, Budget& budget) {
    Parse parse;
    double score = 0;
    const double needed = refusal_of([&] {
        Chart<MaxPlus> chart(self.problem, budget, false);
        if (std::isfinite(score = chart.inside())) parse = chart.trace();
    });
    return nb::make_tuple(needed, score, to_numpy(std::move(parse.matches)),
                          to_numpy(std::move(parse.pairs)));
}

nb::tuple expectations(const PairProblem& self, double floor, bool count_edges, Budget& budget) {
    Expectations found;
    double total = 0;
    const double needed = refusal_of([&] {
        // Plain numbers are tried first, each time rescaled by what the last try showed.
        double shift = 0;
        for (int attempt = 0; attempt < 4; ++attempt) {
            // An underflow matters only if the other factor of a posterior overflows.
            FlushSubnormals flush;
            std::feclearexcept(FE_OVERFLOW);
            Chart<Scaled> chart(self.problem, budget, true, shift);
            if (std::abs(total = chart.inside()) < 600 && !std::fetestexcept(FE_OVERFLOW)) {
                found = chart.outside(floor, count_edges);
                total += shift * (self.problem.n + self.problem.m);
                if (!std::fetestexcept(FE_OVERFLOW)) return;
                break;
            }
            shift += chart.growth();
        }
        found = {};
        Chart<LogSum> chart(self.problem, budget, true);
        if (std::isfinite(total = chart.inside())) found = chart.outside(floor, count_edges);
    });
    return nb::make_tuple(
        needed, total, to_numpy(std::move(found.loop_matches)), to_numpy(std::move(found.pairs)),
        to_numpy(std::move(found.pair_probabilities)), to_numpy(std::move(found.edges)));
}

Output<int32_t> heaviest(const PairProblem& self, size_t count, double least, Budget& budget) {
    std::vector<int32_t> flat;
    {
        nb::gil_scoped_release release;
        for (Couple c : heaviest_couples(self.problem, count, least, [&] { budget.check(); }))
            flat.insert(flat.end(), {c.a, c.b});
    }
    return to_numpy(std::move(flat));
}

}  // namespace

void bind_fold_align_pair_grammar(nb::module_& module) {
    nb::class_<PairProblem>(module, "PairProblem")
        .def(nb::init<Couples, Input<double, nb::shape<kEdgeCount>>, Table, Table, Weights, Weights,
                      double, PairList, Weights, PairList, Weights, Table, Couples, bool>())
        .def("best", best)
        .def("expectations", expectations)
        .def("heaviest", heaviest);
    module.def("pair_grammar_edges", [] {
        nb::list rules;
        for (const Edge& edge : kEdges) rules.append(edge.rules);
        return rules;
    });
}

}  // namespace knotalign

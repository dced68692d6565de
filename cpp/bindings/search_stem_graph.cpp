// StemFamily. The Python signatures are in knotalign/_core.pyi.
#include <nanobind/stl/array.h>
#include <nanobind/stl/vector.h>

#include <cstring>

#include "bindings/arrays.hpp"
#include "methods/search/stem_graph/placement.hpp"

namespace knotalign {
namespace {

using stems::Family;
using stems::kSymbolCount;
using Window = Input<uint8_t, nb::ndim<1>>;

void make_family(
    Family* self, Input<float, nb::shape<-1, kSymbolCount>> emissions,
    Input<float, nb::shape<-1, sizeof(stems::Transitions) / sizeof(float)>> steps,
    const std::vector<std::vector<std::array<int, 2>>>& pairs,
    Input<float, nb::shape<-1, kSymbolCount, kSymbolCount>> pair_scores,
    Input<double, nb::shape<-1, sizeof(stems::Statistics) / sizeof(double)>> statistics,
    int candidates, int max_null_stems) {
    const int m = int(emissions.shape(0));
    require(steps.shape(0) == size_t(m) + 1 && statistics.shape(0) == pairs.size(),
            "shapes disagree");
    require(candidates > 0 && max_null_stems >= 0, "bad limit");
    Family family{{}, {}, {}, candidates, max_null_stems};
    stems::Chain& chain = family.chain;
    chain.emissions.resize(m), chain.steps.resize(m + 1);
    for (int k = 0; k < m; ++k)
        std::copy_n(&emissions(k, 0), kSymbolCount, chain.emissions[k].begin());
    std::memcpy(chain.steps.data(), steps.data(), steps.nbytes());
    chain.last_entry = m - 1, chain.first_exit = 1;
    std::vector<bool> taken(m);
    size_t row = 0;
    for (size_t s = 0; s < pairs.size(); ++s) {
        stems::Stem& stem = family.stems.emplace_back();
        int low = -1, high = m;
        for (const auto [left, right] : pairs[s]) {
            require(low < left && left < right && right < high && row < pair_scores.shape(0),
                    "not a stem");
            auto& scores = stem.pairs.emplace_back(stems::StemPair{left, right, {}}).scores;
            std::copy_n(&pair_scores(row++, 0, 0), scores.size(), scores.begin());
            low = left, high = right;
        }
        require(low >= 0, "a stem is empty");
        stem.first = {pairs[s][0][0], high}, stem.last = {low + 1, pairs[s][0][1] + 1};
        for (int arm : {0, 1})
            for (int k = stem.first[arm]; k < stem.last[arm]; ++k)
                require(!taken[k], "arms overlap"), taken[k] = true;
        std::memcpy(&stem.seed, &statistics(s, 0), sizeof stem.seed);
        require(stem.seed.least_head >= 0 && stem.seed.least_tail >= 0, "bad offset");
        chain.last_entry = std::min(chain.last_entry, stem.first[0]);
        chain.first_exit = std::max(chain.first_exit, stem.last[1]);
    }
    family.mirror = chain.mirrored();
    new (self) Family(std::move(family));
}

stems::Placement solved(const Family& family, const Window& window, Budget& budget) {
    const stems::Codes codes(window.data(), window.data() + window.size());
    nb::gil_scoped_release release;
    require(std::all_of(codes.begin(), codes.end(), [](uint8_t c) { return c > 0 && c < 16; }),
            "bad code");
    return stems::place(family, codes, budget);
}

nb::tuple place(const Family& family, Window window, Budget& budget) {
    try {
        stems::Placement found = solved(family, window, budget);
        return nb::make_tuple(found.score, to_numpy(std::move(found.matches)), 0.0);
    } catch (const OverBudget& refusal) {
        return nb::make_tuple(0.0, to_numpy(std::vector<int32_t>()), refusal.bytes);
    }
}

nb::list candidates(const Family& family, Window window, Budget& budget) {
    nb::list all;
    for (const auto& domain : solved(family, window, budget).domains) {
        nb::list own;
        for (const stems::Candidate& c : domain)
            own.append(nb::make_tuple(c.null, std::array{c.start[0].at, c.start[1].at},
                                      std::array{c.end[0].at, c.end[1].at}, c.matches));
        all.append(own);
    }
    return all;
}

}  // namespace

void bind_search_stem_graph(nb::module_& module) {
    using namespace nb::literals;
    nb::class_<Family>(module, "StemFamily")
        .def("__init__", make_family, "emissions"_a, "steps"_a, "pairs"_a, "pair_scores"_a,
             "statistics"_a, "candidates"_a, "max_null_stems"_a)
        .def("place", place, "window"_a, "budget"_a)
        .def("candidates", candidates, "window"_a, "budget"_a);
}

}  // namespace knotalign

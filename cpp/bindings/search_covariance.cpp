// A covariance model's scores. The Python signatures are in knotalign/_core.pyi.
#include <nanobind/stl/pair.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <algorithm>

#include "bindings/arrays.hpp"
#include "methods/search/covariance/envelopes.hpp"

namespace knotalign {
namespace {

using namespace covariance;
using Codes = Input<uint8_t, nb::ndim<1>>;

void make_profile(Profile* self, const Model& model, bool glocal, double local_begin,
                  double local_end, double local_end_loop, double null3_omega, int64_t max_length) {
    const int longest = int(std::clamp<int64_t>(max_length, 1, 1 << 24));
    new (self)
        Profile(model, {glocal, local_begin, local_end, local_end_loop, null3_omega, longest});
}

// Returns the bytes that are needed if they exceed the budget.
nb::object find(const Profile& profile, const std::vector<std::tuple<Codes, bool, bool>>& given,
                double floor_bits, double least_hmm_bits,
                const std::vector<std::tuple<double, double, double, double>>& passes,
                std::pair<float, float> hmm_costs, Budget& budget) {
    std::vector<Window> windows;
    for (const auto& [codes, at_start, at_end] : given) {
        require(codes.size() + profile.length() < 1 << 24, "the window is too long for a band");
        windows.push_back({codes.data(), int(codes.size()), at_start, at_end});
    }
    Search search{floor_bits, least_hmm_bits, {}, hmm_costs.first, hmm_costs.second};
    for (const auto& [margin, cells, slack, below] : passes) {
        require(std::isfinite(margin), "a band's margin must be finite");
        search.passes.push_back({margin, cells, slack, below});
    }
    std::vector<Envelope> found;
    try {
        nb::gil_scoped_release release;
        found = envelopes(profile, windows, search, budget);
    } catch (const OverBudget& refusal) {
        return nb::float_(refusal.bytes);
    }
    nb::list rows;
    for (auto& [window, hit, hmm_bits, band] : found)
        rows.append(nb::make_tuple(window, hit.start, hit.end, hit.bits, hit.bias_bits,
                                   hit.cut_start + 2 * hit.cut_end, hmm_bits,
                                   to_numpy(std::move(band.low)), to_numpy(std::move(band.high))));
    return rows;
}

}  // namespace

void bind_search_covariance(nb::module_& module) {
    using namespace nb::literals;
    nb::class_<Profile>(module, "CovarianceScorer")
        .def("__init__", make_profile, "model"_a, "glocal"_a, "local_begin"_a, "local_end"_a,
             "local_end_loop"_a, "null3_omega"_a, "max_length"_a)
        .def("log_moment", &Profile::log_moment, "power"_a)
        .def("envelopes", find, "windows"_a, "floor_bits"_a, "least_hmm_bits"_a, "passes"_a,
             "hmm_costs"_a, "budget"_a);
}

}  // namespace knotalign

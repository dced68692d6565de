// Bands from a profile HMM or from anchors. The Python signatures are in knotalign/_core.pyi.
#include "engine/bands.hpp"

#include <nanobind/stl/array.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/vector.h>

#include "bindings/arrays.hpp"
#include "engine/anchors.hpp"

namespace knotalign {
namespace {

// Returns the bytes that are needed if they exceed the budget.
nb::object hmm_band(Input<float, nb::shape<-1, 4>> match,
                    Input<float, nb::shape<-1, 7>> transitions, Input<uint8_t, nb::ndim<1>> codes,
                    float margin_bits, float local_end_bits, float jump_bits, Budget& budget) {
    require(match.shape(0) && transitions.shape(0) == match.shape(0) + 1,
            "an HMM needs positions, and one more row of transitions");
    require(codes.size() + match.shape(0) < 1 << 24, "the window is too long for a band");
    float bits;
    Band band;
    try {
        nb::gil_scoped_release release;
        BandFinder finder(match.data(), 4, transitions.data(), 7, int(match.shape(0)));
        const Reservation memory(budget, finder.bytes(int(codes.size())));
        const BandCosts costs{local_end_bits, jump_bits, 0, local_end_bits, local_end_bits};
        bits = finder.forward(codes.data(), int(codes.size()), costs, budget);
        band = finder.band(margin_bits, budget);
    } catch (const OverBudget& refusal) {
        return nb::float_(refusal.bytes);
    }
    return nb::make_tuple(bits, to_numpy(std::move(band.low)), to_numpy(std::move(band.high)));
}

using Codes = Input<uint8_t, nb::ndim<1>>;
using AnchorRows = std::vector<std::array<int32_t, 4>>;

AnchorRows rows_of(const std::vector<Anchor>& anchors) {
    AnchorRows rows;
    for (const Anchor& a : anchors) rows.push_back({a.position, a.residue, a.length, a.score});
    return rows;
}

void make_word_places(WordPlaces* self, Codes codes, int word) {
    require(word >= 1 && word <= 10, "a word has 1 to 10 letters");
    new (self) WordPlaces(codes.data(), int(codes.size()), word);
}

AnchorRows anchors_in(const WordPlaces& places, Codes codes, int least, const Budget& budget) {
    nb::gil_scoped_release release;
    return rows_of(places.anchors(codes.data(), int(codes.size()), least, budget));
}

std::pair<double, AnchorRows> chain_of(const AnchorRows& rows, double anchor_cost,
                                       double shift_cost, int reach) {
    std::vector<Anchor> anchors;
    for (const auto& row : rows) anchors.push_back({row[0], row[1], row[2], row[3]});
    const double score = best_chain(anchors, anchor_cost, shift_cost, reach);
    return {score, rows_of(anchors)};
}

}  // namespace

void bind_bands(nb::module_& module) {
    using namespace nb::literals;
    module.def("hmm_band", hmm_band, "match"_a, "transitions"_a, "codes"_a, "margin_bits"_a,
               "local_end_bits"_a, "jump_bits"_a, "budget"_a);
    nb::class_<WordPlaces>(module, "WordPlaces")
        .def("__init__", make_word_places, "codes"_a, "word"_a)
        .def("anchors", anchors_in, "codes"_a, "least"_a, "budget"_a);
    module.def("best_chain", chain_of, "anchors"_a, "anchor_cost"_a, "shift_cost"_a, "reach"_a);
}

}  // namespace knotalign

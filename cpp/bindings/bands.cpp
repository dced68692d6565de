// Bands from a profile HMM. The Python signature is in knotalign/_core.pyi.
#include "engine/bands.hpp"

#include "bindings/arrays.hpp"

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

}  // namespace

void bind_bands(nb::module_& module) {
    using namespace nb::literals;
    module.def("hmm_band", hmm_band, "match"_a, "transitions"_a, "codes"_a, "margin_bits"_a,
               "local_end_bits"_a, "jump_bits"_a, "budget"_a);
}

}  // namespace knotalign

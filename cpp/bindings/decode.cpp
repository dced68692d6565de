// Structures from pair probabilities. The Python signatures are in knotalign/_core.pyi.
#include "bindings/arrays.hpp"
#include "decode/nested.hpp"

namespace knotalign {
namespace {

using Positions = Input<int32_t, nb::ndim<1>>;

Output<int32_t> heaviest_nested(int length, Positions left, Positions right,
                                Input<double, nb::ndim<1>> weights) {
    require(length >= 0 && left.size() == right.size() && left.size() == weights.size(),
            "each pair needs two ends and a weight");
    for (size_t c = 0; c < left.size(); ++c)
        require(0 <= left(c) && left(c) < right(c) && right(c) < length, "a pair is out of range");
    std::vector<int32_t> chosen;
    {
        nb::gil_scoped_release release;
        chosen = decoding::heaviest_nested(length, left.size(), left.data(), right.data(),
                                           weights.data());
    }
    return to_numpy(std::move(chosen));
}

}  // namespace

void bind_decode(nb::module_& module) {
    using namespace nb::literals;
    module.def("heaviest_nested", heaviest_nested, "length"_a, "left"_a, "right"_a, "weights"_a);
}

}  // namespace knotalign

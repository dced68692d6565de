// The filters of search. The Python signatures are in knotalign/_core.pyi.
#include "methods/search/filters.hpp"

#include <cstring>

#include "bindings/arrays.hpp"
#include "methods/search/strands.hpp"

namespace knotalign {
namespace {

using Symbols = Input<uint8_t, nb::ndim<1>>;

Output<int8_t> ungapped(Input<int8_t, nb::shape<256, -1>> scores, Symbols symbols) {
    require(symbols.size() % kBlock == 0, "the symbols must fill whole blocks");
    std::vector<int8_t> best;
    {
        nb::gil_scoped_release release;
        best =
            best_ungapped(scores.data(), scores.shape(1), symbols.data(), symbols.size() / kBlock);
    }
    return to_numpy(std::move(best));
}

Output<float> forward(Input<float, nb::shape<-1, sizeof(Node) / sizeof(float)>> weights,
                      float enter, Input<float, nb::shape<256>> scales, Symbols symbols,
                      Input<int64_t, nb::shape<-1, 3>> bounds) {
    std::vector<Node> nodes(weights.shape(0));
    if (weights.size()) std::memcpy(nodes.data(), weights.data(), weights.nbytes());
    std::vector<Segment> segments;
    for (size_t i = 0; i < bounds.shape(0); ++i) {
        const Segment& s = segments.emplace_back(Segment{bounds(i, 0), bounds(i, 1), bounds(i, 2)});
        require(0 <= s.start && s.start <= s.end && size_t(s.end) <= symbols.size(),
                "a segment is out of range");
    }
    std::vector<float> sums(symbols.size());
    {
        nb::gil_scoped_release release;
        forward_sums(nodes, enter, scales.data(), symbols.data(), segments, sums.data());
    }
    return to_numpy(std::move(sums));
}

// `places` has a row for each stretch: its length, and where its two strands go, or -1.
Output<uint8_t> strand_symbols(Symbols codes, Input<int64_t, nb::shape<-1, 3>> places, int64_t size,
                               int64_t tile, int64_t tiles_around, double even_residues,
                               Input<double, nb::ndim<1>> gc_shares) {
    require(size >= 0 && tile > 0 && tiles_around >= 0 && gc_shares.size(), "bad settings");
    const Composition composition{
        tile, tiles_around, even_residues, {gc_shares.data(), gc_shares.data() + gc_shares.size()}};
    std::vector<uint8_t> symbols(size);
    {
        nb::gil_scoped_release release;
        for (size_t s = 0, used = 0; s < places.shape(0); used += places(s++, 0)) {
            const int64_t length = places(s, 0);
            require(length >= 0 && used + length <= codes.size() &&
                        std::max(places(s, 1), places(s, 2)) + length <= size,
                    "a stretch is out of range");
            auto at = [&](int64_t place) { return place < 0 ? nullptr : symbols.data() + place; };
            lay_out(codes.data() + used, length, composition, at(places(s, 1)), at(places(s, 2)));
        }
    }
    return to_numpy(std::move(symbols));
}

}  // namespace

void bind_search(nb::module_& module) {
    using namespace nb::literals;
    module.def("strand_symbols", strand_symbols, "codes"_a, "places"_a, "size"_a, "tile"_a,
               "tiles_around"_a, "even_residues"_a, "gc_shares"_a);
    module.def("best_ungapped", ungapped, "scores"_a, "symbols"_a);
    module.def("forward_sums", forward, "nodes"_a, "enter"_a, "scales"_a, "symbols"_a,
               "segments"_a);
}

}  // namespace knotalign

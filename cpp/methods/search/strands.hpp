// Stretches as the symbols of both their strands. knotalign.methods.search.text defines them.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

namespace knotalign {

struct Composition {
    int64_t tile, tiles_around;
    double even_residues;
    std::vector<double> gc_shares;  // of the classes
};

// Writes 16 * class + code for each residue to `forward`, and for the reverse complement to
// `reverse`. Either may be null.
inline void lay_out(const uint8_t* codes, int64_t length, const Composition& c, uint8_t* forward,
                    uint8_t* reverse) {
    constexpr uint8_t kComplement[16] = {0, 8, 4, 12, 2, 10, 6, 14, 1, 9, 5, 13, 3, 11, 7, 15};
    const int64_t tiles = (length + c.tile - 1) / c.tile;
    std::vector<int64_t> strong(tiles + 1), weak(tiles + 1);  // before each tile
    for (int64_t t = 0; t < tiles; ++t) {
        int here_strong = 0, here_weak = 0;
        for (int64_t j = t * c.tile; j < std::min((t + 1) * c.tile, length); ++j) {
            here_strong += (codes[j] == 2) | (codes[j] == 4);
            here_weak += (codes[j] == 1) | (codes[j] == 8);
        }
        strong[t + 1] = strong[t] + here_strong, weak[t + 1] = weak[t] + here_weak;
    }
    for (int64_t t = 0; t < tiles; ++t) {
        const int64_t low = std::max<int64_t>(t - c.tiles_around, 0);
        const int64_t high = std::min(t + c.tiles_around + 1, tiles);
        const double gc = double(strong[high] - strong[low]), at = double(weak[high] - weak[low]);
        const double share = (gc + c.even_residues / 2) / (gc + at + c.even_residues);
        const auto nearest = std::min_element(
            c.gc_shares.begin(), c.gc_shares.end(),
            [&](double a, double b) { return std::abs(share - a) < std::abs(share - b); });
        const uint8_t base = uint8_t(16 * (nearest - c.gc_shares.begin()));
        const int64_t first = t * c.tile, end = std::min(first + c.tile, length);
        if (forward)
            for (int64_t j = first; j < end; ++j) forward[j] = base + codes[j];
        if (reverse)
            for (int64_t j = first; j < end; ++j)
                reverse[length - 1 - j] = base + kComplement[codes[j] & 15];
    }
}

}  // namespace knotalign

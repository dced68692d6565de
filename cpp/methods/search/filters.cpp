#include "methods/search/filters.hpp"

#include <algorithm>

#include "methods/search/kernels.hpp"

namespace knotalign {

std::vector<int8_t> best_ungapped(const int8_t* scores, size_t positions, const uint8_t* symbols,
                                  size_t blocks) {
    const size_t period = (positions / kBlock + 1) * kBlock;
    const size_t stride = period + (kGroup + 1) * kWidest;
    std::vector<int8_t> rows(256 * stride, INT8_MIN), best(blocks);
    for (size_t symbol = 0; symbol < 256; ++symbol)
        for (size_t at = 0; at < stride; at += period)
            std::copy_n(scores + symbol * positions, std::min(positions, stride - at),
                        &rows[symbol * stride + at]);
    WIDEST(scan_ring)(rows.data(), stride, period, symbols, blocks, best.data());
    return best;
}

void forward_sums(const std::vector<Node>& nodes, float enter, const float* scales,
                  const uint8_t* symbols, const std::vector<Segment>& segments, float* sums) {
    constexpr int32_t kBase[16] = {5, 0, 1, 4, 2, 4, 4, 4, 3, 4, 4, 4, 4, 4, 4, 4};
    FlushSubnormals flush;
    std::vector<Cell> cells(nodes.size(), Cell{});
    Segment lanes[kLanes] = {};
    for (auto next = segments.begin();;) {
        int32_t base[kLanes];
        float scale[kLanes], sum[kLanes];
        bool busy = false;
        for (size_t lane = 0; lane < kLanes; ++lane) {
            Segment& own = lanes[lane];
            while (own.start == own.end && next != segments.end()) {
                own = *next++;
                for (size_t k = 0; k < nodes.size(); ++k)
                    cells[k].onward[lane] = nodes[k].enter_next, cells[k].inserted[lane] = 0;
            }
            const uint8_t symbol = own.start < own.end ? symbols[own.start] : 0;
            base[lane] = kBase[symbol % 16], scale[lane] = scales[symbol];
            busy |= own.start < own.end;
        }
        if (!busy) return;
        WIDEST(advance_lanes)(nodes.data(), cells.data(), nodes.size(), enter, base, scale, sum);
        for (size_t lane = 0; lane < kLanes; ++lane)
            if (Segment& own = lanes[lane]; own.start < own.end) {
                if (own.start >= own.first) sums[own.start] = sum[lane];
                ++own.start;
            }
    }
}

}  // namespace knotalign

#include "methods/search/kernels.hpp"

#include "engine/vectors.hpp"

namespace knotalign::INSTRUCTION_SET {
namespace {

template <size_t N>
void scan_diagonals(const int8_t* rows, size_t stride, size_t period, size_t phase,
                    const uint8_t* symbols, size_t blocks, int8_t* best) {
    using Wrapping = uint8_t __attribute__((vector_size(kBytes)));
    const Bytes zero{};
    Bytes sums[N] = {};
    for (size_t block = 0; block < blocks; ++block, symbols += kBlock) {
        Bytes top = zero;
        for (size_t j = 0; j < kBlock; ++j) {
            const int8_t* row = rows + symbols[j] * stride + phase + j;
            Bytes here = zero;
            for (size_t r = 0; r < N; ++r) {
                sums[r] = larger(Bytes(Wrapping(sums[r]) + load<Wrapping>(row + r * kBytes)), zero);
                here = r ? larger(here, sums[r]) : sums[r];
            }
            top = larger(top, here);
        }
        int8_t lanes[kBytes], most = best[block];
        store(lanes, top);
        for (int8_t lane : lanes) most = larger(most, lane);
        best[block] = most;
        if ((phase += kBlock) >= period) phase -= period;
    }
}

}  // namespace

// The last vector may reach round the ring, and then follows some diagonals a second time.
void scan_ring(const int8_t* rows, size_t stride, size_t period, const uint8_t* symbols,
               size_t blocks, int8_t* best) {
    for (size_t phase = 0; phase < period; phase += kGroup * kBytes) {
        const size_t vectors = (period - phase + kBytes - 1) / kBytes;
        const auto scan = vectors == 1   ? scan_diagonals<1>
                          : vectors == 2 ? scan_diagonals<2>
                          : vectors == 3 ? scan_diagonals<3>
                                         : scan_diagonals<kGroup>;
        scan(rows, stride, period, phase, symbols, blocks, best);
    }
}

void advance_lanes(const Node* nodes, Cell* cells, size_t positions, float enter,
                   const int32_t* bases, const float* scales, float* sums) {
    constexpr size_t kVectors = 2;
    const Floats zero{}, ceiling = zero + 1e15f;
    for (size_t first = 0; first < kLanes; first += kVectors * kFloats) {
        Integers base[kVectors];
        Floats scale[kVectors], reach[kVectors], match[kVectors], gap[kVectors], sum[kVectors];
        for (size_t v = 0; v < kVectors; ++v) {
            base[v] = load<Integers>(bases + first + v * kFloats);
            scale[v] = load<Floats>(scales + first + v * kFloats);
            reach[v] = zero + enter, match[v] = gap[v] = sum[v] = zero;
        }
        for (size_t k = 0; k < positions; ++k) {
            const Node node = nodes[k];
            for (size_t v = 0; v < kVectors; ++v) {
                const size_t lane = first + v * kFloats;
                const Floats old = load<Floats>(cells[k].onward + lane);
                const Floats inserted = load<Floats>(cells[k].inserted + lane);
                gap[v] = match[v] * node.from_match + gap[v] * node.from_deletion;
                match[v] =
                    smaller(look_up(nodes[k].emission, base[v]) * scale[v] * reach[v], ceiling);
                store(cells[k].onward + lane, (match[v] + inserted) + (gap[v] + node.enter_next));
                store(cells[k].inserted + lane, match[v] * node.open + inserted * node.extend);
                sum[v] += match[v] * node.leave;
                reach[v] = old;
            }
        }
        for (size_t v = 0; v < kVectors; ++v) store(sums + first + v * kFloats, sum[v]);
    }
}

}  // namespace knotalign::INSTRUCTION_SET

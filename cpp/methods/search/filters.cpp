#include "methods/search/filters.hpp"

#include <algorithm>
#include <cstring>

#include "engine/simd.hpp"

namespace knotalign {
namespace {

using Bytes = int8_t __attribute__((vector_size(kBlock)));
using Floats = float __attribute__((vector_size(32)));
using Indices = int32_t __attribute__((vector_size(32)));
constexpr size_t kGroup = 4, kWidth = 8, kVectors = 2, kLanes = kVectors * kWidth;

// The query is a ring of `period` positions, so a register keeps its diagonals for the whole scan.
template <size_t N>
inline void scan_diagonals(const int8_t* rows, size_t stride, size_t period, size_t phase,
                           const uint8_t* symbols, size_t blocks, int8_t* best) {
    const Bytes zero{};
    Bytes sums[N] = {};
    for (size_t block = 0; block < blocks; ++block, symbols += kBlock) {
        Bytes top = zero;
        for (size_t j = 0; j < kBlock; ++j) {
            const int8_t* row = rows + symbols[j] * stride + phase + j;
            Bytes here = zero;
            for (size_t r = 0; r < N; ++r) {
                using Wrapping = uint8_t __attribute__((vector_size(kBlock)));
                Wrapping step;
                std::memcpy(&step, row + r * kBlock, kBlock);
                const Bytes sum = Bytes(Wrapping(sums[r]) + step);
                sums[r] = sum > zero ? sum : zero;
                here = r == 0 || sums[r] > here ? sums[r] : here;
            }
            top = here > top ? here : top;
        }
        int8_t lanes[kBlock], most = best[block];
        std::memcpy(lanes, &top, kBlock);
        for (int8_t lane : lanes) most = std::max(most, lane);
        best[block] = most;
        if ((phase += kBlock) == period) phase = 0;
    }
}

KERNEL void scan_ring(const int8_t* rows, size_t stride, size_t period, const uint8_t* symbols,
                      size_t blocks, int8_t* best) noexcept {
    for (size_t phase = 0; phase < period; phase += kGroup * kBlock)
        switch ((period - phase) / kBlock) {
            case 1:
                scan_diagonals<1>(rows, stride, period, phase, symbols, blocks, best);
                break;
            case 2:
                scan_diagonals<2>(rows, stride, period, phase, symbols, blocks, best);
                break;
            case 3:
                scan_diagonals<3>(rows, stride, period, phase, symbols, blocks, best);
                break;
            default:
                scan_diagonals<kGroup>(rows, stride, period, phase, symbols, blocks, best);
        }
}

// One position's weights in each lane, as the next residue will find them.
struct alignas(32) Cell {
    float onward[kLanes], inserted[kLanes];
};

// Moves each lane on by one residue.
KERNEL void advance(const Node* nodes, Cell* cells, size_t positions, float enter,
                    const int32_t* bases, const float* scales, float* sums) noexcept {
    const Floats zero{}, ceiling = zero + 1e15f;
    Indices base[kVectors];
    Floats scale[kVectors], reach[kVectors], match[kVectors], gap[kVectors], sum[kVectors];
    for (size_t v = 0; v < kVectors; ++v) {
        std::memcpy(&base[v], bases + v * kWidth, sizeof(Indices));
        std::memcpy(&scale[v], scales + v * kWidth, sizeof(Floats));
        reach[v] = zero + enter, match[v] = gap[v] = sum[v] = zero;
    }
    for (size_t k = 0; k < positions; ++k) {
        const Node node = nodes[k];
        Floats table;
        std::memcpy(&table, nodes[k].emission, sizeof table);
        for (size_t v = 0; v < kVectors; ++v) {
#if defined(__clang__)
            Floats emission;
            for (size_t lane = 0; lane < kWidth; ++lane) emission[lane] = table[base[v][lane]];
#else
            const Floats emission = __builtin_shuffle(table, base[v]);
#endif
            Floats old, inserted;
            std::memcpy(&old, cells[k].onward + v * kWidth, sizeof old);
            std::memcpy(&inserted, cells[k].inserted + v * kWidth, sizeof old);
            gap[v] = match[v] * node.from_match + gap[v] * node.from_deletion;
            const Floats fresh = emission * scale[v] * reach[v];
            match[v] = fresh < ceiling ? fresh : ceiling;
            const Floats onward = (match[v] + inserted) + (gap[v] + node.enter_next);
            inserted = match[v] * node.open + inserted * node.extend;
            std::memcpy(cells[k].onward + v * kWidth, &onward, sizeof old);
            std::memcpy(cells[k].inserted + v * kWidth, &inserted, sizeof old);
            sum[v] += match[v] * node.leave;
            reach[v] = old;
        }
    }
    for (size_t v = 0; v < kVectors; ++v) std::memcpy(sums + v * kWidth, &sum[v], sizeof(Floats));
}

}  // namespace

std::vector<int8_t> best_ungapped(const int8_t* scores, size_t positions, const uint8_t* symbols,
                                  size_t blocks) {
    const size_t period = (positions / kBlock + 1) * kBlock;
    const size_t stride = period + (kGroup + 1) * kBlock;
    std::vector<int8_t> rows(256 * stride, INT8_MIN), best(blocks);
    for (size_t symbol = 0; symbol < 256; ++symbol)
        for (size_t at = 0; at < stride; at += period)
            std::copy_n(scores + symbol * positions, std::min(positions, stride - at),
                        &rows[symbol * stride + at]);
    scan_ring(rows.data(), stride, period, symbols, blocks, best.data());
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
        advance(nodes.data(), cells.data(), nodes.size(), enter, base, scale, sum);
        for (size_t lane = 0; lane < kLanes; ++lane)
            if (Segment& own = lanes[lane]; own.start < own.end) {
                if (own.start >= own.first) sums[own.start] = sum[lane];
                ++own.start;
            }
    }
}

}  // namespace knotalign

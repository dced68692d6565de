#include "methods/scan/kernels.hpp"

#include "engine/vectors.hpp"

namespace knotalign::INSTRUCTION_SET {

using namespace scan;

// Sums start from the lowest byte, so that saturation restarts them (Farrar 2007; Eddy 2011).
size_t passing_diagonals(const int8_t* scores, int steps, const int8_t* dimers, size_t count,
                         int least, int32_t* passing) {
    constexpr int kVectors = 4;
    const Bytes lowest = Bytes{} + int8_t(INT8_MIN), failing = Bytes{} + int8_t(least - 129);
    size_t found = 0;
    for (size_t first = 0; first < count; first += kVectors * kBytes) {
        Bytes sum[kVectors], best[kVectors];
        for (int v = 0; v < kVectors; ++v) sum[v] = best[v] = lowest;
        for (int t = 0; t < steps; ++t)
            for (int v = 0; v < kVectors; ++v) {
                const Bytes seen = load<Bytes>(dimers + first + 2 * t + v * kBytes);
                sum[v] = add_saturating(sum[v], look_up(scores + 16 * t, seen));
                best[v] = larger(best[v], sum[v]);
            }
        for (int v = 0; v < kVectors; ++v)
            for (uint64_t lanes = lanes_above(best[v], failing); lanes; lanes &= lanes - 1)
                passing[found++] = int32_t(first + v * kBytes + __builtin_ctzll(lanes));
    }
    return found;
}

void extend_words(const uint8_t* scores, size_t stride, const uint8_t* bases,
                  const uint32_t* positions, const uint32_t* symbols, size_t count, int32_t* best) {
    constexpr int kWords = 64, kGroups = kExtension / 4;
    alignas(kBytes) int32_t groups[kWords * kGroups];
    for (size_t first = 0; first < count; first += kWords) {
        const size_t words = smaller<size_t>(kWords, count - first);
        for (size_t w = 0; w < words; ++w)
            for (int at = 0; at < kExtension; at += kBytes) {
                const uint8_t* a = scores + positions[first + w] + at;
                const Bytes seen = load<Bytes>(bases + symbols[first + w] + at);
                const auto odd = (seen & 1) != 0;
                const Bytes c = load<Bytes>(a + stride), u = load<Bytes>(a + 3 * stride);
                const Bytes adenine = load<Bytes>(a), guanine = load<Bytes>(a + 2 * stride);
                Integers sums =
                    Integers((seen & 2) != 0 ? (odd ? u : guanine) : (odd ? c : adenine));
                sums += sums >> 16;
                store(groups + kGroups * w + at / 4, ((sums + (sums >> 8)) & 255) - 4 * kBias);
            }
        for (size_t w = 0; w < words; ++w) {  // the compiler takes a word in each lane
            int32_t sum = 0, most = 0;
#pragma GCC unroll 16
            for (int g = 0; g < kGroups; ++g) {
                sum = larger(sum + groups[kGroups * w + g], 0);
                most = larger(most, sum);
            }
            best[first + w] = most;
        }
    }
}

void banded_forward(const Node* nodes, int positions, const int32_t* bases, float* sums) {
    const Floats zero{}, ceiling = zero + 1e30f;
    for (int lane = 0; lane < kBatch; lane += kFloats) {
        // deleted[b + 1] belongs to diagonal b. A deletion moves to the diagonal below.
        Floats onward[kBand], deleted[kBand + 1], sum = zero;
        for (int b = 0; b < kBand; ++b) onward[b] = deleted[b + 1] = zero;
        for (int k = 0; k < positions; ++k) {
            const Node node = nodes[k];
            Floats inserted = zero;
            for (int b = 0; b < kBand; ++b) {
                const Integers base = load<Integers>(bases + kBatch * (k + b) + lane);
                const Floats emission = look_up(reinterpret_cast<const float*>(nodes + k), base);
                const Floats match = smaller(emission * (onward[b] + 1.0f), ceiling);
                const Floats gap = deleted[b + 1];
                onward[b] = match * node.match_match + (inserted + gap);
                inserted = match * node.open + inserted * node.extend;
                deleted[b] = match * node.to_deletion + gap * node.stay_deleted;
                sum += match;
            }
        }
        store(sums + lane, sum);
    }
}

}  // namespace knotalign::INSTRUCTION_SET

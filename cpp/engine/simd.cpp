#include "engine/simd.hpp"

#include <algorithm>
#include <atomic>

namespace knotalign {
namespace {

int supported_bytes() {
#if defined(KNOTALIGN_X86_DISPATCH)
    __builtin_cpu_init();
    if (__builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq") &&
        __builtin_cpu_supports("avx512vl"))
        return 64;
    if (__builtin_cpu_supports("avx2")) return 32;
#endif
    return 16;
}

std::atomic<int> used_bytes{supported_bytes()};

}  // namespace

int vector_bytes() { return used_bytes.load(std::memory_order_relaxed); }
void limit_vector_bytes(int bytes) { used_bytes = std::min(bytes, supported_bytes()); }

}  // namespace knotalign

// The arithmetic that the dynamic programs are written over.
#pragma once

#include <cmath>
#include <cstddef>
#include <limits>

#include "engine/buckets.hpp"

namespace knotalign {

constexpr double kImpossible = -std::numeric_limits<double>::infinity();

// Optimum. Weights are scores.
struct MaxPlus {
    static constexpr Arithmetic arithmetic = Arithmetic::max_plus;
    static constexpr double zero = kImpossible, one = 0;
    static constexpr bool rescales = false;
    static double add(double a, double b) { return a > b ? a : b; }
    static double mul(double a, double b) { return a + b; }
    static double div(double a, double b) { return b == zero ? zero : a - b; }
    static double root(double x) { return x / 2; }
    static double from_log(double x) { return x; }
    static double to_log(double x) { return x; }
};

// Sum-product on logarithms: slow, and safe at any range.
struct LogSum : MaxPlus {
    static constexpr Arithmetic arithmetic = Arithmetic::log_sum;
    static double add(double a, double b) {
        const double high = a > b ? a : b, low = a > b ? b : a;
        return low - high > -40 ? high + std::log1p(std::exp(low - high)) : high;
    }
};

// Sum-product on plain numbers, rescaled table by table: fast. Its users detect underflow and
// then repeat the sum in LogSum.
struct Scaled {
    static constexpr Arithmetic arithmetic = Arithmetic::scaled;
    static constexpr double zero = 0, one = 1;
    static constexpr bool rescales = true;
    static double add(double a, double b) { return a + b; }
    static double mul(double a, double b) { return a * b; }
    static double div(double a, double b) { return b == 0 ? 0 : a / b; }
    static double root(double x) { return std::sqrt(x); }
    static double from_log(double x) { return x == kImpossible ? 0 : std::exp(x); }
    static double to_log(double x) { return std::log(x); }
};

// The semiring sum of term(0) ... term(count - 1), in four lanes so that it vectorises.
template <class S, class Term>
inline double total(size_t count, Term term) {
    double lanes[4] = {S::zero, S::zero, S::zero, S::zero};
    size_t i = 0;
    for (; i + 4 <= count; i += 4)
        for (size_t lane = 0; lane < 4; ++lane) lanes[lane] = S::add(lanes[lane], term(i + lane));
    for (; i < count; ++i) lanes[0] = S::add(lanes[0], term(i));
    return S::add(S::add(lanes[0], lanes[1]), S::add(lanes[2], lanes[3]));
}

}  // namespace knotalign

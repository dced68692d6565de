// The loops along a diagonal, in which nearly all the time goes.
#pragma once

#include <algorithm>

#include "engine/simd.hpp"

namespace knotalign::fold {

template <bool kBest, class Real>
inline Real plus(Real a, Real b) {
    return kBest ? (a > b ? a : b) : a + b;
}

// weight * a[i], times b[i] if there is a b.
template <class Real>
struct Term {
    Real weight;
    const Real *a, *b;
};

template <bool kBest, bool kProducts, class Real>
KERNEL void add_terms(Real* __restrict out, int size, const Term<Real>* terms, int count) {
    const auto at = [](const Term<Real>& term, int i) {
        return kProducts ? term.weight * term.a[i] * term.b[i] : term.weight * term.a[i];
    };
    int k = 0;
    for (; k + 4 <= count; k += 4) {
        const Term<Real> p = terms[k], q = terms[k + 1], r = terms[k + 2], s = terms[k + 3];
        for (int i = 0; i < size; ++i)
            out[i] = plus<kBest>(out[i], plus<kBest>(plus<kBest>(at(p, i), at(q, i)),
                                                     plus<kBest>(at(r, i), at(s, i))));
    }
    for (; k < count; ++k) {
        const Term<Real> p = terms[k];
        for (int i = 0; i < size; ++i) out[i] = plus<kBest>(out[i], at(p, i));
    }
}

template <class Real>
KERNEL Real dot(const Real* a, const Real* b, int size) {
    Real sums[8] = {}, sum = 0;
    int i = 0;
    for (; i + 8 <= size; i += 8)
        for (int lane = 0; lane < 8; ++lane) sums[lane] += a[i + lane] * b[i + lane];
    for (; i < size; ++i) sum += a[i] * b[i];
    for (Real part : sums) sum += part;
    return sum;
}

}  // namespace knotalign::fold

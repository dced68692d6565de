#include "methods/search/covariance/decks.hpp"

#include "engine/vectors.hpp"

namespace knotalign::INSTRUCTION_SET {
namespace {

using namespace covariance;
using Doubles = double __attribute__((vector_size(kBytes)));

template <class Real, class Vector>
Real largest(Vector values) {
    Real top = 0;
    for (size_t lane = 0; lane < kBytes / sizeof(Real); ++lane)
        top = larger<Real>(top, values[lane]);
    return top;
}

template <class Vector, int Terms, class Real>
Real sum_of(const WeightedSum<Real>& sum) {
    constexpr int kWhole = -kBlock<Real>;
    const WeightedSum<Real> s = sum;  // a copy, which the stores cannot change
    Vector top{};
    for (int r = s.end_row - 1; r >= s.first_row; --r) {
        const Real left = s.left[s.letters[r]], *right = s.right + s.letters[r] * s.right_stride;
        const int first = larger(s.first_column, s.diagonal + r) & kWhole;
        const int end = (smaller(s.end_column, s.diagonal + r + s.longest) - kWhole - 1) & kWhole;
        for (ptrdiff_t c = first; c < end; c += kBytes / sizeof(Real)) {
            Vector cells = s.weight[0] * load<Vector>(s.in[0] + (r * s.in_stride[0] + c));
            for (int t = 1; t < Terms; ++t)
                cells += s.weight[t] * load<Vector>(s.in[t] + (r * s.in_stride[t] + c));
            cells *= left * load<Vector>(right + c);
            Real* out = s.out + (s.out_offset + r * s.out_stride + c);
            if (s.add) cells += load<Vector>(out);
            store(out, cells);
            top = larger(top, cells);
        }
    }
    return largest<Real>(top);
}

template <class Vector, int Terms = 7, class Real>
Real weighted_sum(const WeightedSum<Real>& sum) {
    if constexpr (Terms == 0) return 0;
    else
        return sum.terms == Terms ? sum_of<Vector, Terms>(sum)
                                  : weighted_sum<Vector, Terms - 1>(sum);
}

template <class Vector, class Real>
Real product(const Product<Real> p) {
    Vector top{};
    for (int r = 0; r < p.rows; ++r) {
        const Real* left = p.left + r * p.left_stride;
        int first = 0, end = p.middles;
        while (first < end && left[first] == 0) ++first;
        while (first < end && left[end - 1] == 0) --end;
        for (int c = 0; c < p.columns; c += kBytes / sizeof(Real)) {
            const int last = smaller(end, c + kBlock<Real> - p.diagonal);
            Vector cells{};
            for (int k = first; k < last; ++k)
                cells += left[k] * p.scale * load<Vector>(p.right + k * p.stride + c);
            store(p.out + r * p.stride + c, cells);
            top = larger(top, cells);
        }
    }
    return largest<Real>(top);
}

}  // namespace

float fill(const WeightedSum<float>& sum) { return weighted_sum<Floats>(sum); }
double fill(const WeightedSum<double>& sum) { return weighted_sum<Doubles>(sum); }
float fill(const Product<float>& p) { return product<Floats>(p); }
double fill(const Product<double>& p) { return product<Doubles>(p); }

}  // namespace knotalign::INSTRUCTION_SET

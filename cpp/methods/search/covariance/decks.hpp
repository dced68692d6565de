// The loops of Inside over the cells of one state. A row is a start i, and a column an end j.
#pragma once

#include <cstddef>
#include <cstdint>

#include "engine/simd.hpp"

namespace knotalign {
namespace covariance {

// Rows are whole blocks on every processor, so that all of them fill the same cells.
template <class Real>
constexpr int kBlock = 64 / sizeof(Real);

// out[r][c] = left[letters[r]] * right[letters[r]][c] * sum over t of weight[t] * in[t][r][c].
// Rows are filled from the last, so `in` may be the next row of `out`.
template <class Real>
struct WeightedSum {
    int terms = 0;
    const Real* in[7];
    ptrdiff_t in_stride[7];
    Real weight[7];
    int first_row, end_row, first_column, end_column;
    int diagonal, longest;  // row r has cells from column diagonal + r, for `longest` columns
    const uint8_t* letters;
    const Real *left, *right;
    ptrdiff_t right_stride;
    Real* out;
    ptrdiff_t out_stride, out_offset;
    bool add;  // to what `out` holds
};

// out[r][c] = scale * sum over k of left[r][k] * right[k][c], where row k starts at diagonal + k.
template <class Real>
struct Product {
    const Real *left, *right;
    Real* out;
    ptrdiff_t left_stride, stride;
    int rows, middles, columns, diagonal;
    Real scale;
};

}  // namespace covariance

// Each returns the largest value that it wrote.
IN_EACH_INSTRUCTION_SET(float fill(const covariance::WeightedSum<float>&);
                        double fill(const covariance::WeightedSum<double>&);
                        float fill(const covariance::Product<float>&);
                        double fill(const covariance::Product<double>&);)

}  // namespace knotalign

// The vector loops of variable elimination. Every instruction set works on four cells at a time, so
// all of them round alike.
#pragma once

#include <cstddef>

#include "engine/simd.hpp"

namespace knotalign {

enum class Arithmetic { max_plus, log_sum, scaled };

// A table's last variable is padded to a multiple of this many cells, which weigh zero.
constexpr size_t kCellsPerVector = 4;

// How the tables of one step are traversed: an odometer over the leading variables of its message,
// then the eliminated variable, then a row of the trailing variables.
struct Bucket {
    struct Input {
        size_t at, stride;  // where the current row starts, and the step to the next value
    };
    struct Axis {
        int size, digit;
    };
    Arithmetic arithmetic;
    size_t values, row_cells, out;  // `out` is where the message's current row starts
    int input_count, row_inputs;    // the inputs that vary along a row come first
    int axis_count;
    Input* inputs;
    Axis* axes;
    const size_t* moves;  // for each axis, the stride of each input
};

IN_EACH_INSTRUCTION_SET(
    // Fills the next rows of the message, and returns their largest weight.
    double send_rows(Bucket& bucket, size_t rows, double* weights);

    // Adds the shares of the message's next rows to those of the inputs' cells. The message was
    // divided by `scale` after it was sent.
    void spread_rows(Bucket& bucket, size_t rows, const double* weights, double scale,
                     double* shares);

    // Returns what it subtracted, which is 0 if no cell is possible.
    double subtract_largest(double* cells, size_t count);

    // Replaces each x <= 0 by exp(x). A result that is too small raises the flag for underflow.
    void exponentiate(double* cells, size_t count);)

}  // namespace knotalign

#include "engine/buckets.hpp"

#include "engine/vectors.hpp"

namespace knotalign::INSTRUCTION_SET {
namespace {

using Cells = double __attribute__((vector_size(8 * kCellsPerVector)));
using Doubles = double __attribute__((vector_size(kBytes)));
constexpr double kNever = -__builtin_inf();

Cells all(double x) { return Cells{x, x, x, x}; }
Cells cells_at(const double* from) { return load<Cells>(from); }

// The semirings of semiring.hpp, on cells and on vectors of them.
struct Best {
    static constexpr double zero = kNever, one = 0;
    template <class T>
    static T add(T a, T b) {
        return a > b ? a : b;
    }
    template <class T>
    static T mul(T a, T b) {
        return a + b;
    }
    static Cells div(Cells a, Cells b) { return b == zero ? b : a - b; }
};

struct Logs : Best {
    static double add(double a, double b) {
        const double high = a > b ? a : b, low = a > b ? b : a;
        return low - high > -40 ? high + __builtin_log1p(__builtin_exp(low - high)) : high;
    }
    static Cells add(Cells a, Cells b) {
        return Cells{add(a[0], b[0]), add(a[1], b[1]), add(a[2], b[2]), add(a[3], b[3])};
    }
};

struct Plain {
    static constexpr double zero = 0, one = 1;
    template <class T>
    static T add(T a, T b) {
        return a + b;
    }
    template <class T>
    static T mul(T a, T b) {
        return a * b;
    }
    static Cells div(Cells a, Cells b) { return b == zero ? b : a / b; }
};

template <class S>
double across(Cells x) {
    return S::add(S::add(x[0], x[2]), S::add(x[1], x[3]));
}

// A bucket with kRow inputs that vary along a row and kFixed others, or any numbers if kRow is 0.
template <class S, int kRow, int kFixed>
class Rows {
public:
    explicit Rows(Bucket& bucket) : b_(bucket) {
        for (int i = 0; i < kRow + kFixed; ++i) own_[i] = b_.inputs[i];
    }
    ~Rows() {
        for (int i = 0; i < kRow + kFixed; ++i) b_.inputs[i] = own_[i];
    }

    double send(size_t rows, double* weights) {
        const size_t values = b_.values, length = b_.row_cells;
        Cells largest = all(S::zero);
        for (; rows--; next_row()) {
            double* out = weights + b_.out;
            size_t c = 0;
            for (; c + kCellsPerVector < length; c += 2 * kCellsPerVector) {
                Cells first = all(S::zero), second = first;
                for (size_t x = 0; x < values; ++x) {
                    const Cells fixed = all(constant(weights, x));
                    first = S::add(first, times_row(fixed, weights + c, x));
                    second = S::add(second, times_row(fixed, weights + c + kCellsPerVector, x));
                }
                store(out + c, first), store(out + c + kCellsPerVector, second);
                largest = larger(largest, larger(first, second));
            }
            if (c == length) continue;
            Cells sum = all(S::zero);
            for (size_t x = 0; x < values; ++x)
                sum = S::add(sum, times_row(all(constant(weights, x)), weights + c, x));
            store(out + c, sum);
            largest = larger(largest, sum);
        }
        return across<Best>(largest);
    }

    void spread(size_t rows, const double* weights, double scale, double* shares) {
        const size_t values = b_.values, length = b_.row_cells;
        for (; rows--; next_row()) {
            double* out = shares + b_.out;
            Cells largest = all(S::zero);
            for (size_t c = 0; c < length; c += kCellsPerVector) {
                const Cells share = cells_at(out + c);
                largest = larger(largest, share);
                store(out + c, S::div(share, S::mul(cells_at(weights + b_.out + c), all(scale))));
            }
            if (across<Best>(largest) == S::zero) continue;
            for (size_t x = 0; x < values; ++x) {
                const double fixed = constant(weights, x);
                if (length > kShortRow && fixed == S::zero) continue;
                Cells sum = all(S::zero);
                for (size_t c = 0; c < length; c += kCellsPerVector) {
                    const Cells joint =
                        times_row(S::mul(all(fixed), cells_at(out + c)), weights + c, x);
                    sum = S::add(sum, joint);
                    for (int i = 0; i < varying(); ++i) {
                        double* share = shares + at(i, x) + c;
                        store(share, S::add(cells_at(share), joint));
                    }
                }
                for (int i = varying(); i < count(); ++i)
                    shares[at(i, x)] = S::add(shares[at(i, x)], across<S>(sum));
            }
        }
    }

private:
    // Up to this many cells, a test for zero costs more than it saves. Chosen by hand.
    static constexpr size_t kShortRow = 12;

    int varying() const { return kRow ? kRow : b_.row_inputs; }
    int count() const { return kRow ? kRow + kFixed : b_.input_count; }
    Bucket::Input& input(int i) { return kRow ? own_[i] : b_.inputs[i]; }
    size_t at(int i, size_t x) { return input(i).at + x * input(i).stride; }

    double constant(const double* weights, size_t x) {
        double product = varying() < count() ? weights[at(varying(), x)] : S::one;
        for (int i = varying() + 1; i < count(); ++i) product = S::mul(product, weights[at(i, x)]);
        return product;
    }

    Cells times_row(Cells product, const double* weights, size_t x) {
        for (int i = 0; i < varying(); ++i) product = S::mul(product, cells_at(weights + at(i, x)));
        return product;
    }

    void next_row() {
        b_.out += b_.row_cells;
        for (int a = b_.axis_count; a-- > 0;) {
            const size_t* move = b_.moves + a * count();
            Bucket::Axis& axis = b_.axes[a];
            for (int i = 0; i < count(); ++i) input(i).at += move[i];
            if (++axis.digit < axis.size) return;
            axis.digit = 0;
            for (int i = 0; i < count(); ++i) input(i).at -= move[i] * axis.size;
        }
    }

    Bucket& b_;
    Bucket::Input own_[kRow ? kRow + kFixed : 1];  // a copy, which can stay in registers
};

template <class S, class Use>
auto by_shape(Bucket& b, Use use) {
    const int fixed = b.input_count - b.row_inputs;
    if (b.row_inputs == 1 && fixed == 0) return use(Rows<S, 1, 0>(b));
    if (b.row_inputs == 1 && fixed == 1) return use(Rows<S, 1, 1>(b));
    if (b.row_inputs == 1 && fixed == 2) return use(Rows<S, 1, 2>(b));
    if (b.row_inputs == 2 && fixed == 0) return use(Rows<S, 2, 0>(b));
    if (b.row_inputs == 2 && fixed == 1) return use(Rows<S, 2, 1>(b));
    return use(Rows<S, 0, 0>(b));
}

template <class Use>
auto with_rows(Bucket& b, Use use) {
    if (b.arithmetic == Arithmetic::scaled) return by_shape<Plain>(b, use);
    if (b.arithmetic == Arithmetic::max_plus) return by_shape<Best>(b, use);
    return use(Rows<Logs, 0, 0>(b));
}

// exp(x) for x <= 0, as 2^n exp(r) with |r| <= ln(2) / 2, where 13 terms of the series are enough.
template <class V>
V exponential(V x) {
    using Bits = decltype(x < x);
    constexpr double kRound = 0x1.8p52, kLog2High = 0x1.62e42fee00000p-1,
                     kLog2Low = 0x1.a39ef35793c76p-33, kLeast = -700, kTiny = 1e-300;
    const V bounded = larger(x, V{} + kLeast);
    const V shifted = bounded * 0x1.71547652b82fep0 + kRound, n = shifted - kRound;
    const V r = bounded - n * kLog2High - n * kLog2Low, r2 = r * r, r4 = r2 * r2;
    const V low = (1 + r) + r2 * (1. / 2 + r * (1. / 6));
    const V middle = (1. / 24 + r * (1. / 120)) + r2 * (1. / 720 + r * (1. / 5040));
    const V high = (1. / 40320 + r * (1. / 362880)) + r2 * (1. / 3628800 + r * (1. / 39916800));
    const V series = low + r4 * (middle + r4 * (high + r4 * (1. / 479001600)));
    const V power = V(((Bits(shifted) + 1023) & 2047) << 52);
    return series * power * (x >= kLeast ? V{} + 1 : x == kNever ? V{} : V{} + kTiny);
}

}  // namespace

[[gnu::flatten]] double send_rows(Bucket& bucket, size_t rows, double* weights) {
    return with_rows(bucket, [=](auto&& each) { return each.send(rows, weights); });
}

[[gnu::flatten]] void spread_rows(Bucket& bucket, size_t rows, const double* weights, double scale,
                                  double* shares) {
    with_rows(bucket, [=](auto&& each) { each.spread(rows, weights, scale, shares); });
}

[[gnu::flatten]] double subtract_largest(double* cells, size_t count) {
    Cells largest = all(kNever);
    for (size_t c = 0; c < count; c += kCellsPerVector)
        largest = larger(largest, cells_at(cells + c));
    const double shift = across<Best>(largest) == kNever ? 0 : across<Best>(largest);
    for (size_t c = 0; c < count; c += kCellsPerVector)
        store(cells + c, cells_at(cells + c) - shift);
    return shift;
}

[[gnu::flatten]] void exponentiate(double* cells, size_t count) {
    size_t c = 0;
    for (; c + kBytes / 8 <= count; c += kBytes / 8)
        store(cells + c, exponential(load<Doubles>(cells + c)));
    if (c < count) store(cells + c, exponential(cells_at(cells + c)));
}

}  // namespace knotalign::INSTRUCTION_SET

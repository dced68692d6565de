#include "methods/fold_align/hmm.hpp"

#include <algorithm>
#include <cfenv>
#include <vector>

namespace knotalign::pair_hmm {
namespace {

// mantissa * 2^(256 * exponent): a number with the precision of a double and no limit of range.
struct Wide {
    static constexpr double kUp = 0x1p256, kDown = 0x1p-256;
    static constexpr int kOfZero = -(1 << 29);
    double mantissa;
    int exponent;

    Wide(double value = 0, int power = 0) : mantissa(value), exponent(value ? power : kOfZero) {
        for (; mantissa > 0x1p128; ++exponent) mantissa *= kDown;
        for (; mantissa && mantissa < 0x1p-128; --exponent) mantissa *= kUp;
    }
    explicit operator double() const {
        return exponent < -1 ? 0 : exponent < 0 ? mantissa * kDown : mantissa;  // of at most 1
    }
    friend Wide operator*(Wide x, Wide y) {
        return {x.mantissa * y.mantissa, x.exponent + y.exponent};
    }
    friend Wide operator/(Wide x, Wide y) {
        return {x.mantissa / y.mantissa, x.exponent - y.exponent};
    }
    friend Wide operator+(Wide x, Wide y) {
        if (x.exponent < y.exponent) std::swap(x, y);
        if (x.exponent - y.exponent > 1) return x;
        return {x.mantissa + y.mantissa * (x.exponent > y.exponent ? kDown : 1), x.exponent};
    }
};

template <class Number>
std::vector<Number> end_weights(Gap gap, size_t longest) {
    std::vector<Number> weights(longest + 1, 1);
    for (size_t n = 1; n <= longest; ++n)
        weights[n] = weights[n - 1] * (n == 1 ? gap.open : gap.extend);
    return weights;
}

// Visits each match with the sum over all that may come before it, and the match's own weight.
// Backward is the same sweep from the other end. Returns the sum over all alignments.
template <class Number, bool kBackward, class Visit>
Number sweep(const Problem& p, const Budget& budget, Visit visit) {
    const auto ends = end_weights<Number>(p.end, std::max(p.n, p.m));
    const Number open1 = p.brief.open, extend1 = p.brief.extend;
    const Number open2 = p.lengthy.open, extend2 = p.lengthy.extend;
    // By the residue of b that is matched next: no gap in a, a brief one, a lengthy one.
    std::vector<Number> direct(p.m), brief(p.m), lengthy(p.m);
    Number total = ends[p.n] * ends[p.m];
    for (size_t row = 0; row < p.n; ++row) {
        budget.check();
        const size_t i = kBackward ? p.n - 1 - row : row;
        const double* odds = p.odds + 16 * (p.a[i] & 15);
        Number previous = 0, run1 = 0, run2 = 0, leaving = 0;
        for (size_t x = 0; x < p.m; ++x) {
            const size_t j = kBackward ? p.m - 1 - x : x, cell = i * p.m + j;
            const Number before = direct[x] + brief[x] + lengthy[x] + ends[row] * ends[x];
            const Number through = before * (odds[p.b[j] & 15] * (p.factors ? p.factors[cell] : 1));
            visit(cell, before, through);
            leaving = leaving + through * ends[p.m - 1 - x];
            brief[x] = direct[x] * open1 + brief[x] * extend1;
            lengthy[x] = direct[x] * open2 + lengthy[x] * extend2;
            direct[x] = previous + run1 + run2;
            run1 = previous * open1 + run1 * extend1;
            run2 = previous * open2 + run2 * extend2;
            previous = through;
        }
        total = total + leaving * ends[p.n - 1 - row];
    }
    return total;
}

bool out_of_range() { return std::fetestexcept(FE_OVERFLOW | FE_UNDERFLOW); }

// False if the range of a Number is too small.
template <class Number>
bool attempt(const Problem& p, float* out, const Budget& budget) {
    std::feclearexcept(FE_ALL_EXCEPT);
    std::vector<Number> table(p.n * p.m);
    const Number total = sweep<Number, false>(
        p, budget, [&](size_t cell, Number, Number through) { table[cell] = through; });
    if (!std::is_same_v<Number, Wide> && out_of_range()) return false;
    sweep<Number, true>(
        p, budget, [&](size_t cell, Number after, Number) { table[cell] = table[cell] * after; });
    if (!std::is_same_v<Number, Wide> && out_of_range()) return false;
    for (size_t cell = 0; cell < table.size(); ++cell) {
        const double posterior = double(table[cell] / total);
        out[cell] = posterior < 1e-30 ? 0 : float(posterior);
    }
    return true;
}

}  // namespace

void posteriors(const Problem& problem, float* out, const Budget& budget) {
    if (!attempt<double>(problem, out, budget)) attempt<Wide>(problem, out, budget);
}

}  // namespace knotalign::pair_hmm

// A vector is a piece of an antidiagonal: at step d, lane l has residue d - l. Its cells are
// independent, and all that they need stays in registers.
#include "engine/band_sweeps.hpp"

#include "engine/vectors.hpp"

namespace knotalign::INSTRUCTION_SET {
namespace {

using namespace bands;

constexpr int32_t kRanks[kStrip] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};

Floats all(float value) { return value - Floats{}; }

// Each lane takes its neighbour's value, and `fresh` enters at the end that is left open.
template <int... Lane>
struct Shift {
    static Floats up(Floats values, float fresh) {
        return __builtin_shufflevector(all(fresh), values, (Lane + kFloats - 1)...);
    }
    static Floats down(Floats values, float fresh) {
        return __builtin_shufflevector(values, all(fresh), (Lane + 1)...);
    }
};
template <int Count, int... Lane>
struct Shifts : Shifts<Count - 1, Count - 1, Lane...> {};
template <int... Lane>
struct Shifts<0, Lane...> : Shift<Lane...> {};
using Lanes = Shifts<kFloats>;

// The positions of a strip that fit in one vector.
struct Part {
    Part(const Sweep& sweep, int first)
        : s(sweep), matches(s.matches + ptrdiff_t(first) * (s.n + kStrip)) {
        for (int row = 0; row < kModelRows; ++row)
            t[row] = load<Floats>(s.model + row * kStrip + first);
    }
    Floats emission(int d) const {
        const auto part = [&](ptrdiff_t base) {
            return load<Floats>(s.shares + base * (s.n + 2 * kStrip) + (kStrip + s.n - 1 - d)) *
                   t[kBase + base];
        };
        return (part(0) + part(1)) + (part(2) + part(3)) + kShift;
    }
    // The prices of an end, of which the lane at the window's edge has its own.
    Floats end(int row, int lane, float price) const {
        if (unsigned(lane) >= kFloats) return t[row];
        return larger(t[row], load<Integers>(kRanks) == lane ? all(-price) : all(kNever));
    }
    Floats entry(int d) const { return end(kEntry, d, s.costs.first_residue); }
    Floats exit(int d) const { return end(kExit, d - s.n + 1, s.costs.last_residue); }

    const Sweep s;
    float* const matches;
    Floats t[kModelRows];
};

}  // namespace

float sweep_forward(const Sweep s) {
    const float jump = s.costs.jump, step = s.costs.jumped_residue;
    Border* border = s.border + kStrip;
    Floats best = all(kNever);
    for (int first = 0; first < kStrip; first += kFloats) {
        const Part x(s, first);
        const Floats* t = x.t;
        Floats matched = all(kNever), onward = matched, I = matched, deleted = matched, J = matched;
        for (int d = 0; d < s.n + kFloats - 1; ++d) {
            const Border before = border[d];
            const Floats M = larger(matched, x.entry(d)) + x.emission(d);
            const Floats D = Lanes::up(deleted, before.deletion);
            J = larger(larger(M - jump, J - step), Lanes::up(J, before.jump));
            matched = Lanes::up(onward, before.match);
            onward = larger(larger(M + t[kMM], I + t[kIM]), larger(D + t[kDM], J));
            I = larger(M + t[kMI], I + t[kII]);
            deleted = larger(M + t[kMD], D + t[kDD]);
            best = larger(best, M + x.exit(d));
            store(x.matches + ptrdiff_t(d) * kFloats, M);
            constexpr int kLast = kFloats - 1;
            border[d - kLast] = {onward[kLast], deleted[kLast], J[kLast]};
        }
    }
    float top = kNever;
    for (int lane = 0; lane < kFloats; ++lane) top = larger<float>(top, best[lane]);
    return top;
}

void sweep_backward(const Sweep s, float least, int32_t* low, int32_t* high) {
    const float jump = s.costs.jump, step = s.costs.jumped_residue;
    Border* border = s.border + kStrip;
    for (int first = kStrip - kFloats; first >= 0; first -= kFloats) {
        const Part x(s, first);
        const Floats* t = x.t;
        Floats next = all(kNever), matched = next, I = next, deleted = next, J = next;
        Integers lowest{}, highest{};
        for (int d = s.n + kFloats - 2; d >= 0; --d) {
            const Border after = border[d - kFloats + 1];
            const Floats D = Lanes::down(deleted, after.deletion);
            J = larger(larger(next, J - step), Lanes::down(J, after.jump));
            const Floats M = larger(larger(larger(next + t[kMM], I + t[kMI]), x.exit(d)),
                                    larger(J - jump, D + t[kMD]));
            I = larger(next + t[kIM], I + t[kII]);
            deleted = larger(next + t[kDM], D + t[kDD]);
            next = Lanes::down(matched, after.match);
            matched = M + x.emission(d);
            border[d] = {matched[0], deleted[0], J[0]};
            const auto within = load<Floats>(x.matches + ptrdiff_t(d) * kFloats) + M >= least;
            const Integers residues = d - load<Integers>(kRanks);
            lowest = within ? residues : lowest;
            highest = within ? larger(highest, residues + 1) : highest;
        }
        store(low + first, lowest);
        store(high + first, highest);
    }
}

}  // namespace knotalign::INSTRUCTION_SET

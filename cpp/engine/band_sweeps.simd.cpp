#include "engine/band_sweeps.hpp"

#include "engine/vectors.hpp"

namespace knotalign::INSTRUCTION_SET {
namespace {

using namespace bands;

Floats at(const float* from) { return load<Floats>(from); }
Floats all(float value) { return value - Floats{}; }

struct Diagonal {
    const Sweep& s;
    int d;

    int first() const { return larger(0, d - s.n + 1) / kFloats * kFloats; }
    int last() const { return smaller(s.m - 1, d); }
    float* row(int r) const { return s.state + r * s.stride + kPadding; }
    Floats model(int r, int k) const { return at(s.model + ptrdiff_t(r) * s.stride + k); }
    Floats emission(int k) const {
        const auto part = [&](ptrdiff_t base) {
            const float* shares = s.shares + base * (s.n + 2 * kPadding) + (kPadding + s.n - 1 - d);
            return at(shares + k) * model(kBase + base, k);
        };
        return (part(0) + part(1)) + (part(2) + part(3)) + kShift;
    }
    // The prices of an end, of which the cell at position `edge` has its own.
    Floats end(int r, int k, int edge, float price) const {
        if (unsigned(edge - k) >= kFloats) return model(r, k);
        static constexpr int32_t kRanks[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
        return larger(model(r, k), load<Integers>(kRanks) == edge - k ? all(-price) : all(kNever));
    }
    Floats entry(int k) const { return end(kEntry, k, d, s.costs.first_residue); }
    Floats exit(int k) const { return end(kExit, k, d - s.n + 1, s.costs.last_residue); }
};

}  // namespace

// The rows hold what a cell hands on: to the match at (k + 1, i + 1), to the deletion at
// (k + 1, i), to the insertion at (k, i + 1), and to a jump.
void sweep_forward(const Sweep s) {
    const float jump = s.costs.jump, step = s.costs.jumped_residue;
    for (int d = s.from; d < s.to; ++d) {
        const Diagonal x{s, d};
        const float* matched = x.row(kMatch + (d + 1) % 3);
        const float *deleted = x.row(kDelete + (d + 1) % 2), *jumped = x.row(kJump + (d + 1) % 2);
        float *matches = x.row(kMatch + d % 3), *deletes = x.row(kDelete + d % 2);
        float *jumps = x.row(kJump + d % 2), *inserts = x.row(kInsert), *best = x.row(kBest);
        float* kept = s.matches + size_t(d - s.from) * s.stride;
        for (int k = x.first(), last = x.last(); k <= last; k += kFloats) {
            const auto t = [&](int r) { return x.model(r, k); };
            const Floats M = larger(at(matched + k - 1), x.entry(k)) + x.emission(k);
            const Floats I = at(inserts + k), D = at(deleted + k - 1);
            const Floats J = larger(M - jump, larger(at(jumped + k - 1), at(jumped + k) - step));
            store(matches + k, larger(larger(M + t(kMM), I + t(kIM)), larger(D + t(kDM), J)));
            store(inserts + k, larger(M + t(kMI), I + t(kII)));
            store(deletes + k, larger(M + t(kMD), D + t(kDD)));
            store(jumps + k, J);
            store(kept + k, M);
            store(best + k, larger(at(best + k), M + x.exit(k)));
        }
    }
}

void sweep_backward(const Sweep s, float least) {
    const float jump = s.costs.jump, step = s.costs.jumped_residue;
    for (int d = s.to - 1; d >= s.from; --d) {
        const Diagonal x{s, d};
        const float* matched = x.row(kMatch + (d + 2) % 3);
        const float *deleted = x.row(kDelete + (d + 1) % 2), *jumped = x.row(kJump + (d + 1) % 2);
        float *matches = x.row(kMatch + d % 3), *deletes = x.row(kDelete + d % 2);
        float *jumps = x.row(kJump + d % 2), *inserts = x.row(kInsert);
        float *earliest = x.row(kFirst), *latest = x.row(kLast);
        const float* kept = s.matches + size_t(d - s.from) * s.stride;
        const Floats here = all(float(d));
        for (int k = x.first(), last = x.last(); k <= last; k += kFloats) {
            const auto t = [&](int r) { return x.model(r, k); };
            const Floats next = at(matched + k + 1), I = at(inserts + k), D = at(deleted + k + 1);
            const Floats J = larger(next, larger(at(jumped + k + 1), at(jumped + k) - step));
            const Floats M = larger(larger(larger(next + t(kMM), I + t(kMI)), x.exit(k)),
                                    larger(J - jump, D + t(kMD)));
            store(matches + k, M + x.emission(k));
            store(inserts + k, larger(next + t(kIM), I + t(kII)));
            store(deletes + k, larger(next + t(kDM), D + t(kDD)));
            store(jumps + k, J);
            const auto within = at(kept + k) + M >= least;
            store(earliest + k, within ? here : at(earliest + k));
            store(latest + k, larger(at(latest + k), within ? here : all(kNever)));
        }
    }
}

}  // namespace knotalign::INSTRUCTION_SET

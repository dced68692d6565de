#include "methods/compare/descent.hpp"

#include <algorithm>

namespace knotalign::compare {
namespace {

// Both were chosen by hand. They change how fast the bound falls, not whether it holds.
constexpr double kMomentum = 0.7;    // the share of the last direction that a step keeps
constexpr int kStepsPerCeiling = 4;  // steps between the backward sweeps that bound each match

// The most that can be gained before each candidate or, backwards, after it. Unlike
// decode/matches.hpp, this pays for free ends and runs both ways, to bound every candidate.
template <bool backwards>
void sweep(const Candidates& c, const std::vector<double>& gains, std::vector<double>& outside) {
    auto at = [&](int k) { return backwards ? c.count - 1 - k : k; };
    auto column = [&](int k) { return backwards ? c.m - 1 - c.cells[at(k)].j : c.cells[k].j; };
    std::vector<double> best(c.m + 1, kImpossible);  // by columns used, valid up to `reach`
    for (int first = 0, end = 0, reach = 0; first < c.count; first = end) {
        for (; end < c.count && c.cells[at(end)].i == c.cells[at(first)].i; ++end) {
            const int j = column(end);
            outside[at(end)] =
                std::max(best[std::min(j, reach)], backwards ? c.after[c.m - j] : c.before[j]);
        }
        for (; reach <= column(end - 1); ++reach) best[reach + 1] = best[reach];
        double top = kImpossible;
        for (int k = first; k < end; ++k) {
            top = std::max(top, outside[at(k)] + gains[at(k)]);
            const int last = k + 1 < end ? column(k + 1) : reach;
            for (int j = column(k) + 1; j <= last; ++j) best[j] = std::max(best[j], top);
        }
    }
}

// The best plain alignment, last match first. Returns its gain.
double trace(const Candidates& c, const std::vector<double>& gains,
             const std::vector<double>& earlier, std::vector<int32_t>& chain) {
    double top = c.after[0];
    chain.clear();
    for (int k = 0; k < c.count; ++k) {
        const double total = earlier[k] + gains[k] + c.after[c.cells[k].j + 1];
        if (total > top) top = total, chain.assign(1, k);
    }
    for (int k = chain.empty() ? 0 : chain[0]; k-- > 0;) {
        const Cell next = c.cells[chain.back()];
        if (earlier[k] + gains[k] == earlier[chain.back()] && c.cells[k].i < next.i &&
            c.cells[k].j < next.j)
            chain.push_back(k);
    }
    return top;
}

}  // namespace

Descent descend(const Candidates& c, std::vector<double> shares, double floor, double grid,
                double pace, int steps, const Budget& budget) {
    Descent out;
    out.ceilings.assign(c.count, -kImpossible);
    out.usage.assign(c.count, 0);
    std::vector<double> gains(c.gains, c.gains + c.count), earlier(c.count), later(c.count);
    std::vector<double> direction(c.link_count);
    std::vector<int32_t> chain, favourite(c.count), used_at(c.count, -1);
    for (int step = 0; step < steps; ++step) {
        budget.check();
        for (int l = 0; l < c.link_count; ++l)
            for (int k : {c.links[l].left, c.links[l].right}) gains[k] = kImpossible;
        auto offer = [&](int l, int k, double share) {
            if (c.gains[k] + share > gains[k]) gains[k] = c.gains[k] + share, favourite[k] = l;
        };
        for (int l = 0; l < c.link_count; ++l) {
            offer(l, c.links[l].left, shares[l]);
            offer(l, c.links[l].right, c.link_gains[l] - shares[l]);
        }
        sweep<false>(c, gains, earlier);
        const double bound = trace(c, gains, earlier, chain);
        double gain = c.after[0], norm = 0;
        if (!chain.empty())
            gain = c.before[c.cells[chain.back()].j] + c.after[c.cells[chain[0]].j + 1];
        for (int k : chain) gain += c.gains[k], used_at[k] = step, ++out.usage[k];
        for (int l = 0; l < c.link_count; ++l) {
            const auto [a, b] = c.links[l];
            if (used_at[a] == step && used_at[b] == step) gain += c.link_gains[l];
            auto takes = [&](int k) { return int(used_at[k] == step && favourite[k] == l); };
            double& d = direction[l] = kMomentum * direction[l] + takes(b) - takes(a);
            if (d < 0 ? shares[l] == 0 : shares[l] == c.link_gains[l]) d = 0;
            norm += d * d;
        }
        if (gain > out.gain) out.gain = gain, out.best = chain;
        floor = std::max(floor, gain);
        out.bound = std::min(out.bound, bound);
        const bool last = bound < floor + grid || step + 1 == steps;
        if (last || (step + 1) % kStepsPerCeiling == 0) {
            sweep<true>(c, gains, later);
            for (int k = 0; k < c.count; ++k)
                out.ceilings[k] = std::min(out.ceilings[k], earlier[k] + gains[k] + later[k]);
        }
        if (last) break;
        const double length = pace * (bound - floor) / std::max(norm, 1.0);
        for (int l = 0; l < c.link_count; ++l)
            shares[l] = std::clamp(shares[l] + length * direction[l], 0.0, c.link_gains[l]);
    }
    out.shares = std::move(shares);
    return out;
}

}  // namespace knotalign::compare

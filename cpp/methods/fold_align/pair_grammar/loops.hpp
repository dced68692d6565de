// The table of one loop's prefixes: the automaton's states at each cell, in the semiring R.
#pragma once

#include "engine/semiring.hpp"
#include "engine/simd.hpp"
#include "methods/fold_align/pair_grammar/arcs.hpp"

namespace knotalign::pair_grammar {

struct Step {
    int i, k;
    State state;
    Move move;
};

template <class R>
class Loops {
public:
    struct alignas(32) Cell : std::array<double, kStates> {};

    // `shift` is taken off the log weight of each residue.
    Loops(const Problem& problem, Arcs& arcs, double shift)
        : p_(problem), arcs_(arcs), table_(arcs.cells()) {
        convert_weights(shift);
    }

    static double plain(double x) { return R::rescales ? x : std::exp(x); }

    // The weight of the loops that end at cell (j, l), in the box last filled.
    double ending_at(int j, int l) const { return table_[at(j, l)][kEnd]; }

    void start_outside() {
        outer_.assign(arcs_.cells(), nothing_);
        arc_outer_.assign(arcs_.size(), R::zero);
    }
    // Gives those loops this posterior, for the next sweep back.
    void seed(int j, int l, double share) {
        outer_[at(j, l)][kEnd] = R::div(share, ending_at(j, l));
    }
    // The posterior of a consensus pair, once all the loops around it are swept.
    double share(uint32_t arc) const { return R::mul(arcs_[arc].value, arc_outer_[arc]); }

    KERNEL void fill(const Box& box) {
        for (int i = box.i; i <= box.j; ++i)
            for (int k = std::max(box.k, p_.low(i)); k <= std::min(box.l, p_.high(i)); ++k) {
                const auto c = at(i, k);
                const Cell* from[3];
                double weight[3];
                for (Move move : {kMatch, kGapA, kGapB}) {
                    const int h = i - rows(move), g = k - columns(move);
                    from[move] = arcs_.holds(box, h, g) ? &table_[at(h, g)] : &nothing_;
                    weight[move] = emission(move, i, k);
                }
                double branches[kBranching] = {R::zero, R::zero, R::zero, R::zero};
                bool branched = false;
                arcs_.for_branches(box, c, [&](uint32_t arc, int64_t before) {
                    branched = true;
                    for (int s = 0; s < kBranching; ++s)
                        add(branches[s], table_[before][s], arcs_[arc].value);
                });
                double cell[kStates];
                for (double& value : cell) value = kEmpty;
                if (i == box.i && k == box.k) {
                    cell[kOpen] = box.start == kOpen ? R::one : R::zero;
                    cell[kS] = box.start == kS ? R::one : R::zero;
                }
                for_edges([&](auto e) {
                    constexpr Edge edge = kEdges[e];
                    if constexpr (edge.move < kBranch)
                        add(cell[edge.to], edges_[e],
                            R::mul((*from[edge.move])[edge.from], weight[edge.move]));
                });
                if (branched)
                    for_edges([&](auto e) {
                        constexpr Edge edge = kEdges[e];
                        if constexpr (edge.move == kBranch)
                            add(cell[edge.to], edges_[e], branches[edge.from]);
                    });
                for_edges([&](auto e) {
                    constexpr Edge edge = kEdges[e];
                    if constexpr (edge.move == kStay)
                        add(cell[edge.to], edges_[e], cell[edge.from]);
                });
                for (int s = 0; s < kStates; ++s) table_[c][s] = cell[s];
            }
    }

    // Carries the outside values from the loop's ends to its start, and leaves `outer_` clear.
    KERNEL void sweep_back(const Box& box, double* matches, double* edge_counts) {
        for (int i = box.j; i >= box.i; --i)
            for (int k = std::min(box.l, p_.high(i)); k >= std::max(box.k, p_.low(i)); --k) {
                const auto c = at(i, k);
                Cell outer = outer_[c], onward[kStay];
                for (Cell& cell : onward) cell.fill(kEmpty);
                outer_[c] = nothing_;
                for_edges([&](auto e) {
                    constexpr Edge edge = kEdges[e];
                    if constexpr (edge.move == kStay)
                        add(outer[edge.from], edges_[e], outer[edge.to]);
                });
                for_edges([&](auto e) {
                    constexpr Edge edge = kEdges[e];
                    if constexpr (edge.move != kStay)
                        add(onward[edge.move][edge.from], edges_[e], outer[edge.to]);
                });
                const auto pass = [&](Move move, auto... states) {
                    const int h = i - rows(move), g = k - columns(move);
                    if (!arcs_.holds(box, h, g)) return R::zero;
                    const auto before = at(h, g);
                    const double weight = emission(move, i, k);
                    double share = kEmpty;
                    (add(outer_[before][states], onward[move][states], weight), ...);
                    (add(share, onward[move][states], table_[before][states]), ...);
                    return R::mul(share, weight);
                };
                const double matched = pass(kMatch, kOpen, kT, kNT, kS, kLx, kLy);
                if (matched != R::zero) matches[size_t(i - 1) * p_.m + k - 1] += plain(matched);
                pass(kGapA, kOpen, kS, kLx, kRx, kNRx);
                pass(kGapB, kOpen, kS, kLy, kRy, kNRy);
                arcs_.for_branches(box, c, [&](uint32_t arc, int64_t before) {
                    for (int s = 0; s < kBranching; ++s) {
                        add(outer_[before][s], onward[kBranch][s], arcs_[arc].value);
                        add(arc_outer_[arc], onward[kBranch][s], table_[before][s]);
                    }
                });
                if (edge_counts) count_edges(box, i, k, outer, edge_counts);
            }
    }

    // The last step of the best way to `here`.
    Step best_step(const Box& box, const Step& here) const {
        Step best{};
        double most = R::zero;
        for (int e = 0; e < kEdgeCount; ++e)
            if (kEdges[e].to == here.state)
                for_sources(box, here.i, here.k, e, [&](Step step, double value) {
                    if (value > most) most = value, best = step;
                });
        return best;
    }

private:
    int64_t at(int i, int k) const { return arcs_.at(i, k); }

    // Unlike 0, -0 leaves alone whatever it is added to, so the compiler drops the addition.
    static constexpr double kEmpty = R::rescales ? -0. : R::zero;

    bool is_end_gap(Move move, int i, int k) const {
        return move == kGapA ? k == 0 || k == p_.m : move == kGapB && (i == 0 || i == p_.n);
    }
    static int rows(Move move) { return move == kMatch || move == kGapA; }
    static int columns(Move move) { return move == kMatch || move == kGapB; }

    // The weight of the column that leads into cell (i, k).
    double emission(Move move, int i, int k) const {
        if (move == kStay) return R::one;
        if (move == kMatch) return matches_[at(i, k)];
        const double gap = move == kGapA ? gaps_a_[i] : gaps_b_[k];
        return is_end_gap(move, i, k) ? R::mul(gap, end_gap_) : gap;
    }

    void convert_weights(double shift) {
        nothing_.fill(R::zero);
        for (size_t a = 0; a < arcs_.size(); ++a)
            arcs_[a].value = R::from_log(arcs_[a].value - 4 * shift);
        for (int e = 0; e < kEdgeCount; ++e) edges_[e] = R::from_log(p_.edges[e]);
        end_gap_ = R::from_log(p_.end_gap);
        matches_.assign(arcs_.cells(), R::zero);
        gaps_a_.assign(p_.n + 1, R::zero);
        gaps_b_.assign(p_.m + 1, R::zero);
        for (int k = 1; k <= p_.m; ++k) gaps_b_[k] = R::from_log(p_.gaps_b[k - 1] - shift);
        for (int i = 1; i <= p_.n; ++i) {
            gaps_a_[i] = R::from_log(p_.gaps_a[i - 1] - shift);
            for (int k = std::max(p_.low(i), 1); k <= p_.high(i); ++k)
                matches_[at(i, k)] =
                    R::from_log(p_.loop_matches[size_t(i - 1) * p_.m + k - 1] - 2 * shift);
        }
    }

    void count_edges(const Box& box, int i, int k, const Cell& outer, double* counts) const {
        for_edges([&](int e) {
            for_sources(box, i, k, e, [&](Step, double value) {
                const double share = plain(R::mul(value, outer[kEdges[e].to]));
                counts[e] += share;
                if (is_end_gap(kEdges[e].move, i, k)) counts[kEdgeCount] += share;
            });
        });
    }

    // Visits each way into cell (i, k) along an edge, with the value that it brings.
    template <class F>
    void for_sources(const Box& box, int i, int k, int e, F&& visit) const {
        const Edge& edge = kEdges[e];
        const auto offer = [&](int h, int g, double weight) {
            visit(Step{h, g, edge.from, edge.move},
                  R::mul(edges_[e], R::mul(table_[at(h, g)][edge.from], weight)));
        };
        if (edge.move == kBranch)
            arcs_.for_branches(box, at(i, k), [&](uint32_t arc, int64_t) {
                offer(arcs_[arc].i, arcs_[arc].k, arcs_[arc].value);
            });
        else if (const int h = i - rows(edge.move), g = k - columns(edge.move);
                 arcs_.holds(box, h, g))
            offer(h, g, emission(edge.move, i, k));
    }

    static void add(double& sum, double x, double y) { sum = R::add(sum, R::mul(x, y)); }

    const Problem& p_;
    Arcs& arcs_;
    std::vector<Cell> table_, outer_;
    std::vector<double> matches_, gaps_a_, gaps_b_, arc_outer_;
    Cell nothing_;
    double edges_[kEdgeCount], end_gap_;
};

}  // namespace knotalign::pair_grammar

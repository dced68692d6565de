// Consan's pair grammar (Dowell 2004, ch. 4), as an automaton that reads one loop left to right.
//
// A loop is a row of matches, gaps and branches. The grammar emits what precedes the first branch
// from the left (S, Lx, Ly) and the rest from the right (T, Rx, Ry). Read from the left, the states
// T, Rx and Ry hold the nonterminal that has yet to be charged to what follows. A loop that starts
// with a branch ends by a rule of N and any other by a rule of T, so those states come twice.
#pragma once

#include <array>
#include <utility>

namespace knotalign::pair_grammar {

// A branch can follow only the first four.
enum State { kOpen, kFirst, kT, kNT, kS, kLx, kLy, kRx, kRy, kNRx, kNRy, kEnd, kStates };
constexpr int kBranching = 4;

enum Move { kMatch, kGapA, kGapB, kBranch, kStay };

struct Edge {
    State to, from;
    Move move;
    const char*
        rules;  // the transitions that it takes, by their names in methods/fold_align/grammar.py
};

// The edges that stay in a cell come last.
constexpr Edge kEdges[] = {
    {kS, kOpen, kMatch, "P.loop N.left"},
    {kS, kS, kMatch, "S.match"},
    {kS, kLx, kMatch, "L.match"},
    {kS, kLy, kMatch, "L.match"},
    {kT, kT, kMatch, "T.match"},
    {kRx, kT, kMatch, "R.match"},
    {kRy, kT, kMatch, "R.match"},
    {kNT, kNT, kMatch, "T.match"},
    {kNRx, kNT, kMatch, "R.match"},
    {kNRy, kNT, kMatch, "R.match"},
    {kEnd, kNT, kMatch, "P.loop N.right"},
    {kLx, kOpen, kGapA, "P.loop N.gap"},
    {kLx, kS, kGapA, "S.gap"},
    {kLx, kLx, kGapA, "L.gap"},
    {kT, kRx, kGapA, "T.gap"},
    {kRx, kRx, kGapA, "R.gap"},
    {kNT, kNRx, kGapA, "T.gap"},
    {kNRx, kNRx, kGapA, "R.gap"},
    {kEnd, kNRx, kGapA, "P.loop N.gap"},
    {kLy, kOpen, kGapB, "P.loop N.gap"},
    {kLy, kS, kGapB, "S.gap"},
    {kLy, kLy, kGapB, "L.gap"},
    {kT, kRy, kGapB, "T.gap"},
    {kRy, kRy, kGapB, "R.gap"},
    {kNT, kNRy, kGapB, "T.gap"},
    {kNRy, kNRy, kGapB, "R.gap"},
    {kEnd, kNRy, kGapB, "P.loop N.gap"},
    {kT, kFirst, kBranch, "T.stem"},
    {kRx, kFirst, kBranch, "R.stem"},
    {kRy, kFirst, kBranch, "R.stem"},
    {kT, kT, kBranch, "T.branch"},
    {kRx, kT, kBranch, "R.branch"},
    {kRy, kT, kBranch, "R.branch"},
    {kNT, kOpen, kBranch, "T.stem"},
    {kNRx, kOpen, kBranch, "R.stem"},
    {kNRy, kOpen, kBranch, "R.stem"},
    {kEnd, kOpen, kBranch, "P.stack"},
    {kNT, kNT, kBranch, "T.branch"},
    {kNRx, kNT, kBranch, "R.branch"},
    {kNRy, kNT, kBranch, "R.branch"},
    {kEnd, kNT, kBranch, "P.loop N.branch"},
    {kFirst, kS, kStay, "S.stems"},
    {kFirst, kLx, kStay, "L.stems"},
    {kFirst, kLy, kStay, "L.stems"},
    {kEnd, kS, kStay, "S.end"},
    {kEnd, kLx, kStay, "L.end"},
    {kEnd, kLy, kStay, "L.end"},
    {kEnd, kT, kStay, ""},
};
constexpr int kEdgeCount = sizeof(kEdges) / sizeof(Edge);

template <class F, int... E>
inline void unrolled(F&& visit, std::integer_sequence<int, E...>) {
    (visit(std::integral_constant<int, E>()), ...);
}

// Calls `visit` with the number of each edge, as a constant.
template <class F>
inline void for_edges(F&& visit) {
    unrolled(visit, std::make_integer_sequence<int, kEdgeCount>());
}

}  // namespace knotalign::pair_grammar

// A grammar lowered to steps over tables, and the sequence it runs on. methods/fold/lowering.py
// makes it. A cell (i, j) is the half-open stretch of letters i..j-1. Weights are named by their
// index.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

namespace knotalign::fold {

constexpr int kLetters = 5;  // A, C, G, U, and one for any other letter or none
constexpr int kEmpty = 0;    // the table that holds 1 for each empty stretch

// The letter at i + offset or at j + offset adds letter * stride to an index.
struct Place {
    bool from_end;
    int offset, stride;
};

struct Emission {
    int first;
    std::vector<Place> places;
};

// So many letters are taken off each end of a cell.
struct Margin {
    int left, right, weight;
};

// Without `second`, a sum over the margins of the child's cell within them. With it, a sum over the
// splits of the cell, whose parts have at least the lengths of the one margin.
struct Step {
    int child, second, weight;
    bool paired;
    std::vector<Margin> margins;
    std::vector<Emission> emissions;
};

// `items` bounds the unpaired letters and outermost pairs of a cell. A table needs only earlier
// tables for cells of its own length.
struct Table {
    int shortest, longest, items;
    std::vector<Step> steps;
};

// The exterior loop is an automaton that reads cells, from state 0 to the last. Edges are sorted so
// that those which read nothing go forward.
struct Edge {
    int source, target, table, weight;
};

struct Program {
    std::vector<Table> tables;
    std::vector<Edge> edges;
    int states, min_hairpin, weight_count;
};

struct Cell {
    int table, i, j;
};

// Factors on the weight of a pair: one for each of its letters, and one of its own if it is listed.
// The listed pairs of length d are those from starts[d] to starts[d + 1], in the order of `first`.
struct Evidence {
    const double* letters = nullptr;  // null if there is no evidence
    const int32_t *starts = nullptr, *first = nullptr;
    const double* pairs = nullptr;

    // For the pair at the ends of the cell (i, j).
    double log_factor(int i, int j) const {
        if (!letters) return 0;
        const int32_t* end = first + starts[j - i + 1];
        const int32_t* at = std::lower_bound(first + starts[j - i], end, i);
        return std::log(letters[i] * letters[j - 1] *
                        (at != end && *at == i ? pairs[at - first] : 1));
    }
    // Multiplies the weight of each cell of length d, among n letters.
    template <class Real>
    void scale(Real* weights, int d, int n) const {
        if (!letters) return;
        for (int i = 0; i + d <= n; ++i) weights[i] *= letters[i] * letters[i + d - 1];
        for (int k = starts[d]; k < starts[d + 1]; ++k) weights[first[k]] *= pairs[k];
    }
};

struct Problem {
    const Program& program;
    const double* weights;
    const uint8_t* letters;
    const int32_t* keys;  // two letters may pair if their keys are equal
    const int32_t* room;  // how many letters from here on may be unpaired; n + 1 entries
    int n, span, band;    // the longest pair, and the longest cell
    Evidence evidence = {};

    int letter(int at) const { return at >= 0 && at < n ? letters[at] : kLetters - 1; }
    int longest(int table) const { return std::min(band, program.tables[table].longest); }
    bool holds(int table, int length) const {
        return length >= program.tables[table].shortest && length <= longest(table);
    }
    bool spans(int length) const { return length >= program.min_hairpin + 2 && length <= span; }
    int index(const Emission& emission, int i, int j) const {
        int index = emission.first;
        for (const Place& place : emission.places)
            index += place.stride * letter((place.from_end ? j : i) + place.offset);
        return index;
    }
};

}  // namespace knotalign::fold

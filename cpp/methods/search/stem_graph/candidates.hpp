// The places in a window that each stem may take (Huang 2011, sections 4.3.3 and 5.3.3).
#pragma once

#include "methods/search/stem_graph/loops.hpp"

namespace knotalign::stems {

struct StemPair {
    int left, right;
    std::array<float, kSymbolCount * kSymbolCount> scores;
};

// A row of StemStatistics in stem_statistics.py.
struct Statistics {
    double present, absent;
    double span_mean, span_deviation, least_span, most_span, least_head, least_tail;
};

struct Stem {
    std::array<int, 2> first, last;  // the positions of each arm, half-open
    std::vector<StemPair> pairs;
    Statistics seed;

    int length(int arm) const { return last[arm] - first[arm]; }
};

struct Family {
    Chain chain, mirror;
    std::vector<Stem> stems;
    int candidates, max_null_stems;
};

// A NULL candidate matches nothing, but has borders like any other: they keep the loops in order.
struct Candidate {
    std::array<Border, 2> start, end;
    std::array<std::vector<int>, 2> matches;
    float score;
    bool null;
};

using Domains = std::vector<std::vector<Candidate>>;

// Heuristic. `guide` is the best alignment of the whole chain, and must exist.
Domains find_candidates(const Family& family, const Codes& codes, const Path& guide,
                        const Budget& budget);

}  // namespace knotalign::stems

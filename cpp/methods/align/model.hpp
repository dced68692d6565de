// The scores of a query, and what they give to one target. knotalign.profile.Profile defines them.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstdlib>
#include <vector>

#include "engine/graph.hpp"
#include "engine/semiring.hpp"

namespace knotalign {

// What a query position can hold: 1 to 15 are sets of bases, as bits.
constexpr int kDeleted = 0, kAbsent = 16, kSymbols = 17;
using BySymbol = std::array<double, kSymbols>;

// Two residues in a row: AA, AC ... UU, and then any two with an ambiguity code.
constexpr int kDoublets = 17;
using ByDoublet = std::array<double, kDoublets>;

inline uint8_t doublet(int first, int second) {
    auto base = [](int code) {
        return code == 1 ? 0 : code == 2 ? 1 : code == 4 ? 2 : code == 8 ? 3 : 16;
    };
    return uint8_t(std::min(4 * base(first) + base(second), kDoublets - 1));
}

// The score of the target residues outside the first or the last match.
struct Flank {
    double bare, open, extend;
    double score(int residues) const { return residues ? open + extend * (residues - 1) : bare; }
};

// The scores between query positions k and k + 1.
struct Step {
    double match_match, match_delete, delete_match, delete_delete;
    double open[2], extend[2];  // an insertion scores the better of two lines
    double insert_match, insert_delete;
    Flank enter;  // k + 1 is the first match
    Flank leave;  // k is the last match

    double insertion(int residues) const {
        return std::max(open[0] + extend[0] * (residues - 1), open[1] + extend[1] * (residues - 1));
    }
};
constexpr size_t kStepFields = sizeof(Step) / sizeof(double);

// A step in the arithmetic of a sweep. Its flanks stay scores.
struct StepWeights {
    Step gaps;
    ByDoublet match_match;
    bool has_doublets;
};

struct Pair {
    int left, right;
    int layer;  // pairs of one layer do not cross
    std::array<BySymbol, kSymbols> scores;
};

// Query positions run from 1 to length. Positions 0 and length + 1 are sentinels.
struct Model {
    int length;
    std::vector<BySymbol> emissions;
    std::vector<Step> steps;
    std::vector<ByDoublet> doublets;  // for each step, added to its match_match
    int flank_reach;                  // a longer flank scores as one of this many residues
    std::vector<Pair> pairs;
    // ends[k] lists the pair ends at k: 2p is the left end of pair p, and 2p + 1 its right end.
    std::vector<std::vector<int>> ends;
};

// The value of a query position, in target order: before the first match, matched to residue j
// (from 1), deleted with j residues used, or after the last match. A set of matches has exactly one
// such path, because insertions come directly after a match.
using Value = int;
using Path = std::vector<Value>;
constexpr Value kBefore = 0;
constexpr Value matched(int j) { return 2 * j - 1; }
constexpr Value deleted(int j) { return 2 * j; }
constexpr int residue(Value value) { return (value + 1) / 2; }

// Residues low ... high, from 1. There are none if low > high.
struct Residues {
    int low, high;
    int size() const { return std::max(0, high - low + 1); }
};

class Problem {
public:
    // `ranges` is empty, or has the residues that each position may match, sentinels included.
    Problem(const Model& query, const uint8_t* target, int length, int band,
            std::vector<Residues> ranges = {})
        : model(query),
          m(query.length),
          n(length),
          after(matched(n + 1)),
          band_(band),
          ranges_(std::move(ranges)) {
        if (!ranges_.empty()) lay_corridor();
        codes.assign(n + 2, kAbsent);
        std::copy_n(target, n, codes.begin() + 1);
        doublets.assign(n + 2, kDoublets - 1);
        for (int j = 2; j <= n; ++j) doublets[j] = doublet(codes[j - 1], codes[j]);
        bool seen[kSymbols] = {true};
        for (uint8_t code : codes) seen[code] = true;
        for (int symbol = 0; symbol < kSymbols; ++symbol)
            if (seen[symbol]) symbols.push_back(symbol);
    }

    bool is_match(Value value) const { return value % 2 && value != after; }
    int symbol(Value value) const {
        return value % 2 || value == kBefore ? codes[residue(value)] : kDeleted;
    }

    // The residues that k may match: its range, or |n k / m - j| <= band (Wang 2017, equation 3.6).
    Residues band(int k) const {
        if (!ranges_.empty()) return ranges_[k];
        if (band_ < 0) return {1, n};
        const int64_t centre = int64_t(n) * k;
        return {int(std::max<int64_t>(1, (centre + m - 1) / m - band_)),
                int(std::min<int64_t>(n, centre / m + band_))};
    }

    // The j for which k may be matched(j) or deleted(j). Sweeps store and visit only these.
    Residues corridor(int k) const { return corridor_.empty() ? Residues{1, n} : corridor_[k]; }

    // How many of a flank's residues count.
    int scored(int residues) const { return std::min(residues, model.flank_reach); }

    // From value a at position k to value b at k + 1.
    double transition(int k, Value a, Value b) const {
        const Step& step = model.steps[k];
        if (b == after) {
            if (a == kBefore) return k == m ? step.enter.score(scored(n)) : kImpossible;
            return a == after ? 0 : a % 2 ? step.leave.score(scored(n - residue(a))) : kImpossible;
        }
        if (a == kBefore)
            return b == kBefore ? 0
                   : b % 2      ? step.enter.score(scored(residue(b) - 1))
                                : kImpossible;
        if (a % 2 == 0)
            return b == a ? step.delete_delete : b == a + 1 ? step.delete_match : kImpossible;
        if (b <= a) return kImpossible;
        const int inserted = (b - a - 1) / 2;
        if (!inserted && b % 2) return step.match_match + model.doublets[k][doublets[residue(b)]];
        if (!inserted) return step.match_delete;
        return step.insertion(inserted) + (b % 2 ? step.insert_match : step.insert_delete);
    }

    double score(const Path& path) const {
        double sum = 0;
        for (int k = 0; k <= m; ++k)
            sum +=
                transition(k, path[k], path[k + 1]) + model.emissions[k + 1][symbol(path[k + 1])];
        for (const Pair& pair : model.pairs)
            sum += pair.scores[symbol(path[pair.left])][symbol(path[pair.right])];
        return sum;
    }

    // The one valid path that has the matches of the given values.
    Path canonical(Path path) const {
        Value next = after;
        const int first =
            int(std::find_if(path.begin(), path.end(), [&](Value v) { return is_match(v); }) -
                path.begin());
        for (int k = m; k >= 1; --k) {
            if (is_match(path[k])) next = path[k];
            else path[k] = k < first ? kBefore : next == after ? after : next - 1;
        }
        return path;
    }

    const Model& model;
    const int m, n;
    const Value after;
    std::vector<uint8_t> codes;     // residue j at codes[j], with kAbsent at both ends
    std::vector<uint8_t> doublets;  // of residues j - 1 and j, at doublets[j]
    std::vector<int> symbols;       // those that can occur with this target

private:
    // Of the alignments that match within the ranges, this leaves out only those that insert
    // residues and then delete a position, when neither the positions before that one nor the next
    // with a range reach as far as the match that follows.
    void lay_corridor() {
        corridor_.assign(m + 2, {n + 1, 0});
        int lowest = n + 2, next_high = 0;
        for (int k = m; k >= 1; --k) {
            const Residues own = ranges_[k];
            corridor_[k] = {std::max(1, lowest - 1), next_high - 1};
            if (!own.size()) continue;
            corridor_[k].low = std::min(corridor_[k].low, own.low);
            lowest = std::min(lowest, own.low), next_high = own.high;
        }
        for (int k = 1, highest = 0; k <= m; ++k) {
            if (ranges_[k].size()) highest = std::max(highest, ranges_[k].high);
            Residues& own = corridor_[k];
            own.high = std::max(highest ? std::max(own.high, highest) : 0, own.low - 1);
        }
    }

    const int band_;
    std::vector<Residues> ranges_, corridor_;
};

// The values still considered for each position, sentinels included, in increasing order.
using Domains = std::vector<std::vector<Value>>;

}  // namespace knotalign

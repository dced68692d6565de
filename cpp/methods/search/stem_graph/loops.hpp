// The profile without its pairs, as a chain of match, insert and delete states. Stretches of it
// are the loop models of the stem graph. Viterbi's recurrence, with j residues consumed:
//
//   to_match(k, j) = max(match(k-1, j) + MM, deleted(k-1, j) + DM, inserted(k, j) + IM)
//   match(k, j + 1) = to_match(k, j) + emission(k, residue j)
//
// and alike for deletions. Exact, in single precision; time is positions times residues.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <limits>
#include <vector>

#include "engine/budget.hpp"

namespace knotalign::stems {

constexpr int kSymbolCount = 17;
constexpr float kNever = -std::numeric_limits<float>::infinity();

using Codes = std::vector<uint8_t>;
using Lanes = float __attribute__((vector_size(16)));
constexpr int kLanes = 4;

template <class V>
inline V larger(V a, V b) {
    return a > b ? a : b;
}

struct Flank {
    float bare, open, extend;
    float operator()(int residues) const {
        return residues ? open + extend * float(residues - 1) : bare;
    }
};

// A row of Profile.steps.
struct Transitions {
    float match_match, match_delete, delete_match, delete_delete;
    float open, long_open, extend, long_extend, insert_match, insert_delete;
    Flank enter, leave;

    float operator()(bool from_match, int inserted, bool to_match) const {
        if (!from_match) return inserted ? kNever : to_match ? delete_match : delete_delete;
        if (!inserted) return to_match ? match_match : match_delete;
        const float more = float(inserted - 1);
        return larger(open + extend * more, long_open + long_extend * more) +
               (to_match ? insert_match : insert_delete);
    }
};

struct Chain {
    std::vector<std::array<float, kSymbolCount>> emissions;
    std::vector<Transitions> steps;
    int last_entry, first_exit;  // the steps at which an alignment may begin and end

    int length() const { return int(emissions.size()); }
    // Read from 3' to 5'. Insertions beside deletions change sides, so it only guides.
    Chain mirrored() const;
};

// The state of a position at the edge of an arm, and the residues that lie before that edge.
struct Border {
    int at;
    bool matched;
};

// The scores of the two states, for each number of residues consumed.
template <class V>
struct Row {
    explicit Row(int cells) : match(cells, V{} + kNever), deleted(match) {}
    std::vector<V>& operator[](bool matched) { return matched ? match : deleted; }
    std::vector<V> match, deleted;
};

// Takes steps first ... last, from the states in `from`, whose cell 0 has consumed `offset`
// residues. Calls visit(k, the states of position k - 1, the ways into position k).
template <class V, class Visit>
void sweep(const Chain& chain, const Codes& codes, int first, int last, int offset, Row<V> from,
           const Budget& budget, Visit visit) {
    const int cells = int(from.match.size());
    Row<V> to(cells);
    std::vector<V> insertions(cells);
    V* match = from.match.data();
    V* deleted = from.deleted.data();
    V* to_match = to.match.data();
    V* to_deleted = to.deleted.data();
    V* inserted = insertions.data();
    const uint8_t* residues = codes.data() + offset;
    for (int k = first; k <= last; ++k) {
        budget.check();
        const Transitions t = chain.steps[k];
        V brief = V{} + kNever, lengthy = brief;
        auto insert_after = [&](int j, V matched) {
            inserted[j] = larger(brief, lengthy);
            brief = larger(brief + t.extend, matched + t.open);
            lengthy = larger(lengthy + t.long_extend, matched + t.long_open);
        };
        if (k == first) {
            for (int j = 0; j < cells; ++j) insert_after(j, match[j]);
        } else {  // emissions share the loop of the insertions, which must wait for each cell
            const auto emission = chain.emissions[k - 1];
            insert_after(0, match[0] = V{} + kNever);
            for (int j = 1; j < cells; ++j)
                insert_after(j, match[j] = to_match[j - 1] + emission[residues[j - 1]]);
            for (int j = 0; j < cells; ++j) deleted[j] = to_deleted[j] + emission[0];
        }
        for (int j = 0; j < cells; ++j) {
            const V m = match[j], d = deleted[j], i = inserted[j];
            to_match[j] = larger(larger(m + t.match_match, d + t.delete_match), i + t.insert_match);
            to_deleted[j] =
                larger(larger(m + t.match_delete, d + t.delete_delete), i + t.insert_delete);
        }
        if (first == 0 && k <= chain.last_entry)
            for (int j = 0; j < cells; ++j)
                to_match[j] = larger(to_match[j], V{} + t.enter(offset + j));
        visit(k, from, to);
    }
}

// The best alignment of positions first ... last - 1 between two borders. `from` is not used at the
// 5' end of the chain, nor `to` at its 3' end: there the flanks are scored.
class Path {
public:
    Path(const Chain& chain, const Codes& codes, int first, int last, Border from, Border to,
         const Budget& budget);
    static double bytes(const Chain& chain, const Codes& codes) {
        return 2.0 * sizeof(float) * (chain.length() + 4.0) * (double(codes.size()) + 1);
    }

    // The best score of all that comes before position k, if it starts at this border.
    float into(int k, Border border) const { return ways_[cell(k, border)]; }
    // Sets the state of each position that the alignment covers, and the residues before it.
    void trace(std::vector<Border>& states) const;

    float score = kNever;

private:
    size_t cell(int k, Border b) const {
        return (size_t(k - first_) * 2 + b.matched) * cells_ + (b.at - offset_);
    }
    float after(int k, Border border) const;

    const Chain& chain_;
    const Codes& codes_;
    const int first_, offset_, cells_;
    const Border from_;
    std::vector<float> ways_;
    int end_step_;
    Border end_;
    bool leaves_;
};

// scores[a * to.size() + b] for the loop over first ... last - 1 from border a to border b.
// The loop at the 3' end has one score for each a.
std::vector<float> loop_scores(const Chain& chain, const Codes& codes, int first, int last,
                               const std::vector<Border>& from, const std::vector<Border>& to,
                               const Budget& budget);

}  // namespace knotalign::stems

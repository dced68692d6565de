#include "engine/anchors.hpp"

#include <algorithm>
#include <cmath>

namespace knotalign {
namespace {

// Both were chosen by hand.
constexpr int kDrop = 8;            // an extension ends this far below its best score
constexpr size_t kMostPlaces = 16;  // a word with more places in the query is a repeat

int base_of(uint8_t code) {
    return code == 1 ? 0 : code == 2 ? 1 : code == 4 ? 2 : code == 8 ? 3 : -1;
}

// Calls visit(start, word) for each word that has no ambiguity code.
template <class Visit>
void for_each_word(const uint8_t* codes, int length, int size, Visit visit) {
    const uint32_t mask = (1u << 2 * size) - 1;
    uint32_t word = 0;
    for (int i = 0, run = 0; i < length; ++i) {
        const int base = base_of(codes[i]);
        run = base < 0 ? 0 : run + 1;
        word = (word << 2 | (base & 3)) & mask;
        if (run >= size) visit(i + 1 - size, word);
    }
}

}  // namespace

WordPlaces::WordPlaces(const uint8_t* codes, int length, int word)
    : codes_(codes, codes + length), word_(word), places_(size_t(1) << 2 * word) {
    for_each_word(codes, length, word, [&](int k, uint32_t w) { places_[w].push_back(k); });
    for (auto& places : places_)
        if (places.size() > kMostPlaces) places.clear();
    for (uint8_t& code : codes_)
        if (base_of(code) < 0) code = 0xff;  // equal to no residue
}

Anchor WordPlaces::extended(const uint8_t* target, int length, int position, int residue) const {
    Anchor anchor{position, residue, word_, word_};
    auto grow = [&](int k, int j, int step, int room) {
        int best = 0, taken = 0;
        for (int i = 0, score = 0; i < room && score > best - kDrop; ++i) {
            score += codes_[k + i * step] == target[j + i * step] ? 1 : -1;
            if (score > best) best = score, taken = i + 1;
        }
        anchor.score += best, anchor.length += taken;
        return taken;
    };
    grow(position + word_, residue + word_, 1,
         std::min(int(codes_.size()) - position, length - residue) - word_);
    const int back = grow(position - 1, residue - 1, -1, std::min(position, residue));
    anchor.position -= back, anchor.residue -= back;
    return anchor;
}

std::vector<Anchor> WordPlaces::anchors(const uint8_t* target, int length, int least,
                                        const Budget& budget) const {
    // For each diagonal, the residue up to which it is done. Only m of them are in use at once.
    std::vector<int32_t> done(codes_.size() + 1);
    std::vector<Anchor> found;
    for_each_word(target, length, word_, [&](int j, uint32_t word) {
        if (j % 4096 == 0) budget.check();
        for (int k : places_[word]) {
            int32_t& until = done[(j + done.size() - k) % done.size()];
            if (j < until) continue;
            const Anchor anchor = extended(target, length, k, j);
            until = anchor.residue + anchor.length;
            if (anchor.score >= least) found.push_back(anchor);
        }
    });
    std::stable_sort(found.begin(), found.end(),
                     [](const Anchor& a, const Anchor& b) { return a.residue < b.residue; });
    return found;
}

double best_chain(std::vector<Anchor>& anchors, double anchor_cost, double shift_cost, int reach) {
    std::vector<double> scores(anchors.size());
    std::vector<int> previous(anchors.size(), -1);
    int last = -1;
    for (int y = 0; y < int(anchors.size()); ++y) {
        const Anchor& b = anchors[y];
        for (int x = std::max(0, y - reach); x < y; ++x) {
            const Anchor& a = anchors[x];
            const int down = b.position - a.position, across = b.residue - a.residue;
            const int overlap = std::max(0, a.length - std::min(down, across));
            if (overlap >= std::min(a.length, b.length)) continue;
            const int shift = std::abs(down - across);
            const double score =
                scores[x] - overlap - anchor_cost - std::log2(1 + shift) - shift_cost * shift;
            if (score > scores[y]) scores[y] = score, previous[y] = x;
        }
        scores[y] += b.score;
        if (last < 0 || scores[y] > scores[last]) last = y;
    }
    std::vector<Anchor> chain;
    for (int x = last; x >= 0; x = previous[x]) chain.push_back(anchors[x]);
    anchors.assign(chain.rbegin(), chain.rend());
    return last < 0 ? 0 : scores[last];
}

}  // namespace knotalign

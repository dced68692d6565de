#include "methods/search/stem_graph/candidates.hpp"

#include <cmath>
#include <numeric>

namespace knotalign::stems {
namespace {

constexpr int kStartsPerCandidate = 3;  // of each arm, tried against those of the other
constexpr int kNullTwins = 2;           // best candidates whose places a NULL stem may take too
constexpr float kHorizon = 25;          // nats below the best rank

struct Ranked {
    float rank;
    int at, other;
    bool operator<(const Ranked& b) const {
        return rank != b.rank ? rank > b.rank : at != b.at ? at < b.at : other < b.other;
    }
};

float stem_score(const Chain& chain, const Stem& stem, const Codes& codes, const Candidate& c) {
    auto symbol = [&](int arm, int k) {
        const int j = c.matches[arm][k - stem.first[arm]];
        return j < 0 ? 0 : codes[j];
    };
    float score = float(stem.seed.present);
    for (int arm : {0, 1}) {
        int consumed = c.start[arm].at;
        for (int k = stem.first[arm], i = 0; k < stem.last[arm]; ++k, ++i) {
            const auto& own = c.matches[arm];
            score += chain.emissions[k][symbol(arm, k)];
            if (i) {  // residues are inserted directly after a match
                const auto next =
                    std::find_if(own.begin() + i, own.end(), [](int j) { return j >= 0; });
                const int resumes = next == own.end() ? c.end[arm].at : *next;
                score += chain.steps[k](own[i - 1] >= 0, resumes - consumed, own[i] >= 0);
                consumed = resumes;
            }
            consumed += own[i] >= 0;
        }
    }
    for (const StemPair& pair : stem.pairs)
        score += pair.scores[symbol(0, pair.left) * kSymbolCount + symbol(1, pair.right)];
    return score;
}

Candidate ungapped(const Stem& stem, std::array<int, 2> starts) {
    Candidate c{};
    for (int arm : {0, 1}) {
        c.start[arm] = {starts[arm], true}, c.end[arm] = {starts[arm] + stem.length(arm), true};
        c.matches[arm].resize(stem.length(arm));
        std::iota(c.matches[arm].begin(), c.matches[arm].end(), starts[arm]);
    }
    return c;
}

Candidate on_path(const Stem& stem, const std::vector<Border>& states) {
    Candidate c{};
    for (int arm : {0, 1}) {
        const Border last = states[stem.last[arm] - 1];
        c.start[arm] = states[stem.first[arm]], c.end[arm] = {last.at + last.matched, last.matched};
        for (int k = stem.first[arm]; k < stem.last[arm]; ++k)
            c.matches[arm].push_back(states[k].matched ? states[k].at : -1);
    }
    return c;
}

Candidate nulled(const Stem& stem, Candidate c) {
    for (int arm : {0, 1}) {
        c.start[arm].matched = c.end[arm].matched = true;
        c.matches[arm].assign(stem.length(arm), -1);
    }
    c.score = float(stem.seed.absent), c.null = true;
    return c;
}

// The best starts of an ungapped arm, ranked by what the best pairless alignment through them
// loses against the guide. beyond[r] scores the rest of the chain on the last r residues.
std::vector<Ranked> arm_starts(const Family& family, const Stem& stem, int arm, const Codes& codes,
                               const Path& guide, const std::vector<float>& beyond) {
    const int room = int(codes.size()) - stem.length(arm), first = stem.first[arm];
    const int low = arm ? 0 : int(stem.seed.least_head);
    const int high = room - (arm ? int(stem.seed.least_tail) : 0);
    float steps = -guide.score;
    for (int k = first + 1; k < stem.last[arm]; ++k) steps += family.chain.steps[k].match_match;
    std::vector<float> ranks(std::max(high - low + 1, 0));
    for (int at = low; at <= high; ++at)
        ranks[at - low] = steps + guide.into(first, {at, true}) + beyond[room - at];
    for (int i = 0; i < stem.length(arm); ++i) {
        const auto& emission = family.chain.emissions[first + i];
        for (int at = low; at <= high; ++at) ranks[at - low] += emission[codes[at + i]];
    }
    std::vector<Ranked> starts;
    starts.reserve(ranks.size());
    for (int at = low; at <= high; ++at)
        if (ranks[at - low] > -kHorizon) starts.push_back({ranks[at - low], at, 0});
    const size_t kept = std::min(starts.size(), size_t(kStartsPerCandidate) * family.candidates);
    std::nth_element(starts.begin(), starts.begin() + kept, starts.end());
    starts.resize(kept);
    std::sort(starts.begin(), starts.end());
    return starts;
}

// Adds to a sorted list of at most `most`. Of those that slide along one helix, the best stands
// for all.
void merge_into(std::vector<Ranked>& top, Ranked next, const Stem& stem, size_t most) {
    auto overlaps = [&](const Ranked& c) {
        return c.at + c.other == next.at + next.other &&
               3 * std::abs(c.at - next.at) < int(stem.pairs.size());
    };
    const auto place = std::upper_bound(top.begin(), top.end(), next);
    if (std::any_of(top.begin(), place, overlaps)) return;
    const auto worse = top.insert(place, next) + 1;
    top.erase(std::remove_if(worse, top.end(), overlaps), top.end());
    if (top.size() > most) top.pop_back();
}

// The best ungapped candidates that the seed's spans allow.
std::vector<Candidate> top_candidates(const Family& family, const Stem& stem, const Codes& codes,
                                      const std::array<std::vector<Ranked>, 2>& starts,
                                      const Budget& budget) {
    const Statistics& seed = stem.seed;
    const size_t count = starts[1].size(), most = family.candidates;
    // What a pair scores with each 3' start, for each 5' symbol that occurs.
    std::vector<float> partners(stem.pairs.size() * kSymbolCount * count), ranks(count);
    std::vector<bool> filled(stem.pairs.size() * kSymbolCount);
    std::vector<Ranked> top;
    float floor = kNever;
    for (const Ranked& a : starts[0]) {
        budget.check();
        // The two arms' losses may be one and the same, so the smaller counts half.
        for (size_t b = 0; b < count; ++b)
            ranks[b] = a.rank + starts[1][b].rank - larger(a.rank, starts[1][b].rank) / 2;
        for (size_t p = 0; p < stem.pairs.size(); ++p) {
            const StemPair& pair = stem.pairs[p];
            const int symbol = codes[a.at + pair.left - stem.first[0]];
            float* row = partners.data() + (p * kSymbolCount + symbol) * count;
            if (!filled[p * kSymbolCount + symbol])
                for (size_t b = 0; b < count; ++b)
                    row[b] = pair.scores[symbol * kSymbolCount +
                                         codes[starts[1][b].at + pair.right - stem.first[1]]];
            filled[p * kSymbolCount + symbol] = true;
            for (size_t b = 0; b < count; ++b) ranks[b] += row[b];
        }
        for (size_t b = 0; b < count; ++b) {
            if (ranks[b] <= floor) continue;
            const int span = starts[1][b].at - a.at - stem.length(0);
            if (span < seed.least_span || span > seed.most_span) continue;
            const float deviations = float(std::abs(span - seed.span_mean) / seed.span_deviation);
            const float rank = ranks[b] - (deviations > 1 ? 2 * std::log(deviations) : 0);
            if (rank <= floor) continue;
            merge_into(top, {rank, a.at, starts[1][b].at}, stem, most);
            floor = larger(top[0].rank - kHorizon, top.size() == most ? top.back().rank : kNever);
        }
    }
    std::vector<Candidate> found;
    found.reserve(top.size() + kNullTwins + 2);
    for (const Ranked& c : top)
        if (c.rank >= floor) found.push_back(ungapped(stem, {c.at, c.other}));
    return found;
}

}  // namespace

Domains find_candidates(const Family& family, const Codes& codes, const Path& guide,
                        const Budget& budget) {
    const int m = family.chain.length();
    std::vector<Border> states(m);
    guide.trace(states);
    std::vector<std::vector<float>> beyond(m + 1);
    for (const Stem& stem : family.stems)
        for (int last : stem.last) beyond[last].resize(1);
    sweep(family.mirror, Codes(codes.rbegin(), codes.rend()), 0, m - family.chain.last_entry, 0,
          Row<float>(int(codes.size()) + 1), budget, [&](int k, Row<float>&, Row<float>& ways) {
              if (!beyond[m - k].empty()) beyond[m - k] = ways.match;
          });
    Domains domains;
    for (const Stem& stem : family.stems) {
        auto starts = [&](int arm) {
            return arm_starts(family, stem, arm, codes, guide, beyond[stem.last[arm]]);
        };
        auto domain = top_candidates(family, stem, codes, {starts(0), starts(1)}, budget);
        const int twins = std::min(kNullTwins, int(domain.size()));
        const Candidate guided = on_path(stem, states);
        const auto whole = std::count_if(stem.pairs.begin(), stem.pairs.end(), [&](auto& pair) {
            return states[pair.left].matched && states[pair.right].matched;
        });
        auto same = [&](const Candidate& c) { return c.matches == guided.matches; };
        if (2 * size_t(whole) >= stem.pairs.size() &&
            std::none_of(domain.begin(), domain.end(), same))
            domain.push_back(guided);
        for (Candidate& c : domain) c.score = stem_score(family.chain, stem, codes, c);
        if (family.max_null_stems > 0) {
            for (int i = 0; i < twins; ++i)
                if (!same(domain[i])) domain.push_back(nulled(stem, domain[i]));
            domain.push_back(nulled(stem, guided));
        }
        domains.push_back(std::move(domain));
    }
    return domains;
}

}  // namespace knotalign::stems

#include "methods/compare/diffusion.hpp"

#include <algorithm>
#include <numeric>

namespace knotalign::compare {
namespace {

// All were chosen by hand. They change how fast the bound falls, not whether it holds.
constexpr double kPartTaken = 0.3;  // how much of its lag behind the row's best a match takes up
constexpr double kLeastProgress = 0.02;  // a sweep that closes less of the gap is slow
// Diffusion stops after so many slow sweeps in a row, or so many in all.
constexpr int kSlowSweeps = 4, kMostSweeps = 100;

// The left or the right ends of the second sequence's arcs, by position.
class Ends {
public:
    struct End {
        int j, partner, arc;
    };

    struct Run {
        const End *first, *last;
        const End* begin() const { return first; }
        const End* end() const { return last; }
    };

    Ends(const Problem& p, int side) : ends_(p.count_b), first_(p.m + 2) {
        for (int q = 0; q < p.count_b; ++q) ++first_[p.arcs_b[q].ends[side]];
        std::partial_sum(first_.begin(), first_.end(), first_.begin());
        for (int q = p.count_b; q--;) {
            const int j = p.arcs_b[q].ends[side];
            ends_[--first_[j]] = {j, p.arcs_b[q].ends[1 - side], q};
        }
    }

    Run between(int low, int high) const {
        return {ends_.data() + first_[low], ends_.data() + first_[high + 1]};
    }

private:
    std::vector<End> ends_;
    std::vector<int> first_;
};

// Point (i, j) lies after i and j positions, and match (i, j) leads on from it. What is dropped is
// impossible in every table. Direction D is 1 or -1.
class Sweeper {
public:
    Sweeper(const Problem& p, double keep, const Budget& budget)
        : p_(p),
          keep_(keep),
          budget_(budget),
          ends_{{p, 0}, {p, 1}},
          rows_(p.n + 1, {0, p.m}),
          tables_(3 * size_t(p.n + 1) * (p.m + 2) + 1, kImpossible),
          matches_(p.n, -1) {
        out_.matches = matches_, out_.gain = p.after[0];
        std::copy_n(p.before, p.m + 1, reach<1>(0));
        std::copy_n(p.after, p.m + 1, reach<-1>(p.n));
        for (int i = 0; i < p.n; ++i) std::copy_n(own(i), p.m, relaxed(i));
        for (int arc = 0; arc < p.count_a; ++arc)
            for (int side : {0, 1}) {
                const int i = p.arcs_a[arc].ends[side];
                rows_[i].partner = p.arcs_a[arc].ends[1 - side];
                rows_[i].side = side;
                rows_[i].arc_gains = p.arc_gains + size_t(arc) * p.count_b;
                for (const auto& [j, _, q] : ends_[side].between(0, p.m))
                    relaxed(i)[j] = std::max(relaxed(i)[j], own(i)[j] + rows_[i].arc_gains[q] / 2);
            }
    }

    Diffusion run(double margin, double seconds) {
        const auto start = std::chrono::steady_clock::now();
        sweep<1>(false);
        for (int count = 1, slow = 0; count < kMostSweeps && slow < kSlowSweeps; ++count) {
            if (out_.bound < cutoff() || (count > 1 && out_.bound < out_.gain + margin)) break;
            const std::chrono::duration<double> spent = std::chrono::steady_clock::now() - start;
            if (count > 1 && spent.count() >= seconds) break;
            const double gap = out_.bound - out_.gain;
            count % 2 ? sweep<-1>(true) : sweep<1>(true);
            slow = out_.bound - out_.gain < (1 - kLeastProgress) * gap ? 0 : slow + 1;
        }
        if (out_.bound >= cutoff()) list_candidates();
        return std::move(out_);
    }

private:
    struct Row {
        int low, high;               // of the points that are left
        int partner = -1, side = 0;  // if an arc ends here
        const double* arc_gains = nullptr;
    };

    double cutoff() const { return out_.gain + keep_; }
    const double* own(int i) const { return p_.match_gains + size_t(i) * p_.m; }
    double* line(int table, int i) { return &tables_[(3 * size_t(i) + table) * (p_.m + 2) + 1]; }
    double* relaxed(int i) { return line(0, i); }  // the gains with their bonuses
    template <int D>
    double* reach(int i) {  // the most that can be gained before a point or, backwards, after it
        return line(D > 0 ? 1 : 2, i);
    }
    double ceiling(int i, int j) {
        return reach<1>(i)[j] + relaxed(i)[j] + reach<-1>(i + 1)[j + 1];
    }

    template <int D>
    void sweep(bool both_tables) {
        for (int k = 0; k < p_.n; ++k) {
            budget_.check();
            const int i = D > 0 ? k : p_.n - 1 - k, next = i + (D > 0);
            if (both_tables && rows_[i].partner >= 0) rebalance(i);
            const double *from = reach<D>(next - D), *gains = relaxed(i) - (D > 0);
            double *to = reach<D>(next), top = kImpossible;
            const int low = rows_[next].low, high = rows_[next].high;
            for (int j = D > 0 ? low : high, left = high - low; left >= 0; --left, j += D)
                to[j] = top = std::max(top, std::max(from[j], from[j - D] + gains[j]));
            if (both_tables && !trim(next)) {
                out_.bound = kImpossible;
                return;
            }
        }
        const int last = D > 0 ? p_.n : 0;
        const auto total = [&](int j) { return reach<1>(last)[j] + reach<-1>(last)[j]; };
        int end = D > 0 ? p_.m : 0;
        for (int j = end; 0 <= j && j <= p_.m; j -= D)
            if (total(j) > total(end)) end = j;
        out_.bound = std::min(out_.bound, total(end));
        decode<D>(end);
    }

    // The bonuses of two linked matches always add up to their link's gain, or more.
    void rebalance(int i) {
        const Row& row = rows_[i];
        const auto ends = ends_[row.side].between(row.low, row.high);
        double* gains = relaxed(i);
        const double *plain = own(i), *far = relaxed(row.partner), *far_plain = own(row.partner);
        for (const auto& end : ends) gains[end.j] = std::min(gains[end.j], plain[end.j]);
        for (const auto& [j, partner, q] : ends)
            if (gains[j] > kImpossible && far[partner] > kImpossible) {
                const double owed = row.arc_gains[q] - (far[partner] - far_plain[partner]);
                gains[j] = std::max(gains[j], plain[j] + owed);
            }
        const double *earlier = reach<1>(i), *later = reach<-1>(i + 1);
        double top = kImpossible;
        for (int j = row.low; j <= row.high; ++j)
            top = std::max(top, earlier[j] + std::max(later[j], gains[j] + later[j + 1]));
        for (const auto& [j, partner, q] : ends) {
            const double through = ceiling(i, j);
            if (through < cutoff()) gains[j] = kImpossible;
            else if (far[partner] > kImpossible)
                gains[j] = std::max(gains[j], std::min(plain[j] + row.arc_gains[q],
                                                       gains[j] + kPartTaken * (top - through)));
        }
    }

    // Narrows a row from both sides. False if nothing is left of it.
    bool trim(int i) {
        double *earlier = reach<1>(i), *later = reach<-1>(i), *gains = relaxed(i);
        const double least = cutoff();
        const auto dropped = [&](int j) {
            if (earlier[j] + later[j] >= least) return false;
            earlier[j] = later[j] = gains[j] = kImpossible;
            return true;
        };
        int &low = rows_[i].low, &high = rows_[i].high;
        while (low <= high && dropped(low)) ++low;
        while (low <= high && dropped(high)) --high;
        return low <= high;
    }

    // Walks back from column j of the last row. An arc's second end on the way gains what it would
    // in truth, now that the first is settled.
    template <int D>
    void decode(int j) {
        double gain = 0;
        int first = p_.m, last = -1;
        for (int k = 0; k < p_.n; ++k) {
            const int i = D > 0 ? p_.n - 1 - k : k, next = i + (D < 0);
            const Row& row = rows_[i];
            const bool second = row.partner >= 0 && row.side == (D < 0);
            const double *ahead = reach<D>(next), *gains = second ? own(i) : relaxed(i);
            const int from = D > 0 ? 0 : j, to = D > 0 ? j - 1 : p_.m - 1;
            const int low = rows_[next].low, high = rows_[next].high;
            double top = ahead[D > 0 ? std::min(j, high) : std::max(j, low)], link_gain = 0;
            int match = -1;
            const auto offer = [&](int column, double bonus) {
                const double total = ahead[column + (D < 0)] + gains[column] + bonus;
                if (total > top) top = total, match = column, link_gain = bonus;
            };
            for (int c = std::max(from, row.low); c <= std::min(to, row.high); ++c) offer(c, 0);
            if (const int far = second ? matches_[row.partner] : -1; far >= 0)
                for (const auto& end : ends_[1 - row.side].between(far, far))
                    if (from <= end.partner && end.partner <= to)
                        offer(end.partner, row.arc_gains[end.arc]);
            if ((matches_[i] = match) < 0) continue;
            gain += own(i)[match] + link_gain;
            first = std::min(first, match), last = std::max(last, match);
            j = match + (D < 0);
        }
        if (last < 0) return;
        gain += p_.before[first] + p_.after[last + 1];
        if (gain > out_.gain) out_.gain = gain, out_.matches = matches_;
    }

    void list_candidates() {
        std::vector<int32_t> index(size_t(p_.n) * p_.m, -1);
        for (int i = 0; i < p_.n; ++i) {
            budget_.check();
            const Row& row = rows_[i];
            int32_t* here = index.data() + size_t(i) * p_.m;
            for (int j = row.low; j <= row.high; ++j) {
                if (ceiling(i, j) < cutoff()) continue;
                here[j] = int32_t(out_.gains.size());
                out_.cells.insert(out_.cells.end(), {i, j});
                out_.gains.push_back(own(i)[j]);
            }
            if (!row.side) continue;
            for (const auto& [j, partner, q] : ends_[1].between(row.low, row.high)) {
                const int32_t left = index[size_t(row.partner) * p_.m + partner];
                const double gain = row.arc_gains[q];
                if (left < 0 || here[j] < 0 || gain <= 0) continue;
                const double bonus = relaxed(row.partner)[partner] - own(row.partner)[partner];
                out_.links.insert(out_.links.end(), {left, here[j]});
                out_.link_gains.push_back(gain);
                out_.shares.push_back(std::clamp(bonus, 0.0, gain));
            }
        }
    }

    const Problem& p_;
    const double keep_;
    const Budget& budget_;
    const Ends ends_[2];
    std::vector<Row> rows_;
    std::vector<double> tables_;  // each line has an impossible place on either side
    std::vector<int32_t> matches_;
    Diffusion out_;
};

}  // namespace

Diffusion diffuse(const Problem& problem, double margin, double keep, double seconds,
                  const Budget& budget) {
    return Sweeper(problem, keep, budget).run(margin, seconds);
}

}  // namespace knotalign::compare

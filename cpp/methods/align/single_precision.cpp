#include "methods/align/single_precision.hpp"

#include <memory>

namespace knotalign {
namespace {

using namespace sweeps;

constexpr int kSymbolOf[kUnusedLane] = {1, 2, 4, 8, 15, kDeleted, kAbsent};

// Each ramp is laid for each target, so a model with more of them is left to doubles. Set by hand.
constexpr size_t kMostRamps = 16;

// Underflow takes at most 1e-38 from a cell, which is nothing if the paths through each position
// weigh more than this, and if no row is scaled up by more than this. Set by hand.
constexpr float kLeastThrough = 1e-30f * kUnit * kUnit, kMostScale = 1e15f;

// A part that scores this much pushes all other paths out of a float's range. If as many positions
// and residues are left unmatched, a better part may have been lost, and doubles decide.
constexpr double kFloatNats = 70;

constexpr int kPositionsPerCheck = 64;  // between two looks for a stop; set by hand

int lane_of(int code) {
    return code == 1 ? 0 : code == 2 ? 1 : code == 4 ? 2 : code == 8 ? 3 : kAnyLane;
}

PairTable pair_table(const Pair& pair, bool right, double beta) {
    double best = kImpossible;
    for (int s : kSymbolOf)
        for (int t : kSymbolOf) best = std::max(best, pair.scores[s][t]);
    PairTable table{};
    for (int t = 0; t < kUnusedLane; ++t)
        for (int s = 0; s < kUnusedLane; ++s) {
            const int own = kSymbolOf[s], other = kSymbolOf[t];
            const double score = right ? pair.scores[other][own] : pair.scores[own][other];
            table.given[t].at[s] = float(std::exp(beta * (score - best)));
        }
    return table;
}

float& cell(Block* row, Value value) {
    const unsigned i = residue(value) - 1;
    return (value % 2 ? row[i / kLanes].match : row[i / kLanes].gap).at[i % kLanes];
}

class Sweeper {
public:
    Sweeper(const Problem& problem, const FloatWeights& weights, const Propagation& settings)
        : p_(problem), weights_(weights), settings_(settings) {
        s_.residues = p_.n, s_.block_count = p_.n / kLanes + 1;
        lay_target();
        lay_rows();
        start_messages();
    }

    std::optional<Beliefs> run(const Budget& budget) {
        Beliefs beliefs(p_.m + 2);
        beliefs.front() = {{kBefore, 2}};
        beliefs.back() = {{p_.after, 2}};
        Value anchor = p_.after;
        const auto forward = WIDEST(sweep_forward), backward = WIDEST(sweep_backward);
        const int sweeps = settings_.sweeps(p_.model), unheard = settings_.unheard(p_.model);
        for (int sweep = 1; sweep <= sweeps; ++sweep) {
            const bool ahead = sweep % 2 == 0;
            std::fill_n(s_.carried, s_.block_count, Block{});
            s_.before = ahead ? kUnit : 0, s_.after = ahead ? 0 : kUnit, s_.scale = 1;
            for (int i = 1; i <= p_.m; ++i) {
                if (i % kPositionsPerCheck == 0) budget.check();
                const int k = ahead ? i : p_.m + 1 - i;
                const auto& ends = p_.model.ends[k];
                const float reach_before = rows_[k].before, reach_after = rows_[k].after;
                Transitions const* step = &weights_.steps[k - ahead];
                // The alignment without a match ends like a flank that takes the whole target.
                if (!ahead && k == p_.m) s_.before = kUnit * unmatched_;
                (ahead ? forward : backward)(
                    s_, {step, &weights_.emissions[k], &rows_[ahead ? k - 1 : k + 1], &rows_[k],
                         ends.data(), int(ends.size()), sweep > unheard, sweep > 1,
                         sweep < sweeps ? float(settings_.horizon) : -1});
                if (!(s_.scale > 0 && s_.scale < kMostScale)) return std::nullopt;
                if (sweep > 1 && !(s_.all > kLeastThrough && std::isfinite(s_.all)))
                    return std::nullopt;
                if (sweep == sweeps && !report(k, reach_before, reach_after, anchor, beliefs[k]))
                    return std::nullopt;
            }
        }
        return beliefs;
    }

private:
    void lay_target() {
        const size_t width = kLanes * size_t(s_.block_count);
        symbols_.assign(width, kUnusedLane), doublets_.assign(width + 1, 0);
        values_.resize(2 * width + 2);
        s_.present.at[kDeletedLane] = s_.present.at[kAbsentLane] = 1;
        for (int j = 1; j <= p_.n; ++j) {
            s_.present.at[symbols_[j - 1] = lane_of(p_.codes[j])] = 1;
            doublets_[j - 1] = p_.doublets[j];
        }
        ramps_.assign(2 * weights_.ramps.size() * width, 0);
        float *entering = ramps_.data(), *leaving = entering + ramps_.size() / 2;
        s_.symbols = symbols_.data(), s_.doublets = doublets_.data();
        s_.entering = entering, s_.leaving = leaving;
        for (double extend : weights_.ramps) {
            double weight = 1;
            for (int residues = 1; residues < p_.n; ++residues) {
                entering[residues] = leaving[p_.n - 1 - residues] = float(weight);
                if (residues < p_.model.flank_reach) weight *= extend;
            }
            entering += width, leaving += width;
        }
        unmatched_ = float(std::exp(settings_.beta * p_.transition(p_.m, kBefore, p_.after)));
    }

    void lay_rows() {
        rows_.resize(p_.m + 2);
        size_t blocks = 3 * size_t(s_.block_count);
        for (int k = 1; k <= p_.m; ++k) {
            const Residues own = p_.corridor(k), band = p_.band(k);
            const int low = (own.low - 1) / kLanes;
            const int high = own.size() ? (own.high - 1) / kLanes : low - 1;
            rows_[k] = {nullptr,
                        0,
                        0,
                        low,
                        high,
                        true,
                        true,
                        std::max(own.low, band.low),
                        std::min(own.high, band.high),
                        own.low,
                        own.high};
            blocks += high - low + 1;
        }
        rows_.front().high = rows_.back().high = -1;
        blocks_.reset(new Block[blocks]);
        s_.carried = blocks_.get();
        s_.through = s_.carried + s_.block_count, s_.met = s_.through + s_.block_count;
        Block* next = s_.met + s_.block_count;
        for (int k = 1; k <= p_.m; ++k)
            rows_[k].blocks = next - rows_[k].low, next += rows_[k].high - rows_[k].low + 1;
    }

    void start_messages() {
        ends_.resize(2 * p_.model.pairs.size());
        s_.ends = ends_.data(), s_.tables = weights_.tables[settings_.plain].data();
        s_.fractional = !settings_.plain, s_.damping = float(settings_.damping);
        const float rare = float(std::exp(kRareGap));
        const float symbols = std::count(s_.present.at, s_.present.at + kLanes, 1.0f);
        for (int k = 1; k <= p_.m; ++k)
            for (int end : p_.model.ends[k])
                for (int lane = 0; lane < kLanes; ++lane) {
                    ends_[end].to_pair.at[lane] = weights_.emissions[k].at[lane] *
                                                  s_.present.at[lane] *
                                                  (lane > kAnyLane ? rare : 1);
                    ends_[end].to_position.at[lane] = 1 / symbols;
                }
        for (size_t end = 0; end < ends_.size() && !settings_.letters_first; ++end)
            WIDEST(start_message)(s_, int(end));
    }

    // Lists the beliefs at k, and moves the anchor to the value that most of its weight comes from.
    bool report(int k, float reach_before, float reach_after, Value& anchor,
                std::vector<Belief>& beliefs) {
        const float floor = s_.all * float(settings_.floor), inverse = 1 / s_.all;
        auto list = [&](float least) {
            int count = 0;
            if (s_.through_before > least) values_[count++] = kBefore;
            count += WIDEST(heavy_values)(s_, rows_[k].low, rows_[k].high, least, &values_[count]);
            if (s_.through_after > least) values_[count++] = p_.after;
            return count;
        };
        int count = list(floor);
        beliefs.reserve(count + 1);
        for (int i = 0; i < count; ++i) {
            const Value value = values_[i];
            const float through = value == kBefore    ? s_.through_before
                                  : value == p_.after ? s_.through_after
                                                      : cell(s_.through, value);
            beliefs.push_back({value, through * inverse});
        }
        auto reach = [&](Value value) {
            if (value == kBefore || value == p_.after)
                return (value ? reach_after : reach_before) * s_.emission.at[kAbsentLane];
            const int lane = value % 2 ? symbols_[residue(value) - 1] : kDeletedLane;
            return cell(s_.met, value) * s_.emission.at[lane];
        };
        // It is sought among the values reported, and only then among all.
        for (bool reported : {true, false}) {
            if (!reported) count = list(0);
            Value best = kBefore;
            double best_score = kImpossible;
            for (int i = 0; i < count && values_[i] <= anchor; ++i) {
                const double step = p_.transition(k, values_[i], anchor);
                if (step == kImpossible) continue;
                const double score = std::log(reach(values_[i])) + settings_.beta * step;
                if (score > best_score) best = values_[i], best_score = score;
            }
            if (best_score == kImpossible) continue;
            insist_on(beliefs, anchor = best);
            return true;
        }
        return false;
    }

    const Problem& p_;
    const FloatWeights& weights_;
    const Propagation& settings_;
    State s_{};
    float unmatched_;
    std::vector<int32_t> symbols_, doublets_;
    std::vector<int> values_;
    std::vector<float> ramps_;
    std::vector<Position> rows_;
    std::vector<End> ends_;
    std::unique_ptr<Block[]> blocks_;
};

}  // namespace

FloatWeights::FloatWeights(const Model& model, double beta) {
    auto weigh = [&](double score) { return float(std::exp(beta * score)); };
    auto weigh_flank = [&](const Flank& flank) {
        const double extend = std::exp(beta * flank.extend);
        const size_t ramp = std::find(ramps.begin(), ramps.end(), extend) - ramps.begin();
        if (ramp == ramps.size() && ramp <= kMostRamps) ramps.push_back(extend);
        return FlankWeights{weigh(flank.bare), weigh(flank.open), int(ramp)};
    };
    steps.resize(model.steps.size());
    for (size_t k = 0; k < steps.size(); ++k) {
        const Step& s = model.steps[k];
        Transitions& t = steps[k];
        for (int line : {0, 1}) {
            t.open[line] = weigh(s.open[line]);
            for (int i = 0; i < kLanes; ++i) t.powers[line].at[i] = weigh((i + 1) * s.extend[line]);
        }
        t.has_doublets = model.doublets[k] != ByDoublet{};
        for (int d = 0; d < (t.has_doublets ? kDoublets : 1); ++d)
            t.match_match[d / kLanes].at[d % kLanes] = weigh(s.match_match + model.doublets[k][d]);
        t.match_delete = weigh(s.match_delete), t.delete_match = weigh(s.delete_match);
        t.delete_delete = weigh(s.delete_delete);
        t.insert_match = weigh(s.insert_match), t.insert_delete = weigh(s.insert_delete);
        t.enter = weigh_flank(s.enter), t.leave = weigh_flank(s.leave);
    }
    emissions.resize(model.emissions.size());
    for (size_t k = 0; k < emissions.size(); ++k)
        for (int lane = 0; lane < kUnusedLane; ++lane)
            emissions[k].at[lane] = weigh(model.emissions[k][kSymbolOf[lane]]);
    for (const Pair& pair : model.pairs)
        for (bool plain : {false, true})
            for (bool right : {false, true})
                tables[plain].push_back(pair_table(pair, right, plain ? beta : 4 * beta));
}

std::optional<Beliefs> propagate_floats(const Problem& problem, const FloatWeights& weights,
                                        const Propagation& settings, const Budget& budget) {
    if (weights.ramps.size() > kMostRamps) return std::nullopt;
    FlushSubnormals flush;
    auto beliefs = Sweeper(problem, weights, settings).run(budget);
    if (!beliefs) return beliefs;
    const Path path = anchor(*beliefs);
    const double score = problem.score(path);
    // An ambiguity code may be ruled out where N is not.
    if (score == kImpossible) return std::nullopt;
    const auto matches =
        std::count_if(path.begin(), path.end(), [&](Value v) { return problem.is_match(v); });
    if (settings.beta * score > kFloatNats && std::min(problem.m, problem.n) - matches > kFloatNats)
        return std::nullopt;
    return beliefs;
}

}  // namespace knotalign

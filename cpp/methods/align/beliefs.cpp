#include "methods/align/beliefs.hpp"

#include <optional>

#include "methods/align/chain.hpp"
#include "methods/align/single_precision.hpp"

namespace knotalign {
namespace {

// Floats cannot vouch for smaller probabilities. Set by hand.
constexpr double kLeastFloatFloor = 1e-7;

// A model's scores as weights of S.
template <class S>
struct Weights {
    Weights(const Model& model, double beta);
    std::vector<StepWeights> steps;
    std::vector<BySymbol> emissions;
    std::vector<Pair> pairs;
};

template <class S>
Weights<S>::Weights(const Model& model, double beta)
    : steps(step_weights<S>(model, beta)), emissions(model.emissions), pairs(model.pairs) {
    auto weigh = [&](BySymbol& scores) {
        for (double& score : scores) score = S::from_log(beta * score);
    };
    for (BySymbol& scores : emissions) weigh(scores);
    for (Pair& pair : pairs)
        for (BySymbol& scores : pair.scores) weigh(scores);
}

// A pair's score depends on its two symbols and not on where they lie, so a message across it is
// one number for each symbol.
template <class S>
class PairMessages {
public:
    PairMessages(const Problem& problem, const Weights<S>& weights, const Propagation& settings)
        : p_(problem),
          weights_(weights),
          roots_(settings.plain ? 0 : 2),
          old_share_(S::from_log(std::log(settings.damping))),
          new_share_(S::from_log(std::log(1 - settings.damping))),
          to_pair_(2 * weights.pairs.size()),
          to_position_(to_pair_.size()) {
        for (int k = 1; k <= p_.m; ++k)
            for (int end : p_.model.ends[k]) {
                to_pair_[end] = weights.emissions[k];
                const double rare = S::from_log(kRareGap);
                for (int symbol : {kDeleted, kAbsent})
                    to_pair_[end][symbol] = S::mul(to_pair_[end][symbol], rare);
            }
        for (size_t end = 0; end < to_pair_.size(); ++end) {
            if (settings.letters_first)
                to_position_[end].fill(S::from_log(-std::log(p_.symbols.size())));
            else to_position_[end] = across(int(end));
        }
    }

    // Renews the messages to k, and returns its emission weights with them.
    BySymbol receive(int k) {
        BySymbol emission = weights_.emissions[k];
        for (int end : p_.model.ends[k]) {
            const BySymbol fresh = across(end);
            for (int s : p_.symbols) {
                double& message = to_position_[end][s];
                message = S::add(S::mul(old_share_, message), S::mul(new_share_, fresh[s]));
                emission[s] = S::mul(emission[s], message);
            }
        }
        return emission;
    }

    void send(int k, const BySymbol& belief) {
        for (int end : p_.model.ends[k])
            for (int s : p_.symbols)
                to_pair_[end][s] = S::div(belief[s], power(to_position_[end][s]));
    }

private:
    double power(double weight) const {
        for (int i = 0; i < roots_; ++i) weight = S::mul(weight, weight);
        return weight;
    }

    BySymbol across(int end) const {
        const auto& table = weights_.pairs[end / 2].scores;
        BySymbol message{};
        double sum = S::zero;
        for (int s : p_.symbols) {
            message[s] = S::zero;
            for (int t : p_.symbols)
                message[s] = S::add(message[s], S::mul(power(end % 2 ? table[t][s] : table[s][t]),
                                                       to_pair_[end ^ 1][t]));
            for (int i = 0; i < roots_; ++i) message[s] = S::root(message[s]);
            sum = S::add(sum, message[s]);
        }
        const double inverse = S::div(S::one, sum);
        for (int s : p_.symbols) message[s] = S::mul(message[s], inverse);
        return message;
    }

    const Problem& p_;
    const Weights<S>& weights_;
    const int roots_;
    const double old_share_, new_share_;
    std::vector<BySymbol> to_pair_, to_position_;
};

// Returns nothing if the weights leave the range of S.
template <class S>
std::optional<Beliefs> run(const Problem& p, const Weights<S>& weights, const Propagation& settings,
                           const Budget& budget) {
    FlushSubnormals flush;
    Chain<S> chain(p, weights.steps, settings.beta, budget);
    PairMessages<S> messages(p, weights, settings);
    const double horizon = S::from_log(std::log(settings.horizon));
    const double floor = S::from_log(std::log(settings.floor));
    Beliefs beliefs(p.m + 2);
    beliefs.front() = {{kBefore, 2}};
    beliefs.back() = {{p.after, 2}};
    Value anchor = p.after;
    bool in_range = true;
    const int sweeps = settings.sweeps(p.model), unheard = settings.unheard(p.model);
    for (int sweep = 1; sweep <= sweeps && in_range; ++sweep)
        chain.sweep([&](int k) {
            const BySymbol emission = sweep <= unheard ? weights.emissions[k] : messages.receive(k);
            if (!chain.two_sided()) return emission;
            BySymbol belief = chain.cavity();
            double all = S::zero;
            for (int s : p.symbols) all = S::add(all, belief[s] = S::mul(belief[s], emission[s]));
            if (S::rescales && !(all > 1e-150 && all < 1e150)) in_range = false;
            const double inverse = S::div(S::one, all);
            for (int s : p.symbols) belief[s] = S::mul(belief[s], inverse);
            messages.send(k, belief);
            if (sweep < sweeps) {
                chain.narrow(emission, S::mul(all, horizon));
                return emission;
            }
            chain.collect(emission, S::mul(all, floor), [&](Value value, double weight) {
                const double share = S::mul(weight, inverse);
                beliefs[k].push_back({value, float(S::rescales ? share : std::exp(share))});
            });
            insist_on(beliefs[k], anchor = chain.likeliest_before(anchor, emission));
            return emission;
        });
    if (!in_range) return std::nullopt;
    return beliefs;
}

}  // namespace

Beliefs propagate(const Problem& problem, const FloatWeights& weights, const Propagation& settings,
                  Budget& budget) {
    // Beliefs take half as much again when nothing is left out.
    Reservation memory(budget, Chain<Scaled>::bytes(problem) * (settings.floor > 0 ? 1 : 2));
    if (settings.floor >= kLeastFloatFloor)
        if (auto beliefs = propagate_floats(problem, weights, settings, budget))
            return std::move(*beliefs);
    if (auto beliefs =
            run(problem, Weights<Scaled>(problem.model, settings.beta), settings, budget))
        return std::move(*beliefs);
    return *run(problem, Weights<LogSum>(problem.model, settings.beta), settings, budget);
}

void insist_on(std::vector<Belief>& beliefs, Value value) {
    auto at =
        std::find_if(beliefs.begin(), beliefs.end(), [&](Belief b) { return b.value >= value; });
    if (at == beliefs.end() || at->value != value) at = beliefs.insert(at, {value, 0});
    at->probability = 2;
}

Path anchor(const Beliefs& beliefs) {
    Path path;
    for (const auto& row : beliefs)
        path.push_back(std::find_if(row.begin(), row.end(), [](Belief b) {
                           return b.probability > 1.5;
                       })->value);
    return path;
}

void merge(Beliefs& beliefs, const Beliefs& other, float share) {
    for (size_t k = 0; k < beliefs.size(); ++k) {
        auto& row = beliefs[k];
        for (Belief b : other[k]) row.push_back({b.value, share * std::min(b.probability, 1.0f)});
        std::sort(row.begin(), row.end(), [](Belief a, Belief b) {
            return a.value != b.value ? a.value < b.value : a.probability > b.probability;
        });
        row.erase(std::unique(row.begin(), row.end(),
                              [](Belief a, Belief b) { return a.value == b.value; }),
                  row.end());
    }
}

}  // namespace knotalign

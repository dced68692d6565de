#include "methods/fold/parse.hpp"

#include <optional>

namespace knotalign::fold {
namespace {

template <class Real, bool kBest>
std::optional<Answer> attempt(const Problem& problem, const Request& request, Budget& budget) {
    // The outside tables are counted in any case, since they also serve to check the range.
    const double per_letter = 16.0 * problem.program.states + 4.0 * request.samples + 256;
    const Reservation room(budget,
                           2.0 * sizeof(Real) * cell_count(problem) + per_letter * problem.n);
    Chart<Real, kBest> chart(problem, budget);
    if (chart.overflowed) return {};
    Answer answer;
    answer.log_total = chart.total();
    if (answer.log_total == kNever) {
        if (chart.underflowed && sizeof(Real) < sizeof(long double)) return {};
        return answer;
    }
    if (request.counts) answer.counts.resize(problem.program.weight_count);
    if (chart.underflowed || request.floor <= 1 || request.counts) {
        const double floor = request.floor <= 1 ? request.floor : INFINITY;
        if (!chart.outside(floor, answer.pairs, request.counts ? answer.counts.data() : nullptr))
            return {};
    }
    std::mt19937_64 random(request.seed);
    for (int k = 0; k < (kBest ? 1 : request.samples); ++k) {
        const auto partners = chart.trace(kBest ? nullptr : &random, nullptr);
        answer.partners.insert(answer.partners.end(), partners.begin(), partners.end());
    }
    return answer;
}

template <bool kBest>
Answer widening(const Problem& problem, const Request& request, Budget& budget) {
    if (auto answer = attempt<double, kBest>(problem, request, budget)) return std::move(*answer);
    if (auto answer = attempt<long double, kBest>(problem, request, budget))
        return std::move(*answer);
    throw std::overflow_error("the weights exceed the range of floating point");
}

}  // namespace

Answer parse(const Problem& problem, const Request& request, Budget& budget) {
    const FlushSubnormals flush;
    return request.best ? widening<true>(problem, request, budget)
                        : widening<false>(problem, request, budget);
}

}  // namespace knotalign::fold

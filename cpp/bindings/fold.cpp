#include "bindings/arrays.hpp"
#include "methods/fold/parse.hpp"

namespace knotalign {
namespace {

using namespace fold;
using Integers = Input<int32_t, nb::ndim<1>>;
using Letters = Input<uint8_t, nb::ndim<1>>;
using Weights = Input<double, nb::ndim<1>>;

int integer(nb::handle record, const char* name) { return nb::cast<int>(record.attr(name)); }

Step to_step(nb::handle step) {
    Step made{integer(step, "child"),
              integer(step, "second"),
              integer(step, "weight"),
              nb::cast<bool>(step.attr("paired")),
              {},
              {}};
    for (nb::handle margin : step.attr("margins"))
        made.margins.push_back(
            {integer(margin, "left"), integer(margin, "right"), integer(margin, "weight")});
    for (nb::handle emission : step.attr("lookups")) {
        made.emissions.push_back({integer(emission, "first"), {}});
        for (nb::handle place : emission.attr("places"))
            made.emissions.back().places.push_back(
                {nb::cast<bool>(place[0]), nb::cast<int>(place[1]), nb::cast<int>(place[2])});
    }
    return made;
}

void to_program(Program* made, nb::handle lowered) {
    Program program{{},
                    {},
                    integer(lowered, "states"),
                    integer(lowered, "min_hairpin"),
                    integer(lowered, "weight_count")};
    for (nb::handle table : lowered.attr("tables")) {
        program.tables.push_back(
            {integer(table, "shortest"), integer(table, "longest"), integer(table, "items"), {}});
        for (nb::handle step : table.attr("steps"))
            program.tables.back().steps.push_back(to_step(step));
    }
    for (nb::handle edge : lowered.attr("edges"))
        program.edges.push_back({integer(edge, "source"), integer(edge, "target"),
                                 integer(edge, "table"), integer(edge, "weight")});
    new (made) Program(std::move(program));
}

Problem to_problem(const Program& program, const Weights& weights, const Letters& letters,
                   const Integers& keys, const Integers& room, int span, int band) {
    const size_t n = letters.size();
    require(weights.size() == size_t(program.weight_count), "the weights do not fit the program");
    require(keys.size() == n && room.size() == n + 1, "the constraints do not fit the letters");
    require(band >= 0 && size_t(band) <= n, "the band does not fit the letters");
    return {program, weights.data(), letters.data(), keys.data(), room.data(), int(n), span, band};
}

// Without `letters` there is no evidence.
Evidence to_evidence(int n, const Weights& letters, const Integers& starts, const Integers& first,
                     const Weights& pairs) {
    if (!letters.size()) return {};
    require(letters.size() == size_t(n) && starts.size() == size_t(n) + 2 &&
                first.size() == pairs.size() && starts(0) == 0 &&
                size_t(starts(n + 1)) == first.size() &&
                std::is_sorted(starts.data(), starts.data() + n + 2),
            "the evidence does not fit the letters");
    for (int d = 0; d <= n; ++d)
        for (int k = starts(d); k < starts(d + 1); ++k)
            require(first(k) >= 0 && first(k) <= n - d, "a pair lies outside the letters");
    return {letters.data(), starts.data(), first.data(), pairs.data()};
}

// Returns the bytes that were needed if they exceed the budget, and otherwise 0.
template <class Work>
double released(Work work) {
    nb::gil_scoped_release release;
    try {
        work();
    } catch (const OverBudget& over) {
        return over.bytes;
    }
    return 0;
}

}  // namespace

void bind_fold(nb::module_& module) {
    using namespace nb::literals;
    nb::class_<Program>(module, "GrammarProgram").def("__init__", &to_program, "lowered"_a);
    module.def(
        "parse_sequence",
        [](const Program& program, Weights weights, Letters letters, Integers keys, Integers room,
           int span, int band, Budget& budget, bool best, double floor, int samples, uint64_t seed,
           bool counts, Weights letter_factors, Integers starts, Integers first,
           Weights pair_factors) {
            Problem problem = to_problem(program, weights, letters, keys, room, span, band);
            problem.evidence = to_evidence(problem.n, letter_factors, starts, first, pair_factors);
            Answer answer;
            const double needed = released(
                [&] { answer = parse(problem, {best, floor, samples, seed, counts}, budget); });
            return nb::make_tuple(
                needed, answer.log_total, to_numpy(std::move(answer.counts)),
                to_numpy(std::move(answer.partners)), to_numpy(std::move(answer.pairs.i)),
                to_numpy(std::move(answer.pairs.j)), to_numpy(std::move(answer.pairs.p)));
        },
        "program"_a, "weights"_a, "letters"_a, "keys"_a, "room"_a, "span"_a, "band"_a, "budget"_a,
        "best"_a, "floor"_a, "samples"_a, "seed"_a, "counts"_a, "letter_factors"_a, "starts"_a,
        "first"_a, "pair_factors"_a);
    module.def(
        "parse_structure",
        [](const Program& program, Weights weights, Letters letters, Integers keys, Integers room,
           Integers partners, Budget& budget, bool first_only) {
            const int n = letters.size();
            const Problem problem = to_problem(program, weights, letters, keys, room, n, n);
            require(partners.size() == letters.size(), "the partners do not fit the letters");
            std::vector<double> counts(program.weight_count);
            double log_total = kNever;
            const double needed = released([&] {
                GivenStructure given(problem, partners.data(), first_only, budget);
                log_total = given.total();
                if (log_total != kNever) given.trace(nullptr, counts.data());
            });
            return nb::make_tuple(needed, log_total, to_numpy(std::move(counts)));
        },
        "program"_a, "weights"_a, "letters"_a, "keys"_a, "room"_a, "partners"_a, "budget"_a,
        "first_only"_a = false);
}

}  // namespace knotalign

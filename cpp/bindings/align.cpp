// Model and Batch. The Python signatures are in knotalign/_core.pyi.
#include <nanobind/stl/optional.h>
#include <nanobind/stl/vector.h>

#include <cstring>
#include <deque>

#include "bindings/arrays.hpp"
#include "methods/align/target.hpp"

namespace knotalign {
namespace {

void make_model(Model* self, Input<double, nb::shape<-1, kSymbols>> emissions,
                Input<double, nb::shape<-1, kStepFields>> steps,
                Input<int32_t, nb::shape<-1, 3>> pairs,
                Input<double, nb::shape<-1, kSymbols, kSymbols>> pair_scores,
                Input<double, nb::shape<-1, kDoublets>> doublets, int flank_reach) {
    Model model;
    const int m = model.length = int(emissions.shape(0));
    require(steps.shape(0) == size_t(m) + 1 && doublets.shape(0) == steps.shape(0) &&
                pairs.shape(0) == pair_scores.shape(0),
            "shapes disagree");
    model.emissions.resize(m + 2);
    for (int k = 0; k < m; ++k)
        std::copy_n(&emissions(k, 0), kSymbols, model.emissions[k + 1].begin());
    model.steps.resize(m + 1);
    std::memcpy(model.steps.data(), steps.data(), steps.nbytes());
    model.doublets.resize(m + 1);
    std::memcpy(model.doublets.data(), doublets.data(), doublets.nbytes());
    require(flank_reach > 0, "a flank's first residue always counts");
    model.flank_reach = flank_reach;
    model.ends.resize(m + 2);
    model.pairs.resize(pairs.shape(0));
    for (int i = 0; i < int(model.pairs.size()); ++i) {
        Pair& pair = model.pairs[i];
        require(0 <= pairs(i, 0) && pairs(i, 0) < pairs(i, 1) && pairs(i, 1) < m,
                "a pair is out of range");
        pair.left = pairs(i, 0) + 1, pair.right = pairs(i, 1) + 1, pair.layer = pairs(i, 2);
        std::memcpy(pair.scores.data(), &pair_scores(i, 0, 0), sizeof pair.scores);
        model.ends[pair.left].push_back(2 * i);
        model.ends[pair.right].push_back(2 * i + 1);
    }
    new (self) Model(std::move(model));
}

// For each target and position, the first residue that it may match and the one after its last.
using Ranges = std::optional<Input<int32_t, nb::shape<-1, 2, -1>>>;

std::vector<Residues> ranges_of(const Ranges& all, size_t target, int residues) {
    if (!all) return {};
    std::vector<Residues> ranges(all->shape(2) + 2, {1, 0});
    for (size_t k = 0; k < all->shape(2); ++k) {
        const int low = (*all)(target, 0, k), high = (*all)(target, 1, k);
        if (low >= high) continue;
        require(low >= 0 && high <= residues, "a range exceeds its target");
        ranges[k + 1] = {low + 1, high};
    }
    return ranges;
}

// Targets that go through the same steps together, so that Python is entered once for all.
class Batch {
public:
    Batch(const Model& model, Input<uint8_t, nb::ndim<1>> codes, const std::vector<int>& lengths,
          int band, std::vector<int> order, Budget& budget, const Ranges& ranges)
        : model(model), order_(std::move(order)), budget_(budget) {
        require(!ranges || (band < 0 && ranges->shape(0) == lengths.size() &&
                            ranges->shape(2) == size_t(model.length)),
                "ranges take the place of a band, for each target and position");
        std::vector<bool> listed(model.length + 1);
        for (int& position : order_) {
            require(++position >= 1 && position <= model.length && !listed[position],
                    "not an order");
            listed[position] = true;
        }
        require(order_.empty() || int(order_.size()) == model.length, "the order is incomplete");
        const uint8_t *next = codes.data(), *end = next + codes.size();
        require(
            std::all_of(next, end, [](uint8_t code) { return code > kDeleted && code < kAbsent; }),
            "bad code");
        for (int length : lengths) {
            require(length >= 0 && length <= end - next, "lengths exceed the codes");
            targets.emplace_back(
                Problem(model, next, length, band, ranges_of(ranges, targets.size(), length)),
                order_, budget);
            next += length;
        }
    }

    // Runs a step on each target that has not failed.
    template <class Run>
    void each(Run step) {
        nb::gil_scoped_release release;
        for (size_t i = 0; i < targets.size(); ++i) {
            budget_.check();
            try {
                if (!targets[i].needed_bytes && !targets[i].too_many) step(targets[i], i);
            } catch (const OverBudget& refusal) {
                targets[i].refuse(refusal.bytes);
            }
        }
    }

    const Model& model;
    std::deque<Target> targets;

private:
    std::vector<int> order_;
    Budget& budget_;
};

// For each residue, the posterior of the place that the path gives it: its match, or no match.
std::vector<float> confidence(const Target& target, const Path& path) {
    const Problem& p = target.problem;
    std::vector<double> unmatched(p.n, 1), chosen(p.n, 0);
    for (const auto& [k, j, probability] : target.posteriors) {
        unmatched[j] -= probability;
        if (path[k + 1] == matched(j + 1)) chosen[j] = probability;
    }
    std::vector<float> result(p.n);
    for (int j = 0; j < p.n; ++j) result[j] = float(std::max(unmatched[j], 0.0));
    for (Value value : path)
        if (p.is_match(value)) result[residue(value) - 1] = float(chosen[residue(value) - 1]);
    return result;
}

nb::list outcomes(const Batch& batch) {
    nb::list all;
    for (const Target& target : batch.targets) {
        const Problem& p = target.problem;
        nb::list alignments;
        for (const auto& [path, score] : target.found) {
            std::vector<int32_t> matches(p.m);
            for (int k = 0; k < p.m; ++k)
                matches[k] = p.is_match(path[k + 1]) ? residue(path[k + 1]) - 1 : -1;
            alignments.append(nb::make_tuple(
                to_numpy(std::move(matches)), score,
                target.log_partition ? nb::cast(to_numpy(confidence(target, path))) : nb::none()));
        }
        all.append(nb::make_tuple(alignments, target.bound, target.log_partition,
                                  target.needed_bytes, target.too_many));
    }
    return all;
}

nb::tuple posteriors(const Batch& batch, size_t index) {
    std::vector<int32_t> positions, residues;
    std::vector<double> probabilities;
    for (const auto& [k, j, probability] : batch.targets.at(index).posteriors)
        positions.push_back(k), residues.push_back(j), probabilities.push_back(probability);
    return nb::make_tuple(to_numpy(std::move(positions)), to_numpy(std::move(residues)),
                          to_numpy(std::move(probabilities)));
}

template <class T>
Output<double> flattened(const T* first, size_t count) {
    std::vector<double> numbers(count * sizeof(T) / sizeof(double));
    if (count) std::memcpy(numbers.data(), first, count * sizeof(T));
    return to_numpy(std::move(numbers));
}

using ByPosition = Input<double, nb::ndim<1>>;

void match_by_posterior(Batch& batch, ByPosition weights, ByPosition costs) {
    require(int(weights.size()) == batch.model.length && costs.size() == weights.size(),
            "shapes disagree");
    batch.each(
        [&](Target& target, size_t) { target.match_by_posterior(weights.data(), costs.data()); });
}

void match_tidily(Batch& batch, ByPosition weights, ByPosition costs, ByPosition gaps,
                  double beside, double lone, int reach) {
    require(int(weights.size()) == batch.model.length && costs.size() == weights.size() &&
                gaps.size() == costs.size() + 1 && reach >= 0,
            "shapes disagree");
    const decode::Charges charges{costs.data(), gaps.data(), beside, lone, reach};
    batch.each([&](Target& target, size_t) { target.match_tidily(weights.data(), charges); });
}

nb::tuple surplus_counts(Batch& batch, Input<int32_t, nb::ndim<2>> matches) {
    const size_t m = batch.model.length;
    require(matches.shape(0) == batch.targets.size() && matches.shape(1) == m, "shapes disagree");
    Counts counts(batch.model);
    batch.each([&](Target& target, size_t i) {
        const int32_t* row = matches.data() + i * m;
        require(std::all_of(row, row + m, [&](int j) { return j < target.problem.n; }),
                "bad match");
        target.count(row, counts);
    });
    return nb::make_tuple(flattened(&counts.emissions[1], m), flattened(counts.steps.data(), m + 1),
                          flattened(counts.pairs.data(), counts.pairs.size()),
                          flattened(counts.doublets.data(), m + 1));
}

}  // namespace

void bind_align(nb::module_& module) {
    using namespace nb::literals;
    using Count = std::optional<size_t>;
    nb::class_<Model>(module, "Profile")
        .def("__init__", make_model, "emissions"_a, "steps"_a, "pairs"_a, "pair_scores"_a,
             "doublets"_a, "flank_reach"_a);
    nb::class_<Batch>(module, "Batch")
        .def(nb::init<const Model&, Input<uint8_t, nb::ndim<1>>, const std::vector<int>&, int,
                      std::vector<int>, Budget&, const Ranges&>(),
             "profile"_a, "codes"_a, "lengths"_a, "band"_a, "order"_a, "budget"_a,
             "ranges"_a.none() = nb::none(), nb::keep_alive<1, 2>(), nb::keep_alive<1, 7>())
        .def(
            "prune",
            [](Batch& batch, double beta, int rounds, double damping, double horizon,
               double threshold, double doubtful, double work_limit) {
                const FloatWeights weights(batch.model, beta);
                const Propagation propagation{beta,      rounds, damping, horizon,
                                              threshold, false,  false};
                batch.each([&](Target& t, size_t) {
                    t.prune(weights, propagation, doubtful, work_limit);
                });
            },
            "beta"_a, "rounds"_a, "damping"_a, "horizon"_a, "threshold"_a, "doubtful"_a,
            "work_limit"_a)
        .def(
            "rank",
            [](Batch& batch, Count count, double within) {
                batch.each([&](Target& t, size_t) {
                    t.too_many = !t.rank(count.value_or(SIZE_MAX), within);
                    if (t.too_many) t.found.clear();
                });
            },
            "count"_a.none(), "within"_a)
        .def(
            "bound_score",
            [](Batch& batch, double work_limit) {
                batch.each([&](Target& t, size_t) { t.bound_score(work_limit); });
            },
            "work_limit"_a)
        .def(
            "keep_contenders",
            [](Batch& batch, Count count, double within, double work_limit) {
                batch.each([&](Target& t, size_t) {
                    t.keep_contenders(count.value_or(SIZE_MAX), within, work_limit);
                });
            },
            "count"_a.none(), "within"_a, "work_limit"_a)
        .def(
            "keep_ensemble",
            [](Batch& batch, double temperature, double negligible) {
                batch.each([&](Target& t, size_t) { t.keep_ensemble(temperature, negligible); });
            },
            "temperature"_a, "negligible"_a)
        .def(
            "sum",
            [](Batch& batch, double temperature, size_t samples, const std::vector<uint64_t>& seeds,
               std::optional<double> gamma) {
                batch.each([&](Target& t, size_t i) {
                    t.sum(temperature, samples, samples ? seeds.at(i) : 0, gamma);
                });
            },
            "temperature"_a, "samples"_a, "seeds"_a, "gamma"_a.none())
        .def("surplus_counts", surplus_counts, "matches"_a)
        .def("match_by_posterior", match_by_posterior, "weights"_a, "costs"_a)
        .def("match_tidily", match_tidily, "weights"_a, "costs"_a, "gaps"_a, "beside"_a, "lone"_a,
             "reach"_a)
        .def("outcomes", outcomes)
        .def("posteriors", posteriors, "index"_a);
}

}  // namespace knotalign

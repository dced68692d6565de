#include "methods/fold/derivations.hpp"

namespace knotalign::fold {
namespace {

// Keeps the heaviest of the options it is offered or, with `random`, one in proportion to weight.
template <class Option>
struct Choice {
    std::mt19937_64* random;
    Option option{};
    double top = kNever, sum = 0;

    void offer(const Option& offered, double log_weight) {
        if (log_weight == kNever) return;
        bool taken = log_weight > top;
        if (random) {
            const double share = taken ? 1 : std::exp(log_weight - top);
            sum = (taken ? sum * std::exp(top - log_weight) : sum) + share;
            taken = double((*random)() >> 11) * 0x1p-53 * sum < share;
        }
        top = std::max(top, log_weight);
        if (taken) option = offered;
    }
};

// Recursion that goes deeper than this is restarted from the cell it has reached. Set by hand, to
// spare the stack.
constexpr int kDeepest = 400;
struct TooDeep {
    Cell cell;
};

}  // namespace

template <class Visit>
void Derivations::each_way(const Cell& cell, Visit visit) {
    const int i = cell.i, j = cell.j;
    bool done = false;
    for (const Step& step : problem_.program.tables[cell.table].steps) {
        if (step.paired && !(problem_.spans(j - i) && problem_.keys[i] == problem_.keys[j - 1]))
            continue;
        const auto offer = [&](const Way& way) {
            if (done) return;
            double inner = log_cell(way.first);
            if (inner != kNever) inner += log_cell(way.second);
            if (inner == kNever) return;
            inner += log_weight(step.weight) + log_weight(way.weight);
            if (step.paired) inner += problem_.evidence.log_factor(i, j);
            for (const Emission& emission : step.emissions)
                inner += log_weight(problem_.index(emission, i, j));
            visit(way, inner);
            done = first_only_;
        };
        for (const Margin& margin : step.margins) {
            if (done) return;
            const int from = i + margin.left, to = j - margin.right;
            if (step.second >= 0) {
                each_end(step.child, i, to, [&](int k) {
                    if (k >= from && problem_.holds(step.second, j - k))
                        offer({&step, margin.weight, {step.child, i, k}, {step.second, k, j}});
                });
            } else if (problem_.holds(step.child, to - from) &&
                       (step.paired ||
                        (problem_.room[i] >= margin.left && problem_.room[to] >= margin.right))) {
                offer({&step, margin.weight, {step.child, from, to}, {kEmpty, j, j}});
            }
        }
    }
}

double Derivations::summed_ways(const Cell& cell) {
    double sum = kNever;
    each_way(cell, [&](const Way&, double log_weight) { sum = joined(sum, log_weight); });
    return sum;
}

void Derivations::fill_suffixes() {
    const Program& program = problem_.program;
    suffix_.assign(slot(problem_.n + 1, 0), kNever);
    suffix_.back() = 0;
    std::vector<int> starts;
    for (int i = 0; i <= problem_.n; i = after(i)) starts.push_back(i);
    for (auto i = starts.rbegin(); i != starts.rend(); ++i) {
        budget_.check();
        for (auto edge = program.edges.rbegin(); edge != program.edges.rend(); ++edge) {
            double sum = kNever;
            each_end(edge->table, *i, problem_.n, [&](int j) {
                const double rest = suffix_[slot(j, edge->target)];
                if (rest != kNever) sum = joined(sum, rest + log_cell({edge->table, *i, j}));
            });
            double& here = suffix_[slot(*i, edge->source)];
            here = joined(here, sum + log_weight(edge->weight));
        }
    }
}

std::vector<int32_t> Derivations::trace(std::mt19937_64* random, double* counts) {
    const Program& program = problem_.program;
    const auto use = [&](int weight) {
        if (counts) ++counts[weight];
    };
    std::vector<Cell> open;
    for (int i = 0, state = 0; state != program.states - 1;) {
        Choice<std::pair<const Edge*, int>> choice{random};
        for (const Edge& edge : program.edges) {
            if (edge.source != state) continue;
            each_end(edge.table, i, problem_.n, [&](int j) {
                const double rest = suffix_[slot(j, edge.target)] + log_weight(edge.weight);
                if (rest != kNever) choice.offer({&edge, j}, rest + log_cell({edge.table, i, j}));
            });
        }
        const auto [edge, j] = choice.option;
        if (!edge) throw std::logic_error("the traceback left the exterior loop");
        use(edge->weight);
        open.push_back({edge->table, i, j});
        i = j, state = edge->target;
    }
    std::vector<int32_t> partners(problem_.n, -1);
    while (!open.empty()) {
        const Cell cell = open.back();
        open.pop_back();
        if (cell.table == kEmpty) continue;
        budget_.check();
        Choice<Way> choice{random};
        each_way(cell, [&](const Way& way, double log_weight) { choice.offer(way, log_weight); });
        const Way& way = choice.option;
        if (!way.step) throw std::logic_error("the traceback reached an empty cell");
        if (way.step->paired) partners[cell.i] = cell.j - 1, partners[cell.j - 1] = cell.i;
        use(way.step->weight);
        use(way.weight);
        for (const Emission& emission : way.step->emissions)
            use(problem_.index(emission, cell.i, cell.j));
        open.push_back(way.first);
        open.push_back(way.second);
    }
    return partners;
}

double GivenStructure::log_cell(const Cell& cell) {
    if (cell.table == kEmpty) return 0;
    const auto key = [](const Cell& of) { return uint64_t(of.i) << 32 | uint32_t(of.j); };
    const auto found = known_[cell.table].find(key(cell));
    if (found != known_[cell.table].end()) return found->second;
    budget_.check();
    const auto compute = [&](const Cell& of) {
        const double value = summed_ways(of);
        if (++cells_ * kCellBytes > budget_.limit()) throw OverBudget(2 * budget_.limit());
        return known_[of.table][key(of)] = value;
    };
    if (depth_ > kDeepest) throw TooDeep{cell};
    if (depth_) {
        ++depth_;
        const double value = compute(cell);
        --depth_;
        return value;
    }
    double value = kNever;
    for (std::vector<Cell> waiting{cell}; !waiting.empty();) {
        try {
            depth_ = 1;
            value = compute(waiting.back());
            waiting.pop_back();
        } catch (const TooDeep& deep) {
            waiting.push_back(deep.cell);
        }
    }
    depth_ = 0;
    return value;
}

}  // namespace knotalign::fold

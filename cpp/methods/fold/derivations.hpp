// What does not depend on how cells are stored: the exterior loop, and tracebacks. All in logs.
#pragma once

#include <cmath>
#include <limits>
#include <random>
#include <stdexcept>
#include <unordered_map>

#include "engine/budget.hpp"
#include "methods/fold/program.hpp"

namespace knotalign::fold {

constexpr double kNever = -std::numeric_limits<double>::infinity();

class Derivations {
public:
    Derivations(const Problem& problem, bool best, const Budget& budget)
        : problem_(problem), budget_(budget), best_(best) {}
    virtual ~Derivations() = default;

    // The log of the summed weight of all derivations or, if `best`, of the greatest.
    double total() const { return suffix_[0]; }
    // The partners in one derivation: drawn with `random`, or else by the heaviest choices. Adds
    // the uses of each weight to `counts`, if given.
    std::vector<int32_t> trace(std::mt19937_64* random, double* counts);

protected:
    virtual double log_cell(const Cell& cell) = 0;
    // The next place at which a cell may end.
    virtual int after(int at) const { return at + 1; }
    // How often `after` may be taken within a cell of this table.
    virtual int reach(int table) const { return problem_.longest(table); }

    void fill_suffixes();
    // Calls visit(cell, edge, log of the weight of all around the cell / total).
    template <class Visit>
    void each_exterior_cell(Visit visit);
    double summed_ways(const Cell& cell);

private:
    struct Way {
        const Step* step;
        int weight;
        Cell first, second;
    };
    template <class Visit>
    void each_way(const Cell& cell, Visit visit);
    template <class Visit>
    void each_end(int table, int i, int last, Visit visit) {
        const int shortest = problem_.program.tables[table].shortest;
        last = std::min(last, i + problem_.longest(table));
        for (int j = i, left = reach(table); j <= last && left >= 0; j = after(j), --left)
            if (j - i >= shortest) visit(j);
    }
    size_t slot(int at, int state) const { return size_t(at) * problem_.program.states + state; }
    double log_weight(int index) const { return std::log(problem_.weights[index]); }
    double joined(double a, double b) const {
        if (a < b) std::swap(a, b);
        return best_ || !(b > a - 40) ? a : a + std::log1p(std::exp(b - a));
    }

protected:
    const Problem& problem_;
    const Budget& budget_;
    bool first_only_ = false;  // each cell takes the first way that derives it

private:
    const bool best_;
    std::vector<double> suffix_;
};

template <class Visit>
void Derivations::each_exterior_cell(Visit visit) {
    std::vector<double> prefix(suffix_.size(), kNever);
    prefix[0] = 0;
    for (int i = 0; i <= problem_.n; ++i) {
        budget_.check();
        for (const Edge& edge : problem_.program.edges) {
            const double before = prefix[slot(i, edge.source)] + log_weight(edge.weight);
            if (before == kNever) continue;
            each_end(edge.table, i, problem_.n, [&](int j) {
                const Cell cell{edge.table, i, j};
                const size_t end = slot(j, edge.target);
                prefix[end] = joined(prefix[end], before + log_cell(cell));
                visit(cell, edge, before + suffix_[end] - total());
            });
        }
    }
}

// The derivations of one structure, which `partners` gives and the problem's keys enforce. Only the
// cells that cut no pair are visited, so the time is linear unless a loop is very long.
class GivenStructure : public Derivations {
public:
    GivenStructure(const Problem& problem, const int32_t* partners, bool first_only,
                   const Budget& budget)
        : Derivations(problem, false, budget), partners_(partners) {
        first_only_ = first_only;
        known_.resize(problem.program.tables.size());
        fill_suffixes();
    }

private:
    double log_cell(const Cell& cell) override;
    int after(int at) const override {
        return at < problem_.n ? std::max(at, partners_[at]) + 1 : at + 1;
    }
    int reach(int table) const override { return problem_.program.tables[table].items; }

    const int32_t* partners_;
    static constexpr double kCellBytes = 48;  // an estimate for one remembered cell
    double cells_ = 0;
    int depth_ = 0;
    std::vector<std::unordered_map<uint64_t, double>> known_;
};

}  // namespace knotalign::fold

#include "methods/compare/fpt/fpt.hpp"

#include <limits>
#include <stdexcept>

#include "methods/compare/fpt/states.hpp"

namespace knotalign::fpt {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();
// Generous estimates of what a stem pair and an arc pair take, with the scratch lists.
constexpr double kStemBytes = 96, kPairBytes = 128;

// A set of open stem pairs: its parent's, and `stem`.
struct State {
    int parent = -1, stem = -1, first_child = 0, children = 0;
    int closing = -1, closed = -1;  // the stem pair that closes first, and the set without it
    int layer = -1;                 // in the current table
    Box box{};
};

struct Layer {
    int state;
    Box box;
    size_t first_row;
};

// A table to fill, and the set that is open at its end. A plain one opens no stem pair.
struct Task {
    Box box;
    int state;
    bool plain;
};

struct Inside {
    int state;
    double gain;
};

class Aligner {
public:
    Aligner(const Shape& shape, const double* pair_gains, const double* match_gains,
            const double* end_gains, const Budget& budget)
        : shape_(shape),
          pairs_(shape.pairs),
          pair_gains_(pair_gains),
          match_gains_(match_gains),
          end_gains_(end_gains),
          budget_(budget),
          stems_(shape, budget),
          ending_(pairs_by_row(shape)),
          inside_(ending_.back()),
          matches_(shape.end.i, -1) {}

    std::vector<int32_t> run() {
        list_states();
        align_stems();
        for (int p = 0; p < ending_.back(); ++p) {
            const Point end = pairs_[p].right;
            fill({pairs_[p].left.next(), end}, false);
            for (const Layer& layer : layers_)
                if (double gain = at(layer.state, end); gain > -kInfinity)
                    inside_[p].push_back({layer.state, gain + pair_gains_[p]});
            inside_[p].shrink_to_fit();
        }
        tasks_.push_back({{{0, 0}, shape_.end}, 0, false});
        while (!tasks_.empty()) {
            const Task task = tasks_.back();
            tasks_.pop_back();
            fill(task.box, task.plain);
            trace(task);
        }
        return matches_;
    }

private:
    void list_states() {
        size_t count = 1, rows = 0, cells = 0;
        stems_.walk([&](int, Box box, int, const std::vector<int>& options) {
            count += options.size();
            for (int i = box.from.i; i <= box.to.i; ++i, ++rows) cells += box.width(shape_, i);
            return 0;
        });
        states_.reserve(count), layers_.reserve(count), rows_.reserve(rows), cells_.reserve(cells);
        states_.emplace_back();
        stems_.walk([&](int id, Box box, int, const std::vector<int>& options) {
            states_[id].box = box;
            states_[id].first_child = states_.size();
            states_[id].children = options.size();
            for (int t : options) states_.push_back({id, t});
            return states_[id].first_child;
        });
        for (size_t id = 1; id < count; ++id) {
            budget_.check();
            State& state = states_[id];
            const State& parent = states_[state.parent];
            const bool last = stems_.inner(state.stem).right == state.box.to;
            state.closing = last ? state.stem : parent.closing;
            state.closed = last ? state.parent : child(parent.closed, state.stem);
        }
    }

    int child(int id, int stem) const {
        const auto first = states_.begin() + states_[id].first_child;
        return std::partition_point(first, first + states_[id].children,
                                    [&](const State& s) { return s.stem < stem; }) -
               states_.begin();
    }

    // The stem pairs opened up to row i, and those opened after it.
    std::pair<int, int> split(int id, int i) const {
        const State& state = states_[id];
        if (!id || stems_.outer(state.stem).left.i <= i) return {id, 0};
        const auto [before, after] = split(state.parent, i);
        return {before, child(after, state.stem)};
    }

    Box left_flank(int t) const { return {stems_.outer(t).left.next(), stems_.inner(t).left}; }
    Box right_flank(int t) const { return {stems_.inner(t).right.next(), stems_.outer(t).right}; }

    // A stem pair is a chain of arc pairs with plain alignments between them (lemma 12).
    void align_stems() {
        const auto& ends = stems_.ends;
        std::vector<std::vector<int>> by_outer(pairs_.size()), by_inner(pairs_.size());
        std::vector<double> flanks(ends.size());
        std::vector<int> itself(pairs_.size()), with_inner(pairs_.size());
        for (int t = 0; t < int(ends.size()); ++t) {
            const auto [outer, inner] = ends[t];
            if (outer == inner) itself[outer] = t;
            else by_outer[outer].push_back(t), by_inner[inner].push_back(t);
        }
        for (bool left : {true, false})
            for (const auto& group : left ? by_outer : by_inner) {
                if (group.empty()) continue;
                const auto flank = [&](int t) { return left ? left_flank(t) : right_flank(t); };
                Box box = flank(group[0]);
                for (int t : group) box.to = upper(box.to, flank(t).to);
                fill(box, true);
                for (int t : group) flanks[t] += at(0, flank(t).to);
            }
        stem_gains_.assign(ends.size(), -kInfinity);
        rest_.assign(ends.size(), -1);
        for (size_t p = ending_.back(); p < pairs_.size(); ++p) {
            budget_.check();
            stem_gains_[itself[p]] = pair_gains_[p];
            for (int t : by_outer[p]) with_inner[ends[t].second] = t;
            for (int step : by_outer[p]) {
                const int next = ends[step].second, last = itself[next];
                for (int rest = last - by_outer[next].size(); rest <= last; ++rest) {
                    const int t = with_inner[ends[rest].second];
                    const double gain = pair_gains_[p] + flanks[step] + stem_gains_[rest];
                    if (gain > stem_gains_[t]) stem_gains_[t] = gain, rest_[t] = rest;
                }
            }
        }
    }

    double* cell(int id, Point x) {
        if (states_[id].layer < 0) return nullptr;
        const Layer& layer = layers_[states_[id].layer];
        const Box& box = layer.box;
        if (x.i < box.from.i || x.i > box.to.i) return nullptr;
        const int low = box.low(shape_, x.i);
        if (x.j < low || x.j > box.high(shape_, x.i)) return nullptr;
        return cells_.data() + rows_[layer.first_row + x.i - box.from.i] + (x.j - low);
    }

    double at(int id, Point x) {
        const double* found = cell(id, x);
        return found ? *found : -kInfinity;
    }

    void offer(int id, Point x, double gain) {
        if (double* found = cell(id, x)) *found = std::max(*found, gain);
    }

    double by_opening(const State& state) {
        return at(state.parent, stems_.outer(state.stem).left) + stem_gains_[state.stem];
    }

    double by_pair(int p, std::pair<int, int> parts) {
        const auto found = std::partition_point(inside_[p].begin(), inside_[p].end(),
                                                [&](Inside x) { return x.state < parts.second; });
        if (found == inside_[p].end() || found->state != parts.second) return -kInfinity;
        return at(parts.first, pairs_[p].left) + found->gain;
    }

    // Adds a layer for each extension of a set by a stem pair that can be matched in this table.
    // Ids rise along the way, as they did when the sets were listed.
    void add_layers(int id, Box table) {
        const size_t first = layers_.size();
        for (int k = 0; k < states_[id].children; ++k) {
            const int next = states_[id].first_child + k, t = states_[next].stem;
            const ArcPair &outer = stems_.outer(t), &inner = stems_.inner(t);
            const Box& box = states_[next].box;
            if (table.from <= outer.left && box.from <= table.to && stem_gains_[t] > -kInfinity &&
                (outer.right < table.to || table.to < inner.right))
                layers_.push_back({next, {box.from, lower(box.to, table.to)}, 0});
        }
        for (size_t k = first, last = layers_.size(); k < last; ++k)
            add_layers(layers_[k].state, table);
    }

    void fill(Box table, bool plain) {
        for (const Layer& layer : layers_) states_[layer.state].layer = -1;
        layers_.assign(1, {0, table, 0});
        if (!plain) add_layers(0, table);
        rows_.clear(), cells_.clear();
        for (Layer& layer : layers_) {
            budget_.check();
            states_[layer.state].layer = &layer - layers_.data();
            layer.first_row = rows_.size();
            size_t size = cells_.size();
            for (int i = layer.box.from.i; i <= layer.box.to.i; ++i)
                rows_.push_back(size), size += layer.box.width(shape_, i);
            cells_.resize(size, -kInfinity);
        }
        offer(0, table.from, 0);
        for (int i = table.from.i; i <= table.to.i; ++i)
            for (const Layer& layer : layers_)
                if (layer.box.from.i <= i && i <= layer.box.to.i) fill_row(layer, i);
    }

    bool is_outermost(int i) const { return i == 0 || i == shape_.end.i; }

    void fill_row(const Layer& layer, int i) {
        budget_.check();
        const Box& box = layer.box;
        const State& state = states_[layer.state];
        const int low = box.low(shape_, i), high = box.high(shape_, i);
        const size_t* offset = &rows_[layer.first_row + i - box.from.i];
        double* row = cells_.data() + offset[0];
        if (i > box.from.i) {
            const int from = box.low(shape_, i - 1), to = box.high(shape_, i - 1);
            const double* above = cells_.data() + offset[-1];
            const double* gains = match_gains_ + size_t(i - 1) * shape_.end.j;
            for (int j = std::max(low, from); j <= std::min(high, to); ++j)
                row[j - low] = std::max(row[j - low], above[j - from]);
            for (int j = std::max(low, from + 1); j <= std::min(high, to + 1); ++j)
                row[j - low] = std::max(row[j - low], above[j - 1 - from] + gains[j - 1]);
        } else if (layer.state) {
            offer(layer.state, box.from, by_opening(state));
        }
        if (i && ending_[i - 1] < ending_[i]) {
            const auto parts = split(layer.state, pairs_[ending_[i - 1]].left.i);
            for (int p = ending_[i - 1]; p < ending_[i]; ++p)
                if (const int j = pairs_[p].right.j + 1; low <= j && j <= high)
                    row[j - low] = std::max(row[j - low], by_pair(p, parts));
        }
        if (is_outermost(i))
            for (int k = 1; k <= high - low; ++k)
                row[k] = std::max(row[k], row[k - 1] + end_gains_[low + k - 1]);
        else
            for (int k = 1; k <= high - low; ++k) row[k] = std::max(row[k], row[k - 1]);
        if (layer.state && i == state.box.to.i)
            offer(state.closed, stems_.outer(state.closing).right.next(),
                  at(layer.state, state.box.to));
    }

    void match(const ArcPair& pair) {
        matches_[pair.left.i] = pair.left.j;
        matches_[pair.right.i] = pair.right.j;
    }

    void trace_stem(int t) {
        for (; rest_[t] >= 0; t = rest_[t]) {
            const ArcPair &outer = stems_.outer(t), &next = stems_.outer(rest_[t]);
            match(outer);
            tasks_.push_back({{outer.left.next(), next.left}, 0, true});
            tasks_.push_back({{next.right.next(), outer.right}, 0, true});
        }
        match(stems_.outer(t));
    }

    // The set and the point from which the gain at x came.
    std::pair<int, Point> step_back(int id, Point x) {
        const double gain = at(id, x);
        if (gain == -kInfinity) throw std::invalid_argument("the corridor holds no alignment");
        const Point before{x.i - 1, x.j - 1};
        if (const double* found = cell(id, before);
            found && *found + match_gains_[size_t(before.i) * shape_.end.j + before.j] == gain) {
            matches_[before.i] = before.j;
            return {id, before};
        }
        if (const Point above{before.i, x.j}; at(id, above) == gain) return {id, above};
        if (const Point left{x.i, before.j};
            x.j && at(id, left) + (is_outermost(x.i) ? end_gains_[left.j] : 0) == gain)
            return {id, left};
        if (const State& state = states_[id];
            id && x == state.box.from && by_opening(state) == gain) {
            trace_stem(state.stem);
            return {state.parent, stems_.outer(state.stem).left};
        }
        for (int p = ending_[before.i]; p < ending_[x.i]; ++p) {
            const auto parts = split(id, pairs_[p].left.i);
            if (!(pairs_[p].right == before) || by_pair(p, parts) != gain) continue;
            match(pairs_[p]);
            tasks_.push_back({{pairs_[p].left.next(), before}, parts.second, false});
            return {parts.first, pairs_[p].left};
        }
        for (const Layer& layer : layers_)
            if (const State& state = states_[layer.state];
                state.closed == id && stems_.outer(state.closing).right == before &&
                at(layer.state, state.box.to) == gain)
                return {layer.state, state.box.to};
        throw std::logic_error("the traceback is lost");
    }

    void trace(const Task& task) {
        std::pair<int, Point> place{task.state, task.box.to};
        while (!(place.second == task.box.from)) place = step_back(place.first, place.second);
    }

    const Shape& shape_;
    const std::vector<ArcPair>& pairs_;
    const double *pair_gains_, *match_gains_, *end_gains_;
    const Budget& budget_;
    const Stems stems_;
    const std::vector<int> ending_;
    std::vector<double> stem_gains_;
    std::vector<int> rest_;  // a stem pair without its outermost arc pair, at its best
    std::vector<State> states_;
    std::vector<std::vector<Inside>> inside_;  // of each non-crossing pair, sorted by state
    std::vector<Layer> layers_;
    std::vector<size_t> rows_;
    std::vector<double> cells_;
    std::vector<Task> tasks_;
    std::vector<int32_t> matches_;
};

}  // namespace

// Every table is a part of the outermost one, and only one is held at a time.
double bytes_needed(const Shape& shape, double cap, Budget& budget) {
    cap = std::min(cap, budget.limit());
    double bytes = kPairBytes * shape.pairs.size();
    each_stem(shape, budget, [&](int, int) { bytes += kStemBytes; });
    if (bytes > cap) return kInfinity;
    const Reservation reservation(budget, bytes);
    const Stems stems(shape, budget);
    const std::vector<int> ending = pairs_by_row(shape);
    double states = 1;
    const bool fits = stems.walk([&](int, Box box, int first, const std::vector<int>& options) {
        states += options.size();
        bytes += sizeof(State) + sizeof(Layer);
        for (int i = box.from.i; i <= box.to.i; ++i) {
            bytes += sizeof(size_t) + sizeof(double) * box.width(shape, i);
            if (first < 0 || i == shape.end.i) continue;
            for (int p = ending[i]; p < ending[i + 1]; ++p) {
                const ArcPair& pair = shape.pairs[p];
                if (pair.left.i > stems.outer(first).left.i) break;
                if (pair.left < stems.outer(first).left && box.from <= pair.right &&
                    pair.right <= box.to)
                    bytes += sizeof(Inside);
            }
        }
        return bytes <= cap && states < std::numeric_limits<int>::max() ? 0 : -1;
    });
    return fits ? bytes : kInfinity;
}

std::vector<int32_t> align(const Shape& shape, const double* pair_gains, const double* match_gains,
                           const double* end_gains, const Budget& budget) {
    return Aligner(shape, pair_gains, match_gains, end_gains, budget).run();
}

}  // namespace knotalign::fpt

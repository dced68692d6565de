// Sparse matrices of probabilities, and the products that carry them from one sequence to another.
#pragma once

#include <cstdint>
#include <numeric>
#include <vector>

namespace knotalign::msa {

// Row i holds the entries from starts[i] up to starts[i + 1], each column at most once.
struct Sparse {
    struct Entry {
        int32_t column;
        float value;
    };
    struct Row {
        const Entry *first, *last;
        const Entry* begin() const { return first; }
        const Entry* end() const { return last; }
    };

    size_t width = 0;
    std::vector<size_t> starts{0};
    std::vector<Entry> entries;

    size_t height() const { return starts.size() - 1; }
    Row row(size_t i) const { return {entries.data() + starts[i], entries.data() + starts[i + 1]}; }
};

// A row that is being summed. Emptying it takes time only for the columns that were touched.
class Accumulator {
    std::vector<int32_t> places_;
    std::vector<Sparse::Entry> sums_;

public:
    explicit Accumulator(size_t width) : places_(width, -1) {}

    void add(int32_t column, float value) {
        if (places_[column] < 0) {
            places_[column] = sums_.size();
            sums_.push_back({column, value});
        } else {
            sums_[places_[column]].value += value;
        }
    }
    template <class Visit>
    void drain(Visit visit) {
        for (const auto& sum : sums_) {
            places_[sum.column] = -1;
            visit(sum);
        }
        sums_.clear();
    }
};

inline Sparse above(const float* dense, size_t height, size_t width, float floor) {
    Sparse kept{width, {0}, {}};
    for (size_t i = 0; i < height; ++i, dense += width) {
        for (size_t k = 0; k < width; ++k)
            if (dense[k] > floor) kept.entries.push_back({int32_t(k), dense[k]});
        kept.starts.push_back(kept.entries.size());
    }
    kept.entries.shrink_to_fit();
    return kept;
}

// Values that share a cell are added.
inline Sparse summed(const int64_t* rows, const int64_t* columns, const float* values, size_t count,
                     size_t height, size_t width) {
    std::vector<size_t> next(height + 1);
    for (size_t x = 0; x < count; ++x) ++next[rows[x] + 1];
    std::partial_sum(next.begin(), next.end(), next.begin());
    Sparse listed{width, next, std::vector<Sparse::Entry>(count)}, sum{width, {0}, {}};
    for (size_t x = 0; x < count; ++x)
        listed.entries[next[rows[x]]++] = {int32_t(columns[x]), values[x]};
    Accumulator row(width);
    sum.entries.reserve(count);
    for (size_t i = 0; i < height; ++i) {
        for (const auto& entry : listed.row(i)) row.add(entry.column, entry.value);
        row.drain([&](Sparse::Entry entry) { sum.entries.push_back(entry); });
        sum.starts.push_back(sum.entries.size());
    }
    return sum;
}

inline Sparse transposed(const Sparse& a) {
    std::vector<size_t> next(a.width + 1);
    for (const auto& entry : a.entries) ++next[entry.column + 1];
    std::partial_sum(next.begin(), next.end(), next.begin());
    Sparse turned{a.height(), next, std::vector<Sparse::Entry>(a.entries.size())};
    for (size_t i = 0; i < a.height(); ++i)
        for (const auto& entry : a.row(i))
            turned.entries[next[entry.column]++] = {int32_t(i), entry.value};
    return turned;
}

// out += a b
inline void add_product(float* out, const Sparse& a, const Sparse& b) {
    for (size_t i = 0; i < a.height(); ++i, out += b.width)
        for (const auto x : a.row(i))
            for (const auto y : b.row(x.column)) out[y.column] += x.value * y.value;
}

// out += a b c, without the entries of a b that are no more than the floor
inline void add_product(float* out, const Sparse& a, const Sparse& b, const Sparse& c,
                        float floor) {
    std::vector<float> row(b.width);
    for (size_t i = 0; i < a.height(); ++i, out += c.width) {
        for (const auto x : a.row(i))
            for (const auto y : b.row(x.column)) row[y.column] += x.value * y.value;
        for (size_t k = 0; k < b.width; ++k) {
            const float value = row[k];
            row[k] = 0;
            if (value > floor)
                for (const auto z : c.row(k)) out[z.column] += value * z.value;
        }
    }
}

// out += a dense
inline void add_product(float* out, const Sparse& a, const float* dense, size_t width) {
    for (size_t i = 0; i < a.height(); ++i, out += width)
        for (const auto x : a.row(i))
            for (size_t k = 0; k < width; ++k) out[k] += x.value * dense[x.column * width + k];
}

}  // namespace knotalign::msa

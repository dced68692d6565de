// The sparse products of msa's default method. The Python signatures are in knotalign/_core.pyi.
#include <nanobind/stl/pair.h>
#include <nanobind/stl/tuple.h>

#include "bindings/arrays.hpp"
#include "methods/msa/sparse.hpp"

namespace knotalign {
namespace {

using msa::Sparse;
using Dense = Input<float, nb::ndim<2>>;
using Places = Input<int64_t, nb::ndim<1>>;
using Sums = nb::ndarray<float, nb::c_contig, nb::device::cpu, nb::ndim<2>>;

Sparse above(Dense dense, float floor) {
    return msa::above(dense.data(), dense.shape(0), dense.shape(1), floor);
}

Sparse summed(Places rows, Places columns, Input<float, nb::ndim<1>> values, size_t height,
              size_t width) {
    require(rows.size() == values.size() && columns.size() == values.size(), "one cell a value");
    for (size_t x = 0; x < values.size(); ++x)
        require(size_t(rows(x)) < height && size_t(columns(x)) < width, "a cell lies outside");
    return msa::summed(rows.data(), columns.data(), values.data(), values.size(), height, width);
}

std::tuple<Output<int64_t>, Output<int64_t>, Output<float>> entries(const Sparse& a) {
    std::vector<int64_t> rows(a.entries.size()), columns(rows.size());
    std::vector<float> values(rows.size());
    for (size_t i = 0; i < a.height(); ++i)
        for (size_t x = a.starts[i]; x < a.starts[i + 1]; ++x)
            rows[x] = i, columns[x] = a.entries[x].column, values[x] = a.entries[x].value;
    return {to_numpy(std::move(rows)), to_numpy(std::move(columns)), to_numpy(std::move(values))};
}

void require_shapes(const Sums& out, const Sparse& a, size_t inner, size_t width) {
    require(out.shape(0) == a.height() && a.width == inner && out.shape(1) == width,
            "the shapes of a product must agree");
}

void add_two(Sums out, const Sparse& a, const Sparse& b) {
    require_shapes(out, a, b.height(), b.width);
    nb::gil_scoped_release release;
    msa::add_product(out.data(), a, b);
}

void add_three(Sums out, const Sparse& a, const Sparse& b, const Sparse& c, float floor) {
    require_shapes(out, a, b.height(), c.width);
    require(b.width == c.height(), "the shapes of a product must agree");
    nb::gil_scoped_release release;
    msa::add_product(out.data(), a, b, c, floor);
}

void add_dense(Sums out, const Sparse& a, Dense b) {
    require_shapes(out, a, b.shape(0), b.shape(1));
    msa::add_product(out.data(), a, b.data(), b.shape(1));
}

}  // namespace

void bind_msa(nb::module_& module) {
    using namespace nb::literals;
    nb::class_<Sparse>(module, "Sparse")
        .def_static("above", above, "dense"_a, "floor"_a)
        .def_static("summed", summed, "rows"_a, "columns"_a, "values"_a, "height"_a, "width"_a)
        .def_prop_ro("shape", [](const Sparse& a) { return std::pair(a.height(), a.width); })
        .def("entries", entries)
        .def("transposed", msa::transposed);
    module.def("add_product", add_two, "out"_a.noconvert(), "a"_a, "b"_a);
    module.def("add_triple_product", add_three, "out"_a.noconvert(), "a"_a, "b"_a, "c"_a,
               "floor"_a);
    module.def("add_dense_product", add_dense, "out"_a.noconvert(), "a"_a, "b"_a);
}

}  // namespace knotalign

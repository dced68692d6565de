#include "bindings/arrays.hpp"
#include "engine/budget.hpp"
#include "engine/simd.hpp"

namespace knotalign {
void bind_stops(nb::module_& module);
void bind_msa(nb::module_& module);
void bind_decode(nb::module_& module);
void bind_compare(nb::module_& module);
void bind_scan(nb::module_& module);
void bind_search(nb::module_& module);
void bind_covariance(nb::module_& module);
void bind_search_covariance(nb::module_& module);
void bind_bands(nb::module_& module);
void bind_msa_forest(nb::module_& module);
void bind_compare_fpt(nb::module_& module);
void bind_compare_parse_tree(nb::module_& module);
void bind_fold(nb::module_& module);
void bind_align(nb::module_& module);
void bind_fold_align_pair_grammar(nb::module_& module);
void bind_fold_align_hmm(nb::module_& module);
void bind_msa_string(nb::module_& module);
void bind_search_stem_graph(nb::module_& module);
}  // namespace knotalign

NB_MODULE(_core, module) {
    using namespace knotalign;
    using namespace nb::literals;
    nb::set_leak_warnings(false);  // the command exits without collecting its garbage
    nb::class_<Budget>(module, "Budget")
        .def(nb::init<double>(), "limit_bytes"_a)
        .def_prop_ro("limit_bytes", &Budget::limit)
        .def("cancel", &Budget::cancel);
    module.def("vector_bytes", vector_bytes);
    module.def("limit_vector_bytes", limit_vector_bytes, "bytes"_a);
    bind_stops(module);
    bind_msa(module);
    bind_decode(module);
    bind_compare(module);
    bind_scan(module);
    bind_search(module);
    bind_covariance(module);
    bind_search_covariance(module);
    bind_bands(module);
    bind_msa_forest(module);
    bind_compare_fpt(module);
    bind_compare_parse_tree(module);
    bind_fold(module);
    bind_align(module);
    bind_fold_align_pair_grammar(module);
    bind_fold_align_hmm(module);
    bind_msa_string(module);
    bind_search_stem_graph(module);
}

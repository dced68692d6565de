// Covariance models. The Python signatures are in knotalign/_core.pyi.
#include "profile/covariance.hpp"

#include "bindings/arrays.hpp"

namespace knotalign {
namespace {

using namespace covariance;
using Kinds = Input<uint8_t, nb::ndim<1>>;
template <int Width>
using Table = Input<float, nb::shape<-1, Width>>;

Output<int64_t> positions(Kinds kinds) {
    std::vector<int64_t> found;
    for (const Node& node : guide_tree(kinds.data(), kinds.size())) {
        found.push_back(node.has_left() ? node.from : -1);
        found.push_back(node.has_right() ? node.to - 1 : -1);
    }
    return to_numpy(std::move(found));
}

void make_model(Model* self, Kinds kinds, Table<6> transitions, Table<4> emissions, Table<16> pairs,
                Input<float, nb::ndim<1>> background) {
    require(emissions.shape(0) == transitions.shape(0) && background.size() == 4,
            "the tables of the covariance model differ in size");
    Model model{guide_tree(kinds.data(), kinds.size()), {}};
    fill_tables(model.nodes, transitions.data(), emissions.data(), transitions.shape(0),
                pairs.data(), pairs.shape(0));
    for (int base = 0; base < 4; ++base) {
        model.background[base] = background(base);
        require(1e-3 < background(base) && background(base) < 1,
                "the background of the covariance model is out of range");
    }
    new (self) Model(std::move(model));
}

}  // namespace

void bind_covariance(nb::module_& module) {
    using namespace nb::literals;
    module.def("guide_tree_positions", positions, "nodes"_a);
    nb::class_<Model>(module, "CovarianceModel")
        .def("__init__", make_model, "nodes"_a, "transitions"_a, "emissions"_a, "pairs"_a,
             "background"_a)
        .def_prop_ro("length", &Model::length);
    module.def(
        "covariance_hmm", [](const Model& model) { return to_numpy(marginal_hmm(model)); },
        "model"_a);
}

}  // namespace knotalign

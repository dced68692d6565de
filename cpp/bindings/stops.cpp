// What stops a thread's kernels besides their own budget. See knotalign/support/stops.py.
#include <nanobind/stl/vector.h>

#include "bindings/arrays.hpp"
#include "engine/budget.hpp"

namespace knotalign {
namespace {

using Clock = std::chrono::steady_clock;

unsigned long main_thread;

struct Watch {
    std::vector<const Budget*> stops;  // Python keeps them alive while they are set
    bool takes_signals = PyThread_get_thread_ident() == main_thread;
    Clock::time_point next_look;
};

thread_local Watch watch;

}  // namespace

void check_thread() {
    Watch& own = watch;
    for (const Budget* stop : own.stops)
        if (stop->cancelled()) throw Cancelled();
    if (!own.takes_signals) return;
    const auto now = Clock::now();
    if (now < own.next_look) return;
    own.next_look = now + kCheckInterval;
    nb::gil_scoped_acquire acquire;
    if (PyErr_CheckSignals()) throw nb::python_error();
}

void bind_stops(nb::module_& module) {
    using namespace nb::literals;
    main_thread = nb::cast<unsigned long>(
        nb::module_::import_("threading").attr("main_thread")().attr("ident"));
    nb::exception<Cancelled>(module, "Cancelled", PyExc_RuntimeError);
    module.def("check_thread", check_thread);
    module.def(
        "set_stops", [](std::vector<const Budget*> stops) { watch.stops = std::move(stops); },
        "stops"_a);
}

}  // namespace knotalign

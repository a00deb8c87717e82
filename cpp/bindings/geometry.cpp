#include "bindings.hpp"
#include "strew/covering.hpp"

namespace strew::bindings {

void register_geometry(py::module_& module) {
    module.def("covering_radius", [](const Array& array, const std::vector<bool>& periodic,
                                     const py::dict& settings, std::optional<int> threads) {
        const Points x = to_points(array);
        CoveringOptions options;
        static_cast<Execution&>(options) = to_execution(threads);
        read(settings, "norm", options.norm);
        read(settings, "method", options.method);
        read(settings, "rtol", options.rtol);
        read(settings, "time_limit", options.time_limit);
        read(settings, "rng", options.rng);
        const Covering found = without_gil([&] { return covering_radius(x, periodic, options); });
        return py::make_tuple(found.radius, found.upper, to_array(found.center));
    });
}

}  // namespace strew::bindings

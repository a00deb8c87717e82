#pragma once

#include <memory>

#include "core/metric.hpp"
#include "objective/objective.hpp"

// The Euclidean covering radius through exact Voronoi cells, under swaps and under free motion.

namespace strew::detail {

/// Its loss is the exact covering radius. With a finite `power`, trials answer for that norm of the
/// cells' radii, which also rewards a swap that shrinks a hole other than the largest.
std::unique_ptr<SwapState> cell_swap_state(SwapSubject subject, const Metric& metric, double power);

inline constexpr std::size_t most_vertex_dimensions = 5;

/// A `Kind<d>` for the d of `scope`.
template <class Base, template <std::size_t> class Kind, std::size_t d = 1, class Subject>
std::unique_ptr<Base> in_fixed_dimension(Subject subject, const Scope& scope, double power) {
    if constexpr (d < most_vertex_dimensions) {
        if (scope.metric.d() > d)
            return in_fixed_dimension<Base, Kind, d + 1>(subject, scope, power);
    }
    return std::make_unique<Kind<d>>(subject, scope, power);
}

/// The `power`-norm, over the Voronoi vertices of the start, of the smallest ball that holds each
/// one's points. The largest such ball is the covering radius, and stays a bound on it as points
/// move (Rajan 1994), so no step needs a new tessellation.
std::unique_ptr<Landscape> vertex_landscape(LandscapeSubject subject, const Scope& scope,
                                            double power);

/// The same under swaps, where `power` is a power of two. Its loss is that bound, which it keeps
/// tight by a new tessellation now and then. It suits swaps that move points a short way.
std::unique_ptr<SwapState> vertex_swap_state(SwapSubject subject, const Scope& scope, double power);

}  // namespace strew::detail

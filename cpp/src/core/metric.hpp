#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <vector>

#include "core/distance_kernels.hpp"

namespace strew::detail {

/// How the distance between two points of the unit cube is measured.
/// Kernels work on the *folded* distance, which for the Euclidean norm is the square.
struct Metric {
    std::vector<bool> periodic;
    Fold fold = Fold::sum_of_squares;

    std::size_t d() const { return periodic.size(); }
    bool any_periodic() const { return std::count(periodic.begin(), periodic.end(), true) > 0; }
    bool all_periodic() const { return std::count(periodic.begin(), periodic.end(), false) == 0; }

    /// The folded distance is the distance to this power.
    double degree() const { return fold == Fold::sum_of_squares ? 2 : 1; }
    double folded(double length) const { return degree() == 2 ? length * length : length; }
    double unfolded(double value) const { return degree() == 2 ? std::sqrt(value) : value; }

    double gap(std::size_t axis, double a, double b) const {
        const double direct = std::abs(a - b);
        return periodic[axis] ? std::min(direct, 1 - direct) : direct;
    }

    /// The radius of the ball of this volume in unbounded space.
    double ball_radius(double volume) const;
};

/// The fold of the norm 1, 2 (also if unset) or infinity; refuses any other.
Fold fold_of_norm(std::optional<double> norm);

}  // namespace strew::detail

#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "strew/execution.hpp"
#include "strew/periodic.hpp"
#include "strew/points.hpp"

namespace strew {

struct ForceOptions : Execution {
    std::optional<double> p;  ///< d + 1 if unset
    /// Envelopes of periodic images around each nearest one (Mašek 2018, eq. 22).
    std::int64_t images = 0;
    double scale = 1;
    /// Computes in float, and refuses forces that a float cannot hold.
    bool single_precision = false;
    std::string device = "cpu";  ///< or "cuda"
};

/// Minus the gradient of the sum over pairs of (L / scale)^-p, one row a point.
Points forces(const Points& x, const Periodic& periodic,
              const ForceOptions& options = ForceOptions());

}  // namespace strew

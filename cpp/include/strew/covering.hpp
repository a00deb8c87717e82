#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "strew/execution.hpp"
#include "strew/periodic.hpp"
#include "strew/points.hpp"

namespace strew {

struct CoveringOptions : Execution {
    double norm = 2;  ///< 1, 2 or infinity
    /// "auto"; "cells" or "voronoi" (exact); "bound" (an interval); "grid" or "markov" (estimates).
    std::string method = "auto";
    /// The wanted `upper / radius - 1`.
    double rtol = 1e-3;
    /// Seconds, after which the interval known so far is returned.
    std::optional<double> time_limit;
    /// The seed of "markov"; a fresh one if unset.
    std::optional<std::uint64_t> rng;
};

struct Covering {
    /// The distance from `center` to its nearest point, so the covering radius is at least this.
    double radius = 0;
    /// A proven upper bound: `radius` for an exact method, infinity where none is proven.
    double upper = 0;
    std::vector<double> center;
};

/// The greatest distance from a place in the unit cube to its nearest point of `x`.
Covering covering_radius(const Points& x, const Periodic& periodic,
                         const CoveringOptions& options = CoveringOptions());

}  // namespace strew

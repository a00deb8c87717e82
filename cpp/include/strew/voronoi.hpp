#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "strew/execution.hpp"
#include "strew/periodic.hpp"
#include "strew/points.hpp"

namespace strew {

/// One entry for each row of the design. Repeated rows share one cell, and its volume equally.
struct Voronoi {
    std::vector<double> volumes;
    Points centroids;  ///< wrapped into the unit cube
    /// They lie around their point, so on a periodic axis they may leave the cube. In the plane
    /// they run anticlockwise.
    std::vector<Points> vertices;
    /// The other rows whose cells share a face with this one, in rising order.
    std::vector<std::vector<std::size_t>> neighbours;
};

/// Exact Euclidean cells, clipped by the walls of the axes that are not periodic.
Voronoi voronoi(const Points& x, const Periodic& periodic,
                const Execution& execution = Execution());

struct WeightOptions : Execution {
    Periodic periodic = true;
    /// "exact", "sampled", or "auto" for exact unless that takes long and sampling is quicker.
    std::string method = "auto";
    /// The root-mean-square relative error of sampled weights.
    double rtol = 0.02;
    /// The seed of the sampling; a fresh one if unset.
    std::optional<std::uint64_t> rng;
};

/// The volumes of the cells, which sum to 1.
std::vector<double> voronoi_weights(const Points& x,
                                    const WeightOptions& options = WeightOptions());

/// The two sets of weights sum to 1 together.
struct AdaptiveWeights {
    std::vector<double> weights;
    /// Rows with the same number share a cell. Numbers rise from 0 in order of first appearance.
    std::vector<std::size_t> groups;
    Points candidates;  ///< the dummy points: places for new runs, the most needed first
    std::vector<double> candidate_weights;
};

/// Groups close points and fills large holes (Vořechovský et al. 2017, section 5). It always
/// repeats.
AdaptiveWeights adaptive_weights(const Points& x, const Periodic& periodic = true,
                                 const Execution& execution = Execution());

}  // namespace strew

#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "strew/execution.hpp"
#include "strew/points.hpp"

namespace strew {

struct Report {
    struct Line {
        /// "grade", "smallest_distance_periodic", "smallest_distance_box",
        /// "covering_radius_periodic", "covering_radius_box", "centered_l2" or
        /// "largest_correlation". More may be added.
        std::string name;
        /// NaN where it is undefined, or would take too long even to estimate.
        double value;
        /// The median for a few random Latin designs of the same size.
        double random;
        bool higher_is_better;
        /// If so, the true value can only be worse.
        bool estimated;
    };

    std::size_t n = 0;
    std::size_t d = 0;
    std::vector<Line> lines;
};

/// How good a design is, beside a random Latin one. It takes seconds at most, and always repeats.
Report report(const Points& x, const Execution& execution = Execution());

}  // namespace strew

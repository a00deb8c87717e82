#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <utility>

#include "strew/execution.hpp"
#include "strew/periodic.hpp"
#include "strew/points.hpp"

namespace strew {

/// A criterion by name, with its parameters. Setting one that it does not take is an error.
struct Criterion {
    Criterion(std::string criterion_name) : name(std::move(criterion_name)) {}
    Criterion(const char* criterion_name = "balanced") : name(criterion_name) {}

    std::string name;
    /// The exponent of "balanced" and "phi", d + 1 if unset; of "relaxed_minimax", 4 (d + 1).
    std::optional<double> p;
    std::optional<double> norm;    ///< "phi", "maximin", "minimax": 1, 2 or infinity; 2 if unset
    std::optional<double> weight;  ///< "balanced": the correlation penalty; 3 if unset
    std::optional<double> q;       ///< "relaxed_minimax": the inner exponent; 4 (d + 1) if unset
    /// "phi": envelopes of periodic images around each nearest one; 0 if unset.
    std::optional<std::int64_t> images;
    /// "correlation": the d x d matrix that is wanted; the identity if unset.
    std::optional<Points> target;
};

/// The value of a criterion for the design `x`.
/// Throws std::invalid_argument for bad input and where the value is undefined.
double score(const Points& x, const Criterion& criterion, const Periodic& periodic,
             const Execution& execution = Execution());

}  // namespace strew

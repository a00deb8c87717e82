#pragma once

#include <cstdint>
#include <vector>

#include "core/random.hpp"

namespace strew::detail {

/// Halton's sequence with each digit permuted at random: evenly spread, in any dimension.
class Halton {
public:
    Halton(std::size_t d, Random& random);

    /// Writes the points from `first` on as `count` rows. Indices stay under 2^40.
    void fill(std::uint64_t first, std::size_t count, double* rows) const;

private:
    struct Axis {
        std::uint64_t base;
        std::vector<double> low;  ///< the value of each combination of the lowest digits
        std::uint64_t seed;       ///< scrambles the higher digits
    };

    static double high_part(const Axis& axis, std::uint64_t index);

    std::vector<Axis> axes_;
};

}  // namespace strew::detail

#include "core/random.hpp"

#include <random>

namespace strew::detail {

std::uint64_t seed_or_fresh(std::optional<std::uint64_t> seed) {
    if (seed) return *seed;
    std::random_device entropy;
    return (std::uint64_t{entropy()} << 32) ^ entropy();
}

}  // namespace strew::detail

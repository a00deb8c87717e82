#pragma once

#include <optional>

#include "criteria/run.hpp"

namespace strew::detail {

/// The best rank-1 lattice found, on cell centres, at a random one of its equally good placements.
/// With `uniform_pairs` (see pair_is_uniform) there may be none. Needs n >= 2 and d >= 2.
std::optional<Outcome> best_lattice(std::size_t n, bool uniform_pairs, const Run& run);

}  // namespace strew::detail

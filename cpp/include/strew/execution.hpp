#pragma once

#include <functional>
#include <optional>
#include <string>

namespace strew {

/// How a call runs. Nothing here changes its result.
struct Execution {
    /// Threads to use; default_threads() if unset. Small jobs stay on one.
    std::optional<int> threads;
    /// Called with the fraction done, on the calling thread, up to 25 times a second.
    /// An exception thrown from it stops the work and reaches the caller.
    std::function<void(double)> progress;
};

/// The least of OpenMP's setting, the CPU affinity and the container's CPU quota.
int default_threads();

/// The vector kernels in use: "baseline", "avx2" or "avx512". The variable STREW_SIMD caps it.
std::string simd_level();

}  // namespace strew

#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <optional>
#include <utility>
#include <vector>

namespace strew::detail {

/// xoshiro256++ (Blackman and Vigna 2021), with our own mapping from bits to numbers because the
/// standard distributions differ between libraries.
///
/// Never draw twice in the arguments of one call: compilers take them in different orders.
class Random {
public:
    /// Different streams of one seed are independent.
    explicit Random(std::uint64_t seed, std::uint64_t stream = 0) {
        std::uint64_t counter = split_mix(seed) + stream;
        counter = split_mix(counter);
        for (auto& word : state_) word = split_mix(counter);
    }

    std::uint64_t bits() {
        const std::uint64_t result = rotate(state_[0] + state_[3], 23) + state_[0];
        const std::uint64_t shifted = state_[1] << 17;
        state_[2] ^= state_[0];
        state_[3] ^= state_[1];
        state_[1] ^= state_[2];
        state_[0] ^= state_[3];
        state_[2] ^= shifted;
        state_[3] = rotate(state_[3], 45);
        return result;
    }

    /// In [0, 1).
    double uniform() { return static_cast<double>(bits() >> 11) * 0x1p-53; }

    /// In [0, bound), for a bound under 2^24; the bias is under 2^-16 of a probability.
    std::size_t below(std::size_t bound) {
        return static_cast<std::size_t>(((bits() >> 24) * bound) >> 40);
    }

    bool coin() { return (bits() >> 63) != 0; }

    template <class T>
    void shuffle(std::vector<T>& items) {
        for (std::size_t i = items.size(); i > 1; --i) std::swap(items[i - 1], items[below(i)]);
    }

    std::vector<std::uint32_t> permutation(std::size_t n) {
        std::vector<std::uint32_t> items(n);
        std::iota(items.begin(), items.end(), 0U);
        shuffle(items);
        return items;
    }

private:
    static std::uint64_t rotate(std::uint64_t x, int by) { return (x << by) | (x >> (64 - by)); }

    static std::uint64_t split_mix(std::uint64_t& counter) {
        std::uint64_t z = counter += 0x9e3779b97f4a7c15ULL;
        z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9ULL;
        z = (z ^ (z >> 27)) * 0x94d049bb133111ebULL;
        return z ^ (z >> 31);
    }

    std::array<std::uint64_t, 4> state_{};
};

/// The given seed, or one from the operating system.
std::uint64_t seed_or_fresh(std::optional<std::uint64_t> seed);

}  // namespace strew::detail

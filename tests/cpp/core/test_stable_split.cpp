#include <algorithm>
#include <cstdint>
#include <vector>

#include "core/random.hpp"
#include "core/stable_split.hpp"
#include "testing.hpp"

TEST(a_stable_split_is_a_stable_partition_by_rank) {
    strew::detail::Random random(1);
    std::vector<std::uint32_t> spare;
    for (std::size_t count = 1; count < 70; ++count) {
        for (std::size_t lower = 0; lower < count; ++lower) {
            auto items = random.permutation(count);
            auto expected = items;
            std::stable_partition(expected.begin(), expected.end(),
                                  [&](std::uint32_t item) { return item < lower; });
            strew::detail::stable_split(items.data(), count, lower, spare);
            CHECK(items == expected);
        }
    }
}

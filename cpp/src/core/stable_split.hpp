#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <vector>

namespace strew::detail {

/// Moves the `lower` least of `count` items to the front, as std::nth_element does, but each part
/// keeps its order. The order that nth_element leaves differs between C++ libraries, and so would
/// the designs. No two items may tie, and `lower` must be under `count`.
template <class Item, class Less = std::less<>>
void stable_split(Item* items, std::size_t count, std::size_t lower, std::vector<Item>& spare,
                  Less less = {}) {
    spare.assign(items, items + count);
    std::nth_element(spare.data(), spare.data() + lower, spare.data() + count, less);
    const Item least_upper = spare[lower];
    std::size_t kept = 0;
    std::size_t set_aside = 0;
    for (std::size_t i = 0; i < count; ++i) {
        // Both places are written, since a branch here could not be predicted.
        const Item item = items[i];
        const std::size_t is_lower = less(item, least_upper) ? 1 : 0;
        items[kept] = spare[set_aside] = item;
        kept += is_lower;
        set_aside += 1 - is_lower;
    }
    std::copy_n(spare.data(), set_aside, items + lower);
}

}  // namespace strew::detail

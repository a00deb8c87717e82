#pragma once

#include <cstddef>
#include <initializer_list>
#include <utility>
#include <vector>

namespace strew {

/// Which axes wrap round: one bool for all of them, or one bool an axis.
class Periodic {
public:
    Periodic(bool all) : axes_{all}, same_for_all_(true) {}
    Periodic(std::vector<bool> axes) : axes_(std::move(axes)) {}
    Periodic(std::initializer_list<bool> axes) : axes_(axes) {}

    /// One bool for each of `d` axes. Throws std::invalid_argument if the count differs.
    std::vector<bool> axes(std::size_t d) const;

private:
    std::vector<bool> axes_;
    bool same_for_all_ = false;
};

}  // namespace strew

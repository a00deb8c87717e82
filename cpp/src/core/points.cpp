#include "strew/points.hpp"

#include "core/check.hpp"

namespace strew {
namespace {

std::size_t checked_product(std::size_t rows, std::size_t cols) {
    if (cols != 0 && rows > max_values / cols) {
        detail::refuse("a table may hold at most ", max_values, " values, got shape (", rows, ", ",
                       cols, ")");
    }
    return rows * cols;
}

}  // namespace

Points::Points(std::size_t rows, std::size_t cols)
    : rows_(rows), cols_(cols), values_(checked_product(rows, cols)) {}

Points::Points(std::size_t rows, std::size_t cols, const double* values)
    : rows_(rows), cols_(cols), values_(values, values + checked_product(rows, cols)) {}

Points::Points(std::initializer_list<std::initializer_list<double>> rows)
    : rows_(rows.size()), cols_(rows.size() == 0 ? 0 : rows.begin()->size()) {
    for (const auto& row : rows) {
        if (row.size() != cols_) {
            detail::refuse("rows must be equally long, got ", cols_, " and ", row.size(),
                           " values");
        }
        values_.insert(values_.end(), row);
    }
}

}  // namespace strew

#pragma once

#include <cstddef>
#include <initializer_list>
#include <vector>

namespace strew {

/// A table of doubles stored row by row. In a design, one row is one simulation run.
class Points {
public:
    Points() = default;
    /// A table of zeros.
    Points(std::size_t rows, std::size_t cols);
    /// A copy of `rows * cols` values, given row by row.
    Points(std::size_t rows, std::size_t cols, const double* values);
    Points(std::initializer_list<std::initializer_list<double>> rows);

    std::size_t rows() const { return rows_; }
    std::size_t cols() const { return cols_; }
    std::size_t size() const { return values_.size(); }

    double* data() { return values_.data(); }
    const double* data() const { return values_.data(); }
    double* row(std::size_t i) { return data() + i * cols_; }
    const double* row(std::size_t i) const { return data() + i * cols_; }
    double& operator()(std::size_t i, std::size_t k) { return values_[i * cols_ + k]; }
    double operator()(std::size_t i, std::size_t k) const { return values_[i * cols_ + k]; }

    friend bool operator==(const Points& a, const Points& b) {
        return a.rows_ == b.rows_ && a.cols_ == b.cols_ && a.values_ == b.values_;
    }
    friend bool operator!=(const Points& a, const Points& b) { return !(a == b); }

private:
    std::size_t rows_ = 0;
    std::size_t cols_ = 0;
    std::vector<double> values_;
};

/// Size limits, checked before anything is allocated.
inline constexpr std::size_t max_points = 8'000'000;
inline constexpr std::size_t max_dimensions = 2'000;
inline constexpr std::size_t max_values = 200'000'000;

}  // namespace strew

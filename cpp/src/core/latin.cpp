#include "core/latin.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/strata.hpp"

namespace strew::detail {
namespace {

// Wide enough for values that were stored in single precision.
constexpr double edge_tolerance = 6e-8;
// A step that may miss the cache, in the units of Budget.
constexpr double scattered_step = 20;

}  // namespace

std::vector<std::uint32_t> rows_by_value(const Points& x, std::size_t k, Poller& poller) {
    // A bucket for each cell sorts a Latin column in linear time.
    const std::size_t n = x.rows();
    Pacer pacer(poller);
    std::vector<std::uint32_t> cell(n);
    std::vector<std::uint32_t> end(n + 1);
    for (std::size_t i = 0; i < n; ++i) {
        cell[i] = static_cast<std::uint32_t>(stratum_of(x(i, k), n));
        ++end[cell[i] + 1];
        pacer.tick(scattered_step);
    }
    std::partial_sum(end.begin(), end.end(), end.begin());
    std::vector<std::uint32_t> rows(n);
    for (std::size_t i = 0; i < n; ++i) {
        rows[end[cell[i]]++] = static_cast<std::uint32_t>(i);
        pacer.tick(scattered_step);
    }
    for (std::size_t c = 0, begin = 0; c < n; begin = end[c++]) {
        if (end[c] - begin < 2) continue;
        std::sort(rows.data() + begin, rows.data() + end[c], [&](std::uint32_t a, std::uint32_t b) {
            pacer.tick(scattered_step);
            return std::pair(x(a, k), a) < std::pair(x(b, k), b);
        });
    }
    return rows;
}

Points random_latin(std::size_t n, std::size_t d, Random& random, Poller& poller) {
    Points x(n, d);
    Pacer pacer(poller);
    for (std::size_t i = 0; i < n; ++i) {
        std::fill_n(x.row(i), d, cell_center(i, n));
        pacer.tick(static_cast<double>(d));
    }
    shuffle_columns(x, random, poller);
    return x;
}

Points symmetric_latin(std::size_t n, std::size_t d, Random& random) {
    Points x(n, d);
    std::fill_n(x.data(), x.size(), 0.5);
    const auto rows = random.permutation(n);
    for (std::size_t k = 0; k < d; ++k) {
        const auto cells = random.permutation(n / 2);
        for (std::size_t i = 0; i < n / 2; ++i) {
            const std::size_t cell = random.coin() ? cells[i] : n - 1 - cells[i];
            x(rows[i], k) = cell_center(cell, n);
            x(rows[n - 1 - i], k) = cell_center(n - 1 - cell, n);
        }
    }
    return x;
}

bool is_latin(const Points& x, Poller& poller) {
    const std::size_t n = x.rows();
    const double slack = 0.5 / static_cast<double>(n) + edge_tolerance;
    for (std::size_t k = 0; k < x.cols(); ++k) {
        const auto rows = rows_by_value(x, k, poller);
        for (std::size_t rank = 0; rank < n; ++rank) {
            if (std::abs(x(rows[rank], k) - cell_center(rank, n)) > slack) return false;
        }
        poller.poll();
    }
    return true;
}

Points centered(const Points& x, Poller& poller) {
    Points result(x.rows(), x.cols());
    for (std::size_t k = 0; k < x.cols(); ++k) {
        const auto rows = rows_by_value(x, k, poller);
        for (std::size_t rank = 0; rank < rows.size(); ++rank) {
            result(rows[rank], k) = cell_center(rank, rows.size());
        }
        poller.poll();
    }
    return result;
}

void jitter(Points& x, Random& random, Poller& poller, std::size_t first_row) {
    const auto n = static_cast<double>(x.rows());
    // Just short of the whole cell, so that rounding never puts a value on an edge.
    const double span = 1 / n - 1e-15;
    Pacer pacer(poller);
    for (std::size_t at = first_row * x.cols(); at < x.size(); ++at) {
        x.data()[at] += (random.uniform() - 0.5) * span;
        pacer.tick(3);
    }
}

void shift_at_random(Points& x, const std::vector<bool>& periodic, Random& random, Poller& poller) {
    const std::size_t n = x.rows();
    const auto cell_of = [n](double value) { return stratum_of(value, n); };
    Pacer pacer(poller);
    const bool on_centers = std::all_of(x.data(), x.data() + x.size(), [&](double value) {
        pacer.tick(3);
        return value == cell_center(cell_of(value), n);
    });
    std::vector<double> shifts(x.cols());
    for (double& shift : shifts) shift = random.uniform();
    for (std::size_t i = 0; i < n; ++i) {
        for (std::size_t k = 0; k < x.cols(); ++k) {
            if (!periodic[k]) continue;
            const double moved = x(i, k) + shifts[k];
            x(i, k) = on_centers ? cell_center((cell_of(x(i, k)) + cell_of(shifts[k])) % n, n)
                                 : moved - std::floor(moved);
        }
        pacer.tick(10.0 * static_cast<double>(x.cols()));
    }
}

Points reordered_like(const Points& values, const Points& order, Poller& poller) {
    Points result(values.rows(), values.cols());
    for (std::size_t k = 0; k < values.cols(); ++k) {
        const auto from = rows_by_value(values, k, poller);
        const auto to = rows_by_value(order, k, poller);
        for (std::size_t rank = 0; rank < to.size(); ++rank) {
            result(to[rank], k) = values(from[rank], k);
        }
        poller.poll();
    }
    return result;
}

void shuffle_columns(Points& x, Random& random, Poller& poller, std::size_t first_row) {
    Pacer pacer(poller);
    for (std::size_t i = x.rows(); i > first_row + 1; --i) {
        for (std::size_t k = 0; k < x.cols(); ++k) {
            std::swap(x(i - 1, k), x(first_row + random.below(i - first_row), k));
        }
        pacer.tick(scattered_step * static_cast<double>(x.cols()));
    }
}

}  // namespace strew::detail

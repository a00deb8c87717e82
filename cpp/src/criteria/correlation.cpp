#include "criteria/correlation.hpp"

#include <algorithm>
#include <numeric>

#include "core/threads.hpp"
#include "core/tuning.hpp"
#include "criteria/objective.hpp"

namespace strew::detail {
namespace {

struct Columns {
    std::vector<double> means;
    std::vector<double> inverse_norms;  ///< 0 for a constant column
};

Columns column_moments(const Points& x, Watch& watch) {
    const std::size_t d = x.cols();
    Pacer pacer(watch);
    // Offsets from the first row are exactly zero in a constant column.
    Columns columns{std::vector<double>(d), std::vector<double>(d)};
    for (std::size_t i = 0; i < x.rows(); ++i) {
        for (std::size_t k = 0; k < d; ++k) columns.means[k] += x(i, k) - x(0, k);
        pacer.tick(static_cast<double>(d));
    }
    for (std::size_t k = 0; k < d; ++k) {
        columns.means[k] = x(0, k) + columns.means[k] / static_cast<double>(x.rows());
    }
    for (std::size_t i = 0; i < x.rows(); ++i) {
        for (std::size_t k = 0; k < d; ++k) {
            const double offset = x(i, k) - columns.means[k];
            columns.inverse_norms[k] += offset * offset;
        }
        pacer.tick(static_cast<double>(d));
    }
    for (double& norm : columns.inverse_norms) norm = norm > 0 ? 1 / std::sqrt(norm) : 0;
    return columns;
}

/// d x d, with a zero diagonal.
std::vector<double> correlation_matrix(const Points& x, const Columns& columns, Watch& watch) {
    const std::size_t d = x.cols();
    constexpr std::size_t band = 16;  // rows of the matrix that stay in cache through a pass over x
    std::vector<double> matrix(d * d);
    parallel_for((d + band - 1) / band, correlation_work(x.rows(), d), watch,
                 [&](std::size_t task, std::size_t) {
                     const std::size_t end = std::min(d, (task + 1) * band);
                     Pacer pacer(watch);
                     std::vector<double> unit(end);
                     for (std::size_t i = 0; i < x.rows(); ++i) {
                         for (std::size_t k = 0; k < end; ++k) {
                             unit[k] = (x(i, k) - columns.means[k]) * columns.inverse_norms[k];
                         }
                         for (std::size_t k = task * band; k < end; ++k) {
                             const double factor = unit[k];
                             for (std::size_t l = 0; l < k; ++l)
                                 matrix[k * d + l] += factor * unit[l];
                         }
                         pacer.tick(static_cast<double>(end * band));
                     }
                 });
    for (std::size_t k = 0; k < d; ++k) {
        for (std::size_t l = 0; l < k; ++l) matrix[l * d + k] = matrix[k * d + l];
    }
    return matrix;
}

double half_sum_of_squares(const std::vector<double>& matrix) {
    return std::inner_product(matrix.begin(), matrix.end(), matrix.begin(), 0.0) / 2;
}

double column_pairs(std::size_t d) { return static_cast<double>(d * (d - 1)) / 2; }

class CorrelationState final : public SwapState {
public:
    explicit CorrelationState(SwapSubject subject)
        : squares_(subject), pairs_(column_pairs(subject.x.cols())) {}

    double loss() const override {
        return squares_.sum() < zero ? -HUGE_VAL : std::log(squares_.sum() / pairs_) / 2;
    }
    double trial(const Swap& swap) override {
        return log_growth(squares_.change(swap), std::max(squares_.sum(), zero)) / 2;
    }
    void commit(const Swap& swap) override { squares_.commit(swap); }

private:
    static constexpr double zero = 1e-27;  // what rounding leaves of orthogonal columns

    CorrelationSum squares_;
    double pairs_;
};

class CorrelationLandscape final : public Landscape {
public:
    explicit CorrelationLandscape(Watch& watch) : watch_(watch) {}

    double loss(const Points& x, Points& slopes) override {
        std::fill_n(slopes.data(), slopes.size(), 0.0);
        const double sum = add_correlation_slopes(x, 1, slopes, watch_) + 1e-28;
        for (std::size_t at = 0; at < slopes.size(); ++at) slopes.data()[at] /= 2 * sum;
        work_ += 3 * correlation_work(x.rows(), x.cols());
        return std::log(sum / column_pairs(x.cols())) / 2;
    }

private:
    Watch& watch_;
};

/// The root mean square of the off-diagonal correlations.
class Correlation final : public Objective {
public:
    using Objective::Objective;

    std::string undefined_because(const Points& x) const override {
        if (x.cols() < 2) return "one column has no pairs";
        for (std::size_t k = 0; k < x.cols(); ++k) {
            std::size_t i = 1;
            while (i < x.rows() && x(i, k) == x(0, k)) ++i;
            if (i == x.rows()) return "column " + std::to_string(k) + " is constant";
        }
        return {};
    }
    Score score(const Points& x, Watch& watch) const override {
        return {std::sqrt(squared_correlations(x, watch) / column_pairs(d()))};
    }
    Work work(std::size_t n) const override {
        const double matrix = correlation_work(n, d());
        return {matrix, matrix, 95 + 3 * static_cast<double>(d())};
    }
    std::unique_ptr<SwapState> swap_state(SwapSubject subject) const override {
        return std::make_unique<CorrelationState>(subject);
    }
    std::vector<Stage> annealing_stages(std::size_t /*n*/) const override {
        return single_stage(tuning::correlation_temperature);
    }
    LatticeGoal lattice_goal() const override { return {0, 1, false, false}; }
    std::vector<Leg> legs(std::size_t n) const override {
        const auto make = [](LandscapeSubject subject) {
            return std::make_unique<CorrelationLandscape>(subject.watch);
        };
        return {{make, 3 * work(n).score, 1e-4}};
    }
};

}  // namespace

double correlation_work(std::size_t n, std::size_t d) {
    return static_cast<double>(n * d) * (8 + static_cast<double>(d) / 4);
}

double squared_correlations(const Points& x, Watch& watch) {
    return half_sum_of_squares(correlation_matrix(x, column_moments(x, watch), watch));
}

double add_correlation_slopes(const Points& x, double factor, Points& slopes, Watch& watch) {
    const std::size_t d = x.cols();
    const Columns columns = column_moments(x, watch);
    std::vector<double> matrix = correlation_matrix(x, columns, watch);
    const double sum = half_sum_of_squares(matrix);
    // The diagonal takes the part that comes from a column's own norm.
    for (std::size_t k = 0; k < d; ++k) {
        const double* row = &matrix[k * d];
        matrix[k * d + k] = -std::inner_product(row, row + d, row, 0.0);
    }
    Pacer pacer(watch);
    std::vector<double> unit(d);
    for (std::size_t i = 0; i < x.rows(); ++i) {
        for (std::size_t k = 0; k < d; ++k) {
            unit[k] = (x(i, k) - columns.means[k]) * columns.inverse_norms[k];
        }
        for (std::size_t k = 0; k < d; ++k) {
            const double along = std::inner_product(unit.begin(), unit.end(), &matrix[k * d], 0.0);
            slopes(i, k) += 2 * factor * columns.inverse_norms[k] * along;
        }
        pacer.tick(static_cast<double>(d * d));
    }
    return sum;
}

CorrelationSum::CorrelationSum(SwapSubject subject) : x_(subject.x), d_(x_.cols()), steps_(d_) {
    Columns columns = column_moments(x_, subject.watch);
    correlations_ = correlation_matrix(x_, columns, subject.watch);
    inverse_norms_ = std::move(columns.inverse_norms);
    sum_afresh();
}

void CorrelationSum::sum_afresh() { peak_ = sum_ = half_sum_of_squares(correlations_); }

double CorrelationSum::change(const Swap& swap) {
    const std::size_t k = swap.column;
    const double* a = x_.row(swap.a);
    const double* b = x_.row(swap.b);
    const double* old = &correlations_[k * d_];
    const double factor = (swap.value_b - swap.value_a) * inverse_norms_[k];
    double change = 0;
    for (std::size_t l = 0; l < d_; ++l) {
        const double step = l == k ? 0 : factor * (a[l] - b[l]) * inverse_norms_[l];
        steps_[l] = step;
        change += step * (2 * old[l] + step);
    }
    return change_ = change;
}

void CorrelationSum::commit(const Swap& swap) {
    const std::size_t k = swap.column;
    for (std::size_t l = 0; l < d_; ++l) {
        correlations_[l * d_ + k] = correlations_[k * d_ + l] += steps_[l];
    }
    sum_ += change_;
    peak_ = std::max(peak_, sum_);
    // The sum falls by many orders of magnitude, and would keep the rounding of its early values.
    if (sum_ < peak_ / 1024) sum_afresh();
}

std::unique_ptr<Objective> make_correlation(const Criterion& /*criterion*/, Metric metric) {
    metric.periodic.assign(metric.d(), false);
    return std::make_unique<Correlation>(std::move(metric));
}

}  // namespace strew::detail

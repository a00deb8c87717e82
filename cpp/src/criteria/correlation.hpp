#pragma once

#include <vector>

#include "criteria/swap_state.hpp"

namespace strew::detail {

/// The sum over pairs of columns of their squared correlation. A constant column adds nothing.
double squared_correlations(const Points& x, Watch& watch);

/// Returns that sum, and adds `factor` times its gradient to `slopes`.
double add_correlation_slopes(const Points& x, double factor, Points& slopes, Watch& watch);
double correlation_work(std::size_t n, std::size_t d);

/// Follows that sum through swaps, at O(d) each.
class CorrelationSum {
public:
    explicit CorrelationSum(SwapSubject subject);

    double sum() const { return sum_; }
    double change(const Swap& swap);
    /// As SwapState::commit.
    void commit(const Swap& swap);

private:
    void sum_afresh();

    const Points& x_;
    std::size_t d_;
    std::vector<double> inverse_norms_;  ///< of the centred columns
    std::vector<double> correlations_;   ///< d x d, with a zero diagonal
    std::vector<double> steps_;          ///< what the last trial adds to its column's correlations
    double sum_ = 0;
    double peak_ = 0;
    double change_ = 0;
};

}  // namespace strew::detail

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "geometry/covering/holes.hpp"
#include "sums/by_cells.hpp"

namespace strew::detail {
namespace {

class CellState final : public SwapState {
public:
    CellState(SwapSubject subject, const Metric& metric, double power)
        : x_(subject.x), holes_(x_, metric, subject.watch), power_(power), by_size_(x_.rows()) {
        std::iota(by_size_.begin(), by_size_.end(), 0U);
        take_stock();
    }

    double loss() const override { return std::log(largest_) / 2; }
    bool screens() const override { return true; }
    std::optional<double> work() override { return holes_.probe().pacer().total(); }

    double trial(const Swap& swap) override { return trial_under(swap, infinite<double>); }

    double trial_under(const Swap& swap, double limit) override {
        holes_.probe().pacer().tick(150);
        if (std::exchange(tried_, false)) holes_.undo();
        moves_.clear();
        swap.each_move([&](std::size_t row, double value) {
            moves_.add(row, x_.row(row), x_.cols())[swap.column] = value;
        });
        const bool must_cut = guided() ? limit < infinite<double> : limit <= 0;
        if (must_cut && !cuts_a_large_hole()) return infinite<double>;
        tried_ = true;
        if (!holes_.move(moves_, largest_ * std::exp(2 * (limit + 1 / power_) + 1e-12))) {
            return infinite<double>;
        }
        if (!guided()) {
            const double growth = holes_.squares()[holes_.largest()] / largest_;
            return std::abs(growth - 1) < 1e-12 ? 0 : std::log(growth) / 2;
        }
        double change = 0;
        for (const auto& [row, before] : holes_.changes()) {
            if (holes_.squares()[row] != before)
                change += term(holes_.squares()[row]) - term(before);
        }
        return log_growth(change, sum_) / power_;
    }

    void commit(const Swap& /*swap*/) override {
        tried_ = false;
        take_stock();
    }

private:
    bool guided() const { return std::isfinite(power_); }
    double term(double square) const { return std::pow(square / largest_, power_ / 2); }
    std::size_t large_holes() const {
        return guided() ? std::min(x_.rows(), 12 + x_.rows() / 8) : 1;
    }

    bool cuts_a_large_hole() {
        holes_.probe().pacer().tick(static_cast<double>(4 * large_holes() * x_.cols()));
        for (std::size_t i = 0; i < large_holes(); ++i) {
            for (std::size_t at = 0; at < moves_.places.size(); at += x_.cols()) {
                if (holes_.is_cut(by_size_[i], &moves_.places[at])) return true;
            }
        }
        return false;
    }

    void take_stock() {
        const auto& squares = holes_.squares();
        std::nth_element(by_size_.data(), by_size_.data() + large_holes() - 1,
                         by_size_.data() + by_size_.size(), [&](std::size_t a, std::size_t b) {
                             return std::pair(squares[a], a) > std::pair(squares[b], b);
                         });
        largest_ = squares[holes_.largest()];
        sum_ = 0;
        if (guided()) {
            for (const double square : squares) sum_ += term(square);
        }
        holes_.probe().pacer().tick(25.0 * static_cast<double>(squares.size()));
    }

    const Points& x_;
    Holes holes_;
    double power_;
    std::vector<std::size_t> by_size_;  ///< the rows with large holes come first
    double largest_ = 0;
    double sum_ = 0;
    Moves moves_;
    bool tried_ = false;
};

}  // namespace

std::unique_ptr<SwapState> cell_swap_state(SwapSubject subject, const Metric& metric,
                                           double power) {
    return std::make_unique<CellState>(subject, metric, power);
}

}  // namespace strew::detail

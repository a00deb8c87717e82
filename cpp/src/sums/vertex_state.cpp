#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "sums/by_cells.hpp"
#include "sums/vertices.hpp"

namespace strew::detail {
namespace {

// Swaps take this many times the work of a tessellation before the next one.
constexpr double work_between_tessellations = 5;

/// Most swaps are refused on a quick estimate. Only the others have their balls found anew.
template <std::size_t d>
class VertexState final : public SwapState {
public:
    VertexState(SwapSubject subject, const Scope& scope, double power)
        : x_(subject.x),
          scope_(scope),
          watch_(subject.watch),
          pacer_(watch_),
          power_(power),
          squarings_(std::ilogb(power) - 1),
          corners_(x_.rows()) {
        tessellate();
    }

    double loss() const override { return std::log(largest_) / 2; }
    bool screens() const override { return true; }
    std::optional<double> work() override { return pacer_.total(); }

    double trial(const Swap& swap) override { return trial_under(swap, infinite<double>); }

    double trial_under(const Swap& swap, double limit) override {
        pacer_.tick(150);
        const double allowed = sum_ * std::expm1(power_ * limit);
        double least = 0;
        swap.each_move([&](std::size_t row, double value) {
            least += least_change(row, swap.column, step_to(row, swap.column, value));
        });
        if (least > allowed) return infinite<double>;

        const double before[] = {places_(swap.a, swap.column), places_(swap.b, swap.column)};
        move(swap);
        ++trials_;
        tried_.clear();
        double change = 0;
        swap.each_move([&](std::size_t row, double) { change += exact_change(row); });
        places_(swap.a, swap.column) = before[0];
        places_(swap.b, swap.column) = before[1];
        return log_growth(change, sum_) / power_;
    }

    void commit(const Swap& swap) override {
        if (pacer_.total() > next_tessellation_) return tessellate();
        move(swap);
        for (const auto& [v, pull] : tried_) take(v, pull);
        take_stock();
        pacer_.tick(static_cast<double>(tried_.size() * 3 * d * d));
    }

private:
    /// What one row knows of its vertices, laid out for the loop of least_change().
    struct Corners {
        std::vector<std::uint32_t> vertices;
        std::vector<float> squares;  ///< in `unit_`
        std::vector<float> slopes[d];
        std::vector<float> curvatures[d];
    };
    /// Where a vertex stands in the corners of each of its rows.
    using Slots = std::array<std::uint32_t, d + 1>;

    double term(double square) const {
        for (int i = 0; i < squarings_; ++i) square *= square;
        return square;
    }

    /// Places do not wrap round, so that the vertices' shifts stay true.
    double step_to(std::size_t row, std::size_t k, double value) const {
        const double step = value - places_(row, k);
        return scope_.metric.periodic[k] ? step - std::round(step) : step;
    }
    void move(const Swap& swap) {
        swap.each_move([&](std::size_t row, double value) {
            places_(row, swap.column) += step_to(row, swap.column, value);
        });
    }

    /// A ball is no smaller than the spread of its points under any weights, such as its last ones.
    /// Summed for two rows it is only an estimate, as they may share vertices.
    double least_change(std::size_t row, std::size_t k, double step) {
        const Corners& own = corners_[row];
        const std::size_t count = own.squares.size();
        const auto by = static_cast<float>(step);
        float sums[lanes] = {};
        for (std::size_t at = 0; at < count; at += lanes) {
            float before[lanes];
            float after[lanes];
            for (std::size_t l = 0; l < lanes; ++l) {
                const float square = own.squares[at + l];
                const float moved =
                    square + by * (own.slopes[k][at + l] + by * own.curvatures[k][at + l]);
                before[l] = std::max(square, smallest_);
                after[l] = std::min(std::max(moved, smallest_), 1 / smallest_);
            }
            for (int i = 0; i < squarings_; ++i) {
                for (std::size_t l = 0; l < lanes; ++l) {
                    before[l] *= before[l];
                    after[l] *= after[l];
                }
            }
            for (std::size_t l = 0; l < lanes; ++l) sums[l] += after[l] - before[l];
        }
        pacer_.tick(1.5 * static_cast<double>(count));
        double sum = 0;
        for (const float part : sums) sum += part;
        return sum;
    }

    double exact_change(std::size_t row) {
        double change = 0;
        for (const std::uint32_t v : corners_[row].vertices) {
            if (std::exchange(last_trials_[v], trials_) == trials_) continue;
            auto& [vertex, pull] = tried_.emplace_back();
            vertices_[vertex = v].enclose(places_, pull);
            change += term(pull.square / unit_) - terms_[v];
        }
        pacer_.tick(static_cast<double>(corners_[row].vertices.size() * Vertex<d>::work));
        return change;
    }

    void take(std::size_t v, const Pull<d>& pull) {
        const Vertex<d>& vertex = vertices_[v];
        const double inverse = 1 / unit_;
        terms_[v] = term(pull.square * inverse);
        for (std::size_t i = 0; i < vertex.count; ++i) {
            Corners& own = corners_[vertex.rows[i]];
            const std::size_t at = slots_[v][i];
            const double weight = pull.weights[i];
            own.squares[at] = static_cast<float>(pull.square * inverse);
            for (std::size_t k = 0; k < d; ++k) {
                own.slopes[k][at] = static_cast<float>(2 * pull.slopes[i][k] * inverse);
                own.curvatures[k][at] =
                    static_cast<float>(weight * (vertex.on_wall(k) ? 1 : 1 - weight) * inverse);
            }
        }
    }

    void take_stock() {
        double most = 1e-300;
        double sum = 1e-300;
        for (const double each : terms_) {
            most = std::max(most, each);
            sum += each;
        }
        sum_ = sum;
        largest_ = unit_ * std::pow(most, 2 / power_);
        pacer_.tick(50 + static_cast<double>(terms_.size()));
    }

    void tessellate() {
        const double start = pacer_.total();
        places_ = x_;
        pacer_.tick(list_vertices(x_, scope_, random_, watch_, vertices_));
        const std::size_t count = vertices_.size();
        slots_.resize(count);
        terms_.resize(count);
        last_trials_.resize(count);
        tried_.resize(count);
        for (Corners& own : corners_) own.vertices.clear();
        unit_ = 1e-300;
        for (std::uint32_t v = 0; v < count; ++v) {
            vertices_[v].enclose(places_, tried_[v].second);
            unit_ = std::max(unit_, tried_[v].second.square);
            for (std::size_t i = 0; i < vertices_[v].count; ++i) {
                auto& list = corners_[vertices_[v].rows[i]].vertices;
                slots_[v][i] = static_cast<std::uint32_t>(list.size());
                list.push_back(v);
            }
            pacer_.tick(3 * Vertex<d>::work);
        }
        for (Corners& own : corners_) {
            const std::size_t padded = blocks_for(own.vertices.size()) * lanes;
            own.squares.assign(padded, 0);
            for (auto& slopes : own.slopes) slopes.assign(padded, 0);
            for (auto& curvatures : own.curvatures) curvatures.assign(padded, 0);
        }
        for (std::size_t v = 0; v < count; ++v) take(v, tried_[v].second);
        take_stock();
        next_tessellation_ = pacer_.total() + work_between_tessellations * (pacer_.total() - start);
    }

    const Points& x_;
    const Scope& scope_;
    Watch& watch_;
    Pacer pacer_;
    double power_;
    int squarings_;
    /// Terms are held where single precision has them in range.
    float smallest_ = static_cast<float>(std::pow(1e-30, 2 / power_));
    Random random_{0};
    Points places_;
    std::vector<Vertex<d>> vertices_;
    std::vector<Slots> slots_;
    std::vector<double> terms_;
    std::vector<std::size_t> last_trials_;
    std::vector<Corners> corners_;
    std::vector<std::pair<std::uint32_t, Pull<d>>> tried_;
    std::size_t trials_ = 0;
    double unit_ = 1;  ///< the largest square at the last tessellation
    double largest_ = 0;
    double sum_ = 0;
    double next_tessellation_ = 0;
};

}  // namespace

std::unique_ptr<SwapState> vertex_swap_state(SwapSubject subject, const Scope& scope,
                                             double power) {
    return in_fixed_dimension<SwapState, VertexState>(subject, scope, power);
}

}  // namespace strew::detail

#include <algorithm>
#include <numeric>

#include "core/latin.hpp"
#include "neighbours/blocks.hpp"
#include "objective/objective.hpp"
#include "objective/tuning.hpp"
#include "runtime/threads.hpp"
#include "strew/criterion.hpp"
#include "sums/discrepancy_kernels.hpp"

namespace strew::detail {
namespace {

/// Each L2 discrepancy (Hickernell 1998; Zhou, Fang and Ning 2013), squared, is
///     mean^d - 2/n sum_i prod_k h(x_ik) + 1/n^2 sum_ij prod_k g(x_ik, x_jk),
/// with g as in ProductView, h its mean over one argument, and `mean` its mean over both.
struct Form {
    double constant;  ///< u(x) = constant + slope |x - pivot|
    double slope;
    double pivot;
    double linear;
    double quadratic;

    /// Whether it measures from the corner at the origin, and so tells the ends of an axis apart.
    bool anchored() const { return slope != 0 && pivot == 0; }
    /// Whether it sees only the gaps between values, and so treats each axis as a circle.
    bool wraps() const { return slope == 0; }

    double u(double x) const { return constant + slope * std::abs(x - pivot); }
    double mean_u() const { return constant + slope * (0.5 - pivot * (1 - pivot)); }
    double h(double x) const {
        const double inner = x * (1 - x);
        return u(x) + mean_u() + linear * (0.5 - inner) + quadratic * (1.0 / 3 - inner);
    }
    double u_slope(double x) const { return x < pivot ? -slope : slope; }
    double h_slope(double x) const { return u_slope(x) + (linear + quadratic) * (2 * x - 1); }
    double mean() const { return 2 * mean_u() + linear / 3 + quadratic / 6; }

    /// The same with a mean of 1, so that long products stay in range.
    Form normalised() const {
        const double m = mean();
        return {constant / m, slope / m, pivot, linear / m, quadratic / m};
    }
};

template <class Real>
class ProductBlocks {
public:
    ProductBlocks(const Points& x, const Form& form)
        : form_(form),
          d_(x.cols()),
          coordinates_(blocks_for(x.rows()) * lanes * d_),
          offsets_(coordinates_.size()) {
        for (std::size_t i = 0; i < x.rows(); ++i) {
            for (std::size_t k = 0; k < d_; ++k) set(i, k, x(i, k));
        }
    }

    ProductCoordinate<Real> coordinate(double value) const {
        return {static_cast<Real>(value), static_cast<Real>(form_.u(value))};
    }
    void set(std::size_t i, std::size_t k, double value) {
        const auto both = coordinate(value);
        coordinates_[block_index(i, k, d_)] = both.value;
        offsets_[block_index(i, k, d_)] = both.offset;
    }
    ProductView<Real> view() const {
        return {coordinates_.data(), offsets_.data(), d_, static_cast<Real>(form_.linear),
                static_cast<Real>(form_.quadratic)};
    }

private:
    Form form_;
    std::size_t d_;
    Buffer<Real> coordinates_;
    Buffer<Real> offsets_;
};

/// The products of one row with itself and with the uniform distribution.
struct OwnProducts {
    double g = 1;
    double h = 1;

    OwnProducts(const Form& form, const double* row, std::size_t d, std::size_t skipped) {
        for (std::size_t k = 0; k < d; ++k) {
            g *= k == skipped ? 1 : 2 * form.u(row[k]);
            h *= k == skipped ? 1 : form.h(row[k]);
        }
    }
};

Work discrepancy_work(std::size_t n, std::size_t d, bool single_precision) {
    const auto dimensions = static_cast<double>(d);
    const double row = static_cast<double>(blocks_for(n)) * (4.5 * dimensions + 6);
    const double score = static_cast<double>(n) * (row + 10 * dimensions);
    return {score, score, 160 + 10 * dimensions + row * (single_precision ? 1 : 2)};
}

double squared_discrepancy(const Points& x, const Form& form, Watch& watch) {
    const auto& kernels = discrepancy_kernels<double>();
    const std::size_t d = x.cols();
    const auto n = static_cast<double>(x.rows());
    const ProductBlocks<double> blocks(x, form);
    const double whole = std::pow(form.mean(), d);
    // Each row's share of all three terms, so that what is added up is already small.
    std::vector<double> shares(x.rows());
    parallel_ranges(x.rows(), discrepancy_work(x.rows(), d, false).score, watch,
                    [&](std::size_t begin, std::size_t end) {
                        Buffer<double> products(blocks_for(end) * lanes);
                        for (std::size_t i = begin; i < end; ++i) {
                            const std::size_t count = blocks_for(i) * lanes;
                            kernels.products(blocks.view(), blocks_for(i), i, d, products.data());
                            std::fill(products.data() + i, products.data() + count, 0.0);
                            const OwnProducts own(form, x.row(i), d, d);
                            const double pairs = kernels.sum(products.data(), count) -
                                                 whole * static_cast<double>(i);
                            shares[i] = (2 * pairs + (own.g - whole)) / n - 2 * (own.h - whole);
                        }
                    });
    const double sum = std::accumulate(shares.begin(), shares.end(), 0.0) / n;
    return std::isnan(sum) ? infinite<double> : std::max(sum, 0.0);  // NaN comes from overflow
}

template <class Real>
class DiscrepancyState final : public SwapState {
public:
    DiscrepancyState(SwapSubject subject, const Form& form, double root)
        : x_(subject.x),
          watch_(subject.watch),
          form_(form.normalised()),
          log_unit_(static_cast<double>(x_.cols()) * std::log(form.mean())),
          inverse_root_(1 / root),
          blocks_(x_, form_),
          weights_(blocks_for(x_.rows()) * lanes),
          rest_a_(weights_.size()),
          rest_b_(weights_.size()),
          own_a_(form_, nullptr, 0, 0) {
        std::fill_n(weights_.begin(), x_.rows(), Real{1});
        sum_afresh();
    }

    double loss() const override { return (std::log(sum_) + log_unit_) * inverse_root_; }

    double trial(const Swap& swap) override {
        const std::size_t k = swap.column;
        const std::size_t count = weights_.size() / lanes;
        if (held_row_ != swap.a || held_column_ != k) {
            held_row_ = swap.a;
            held_column_ = k;
            kernels_.products(blocks_.view(), count, swap.a, k, rest_a_.data());
            own_a_ = {form_, x_.row(swap.a), x_.cols(), k};
        }
        // The product of a with b does not change, and those with themselves are added below.
        weights_[swap.a] = weights_[swap.b] = 0;
        OwnProducts own_b(form_, x_.row(swap.b), x_.cols(), k);
        if (swap.lone()) {
            std::fill(rest_b_.begin(), rest_b_.end(), Real{0});
            own_b.g = own_b.h = 0;
        } else {
            kernels_.products(blocks_.view(), count, swap.b, k, rest_b_.data());
        }
        const double pairs =
            kernels_.change(blocks_.view(), count, weights_.data(), rest_a_.data(), rest_b_.data(),
                            k, blocks_.coordinate(swap.value_a), blocks_.coordinate(swap.value_b));
        weights_[swap.a] = weights_[swap.b] = 1;

        const double diagonal =
            (own_a_.g - own_b.g) * (form_.u(swap.value_b) - form_.u(swap.value_a));
        const double uniform =
            (own_a_.h - own_b.h) * (form_.h(swap.value_b) - form_.h(swap.value_a));
        change_ = 2 * inverse_n_ * ((pairs + diagonal) * inverse_n_ - uniform);
        return log_growth(change_, sum_) * inverse_root_;
    }

    void commit(const Swap& swap) override {
        swap.each_move(
            [&](std::size_t row, double value) { blocks_.set(row, swap.column, value); });
        sum_ += change_;
        if (++commits_ >= 32 * x_.rows() || sum_ < start_ / 256) sum_afresh();
    }

private:
    void sum_afresh() {
        start_ = sum_ = std::max(squared_discrepancy(x_, form_, watch_), 1e-300);
        commits_ = 0;
    }

    const DiscrepancyKernels<Real>& kernels_ = discrepancy_kernels<Real>();
    const Points& x_;
    Watch& watch_;
    Form form_;
    double log_unit_;
    double inverse_root_;
    double inverse_n_ = 1 / static_cast<double>(x_.rows());
    ProductBlocks<Real> blocks_;
    Buffer<Real> weights_;
    Buffer<Real> rest_a_;
    Buffer<Real> rest_b_;
    OwnProducts own_a_;
    std::size_t held_row_ = SIZE_MAX;
    std::size_t held_column_ = 0;
    double sum_ = 0;
    double start_ = 0;
    double change_ = 0;
    std::size_t commits_ = 0;
};

/// It keeps the product of every pair of rows. With one column divided out of them, a swap in that
/// column costs O(n) whatever d is.
template <class Real>
class DiscrepancySweeps final : public SweepState {
public:
    DiscrepancySweeps(Points& x, const Form& form, Watch& watch)
        : x_(x),
          watch_(watch),
          form_(form.normalised()),
          n_(x.rows()),
          stride_(blocks_for(n_) * lanes),
          sorted_(x.size()),
          rows_(x.size()),
          values_(x.cols() * stride_),
          offsets_(values_.size()),
          means_(values_.size()),
          pairs_(n_ * stride_),
          selves_(stride_),
          uniforms_(stride_) {
        for (std::size_t k = 0; k < x.cols(); ++k) {
            const ProductColumn<Real> own = column(k);
            std::copy_n(rows_by_value(x, k, watch).begin(), n_, own.rows);
            for (std::size_t i = 0; i < n_; ++i) {
                sorted_[k * n_ + i] = x(own.rows[i], k);
                own.values[i] = static_cast<Real>(x(i, k));
                own.offsets[i] = static_cast<Real>(form_.u(x(i, k)));
                own.means[i] = static_cast<Real>(form_.h(x(i, k)));
            }
        }
        multiply_afresh();
    }

    double energy() const override { return energy_; }

    Swept sweep(std::size_t k, const std::vector<Pass>& passes) override {
        const ProductColumn<Real> own = column(k);
        const Swept swept = kernels_.sweep(own, passes.data(), passes.size());
        for (std::size_t rank = 0; rank < n_; ++rank)
            x_(own.rows[rank], k) = sorted_[k * n_ + rank];
        energy_ += swept.change;
        if (++sweeps_ == sweeps_before_rounding_tells * x_.cols()) multiply_afresh();
        return swept;
    }

private:
    static constexpr std::size_t sweeps_before_rounding_tells = 32;

    ProductColumn<Real> column(std::size_t k) {
        return {n_,
                stride_,
                static_cast<Real>(form_.linear),
                static_cast<Real>(form_.quadratic),
                values_.data() + k * stride_,
                offsets_.data() + k * stride_,
                means_.data() + k * stride_,
                rows_.data() + k * n_,
                pairs_.data(),
                selves_.data(),
                uniforms_.data()};
    }

    void multiply_afresh() {
        for (std::size_t i = 0; i < n_; ++i) {
            std::fill_n(pairs_.data() + i * stride_, n_, Real{1});
            pairs_[i * stride_ + i] = 0;
            selves_[i] = 1;
            uniforms_[i] = static_cast<Real>(2 * n_);
        }
        for (std::size_t k = 0; k < x_.cols(); ++k) {
            kernels_.join(column(k));
            watch_.poll();
        }
        energy_ = static_cast<double>(n_ * n_) * squared_discrepancy(x_, form_, watch_);
        sweeps_ = 0;
    }

    const DiscrepancyKernels<Real>& kernels_ = discrepancy_kernels<Real>();
    Points& x_;
    Watch& watch_;
    Form form_;
    std::size_t n_;
    std::size_t stride_;
    std::vector<double> sorted_;  ///< column by column, as are the next four
    std::vector<std::uint32_t> rows_;
    Buffer<Real> values_;
    Buffer<Real> offsets_;
    Buffer<Real> means_;
    Buffer<Real> pairs_;
    Buffer<Real> selves_;
    Buffer<Real> uniforms_;
    double energy_ = 0;
    std::size_t sweeps_ = 0;
};

class DiscrepancyLandscape final : public Landscape {
public:
    DiscrepancyLandscape(const Metric& metric, const Form& form, double root, Watch& watch)
        : metric_(metric),
          form_(form.normalised()),
          mean_(form.mean()),
          root_(root),
          watch_(watch) {}

    double loss(const Points& loose, Points& slopes) override {
        const Points x = metric_.inside(loose);
        const auto n = static_cast<double>(x.rows());
        const double sum = std::max(squared_discrepancy(x, form_, watch_), 1e-300);
        const ProductBlocks<double> blocks(x, form_);
        const double work = 5 * discrepancy_work(x.rows(), x.cols(), false).score;
        work_ += work;
        parallel_ranges(x.rows(), work, watch_, [&](std::size_t begin, std::size_t end) {
            const std::size_t count = blocks_for(x.rows());
            Buffer<double> products(count * lanes);
            for (std::size_t i = begin; i < end; ++i) {
                kernels_.products(blocks.view(), count, i, x.cols(), products.data());
                std::fill(products.data() + x.rows(), products.data() + products.size(), 0.0);
                const OwnProducts own(form_, x.row(i), x.cols(), x.cols());
                for (std::size_t k = 0; k < x.cols(); ++k) {
                    const double value = x(i, k);
                    const double pairs =
                        kernels_.slope(blocks.view(), count, products.data(), k,
                                       blocks.coordinate(value), form_.u_slope(value));
                    const double uniform =
                        own.h * form_.h_slope(value) / std::max(form_.h(value), 1e-100);
                    slopes(i, k) = 2 * (pairs / n - uniform) / (n * sum * root_);
                }
            }
        });
        return (std::log(sum) + static_cast<double>(x.cols()) * std::log(mean_)) / root_;
    }

private:
    const DiscrepancyKernels<double>& kernels_ = discrepancy_kernels<double>();
    const Metric& metric_;
    Form form_;
    double mean_;
    double root_;
    Watch& watch_;
};

class Discrepancy final : public Objective {
public:
    /// The value is the `root`-th root of the form's sum.
    Discrepancy(Scope scope, const Form& form, double root)
        : Objective(std::move(scope)), form_(form), root_(root) {
        traits_.measures = Measures::discrepancy;
        if (form.anchored()) traits_.reflections = Reflections::none;
    }

    Score score(const Points& x, Watch& watch) const override {
        return {std::pow(squared_discrepancy(x, form_, watch), 1 / root_)};
    }
    Work work(std::size_t n) const override {
        return discrepancy_work(n, d(), single_precision(n));
    }
    std::unique_ptr<SwapState> swap_state(SwapSubject subject) const override {
        if (single_precision(subject.x.rows())) {
            return std::make_unique<DiscrepancyState<float>>(subject, form_, root_);
        }
        return std::make_unique<DiscrepancyState<double>>(subject, form_, root_);
    }
    std::vector<Stage> annealing_stages(std::size_t /*n*/) const override {
        return single_stage(tuning::discrepancy_temperature(d(), form_.anchored()) / root_);
    }
    std::optional<Sweeps> sweeps(std::size_t n) const override {
        if (n > most_swept_rows) return {};
        const bool single = single_precision(n);
        const auto make = [this, single](Points& x, Watch& watch) -> std::unique_ptr<SweepState> {
            if (single) return std::make_unique<DiscrepancySweeps<float>>(x, form_, watch);
            return std::make_unique<DiscrepancySweeps<double>>(x, form_, watch);
        };
        const auto rows = static_cast<double>(n);
        const double row = rows * (single ? 0.3 : 0.6);
        return Sweeps{make, 220 + 2 * rows * row, 18 + row};
    }
    LatticeGoal lattice_goal() const override {
        LatticeGoal goal = LatticeGoal::wraparound_discrepancy();
        goal.exact = form_.wraps();
        return goal;
    }
    std::vector<Leg> legs(std::size_t n) const override {
        const auto make = [this](LandscapeSubject subject) {
            return std::make_unique<DiscrepancyLandscape>(metric(), form_, root_, subject.watch);
        };
        return {{make, 5 * work(n).score, 1e-5}};
    }

private:
    /// Their products fill 8 MB at most.
    static constexpr std::size_t most_swept_rows = 1024;

    /// Past these sizes a swap's gain drowns in rounding, or a product underflows.
    bool single_precision(std::size_t n) const { return n <= 200 * d() && d() <= 30; }

    Form form_;
    double root_;
};

std::unique_ptr<Objective> discrepancy_of(Scope scope, const Form& form, double root = 1) {
    scope.metric.periodic.assign(scope.metric.d(), form.wraps());
    return std::make_unique<Discrepancy>(std::move(scope), form, root);
}

}  // namespace

std::unique_ptr<Objective> make_centered_l2(const Criterion& /*criterion*/, Scope scope) {
    return discrepancy_of(std::move(scope), {0.5, 0.5, 0.5, -0.5, 0});
}

std::unique_ptr<Objective> make_wraparound_l2(const Criterion& /*criterion*/, Scope scope) {
    return discrepancy_of(std::move(scope), {0.75, 0, 0, -1, 1});
}

std::unique_ptr<Objective> make_mixture_l2(const Criterion& /*criterion*/, Scope scope) {
    return discrepancy_of(std::move(scope), {15.0 / 16, -0.25, 0.5, -0.75, 0.5});
}

/// SciPy reports the star discrepancy itself, and the others squared.
std::unique_ptr<Objective> make_l2_star(const Criterion& /*criterion*/, Scope scope) {
    return discrepancy_of(std::move(scope), {0.5, -0.5, 0, -0.5, 0}, 2);
}

}  // namespace strew::detail

#include "neighbours/cloud.hpp"

#include <algorithm>
#include <cmath>

#include "core/stable_split.hpp"

namespace strew::detail {
namespace {

/// Boxes are kept as centre and half width, which rounding could shrink.
template <class Real>
Real rounding_margin(double side) {
    return static_cast<Real>(4 * side * std::numeric_limits<Real>::epsilon());
}

std::size_t widest_axis(const Points& x, const std::uint32_t* rows, std::size_t count) {
    const std::size_t stride = std::max<std::size_t>(1, count / 256);
    std::size_t widest = 0;
    double greatest = -1;
    for (std::size_t k = 0; k < x.cols(); ++k) {
        double low = infinite<double>;
        double high = -infinite<double>;
        for (std::size_t at = 0; at < count; at += stride) {
            low = std::min(low, x(rows[at], k));
            high = std::max(high, x(rows[at], k));
        }
        if (high - low > greatest) {
            greatest = high - low;
            widest = k;
        }
    }
    return widest;
}

}  // namespace

template <class Real>
Cloud<Real>::Cloud(const Points& x, const Metric& metric, double side, bool indexed, Watch& watch)
    : indexed_(indexed), blocks_(x, metric, side), slot_of_(x.rows()) {
    std::iota(slot_of_.begin(), slot_of_.end(), 0U);
    row_in_ = slot_of_;
    if (indexed_) rebuild(x, watch);
}

template <class Real>
void Cloud<Real>::rebuild(const Points& x, Watch& watch) {
    Pacer pacer(watch);
    std::vector<std::uint32_t> spare;
    if (indexed_) sort_rows(x, 0, x.rows(), spare, pacer);
    for (std::size_t slot = 0; slot < x.rows(); ++slot) {
        slot_of_[row_in_[slot]] = static_cast<std::uint32_t>(slot);
        blocks_.set_row(slot, x.row(row_in_[slot]));
        pacer.tick(20);
    }
    if (indexed_) build_boxes();
}

/// A k-d split that always falls between two whole subtrees.
template <class Real>
void Cloud<Real>::sort_rows(const Points& x, std::size_t begin, std::size_t end,
                            std::vector<std::uint32_t>& spare, Pacer& pacer) {
    const std::size_t count = end - begin;
    if (count <= lanes) return;
    std::size_t subtree = lanes;
    while (subtree * lanes < count) subtree *= lanes;
    const std::size_t middle = (count + subtree - 1) / subtree / 2 * subtree;
    std::uint32_t* rows = row_in_.data() + begin;
    const std::size_t k = widest_axis(x, rows, count);
    stable_split(rows, count, middle, spare, [&](std::uint32_t a, std::uint32_t b) {
        return x(a, k) == x(b, k) ? a < b : x(a, k) < x(b, k);
    });
    pacer.tick(20.0 * static_cast<double>(count));
    sort_rows(x, begin, begin + middle, spare, pacer);
    sort_rows(x, begin + middle, end, spare, pacer);
}

template <class Real>
void Cloud<Real>::build_boxes() {
    const std::size_t d = blocks_.d();
    const Real margin = rounding_margin<Real>(blocks_.side());
    centers_.clear();
    radii_.clear();
    for (std::size_t children = blocks_.size(); centers_.empty() || children > lanes;) {
        const std::size_t nodes = blocks_for(children);
        const Real* below = centers_.empty() ? blocks_.view().coordinates : centers_.back().data();
        const Real* below_radii = centers_.empty() ? nullptr : radii_.back().data();
        Buffer<Real> centers(blocks_for(nodes) * lanes * d);
        Buffer<Real> radii(centers.size(), -infinite<Real>);
        for (std::size_t node = 0; node < nodes; ++node) {
            const std::size_t used = std::min(lanes, children - node * lanes);
            for (std::size_t k = 0; k < d; ++k) {
                Real low = infinite<Real>;
                Real high = -infinite<Real>;
                for (std::size_t l = 0; l < used; ++l) {
                    const std::size_t at = (node * d + k) * lanes + l;
                    const Real radius = below_radii == nullptr ? 0 : below_radii[at];
                    low = std::min(low, below[at] - radius);
                    high = std::max(high, below[at] + radius);
                }
                centers[block_index(node, k, d)] = (low + high) / 2;
                radii[block_index(node, k, d)] = (high - low) / 2 + margin;
            }
        }
        centers_.push_back(std::move(centers));
        radii_.push_back(std::move(radii));
        children = nodes;
    }
    center_levels_.clear();
    radius_levels_.clear();
    for (const auto& level : centers_) center_levels_.push_back(level.data());
    for (const auto& level : radii_) radius_levels_.push_back(level.data());
}

template <class Real>
void Cloud<Real>::grow_boxes(std::size_t slot, std::size_t k) {
    const Real value = blocks_.at(slot, k);
    const Real period = blocks_.view().periods[k];
    std::size_t node = slot;
    for (std::size_t level = 0; level < centers_.size(); ++level) {
        node /= lanes;
        const std::size_t at = block_index(node, k, blocks_.d());
        // The centre stays, so a point that wraps round widens its box by the short way.
        const Real direct = std::abs(value - centers_[level][at]);
        const Real needed =
            std::min(direct, period - direct) + rounding_margin<Real>(blocks_.side());
        radii_[level][at] = std::max(radii_[level][at], needed);
    }
}

template class Cloud<float>;
template class Cloud<double>;

double expected_blocks_near(std::size_t n, const Metric& metric, double radius) {
    const auto d = static_cast<double>(metric.d());
    const auto blocks = static_cast<double>(blocks_for(n));
    // A block is hit if its centre lies in about a cube of the ball's volume plus its own side.
    const double ball_side = radius / metric.ball_radius(1);
    return std::min(blocks, blocks * std::pow(ball_side + std::pow(blocks, -1 / d), d));
}

bool index_pays(std::size_t n, const Metric& metric, double radius) {
    // Walking the tree costs about as much as the blocks that it finds, plus a few.
    return metric.reduction != Reduction::product &&
           2 * expected_blocks_near(n, metric, radius) + 24 < static_cast<double>(blocks_for(n));
}

}  // namespace strew::detail

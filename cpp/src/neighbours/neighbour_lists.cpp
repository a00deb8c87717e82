#include "neighbours/neighbour_lists.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "neighbours/cloud.hpp"
#include "neighbours/sites.hpp"
#include "runtime/threads.hpp"

namespace strew::detail {
namespace {

double margin_of(std::size_t n, const Metric& metric) {
    return 1.3 * metric.ball_radius(1 / static_cast<double>(n));
}

/// Lists the sites within `reach` of the box around the targets.
void list_near(Probe& probe, NeighbourLists::Rows targets, double reach,
               std::vector<std::uint32_t>& list) {
    const Metric& metric = probe.sites().metric();
    const Points& x = probe.sites().x();
    std::vector<double> center(x.cols());
    std::vector<double> half(x.cols());
    double corner = 0;
    for (std::size_t k = 0; k < x.cols(); ++k) {
        const auto [low, high] =
            std::minmax_element(targets.first, targets.first + targets.second,
                                [&](std::size_t a, std::size_t b) { return x(a, k) < x(b, k); });
        half[k] = (x(*high, k) - x(*low, k)) / 2;
        center[k] = x(*low, k) + half[k];
        corner = metric.joined(corner, half[k]);
    }
    auto& near = probe.within(center.data(), metric.reduced(reach + metric.length_of(corner)));
    std::size_t kept = 0;
    for (const Neighbour& site : near) {
        double to_box = 0;
        for (std::size_t k = 0; k < x.cols(); ++k) {
            const double gap = metric.gap(k, center[k], x(site.row, k));
            to_box = metric.joined(to_box, gap - std::min(gap, half[k]));
        }
        near[kept] = site;
        kept += to_box < metric.reduced(reach) ? 1 : 0;
    }
    list.resize(kept);
    for (std::size_t i = 0; i < kept; ++i) list[i] = static_cast<std::uint32_t>(near[i].row);
}

}  // namespace

double NeighbourLists::update(const Points& x) {
    if (std::isfinite(cutoff_)) {
        return 2.0 * static_cast<double>(x.size()) + (outdated(x) ? rebuild(x) : 0);
    }
    if (lists_.empty()) {
        auto& all = lists_.emplace_back(x.rows());
        std::iota(all.begin(), all.end(), 0U);
        order_.assign(all.data() + counted_.first_row, all.data() + all.size());
        sources_ = blocks() * x.rows();
    }
    return 0;
}

bool NeighbourLists::outdated(const Points& x) const {
    if (lists_.empty()) return true;
    const double allowed = metric_.reduced(margin_of(x.rows(), metric_) / 2);
    for (std::size_t i = counted_.first_row; i < x.rows(); ++i) {
        double moved = 0;
        for (std::size_t k = 0; k < x.cols(); ++k) {
            moved =
                metric_.joined(moved, metric_.gap(k, metric_.inside(k, x(i, k)), listed_at_(i, k)));
        }
        if (moved > allowed) return true;
    }
    return false;
}

double NeighbourLists::rebuild(const Points& x) {
    listed_at_ = metric_.inside(x);
    const Sites sites(listed_at_, metric_, watch_);
    order_.clear();
    for (std::size_t slot = 0; slot < x.rows(); ++slot) {
        const std::size_t row = sites.row_in(slot);
        if (row >= counted_.first_row) order_.push_back(static_cast<std::uint32_t>(row));
    }
    lists_.resize(blocks());
    const double reach = cutoff_ + margin_of(x.rows(), metric_);
    const double work = static_cast<double>(blocks() * (30 + 8 * x.cols())) *
                        expected_sources(x.rows(), metric_, cutoff_);
    parallel_ranges_with(
        blocks(), work, watch_, [&] { return Probe(sites); },
        [&](Probe& probe, std::size_t begin, std::size_t end) {
            for (std::size_t block = begin; block < end; ++block) {
                auto& list = lists_[block];
                list_near(probe, targets(block), reach, list);
                if (counted_.first_row == 0) continue;
                std::stable_partition(list.begin(), list.end(),
                                      [&](std::size_t row) { return row < counted_.first_row; });
            }
        });
    sources_ = 0;
    for (const auto& list : lists_) sources_ += list.size();
    return work + 200.0 * static_cast<double>(x.rows());
}

double expected_sources(std::size_t n, const Metric& metric, double cutoff) {
    const double blocks = expected_blocks_near(n, metric, cutoff + margin_of(n, metric));
    return std::min(static_cast<double>(n), blocks * lanes);
}

}  // namespace strew::detail

#include "geometry/covering/climber.hpp"

#include <algorithm>

#include "runtime/threads.hpp"

namespace strew::detail {
namespace {

// A linear programme costs d^3.
constexpr std::size_t most_plane_dimensions = 32;

}  // namespace

double share_on_walls(std::size_t n, const Metric& metric) {
    return std::min(0.9, 1.3 * metric.spacing(n));
}

Hole Climber::climb(std::vector<double> place, double precision) {
    for (std::size_t k = 0; k < place.size(); ++k) place[k] = sites_.metric().inside(k, place[k]);
    Hole hole{probe_.nearest(place.data()).distance, std::move(place)};
    if (sites_.d() <= most_plane_dimensions) {
        climb_by_planes(hole, precision);
    } else {
        climb_by_axes(hole);
    }
    return hole;
}

Hole Climber::climb_from_random(Random& random, double precision) {
    const Metric& metric = sites_.metric();
    const double share = share_on_walls(sites_.size(), metric);
    Hole best;
    Hole other{0, std::vector<double>(sites_.d())};
    for (int tries = 0; tries < 16; ++tries) {
        for (std::size_t k = 0; k < sites_.d(); ++k) {
            other.center[k] = towards_walls(random.uniform(), metric.periodic[k] ? 0 : share);
        }
        other.depth = probe_.nearest(other.center.data()).distance;
        best.keep_deeper(other);
    }
    return climb(std::move(best.center), precision);
}

/// A distance is convex, so it lies above its tangent plane: a step that raises the lowest plane
/// raises the depth. Only a site that was left out, or another image, can undo that.
void Climber::climb_by_planes(Hole& hole, double precision) {
    const Metric& metric = sites_.metric();
    const std::size_t d = sites_.d();
    std::vector<double> slope(d);
    std::vector<double> middle(d);
    std::vector<double> half(d);
    std::vector<double> next(d);
    const double per_axis =
        std::pow(d, metric.reduction == Reduction::maximum ? 0 : -1 / metric.degree());
    double stride = 0.7 * per_axis *
                    std::max(metric.length_of(hole.depth), 0.1 * metric.spacing(sites_.size()));
    for (int step = 0; step < 100 && stride > 1e-15; ++step) {
        for (std::size_t k = 0; k < d; ++k) {
            const double room_below = metric.periodic[k] ? 0.25 : hole.center[k];
            const double room_above = metric.periodic[k] ? 0.25 : 1 - hole.center[k];
            half[k] = (std::min(stride, room_above) + std::min(stride, room_below)) / 2;
            middle[k] = std::min(stride, room_above) - half[k];
        }
        const double reach = metric.length_of(hole.depth) * (1 + 1e-9) + stride / per_axis;
        auto& near = probe_.within(hole.center.data(), metric.reduced(reach));
        if (const std::size_t most = 8 * d + 8; near.size() > most) {
            std::nth_element(near.data(), near.data() + most, near.data() + near.size());
            near.resize(most);
            std::sort(near.begin(), near.end());  // each C++ library leaves them in its own order
        }
        if (near.empty()) return;
        planes_.resize(near.size());
        for (std::size_t i = 0; i < near.size(); ++i) {
            metric.slope(hole.center.data(), sites_.x().row(near[i].row), slope.data());
            planes_.height(i) = near[i].distance;
            for (std::size_t k = 0; k < d; ++k) {
                planes_.height(i) += slope[k] * middle[k];
                planes_.slope(i, k) = slope[k] * half[k];
            }
        }
        probe_.pacer().tick(200 + 8 * static_cast<double>(near.size() * d));
        const double enough = hole.depth * (1 + precision);
        if (planes_.solve(enough, probe_.pacer()) <= enough) return;
        for (std::size_t k = 0; k < d; ++k) {
            next[k] = metric.inside(k, hole.center[k] + middle[k] + half[k] * planes_.y(k));
        }
        const double depth = probe_.nearest(next.data()).distance;
        if (depth > hole.depth) {
            hole.depth = depth;
            hole.center = next;
        } else {
            stride /= 3;
        }
    }
}

/// Moves one coordinate at a time to the value that is furthest from the nearest site.
void Climber::climb_by_axes(Hole& hole) {
    const Metric& metric = sites_.metric();
    const Points& x = sites_.x();
    std::vector<double> distances(x.rows());
    for (std::size_t i = 0; i < x.rows(); ++i) {
        distances[i] = metric.reduced_distance(hole.center.data(), x.row(i));
        probe_.pacer().tick(2.0 * static_cast<double>(x.cols()));
    }
    std::vector<double> moved(x.rows());
    std::vector<double> place = hole.center;
    auto nearest = std::min_element(distances.begin(), distances.end()) - distances.begin();
    for (std::size_t step = 0; step < 4 * x.cols(); ++step) {
        const std::size_t k = step % x.cols();
        const double from = x(static_cast<std::size_t>(nearest), k);
        const double to = metric.periodic[k] ? metric.inside(k, from + 0.5) : from < 0.5 ? 1 : 0;
        for (std::size_t i = 0; i < x.rows(); ++i) {
            // The maximum norm cannot forget an axis, so there this is an estimate.
            const double old = metric.reduced(metric.gap(k, place[k], x(i, k)));
            const double rest = distances[i] - (metric.reduction == Reduction::maximum ? 0 : old);
            moved[i] = metric.joined(rest, metric.gap(k, to, x(i, k)));
        }
        probe_.pacer().tick(20 + 8.0 * static_cast<double>(x.rows()));
        const auto least = std::min_element(moved.begin(), moved.end()) - moved.begin();
        if (moved.begin()[least] <= distances.begin()[nearest]) continue;
        place[k] = to;
        nearest = least;
        distances.swap(moved);
    }
    hole.keep_deeper({probe_.nearest(place.data()).distance, place});
}

Hole deep_hole(const Sites& sites, double work, std::uint64_t seed) {
    const std::size_t searches = work < 1e6 ? 1 : 8;
    std::vector<Hole> found(searches);
    parallel_for(searches, work, sites.watch(), [&](std::size_t task, std::size_t) {
        Random random(seed, task);
        Climber climber(sites);
        do {
            found[task].keep_deeper(climber.climb_from_random(random, 1e-4));
        } while (climber.probe().pacer().total() * static_cast<double>(searches) < work);
    });
    for (const Hole& hole : found) found[0].keep_deeper(hole);
    return Climber(sites).climb(found[0].center);
}

}  // namespace strew::detail

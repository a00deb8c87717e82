#include "core/strata.hpp"

#include <algorithm>
#include <cmath>

#include "core/latin.hpp"

namespace strew::detail {
namespace {

/// Neighbouring strata that are linked by values on the edges between them. Either the values fill
/// them all, or they leave any one of them vacant.
struct Chain {
    std::size_t first;
    std::size_t last;
    bool full;
};

Chain strata_of(double value, std::size_t strata) {
    const auto count = static_cast<double>(strata);
    const double place = value * count;
    const auto edge = static_cast<std::size_t>(std::floor(place + 0.5));
    const bool was_single = static_cast<float>(value) == value;
    const double rounding = std::min((was_single ? 6e-8 * value : 1e-12) * count, 0.1);
    if (edge > 0 && edge < strata && std::abs(place - static_cast<double>(edge)) <= rounding) {
        return {edge - 1, edge, false};
    }
    const std::size_t stratum = std::min(static_cast<std::size_t>(place), strata - 1);
    return {stratum, stratum, true};
}

template <class Visit>
void each_chain(const std::vector<double>& sorted, std::size_t strata, Visit visit) {
    Chain chain = strata_of(sorted[0], strata);
    for (std::size_t i = 1; i < sorted.size(); ++i) {
        const Chain next = strata_of(sorted[i], strata);
        if (next.first > chain.last) {
            visit(chain);
            chain = next;
        } else if (next.last > chain.last) {
            chain.last = next.last;
        } else {
            chain.full = true;
        }
    }
    visit(chain);
}

}  // namespace

std::vector<double> sorted_column(const Points& x, std::size_t k, Watch& watch) {
    std::vector<double> values;
    values.reserve(x.rows());
    for (const std::size_t row : rows_by_value(x, k, watch)) values.push_back(x(row, k));
    return values;
}

std::size_t occupied_strata(const std::vector<double>& sorted, std::size_t strata) {
    std::size_t count = 0;
    each_chain(sorted, strata,
               [&](Chain chain) { count += chain.last - chain.first + (chain.full ? 1 : 0); });
    return count;
}

Vacancies::Vacancies(const Points& old, std::size_t m, Random& random, Watch& watch) : m_(m) {
    const std::size_t strata = old.rows() + m;
    for (std::size_t k = 0; k < old.cols(); ++k) {
        auto& centers = centers_.emplace_back();
        std::size_t next = 0;
        const auto vacant_until = [&](std::size_t end) {
            for (; next < end; ++next) centers.push_back(cell_center(next, strata));
        };
        // A chain's middle stays vacant. Where it has two, sides take turns, so that no mean
        // drifts.
        int lean = 0;
        each_chain(sorted_column(old, k, watch), strata, [&](Chain chain) {
            vacant_until(chain.first);
            next = chain.last + 1;
            if (chain.full) return;
            std::size_t middle = (chain.first + chain.last) / 2;
            if ((chain.last - chain.first) % 2 == 1) {
                const bool upper = lean == 0 ? random.coin() : lean < 0;
                lean += upper ? 1 : -1;
                middle += upper ? 1 : 0;
            }
            centers.push_back(cell_center(middle, strata));
        });
        vacant_until(strata);
        phases_.push_back(random.below(m));
        watch.poll();
    }
}

}  // namespace strew::detail

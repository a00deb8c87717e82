#include "domain/swarm.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "core/latin.hpp"
#include "core/metric.hpp"

namespace strew::detail {
namespace {

constexpr std::size_t rungs = 20;
// A blind move is between 1 and 2^-this long.
constexpr std::size_t blind_halvings = 40;
// What the ladders remember of the last step.
constexpr double ladder_memory = 0.95;

double odds_of(double share) {
    const double own = std::clamp(share, 0x1p-53, below_one);
    return own / (1 - own);
}

double shift_log_odds(double length, const double* a, const double* b, double* place, std::size_t d,
                      const std::vector<std::size_t>& derived) {
    double jacobian = 0;
    for (std::size_t k = 0; k < d; ++k) {
        if (std::find(derived.begin(), derived.end(), k) != derived.end()) continue;
        const double before = odds_of(place[k]);
        const double after = before * std::pow(odds_of(a[k]) / odds_of(b[k]), length);
        place[k] = after / (1 + after);
        jacobian += std::log(after / before * std::pow((1 + before) / (1 + after), 2));
    }
    return jacobian;
}

/// Each row's rank in column `k`, less their mean. `sorted` gets the column's values.
std::vector<double> centered_ranks(const Points& x, std::size_t k, std::vector<double>& sorted) {
    std::vector<std::pair<double, std::size_t>> rows(x.rows());
    for (std::size_t i = 0; i < x.rows(); ++i) rows[i] = {x(i, k), i};
    std::sort(rows.begin(), rows.end());
    std::vector<double> ranks(x.rows());
    sorted.resize(x.rows());
    for (std::size_t rank = 0; rank < x.rows(); ++rank) {
        sorted[rank] = rows[rank].first;
        ranks[rows[rank].second] = cell_center(rank, x.rows()) - 0.5;
    }
    return ranks;
}

}  // namespace

Drift drift_of(const Points& before, const Points& after) {
    const auto size = static_cast<double>(after.rows());
    // Kolmogorov and Smirnov's statistic passes this by chance once in 100,000 times.
    const auto chance = static_cast<std::size_t>(2.5 * std::sqrt(2 * size));
    Drift drift;
    std::vector<double> then;
    std::vector<double> now;
    for (std::size_t k = 0; k < after.cols(); ++k) {
        const auto old_ranks = centered_ranks(before, k, then);
        const auto new_ranks = centered_ranks(after, k, now);
        if (now.back() - now.front() < 1e-13) continue;  // an equality holds it
        const double product =
            std::inner_product(old_ranks.begin(), old_ranks.end(), new_ranks.begin(), 0.0);
        drift.correlation = std::max(drift.correlation, 12 * product / size);
        for (std::size_t rank = chance; rank < now.size(); ++rank)
            drift.steady = drift.steady && now[rank] >= then[rank - chance] &&
                           then[rank] >= now[rank - chance];
    }
    return drift;
}

Swarm::Swarm(const Rules& rules, const Points& seeds, const std::vector<double>& logs,
             const std::vector<std::vector<Weighted>>& edges, std::size_t size, Random& random)
    : rules_(rules),
      random_(random),
      x_(size, rules.d()),
      logs_(size),
      precisions_(rules.d()),
      ladders_(kinds, {std::vector<double>(rungs, 1), std::vector<double>(rungs), {}}) {
    const std::size_t d = rules.d();
    std::vector<bool> moves_alone(d, true);
    for (const std::size_t k : rules.derived) moves_alone[k] = false;
    if (!edges.empty()) {
        for (const std::size_t k : rules.slabs.columns()) moves_alone[k] = false;
    }
    for (const auto& edge : edges) {
        auto& axis = axes_.emplace_back();
        for (const Weighted& rate : edge) {
            if (rate.index < d) axis.push_back(rate);
        }
        // The largest rate comes first, and is 1.
        std::stable_sort(axis.begin(), axis.end(), [](const Weighted& a, const Weighted& b) {
            return std::abs(a.factor) > std::abs(b.factor);
        });
        for (std::size_t at = axis.size(); at-- > 0;) axis[at].factor /= axis[0].factor;
        if (axis.empty()) axes_.pop_back();
    }
    // Each column is then moved about equally often.
    const std::size_t copies =
        axes_.size() / std::max<std::size_t>(1, rules.slabs.columns().size());
    for (std::size_t k = 0; k < d; ++k) {
        if (moves_alone[k]) axes_.insert(axes_.end(), copies + 1, {{k, 1}});
    }

    const auto order = random.permutation(size);
    for (std::size_t i = 0; i < size; ++i) {
        const std::size_t seed = order[i] * seeds.rows() / size;
        std::copy_n(seeds.row(seed), d, x_.row(i));
        logs_[i] = logs[seed];
    }
    retune();
}

void Swarm::retune() {
    const auto size = static_cast<double>(x_.rows());
    std::vector<double> sums(x_.cols());
    std::vector<double> squares(x_.cols());
    for (std::size_t i = 0; i < x_.rows(); ++i) {
        for (std::size_t k = 0; k < x_.cols(); ++k) {
            const double offset = x_(i, k) - x_(0, k);
            sums[k] += offset;
            squares[k] += offset * offset;
        }
    }
    for (std::size_t k = 0; k < x_.cols(); ++k)
        precisions_[k] = size / std::max(1e-30, squares[k] - sums[k] * sums[k] / size);

    for (Ladder& ladder : ladders_) {
        // The root keeps in play the short moves that a small piece of the region needs.
        std::vector<double> worth(rungs);
        for (std::size_t rung = 0; rung < rungs; ++rung) {
            worth[rung] = std::sqrt(ladder.gained[rung] / ladder.tried[rung]);
            ladder.gained[rung] *= ladder_memory;
            ladder.tried[rung] = 1 + ladder_memory * ladder.tried[rung];
        }
        const double floor = std::max(1e-100, 0.01 * *std::max_element(worth.begin(), worth.end()));
        ladder.odds.clear();
        double total = 0;
        for (const double each : worth) ladder.odds.push_back(total += each + floor);
    }
}

double Swarm::propose(Move move, double length, const double* a, const double* b, double* place) {
    if (move == in_tails && rules_.slabs.equalities().empty())
        return shift_log_odds(length, a, b, place, x_.cols(), rules_.derived);
    if (move == all_axes || move == in_tails || move == jump) {
        for (std::size_t k = 0; k < x_.cols(); ++k) place[k] += length * (a[k] - b[k]);
        return 0;
    }
    const auto along = [&](const std::vector<Weighted>& axis, double amount) {
        for (const Weighted& rate : axis) place[rate.index] += amount * rate.factor;
    };
    const auto& axis = axes_[random_.below(axes_.size())];
    double amount = length * (a[axis[0].index] - b[axis[0].index]);
    if (move == blind) {
        const auto halvings = static_cast<int>(random_.below(blind_halvings));
        amount = std::ldexp(2 * random_.uniform() - 1, -halvings);
    }
    along(axis, amount);
    if (move == two_axes) along(axes_[random_.below(axes_.size())], -amount);
    return 0;
}

void Swarm::step_half(std::size_t first, bool tuning) {
    static constexpr Move mix[] = {blind,    one_axis, one_axis, one_axis, two_axes,
                                   two_axes, all_axes, in_tails, jump,     jump};
    const std::size_t half = x_.rows() / 2;
    const std::size_t d = x_.cols();
    // The other half stands still meanwhile, which keeps the moves reversible.
    const auto other = [&] { return x_.row(half - first + random_.below(half)); };
    Points places(half, d, x_.row(first));
    std::vector<std::pair<Move, std::size_t>> offers(half);
    std::vector<double> jacobians(half);
    for (std::size_t i = 0; i < half; ++i) {
        const Move move = mix[random_.below(std::size(mix))];
        const auto& odds = ladders_[move].odds;
        const auto rung = static_cast<std::size_t>(
            std::lower_bound(odds.begin(), odds.end(), random_.uniform() * odds.back()) -
            odds.begin());
        const double length =
            move == jump ? 1 : std::ldexp(1 + random_.uniform(), -static_cast<int>(rung));
        const double* a = other();
        jacobians[i] = propose(move, length, a, other(), places.row(i));
        offers[i] = {move, rung};
    }
    const std::vector<double> logs = rules_.log_densities(places);
    for (std::size_t i = 0; i < half; ++i) {
        const double gain = logs[i] - logs_[first + i] + jacobians[i];
        const bool taken = gain >= 0 || (gain > -40 && random_.uniform() < std::exp(gain));
        double* walker = x_.row(first + i);
        if (tuning) {
            Ladder& ladder = ladders_[offers[i].first];
            double square = 0;
            for (std::size_t k = 0; k < d && taken; ++k)
                square += (places(i, k) - walker[k]) * (places(i, k) - walker[k]) * precisions_[k];
            ladder.tried[offers[i].second] += 1;
            ladder.gained[offers[i].second] += std::min(square, 4 * static_cast<double>(d));
        }
        if (!taken) continue;
        std::copy_n(places.row(i), d, walker);
        logs_[first + i] = logs[i];
    }
}

void Swarm::step(bool tuning) {
    if (axes_.empty()) return;
    step_half(0, tuning);
    step_half(x_.rows() / 2, tuning);
    if (tuning) retune();
}

}  // namespace strew::detail

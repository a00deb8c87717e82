#include "design/heuristics.hpp"

#include <algorithm>

#include "core/check.hpp"
#include "swaps/swaps.hpp"

namespace strew::detail {
namespace {

double values_in(const Task& task, const Objective& objective) {
    return static_cast<double>(task.n * objective.d());
}

/// What people will wait for: a tenth of a second at 100 x 5, one at 1,000 x 10, ten at 100,000
/// points.
double patience(std::size_t n, double values) {
    const double longest = 1e9 * std::clamp(std::sqrt(static_cast<double>(n) / 1000), 1.0, 10.0);
    return std::clamp(2e5 * values, 1e8, longest);
}

double default_work(const Task& task, const Objective& objective) {
    const double values = values_in(task, objective);
    const double moves = values * std::min(20 * values, 1000.0);
    return std::min(moves * objective.work(task.n).trial, patience(task.n, values));
}

// Starting this much cooler mends a good design's local faults and keeps its structure.
constexpr double polishing_heat = 0.15;

/// With fewer moves than this for each value, annealing from random never beat a polished lattice.
bool can_settle(const Task& task, const Objective& objective, double work) {
    return work > 30 * values_in(task, objective) * objective.work(task.n).trial;
}

/// In the box, a lattice of few points in many dimensions is 10 to 30% behind annealing.
bool lattice_may_win(const Task& task, const Objective& objective) {
    return objective.lattice_goal().promising &&
           (objective.metric().all_periodic() || task.n >= 8 * (objective.d() - 1));
}

bool can_anneal(const Task& task, const Run& run) {
    return run.objective.work(task.n).setup < std::max(1e8, run.budget.work_left() / 3);
}

Outcome annealed(const Task& task, const Run& run) {
    Points x = starting_design(task, run.objective.d(), run.random, run.watch());
    if (!can_anneal(task, run))
        return {std::move(x), task.start ? "none" : "random", run.budget.stop_reason()};
    // A given start may be good already, so every other restart takes care not to melt it.
    return anneal(std::move(x), {}, run, task.start && run.restart % 2 == 1 ? polishing_heat : 1);
}

Outcome polished(Outcome lattice, const Run& run) {
    Outcome outcome = anneal(lattice.x, {}, run, polishing_heat);
    if (outcome.x == lattice.x) return lattice;
    outcome.method = "lattice+annealing";
    return outcome;
}

Outcome lattice_first(const Task& task, const Run& run) {
    // On the torus a large lattice is a local optimum. In the box, swaps must fit it to the walls.
    const bool needs_polish = !run.objective.metric().all_periodic() && can_anneal(task, run);
    Budget searching = run.budget.take(needs_polish ? 0.1 : 0.6);
    auto lattice = lattice_for(task, true, run.within(searching));
    if (!lattice) return annealed(task, run);
    if (needs_polish) return polished(std::move(*lattice), run);
    if (task.start && can_anneal(task, run))
        keep_better(*lattice, annealed(task, run), run.objective, run.watch());
    return std::move(*lattice);
}

/// Short runs from a lattice and from random decide which gets the rest of the budget.
Outcome race(const Task& task, const Run& run) {
    Budget part = run.budget.take(0.15);
    auto lattice = lattice_for(task, true, run.within(part));
    if (!lattice) return annealed(task, run);
    part = run.budget.take(0.1);
    Outcome best = polished(std::move(*lattice), run.within(part));
    part = run.budget.take(0.1);
    keep_better(best, annealed(task, run.within(part)), run.objective, run.watch());
    Outcome last = best.method == "lattice+annealing" ? polished(best, run) : annealed(task, run);
    keep_better(best, std::move(last), run.objective, run.watch());
    return best;
}

}  // namespace

Plan plan_random(const Task& task, const Objective& objective) {
    return {objective.work(task.n).score};
}

Plan plan_annealing(const Task& task, const Objective& objective) {
    const Work work = objective.work(task.n);
    if (const auto moves = task.method.annealing.moves)
        return {static_cast<double>(*moves) * work.trial};
    const double planned = std::max(default_work(task, objective), 4 * work.setup);
    return {planned, work.score < planned / 10 ? 2U : 1U};
}

Plan plan_columnwise(const Task& task, const Objective& objective) {
    const auto n = static_cast<double>(task.n);
    const double sweep = values_in(task, objective) * n / 2 * objective.work(task.n).trial;
    return {(100 + 20 * n) * sweep, 1, true, n * sweep};
}

Plan plan_genetic(const Task& task, const Objective& objective) {
    const auto population = static_cast<std::size_t>(task.method.genetic.population);
    if (population * task.n * objective.d() > max_values) {
        refuse("method 'genetic' would hold over ", max_values,
               " values with population=", population, ", n=", task.n, " and d=", objective.d(),
               "; use method 'auto'");
    }
    const double generation = static_cast<double>(population) * objective.work(task.n).score;
    const double values = values_in(task, objective);
    return {(10'000 + 1000 * values) * generation, 1, true, 20 * values * generation};
}

Plan plan_lattice(const Task& task, const Objective& objective) {
    return {default_work(task, objective) / 2};
}

Plan plan_auto(const Task& task, const Objective& objective) {
    const double work = default_work(task, objective);
    return {work, can_settle(task, objective, work) ? 2U : 1U};
}

Outcome run_auto(const Task& task, const Run& run) {
    const Objective& objective = run.objective;
    if (!lattice_may_win(task, objective)) return annealed(task, run);
    if (!can_settle(task, objective, run.budget.work_left())) return lattice_first(task, run);
    return run.restart % 2 == 0 ? race(task, run) : annealed(task, run);
}

}  // namespace strew::detail

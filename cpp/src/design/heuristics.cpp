#include "design/heuristics.hpp"

#include <algorithm>

#include "core/check.hpp"
#include "core/latin.hpp"
#include "core/tuning.hpp"
#include "design/free_points.hpp"
#include "design/greedy.hpp"
#include "lattice/lattice.hpp"
#include "lattice/sequences.hpp"
#include "motion/dynamics.hpp"
#include "motion/time_stepping.hpp"
#include "swaps/swaps.hpp"

namespace strew::detail {
namespace {

double values_in(const Task& task, const Objective& objective) {
    // New rows have their vacancies to choose from, too.
    const std::size_t rows = task.n - task.fixed() + std::min<std::size_t>(task.fixed(), 4);
    return static_cast<double>(rows * objective.d());
}

/// What people will wait for: a tenth of a second at 100 x 5, one at 1,000 x 10, ten at 100,000
/// points.
double patience(std::size_t n, double values) {
    const double longest = 1e9 * std::clamp(std::sqrt(static_cast<double>(n) / 1000), 1.0, 10.0);
    return std::clamp(2e5 * values, 1e8, longest);
}

double default_work(const Task& task, const Objective& objective) {
    const double values = values_in(task, objective);
    // Holes are far dearer than pairs, and those who ask for them will wait some seconds.
    if (objective.covers()) return std::min(5e5 * values * values, 3.5e9);
    // Among fixed points there is no pattern to be found, and new ones soon settle.
    const double moves =
        values * (task.old != nullptr && task.latin ? 80 : std::min(20 * values, 1000.0));
    return std::min(moves * objective.work(task.n).trial, patience(task.n, values));
}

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

double moves_per_value(const Task& task, const Run& run) {
    return run.budget.work_left() / run.objective.work(task.n).trial /
           values_in(task, run.objective);
}

Outcome annealed_once(const Task& task, const Run& run) {
    Points x = starting_design(task, run.objective.d(), run.random, run.watch());
    if (!can_anneal(task, run))
        return {std::move(x), task.start ? "none" : "random", run.budget.stop_reason()};
    // A given start may be good already, so every other restart takes care not to melt it.
    return anneal(std::move(x), {}, run,
                  task.start && run.restart % 2 == 1 ? tuning::polishing_heat : 1);
}

/// Past a certain length, the best of several runs beats one long one; soonest in the plane.
Outcome annealed(const Task& task, const Run& run) {
    const double long_enough = run.objective.d() == 2 ? 1e4 : 6e4;
    const double runs = std::clamp(std::floor(moves_per_value(task, run) / long_enough), 1.0, 64.0);
    if (runs == 1 || run.objective.covers()) return annealed_once(task, run);
    std::optional<Outcome> best;
    for (double left = runs; left > 0; --left) {
        Budget part = run.budget.take(1 / left);
        Outcome outcome = annealed_once(task, run.within(part));
        if (best) keep_better(*best, std::move(outcome), run.objective, run.watch());
        if (!best) best = std::move(outcome);
    }
    return std::move(best).value();
}

/// In a few dimensions, a descent fits a lattice to a discrepancy sooner than swaps can.
Outcome descended(Outcome lattice, const Task& task, const Run& run) {
    const Objective& objective = run.objective;
    if (objective.lattice_goal().exponent != 0 || objective.d() < 3 || objective.d() > 6 ||
        30 * objective.legs(task.n).at(0).work > run.budget.work_left()) {
        return lattice;
    }
    Budget part = run.budget.take(0.45);
    const Points free = smooth(lattice.x, run.within(part)).x;
    part.close();
    return {latinized(free, task, run), "lattice+smooth", lattice.stop_reason};
}

Outcome lattice_first(const Task& task, const Run& run) {
    // On the torus a large lattice is a local optimum. In the box, swaps must fit it to the walls.
    const bool needs_polish = !run.objective.metric().all_periodic() && can_anneal(task, run);
    Budget searching = run.budget.take(needs_polish ? 0.1 : 0.6);
    auto lattice = lattice_for(task, LatticeKind::uniform_pairs, run.within(searching));
    if (!lattice) return annealed(task, run);
    if (needs_polish) return polished(descended(std::move(*lattice), task, run), run);
    if (task.start && can_anneal(task, run))
        keep_better(*lattice, annealed(task, run), run.objective, run.watch());
    return std::move(*lattice);
}

/// Short runs from a lattice and from random decide which gets the rest of the budget.
Outcome race(const Task& task, const Run& run) {
    Budget part = run.budget.take(0.15);
    auto lattice = lattice_for(task, LatticeKind::uniform_pairs, run.within(part));
    if (!lattice) return annealed(task, run);
    part = run.budget.take(0.1);
    Outcome best = polished(std::move(*lattice), run.within(part));
    part = run.budget.take(0.1);
    keep_better(best, annealed(task, run.within(part)), run.objective, run.watch());
    Outcome last = best.method == "lattice+annealing" ? polished(best, run) : annealed(task, run);
    keep_better(best, std::move(last), run.objective, run.watch());
    return best;
}

/// The best few sequences, each polished.
Outcome constructed(const Task& task, const Run& run) {
    const bool settles = can_settle(task, run.objective, run.budget.work_left() / 8);
    Budget part = run.budget.take(0.4);
    auto starts = best_sequences(task.n, settles ? 4 : 1, run.within(part));
    part.close();
    if (starts.empty()) return annealed(task, run);
    std::optional<Outcome> best;
    for (std::size_t i = 0; i < starts.size(); ++i) {
        if (task.start)
            starts[i] = {latinized(starts[i].x, task, run), starts[i].method,
                         starts[i].stop_reason};
        part = run.budget.take(1 / static_cast<double>(starts.size() - i));
        Outcome outcome = polished(starts[i], run.within(part));
        keep_better(outcome, std::move(starts[i]), run.objective, run.watch());
        if (best) keep_better(outcome, std::move(*best), run.objective, run.watch());
        best = std::move(outcome);
    }
    return std::move(best).value();
}

/// In the box and in few dimensions the best designs are nearly periodic, and annealing from random
/// finds them only while they are small.
bool construction_wins(const Task& task, const Run& run) {
    const std::size_t d = run.objective.d();
    if (d > 4 || task.n < 12 * (d - 1) ||
        !sequences_apply(task.n, run.objective, run.budget.work_left()))
        return false;
    const double moves = moves_per_value(task, run);
    const auto n = static_cast<double>(task.n);
    // The gentlest powers see little of the local order that a construction gives.
    const bool steep = run.objective.lattice_goal().exponent * run.objective.metric().degree() >
                       static_cast<double>(d);
    const double needed = std::pow(n, d == 2 ? 2.2 : d == 3 ? 1.5 : 1.25) / (steep ? 1 : 10);
    return run.restart % 2 == 0 ? moves < (steep ? 30 : 1) * needed
                                : moves < needed / 3 && !task.start;
}

Outcome latin_covering(const Task& task, const Run& run) {
    const Objective& objective = run.objective;
    const bool torus = objective.metric().all_periodic();
    const bool settles = can_settle(task, objective, run.budget.work_left());
    if (run.restart % 2 == 1 && (settles || !torus)) return annealed(task, run);
    Budget part = run.budget.take(!torus ? 0.2 : settles ? 0.5 : 1);
    auto lattice = lattice_for(task, LatticeKind::uniform_pairs, run.within(part));
    if (!lattice) return annealed(task, run);
    return torus && !settles ? std::move(*lattice) : polished(std::move(*lattice), run);
}

Outcome latin_auto(const Task& task, const Run& run) {
    const Objective& objective = run.objective;
    if (run.fixed > 0) return annealed(task, run);
    if (objective.covers()) return latin_covering(task, run);
    if (construction_wins(task, run)) return constructed(task, run);
    // In the box, a run that is thirty times long enough to settle always passed the lattices.
    const bool ample = !objective.metric().any_periodic() &&
                       can_settle(task, objective, run.budget.work_left() / 30);
    if (ample || !lattice_may_win(task, objective)) return annealed(task, run);
    if (!can_settle(task, objective, run.budget.work_left())) return lattice_first(task, run);
    return run.restart % 2 == 0 ? race(task, run) : annealed(task, run);
}

/// The design that free points must beat.
Outcome first_free_design(const Task& task, const Run& run) {
    const Objective& objective = run.objective;
    if (run.fixed > 0) {
        Points x = starting_design(task, objective.d(), run.random, run.watch());
        Budget part = run.budget.take(0.3);
        if (run.restart % 2 == 0 && objective.metric().fold != Fold::product)
            fill_holes(x, run.within(part));
        part.close();
        return {std::move(x), "random", run.budget.stop_reason()};
    }
    if (task.start || task.n == 1 || objective.d() == 1) {
        Points x = starting_design(task, objective.d(), run.random, run.watch());
        return {std::move(x), task.start ? "none" : "random", run.budget.stop_reason()};
    }
    const bool torus = objective.metric().all_periodic();
    if (objective.covers() && objective.d() <= (torus ? 3 : 5)) {
        Budget part = run.budget.take(torus ? 0.2 : 0.02);
        return best_lattice(task.n, LatticeKind::free, run.within(part)).value();
    }
    // Under a pair criterion this is the very design of latin=True, so free points are never worse.
    Task latin = task;
    latin.latin = true;
    Budget half = run.budget.take(0.5);
    Outcome outcome = latin_auto(latin, run.within(half));
    half.close();
    return outcome;
}

/// Descends from the first design, then from fresh starts, and then hops from the best.
Outcome free_auto(const Task& task, const Run& run) {
    const Objective& objective = run.objective;
    Outcome first = first_free_design(task, run);
    // Where scores are too dear to compare, a descent is trusted.
    if (objective.work(task.n).score >
        std::max(objective.covers() ? 1e9 : 0, run.budget.work_left() / 4)) {
        const bool level = first.method == "lattice" && objective.metric().all_periodic();
        return level ? first : smooth(std::move(first.x), run);
    }
    Hopper hopper(first, run);
    // On a torus of many dimensions a descent sticks on the kinks where nearest images change, and
    // dynamics needs the time.
    const bool kinked =
        objective.d() > 5 && objective.metric().any_periodic() && !objective.covers();
    if (!kinked || task.start || run.fixed > 0)
        hopper.descend_from(first.x, task.start || first.method == "random" ? "" : first.method);
    run.budget.spend(0);  // counts what was taken from it
    const auto most = static_cast<std::size_t>(20 * values_in(task, objective));
    const double fresh_until = run.budget.used() + 0.35 * (1 - run.budget.used());
    for (std::size_t tries = 0; !run.budget.exhausted() && (tries < most || run.budget.timed());
         ++tries) {
        if (hopper.step_work() > run.budget.work_left()) break;
        if (run.fixed > 0 || run.budget.used() > fresh_until ||
            (tries > most / 3 && !run.budget.timed())) {
            hopper.hop();
        } else if (tries % 3 != 0 && objective.d() <= 3 &&
                   objective.metric().fold != Fold::product) {
            hopper.descend_from(staggered(task.n, objective.metric(), run.random), "");
        } else {
            Budget part = run.budget.take(
                std::min(kinked ? 0.85 : 0.3, (kinked ? 1500 : 600) *
                                                  dynamics_step_work(task.n, {}, objective) /
                                                  run.budget.work_left()));
            Points x = random_latin(task.n, objective.d(), run.random, run.watch());
            const bool settles =
                objective.metric().fold != Fold::product && objective.metric().any_periodic();
            if (settles) x = settle(std::move(x), {}, "cpu", run.within(part)).x;
            part.close();
            hopper.descend_from(std::move(x), settles ? "dynamics" : "");
        }
    }
    return std::move(hopper.best());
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
    const auto n = static_cast<double>(task.n - task.fixed());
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

Plan plan_dynamics(const Task& task, const Objective& objective) {
    const Dynamics& settings = task.method.dynamics;
    const double step = dynamics_step_work(task.n, settings, objective);
    // Small systems run until they converge. Large ones stop once their order is local.
    const double most =
        task.device == "cuda" ? 1e4 : std::min(std::clamp(1e9 / step, 600.0, 1e4), 1e11 / step);
    double work =
        step * (settings.steps ? static_cast<double>(*settings.steps) : std::max(most, 1.0));
    if (settings.one_by_one)
        work *= std::max(1.0, 0.1 * static_cast<double>(task.n - task.fixed()));
    if (!settings.polish) return {work};
    if (!task.latin) return {work / (1 - tuning::descent_after_dynamics)};
    return {2 * (settings.steps ? work : std::max(work / 4, default_work(task, objective)))};
}

Plan plan_time_stepping(const Task& task, const Objective& objective) {
    const TimeStepping& settings = task.method.time_stepping;
    const double step = time_step_work(task.n, objective.metric());
    const double steps = settings.steps ? static_cast<double>(*settings.steps)
                                        : std::min(1000 * static_cast<double>(task.n), 8e9 / step);
    return {steps * step * (task.latin && settings.polish ? 2 : 1)};
}

Plan plan_smooth(const Task& task, const Objective& objective) {
    double work = 0;
    for (const Leg& leg : objective.legs(task.n))
        work += (leg.work + 1000) * (objective.covers() ? 100 : 1000);
    work = std::min(work, 1e10);
    if (task.latin) work = std::max(work / 4, 2 * default_work(task, objective));
    return {work, task.start || objective.work(task.n).score > work / 10 ? 1U : 2U};
}

Plan plan_greedy(const Task& task, const Objective& objective) {
    const double one_each =
        static_cast<double>(task.n - task.fixed()) * candidate_work(task, objective);
    if (const auto pool = task.method.greedy.pool) return {static_cast<double>(*pool) * one_each};
    return {std::min(1000 * one_each, std::clamp(30 * one_each, 1e9, 1e10))};
}

Plan plan_auto(const Task& task, const Objective& objective) {
    const double work = default_work(task, objective);
    if (objective.covers())
        return {std::max(work, 2e7), objective.work(task.n).score < work ? 2U : 1U};
    return {task.latin ? work : 2 * work, can_settle(task, objective, work) ? 2U : 1U};
}

Outcome run_auto(const Task& task, const Run& run) {
    return task.latin ? latin_auto(task, run) : free_auto(task, run);
}

}  // namespace strew::detail

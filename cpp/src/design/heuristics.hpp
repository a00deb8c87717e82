#pragma once

// How much each method spends by default, and what "auto" does.

#include "design/methods.hpp"

namespace strew::detail {

Plan plan_auto(const Task& task, const Objective& objective);
Plan plan_random(const Task& task, const Objective& objective);
Plan plan_annealing(const Task& task, const Objective& objective);
Plan plan_columnwise(const Task& task, const Objective& objective);
Plan plan_genetic(const Task& task, const Objective& objective);
Plan plan_lattice(const Task& task, const Objective& objective);

Plan plan_dynamics(const Task& task, const Objective& objective);
Plan plan_time_stepping(const Task& task, const Objective& objective);
Plan plan_smooth(const Task& task, const Objective& objective);

Plan plan_greedy(const Task& task, const Objective& objective);

Outcome run_auto(const Task& task, const Run& run);

}  // namespace strew::detail

#include "design/methods.hpp"

#include <algorithm>

#include "core/check.hpp"
#include "core/latin.hpp"
#include "design/heuristics.hpp"
#include "lattice/lattice.hpp"
#include "swaps/swaps.hpp"

namespace strew::detail {
namespace {

Points start_of(const Task& task, const Run& run) {
    return starting_design(task, run.objective.d(), run.random, run.watch());
}

Outcome run_random(const Task& task, const Run& run) {
    Points x = start_of(task, run);
    if (task.start) shuffle_columns(x, run.random, run.watch());
    return {std::move(x), "random", "effort"};
}

Outcome run_annealing(const Task& task, const Run& run) {
    return anneal(start_of(task, run), task.method.annealing, run);
}

Outcome run_columnwise(const Task& task, const Run& run) {
    return columnwise_pairwise(start_of(task, run), task.method.columnwise, run);
}

Outcome run_genetic(const Task& task, const Run& run) {
    return evolve(start_of(task, run), task.method.genetic, run);
}

Outcome run_lattice(const Task& task, const Run& run) {
    return lattice_for(task, false, run).value();
}

/// Which method takes which criterion.
const std::vector<MethodEntry>& entries() {
    static const std::vector<std::string> all = criterion_names();
    static const std::vector<MethodEntry> table = {
        {"auto", all, {}, plan_auto, run_auto},
        {"random", all, {}, plan_random, run_random},
        {"annealing", all, {}, plan_annealing, run_annealing},
        {"columnwise", all, {}, plan_columnwise, run_columnwise},
        {"genetic", all, {}, plan_genetic, run_genetic},
        {"lattice", all, {}, plan_lattice, run_lattice},
    };
    return table;
}

bool takes(const MethodEntry& entry, const std::string& criterion, bool latin) {
    const auto& taken = latin ? entry.latin_criteria : entry.free_criteria;
    return std::find(taken.begin(), taken.end(), criterion) != taken.end();
}

}  // namespace

std::vector<std::string> method_names() {
    std::vector<std::string> names;
    for (const auto& entry : entries()) names.push_back(entry.name);
    return names;
}

void check_settings(const Method& method) {
    check_choice("method", method.name, method_names());
    check_settings(method.annealing);
    check_settings(method.columnwise);
    check_settings(method.genetic);
}

const MethodEntry& checked_method(const Method& method, const std::string& criterion, bool latin) {
    check_settings(method);
    std::vector<std::string> able;
    for (const auto& entry : entries()) {
        if (!takes(entry, criterion, latin)) continue;
        if (entry.name == method.name) return entry;
        able.push_back(entry.name);
    }
    refuse(
        "method '", method.name, "' does not take criterion '", criterion,
        "' with latin=", latin ? "True" : "False",
        able.empty() ? "; no method does, so use latin=True" : "; these do: " + quoted_list(able));
}

Points starting_design(const Task& task, std::size_t d, Random& random, Watch& watch) {
    return task.start ? *task.start : random_latin(task.n, d, random, watch);
}

std::optional<Outcome> lattice_for(const Task& task, bool uniform_pairs, const Run& run) {
    auto lattice = best_lattice(task.n, uniform_pairs, run);
    if (lattice && task.start) {
        lattice->x = reordered_like(*task.start, lattice->x, run.watch());
        lattice->score.reset();
    }
    return lattice;
}

}  // namespace strew::detail

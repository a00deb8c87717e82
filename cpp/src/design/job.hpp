#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "design/methods.hpp"
#include "methods/search.hpp"
#include "strew/design.hpp"

namespace strew::detail {

/// One checked call of design(), optimize() or extend(). Its restarts are independent, so they may
/// run in other processes, each holding a Job made from the same arguments and seed.
class Job {
public:
    Job(std::int64_t n, std::int64_t d, const Options& options, Watch& watch);
    Job(const Points& start, const Options& options, Watch& watch);
    /// `old` must outlive it.
    Job(const Points& old, std::int64_t m, const Options& options, Watch& watch);
    /// `m` rows after `old`, which may have none, in the region of which `sample` was drawn. `old`
    /// and `rules` must outlive it.
    Job(const Points& old, std::int64_t m, std::vector<Column> columns, const Rules& rules,
        Points sample, const Options& options, Watch& watch);

    const Objective& objective() const { return *objective_; }
    const Domain& domain() const { return domain_; }
    const MethodEntry& method() const { return *method_; }
    /// Leaves the rest of the time limit and of the progress bar to a step that follows.
    void take_share(double share) { share_ = share; }

    std::size_t restarts() const { return plan_.restarts; }

    /// The best of the restarts in [first, first + count).
    Outcome solve(std::size_t first, std::size_t count) const;
    Outcome solve() const { return solve(0, restarts()); }
    /// The best of outcomes that are given in the order of their restarts.
    Outcome best_of(std::vector<Outcome> outcomes) const;

    /// The two last steps of a design, which finish_design() takes in turn.
    void place(Points& x) const;
    void jitter(Points& x) const;
    Points finish_design(Outcome outcome) const;
    Result finish_optimize(Outcome outcome) const;

private:
    void prepare();
    void set_objective();
    void set_groups();
    void shift(Points& x) const;
    bool whitens() const;
    std::optional<double> whitening_limit() const;
    /// What a time limit must leave for place().
    double whitening_seconds() const;
    /// Whether every design is as good as any other.
    bool trivial() const;

    const Options& options_;
    Watch& watch_;
    Clock::time_point began_ = Clock::now();
    std::uint64_t seed_;
    Domain domain_;
    std::optional<Interior> region_;
    std::unique_ptr<Objective> ungrouped_;  ///< what objective_ applies to slices or stages
    std::unique_ptr<Objective> objective_;
    const MethodEntry* method_ = nullptr;
    Task task_;
    Plan plan_;
    double share_ = 1;
};

}  // namespace strew::detail

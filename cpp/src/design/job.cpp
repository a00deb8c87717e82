#include "design/job.hpp"

#include <algorithm>
#include <limits>

#include "core/check.hpp"
#include "core/latin.hpp"
#include "criteria/registry.hpp"
#include "design/good_shifts.hpp"
#include "design/repelling.hpp"
#include "design/whitening.hpp"
#include "methods/motion/particles.hpp"
#include "runtime/threads.hpp"
#include "sums/grouped.hpp"
#include "sums/sample_energy.hpp"

namespace strew {
namespace detail {
namespace {

constexpr std::int64_t most_restarts = 10'000'000;
// Restarts take the streams from 0 up.
constexpr std::uint64_t jitter_stream = UINT64_MAX;
constexpr std::uint64_t vacancy_stream = UINT64_MAX - 1;
constexpr std::uint64_t shift_stream = UINT64_MAX - 2;
constexpr std::uint64_t reference_stream = UINT64_MAX - 4;
// The rows of a region against which restarts are compared.
constexpr std::size_t scoring_sample = 16'384;
// Of a time limit, the most that is set aside for whitening.
constexpr double whitening_share = 0.25;
// A week of one core.
constexpr double hopeless_work = 6e14;

std::string joined(const Steps& steps) {
    std::string text;
    for (const std::string& step : steps) text += (text.empty() ? "" : "+") + step;
    return text.empty() ? "none" : text;
}

Domain whole_domain(std::int64_t n, std::int64_t d, const Options& options) {
    check_size(n, d);
    return {static_cast<std::size_t>(n), static_cast<std::size_t>(d), options.latin.value_or(true)};
}

Domain domain_of_start(const Points& start, const Options& options, Watch& watch) {
    check_design(start);
    const bool latin = options.latin ? *options.latin : options.jitter || is_latin(start, watch);
    return {start.rows(), start.cols(), latin};
}

Domain domain_after(const Points& old, std::int64_t m, bool latin) {
    const std::size_t most = std::min(max_points, max_values / old.cols()) - old.rows();
    check_count("m", m, 0, static_cast<std::int64_t>(most));
    Domain domain(old.rows() + static_cast<std::size_t>(m), old.cols(), latin);
    domain.keep_rows(old);
    return domain;
}

Domain extended_domain(const Points& old, std::int64_t m, const Options& options) {
    check_design(old);
    return domain_after(old, m, options.latin.value_or(true));
}

/// Only the criterion that follows a region's distribution is Latin there.
bool latin_in_region(const Options& options, std::size_t d) {
    const auto objective = make_objective(options.criterion, options.periodic.axes(d));
    if (objective->traits().measures == Measures::distribution) return options.latin.value_or(true);
    const char* asked = options.latin.value_or(false)                    ? "latin=True"
                        : options.jitter                                 ? "jitter=True"
                        : options.slices != 1 || !options.stages.empty() ? "slices or stages"
                                                                         : nullptr;
    if (asked != nullptr) {
        refuse("under a constraint, only criterion 'representative' takes ", asked, ", got '",
               options.criterion.name, "'");
    }
    return false;
}

}  // namespace

Job::Job(std::int64_t n, std::int64_t d, const Options& options, Watch& watch)
    : options_(options),
      watch_(watch),
      seed_(seed_or_fresh(options.rng)),
      domain_(whole_domain(n, d, options)) {
    prepare();
}

Job::Job(const Points& start, const Options& options, Watch& watch)
    : options_(options),
      watch_(watch),
      seed_(seed_or_fresh(options.rng)),
      domain_(domain_of_start(start, options, watch)) {
    const bool centers =
        domain_.latin() && (options.jitter || (options.latin && !is_latin(start, watch)));
    task_.start = centers ? centered(start, watch) : start;
    prepare();
    jitter(task_.start.value());
}

Job::Job(const Points& old, std::int64_t m, const Options& options, Watch& watch)
    : options_(options),
      watch_(watch),
      seed_(seed_or_fresh(options.rng)),
      domain_(extended_domain(old, m, options)) {
    prepare();
    Random random(seed_, vacancy_stream);
    domain_.confine_to_vacancies(random, watch);
}

Job::Job(const Points& old, std::int64_t m, std::vector<Column> columns, const Rules& rules,
         Points sample, const Options& options, Watch& watch)
    : options_(options),
      watch_(watch),
      seed_(seed_or_fresh(options.rng)),
      domain_(domain_after(old, m, latin_in_region(options, old.cols()))) {
    domain_.confine_to_region(
        region_.emplace(rules, std::move(sample), columns, domain_.n(), watch));
    domain_.confine_to_levels(std::move(columns));
    prepare();
}

bool Job::trivial() const {
    const Traits& traits = objective_->traits();
    if (domain_.moving_rows() == 0 || domain_.d() < traits.least_columns) return true;
    if (!domain_.unconfined()) return false;
    const bool one_row = domain_.n() == 1;
    return domain_.latin() ? one_row || domain_.d() == 1 : one_row && !traits.covers();
}

void Job::set_groups() {
    if (options_.slices == 1 && options_.stages.empty()) return;
    if (task_.start || domain_.has_fixed_rows()) refuse("only a new design takes slices or stages");
    if (!domain_.latin()) refuse("slices and stages need a Latin design, got latin=False");
    domain_.confine_to_groups(Groups::of(domain_.n(), options_.slices, options_.stages));
}

void Job::set_objective() {
    objective_ = make_objective(task_.criterion, options_.periodic.axes(domain_.d()),
                                domain_.changing_pairs());
    if (region_ && objective_->traits().measures == Measures::distribution) {
        Random random(seed_, reference_stream);
        objective_ = sample_energy(objective_->scope(),
                                   region_->spread_rows(scoring_sample, random), region_->frame());
    } else if (region_) {
        objective_ =
            repelling_objective(std::move(objective_), task_.criterion, domain_.unordered_columns(),
                                domain_.has_levels(), "under a constraint");
    } else if (domain_.groups() != nullptr) {
        ungrouped_ = std::move(objective_);
        objective_ = grouped(*ungrouped_, domain_.n(), domain_.groups()->spans());
    }
}

void Job::prepare() {
    const std::size_t n = domain_.n();
    const std::size_t d = domain_.d();
    task_.method = options_.method;
    task_.criterion = options_.criterion;
    task_.jitter = options_.jitter;
    set_groups();
    set_objective();
    check_positive("effort", options_.effort);
    if (options_.time_limit) check_positive("time_limit", *options_.time_limit);
    if (options_.restarts) check_count("restarts", *options_.restarts, 1, most_restarts);
    task_.device = options_.device;
    if (task_.device == "cuda") {
        if (task_.method.name == "auto") task_.method.name = "dynamics";
        if (task_.method.name != "dynamics") {
            refuse("device 'cuda' runs only method 'dynamics', got method '", task_.method.name,
                   "'");
        }
    }
    if (options_.jitter && !domain_.latin())
        refuse("jitter=True needs a Latin design, got latin=False");
    method_ = &checked_method(task_, {*objective_, domain_});
    check_device(task_.device);
    if (trivial()) return;

    plan_ = method_->plan(task_, {*objective_, domain_});
    if (options_.restarts) plan_.restarts = static_cast<std::size_t>(*options_.restarts);
    plan_.work *= options_.effort;
    const double expected =
        plan_.stops_itself ? std::min(plan_.work, plan_.typical_work) : plan_.work;
    if (!options_.time_limit && expected * static_cast<double>(plan_.restarts) > hopeless_work) {
        refuse("method '", options_.method.name, "' would take over a week for n=", n, ", d=", d,
               ", effort=", options_.effort, " and restarts=", plan_.restarts,
               "; use method 'auto' at a lower effort, or set time_limit");
    }
}

Outcome Job::solve(std::size_t first, std::size_t count) const {
    if (trivial()) {
        Random random(seed_, first);
        return {task_.start ? *task_.start : domain_.random_design(random, watch_), {}, "optimal"};
    }
    const auto parts = static_cast<double>(count);
    // A region's test may be called only on this thread, so its restarts take turns.
    const int at_once = region_ ? 1 : watch_.threads();
    std::optional<double> seconds;
    if (options_.time_limit) {
        // Exact scores come after the search, so time is set aside for them.
        const double scores = (count > 1 ? std::ceil(parts / at_once) : 0) + (task_.start ? 1 : 0);
        const double left =
            share_ * *options_.time_limit - seconds_since(began_) - whitening_seconds();
        seconds = std::max(left / 2, left - 1e-9 * scores * objective_->work(domain_.n()).score);
    }
    Budget whole(watch_, plan_.work * parts, seconds, share_);
    const Budget each = whole.divide(parts, at_once);

    // A restart that ties with an earlier one loses to it, in whichever order they finish.
    std::optional<Outcome> best;
    const auto batch = static_cast<std::size_t>(at_once) *
                       (!region_ && domain_.n() * objective_->d() < 10'000 ? 64 : 1);
    for (std::size_t done = 0; done < count && !(best && whole.out_of_time()); done += batch) {
        std::vector<std::optional<Outcome>> outcomes(std::min(batch, count - done));
        const double work = plan_.work * static_cast<double>(outcomes.size());
        parallel_for(outcomes.size(), seconds ? HUGE_VAL : work, watch_,
                     [&](std::size_t task, std::size_t) {
                         if (done + task > 0 && whole.out_of_time()) return;
                         Budget budget = each.restarted();
                         Random random(seed_, first + done + task);
                         Outcome outcome = method_->search(
                             task_, {{*objective_, domain_}, budget, random, first + done + task});
                         if (restarts() > 1) scored(outcome, *objective_, watch_);
                         outcomes[task] = std::move(outcome);
                         budget.close();
                     });
        for (auto& outcome : outcomes) {
            if (outcome && best) keep_better(*best, std::move(*outcome), *objective_, watch_);
            if (outcome && !best) best = std::move(outcome);
        }
        watch_.poll();
    }
    return std::move(best).value();
}

Outcome Job::best_of(std::vector<Outcome> outcomes) const {
    Outcome best = std::move(outcomes.at(0));
    for (std::size_t i = 1; i < outcomes.size(); ++i) {
        keep_better(best, std::move(outcomes[i]), *objective_, watch_);
    }
    return best;
}

/// A method that was asked for by name keeps its own pattern, such as a lattice.
bool Job::whitens() const { return task_.method.name == "auto"; }

std::optional<double> Job::whitening_limit() const {
    if (!options_.time_limit) return std::nullopt;
    return whitening_share * share_ * *options_.time_limit;
}

double Job::whitening_seconds() const {
    if (task_.start || !whitens()) return 0;
    return std::min(1e-9 * whitening_work({*objective_, domain_}),
                    whitening_limit().value_or(HUGE_VAL));
}

void Job::shift(Points& x) const {
    const Metric& metric = objective_->metric();
    const Traits& traits = objective_->traits();
    if (!domain_.unconfined() || !metric.any_periodic()) return;
    Random random(seed_, shift_stream);
    if (traits.shift_invariant) {
        // The shifts tie but for rounding, which favours the same few places every time.
        shift_at_random(x, metric.periodic, random, watch_);
    } else if (traits.correlation_weight > 0 && domain_.latin() && method_->optimises) {
        draw_good_shift(x, metric.periodic, traits.correlation_weight, random, watch_);
    }
}

void Job::place(Points& x) const {
    shift(x);
    if (whitens()) whiten(x, {*objective_, domain_}, whitening_limit(), watch_);
}

void Job::jitter(Points& x) const {
    if (!options_.jitter || region_) return;
    Random random(seed_, jitter_stream);
    if (domain_.groups() == nullptr)
        return detail::jitter(x, random, watch_, domain_.first_moving());
    Pacer pacer(watch_);
    for (std::size_t at = 0; at < x.size(); ++at) {
        x.data()[at] = domain_.groups()->jittered(at / x.cols(), x.data()[at], random);
        pacer.tick(20);
    }
}

Points Job::finish_design(Outcome outcome) const {
    place(outcome.x);
    // Jitter comes last: the search would otherwise tie the places inside the cells to each other.
    jitter(outcome.x);
    watch_.finish();
    return std::move(outcome.x);
}

Result Job::finish_optimize(Outcome outcome) const {
    const Points& start = task_.start.value();
    Result result{{},
                  std::numeric_limits<double>::quiet_NaN(),
                  {},
                  joined(outcome.steps),
                  outcome.stop_reason};
    if (objective_->undefined_because(outcome.x).empty()) {
        const double sign = objective_->traits().higher_is_better ? -1 : 1;
        const Score last = scored(outcome, *objective_, watch_);
        const Score first = outcome.x == start ? last : objective_->score(start, watch_);
        const bool improved =
            objective_->better(last, first) && sign * last.value <= sign * first.value;
        result.value = improved ? last.value : first.value;
        if (!improved) outcome.x = start;
        // A method's running values are approximate, so they are held between the two exact ones.
        double so_far = sign * first.value;
        result.history.push_back(first.value);
        for (const double value : outcome.history) {
            so_far = std::max(std::min(so_far, sign * value), sign * result.value);
            result.history.push_back(sign * so_far);
        }
        result.history.push_back(result.value);
    }
    result.x = std::move(outcome.x);
    watch_.finish();
    return result;
}

}  // namespace detail

Points design(std::int64_t n, std::int64_t d, const Options& options) {
    detail::Watch watch(options);
    const detail::Job job(n, d, options, watch);
    return job.finish_design(job.solve());
}

Result optimize(const Points& x, const Options& options) {
    detail::Watch watch(options);
    const detail::Job job(x, options, watch);
    return job.finish_optimize(job.solve());
}

}  // namespace strew

#include "domain/domain.hpp"

#include <algorithm>
#include <numeric>

#include "core/latin.hpp"

namespace strew::detail {

Domain::Domain(std::size_t n, std::size_t d, bool latin)
    : n_(n), latin_(latin), columns_(d), open_(d) {
    std::iota(open_.begin(), open_.end(), 0U);
}

void Domain::confine_to_vacancies(Random& random, Poller& poller) {
    if (latin_ && has_fixed_rows() && moving_rows() > 0)
        vacancies_.emplace(*old_, moving_rows(), random, poller);
}

void Domain::confine_to_levels(std::vector<Column> columns) {
    columns_ = std::move(columns);
    discrete_ = 0;
    for (const Column& column : columns_) discrete_ += column.levels ? 1 : 0;
}

std::vector<bool> Domain::unordered_columns() const {
    std::vector<bool> unordered(d());
    for (std::size_t k = 0; k < d(); ++k) unordered[k] = !columns_[k].ordered;
    return unordered;
}

Points Domain::blank_design() const {
    Points x(n_, d());
    if (old_ != nullptr) std::copy_n(old_->data(), old_->size(), x.data());
    return x;
}

Points Domain::random_design(Random& random, Poller& poller) const {
    if (region_ == nullptr && groups_) return groups_->random_design(d(), random, poller);
    if (region_ == nullptr && !has_fixed_rows()) return random_latin(n_, d(), random, poller);
    Points x = blank_design();
    if (region_ != nullptr) {
        const auto order = random.permutation(moving_rows());
        const Points rows = rows_at(region_->spread_rows(moving_rows(), random), order);
        std::copy_n(rows.data(), rows.size(), x.row(first_moving()));
        return x;
    }
    Pacer pacer(poller);
    for (std::size_t i = 0; i < moving_rows(); ++i) {
        for (std::size_t k = 0; k < d(); ++k) {
            x(first_moving() + i, k) =
                vacancies_ ? vacancies_->any_value(k, i, random) : random.uniform();
        }
        pacer.tick(30.0 * static_cast<double>(d()));
    }
    shuffle_columns(x, random, poller, first_moving());
    return x;
}

Points Domain::latin_like(const Points& free, Random& random, Poller& poller) const {
    if (!has_fixed_rows()) return centered(free, poller);
    Points x = random_design(random, poller);
    const Points added =
        reordered_like(rows_from(x, first_moving()), rows_from(free, first_moving()), poller);
    std::copy_n(added.data(), added.size(), x.row(first_moving()));
    return x;
}

}  // namespace strew::detail

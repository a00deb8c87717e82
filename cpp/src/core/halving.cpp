#include "core/halving.hpp"

#include <numeric>
#include <utility>

#include "core/stable_split.hpp"

namespace strew::detail {
namespace {

// The width of a part's columns is judged from this many of its rows.
constexpr std::size_t judged_rows = 48;

struct Halver {
    const Points& x;
    const Frame& frame;
    std::size_t leaf;
    Pacer pacer;
    std::vector<std::pair<double, std::uint32_t>> keyed = {};
    std::vector<std::pair<double, std::uint32_t>> spare = {};

    std::size_t widest_column(std::size_t begin, std::size_t end) const {
        const std::size_t count = std::min(judged_rows, end - begin);
        const auto row = [&](std::size_t i) {
            return x.row(keyed[begin + i % count * (end - begin) / count].second);
        };
        std::vector<double> widths(x.cols());
        for (std::size_t i = 0; i < count; ++i) {
            const double* a = row(i);
            const double* b = row(i + (count + 1) / 2);
            for (std::size_t k = 0; k < x.cols(); ++k) widths[k] += frame.gap(k, a[k], b[k]);
        }
        return static_cast<std::size_t>(std::max_element(widths.begin(), widths.end()) -
                                        widths.begin());
    }

    void halve(std::size_t begin, std::size_t end) {
        if (end - begin <= leaf) return;
        const std::size_t k = widest_column(begin, end);
        for (std::size_t i = begin; i < end; ++i) keyed[i].first = x(keyed[i].second, k);
        const std::size_t middle = (begin + end) / 2;
        stable_split(keyed.data() + begin, end - begin, middle - begin, spare);
        pacer.tick(static_cast<double>(20 * (end - begin) + judged_rows * x.cols()));
        halve(begin, middle);
        halve(middle, end);
    }
};

}  // namespace

Halving::Halving(const Points& x, const Frame& frame, std::size_t finest, Poller& poller)
    : rows_(x.rows()) {
    Halver halver{x, frame, std::max<std::size_t>(1, x.rows() / finest / 2), Pacer(poller)};
    halver.keyed.resize(x.rows());
    for (std::uint32_t i = 0; i < x.rows(); ++i) halver.keyed[i].second = i;
    halver.halve(0, x.rows());
    for (std::size_t i = 0; i < x.rows(); ++i) rows_[i] = halver.keyed[i].second;
}

std::vector<std::uint32_t> one_from_each_stretch(const std::vector<std::uint32_t>& rows,
                                                 std::size_t count, Random& random) {
    const std::size_t size = rows.size();
    // Stretches differ in length by one. Starting them anywhere keeps the rows equally likely.
    const std::size_t phase = random.below(count);
    std::vector<std::uint32_t> picked(count);
    for (std::size_t i = 0; i < count; ++i) {
        const std::size_t begin = (i * size + phase) / count;
        const std::size_t end = ((i + 1) * size + phase) / count;
        picked[i] = rows[std::min(begin + random.below(end - begin), size - 1)];
    }
    return picked;
}

}  // namespace strew::detail

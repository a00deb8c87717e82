#include <algorithm>
#include <cmath>

#include "runtime/threads.hpp"
#include "sums/by_cells.hpp"
#include "sums/vertices.hpp"

namespace strew::detail {
namespace {

template <std::size_t d>
class VertexLandscape final : public Landscape {
public:
    VertexLandscape(LandscapeSubject subject, const Scope& scope, double power)
        : watch_(subject.watch), power_(power) {
        work_ = list_vertices(subject.x, scope, subject.random, watch_, vertices_);
        pulls_.resize(vertices_.size());
    }

    double loss(const Points& x, Points& slopes) override {
        const double work = static_cast<double>(vertices_.size() * Vertex<d>::work);
        work_ += work;
        parallel_ranges(vertices_.size(), work, watch_, [&](std::size_t begin, std::size_t end) {
            for (std::size_t v = begin; v < end; ++v) vertices_[v].enclose(x, pulls_[v]);
        });
        double largest = 1e-300;
        for (const Pull<d>& pull : pulls_) largest = std::max(largest, pull.square);
        const double negligible = largest * std::exp(-60 / power_);
        std::fill_n(slopes.data(), slopes.size(), 0.0);
        double sum = 1e-300;
        for (std::size_t v = 0; v < vertices_.size(); ++v) {
            const Pull<d>& pull = pulls_[v];
            if (pull.square <= negligible) continue;
            const double term = std::pow(pull.square / largest, power_ / 2);
            const double factor = term / pull.square;
            sum += term;
            for (std::size_t i = 0; i < vertices_[v].count; ++i) {
                double* slope = slopes.row(vertices_[v].rows[i]);
                for (std::size_t k = 0; k < d; ++k) slope[k] += factor * pull.slopes[i][k];
            }
        }
        for (std::size_t at = 0; at < slopes.size(); ++at) slopes.data()[at] /= sum;
        return std::log(largest) / 2 + std::log(sum) / power_;
    }

private:
    Watch& watch_;
    double power_;
    std::vector<Vertex<d>> vertices_;
    std::vector<Pull<d>> pulls_;
};

}  // namespace

std::unique_ptr<Landscape> vertex_landscape(LandscapeSubject subject, const Scope& scope,
                                            double power) {
    return in_fixed_dimension<Landscape, VertexLandscape>(subject, scope, power);
}

}  // namespace strew::detail

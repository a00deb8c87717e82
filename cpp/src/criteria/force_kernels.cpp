#include "criteria/force_kernels.hpp"

#include "core/gaps.hpp"
#include "core/powers.hpp"
#include "core/simd.hpp"

namespace strew::detail::STREW_ISA {
namespace {

/// The targets lie in the lanes and the sources are broadcast, so no sum crosses lanes.
template <class Real, Fold fold, bool periodic>
STREW_INLINE void add_vector(Gaps<Real, fold, periodic> /*metric*/, const ForceLaw<Real> force,
                             const Sources<Real> sources, const Targets<Real> targets,
                             std::size_t lane) {
    using V = Vector<Real>;
    using Gap = Gaps<Real, fold, periodic>;
    constexpr std::size_t group = sources_at_once;
    const PowerLaw<Real> law = force.law;
    const V zero = splat<Real>(0);
    const V far = splat(static_cast<Real>(INFINITY));
    V energy = zero;
    V total_weight = zero;
    V closest = load(targets.closest + lane);

    for (std::size_t first = 0; first < sources.count; first += group) {
        const Real* source[group];
        V folded[group];
        for (std::size_t g = 0; g < group; ++g) {
            const bool real = first + g < sources.count;
            const std::uint32_t row = sources.rows[real ? first + g : first];
            source[g] = sources.coordinates + row * force.d;
            const auto itself = load(targets.rows + lane) == splat(static_cast<Real>(row));
            folded[g] = real ? (itself ? far : Gap::empty()) : far;
        }
        for (std::size_t k = 0; k < force.d; ++k) {
            const V own = load(targets.coordinates + k * lanes + lane);
            const V up = splat(force.round_up[k]);
            const V down = splat(force.round_down[k]);
            for (std::size_t g = 0; g < group; ++g) {
                V step = own - source[g][k];
                if constexpr (periodic) step -= (step + up) - down;
                store(targets.scratch + (k * group + g) * width<Real>, step);
                if constexpr (fold != Fold::sum_of_squares) step = magnitude<Real>(step);
                if constexpr (fold == Fold::product) step *= static_cast<Real>(product_side);
                folded[g] = Gap::joined(folded[g], step);
            }
        }
        V bracket[group];
        V weight[group];
        for (std::size_t g = 0; g < group; ++g) {
            closest = lesser(folded[g], closest);
            const V scaled = lesser(folded[g] * law.inverse_scale, splat(law.most));
            weight[g] = bracket[g] = greater(scaled, splat(law.least));
        }
        raise_to_minus<Real>(weight, law.exponent, law.halves);
        for (std::size_t g = 0; g < group; ++g) {
            weight[g] = greater(weight[g] - law.shift, zero);
            total_weight += weight[g];
            energy += weight[g] * bracket[g] + force.taper * (bracket[g] - law.most);
            if constexpr (fold == Fold::product) weight[g] *= bracket[g];
        }
        for (std::size_t k = 0; k < force.d; ++k) {
            V push[group];
            for (std::size_t g = 0; g < group; ++g) {
                const V step = load(targets.scratch + (k * group + g) * width<Real>);
                if constexpr (fold == Fold::sum_of_squares) {
                    push[g] = weight[g] * step;
                } else if constexpr (fold == Fold::product) {
                    push[g] = weight[g] * step / (step * step + static_cast<Real>(1e-30));
                } else {
                    push[g] = step > zero ? weight[g] : step < zero ? -weight[g] : zero;
                }
                if constexpr (fold == Fold::maximum) {
                    push[g] = magnitude<Real>(step) == folded[g] ? push[g] : zero;
                }
            }
            Real* sum = targets.forces + k * lanes + lane;
            store(sum, load(sum) + ((push[0] + push[1]) + (push[2] + push[3])));
        }
    }
    store(targets.energies + lane, load(targets.energies + lane) + energy);
    store(targets.weights + lane, load(targets.weights + lane) + total_weight);
    store(targets.closest + lane, closest);
}

template <class Real>
void add_forces(const ForceLaw<Real>& force, const Sources<Real>& sources,
                const Targets<Real>& targets) {
    const BlockView<Real> metric{nullptr, nullptr, nullptr, 0, force.fold, force.any_periodic};
    with_gaps(metric, [&](auto gap) {
        for (std::size_t lane = 0; lane < lanes; lane += width<Real>) {
            add_vector(gap, force, sources, targets, lane);
        }
    });
}

}  // namespace

template <class Real>
const ForceKernels<Real>& force_kernels() {
    static constexpr ForceKernels<Real> table{add_forces<Real>};
    return table;
}
template const ForceKernels<float>& force_kernels();
template const ForceKernels<double>& force_kernels();

}  // namespace strew::detail::STREW_ISA

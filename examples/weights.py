"""Figures 3 and 6 of Vořechovský et al. (2017), with plain periodic and clipped weights added."""

import itertools

import numpy as np
import strew
from common import legend, random_latin, save, sized, table
from matplotlib import pyplot
from scipy.special import ndtri
from scipy.stats import binned_statistic_2d

RNG = np.random.default_rng(1)
FUNCTIONS = {  # of standard normal variables, with the mean and the sd
    "sum": (lambda z: z.sum(axis=1), 0, np.sqrt(2)),
    "exp": (lambda z: np.exp(-(z**2)).sum(axis=1), 2 / np.sqrt(3), np.sqrt(2 * (5**-0.5 - 1 / 3))),
    "prod": (lambda z: z.prod(axis=1), 0, 1),
}


def optimised(n):
    return strew.design(n, 2, criterion="audze_eglajs", method="annealing", effort=0.03, rng=RNG)


def weight_maps():
    count = sized(20_000, 30)
    plans = {
        "random": RNG.random((count, 16, 2)),
        "optimised": [optimised(16) for _ in range(count // 5)],
    }
    figure, axes = pyplot.subplots(2, 4, figsize=(12, 5.8))
    for column, (plan, periodic) in zip(
        axes.T, itertools.product(plans, (False, True)), strict=True
    ):
        weights = 16 * np.concatenate(
            [strew.voronoi_weights(x, periodic=periodic) for x in plans[plan]]
        )
        for ax, statistic, limits in zip(
            column, ("mean", "std"), ((0.7, 1.3), (0, 0.7)), strict=True
        ):
            values = binned_statistic_2d(
                *np.vstack(plans[plan]).T, weights, statistic, 16, [[0, 1]] * 2
            )[0]
            ax.imshow(values, "RdBu_r" if statistic == "mean" else "viridis", clim=limits)
            ax.set(xticks=[], yticks=[], title=f"{plan}, {'periodic' if periodic else 'clipped'}")
    for row, label in zip(axes, ("mean of weight × n", "sd of weight × n"), strict=True):
        figure.colorbar(row[0].images[0], ax=row, label=label, shrink=0.8)
    save(figure, "weight_maps")


def weightings(x):
    """Each as its points and their weights."""
    adaptive = strew.adaptive_weights(x)
    # Between cell centres a hole can lie exactly on a face, where a normal variable is infinite.
    on_face = np.abs(adaptive.candidates - 0.5) > 0.5 - 1e-9
    adaptive.candidates[on_face] = 0.5 / len(x)
    both = np.vstack([x, adaptive.candidates]), np.r_[adaptive.weights, adaptive.candidate_weights]
    return {
        "equal": (x, None),
        "clipped": (x, strew.voronoi_weights(x, periodic=False)),
        "periodic": (x, strew.voronoi_weights(x)),
        "adaptive": (x, adaptive.weights),
        "adaptive, candidates run": both,
        "optimised design, equal": (optimised(len(x)), None),
    }


def estimates():
    sizes = sized([4, 8, 16, 32, 64, 128, 256], [4, 8])
    plans = {
        "random": lambda n: RNG.random((n, 2)),
        "random Latin": lambda n: random_latin(n, 2, RNG),
    }
    figure, axes = pyplot.subplots(4, 3, figsize=(11, 11), sharex=True)
    for (plan, draw), rows in zip(plans.items(), (axes[:2], axes[2:]), strict=True):
        samples = [[weightings(draw(n)) for _ in range(sized(300, 3))] for n in sizes]
        summary = {kind: [kind] for kind in samples[0][0]}
        for (name, (f, *truths)), column in zip(FUNCTIONS.items(), rows.T, strict=True):
            for kind, cells in summary.items():
                found = np.array(
                    [
                        [strew.moments(f(ndtri(s[kind][0])), s[kind][1]) for s in same]
                        for same in samples
                    ]
                )
                for k, ax in enumerate(column):
                    mean, sd = found[..., k].mean(axis=1), found[..., k].std(axis=1)
                    [line] = ax.semilogx(sizes, mean, label=kind)
                    ax.fill_between(
                        sizes, mean - sd, mean + sd, color=line.get_color(), alpha=0.1, linewidth=0
                    )
                    ax.axhline(truths[k], color="black", linewidth=0.6)
                    ax.set_title(f"{('mean', 'sd')[k]} of {name}, {plan}")
                errors = found[sized(4, 0), :, 0] - truths[0]
                cells.append(f"{errors.mean():+.3f} ± {errors.std():.3f}")
        table(
            [f"error of the mean; {plan}, n = {sizes[sized(4, 0)]}", *FUNCTIONS], summary.values()
        )
        added = (
            np.mean([len(s["adaptive, candidates run"][0]) for s in samples[-1]]) / sizes[-1] - 1
        )
        print(f"candidates at n = {sizes[-1]}: {added:.0%} more runs")
    legend(figure, axes[0, 0], 6)
    save(figure, "weighted_estimates")


weight_maps()
estimates()

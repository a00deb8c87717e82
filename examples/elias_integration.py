"""Figure 10 and section 8 (Figure 11) of Eliáš et al. (2020), with fewer designs."""

import itertools

import numpy as np
import strew
from common import band, legend, random_latin, save, shuffled, sized, table, time_stepped
from matplotlib import pyplot
from scipy.special import eval_chebyt, ndtri
from scipy.stats import qmc

RNG = np.random.default_rng(1)
COPIES = sized(60, 3)


def designs(n, d, made):
    """A few of each kind are optimised, and their symmetries stand in for the rest."""

    def copies(make, shift):
        originals = [make() for _ in range(made)]
        return [shuffled(originals[k % made], RNG, shift) for k in range(COPIES)]

    def lattice():
        seen = []
        strew.integrate(lambda x: seen.append(x) or x[:, 0], d, n, replicates=1, rng=RNG)
        return seen[0]

    torus = copies(lambda: time_stepped(n, d, True, RNG, 60), "freely")
    sobol = qmc.Sobol(d, scramble=False).random(2 * n)[1 : n + 1]
    return {
        "random Latin": [random_latin(n, d, RNG) for _ in range(COPIES)],
        "Sobol'": [sobol[:, RNG.permutation(d)] for _ in range(COPIES)],
        "scrambled Sobol'": [qmc.Sobol(d, seed=RNG).random(n) for _ in range(COPIES)],
        "box minimax, latinized": copies(
            lambda: strew.latinize(time_stepped(n, d, False, RNG, 60)), None
        ),
        "periodic minimax": torus,
        "periodic minimax, latinized": list(map(strew.latinize, torus)),
        "periodic φ": copies(
            lambda: strew.design(n, d, criterion="phi", effort=0.3, rng=RNG), "cells"
        ),
        "integrate": [lattice() for _ in range(COPIES)],
    }


def errors(x):
    d, z = x.shape[1], ndtri(x)
    c = np.array([1, 1, 2, 3, 5])[:d]
    return (
        abs(np.exp(-(z**2)).sum(axis=1).std(ddof=1) - np.sqrt(d * (5**-0.5 - 1 / 3))),
        abs(z.prod(axis=1).std(ddof=1) - 1),
        abs(np.prod((np.abs(4 * x - 2) + c) / (1 + c), axis=1).mean() - 1),
    )


def three_functions():
    sizes = sized([8, 16, 32, 64, 128, 256], [4, 8])
    figure, axes = pyplot.subplots(3, 3, figsize=(11.5, 9.5), sharex=True)
    for d, row in zip((2, 3, 5), axes, strict=True):
        kinds = [designs(n, d, sized(3, 1)) for n in sizes]
        for kind in kinds[0]:
            found = np.array([list(map(errors, same[kind])) for same in kinds]).clip(1e-7)
            for k, ax in enumerate(row):
                band(ax, sizes, found[..., k], kind, (25, 75))
        for ax, title in zip(row, ("sd of g exp", "sd of g prod", "mean of g Sobol'"), strict=True):
            ax.set(
                xscale="log",
                yscale="log",
                title=f"error in the {title}, d = {d}",
                xlabel="n" * (d == 5),
            )
    legend(figure, axes[0, 0])
    save(figure, "elias_functions")


def chebyshev_modes():
    n = sized(1024, 8)
    figure, axes = pyplot.subplots(2, 2, figsize=(12, 7), sharex="col", sharey=True)
    summary = {}
    for d, column in zip((2, 3), axes.T, strict=True):
        orders = np.arange(int(np.ceil(n ** (1 / d) - 1e-9)) + 1)
        modes = np.array(
            sorted(itertools.combinations_with_replacement(orders, d), key=lambda k: k[::-1])
        )[1:]
        exact = np.prod(np.where(modes % 2, 0, 1 / (1 - (modes - modes % 2) ** 2)), axis=1)
        for kind, same in designs(n, d, 1).items():
            values = (eval_chebyt(orders[:, None, None], 2 * x.T - 1) for x in same)
            found = np.abs(
                [t[modes, np.arange(d)].prod(axis=1).mean(axis=1) - exact for t in values]
            )
            for ax, percent in zip(column, (50, 95), strict=True):
                by_mode = np.percentile(found, percent, axis=0).clip(1e-7)
                by_degree = [np.median(by_mode[modes.max(axis=1) == k]) for k in orders[1:]]
                ax.semilogy(orders[1:], by_degree, ".-", label=kind)
                ax.set(
                    title=f"{percent}th percentile of the error, d = {d}", xlabel="highest degree"
                )
                summary.setdefault(kind, [kind]).append(f"{np.median(by_mode):.1e}")
    legend(figure, axes[0, 0])
    save(figure, "elias_chebyshev")
    table(
        ["median over the modes", "d = 2, 50%", "d = 2, 95%", "d = 3, 50%", "d = 3, 95%"],
        summary.values(),
    )


three_functions()
chebyshev_modes()

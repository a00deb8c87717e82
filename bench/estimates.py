"""integrate and failure_probability, beside SciPy's scrambled Sobol' points."""

import collections
import itertools

import models
import numpy as np
import strew
from common import header, row, run
from scipy.stats import gmean, qmc

SEEDS = 50
BUDGETS = (256, 1024, 4096)
DIMENSIONS = (2, 3, 5, 7, 10)
SMOOTH = ("oscillatory", "product peak", "corner peak", "Gaussian")


def families():
    """For each dimension: the models' names, functions and means."""
    by_dimension = collections.defaultdict(dict)
    for d in DIMENSIONS:
        by_dimension[d] |= models.genz(d, np.random.default_rng(d)) | models.g_functions(d)
    for name, (d, f, mean) in models.named_smooth().items():
        by_dimension[d][name] = (f, mean)
    return by_dimension


def integration():
    """root-mean-square error of Sobol' points over ours; geometric means over d and the budgets"""
    ratios = collections.defaultdict(list)
    covered = collections.defaultdict(list)
    for (d, family), n in itertools.product(families().items(), BUDGETS):
        means = np.array([mean for _, mean in family.values()])

        def outputs(x, family=family):
            return np.column_stack([f(x) for f, _ in family.values()])

        errors, inside = [], []
        for seed in range(SEEDS):
            rng = np.random.default_rng([seed, n, d])
            ours = strew.integrate(outputs, d, n, rng=rng)
            assert ours.evaluations == n
            eight = np.vstack([qmc.Sobol(d, seed=rng).random(n // 8) for _ in range(8)])
            whole = qmc.Sobol(d, seed=rng).random(n)
            theirs = [outputs(x.clip(1e-12, 1)).mean(axis=0) for x in (eight, whole)]
            errors.append(np.array([ours.value, *theirs]) - means)
            inside.append((ours.interval[0] <= means) & (means <= ours.interval[1]))
        rms = np.sqrt(np.mean(np.square(errors), axis=0))
        for k, name in enumerate(family):
            ratios[name].append(rms[1:, k] / max(rms[0, k], 1e-16))
            covered[name].append(np.mean(inside, axis=0)[k])
    header("model", "8 replicates each", "least", "one undivided net", "coverage of 95%")
    smooth = [*SMOOTH, *models.named_smooth()]
    for name in [*smooth, *(name for name in ratios if name not in smooth)]:
        eight, whole = np.transpose(ratios[name])
        cells = [
            f"{r:.3g}" if r < 1e6 else "exact" for r in (gmean(eight), eight.min(), gmean(whole))
        ]
        row(name, *cells, f"{np.mean(covered[name]):.1%}")
    # A folded lattice of even size is symmetric, and so is exact for some models by luck.
    smooth = [name for name in smooth if np.max(ratios[name]) < 1e6]
    eight, whole = gmean([gmean(ratios[name]) for name in smooth])
    coverage = np.mean([np.mean(covered[name]) for name in smooth])
    row(
        "**smooth models, but for the exact**",
        f"{eight:.3g}",
        "",
        f"{whole:.3g}",
        f"{coverage:.1%}",
    )


def failure():
    """the truss, 200 seeds; the search counts among the runs"""
    header("loads", "limit", "runs", "method", "mean over the reference", "variation", "coverage")
    for loads, limit, n, truth in [(1, 0.11, 1000, 0.0403915), (6, 0.134, 2000, 1.06e-4)]:
        space = models.truss_space(loads)
        for method in ("auto", "direct") if loads == 1 else ("auto",):
            found = [
                strew.failure_probability(
                    lambda t, limit=limit: limit - models.deflection(t),
                    space,
                    n,
                    method=method,
                    rng=s,
                )
                for s in range(200)
            ]
            assert all(estimate.evaluations <= n for estimate in found)
            values = np.array([estimate.value for estimate in found])
            coverage = np.mean([e.interval[0] <= truth <= e.interval[1] for e in found])
            variation = values.std(ddof=1) / values.mean()
            row(
                loads,
                limit,
                n,
                method,
                values.mean() / truth,
                f"{variation:.2%}",
                f"{coverage:.0%}",
            )


if __name__ == "__main__":
    run(integration, failure)

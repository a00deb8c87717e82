"""failure_probability on problems with known answers, and beside OpenTURNS and Dakota.

SEEDS in the environment sets the number of seeds.
"""

import itertools
import os
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

import numpy as np
import strew
import strew.plot
from common import PICTURES, header, row, run
from reliability import CHALLENGE, FAMILIES, HELD_ASIDE, NAMES, problem
from scipy.special import ndtr, ndtri
from scipy.stats import gmean, qmc

SEEDS = int(os.environ.get("SEEDS", "20"))
# An answer is good if it is this near and its interval holds the truth, and far off if neither.
FAR = 0.2


class Answer(NamedTuple):
    error: float
    half_width: float
    holds: bool
    warned: bool
    zero: bool
    runs: int
    seconds: float


def answer(name, n, seed, **options):
    case = problem(name, seed)
    start = time.process_time()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        found = strew.failure_probability(case.g, case.space, n, rng=seed, **options)
    assert found.evaluations <= n
    (low, high), truth = found.interval, case.probability
    return Answer(
        abs(found.value / truth - 1),
        (high - low) / 2 / truth,
        bool(low <= truth <= high),
        bool(caught),
        found.value == 0,
        found.evaluations,
        time.process_time() - start,
    )


def answers(names, n, **options):
    """For each name, an `Answer` whose fields have one entry a seed."""
    with ProcessPoolExecutor() as pool:
        futures = {
            name: [pool.submit(answer, name, n, seed, **options) for seed in range(SEEDS)]
            for name in names
        }
        return {name: stacked([own.result() for own in futures[name]]) for name in names}


def stacked(found):
    return Answer(*map(np.array, zip(*found, strict=True)))


def show(found):
    header("problem", "median error", "half-width", "holds", "warns", "CPU s")
    for name, own in found.items():
        errors = (f"{np.median(figure):.1%}" for figure in (own.error, own.half_width))
        shares = (f"{figure.mean():.0%}" for figure in (own.holds, own.warned))
        row(name, *errors, *shares, f"{np.median(own.seconds):.2f}")
    columns = ["error, up to 10 inputs", "holds", "on the worst", "silently far off"]
    header("problems", "answers", *columns, "silent zeros", "good, but warned")
    groups = {"all": NAMES, "challenge": CHALLENGE, "held aside": HELD_ASIDE, "turned": FAMILIES}
    for group, names in groups.items():
        if not (names := [name for name in names if name in found]):
            continue
        every = Answer(*map(np.concatenate, zip(*(found[name] for name in names), strict=True)))
        medians = [np.median(found[name].error) for name in names if problem(name, 0).d <= 10]
        worst = min(names, key=lambda name: found[name].holds.mean())
        row(
            group,
            len(every.error),
            f"{gmean(medians):.2%}" if medians else "",
            f"{every.holds.mean():.1%}",
            f"{found[worst].holds.mean():.0%} ({worst})",
            np.sum((every.error > FAR) & ~every.holds & ~every.warned),
            np.sum(every.zero & ~every.warned),
            f"{every.warned[(every.error <= FAR) & every.holds].mean():.1%}",
        )


def accuracy():
    """every problem, at 200, 1000 and 10,000 runs"""
    for n in (200, 1000, 10_000):
        print(f"\n{n} runs, {SEEDS} seeds")
        show(answers(NAMES, n))


def regions():
    """the problems with several failure regions, at 300 runs"""
    show(answers([name for name in NAMES if problem(name, 0).regions > 1], 300))


def hundred_inputs():
    """RP63 at 4000 runs: by the default method, then by subset simulation"""
    for method in ("auto", "subset"):
        show(answers(["RP63"], 4000, method=method))


def subsets():
    """method="subset" on every problem, at 4000 runs"""
    show(answers(NAMES, 4000, method="subset"))


def importance():
    """method="importance" on every problem, at 1000 runs"""
    show(answers(NAMES, 1000, method="importance"))


def speed():
    """CPU seconds, the median of three seeds, and their ratio to counting the same runs directly"""
    header("problem", "runs", "seconds", "over direct counting", "error")
    cases = itertools.product(("RP22", "four-branch", "RP107"), (200, 1000, 4000, 100_000))
    for name, n in cases:
        ours, direct = (
            stacked([answer(name, n, seed, method=method) for seed in range(3)])
            for method in ("auto", "direct")
        )
        assert ours.error.max() < 0.1
        seconds = np.median(ours.seconds)
        ratio = seconds / np.median(direct.seconds)
        row(name, n, f"{seconds:.2f}", f"{ratio:.2g}", f"{np.median(ours.error):.2%}")


def references():
    """the stated probabilities, beside importance sampling by two million wide Sobol' points"""
    header("problem", "stated", "sampled over stated", "its standard error")
    for name in NAMES:
        case = problem(name, 0)
        width = 1.0 if case.d > 10 else min(max(-ndtri(case.probability) / 2.5, 1), 1 + 3 / case.d)
        means = []
        for seed in range(8):
            z = width * ndtri(qmc.Sobol(case.d, seed=seed).random(2**18).clip(1e-12))
            weights = np.exp((1 / width**2 - 1) * np.sum(z**2, axis=1) / 2) * width**case.d
            table = case.space.transform(ndtr(z))
            weights *= (case.options or {}).get("constraint", lambda _: 1)(table)
            means.append(weights @ (case.g(table) <= 0) / weights.sum() / case.probability)
        mean, error = np.mean(means), np.std(means, ddof=1) / np.sqrt(8)
        assert abs(mean - 1) < 5 * error + 1e-3, name
        row(name, case.probability, f"{mean:.4f}", f"{error:.4f}")


def picture():
    """the picture of the manual"""
    case = problem("four-branch", 0)
    found = strew.failure_probability(case.g, case.space, 120, rng=1)
    strew.plot.failure(found).savefig(PICTURES / "failure.png", dpi=80)
    print(found)


if __name__ == "__main__":
    run(accuracy, regions, hundred_inputs, subsets, importance, speed, references, picture)

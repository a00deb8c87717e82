"""The automatic choice beside the named methods, and how annealing scales."""

import itertools

import numpy as np
import strew
from common import assert_latin, header, row, run, timed
from scipy.spatial import cKDTree

SECONDS = 0.3
SIZES = [(24, 2), (150, 2), (70, 3), (40, 8), (600, 4), (400, 14)]
CRITERIA = ["balanced", "phi", "maximin", "maxpro", "centered_l2", "mixture_l2"]


def has_poor_pair(x):
    """Whether a pair of columns is less uniform than in a typical random Latin design."""
    randoms = [strew.design(len(x), 2, method="random", rng=seed) for seed in range(21)]
    typical = np.median([strew.score(pair, "wraparound_l2") for pair in randoms])
    pairs = itertools.combinations(range(x.shape[1]), 2)
    return any(strew.score(x[:, pair], "wraparound_l2") > typical for pair in pairs)


def auto():
    """how far auto is behind the best named method, in %, at 0.3 s each; means of 3 seeds"""
    header("criterion", *(f"{n}×{d}" for n, d in SIZES))
    for criterion, periodic in itertools.product(CRITERIA, (True, False)):
        if criterion.endswith("l2") and periodic:
            continue
        goal = {"criterion": criterion, "periodic": periodic}
        cells = []
        for n, d in SIZES:
            methods = ["auto", "annealing", "lattice", "smooth", *["columnwise"] * (n < 100)]
            losses = {}
            for method in methods + ["dynamics"] * (not criterion.endswith("l2")):
                options = {"method": method, "time_limit": SECONDS, **goal}
                designs = [strew.design(n, d, rng=seed, **options) for seed in (1, 2, 3)]
                for x in designs:
                    assert_latin(x)
                if method != "lattice" or not any(map(has_poor_pair, designs)):
                    mean = np.mean([strew.score(x, **goal) for x in designs])
                    losses[method] = 1 / mean if criterion == "maximin" else mean
            own = losses.pop("auto")
            best = min(losses, key=losses.get)
            behind = 100 * (own / losses[best] - 1)
            cells.append(f"{behind:+.1f} ({best})" if behind > 1 else f"{behind:+.1f}")
        row(f"{criterion}, {'torus' if periodic else 'box'}", *cells)


def annealing_scale():
    """200 moves a point, on one thread"""
    header("d", "seconds, 1,000 points", "10,000 points", "ratio", "smallest distance · n^(1/d)")
    for d in (2, 3):
        seconds, spreads = [], []
        for n in (1000, 10_000):
            options = {"method": strew.Annealing(moves=200 * n), "threads": 1, "restarts": 1}
            x, taken = timed(
                lambda n=n, d=d, options=options: strew.design(n, d, rng=1, **options), 3
            )
            seconds.append(taken)
            spreads.append(f"{cKDTree(x, boxsize=1).query(x, 2)[0][:, 1].min() * n ** (1 / d):.2f}")
        row(d, *seconds, seconds[1] / seconds[0], ", ".join(spreads))


if __name__ == "__main__":
    run(auto, annealing_scale)

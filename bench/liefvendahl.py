"""The experiments of Liefvendahl and Stocki (2006), sections 3, 4.2 and 4.4."""

import warnings

import numpy as np
import strew
from common import assert_latin, header, row, run, timed
from scipy.spatial.distance import pdist
from scipy.stats import qmc

FORCE = {"criterion": "audze_eglajs", "periodic": False}


def force(x):
    """G, on the integer grid."""
    return np.sum(pdist(x * len(x)) ** -2.0)


def cell(n, d, method, **options):
    x, seconds = timed(lambda: strew.design(n, d, method=method, rng=1, **FORCE, **options))
    assert_latin(x)
    return f"{force(x):.5g} ({seconds:.2g} s)"


def algorithms():
    """G when each stops by its own rule, or at the time given"""
    header("n×d", "time limit", "columnwise", "genetic", "auto")
    for n, d, limit in [
        (30, 6, None),
        (100, 3, None),
        (100, 10, None),
        (300, 10, 1),
        (300, 10, 20),
    ]:
        cells = [cell(n, d, method, time_limit=limit) for method in ("columnwise", "genetic")]
        row(f"{n}×{d}", limit or "none", *cells, cell(n, d, "auto"))


def sobol():
    """G of the unscrambled Sobol' points over G of an optimised design"""
    warnings.filterwarnings("ignore", "The balance properties")
    sizes = [10, 25, 50, 100]
    header("d", *(f"n = {n}" for n in sizes))
    for d in (2, 5, 10, 20):
        points = qmc.Sobol(d, scramble=False).fast_forward(1).random(100)
        row(d, *(force(points[:n]) / force(strew.design(n, d, rng=1, **FORCE)) for n in sizes))


def eight_months():
    """1000×3, which the paper's timings extrapolate to eight months"""
    # By its own rule, the columnwise algorithm runs for over an hour.
    header("columnwise, stopped", "auto")
    row(cell(1000, 3, "columnwise", time_limit=120), cell(1000, 3, "auto"))


if __name__ == "__main__":
    run(algorithms, sobol, eight_months)

"""Direct NumPy and SciPy versions of what strew computes. Slow, and plainly right."""

import itertools

import numpy as np
from scipy.stats import qmc

SCIPY_DISCREPANCIES = {
    "centered_l2": "CD",
    "wraparound_l2": "WD",
    "mixture_l2": "MD",
    "l2_star": "L2-star",
}
CRITERIA = [
    "balanced",
    "phi",
    "maximin",
    "audze_eglajs",
    "maxpro",
    *SCIPY_DISCREPANCIES,
    "correlation",
]


def gaps(x, periodic):
    """One row for each pair."""
    i, j = np.triu_indices(len(x), 1)
    direct = np.abs(x[i] - x[j])
    return np.where(periodic, np.minimum(direct, 1 - direct), direct)


def distances(x, periodic, norm=2):
    return np.linalg.norm(gaps(x, periodic), norm, axis=1)


def phi(x, periodic, p=None, norm=2):
    p = p or x.shape[1] + 1
    lengths = distances(x, periodic, norm)
    return np.sum((lengths.min() / lengths) ** p) ** (1 / p) / lengths.min()


def correlations(x):
    return np.atleast_2d(np.corrcoef(x.T))[np.triu_indices(x.shape[1], 1)]


def balanced(x, periodic, p=None, weight=3):
    d = x.shape[1]
    p = p or d + 1
    return phi(x, periodic, p) * np.exp(weight * np.sum(correlations(x) ** 2) / (d * p))


def maxpro(x, periodic):
    logs = -2 * np.log(gaps(x, periodic)).sum(axis=1)
    return np.exp((logs.max() + np.log(np.mean(np.exp(logs - logs.max())))) / x.shape[1])


def score(x, criterion, periodic):
    if criterion in SCIPY_DISCREPANCIES:
        return qmc.discrepancy(x, method=SCIPY_DISCREPANCIES[criterion])
    return {
        "balanced": lambda: balanced(x, periodic),
        "phi": lambda: phi(x, periodic),
        "maximin": lambda: distances(x, periodic).min(),
        "audze_eglajs": lambda: np.sum(distances(x, periodic) ** -2.0),
        "maxpro": lambda: maxpro(x, periodic),
        "correlation": lambda: np.sqrt(np.mean(correlations(x) ** 2)),
    }[criterion]()


def loss(value, criterion):
    """Lower is better."""
    return -value if criterion == "maximin" else value


def centers(n):
    return (np.arange(n) + 0.5) / n


def is_centered_latin(x):
    return bool(np.all(np.sort(x, axis=0) == centers(len(x))[:, None]))


def is_latin(x):
    return bool(np.all(np.sort(np.floor(x * len(x)), axis=0) == np.arange(len(x))[:, None]))


def all_latin_designs(n, d):
    """Up to the order of the rows."""
    for columns in itertools.product(itertools.permutations(centers(n)), repeat=d - 1):
        yield np.column_stack([centers(n), *columns])

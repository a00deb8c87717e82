"""Models on the unit cube, each with its exact mean."""

import itertools
import math

import numpy as np
import strew
from scipy import integrate, special


def gauss_mean(f, d, nodes):
    x, w = np.polynomial.legendre.leggauss(nodes)
    index = np.indices([nodes] * d).reshape(d, -1).T
    return float(np.prod(w[index] / 2, axis=1) @ f((x[index] + 1) / 2))


def genz(d, rng):
    """The six families of Genz (1984), with random parameters at his usual difficulties."""
    u = rng.random(d)

    def scaled(total):
        a = rng.random(d) + 0.05
        return a * total / a.sum()

    a, b, c, e, g, h = map(scaled, (9.0, 7.25, 1.85, 7.03, 20.4, 4.3))
    corner = integrate.quad(
        lambda t: np.exp(-t) * np.prod(-np.expm1(-c * t) / c), 0, np.inf, epsabs=0, epsrel=1e-13
    )[0]
    ends = np.where(np.arange(d) < 2, 0.2 + 0.7 * u, 1)
    return {
        "oscillatory": (
            lambda x: np.cos(2 * np.pi * u[0] + x @ a),
            np.cos(2 * np.pi * u[0] + a.sum() / 2) * np.prod(2 * np.sin(a / 2) / a),
        ),
        "product peak": (
            lambda x: np.prod(1 / (b**-2 + (x - u) ** 2), axis=1),
            np.prod(b * (np.arctan(b * (1 - u)) + np.arctan(b * u))),
        ),
        "corner peak": (lambda x: (1 + x @ c) ** -(d + 1.0), corner / math.factorial(d)),
        "Gaussian": (
            lambda x: np.exp(-np.sum((e * (x - u)) ** 2, axis=1)),
            np.prod(np.sqrt(np.pi) / (2 * e) * (special.erf(e * (1 - u)) + special.erf(e * u))),
        ),
        "kinked": (
            lambda x: np.exp(-np.abs(x - u) @ g),
            np.prod((2 - np.exp(-g * u) - np.exp(-g * (1 - u))) / g),
        ),
        "discontinuous": (
            lambda x: np.all(x < ends, axis=1) * np.exp(x @ h),
            np.prod(np.expm1(h * ends) / h),
        ),
    }


def rosenbrock(x):
    a, b = 2 * x.T
    return 100 * (b - a**2) ** 2 + (1 - a) ** 2


def ishigami(x):
    a, b, c = (2 * x.T - 1) * np.pi
    return np.sin(a) + 7 * np.sin(b) ** 2 + 0.1 * c**4 * np.sin(a)


def borehole(x):
    low = np.array([0.05, 100, 63070, 990, 63.1, 700, 1120, 9855])
    high = np.array([0.15, 50000, 115600, 1110, 116, 820, 1680, 12045])
    rw, r, tu, hu, tl, hl, length, kw = (low + x * (high - low)).T
    log = np.log(r / rw)
    return 2 * np.pi * tu * (hu - hl) / (log * (1 + 2 * length * tu / (log * rw**2 * kw) + tu / tl))


def borehole_mean():
    """By Gauss rules: linear in the two heads, and in pieces along the steep radius."""
    edges = np.array([0, 1e-3, 5e-3, 0.02, 0.1, 0.4, 1])
    total = 0
    for low, high in itertools.pairwise(edges):

        def piece(x, low=low, high=high):
            x = np.insert(x, [3, 4], 0.5, axis=1)
            x[:, 1] = low + (high - low) * x[:, 1]
            return borehole(x)

        total += (high - low) * gauss_mean(piece, 6, 7)
    return total


def truss_space(loads):
    means = {"E1": 2.1e11, "E2": 2.1e11, "A1": 2e-3, "A2": 1e-3}
    variables = {name: strew.lognormal(mean, mean / 10) for name, mean in means.items()}
    return strew.Space(variables | {f"P{k + 1}": strew.gumbel(5e4, 7.5e3) for k in range(loads)})


def deflection(t):
    """Of the 23-bar truss at midspan, under six loads or one common one."""
    p = [t.get(f"P{k + 1}", t["P1"]) for k in range(6)]
    outer, middle, inner = p[0] + p[5], p[1] + p[4], p[2] + p[3]
    chords = (36 * outer + 100 * middle + 140 * inner) / (t["E1"] * t["A1"])
    return chords + np.sqrt(2) * (2 * outer + 6 * middle + 10 * inner) / (t["E2"] * t["A2"])


def named_smooth():
    space = truss_space(6)
    truss_mean = 5e4 * 1.01**2 * (552 / 4.2e8 + 36 * np.sqrt(2) / 2.1e8)
    return {
        "Rosenbrock": (2, rosenbrock, 187),
        "Ishigami": (3, ishigami, 3.5),
        "borehole": (8, borehole, borehole_mean()),
        "truss": (10, lambda x: deflection(space.transform(x)), truss_mean),
    }


def g_functions(d):
    """Those of Eliáš et al. (2020) and Vořechovský et al. (2017)."""
    c = np.array([1, 1, 2, 3, 5, 8, 13, 21, 34, 55])[:d]
    return {
        "g sum": (lambda x: special.ndtri(x).sum(axis=1), 0),
        "g exp": (lambda x: np.exp(-(special.ndtri(x) ** 2)).sum(axis=1), d / np.sqrt(3)),
        "g prod": (lambda x: special.ndtri(x).prod(axis=1), 0),
        "g Sobol'": (lambda x: np.prod((np.abs(4 * x - 2) + c) / (1 + c), axis=1), 1),
    }

"""Optimised Latin designs beside egobox, SMT, OpenTURNS and SciPy."""

import egobox
import matplotlib.pyplot as plt
import numpy as np
import openturns as ot
import strew
from common import PICTURES, assert_latin, header, row, run, timed
from scipy.spatial.distance import pdist
from scipy.stats import qmc
from smt.sampling_methods import LHS

PHI_10 = strew.Phi(10)


def by_egobox(n, d, seed):
    return egobox.lhs([[0.0, 1.0]] * d, n, seed=seed)


def by_smt(n, d, seed):
    return LHS(xlimits=np.array([[0.0, 1.0]] * d), criterion="ese", seed=seed)(n)


def by_openturns(n, d, seed):
    ot.RandomGenerator.SetSeed(seed)
    start = ot.LHSExperiment(ot.JointDistribution([ot.Uniform(0, 1)] * d), n)
    return np.array(ot.SimulatedAnnealingLHS(start, ot.SpaceFillingPhiP(10)).generate())


def by_scipy(n, d, seed):
    return qmc.LatinHypercube(d, optimization="random-cd", seed=seed).random(n)


PEERS = {
    "egobox": (by_egobox, PHI_10),
    "SMT": (by_smt, PHI_10),
    "OpenTURNS": (by_openturns, PHI_10),
    "SciPy": (by_scipy, "centered_l2"),
}


def value(x, criterion=PHI_10):
    """On cell centres for both sides, and by SciPy, so that strew does not mark its own work."""
    x = strew.latinize(x)
    return np.sum(pdist(x) ** -10.0) ** 0.1 if criterion == PHI_10 else qmc.discrepancy(x)


def ours(n, d, seed, criterion=PHI_10, **options):
    x = strew.design(n, d, criterion=criterion, periodic=False, rng=seed, **options)
    assert_latin(x)
    return x


def medians(make, seeds, criterion=PHI_10):
    runs = [timed(lambda seed=seed: make(seed)) for seed in range(1, seeds + 1)]
    return np.median([value(x, criterion) for x, _ in runs]), np.median([t for _, t in runs])


def quality_at(n, d, effort, seeds=5):
    return medians(lambda seed: ours(n, d, seed, effort=effort, threads=1, restarts=1), seeds)


def sooner():
    """time to reach egobox's phi_10 on one thread; medians of 3 and 5 seeds"""
    header("n×d", "egobox", "seconds", "strew", "seconds", "times sooner")
    for n, d in [(100, 5), (100, 10), (170, 7), (200, 20), (500, 10), (1000, 5), (1000, 10)]:
        target, their_time = medians(lambda seed, n=n, d=d: by_egobox(n, d, seed), 3)
        for effort in np.geomspace(1e-4, 10, 63):
            reached, our_time = quality_at(n, d, effort)
            if reached <= target:
                break
        row(f"{n}×{d}", target, their_time, reached, our_time, f"{their_time / our_time:.0f}")


def defaults():
    """strew's value over each peer's, on the peer's criterion, both at their defaults"""
    header("n×d", *PEERS, "strew, seconds")
    sizes = [(10, 2), (13, 3), (20, 10), (30, 6), (57, 4), (100, 2), (100, 5), (100, 10), (300, 3)]
    for n, d in [*sizes, (500, 10), (1000, 2), (1000, 10)]:
        own = {c: timed(lambda c=c, n=n, d=d: ours(n, d, 1, c)) for c in (PHI_10, "centered_l2")}
        cells = []
        for make, criterion in PEERS.values():
            x, seconds = timed(lambda make=make, n=n, d=d: make(n, d, 1))
            ratio = value(own[criterion][0], criterion) / value(x, criterion)
            cells.append(f"{ratio:.3f} ({seconds:.2g} s)")
        row(f"{n}×{d}", *cells, f"{own[PHI_10][1]:.2g}")


def picture():
    """phi_10 against time"""
    figure, panels = plt.subplots(1, 2, figsize=(9, 3.6), layout="constrained")
    for panel, (n, d) in zip(panels, [(100, 5), (500, 10)], strict=True):
        curve = np.array([quality_at(n, d, effort, 3) for effort in np.geomspace(1e-3, 3, 11)])
        panel.plot(curve[:, 1], curve[:, 0], "o-", color="black", markersize=3, label="strew")
        for name, marker in [("egobox", "s"), ("SMT", "^"), ("OpenTURNS", "D")]:
            reached, seconds = medians(lambda s, f=PEERS[name][0], n=n, d=d: f(n, d, s), 1)
            panel.plot(seconds, reached, marker, label=f"{name}, default")
        panel.set(xscale="log", xlabel="seconds", title=f"{n} points, {d} dimensions")
        panel.grid(alpha=0.3)
    panels[0].set_ylabel("φ10 in the box (lower is better)")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    figure.savefig(PICTURES / "quality_against_time.png", dpi=110)


if __name__ == "__main__":
    run(sooner, defaults, picture)

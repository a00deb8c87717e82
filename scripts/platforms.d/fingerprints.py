"""Prints a digest of many seeded designs and measures, on one thread and on three."""

import functools
import hashlib
import json
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import strew

SIZES = [(21, 3), (53, 4)]
CRITERIA = [
    "balanced",
    "maximin",
    "phi",
    "audze_eglajs",
    "maxpro",
    "centered_l2",
    "mixture_l2",
    "correlation",
    "minimax",
    "relaxed_minimax",
    "representative",
]


def spaces() -> dict[str, strew.Space]:
    def region(constraint: Any) -> strew.Space:
        return strew.Space(dict.fromkeys("abc", (0, 1)), constraint=constraint)

    return {
        "levels: beside a range": strew.Space(
            {"a": (0, 1), "b": strew.Categorical(["x", "y", "z"])}
        ),
        "region: triangle": region(lambda t: t["a"] + t["b"] < 1),
        "region: mixture": region(strew.Linear(dict.fromkeys("abc", 1), 1, 1)),
        "region: so thin that it is walked": region(lambda t: abs(t["a"] - t["b"]) < 1e-4),
    }


def table_of(space: strew.Space, threads: int) -> Any:
    table = space.design(20, rng=1, effort=0.3, threads=threads)
    return [[str(value) for value in column.tolist()] for column in table.values()]


def many_points() -> Iterator[tuple[str, Callable[..., Any]]]:
    """These find their neighbours through a tree, whose order decides that of the sums."""
    design = functools.partial(strew.design, 2000, 2, rng=1)
    for criterion in ("phi", "maximin"):
        annealing = functools.partial(design, method=strew.Annealing(moves=20_000))
        yield f"Latin design: {criterion} 2000x2", functools.partial(annealing, criterion=criterion)
    dynamics = {"method": strew.Dynamics(steps=20, polish=False), "latin": False}
    yield "free design: method dynamics 2000x2", functools.partial(design, **dynamics)
    start = strew.design(1500, 2, method="random", rng=1)
    extend = functools.partial(strew.extend, start, 500, rng=1)
    yield "extension: 1500+500", functools.partial(extend, effort=0.02)
    yield "free design: extension 1500+500", functools.partial(extend, effort=0.02, latin=False)
    yield "weights: 1500x2", functools.partial(strew.voronoi_weights, start)
    cloud = np.random.default_rng(1).random((100, 6))
    sampled = functools.partial(strew.voronoi_weights, cloud, method="sampled", rng=1)
    yield "weights: sampled", sampled


def cases() -> Iterator[tuple[str, Callable[..., Any]]]:
    """Each is named "kind: details", and takes `threads`."""
    design = functools.partial(strew.design, rng=1, effort=0.02)
    cloud = np.random.default_rng(1).random((200, 3))
    for n, d in [(10, 2), (100, 5), (300, 13), (2000, 3)]:
        yield f"default design: {n}x{d}", functools.partial(design, n, d, effort=0.1)
    yield "default design: 30x3 at full effort", functools.partial(design, 30, 3, effort=1)
    yield "default design: jittered", functools.partial(design, 50, 3, jitter=True)
    start = strew.design(20, 3, method="random", rng=1)
    yield "extension: 20+20", functools.partial(strew.extend, start, 20, rng=1, effort=0.05)
    yield "default design: slices", functools.partial(design, 24, 3, slices=3)
    yield "default design: stages", functools.partial(design, 40, 3, stages=(10, 20))
    for name, space in spaces().items():
        yield name, functools.partial(table_of, space)
    yield from many_points()
    candidates = np.random.default_rng(1).random((300, 3))
    yield "selection: 20 of 300", functools.partial(strew.select, candidates, 20, rng=1)
    yield "order: 50 rows", lambda threads: strew.order(candidates[:50])
    for periodic in (True, False):
        where = "torus" if periodic else "box"
        own = functools.partial(design, periodic=periodic)
        for criterion in CRITERIA:
            for latin, (n, d) in [(True, SIZES[0]), (True, SIZES[1]), (False, SIZES[0])]:
                name = f"{'Latin' if latin else 'free'} design: {criterion} {n}x{d} {where}"
                yield name, functools.partial(own, n, d, criterion=criterion, latin=latin)
            score = functools.partial(strew.score, cloud, criterion, periodic=periodic)
            yield f"score: {criterion} {where}", score
        for method in ("random", "lattice", "columnwise", "genetic", "annealing"):
            effort = 0.001 if method == "genetic" else 0.02
            search = functools.partial(own, 21, 3, method=method, effort=effort)
            yield f"Latin design: method {method} {where}", search
        dynamics = functools.partial(own, 100, 2, method=strew.Dynamics(steps=50), latin=False)
        yield f"free design: method dynamics {where}", dynamics
        weights = functools.partial(strew.voronoi_weights, cloud, periodic=periodic)
        yield f"weights: {where}", weights
        for method in ("cells", "voronoi"):
            covering = functools.partial(
                strew.covering_radius, cloud, periodic=periodic, method=method
            )
            yield f"covering: {method} {where}", lambda f=covering, **more: f(**more).center


def digest(call: Callable[..., Any], threads: int) -> str:
    return hashlib.sha256(np.asarray(call(threads=threads)).tobytes()).hexdigest()[:16]


if __name__ == "__main__":
    print(json.dumps({name: [digest(call, 1), digest(call, 3)] for name, call in cases()}))

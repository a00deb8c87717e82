"""Means of expensive models, with error bars."""

import math
import os
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import _arguments, _core
from ._arguments import Array, Seed, shown
from ._constrained import feasible_pool
from ._criteria import Criterion
from ._execution import Workers
from ._progress import Progress
from ._replicates import Replicates, split
from ._runs import running
from ._space import Space


@dataclass(frozen=True, eq=False)
class Estimate:
    """An estimate and its error. For a model with several outputs, each number is an array.

    Attributes
    ----------
    value
    standard_error
        From the spread of the replicates; NaN if there is only one.
    interval : (low, high)
        Student's, at the confidence that was asked for.
    evaluations : int
        The model runs behind it, those read from a checkpoint included.
    """

    value: Any
    standard_error: Any
    interval: tuple[Any, Any]
    evaluations: int


def checked_job(
    name: str, model: Any, space: Any, n: Any, replicates: Any, confidence: Any
) -> tuple[Space | None, int, int, int]:
    """The space if there is one, then d, n and the replicates."""
    if not callable(model):
        raise TypeError(f"{name} must be a function, got {shown(model)}")
    if not isinstance(space, Space | int | np.integer) or isinstance(space, bool):
        raise TypeError(f"space must be a strew.Space or a dimension, got {shown(space)}")
    d = space.d if isinstance(space, Space) else _arguments.integer("d", space)
    n, replicates = _arguments.integer("n", n), _arguments.integer("replicates", replicates)
    _core.check_size(n, d)
    if not 1 <= replicates <= n:
        raise ValueError(f"replicates must lie between 1 and n={n}, got {replicates}")
    if not 0 < _arguments.real("confidence", confidence) < 1:
        raise ValueError(f"confidence must lie between 0 and 1, got {confidence}")
    return space if isinstance(space, Space) else None, d, n, replicates


def plain_plan(
    space: Space | None, n: int, replicates: int, source: Replicates, generator: np.random.Generator
) -> dict[str, Any]:
    """The points and each one's replicate. Under a constraint, at most `n` feasible ones."""
    sizes = split(n, replicates)
    constrained = space is not None and space._constraint is not None
    share = (
        feasible_pool(space._feasible, space.d, 20_000, generator)[1]
        if space and constrained
        else 1
    )
    for margin in 0.99 ** np.arange(1, 1000):
        if constrained:
            sizes = [max(1, int(margin * n / replicates / share))] * replicates
        parts = [source.draw(size, generator) for size in sizes]
        if space and constrained:
            parts = [part[space._feasible(part)] for part in parts]
        if 0 < sum(map(len, parts)) <= n:
            labels = np.repeat(np.arange(replicates), [len(part) for part in parts])
            return {"points": np.vstack(parts), "replicates": labels}
    raise ValueError(f"n is too small for this constraint, got {n}")


def estimate_of(
    y: Array, labels: Any, replicates: int, confidence: float, evaluations: int
) -> Estimate:
    """The mean of all runs. Its error is that of a ratio, as replicates may differ in size."""
    from scipy.special import stdtrit

    unit = np.ldexp(1.0, np.frexp(np.abs(y).max(axis=0))[1] - 1)  # keeps the squares in range
    y = y / unit
    value = y.mean(axis=0)
    residuals = np.zeros((replicates, *y.shape[1:]))
    np.add.at(residuals, labels, y - value)
    error = np.full_like(value, math.nan)
    if len(np.unique(labels)) > 1:
        error = np.sqrt(np.sum(residuals**2, axis=0) * replicates / (replicates - 1)) / len(y)
        # Replicates that are exact still carry rounding.
        error = np.maximum(error, np.finfo(float).eps * np.abs(y - y[0]).max(axis=0))
    reach = error * stdtrit(max(replicates - 1, 1), 0.5 + confidence / 2)
    numbers = [a * unit for a in (value, error, value - reach, value + reach)]
    value, error, low, high = map(float, numbers) if y.ndim == 1 else numbers
    return Estimate(value, error, (low, high), evaluations)


def integrate(
    f: Callable[[Any], Any],
    space_or_d: Space | int,
    n: int,
    *,
    replicates: int = 8,
    design: str | Criterion = "auto",
    vectorized: bool = True,
    confidence: float = 0.95,
    rng: Seed = None,
    workers: Workers = None,
    batch_size: int | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    progress: Progress = None,
) -> Estimate:
    """An unbiased estimate of the mean of `f`, from `n` runs.

    Parameters
    ----------
    f : callable
        Gets an (m, d) array of points in the unit cube, or a table if a `Space` is given. Returns
        m results, or an (m, k) array for k outputs.
    space_or_d : Space or int
        Under a constraint, only feasible points are run, and the mean is over those.
    n : int
        The whole budget of runs.
    replicates : int
        Independent parts of the budget. Fewer give a smaller error, and a less certain error bar.
    design : {"auto", "sobol", "random", "latin"} or a criterion
        "auto" is a lattice searched for integration error. It, or a criterion's design, is
        shifted at random and folded.
    vectorized : bool
        If False, `f` gets one row at a time: a flat array, or a dict of values.
    confidence : float
    rng : optional
    workers : int or map-like callable, optional
        Processes for the runs, or a map such as `pool.map`. The result does not depend on it.
    batch_size : int, optional
        The most rows in one call of `f`; 1 by default under a checkpoint.
    checkpoint : path, optional
        Each finished run is stored there at once, and the same call resumes without repeating
        one. It keeps its seed, so `rng=None` resumes too. It cannot tell that `f` has changed.
    progress : callable or bool, optional

    Raises
    ------
    ModelError
        If `f` raises, or returns NaN or infinity.

    Examples
    --------
    >>> estimate = strew.integrate(lambda x: np.exp(x.sum(axis=1)), 2, 1024, rng=1)
    >>> abs(estimate.value - (np.e - 1) ** 2) < 1e-3
    True
    """
    space, d, n, replicates = checked_job("f", f, space_or_d, n, replicates, confidence)
    source = Replicates(design, d)
    job = {"function": "integrate", "n": n, "replicates": replicates, "design": source.name}
    with running(
        f,
        space,
        d,
        job,
        vectorized=vectorized,
        rng=rng,
        workers=workers,
        batch_size=batch_size,
        checkpoint=checkpoint,
        progress=progress,
    ) as (runs, generator):
        plan = runs.plan(lambda: plain_plan(space, n, replicates, source, generator))
        return estimate_of(
            runs(plan["points"]), plan["replicates"], replicates, confidence, runs.count
        )

"""Stored designs. docs/formats.md describes the file."""

import dataclasses
import json
import os
import sqlite3
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from .. import _core
from .._base import arguments
from .._base.arguments import Array, Periodic, Seed
from .._base.storage import Format, Store, packed, unpacked
from .criteria import Criterion, score
from .design import check_options, design
from .methods import Method
from .settings import Settings, for_core
from .traits import Traits, traits_of

_FORMAT = Format(
    "library",
    0x7374724C,
    2,
    [
        "designs (problem TEXT PRIMARY KEY, loss REAL NOT NULL, x BLOB NOT NULL)",
        "searches (problem TEXT NOT NULL, method TEXT NOT NULL, effort REAL NOT NULL, "
        "seconds REAL NOT NULL, restarts INTEGER NOT NULL)",
    ],
    [
        [
            "unranked (id INTEGER PRIMARY KEY AUTOINCREMENT, problem TEXT NOT NULL, "
            "search TEXT NOT NULL, x BLOB NOT NULL)"
        ]
    ],
)
# Comparing designs may take this share of a time limit.
_RANKING_SHARE = 0.25


class _Search(NamedTuple):
    """0 stands for what was not given."""

    method: str
    effort: float
    seconds: float
    restarts: int

    def covers(self, other: "_Search") -> bool:
        return (
            self.method == other.method
            and self.effort >= other.effort
            and self.seconds >= other.seconds
            and self.restarts >= other.restarts
        )


def _described(argument: str, value: Any, base: type[Settings]) -> dict[str, Any]:
    """Without defaults, so that a name equals its object, and a new setting changes no key."""
    settings = for_core(argument, value, base)
    fields = () if isinstance(value, str) else dataclasses.fields(value)
    defaults = {field.name: field.default for field in fields}
    return {name: v for name, v in settings.items() if v != defaults.get(name)}


class Library:
    """Designs kept in one SQLite file, which is made if it is missing.

    Several processes may use it at once, and one that is killed loses nothing that was stored.

    Parameters
    ----------
    path : str or path
        The file.

    Examples
    --------
    >>> library = strew.Library("designs.sqlite")
    >>> first = library.design(10, 2, rng=1)  # searches, and stores what it finds
    >>> library.design(10, 2, rng=2).shape  # needs no search
    (10, 2)
    """

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self._store = Store(path, _FORMAT)

    def __repr__(self) -> str:
        return f"Library({self._store.path!r})"

    def design(
        self,
        n: int,
        d: int,
        *,
        criterion: str | Criterion = "balanced",
        periodic: Periodic = True,
        latin: bool = True,
        jitter: bool = False,
        rng: Seed = None,
        **options: Any,
    ) -> Array:
        """The best stored design, under a fresh random symmetry that keeps its value.

        It first searches, as `strew.design` does, unless it has searched before by the same method
        with at least this effort or time. Only a better design replaces the stored one.

        Comparing very large designs can take longer than finding them. Where it would not fit into
        `time_limit`, you get the design of the search that you asked for, and a later call with
        more time compares them.

        Parameters
        ----------
        n, d, criterion, periodic, latin, jitter, rng, **options
            As in `strew.design`.

        Returns
        -------
        ndarray, shape (n, d)
            One row a run.
        """
        n, d = arguments.integer("n", n), arguments.integer("d", d)
        _core.check_size(n, d)
        goal: dict[str, Any] = {"criterion": criterion, "periodic": periodic}
        check_options(d, goal | options | {"latin": latin, "jitter": jitter})
        settings = _described("criterion", criterion, Criterion)
        traits = traits_of(settings, arguments.periodic_axes(periodic, d))
        problem = json.dumps([n, d, settings, traits.wraps, bool(latin)], sort_keys=True)
        method = json.dumps(
            _described("method", options.get("method", "auto"), Method), sort_keys=True
        )
        seconds = float(options.get("time_limit") or 0)
        effort = 0.0 if seconds else float(options.get("effort", 1))
        search = _Search(method, effort, seconds, int(options.get("restarts") or 0))
        generator = np.random.default_rng(arguments.seed(rng))
        search_seed = arguments.seed(generator)

        with self._store.transaction(writes=False) as database:
            past = database.execute(
                f"SELECT {', '.join(_Search._fields)} FROM searches WHERE problem = ?", [problem]
            )
            searches = not any(_Search(*row).covers(search) for row in past.fetchall())
            unscored = int(searches)
            if self._store.version(database) >= 2:
                unscored += _count(database, "unranked", problem)
            compares = unscored + _count(database, "designs", problem) > 1
        ranking = compares * unscored * _core.score_seconds(settings, traits.wraps, n)
        if seconds and ranking > _RANKING_SHARE * seconds:
            compares = False
        elif seconds:
            options["time_limit"] = seconds - ranking

        def loss(x: Array) -> float:
            defined = n > 1 and d >= traits.least_columns
            value = score(x, **goal, threads=options.get("threads")) if defined else 0
            return -value if traits.higher_is_better else value

        if searches:
            self._add(
                problem, search, design(n, d, latin=latin, rng=search_seed, **goal, **options)
            )
        if compares:
            self._rank(problem, loss)
        with self._store.transaction(writes=False) as database:
            own = [
                blob
                for _, made_by, blob in self._unranked(database, problem)
                if _Search(*json.loads(made_by)).covers(search)
            ]
            blob = (own or self._best(database, problem))[-1]
        return _disguised(unpacked(blob), traits, latin, jitter, generator)

    def _best(self, database: sqlite3.Connection, problem: str) -> list[bytes]:
        """One design, or none."""
        rows = database.execute("SELECT x FROM designs WHERE problem = ?", [problem])
        return [blob for [blob] in rows]

    def _unranked(self, database: sqlite3.Connection, problem: str) -> list[tuple[int, str, bytes]]:
        if self._store.version(database) < 2:
            return []
        query = "SELECT id, search, x FROM unranked WHERE problem = ? ORDER BY id"
        return database.execute(query, [problem]).fetchall()

    def _add(self, problem: str, search: _Search, x: Array) -> None:
        with self._store.transaction() as database:
            self._store.upgrade(database)
            database.execute(
                "INSERT INTO unranked VALUES (NULL, ?, ?, ?)",
                (problem, json.dumps(search), packed(x)),
            )
            database.execute("INSERT INTO searches VALUES (?, ?, ?, ?, ?)", (problem, *search))

    def _rank(self, problem: str, loss: Callable[[Array], float]) -> None:
        """Scores the unranked designs, with the file unlocked, and keeps the best of all."""
        with self._store.transaction(writes=False) as database:
            waiting = self._unranked(database, problem)
        scored = [(number, loss(unpacked(blob)), blob) for number, _, blob in waiting]
        with self._store.transaction() as database:
            for number, value, blob in scored:
                database.execute(
                    "INSERT INTO designs VALUES (?, ?, ?) ON CONFLICT (problem) DO UPDATE "
                    "SET loss = excluded.loss, x = excluded.x WHERE excluded.loss < loss",
                    (problem, value, blob),
                )
                database.execute("DELETE FROM unranked WHERE id = ?", [number])


def _count(database: sqlite3.Connection, table: str, problem: str) -> int:
    query = f"SELECT count(*) FROM {table} WHERE problem = ?"
    return int(database.execute(query, [problem]).fetchone()[0])


def _disguised(
    x: Array, traits: Traits, latin: bool, jitter: bool, generator: np.random.Generator
) -> Array:
    """Reorders rows, and reorders, reflects and shifts columns as far as the criterion allows."""
    n, d = x.shape
    wraps = np.array(traits.wraps)
    x = generator.permutation(x)
    flips: Any = np.full(d, generator.random() < 0.5)
    if traits.axes_interchange:
        each = generator.random(d) < 0.5
        flips = each if traits.reflects_any_axis else flips
        for alike in (np.flatnonzero(wraps), np.flatnonzero(~wraps)):
            x[:, alike] = x[:, generator.permutation(alike)]
    x = np.where(flips & traits.reflects_all_axes, 1 - x, x)
    shifts = generator.random(d) * (wraps & traits.shift_invariant)
    if not latin:
        return np.where(wraps, (x + shifts) % 1, np.minimum(x, 1 - 2.0**-53))
    inside = 0.5 + jitter * (generator.random((n, d)) - 0.5) * (1 - 1e-15 * n)
    return np.asarray(((np.floor(x * n) + np.floor(shifts * n)) % n + inside) / n)

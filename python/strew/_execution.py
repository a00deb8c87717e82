"""Where work runs: threads, vector kernels and worker processes."""

import contextlib
import signal
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeAlias

from . import _arguments, _core

MapLike: TypeAlias = Callable[[Callable[[Any], Any], Iterable[Any]], Iterable[Any]]
Workers: TypeAlias = int | MapLike | None


def default_threads() -> int:
    """The threads used when `threads` is not given.

    The least of OpenMP's setting (`OMP_NUM_THREADS`, threadpoolctl), the CPU affinity and the
    container's CPU quota.
    """
    return _core.default_threads()


def simd_level() -> str:
    """The vector kernels in use: "baseline", "avx2" or "avx512". `STREW_SIMD` caps the choice."""
    return _core.simd_level()


def checked_workers(workers: Any) -> Workers:
    """A count above 1, a map-like callable, or None for this process alone. -1 means every CPU."""
    if workers is None or callable(workers):
        return workers  # type: ignore[no-any-return]
    try:
        count = _arguments.integer("workers", workers)
    except TypeError:
        raise TypeError(
            f"workers must be a count or a map-like callable, got {_arguments.shown(workers)}"
        ) from None
    if count == -1:
        count = default_threads()
    if count < 1:
        raise ValueError(f"workers must be at least 1, or -1 for every CPU, got {count}")
    return count if count > 1 else None


@contextlib.contextmanager
def mapper(workers: int | MapLike, tasks: int) -> Iterator[MapLike]:
    """A map that keeps the order of its inputs. Processes started here end with the block."""
    if callable(workers):
        yield workers
        return
    from concurrent.futures import ProcessPoolExecutor

    # Ctrl-C reaches the whole process group; only this process is to report it.
    with ProcessPoolExecutor(
        min(workers, tasks), initializer=signal.signal, initargs=(signal.SIGINT, signal.SIG_IGN)
    ) as pool:
        try:
            yield pool.map
        except BaseException:
            # Leaving the block would wait for the running tasks, and only Python 3.14 has a
            # public way to end them.
            for process in list((pool._processes or {}).values()):
                process.terminate()
            raise

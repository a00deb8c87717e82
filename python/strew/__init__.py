"""Where to sample: optimised space-filling designs for expensive simulations."""

import importlib
from typing import TYPE_CHECKING, Any

from . import _core
from ._covering import Covering, covering_radius
from ._criteria import (
    AudzeEglajs,
    Balanced,
    Correlation,
    Criterion,
    Discrepancy,
    Maximin,
    MaxPro,
    Minimax,
    Phi,
    RelaxedMinimax,
    score,
)
from ._design import Result, design, extend, fold, latinize, optimize
from ._execution import default_threads, simd_level
from ._forces import forces
from ._methods import Annealing, Columnwise, Dynamics, Genetic, Greedy, Method, TimeStepping
from ._report import Report, report
from ._strata import extension_sizes, grade
from ._weights import AdaptiveWeights, Voronoi, adaptive_weights, moments, voronoi, voronoi_weights

if TYPE_CHECKING:
    from . import plot as plot
    from ._build_paths import get_cmake_dir, get_include
    from ._dependence import iman_conover
    from ._distributions import gumbel, lognormal, loguniform, normal, weibull
    from ._engine import Engine
    from ._estimate import Estimate, integrate
    from ._failure import FailureEstimate, failure_probability
    from ._files.spaces import read_space
    from ._files.tables import read_table
    from ._files.writing import write_table
    from ._library import Library
    from ._runs import ModelError
    from ._space import Space
    from ._variables import Categorical, Conditional, Integer

__version__: str = _core.version

__all__ = [
    "AdaptiveWeights",
    "Annealing",
    "AudzeEglajs",
    "Balanced",
    "Categorical",
    "Columnwise",
    "Conditional",
    "Correlation",
    "Covering",
    "Criterion",
    "Discrepancy",
    "Dynamics",
    "Engine",
    "Estimate",
    "FailureEstimate",
    "Genetic",
    "Greedy",
    "Integer",
    "Library",
    "MaxPro",
    "Maximin",
    "Method",
    "Minimax",
    "ModelError",
    "Phi",
    "RelaxedMinimax",
    "Report",
    "Result",
    "Space",
    "TimeStepping",
    "Voronoi",
    "adaptive_weights",
    "covering_radius",
    "default_threads",
    "design",
    "extend",
    "extension_sizes",
    "failure_probability",
    "fold",
    "forces",
    "get_cmake_dir",
    "get_include",
    "grade",
    "gumbel",
    "iman_conover",
    "integrate",
    "latinize",
    "lognormal",
    "loguniform",
    "moments",
    "normal",
    "optimize",
    "read_space",
    "read_table",
    "report",
    "score",
    "simd_level",
    "voronoi",
    "voronoi_weights",
    "weibull",
    "write_table",
]

# These modules hold the rest of the names. Together they would add half to the time of an import.
_LOADED_ON_USE = (
    "_build_paths",
    "_dependence",
    "_distributions",
    "_estimate",
    "_failure",
    "_files.spaces",
    "_files.tables",
    "_files.writing",
    "_library",
    "_runs",
    "_space",
    "_variables",
)


def _publish(names: dict[str, Any]) -> None:
    for name in names.keys() & __all__:
        globals()[name] = names[name]
        # Pickles then name `strew.Phi`, which stays valid however the private modules are arranged.
        names[name].__module__ = __name__


_publish(globals())


def __getattr__(name: str) -> Any:
    # SciPy's statistics and matplotlib take a second to load.
    if name == "Engine":
        return importlib.import_module("._engine", __name__).Engine
    if name == "plot":
        return importlib.import_module(".plot", __name__)
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    for module in _LOADED_ON_USE:
        _publish(vars(importlib.import_module(f".{module}", __name__)))
    return globals()[name]


def __dir__() -> list[str]:
    return sorted({*__all__, "__version__"})

"""Where to sample: optimised space-filling designs for expensive simulations."""

import importlib
from typing import TYPE_CHECKING, Any

from . import _core
from ._build_paths import get_cmake_dir, get_include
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
from ._dependence import iman_conover
from ._design import Result, design, extend, fold, latinize, optimize
from ._distributions import gumbel, lognormal, loguniform, normal, weibull
from ._estimate import Estimate, integrate
from ._execution import default_threads, simd_level
from ._failure import FailureEstimate, failure_probability
from ._files.spaces import read_space
from ._files.tables import read_table
from ._files.writing import write_table
from ._forces import forces
from ._library import Library
from ._methods import Annealing, Columnwise, Dynamics, Genetic, Greedy, Method, TimeStepping
from ._report import Report, report
from ._runs import ModelError
from ._space import Space
from ._strata import extension_sizes, grade
from ._variables import Categorical, Conditional, Integer
from ._weights import AdaptiveWeights, Voronoi, adaptive_weights, moments, voronoi, voronoi_weights

if TYPE_CHECKING:
    from . import plot as plot
    from ._engine import Engine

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

# Pickles then name `strew.Phi`, which stays valid however the private modules are arranged.
for _name in set(__all__) - {"Engine"}:
    globals()[_name].__module__ = __name__


def __getattr__(name: str) -> Any:
    """SciPy's statistics and matplotlib take a second to load, so they wait until they are used."""
    if name == "Engine":
        return importlib.import_module("._engine", __name__).Engine
    if name == "plot":
        return importlib.import_module(".plot", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*__all__, "__version__"})

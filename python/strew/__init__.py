"""Where to sample: optimised space-filling designs for expensive simulations."""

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
    Phi,
    score,
)
from ._criteria import Minimax, RelaxedMinimax
from ._forces import forces
from ._methods import Dynamics, TimeStepping
from ._design import Result, design, latinize, optimize
from ._execution import default_threads, simd_level
from ._methods import Annealing, Columnwise, Genetic, Method

__version__: str = _core.version

__all__ = [
    "Dynamics",
    "TimeStepping",

    "forces",

    "Minimax",
    "RelaxedMinimax",

    "Annealing",
    "AudzeEglajs",
    "Balanced",
    "Columnwise",
    "Correlation",
    "Covering",
    "Criterion",
    "Discrepancy",
    "Genetic",
    "MaxPro",
    "Maximin",
    "Method",
    "Phi",
    "Result",
    "covering_radius",
    "default_threads",
    "design",
    "latinize",
    "optimize",
    "score",
    "simd_level",
]

# Pickles then name `strew.Phi`, which stays valid however the private modules are arranged.
for _name in __all__:
    globals()[_name].__module__ = __name__

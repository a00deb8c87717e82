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
    Minimax,
    Phi,
    RelaxedMinimax,
    score,
)
from ._weights import AdaptiveWeights, Voronoi, adaptive_weights, moments, voronoi, voronoi_weights
from ._strata import extension_sizes, grade
from ._methods import Greedy
from ._distributions import gumbel, lognormal, loguniform, normal, weibull
from ._variables import Categorical, Conditional, Integer
from ._dependence import iman_conover
from ._space import Space
from ._estimate import Estimate, integrate
from ._failure import FailureEstimate, failure_probability
from ._runs import ModelError
from ._design import extend, fold
from ._design import Result, design, latinize, optimize
from ._execution import default_threads, simd_level
from ._forces import forces
from ._methods import Annealing, Columnwise, Dynamics, Genetic, Method, TimeStepping

__version__: str = _core.version

__all__ = [
    "ModelError",

    "FailureEstimate",
    "failure_probability",

    "Estimate",
    "integrate",

    "Space",

    "iman_conover",

    "Categorical",
    "Conditional",
    "Integer",

    "gumbel",
    "lognormal",
    "loguniform",
    "normal",
    "weibull",

    "extend",
    "fold",

    "Greedy",

    "extension_sizes",
    "grade",

    "AdaptiveWeights",
    "Voronoi",
    "adaptive_weights",
    "moments",
    "voronoi",
    "voronoi_weights",

    "Annealing",
    "AudzeEglajs",
    "Balanced",
    "Columnwise",
    "Correlation",
    "Covering",
    "Criterion",
    "Discrepancy",
    "Dynamics",
    "Genetic",
    "MaxPro",
    "Maximin",
    "Method",
    "Minimax",
    "Phi",
    "RelaxedMinimax",
    "Result",
    "TimeStepping",
    "covering_radius",
    "default_threads",
    "design",
    "forces",
    "latinize",
    "optimize",
    "score",
    "simd_level",
]

# Pickles then name `strew.Phi`, which stays valid however the private modules are arranged.
for _name in __all__:
    globals()[_name].__module__ = __name__

"""Methods that have settings of their own."""

from dataclasses import dataclass

from . import _core
from ._settings import Settings


@dataclass(frozen=True)
class Method(Settings):
    """The base of all methods' settings, for `isinstance` and annotations."""

    def __post_init__(self) -> None:
        if type(self) is Method:
            raise TypeError("Method is only a base class; use one such as strew.Annealing()")
        _core.check_method(self._for_core())


@dataclass(frozen=True, kw_only=True)
class Annealing(Method):
    """Simulated annealing over swaps of two values in a column.

    Parameters
    ----------
    acceptance : {"metropolis", "logistic"}
        The chance of taking a swap that raises the logarithm of the criterion by c: exp(−c/t), or
        1 / (1 + exp(c/t)) as in Eliáš et al. (2020), equation 8.
    partner : {"nearby", "any"}
        Swap with a nearby value, in a window that adapts, or with any other.
    moves : int, optional
        Trial swaps in each restart, before `effort` scales them. Set from the size by default.
    initial_temperature, final_temperature : float, optional
        t falls geometrically between these. Set from the criterion and the size by default.
    steps : int, optional
        Lower the temperature in this many steps. Continuously by default.
    """

    _name = "annealing"
    acceptance: str = "metropolis"
    partner: str = "nearby"
    moves: int | None = None
    initial_temperature: float | None = None
    final_temperature: float | None = None
    steps: int | None = None


@dataclass(frozen=True, kw_only=True)
class Columnwise(Method):
    """The columnwise-pairwise algorithm of Liefvendahl and Stocki (2006).

    A sweep makes the best swap of each column in turn. It stops when a sweep gains less than
    `tolerance` times what the first one gained.
    """

    _name = "columnwise"
    tolerance: float = 1e-6


@dataclass(frozen=True, kw_only=True)
class Genetic(Method):
    """The genetic algorithm of Liefvendahl and Stocki (2006).

    Parameters
    ----------
    population : int
        Even, and at least 4.
    mutation : float
        The chance that a column of a child gets a random swap.
    interval, tolerance
        It stops when `interval` generations gain less than `tolerance` times what the first
        `interval` gained.
    """

    _name = "genetic"
    population: int = 50
    mutation: float = 0.1
    interval: int = 100
    tolerance: float = 1e-7

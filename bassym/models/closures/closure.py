"""What the solver and `Paths` need of a system of equations.

A closure has unknowns of its own, in one flat array. The solver steps those, and keeps only what
the closure *reports* of them. Shares and flows are read from the reports.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import Any, ClassVar, Self

import numpy as np
import sympy as sp

from bassym._checks import Array
from bassym.models.definition import Definition
from bassym.models.settings import Setting
from bassym.symbolic.explicit import Equations
from bassym.symbolic.states import everyone
from bassym.symbolic.symbols import k, t

_VALUES_AT_ONCE = 2**16
_TIMES_SIDE_BY_SIDE = 64  # Enough to outweigh reading all the systems' polynomials.


class Closure(ABC):
    """The equations of one setting.

    Attributes
    ----------
    title : str
        Its name in a sentence.
    tolerance : float
        The relative error of one step.
    shape : (int, int)
        The numbers of classes and of states.
    half_band : int
        How far from the diagonal `local_jacobian` reaches.
    fixed_values : dict
        The degrees, the parameters and β, by their symbols.
    moving_symbols : tuple
        The time, and the shares of everyone on which some rate depends.
    terms : int
        How many numbers `flows` works on for each time.
    systems : tuple
        Empty, or the number of settings that are solved side by side. Unknowns and reports then
        have an axis for those before their last.
    """

    title: ClassVar[str]
    tolerance: ClassVar[float] = 5e-9  # Gives shares to a few parts in 1e8.
    half_band: int
    terms: int
    systems: tuple[int, ...] = ()

    def __init__(self, setting: Setting) -> None:
        self.setting = setting
        self.shape = len(setting.network.degrees), len(setting.definition.states)
        values = setting.network.degrees.astype(float), *map(np.float64, setting.arguments)
        symbols = k, *setting.definition.symbols
        self.fixed_values: dict[sp.Symbol, Any] = dict(zip(symbols, values, strict=True))
        self.moving_symbols = t, *map(everyone, setting.definition.pooled)

    def __reduce__(self) -> tuple[type[Self], tuple[Setting]]:
        return type(self), (self.setting,)  # Generated functions cannot be pickled.

    @staticmethod
    @abstractmethod
    def equations(definition: Definition) -> Equations:
        """Derive the equations for a reader."""

    @classmethod
    @abstractmethod
    def size_fault(cls, setting: Setting) -> str:
        """Say quickly why a setting is too large to set up, or return "" if it is not."""

    @classmethod
    def is_a_quick_improvement(cls, setting: Setting) -> bool:
        """Say whether a plot of runs should draw this closure beside the mean field."""
        return False

    @abstractmethod
    def start(self, shares: Array) -> Array:
        """Return the unknowns if people are put in states at random, by `shares[class, state]`."""

    @abstractmethod
    def velocity(self, time: float, z: Array) -> Array:
        """Return dz/dt. The integrator spends its time here."""

    @abstractmethod
    def local_jacobian(self, time: float, z: Array) -> Array:
        """Return the Jacobian with the rates held still, as bands. Only that part is stiff."""

    @abstractmethod
    def smallest_sizes(self, of_states: Array) -> Array:
        """Return the size below which each unknown's relative error no longer matters."""

    @abstractmethod
    def report(self, times: Array, z: Array) -> Array:
        """Return what to keep of z[time, unknown]. It begins with the shares, flattened."""

    @abstractmethod
    def flows(self, times: Array, reports: Array) -> Array:
        """Return the share that moves per unit of time, indexed [time, class, transition]."""

    def check_rates(self, times: Array, reports_at: Callable[[Array], Array]) -> None:  # noqa: B027
        """Refuse a rate that was negative, infinite or NaN, unless `report` has done so."""

    def shares(self, reports: Array) -> Array:
        """Return the shares, indexed [time, class, state]."""
        return reports[..., : math.prod(self.shape)].reshape(*reports.shape[:-1], *self.shape)

    def in_parts(self, times: Array) -> Iterator[Array]:
        """Split times, so that few values are worked out at once."""
        step = _TIMES_SIDE_BY_SIDE if self.systems else max(1, _VALUES_AT_ONCE // self.terms)
        for start in range(0, max(len(times), 1), step):
            yield times[start : start + step]

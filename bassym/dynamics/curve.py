"""What every adoption curve can do.

Besides what docs/api.md lists, the rest of the package may use a curve's `description`, `span`,
`unit` and `origin`, and a network curve's `rates_by_class`.
"""

import inspect
from abc import abstractmethod
from collections.abc import Callable
from functools import wraps
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bassym._checks import Array, Rates
from bassym.networks.network import Network
from bassym.results.groups import Degree
from bassym.results.measures import Peak
from bassym.results.result import Pool, Result, far_off
from bassym.results.times import TABLE_STEPS, Values, round_times

_NEW, _ADOPTER = 0, 1


def _state_is_optional(method: Callable[..., Any]) -> Callable[..., Any]:
    """Let a method about adopters also be called with a state first, as on any `Result`."""
    general = getattr(Result, method.__name__)
    signature = inspect.signature(general)

    @wraps(method)
    def either(*arguments: Any, **keywords: Any) -> Any:
        try:
            state = signature.bind(*arguments, **keywords).arguments["state"]
        except TypeError:
            state = None
        names = state if isinstance(state, list | tuple | set) else [state]
        has_a_state = any(isinstance(name, str) for name in names)
        return (general if has_a_state else method)(*arguments, **keywords)

    return either


class Diffusion(Result):
    """A result of the paper's model, whose states are "new" and "adopter"."""

    states = ("new", "adopter")
    _moves = ((0, 1),)

    @abstractmethod
    def _adopted(self, times: Array, degree: Degree) -> Array: ...

    @abstractmethod
    def _rate(self, times: Array, degree: Degree) -> Array: ...

    @abstractmethod
    def _time_to_adopt(self, shares: Array, degree: Degree) -> Array: ...

    @abstractmethod
    def _peak_of_rate(self, degree: Degree) -> Peak | None: ...

    @abstractmethod
    def span(self) -> float:
        """Return a time by which there is little left to see."""

    def adopted(self, t: ArrayLike, degree: Degree = None) -> Values:
        """Return the share that has adopted by time `t` ≥ 0: F(t), or G_k(t) for one class.

        Examples
        --------
        >>> import bassym as bs
        >>> bs.classic().adopted([0, 5, 10]).round(3)
        array([0.   , 0.346, 0.835])
        """
        return self.share("adopter", t, degree)

    def rate(self, t: ArrayLike, degree: Degree = None) -> Values:
        """Return the derivative of `adopted`.

        Examples
        --------
        >>> import bassym as bs
        >>> round(bs.classic(p=0.03).rate(0), 12)
        0.03
        """
        return self.inflow("adopter", t, degree)

    @_state_is_optional
    def time_to(self, share: ArrayLike, degree: Degree = None) -> Values:
        """Return when `adopted` reaches `share`, or infinity if it never does.

        Examples
        --------
        >>> import bassym as bs
        >>> round(bs.classic().time_to(0.5), 3), round(bs.classic().time_to("new", 0.1), 3)
        (6.349, 11.32)
        """
        return super().time_to("adopter", share, degree)

    @_state_is_optional
    def peak(self, degree: Degree = None, *, of: str = "inflow") -> Peak | None:
        """Return the highest adoption rate, or None if that is at the launch.

        A simulation's peak also has `time_error` and `takeoff_error`, which are standard errors,
        and NaN for one run.

        Examples
        --------
        >>> import bassym as bs
        >>> curve = bs.solve(bs.power_law(gamma=2, max_degree=15))
        >>> round(curve.peak().time, 3), round(curve.peak(degree=15).time, 3)
        (4.125, 2.59)
        """
        return super().peak("adopter", degree, of=of)

    def _share(self, pool: Pool, times: Array, degree: Degree) -> Array:
        adopted = self._adopted(times, degree)
        if pool.states == (_ADOPTER,):
            return adopted
        return 1 - adopted if pool.states == (_NEW,) else np.ones(len(times))

    def _inflow(self, pool: Pool, times: Array, degree: Degree) -> Array:
        rates = self._rate(times, degree)
        return rates if pool.entering else np.zeros(len(times))

    def _entries(self, pool: Pool, times: Array, degree: Degree) -> Array:
        entries = self._adopted(times, degree) - self._adopted(np.zeros(1), degree)
        return entries if pool.entering else np.zeros(len(times))

    def _time_to(self, pool: Pool, shares: Array, degree: Degree) -> Array:
        return self._time_to_adopt(shares if pool.entering else 1 - shares, degree)

    def _peak(self, pool: Pool, degree: Degree, of: str) -> Peak | None:
        return self._peak_of_rate(degree)  # No other inflow or share can rise and fall.

    def _table_times(self) -> Array:
        return round_times(self.span(), TABLE_STEPS)

    def _columns(self, times: Array, degree: Degree) -> dict[str, Array]:
        return {"adopted": self.adopted(times, degree), "rate": self.rate(times, degree)}


class Curve(Diffusion):
    """Adoption over time, as returned by `classic` and `solve`.

    Each method takes `degree`: None for the whole population, a number for that class, or a
    `range` for the people whose degree is in it, taken together.

    Attributes
    ----------
    p : float or ndarray
    q : float
    head_start : float or ndarray
        The share that had adopted at the launch.
    network : Network or None
        None for the classic model.
    closure : str or None
    """

    p: Rates
    q: float
    head_start: Rates = 0.0
    network: Network | None = None
    closure: str | None = None

    @property
    @abstractmethod
    def description(self) -> str:
        """The model in a few words."""

    def span(self) -> float:
        # Nearly all of the curve, unless its tail is so long that it would squeeze the rest.
        first, final = self.adopted([0, np.inf])
        nearly_all, most = self.time_to(first + np.array([0.985, 0.75]) * (final - first))
        return float(min(nearly_all, 3 * most)) or 1.0

    def __repr__(self) -> str:
        peak = self.peak()
        shape = f"peak at t = {peak.time:.4g}" if peak else "the rate is highest at launch"
        p = f"p = {self.p:g}" if np.ndim(self.p) == 0 else "p by degree"
        start = f", {100 * self.adopted(0):.3g}% at the start" if np.any(self.head_start) else ""
        text = f"<Curve: {self.description}; {p}, q = {self.q:g}{start}; {shape}>"
        return "\n".join([text, *self.cautions])

    @property
    def cautions(self) -> list[str]:
        """What a display of this curve should add."""
        return [far_off('closure="edge"')] if self.closure == "mean-field" else []

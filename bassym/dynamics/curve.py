"""What every adoption curve can do.

Besides what docs/api.md lists, the rest of the package may use a curve's `description`, `span`,
`unit` and `origin`, and a network curve's `rates_by_class`.
"""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from bassym import _checks
from bassym._checks import Array, Rates
from bassym.results.groups import Degree
from bassym.results.peaks import Peak
from bassym.results.times import TABLE_STEPS, Values, round_times, shaped

if TYPE_CHECKING:
    import pandas as pd

    from bassym.networks.network import Network


class Diffusion(ABC):
    """What both a curve and the mean of a simulation can say about adoption over time."""

    unit: str | None = None  # Of time, in the singular, if it comes from data.
    origin = "launch"  # What time counts from.

    @abstractmethod
    def _adopted(self, times: Array, degree: Degree) -> Array: ...

    @abstractmethod
    def _rate(self, times: Array, degree: Degree) -> Array: ...

    @abstractmethod
    def _time_to(self, shares: Array, degree: Degree) -> Array: ...

    @abstractmethod
    def peak(self, degree: Degree = None) -> Peak | None:
        """Return the highest adoption rate, or None if that is at the launch.

        Examples
        --------
        >>> import bassym as bs
        >>> curve = bs.solve(bs.power_law(gamma=2, max_degree=15))
        >>> round(curve.peak().time, 3), round(curve.peak(degree=15).time, 3)
        (4.125, 2.59)
        """

    def adopted(self, t: ArrayLike, degree: Degree = None) -> Values:
        """Return the share that has adopted by time `t` ≥ 0: F(t), or G_k(t) for one class.

        Examples
        --------
        >>> import bassym as bs
        >>> bs.classic().adopted([0, 5, 10]).round(3)
        array([0.   , 0.346, 0.835])
        """
        times = _checks.times(t)
        return shaped(np.clip(self._adopted(times.ravel(), degree), 0, 1), times)

    def rate(self, t: ArrayLike, degree: Degree = None) -> Values:
        """Return the derivative of `adopted`.

        Examples
        --------
        >>> import bassym as bs
        >>> round(bs.classic(p=0.03).rate(0), 12)
        0.03
        """
        times = _checks.times(t)
        return shaped(np.maximum(self._rate(times.ravel(), degree), 0), times)

    def time_to(self, share: ArrayLike, degree: Degree = None) -> Values:
        """Return when `adopted` reaches `share`, or infinity if it never does.

        Examples
        --------
        >>> import bassym as bs
        >>> round(bs.classic().time_to(0.5), 3)
        6.349
        """
        shares = _checks.shares("share", share)
        return shaped(self._time_to(shares.ravel(), degree), shares)

    def to_frame(self, t: ArrayLike | None = None, degree: Degree = None) -> "pd.DataFrame":
        """Tabulate the curve at the times `t`, by default 201 round ones that span the diffusion.

        Examples
        --------
        >>> import bassym as bs
        >>> bs.classic().to_frame([0, 5]).round(3)
           time  adopted  rate
        0   0.0    0.000  0.03
        1   5.0    0.346  0.11
        >>> bs.classic().to_frame()["time"].head(4).tolist()
        [0.0, 0.1, 0.2, 0.3]
        """
        import pandas as pd

        times = round_times(self.span(), TABLE_STEPS) if t is None else _checks.times(t).ravel()
        adopted, rate = self.adopted(times, degree), self.rate(times, degree)
        return pd.DataFrame({"time": times, "adopted": adopted, "rate": rate})

    @abstractmethod
    def span(self) -> float:
        """Return a time by which there is little left to see."""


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
    network: "Network | None" = None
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
        return f"<Curve: {self.description}; {p}, q = {self.q:g}{start}; {shape}>"

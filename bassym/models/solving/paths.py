"""The solution of a model's mean-field equations."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from bassym import _checks
from bassym._checks import Array
from bassym.errors import warn
from bassym.models.closures.system import ModelSystem
from bassym.models.settings import ROUNDING
from bassym.models.solving.schedule import Piece
from bassym.numerics.trajectory import Trajectory, coefficients_through, panel_times
from bassym.results.groups import Degree, group_weights
from bassym.results.peaks import Course, Peak, find_peaks
from bassym.results.times import TABLE_STEPS, Values, even_times, shaped

if TYPE_CHECKING:
    import pandas as pd

_VALUES_AT_ONCE = 2**16
_SOLVER_NOISE = 1e-6  # An inflow that falls by a smaller part than this has not peaked.


def times_up_to(until: float, t: ArrayLike) -> Array:
    """Check times at which a result is asked for."""
    times = _checks.times(t)
    rule = f"the result ends at until = {until:g}; compute it again with a later one"
    _checks.require("t", times, times <= until * (1 + ROUNDING), rule)
    return np.minimum(times, until)


def frame_of(
    share: Callable, states: tuple[str, ...], until: float, t: ArrayLike | None, degree: Degree
) -> "pd.DataFrame":
    """Tabulate the share in each state."""
    import pandas as pd

    times = even_times(until, TABLE_STEPS) if t is None else _checks.times(t).ravel()
    return pd.DataFrame({"time": times, **{state: share(state, times, degree) for state in states}})


class Paths:
    """The share of people in each state over time, as returned by `Model.solve`.

    Each method takes `degree`: None for the whole population, a number for that class, or a
    `range` for the people whose degree is in it, taken together.

    Attributes
    ----------
    states, entered : tuple of str
        All states, and those that have an inflow.
    values : dict
        The value of each parameter.
    network : Network
        For a well-mixed population, one in which everyone has one link.
    until : float
    """

    unit: str | None = None  # Of time, in the singular, if it comes from data.

    def __init__(
        self, system: ModelSystem, start: Array, change: Trajectory, schedule: list[Piece]
    ) -> None:
        self.system, self._start, self._change, self._schedule = system, start, change, schedule
        self._definition, self.values, self.network, self.until = system.setting
        self.states, self.entered = self._definition.states, self._definition.entered

    def share(self, state: str, t: ArrayLike, degree: Degree = None) -> Values:
        """Return the share that is in `state` at time `t`.

        Examples
        --------
        >>> import bassym as bs
        >>> bs.models.churn.solve(bs.power_law(), until=40).share("user", [5, 20]).round(3)
        array([0.315, 0.266])
        """
        position = self._definition.position(state)
        shares = self._for_group(
            lambda times: self.shares_by_class(times)[..., position], t, degree
        )
        return np.clip(shares, 0, 1) if np.ndim(shares) else min(max(shares, 0.0), 1.0)

    def inflow(self, state: str, t: ArrayLike, degree: Degree = None) -> Values:
        """Return the share of people who enter `state` per unit of time, whoever leaves it.

        Examples
        --------
        >>> import bassym as bs
        >>> round(bs.models.churn.solve(until=40).inflow("user", 0), 12)
        0.03
        """
        position = self._definition.position(state)
        return self._for_group(lambda times: self._inflows(position, times), t, degree)

    def entries(self, state: str, t: ArrayLike, degree: Degree = None) -> Values:
        """Return the integral of `inflow`: how often the mean person has entered `state` by `t`.

        Examples
        --------
        >>> import bassym as bs
        >>> round(bs.models.bass_sir.solve(until=20).entries("user", 10), 4)
        0.7286
        """
        times = times_up_to(self.until, t)
        return shaped(self._inflow_curve(state, degree).total.at(times.ravel())[:, 0], times)

    def peak(self, state: str, degree: Degree = None) -> Peak | None:
        """Return the highest inflow to `state`, or None if that is at the launch or at `until`.

        The second case warns. `half_fall` is NaN if the inflow has not halved by `until`.

        Examples
        --------
        >>> import bassym as bs
        >>> round(bs.models.bass.solve(bs.power_law(), until=40).peak("adopter").time, 3)
        4.125
        """
        # The highest inflow can also be just before a jump, or just after one.
        corners = np.ravel([(piece.first, piece.last) for piece in self._schedule])[1:]
        (peak,) = find_peaks(self._inflow_curve(state, degree), self._change.edges, corners)
        if peak is None:
            return None
        later = self.inflow(state, self.sample_times[self.sample_times > peak.time], degree)
        if not np.any(later < peak.height * (1 - _SOLVER_NOISE)):
            warn(
                f"The inflow to {state!r} is still rising at until = {self.until:g}, or has "
                "levelled off. If it has a peak, a later until will show it."
            )
            return None
        return peak

    def to_frame(self, t: ArrayLike | None = None, degree: Degree = None) -> "pd.DataFrame":
        """Tabulate each state's share at the times `t`, by default 201 up to `until`.

        Examples
        --------
        >>> import bassym as bs
        >>> bs.models.bass.solve(until=10).to_frame([0, 5]).round(3)
           time    new  adopter
        0   0.0  1.000    0.000
        1   5.0  0.654    0.346
        """
        return frame_of(self.share, self.states, self.until, t, degree)

    def __repr__(self) -> str:
        shares = ", ".join(f"{state} {self.share(state, self.until):.3g}" for state in self.states)
        return f"<Paths: mean field, {self.network.name}; shares at t = {self.until:g}: {shares}>"

    # What the solver and the charts need ----------------------------------------------------------

    @cached_property
    def sample_times(self) -> Array:
        """Times that resolve the solution, indexed [panel, point]. None is right at a jump."""
        edges = self._change.edges
        ends, firsts, lasts = np.transpose([(p.end, p.first, p.last) for p in self._schedule])
        piece = ends.searchsorted(edges[1:])
        return np.clip(panel_times(edges), firsts[piece, None], lasts[piece, None])

    def in_parts(self, times: Array) -> Iterator[Array]:
        """Split times, so that few values are worked out at once."""
        step = max(1, _VALUES_AT_ONCE // max(self.system.terms, self._start.size))
        for start in range(0, max(len(times), 1), step):
            yield times[start : start + step]

    def rates_by_class(self, times: Array) -> list[Array]:
        """Return each transition's mean rate, in a shape that broadcasts to [time, class]."""
        return self.system.rates(times[:, None], self.shares_by_class(times))

    def shares_by_class(self, times: Array) -> Array:
        """Return the shares, indexed [time, class, state]."""
        return self._start + self._change.at(times).reshape(len(times), *self._start.shape)

    def _inflows(self, state: int, times: Array) -> Array:
        with np.errstate(all="ignore"):  # NumPy also works out the branches that are not taken.
            return np.maximum(
                self.system.inflow(state, times[:, None], self.shares_by_class(times)), 0
            )

    def _for_group(
        self, by_class: Callable[[Array], Array], t: ArrayLike, degree: Degree
    ) -> Values:
        times, weights = times_up_to(self.until, t), group_weights(self.network, degree)
        parts = [by_class(part) @ weights for part in self.in_parts(times.ravel())]
        return shaped(np.concatenate(parts), times)

    def _inflow_curve(self, state: str, degree: Degree) -> "_InflowCurve":
        samples = self.inflow(state, self.sample_times, degree)
        polynomials = Trajectory(self._change.edges, coefficients_through(samples[..., None]))
        return _InflowCurve(lambda times: self.inflow(state, times, degree), polynomials)


@dataclass(frozen=True)
class _InflowCurve:
    """An inflow as the one curve that `find_peaks` takes. Polynomials give its slope and total."""

    exact: Callable[[Array], Array]
    polynomials: Trajectory

    @cached_property
    def total(self) -> Trajectory:
        return self.polynomials.integral

    def at_shared_times(self, times: Array) -> Course:
        # A trajectory is 0 at the launch itself, so the slope is read just after it.
        slope = self.polynomials.derivative.at(np.maximum(times, np.finfo(float).tiny))
        return Course(self.total.at(times), self.exact(times)[:, None], slope)

    def at_own_times(self, times: Array) -> Course:
        return self.at_shared_times(times[:, 0])

"""The solution of a model's equations."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from bassym._checks import Array
from bassym.models.closures.closure import Closure
from bassym.models.settings import MEAN_FIELD
from bassym.models.solving.schedule import Piece
from bassym.numerics.trajectory import Trajectory, coefficients_through, panel_times
from bassym.results.crossings import first_times, turning_times
from bassym.results.groups import Degree, group_weights
from bassym.results.measures import Peak
from bassym.results.peaks import find_peaks
from bassym.results.result import Pool, Result, StillRising, far_off
from bassym.results.samples import Derivatives

_NOISE_IN_TOLERANCES = 200  # A curve that falls by a smaller part than this has not peaked.


class Paths(Result):
    """The share of people in each state over time, as returned by `Model.solve`.

    Wherever a state is named, a list pools several. Each method takes `degree`: None for the whole
    population, a number for that class, or a `range` for the people whose degree is in it.

    Attributes
    ----------
    states, entered : tuple of str
        All states, and those that have an inflow.
    values : dict
        The value of each parameter.
    network : Network
        For a well-mixed population, one in which everyone has one link.
    until : float
    closure : {"mean-field", "pair", "ame"}
    """

    def __init__(
        self, system: Closure, at_launch: Array, change: Trajectory, schedule: list[Piece]
    ) -> None:
        self.system = system
        self._at_launch = at_launch
        self._change = change
        self._schedule = schedule
        setting = system.setting
        self.states = setting.definition.states
        self._moves = setting.definition.moves
        self.values = setting.values
        self.network = setting.network
        self.until = setting.until
        self.closure = setting.closure

    @property
    def description(self) -> str:
        """The closure and the network, in a few words."""
        return f"{self.system.title}, {self.network.name}"

    @property
    def cautions(self) -> list[str]:
        """What a display of this solution should add."""
        setting = self.system.setting
        has_contacts = setting.definition.counted and not setting.is_well_mixed
        if has_contacts and self.closure == MEAN_FIELD:
            return [far_off('closure="pair" or "ame", or simulate')]
        return []

    def __repr__(self) -> str:
        return "\n".join([f"<Paths: {self.description}; {self._last_shares()}>", *self.cautions])

    @cached_property
    def sample_times(self) -> Array:
        """Times that resolve the solution, indexed [panel, point]. None is right at a jump."""
        edges = self._change.edges
        ends, firsts, lasts = np.transpose([(p.end, p.first, p.last) for p in self._schedule])
        piece = ends.searchsorted(edges[1:])
        return np.clip(panel_times(edges), firsts[piece, None], lasts[piece, None])

    def reports(self, times: Array) -> Array:
        """Return what the closure has kept of its unknowns, with a row for each time."""
        if len(self._schedule) > 1:  # At a jump, a flow has the value that follows it.
            lasts = [piece.last for piece in self._schedule[:-1]]
            earliest = [0, *(np.nextafter(piece.first, np.inf) for piece in self._schedule[1:])]
            times = np.maximum(times, np.take(earliest, np.searchsorted(lasts, times)))
        return self._at_launch + self._change.at(times)

    def _share(self, pool: Pool, times: Array, degree: Degree) -> Array:
        def by_class(times: Array) -> Array:
            return self.system.shares(self.reports(times))[..., pool.states].sum(axis=-1)

        return self._for_group(by_class, times, degree)

    def _inflow(self, pool: Pool, times: Array, degree: Degree) -> Array:
        def by_class(times: Array) -> Array:
            with np.errstate(all="ignore"):  # NumPy also works out the branches that are not taken.
                flows = self.system.flows(times, self.reports(times))
            return np.maximum(flows[..., pool.entering].sum(axis=-1), 0)

        return self._for_group(by_class, times, degree)

    def _entries(self, pool: Pool, times: Array, degree: Degree) -> Array:
        return self._curve(self._inflow, pool, degree).total.at(times)[:, 0]

    def _time_to(self, pool: Pool, shares: Array, degree: Degree) -> Array:
        curve = self._curve(self._share, pool, degree)
        times = np.unique([0, *self.sample_times.ravel(), self.until])
        # A level close to a peak or a trough may be passed only between two of those times.
        return first_times(curve.exact, np.union1d(times, turning_times(curve, times)), shares)

    def _peak(self, pool: Pool, degree: Degree, of: str) -> Peak | None:
        curve = self._curve(self._inflow if of == "inflow" else self._share, pool, degree)
        # The highest value can also be just before a jump, or just after one, or at the end.
        lasts = [piece.last for piece in self._schedule]
        firsts = [piece.first for piece in self._schedule[1:]]
        breaks = np.column_stack([lasts, [*firsts, lasts[-1]]])
        (peak,) = find_peaks(curve, self._change.edges, breaks)
        if peak is None:
            return None
        later = curve.exact(self.sample_times[self.sample_times > peak.time])
        noise = _NOISE_IN_TOLERANCES * self.system.tolerance
        if not np.any(later < peak.height * (1 - noise)):
            raise StillRising
        return peak

    def _for_group(self, by_class: Callable[[Array], Array], times: Array, degree: Degree) -> Array:
        weights = group_weights(self.network, degree)
        return np.concatenate([by_class(part) @ weights for part in self.system.in_parts(times)])

    def _curve(self, quantity: Callable[..., Array], pool: Pool, degree: Degree) -> "_OneCurve":
        exact = partial(quantity, pool, degree=degree)
        samples = exact(self.sample_times.ravel()).reshape(*self.sample_times.shape, 1)
        return _OneCurve(exact, Trajectory(self._change.edges, coefficients_through(samples)))


@dataclass(frozen=True)
class _OneCurve:
    """An inflow or a share, as `find_peaks` takes it. Polynomials give its slope and total."""

    exact: Callable[[Array], Array]
    polynomials: Trajectory

    @cached_property
    def total(self) -> Trajectory:
        return self.polynomials.integral

    def at_shared_times(self, times: Array) -> Derivatives:
        # A trajectory is 0 at the launch itself, so the slope is read just after it.
        slope = self.polynomials.derivative.at(np.maximum(times, np.finfo(float).tiny))
        return Derivatives(self.total.at(times), self.exact(times)[:, None], slope)

    def at_own_times(self, times: Array) -> Derivatives:
        return self.at_shared_times(times[:, 0])

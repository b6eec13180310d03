"""What the solver keeps of one system, or of several side by side, and the peaks of its curves.

Arrays have an axis for the systems only if there are several. Times are then either a flat array,
which all share, or have a column for each system.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from bassym._checks import Array
from bassym.models.closures.closure import Closure
from bassym.models.solving.schedule import Piece
from bassym.numerics.trajectory import Trajectory, coefficients_through, panel_times
from bassym.results.groups import Degree, group_weights
from bassym.results.measures import Peak
from bassym.results.peaks import find_peaks
from bassym.results.result import Pool

_NOISE_IN_TOLERANCES = 200  # A curve that falls by a smaller part than this has not peaked.


class Highest(NamedTuple):
    """A curve's highest point, or None if that is the launch, and whether the curve falls again."""

    peak: Peak | None
    falls: bool


@dataclass(frozen=True, eq=False)
class Solution:
    """A closure's reports at the launch, and their change since then."""

    system: Closure
    at_launch: Array
    change: Trajectory
    schedule: list[Piece]
    _known: dict[tuple[object, ...], Any] = field(default_factory=dict, init=False, repr=False)

    def of_one(self, position: int, system: Closure) -> "Solution":
        """Return the part for one of the systems that were solved side by side."""
        change = Trajectory(self.change.edges, self.change.coefficients[:, position])
        part = Solution(system, self.at_launch[:, position], change, self.schedule)
        vars(part)["sample_times"] = self.sample_times
        return part

    @cached_property
    def sample_times(self) -> Array:
        """Times that resolve the solution, indexed [panel, point]. None is right at a jump."""
        edges = self.change.edges
        ends, firsts, lasts = np.transpose([(p.end, p.first, p.last) for p in self.schedule])
        piece = ends.searchsorted(edges[1:])
        return np.clip(panel_times(edges), firsts[piece, None], lasts[piece, None])

    def reports(self, times: Array) -> Array:
        """Return what the closure has kept of its unknowns, with a row for each time."""
        if not self.system.systems:
            return self._reports(times)
        # Several measures ask for the same times, and a sweep soon lets go of its solutions.
        return self._once(("reports", times.shape, times.tobytes()), lambda: self._reports(times))

    def _reports(self, times: Array) -> Array:
        if len(self.schedule) > 1:  # At a jump, a flow has the value that follows it.
            lasts = [piece.last for piece in self.schedule[:-1]]
            earliest = [0, *(np.nextafter(piece.first, np.inf) for piece in self.schedule[1:])]
            times = np.maximum(times, np.take(earliest, np.searchsorted(lasts, times)))
        reports = _at(self.change, times)
        reports += self.at_launch
        return reports

    def shares(self, times: Array, degree: Degree) -> Array:
        """Return a group's shares, indexed [time, (system,) state]."""

        def of_the_group() -> tuple[Array, Trajectory]:
            weights = group_weights(self.system.setting.network, degree)
            states = self.system.shape[1]
            by_state = (weights[:, None, None] * np.eye(states)).reshape(-1, states)
            at_launch = self.at_launch[..., : len(by_state)] @ by_state
            coefficients = self.change.coefficients[..., : len(by_state)] @ by_state
            return at_launch, Trajectory(self.change.edges, coefficients)

        at_launch, change = self._once(("polynomials", repr(degree)), of_the_group)
        return at_launch + _at(change, times)

    def flows(self, times: Array, degree: Degree) -> Array:
        """Return a group's flows, indexed [time, (system,) transition]."""
        weights = group_weights(self.system.setting.network, degree)
        with np.errstate(all="ignore"):  # NumPy also works out the branches that are not taken.
            parts = (self.system.flows(t, self.reports(t)) for t in self.system.in_parts(times))
            return np.concatenate([weights @ np.maximum(flows, 0) for flows in parts])

    def samples(self, degree: Degree, of: str) -> Array:
        """Return `flows` or `shares` at the sample times, flattened."""
        measure = self.flows if of == "inflow" else self.shares
        return self._once((of, repr(degree)), lambda: measure(self.sample_times.ravel(), degree))

    def curves(self, pool: Pool, degree: Degree, of: str) -> "PooledCurves":
        """Return a pool's inflow or share."""
        measure = self.flows if of == "inflow" else self.shares
        which = pool.entering if of == "inflow" else pool.states

        def exact(times: Array) -> Array:
            return measure(times, degree)[..., which].sum(axis=-1)

        samples = self.samples(degree, of)[..., which].sum(axis=-1)
        return PooledCurves(exact, samples, self.change.edges)

    def highest(self, pool: Pool, degree: Degree, of: str) -> list[Highest]:
        """Find the highest inflow or share of each system."""
        return self._once(("highest", pool, degree, of), lambda: self._highest(pool, degree, of))

    def _highest(self, pool: Pool, degree: Degree, of: str) -> list[Highest]:
        curves = self.curves(pool, degree, of)
        # The highest value can also be just before a jump, or just after one, or at the end.
        lasts = [piece.last for piece in self.schedule]
        firsts = [piece.first for piece in self.schedule[1:]]
        breaks = np.column_stack([lasts, [*firsts, lasts[-1]]])
        times = self.sample_times.ravel()
        noise = _NOISE_IN_TOLERANCES * self.system.tolerance

        def falls(peak: Peak, samples: Array) -> bool:
            return bool(np.any(samples[times > peak.time] < peak.height * (1 - noise)))

        peaks = find_peaks(curves, self.change.edges, breaks)
        by_system = curves.samples.reshape(len(times), -1).T
        return [
            Highest(peak, peak is None or falls(peak, samples))
            for peak, samples in zip(peaks, by_system, strict=True)
        ]

    def _once(self, key: tuple[object, ...], work: Callable[[], Any]) -> Any:
        if key not in self._known:
            self._known[key] = work()
        return self._known[key]


def _at(trajectory: Trajectory, times: Array) -> Array:
    is_shared = trajectory.coefficients.ndim == 4 and times.ndim == 1
    return trajectory.at(times[:, None] if is_shared else times)


@dataclass(frozen=True)
class PooledCurves:
    """An inflow or a share, as `find_peaks` takes it. Polynomials give its slope and total."""

    exact: Callable[[Array], Array]
    samples: Array  # At the sample times, flattened.
    edges: Array

    @cached_property
    def polynomials(self) -> Trajectory:
        by_panel = self.samples.reshape(len(self.edges) - 1, -1, *self.samples.shape[1:], 1)
        return Trajectory(self.edges, coefficients_through(by_panel))

    def at_shared_times(self, times: Array) -> "_Derivatives":
        return _Derivatives(self, times)

    def at_own_times(self, times: Array) -> "_Derivatives":
        return _Derivatives(self, times if self.samples.ndim > 1 else times[:, 0])


@dataclass(frozen=True)
class _Derivatives:
    """Each is worked out only if it is asked for, since the rate costs far more than the slope."""

    curves: PooledCurves
    times: Array

    @cached_property
    def total(self) -> Array:
        return self._by_curve(_at(self.curves.polynomials.integral, self.times))

    @cached_property
    def rate(self) -> Array:
        return self._by_curve(self.curves.exact(self.times))

    @cached_property
    def slope(self) -> Array:
        # A trajectory is 0 at the launch itself, so the slope is read just after it.
        times = np.maximum(self.times, np.finfo(float).tiny)
        return self._by_curve(_at(self.curves.polynomials.derivative, times))

    def _by_curve(self, values: Array) -> Array:
        return values.reshape(len(self.times), self.curves.samples[0].size)

"""A closure's equations as the stepper takes them, on one piece of time with no jump in it."""

from collections.abc import Callable

import numpy as np

from bassym._checks import Array
from bassym._progress import Progress
from bassym.errors import SolverError
from bassym.models.closures.closure import Closure
from bassym.models.closures.mean_field_system import MeanFieldSystem
from bassym.models.solving.schedule import Piece
from bassym.numerics.stepping import BandedJacobian, Equations, Velocity, step_through

STEPPED_AT_ONCE = 10_000_000  # Values of the unknowns, before they are reduced to reports.

_FEWEST_STOPS = 9
_MOST_EVALUATIONS = 1_000_000
_EVALUATIONS_PER_REPORT = 10

# A state that is still empty can seed all that follows, so its errors must be small beside its
# first entrants. This is the most that it is taken to hold.
_EMPTY_STATE = 1e-2
_LEAST_SIZE = 1e-280  # The stepper divides by a size times the tolerance, which must not overflow.


class Evaluations:
    """Counts the calls of a velocity, to show progress and to end a hopeless integration."""

    def __init__(self, counter: Progress, systems: int = 1) -> None:
        self._most = _MOST_EVALUATIONS // systems
        self._counter = counter
        self._done = 0

    def on(self, piece: Piece, velocity: Velocity) -> Velocity:
        """Return `velocity`, counted and kept to the times of a piece."""

        def counted(time: float, z: Array) -> Array:
            if self._done % _EVALUATIONS_PER_REPORT == 0:
                self._report(time)
            self._done += 1
            return velocity(piece.inside(time), z)

        return counted

    def _report(self, time: float) -> None:
        self._counter.note(f"t = {time:.3g}")
        self._counter.advance(_EVALUATIONS_PER_REPORT)
        if self._done > self._most:
            raise SolverError(
                f"The integration has reached only t = {time:g} in {self._most:,} evaluations."
            )


def shortest_time(mean_field: MeanFieldSystem, piece: Piece) -> float:
    """Estimate the time in which the quickest people change their state."""
    fastest = mean_field.leaving_rates(piece.first).max()
    return 1 / max(fastest, 1 / (piece.end - piece.start))


def equations_on(
    piece: Piece, system: Closure, z: Array, shortest: float, evaluations: Evaluations
) -> Equations:
    """Return the equations for a piece that starts at `z`."""
    return Equations(
        evaluations.on(piece, system.velocity),
        system.smallest_sizes(sizes_of_states(system, piece.first, z, shortest)),
        BandedJacobian(system.half_band, lambda t, z: system.local_jacobian(piece.inside(t), z)),
        tolerance=system.tolerance,
        is_rough=True,
        may_start_explicitly=bool(system.systems),
    )


def sizes_of_states(system: Closure, time: float, z: Array, shortest: float) -> Array:
    """Return, for each state, the share below which its relative error no longer matters."""
    times = np.array([time])
    reports = system.report(times, z[None])
    gains = system.flows(times, reports)[0] @ system.setting.definition.balance
    entering = np.minimum(gains.max(axis=-2) * shortest, _EMPTY_STATE)
    sizes = np.maximum(system.shares(reports)[0].max(axis=-2), entering)
    least = sizes.min(axis=-1, keepdims=True, initial=_EMPTY_STATE, where=sizes > 0)
    return np.maximum(sizes, np.maximum(least, _LEAST_SIZE))


def through_pieces(
    schedule: list[Piece],
    equations_for: Callable[[Piece, Array], Equations],
    z: Array,
    times: Array,
    keep: Callable[[Array, Array], Array] = lambda _, z: z,
) -> Array:
    """Step from the launch through some rising times, and return `keep(times, z)` of them."""
    kept = []
    of_pieces = np.split(times, times.searchsorted([each.end for each in schedule[:-1]], "right"))
    for piece, wanted in zip(schedule, of_pieces, strict=True):
        equations = equations_for(piece, z)
        at_once = max(STEPPED_AT_ONCE // z.size, 1)
        # LSODA gives up on a long stretch with no time to report, so each part has a few.
        stops = np.union1d(wanted, np.linspace(piece.start, piece.end, _FEWEST_STOPS))
        time = piece.start
        for part in np.split(stops, range(at_once, len(stops), at_once)):
            values = step_through(equations, z, np.append(time, part))[1:]
            time, z = part[-1], values[-1]
            if (is_wanted := np.isin(part, wanted)).any():
                moments = np.clip(part[is_wanted], piece.first, piece.last)
                kept.append(keep(moments, values[is_wanted]))
    return np.concatenate(kept)

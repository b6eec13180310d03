"""A closure's equations as the stepper takes them, on one piece of time with no jump in it."""

import numpy as np

from bassym._checks import Array
from bassym._progress import Progress
from bassym.errors import SolverError
from bassym.models.closures.closure import Closure
from bassym.models.closures.mean_field_system import MeanFieldSystem
from bassym.models.solving.schedule import Piece
from bassym.numerics.stepping import BandedJacobian, Equations, Velocity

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

"""Integrate a closure piece by piece, between the times at which a rate jumps."""

import math
from collections.abc import Iterator
from itertools import count

import numpy as np
import sympy as sp

from bassym._checks import Array
from bassym._progress import Progress, progress
from bassym.errors import InputError, SolverError
from bassym.models.closures.closure import Closure
from bassym.models.closures.mean_field_system import MeanFieldSystem
from bassym.models.closures.table import system_for
from bassym.models.settings import Setting, starting_shares
from bassym.models.solving.paths import Paths
from bassym.models.solving.schedule import Piece, pieces
from bassym.numerics.panels import Report, TimePanel, resolved_panels
from bassym.numerics.stepping import BandedJacobian, Equations
from bassym.numerics.trajectory import POINTS_PER_PANEL, Trajectory

MAX_STORED = 20_000_000  # Numbers in a solution: 160 MB.
_MOST_EVALUATIONS = 1_000_000
_EVALUATIONS_PER_REPORT = 10
_STEPPED_AT_ONCE = 10_000_000  # Values of the unknowns, before they are reduced to reports.

# A state that is still empty can seed all that follows, so its errors must be small beside its
# first entrants. This is the most that it is taken to hold.
_EMPTY_STATE = 1e-2
_LEAST_SIZE = 1e-280  # The stepper divides by a size times the tolerance, which must not overflow.
_MOST_DOUBLINGS = 40
_FIRST_PANEL = 4  # In shortest times. A polynomial resolves that many easily.


def solve(setting: Setting, start: object) -> Paths:
    """Solve from the launch to `setting.until`."""
    system = system_for(setting)
    z = system.start(starting_shares(setting, start))
    schedule = pieces(setting)
    with np.errstate(all="ignore"), progress("Solving", "evaluations") as counter:
        # A bad rate at the launch could stop the stepper before it starts.
        at_launch = system.report(np.zeros(1), z[None])
        system.check_rates(np.zeros(1), lambda _: at_launch)
        panels = _integrate(system, z, at_launch.size, schedule, counter)
        coefficients = np.array([panel.coefficients for panel in panels])
        coefficients[:, 0] -= at_launch
        change = Trajectory(np.array([0, *(panel.end for panel in panels)]), coefficients)
        paths = Paths(system, at_launch, change, schedule)
        system.check_rates(paths.sample_times.ravel(), paths.reports)
    return paths


def _integrate(
    system: Closure, z: Array, reported: int, schedule: list[Piece], counter: Progress
) -> list[TimePanel]:
    evaluations = count()
    panels: list[TimePanel] = []
    mean_field = MeanFieldSystem.beside(system)
    for piece in schedule:

        def inside(time: float, piece: Piece = piece) -> float:
            """The stepper looks past the end of a piece, and must not see the next one's rates."""
            return piece.first if time < piece.first else piece.last if time > piece.last else time

        def velocity(time: float, z: Array) -> Array:
            if (done := next(evaluations)) % _EVALUATIONS_PER_REPORT == 0:
                _show_progress(counter, done, time)
            return system.velocity(inside(time), z)

        def jacobian(time: float, z: Array) -> Array:
            return system.local_jacobian(inside(time), z)

        def reports(times: Array, z: Array, piece: Piece = piece) -> Array:
            return system.report(np.clip(times, piece.first, piece.last), z)

        fastest = mean_field.leaving_rates(piece.first).max()
        shortest = 1 / max(fastest, 1 / (piece.end - piece.start))
        edges = _doubling_edges(piece, _FIRST_PANEL * shortest)
        _check_size(len(panels) + len(edges), reported)
        equations = Equations(
            velocity,
            system.smallest_sizes(_sizes_of_states(system, piece.first, z, shortest)),
            BandedJacobian(system.half_band, jacobian),
            tolerance=system.tolerance,
            is_rough=True,
        )
        report = Report(reports, leading=math.prod(system.shape))
        try:
            for some_edges in _few_at_a_time(edges, z.size):
                resolved, z = resolved_panels(equations, z, some_edges, report)
                panels += resolved
        except SolverError as error:
            if not system.setting.definition.uses(sp.Function):
                raise
            raise SolverError(
                f"{error} Does a rate switch back and forth, or swing thousands of times? Make "
                "the switch smooth, shorten until, or use simulate."
            ) from error
    return panels


def _doubling_edges(piece: Piece, first_length: float) -> Array:
    length = piece.end - piece.start
    doublings = min(math.ceil(math.log2(length / first_length)), _MOST_DOUBLINGS)
    inner = piece.start + length * 0.5 ** np.arange(doublings, 0, -1)
    return np.unique([piece.start, *inner, piece.end])


def _few_at_a_time(edges: Array, unknowns: int) -> Iterator[Array]:
    step = max(_STEPPED_AT_ONCE // (POINTS_PER_PANEL * unknowns), 1)
    for first in range(0, len(edges) - 1, step):
        yield edges[first : first + step + 1]


def _show_progress(counter: Progress, evaluations: int, time: float) -> None:
    counter.note(f"t = {time:.3g}")
    counter.advance(_EVALUATIONS_PER_REPORT)
    if evaluations > _MOST_EVALUATIONS:
        raise SolverError(
            f"The integration has reached only t = {time:g} in {_MOST_EVALUATIONS:,} evaluations."
        )


def _check_size(panels: int, reported: int) -> None:
    if panels * POINTS_PER_PANEL * reported > MAX_STORED:
        raise InputError(
            f"The solution would hold more than {MAX_STORED:,} numbers. Use fewer degree classes, "
            "a shorter time, or rates with fewer jumps."
        )


def _sizes_of_states(system: Closure, time: float, z: Array, shortest: float) -> Array:
    """Return, for each state, the share below which its relative error no longer matters."""
    times = np.array([time])
    reports = system.report(times, z[None])
    gains = system.flows(times, reports)[0] @ system.setting.definition.balance
    entering = np.minimum(gains.max(axis=0) * shortest, _EMPTY_STATE)
    sizes = np.maximum(system.shares(reports)[0].max(axis=0), entering)
    least = sizes.min(initial=_EMPTY_STATE, where=sizes > 0)
    return np.maximum(sizes, max(least, _LEAST_SIZE))

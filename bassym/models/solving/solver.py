"""Integrate a closure piece by piece, between the times at which a rate jumps."""

import math
from collections.abc import Iterator, Sequence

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
from bassym.models.solving.solution import Solution
from bassym.models.solving.stretches import (
    STEPPED_AT_ONCE,
    Evaluations,
    equations_on,
    shortest_time,
)
from bassym.numerics.panels import Report, TimePanel, resolved_panels
from bassym.numerics.trajectory import POINTS_PER_PANEL, Trajectory

MAX_STORED = 20_000_000  # Numbers in a solution: 160 MB.
_MOST_DOUBLINGS = 40
_FIRST_PANEL = 4  # In shortest times. A polynomial resolves that many easily.
_LAUNCH = np.zeros(1)


def solve(setting: Setting, start: object) -> Paths:
    """Solve from the launch to `setting.until`."""
    system = system_for(setting)
    z = system.start(starting_shares(setting, start))
    schedule = pieces(setting)
    with np.errstate(all="ignore"), progress("Solving", "evaluations") as counter:
        # A bad rate at the launch could stop the stepper before it starts.
        system.check_rates(_LAUNCH, lambda times: system.report(times, z[None]))
        solution = _integrate(system, z, schedule, counter)
        system.check_rates(solution.sample_times.ravel(), solution.reports)
    return Paths(solution, has_own_start=start is None)


def solve_side_by_side(
    systems: Sequence[MeanFieldSystem], shares: Sequence[Array], schedule: list[Piece]
) -> dict[int, Paths]:
    """Solve systems that differ only in their values and starting shares.

    Return the paths by position. Those that are missing are for `solve`, which can say what is
    wrong with them.
    """
    if len(systems) < 2:
        return {}
    together = MeanFieldSystem(*(each.setting for each in systems))
    z = np.array([*map(together.start, shares)])
    with np.errstate(all="ignore"), progress("Solving", "evaluations") as counter:
        valid = np.flatnonzero(together.have_valid_rates(_LAUNCH, lambda _: z[None])).tolist()
        if len(valid) < len(systems):
            rest = [systems[n] for n in valid], [shares[n] for n in valid]
            return {valid[n]: paths for n, paths in solve_side_by_side(*rest, schedule).items()}
        try:
            solution = _integrate(together, z, schedule, counter)
        except (InputError, SolverError):
            return {}
        is_valid = together.have_valid_rates(solution.sample_times.ravel(), solution.reports)
    return {
        n: Paths(solution.of_one(n, system), among=(solution, n))
        for n, system in enumerate(systems)
        if is_valid[n]
    }


def _integrate(system: Closure, z: Array, schedule: list[Piece], counter: Progress) -> Solution:
    at_launch = system.report(_LAUNCH, z[None])
    evaluations = Evaluations(counter, math.prod(system.systems))
    panels: list[TimePanel] = []
    mean_field = MeanFieldSystem.beside(system)
    for piece in schedule:

        def reports(times: Array, z: Array, piece: Piece = piece) -> Array:
            return system.report(np.clip(times, piece.first, piece.last), z)

        shortest = shortest_time(mean_field, piece)
        edges = _doubling_edges(piece, _FIRST_PANEL * shortest)
        _check_size(len(panels) + len(edges), at_launch.size)
        equations = equations_on(piece, system, z, shortest, evaluations)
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
    coefficients = np.array([panel.coefficients for panel in panels])
    coefficients[..., 0, :] -= at_launch
    change = Trajectory(np.array([0, *(panel.end for panel in panels)]), coefficients)
    return Solution(system, at_launch, change, schedule)


def _doubling_edges(piece: Piece, first_length: float) -> Array:
    length = piece.end - piece.start
    doublings = min(math.ceil(math.log2(length / first_length)), _MOST_DOUBLINGS)
    inner = piece.start + length * 0.5 ** np.arange(doublings, 0, -1)
    return np.unique([piece.start, *inner, piece.end])


def _few_at_a_time(edges: Array, unknowns: int) -> Iterator[Array]:
    step = max(STEPPED_AT_ONCE // (POINTS_PER_PANEL * unknowns), 1)
    for first in range(0, len(edges) - 1, step):
        yield edges[first : first + step + 1]


def _check_size(panels: int, reported: int) -> None:
    if panels * POINTS_PER_PANEL * reported > MAX_STORED:
        raise InputError(
            f"The solution would hold more than {MAX_STORED:,} numbers. Use fewer degree classes, "
            "a shorter time, or rates with fewer jumps."
        )

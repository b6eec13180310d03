"""Integrate a model's equations piece by piece, and make sure that its rates stayed valid."""

import math
from itertools import count

import numpy as np
import sympy as sp

from bassym._checks import Array
from bassym._progress import Progress, progress
from bassym.errors import InputError, SolverError
from bassym.models.closures.system import ModelSystem
from bassym.models.settings import ROUNDING, Setting, bad_rate, starting_shares
from bassym.models.solving.paths import Paths
from bassym.models.solving.schedule import Piece, pieces
from bassym.numerics.panels import Panel, resolved_panels
from bassym.numerics.stepping import BandedJacobian, Equations
from bassym.numerics.trajectory import POINTS_PER_PANEL, Trajectory

MAX_STORED = 20_000_000  # Numbers in a solution: 160 MB.
_MOST_EVALUATIONS = 1_000_000
_EVALUATIONS_PER_REPORT = 50

_TOLERANCE = 5e-9  # Gives shares to a few parts in 1e8.
# A state that is still empty can seed all that follows, so its errors must be small beside its
# first entrants. This is the most that it is taken to hold.
_EMPTY_STATE = 1e-2
_LEAST_SIZE = 1e-280  # The stepper divides by a size times the tolerance, which must not overflow.
_MOST_DOUBLINGS = 40
_FIRST_PANEL = 4  # In shortest times. A polynomial resolves that many easily.
_NEGATIVE_BY_ROUNDING = 1e-7  # Of the rate's largest value. Shares are not more exact than this.
_BISECTIONS = 30


def solve(setting: Setting, start: object) -> Paths:
    """Solve from the launch to `setting.until`."""
    system, shares = ModelSystem(setting), starting_shares(setting, start)
    schedule = pieces(setting)
    with np.errstate(all="ignore"), progress("Solving", "evaluations") as counter:
        _check_the_launch(system, shares)
        paths = Paths(system, shares, _integrate(system, shares, schedule, counter), schedule)
        _check_the_rates(paths)
    return paths


def _integrate(
    system: ModelSystem, start: Array, schedule: list[Piece], counter: Progress
) -> Trajectory:
    """Return the change in the shares since the launch."""
    z, evaluations = start.ravel(), count()
    panels: list[Panel] = []
    for piece in schedule:

        def inside(time: float, piece: Piece = piece) -> float:
            """The stepper looks past the end of a piece, and must not see the next one's rates."""
            return piece.first if time < piece.first else piece.last if time > piece.last else time

        def velocity(time: float, flat: Array) -> Array:
            if (done := next(evaluations)) % _EVALUATIONS_PER_REPORT == 0:
                _report(counter, done, time)
            return system.velocity(inside(time), flat)

        def jacobian(time: float, flat: Array) -> Array:
            return system.local_jacobian(inside(time), flat)

        shortest = _shortest_time(system, piece)
        edges = _doubling_edges(piece, _FIRST_PANEL * shortest)
        _check_size(len(panels) + len(edges), z.size)
        equations = Equations(
            velocity,
            _smallest_sizes(system, z, velocity(piece.first, z) * shortest),
            BandedJacobian(system.shape[1] - 1, jacobian),
            tolerance=_TOLERANCE,
            is_rough=True,
        )
        try:
            panels += resolved_panels(equations, z, edges)
        except SolverError as error:
            if not any(
                each.rate.has(sp.Function) for each in system.setting.definition.transitions
            ):
                raise
            raise SolverError(
                f"{error} Does a rate switch back and forth, or swing thousands of times? Make "
                "the switch smooth, shorten until, or use simulate."
            ) from error
        z = panels[-1].final_state
    coefficients = np.array([panel.coefficients for panel in panels])
    coefficients[:, 0] -= start.ravel()
    return Trajectory(np.array([0, *(panel.end for panel in panels)]), coefficients)


def _doubling_edges(piece: Piece, first_length: float) -> Array:
    length = piece.end - piece.start
    doublings = min(math.ceil(math.log2(length / first_length)), _MOST_DOUBLINGS)
    inner = piece.start + length * 0.5 ** np.arange(doublings, 0, -1)
    return np.unique([piece.start, *inner, piece.end])


def _report(counter: Progress, evaluations: int, time: float) -> None:
    counter.advance(_EVALUATIONS_PER_REPORT)
    if evaluations > _MOST_EVALUATIONS:
        raise SolverError(
            f"The integration has reached only t = {time:g} in {_MOST_EVALUATIONS:,} evaluations."
        )


def _check_size(panels: int, unknowns: int) -> None:
    if panels * POINTS_PER_PANEL * unknowns > MAX_STORED:
        raise InputError(
            f"The solution would hold more than {MAX_STORED:,} numbers. Use fewer degree classes, "
            "a shorter time, or rates with fewer jumps."
        )


def _shortest_time(system: ModelSystem, piece: Piece) -> float:
    """Estimate how soon anything can happen, with people spread evenly over the states."""
    even = np.full(system.shape, 1 / system.shape[1])
    rates = np.concatenate([np.ravel(r) for r in system.rates(np.float64(piece.first), even)])
    fastest = rates.max(initial=0, where=np.isfinite(rates))
    return 1 / max(fastest, 1 / (piece.end - piece.start))


def _smallest_sizes(system: ModelSystem, z: Array, first_change: Array) -> Array:
    """Return, for each unknown, the size below which its relative error no longer matters."""
    held = z.reshape(system.shape).max(axis=0)
    entering = np.minimum(first_change.reshape(system.shape).max(axis=0), _EMPTY_STATE)
    sizes = np.maximum(held, entering)
    least = sizes.min(initial=_EMPTY_STATE, where=sizes > 0)
    return np.tile(np.maximum(sizes, max(least, _LEAST_SIZE)), system.shape[0])


def _degree(system: ModelSystem, position: int) -> int | None:
    degrees = system.setting.network.degrees
    return int(degrees[position]) if len(degrees) > 1 else None


def _check_the_launch(system: ModelSystem, shares: Array) -> None:
    """Check the rates at t = 0, where a bad one could stop the stepper before it starts."""
    setting = system.setting
    definition, degrees = setting.definition, setting.network.degrees
    mean_rates = system.rates(np.float64(0), shares)
    for transition, mean_rate in zip(definition.transitions, mean_rates, strict=True):
        rates = np.broadcast_to(mean_rate, degrees.shape)
        is_valid = np.isfinite(rates) & (rates >= -ROUNDING * np.nanmax(np.abs(rates), initial=0))
        if not is_valid.all():
            position = int(is_valid.argmin())
            raise bad_rate(transition, rates[position], 0, _degree(system, position))


def _check_the_rates(paths: Paths) -> None:
    """Refuse a solution along which a rate was negative, infinite or NaN, and say from when."""
    system, times = paths.system, paths.sample_times.ravel()
    lowest, highest = np.concatenate(
        [_extremes(paths, part) for part in paths.in_parts(times)], axis=-1
    )
    floors = -_NEGATIVE_BY_ROUNDING * highest.max(axis=1, initial=0, where=np.isfinite(highest))
    is_valid = (lowest >= floors[:, None]) & np.isfinite(highest)
    if is_valid.all():
        return
    first_bad = int(is_valid.all(axis=0).argmin())
    which = int(is_valid[:, first_bad].argmin())

    def faults(time: float) -> tuple[Array, Array]:
        rates = np.broadcast_to(
            paths.rates_by_class(np.array([time]))[which], (1, system.shape[0])
        )[0]
        return rates, ~((rates >= floors[which]) & np.isfinite(rates))

    good, bad = times[max(first_bad - 1, 0)], times[first_bad]
    for _ in range(_BISECTIONS):
        middle = (good + bad) / 2
        good, bad = (good, middle) if faults(middle)[1].any() else (middle, bad)
    rates, is_bad = faults(bad)
    position = int(is_bad.argmax())
    degree = None if is_bad.all() else _degree(system, position)
    raise bad_rate(system.setting.definition.transitions[which], rates[position], bad, degree)


def _extremes(paths: Paths, times: Array) -> Array:
    """Return the lowest and the highest rate of any class, each indexed [transition, time]."""
    shape = len(times), 1
    rates = [
        np.broadcast_to(r, np.broadcast_shapes(np.shape(r), shape))
        for r in paths.rates_by_class(times)
    ]
    return np.array([[r.min(axis=1) for r in rates], [r.max(axis=1) for r in rates]])

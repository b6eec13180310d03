"""Solve a large, smooth network on representative degrees, and check that this was enough.

The small system has the same equations, with P(h|k) restricted to the kept classes. After it is
integrated, its witnesses say how well the nodes interpolate. If not well enough, the bands are
halved and it is solved again, until that would save too little and all classes are solved.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from bassym._checks import Array, Rates
from bassym.dynamics.system import System
from bassym.networks.operators import SideBySide, SmoothOperator
from bassym.networks.representative import RepresentativeDegrees, representative_degrees
from bassym.numerics.trajectory import Trajectory

_MOST_REFINEMENTS = 3
# Restricting and checking must be paid for by the classes that are dropped.
_FEWEST_DROPPED = 200
_FEWEST_DROPPED_SIDE_BY_SIDE = 30

# The witnesses' allowed error, relative to their values: an error in the first few adopters grows
# with them. This keeps F within 1e-7, and every class within 1e-6, of the full solution.
_WITNESS_TOLERANCE = 3e-7
_CHECKS_PER_PANEL = 3  # A take-off crosses a band in about two panels.
_ROUGHEST_LOG_P = 1e-8  # Far below that tolerance, and above the error for a power of k.


def reductions(system: System) -> Iterator[RepresentativeDegrees]:
    """Yield the choices of degrees that are worth trying, the fewest first."""
    size, operator = len(system.degrees), system.operator
    is_shared = isinstance(operator, SideBySide)
    fewest_dropped = _FEWEST_DROPPED_SIDE_BY_SIDE if is_shared else _FEWEST_DROPPED
    if size <= fewest_dropped or not isinstance(operator, SmoothOperator):
        return
    if np.ptp(np.diff(system.degrees)):
        return  # With gaps, the degrees are not smooth in their own order.
    for refinement in range(_MOST_REFINEMENTS + 1):
        degrees = representative_degrees(size, operator.has_boundary_layer, refinement)
        if size - len(degrees.kept) < fewest_dropped:
            return
        if all(_is_smooth(np.asarray(each), degrees) for each in (system.p, system.head_start)):
            yield degrees


def _differs_by_class(p: Array) -> bool:
    return p.ndim > 0 and p.shape[-1] > 1


def _is_smooth(p: Array, degrees: RepresentativeDegrees) -> bool:
    """Look at every class, since a step in p could fall between the witnesses."""
    if not _differs_by_class(p):
        return True
    with np.errstate(divide="ignore", invalid="ignore"):
        log_p = np.log(p)
        errors = np.abs(degrees.interpolated(log_p[..., degrees.kept]) - log_p)
    return bool(np.all(np.delete(errors, degrees.kept, axis=-1) <= _ROUGHEST_LOG_P))


def restricted(system: System, degrees: RepresentativeDegrees) -> System:
    """Return the equations of the kept classes."""
    assert isinstance(system.operator, SmoothOperator)

    def kept(values: Rates) -> Rates:
        array = np.asarray(values)
        return array[..., degrees.kept] if _differs_by_class(array) else values

    return replace(
        system,
        operator=system.operator.restricted(degrees),
        degrees=system.degrees[degrees.kept],
        p=kept(system.p),
        head_start=kept(system.head_start),
    )


def is_accurate(system: System, trajectory: Trajectory, degrees: RepresentativeDegrees) -> bool:
    """Say whether a restricted system's witnesses agree with its nodes, all along the way."""
    edges, fractions = trajectory.edges, np.arange(1, _CHECKS_PER_PANEL + 1) / _CHECKS_PER_PANEL
    times = system.shared((edges[:-1, None] + np.diff(edges)[:, None] * fractions).ravel())
    solved, interpolated = degrees.at_witnesses(
        system.adopted(times[..., None], trajectory.at(times))
    )
    return bool(np.all(np.abs(solved - interpolated) <= _WITNESS_TOLERANCE * solved))

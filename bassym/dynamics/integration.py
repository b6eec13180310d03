"""Integrate a system from the launch until nothing changes any more.

A diffusion's features are wide in proportion to when they occur, so each panel of the trajectory
doubles the time. That covers any rates in a few dozen panels. A panel whose polynomial does not
resolve the solution is integrated again in halves.
"""

import math

import numpy as np

from bassym._checks import Array
from bassym._progress import progress
from bassym.dynamics.system import System
from bassym.errors import SolverError
from bassym.numerics.panels import TimePanel, resolved_panels
from bassym.numerics.stepping import Equations
from bassym.numerics.trajectory import (
    Trajectory,
)

_STILL_WAITING = 1e-13  # A class with fewer left than this has finished.
_STILL_MOVING = 1e-8  # A class that gains less than this while the time doubles has stopped.

# The stepper starts afresh on each stretch of panels. One is enough for the paper's rates.
_DOUBLINGS_PER_STRETCH = 18
_MOST_STRETCHES = 40  # Together they span more than the allowed rates do.

_FEWEST_CLASSES_FOR_A_BAR = 1_000  # With fewer, a solve is short and counting would slow it.


def _has_settled(system: System, panels: list[TimePanel]) -> bool:
    """Whether everyone who is advertised to has adopted, and the rest have stopped adopting."""
    earlier, last = (system.adopted(panel.end, panel.final_state) for panel in panels[-2:])
    waiting = (1 - last) * (system.p > 0)
    return waiting.max() < _STILL_WAITING and (last - earlier).max() < _STILL_MOVING


def _first_stretch(system: System) -> Array:
    doublings = _DOUBLINGS_PER_STRETCH
    if system.is_damped and np.any(system.p):
        # A damped system grows stiff while it waits for advertising. LSODA copes with that if it
        # has followed the solution from the launch, and not if it starts afresh.
        weakest = np.min(system.p, where=system.p > 0, initial=np.inf)
        doublings = max(doublings, math.ceil(math.log2(_done_by(weakest) / system.shortest_time)))
    return np.append(0, system.shortest_time * 2.0 ** np.arange(doublings + 1))


def _done_by(advertising: float) -> float:
    """Return the time by which advertising alone, at this rate, has reached everyone."""
    return -math.log(_STILL_WAITING) / advertising


def integrate(system: System, until: float = np.inf) -> Trajectory:
    """Solve from the launch until the diffusion is over, or at least to the time `until`."""
    with progress("Solving", "evaluations") as counter:
        velocity = system.velocity
        if len(system.degrees) > _FEWEST_CLASSES_FOR_A_BAR:
            velocity = counter.counting(velocity)
        return _integrate(system, Equations(velocity, system.smallest_size), until)


def _integrate(system: System, equations: Equations, until: float) -> Trajectory:
    if weakest := np.min(system.p):
        until = min(until, _done_by(weakest))
    doublings = 2.0 ** np.arange(_DOUBLINGS_PER_STRETCH + 1)
    edges, z = _first_stretch(system), np.zeros(system.shape)
    panels: list[TimePanel] = []
    for _ in range(_MOST_STRETCHES):
        panels_needed = max(int(edges.searchsorted(until)), 1)
        edges = edges[: panels_needed + 1]
        resolved, z = resolved_panels(equations, z, edges)
        panels += resolved
        if edges[-1] >= until or _has_settled(system, panels):
            ends, coefficients = zip(*panels, strict=True)
            return Trajectory(np.array([0, *ends]), np.array(coefficients))
        edges = edges[-1] * doublings
    raise SolverError(f"The diffusion is still going on at t = {edges[0]:g}.")

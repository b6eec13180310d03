"""Integrate a system until nothing changes any more, and keep the solution as polynomials.

LSODA does the stepping. It reports the unknowns at the Chebyshev points of panels whose lengths
grow geometrically, because a diffusion's features are wide in proportion to when they occur.
"""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import count

import numpy as np
from numpy.polynomial import chebyshev
from scipy import sparse
from scipy.integrate import ODEintWarning, odeint, solve_ivp

from bassym._checks import Array
from bassym.dynamics.system import System
from bassym.errors import SolverError

_NEGLIGIBLE = 1e-13
_DOUBLINGS_PER_STRETCH = 18
_MOST_STRETCHES = 40
_MOST_HALVINGS = 8
_MOST_IMPLICIT_CALLS = 200_000
_LARGEST_FULL_JACOBIAN = 1000

Panel = tuple[float, Array]  # Where it ends, and its coefficients.

_ORDERS = np.arange(19)
_NODES = chebyshev.chebpts2(len(_ORDERS))
_DIFFERENTIATE = np.pad(chebyshev.chebder(np.eye(len(_ORDERS))), ((0, 1), (0, 0)))
_TO_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(_NODES, _ORDERS[-1]))


@dataclass(frozen=True, eq=False)
class Trajectory:
    """z(t), constant after the last edge.

    Attributes
    ----------
    edges : ndarray
        The panels' boundaries.
    coefficients : ndarray
        Chebyshev coefficients, indexed [panel, order, unknown], or [panel, system, order, unknown].
    """

    edges: Array
    coefficients: Array

    def at(self, times: Array) -> Array:
        """Return z along a new last axis. For systems side by side, `times` has a column each."""
        times = np.minimum(times, self.edges[-1])
        panel = self.edges[1:].searchsorted(times)
        start = self.edges[panel]
        position = 2 * (times - start) / (self.edges[panel + 1] - start) - 1
        basis = np.cos(np.arccos(position)[..., None, None] * _ORDERS)
        systems = map(np.arange, self.coefficients.shape[1:-2])
        return (basis @ self.coefficients[(panel, *systems)])[..., 0, :] * (times > 0)[..., None]

    @cached_property
    def derivative(self) -> "Trajectory":
        """dz/dt, from the polynomials."""
        scale = (2 / np.diff(self.edges)).reshape(-1, *[1] * (self.coefficients.ndim - 1))
        return Trajectory(self.edges, _DIFFERENTIATE @ self.coefficients * scale)


def _tolerance(unknowns: int) -> float:
    """LSODA bounds the worst unknown's error, so with many the typical error is far less."""
    return 5e-10 * min(max(unknowns / 10, 1), 10)


def scales(system: System) -> tuple[float, float]:
    """Return the shortest time in which anything happens, and the size of z by then."""
    strongest = np.max(system.p)
    growth = np.max(system.beta * system.operator.apply(system.degrees + np.zeros_like(system.p)))
    hub_response = np.sqrt(strongest * np.max(system.beta) * system.degrees[-1])
    moment = 1 / max(strongest, growth, hub_response)
    push = np.abs(system.velocity(moment, np.zeros(system.shape))).max(axis=-1)
    return moment, moment * float(push.min(initial=push.max() or 1.0, where=push > 0))


def step_through(velocity: Callable, z: Array, times: Array, size: float) -> Array:
    """Return z at the `times`, from `z` at the first. Errors far below `size` do not matter."""
    shape, tolerance = z.shape, _tolerance(z.shape[-1])
    tolerances = {"rtol": tolerance, "atol": tolerance * size}

    def flattened(time: float, state: Array) -> Array:
        return velocity(time, state.reshape(shape)).ravel()

    z, flat = z.ravel(), velocity if z.ndim == 1 else flattened
    band = None if z.size <= _LARGEST_FULL_JACOBIAN else 0
    with warnings.catch_warnings(action="ignore", category=ODEintWarning):
        values, report = odeint(
            flat, z, times, tfirst=True, ml=band, mu=band, full_output=True, **tolerances
        )
    if report["message"] != "Integration successful.":
        values = _step_implicitly(flat, z, times, tolerances)
    if not np.isfinite(values).all():
        raise SolverError(f"The integration gave NaN or infinity after t = {times[0]:g}.")
    return values.reshape(len(times), *shape)


def _step_implicitly(velocity: Callable, z: Array, times: Array, tolerances: dict) -> Array:
    """Take over when LSODA misses that the equations are stiff.

    The edge closure is stiff if p is far below β, once only advertising is left to wait for.
    """

    def lumped_jacobian(time: float, z: Array) -> sparse.dia_array:
        return sparse.diags_array(
            (velocity(time, z) - velocity(time, z * (1 - 1e-6))) / (1e-6 * z + 1e-300)
        )

    calls = count()

    def bounded_velocity(time: float, z: Array) -> Array:
        if next(calls) > _MOST_IMPLICIT_CALLS:
            raise SolverError(f"The integration makes no headway at t = {time:g}.")
        return velocity(time, z)

    distinct, places = np.unique(times, return_inverse=True)
    jacobian = None if z.size <= _LARGEST_FULL_JACOBIAN else lumped_jacobian
    result = solve_ivp(
        bounded_velocity, distinct[[0, -1]], z, "BDF", distinct, jac=jacobian, **tolerances
    )
    if not result.success:
        raise SolverError(f"The integration failed after t = {times[0]:g}: {result.message}")
    return result.y.T[places]


def _panels(system: System, z: Array, edges: Array, size: float, halvings: int = 0) -> list[Panel]:
    """Integrate across `edges`, and again in halves where a polynomial does not resolve z."""
    if halvings > _MOST_HALVINGS:
        raise SolverError(f"The curve changes too sharply to resolve after t = {edges[0]:g}.")
    times = edges[:-1, None] + np.diff(edges)[:, None] * (_NODES + 1) / 2
    times[:, -1] = edges[1:]
    values = step_through(system.velocity, z, times.ravel(), size).reshape(*times.shape, *z.shape)
    coefficients = _TO_COEFFICIENTS @ np.moveaxis(values, 1, -2)
    starts, sizes = values[:, 0].copy(), np.abs(values[:, -1]).max(axis=-1) + size
    del values
    errors = np.abs(coefficients[..., -2:, :]).max(axis=(-2, -1)) / sizes
    panels = []
    for n, error in enumerate(errors.reshape(len(errors), -1).max(axis=1)):
        if error <= 20 * _tolerance(z.shape[-1]):
            panels.append((edges[n + 1], coefficients[n]))
        else:
            panels += _panels(
                system, starts[n], np.linspace(edges[n], edges[n + 1], 3), size, halvings + 1
            )
    return panels


def _final_state(panel: Panel) -> Array:
    # Every Chebyshev polynomial is 1 at the end of its panel.
    return panel[1].sum(axis=-2)


def _has_settled(system: System, panels: list[Panel]) -> bool:
    """Whether everyone who is advertised to has adopted, and the rest have stopped adopting."""
    earlier, last = (system.adopted(panel[0], _final_state(panel)) for panel in panels[-2:])
    waiting = (1 - last) * (system.p > 0)
    return waiting.max() < _NEGLIGIBLE and (last - earlier).max() < 1e-8


def integrate(system: System, until: float = np.inf) -> Trajectory:
    """Solve from launch until the diffusion is over, or at least to the time `until`."""
    moment, size = scales(system)
    # Advertising alone finishes by then, unless it leaves someone out.
    weakest = np.min(system.p)
    until = min(until, -np.log(_NEGLIGIBLE) / weakest if weakest else np.inf)
    doublings = 2.0 ** np.arange(_DOUBLINGS_PER_STRETCH + 1)
    edges, z = np.append(0, moment * doublings), np.zeros(system.shape)
    panels: list[Panel] = []
    for _ in range(_MOST_STRETCHES):
        edges = edges[: max(int(edges.searchsorted(until)), 1) + 1]
        panels += _panels(system, z, edges, size)
        if edges[-1] >= until or _has_settled(system, panels):
            ends, coefficients = zip(*panels, strict=True)
            return Trajectory(np.array([0, *ends]), np.array(coefficients))
        edges, z = edges[-1] * doublings, _final_state(panels[-1])
    raise SolverError(f"The diffusion is still going on at t = {edges[0]:g}.")

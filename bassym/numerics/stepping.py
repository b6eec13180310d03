"""Step a system of differential equations through given times, with SciPy.

LSODA does nearly all of the work, and turns to an implicit method when it notices stiffness. It
notices by the way errors die out, so it misses the stiffness of a solution that is already in
balance. Then SciPy's BDF takes over, which is always implicit but runs in Python.

Many systems side by side start with an explicit method, which has less overhead for each unknown.
If they turn out to be stiff, LSODA goes on from where that stopped.

An implicit step needs the Jacobian. A full one costs an evaluation for each unknown, and O(n³) to
factorise. But the edge closure is stiff only once the well-connected have adopted, and then only
the lowest degrees still affect each other. So the Jacobian is exact among the first unknowns, and
diagonal for the rest. That changes how fast a step converges, not what it converges to.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.integrate import ODEintWarning, odeint, solve_ivp

from bassym._checks import Array
from bassym.errors import SolverError, silenced
from bassym.numerics.runge_kutta import explicit_steps

_TOLERANCE = 5e-10  # Gives F to about 1e-8.
_COUPLED_UNKNOWNS = 50
_NUDGE = 1e-6  # The relative change in z for a derivative. Less drowns in rounding noise.
_MOST_STEPS, _MOST_ROUGH_STEPS = 500, 5_000  # Between two of the times, before LSODA gives up.
_FEWEST_FOR_EXPLICIT_STEPS = 1_500  # Unknowns. With fewer, LSODA is quicker.
_MOST_BDF_CALLS = 100_000  # Some seconds of work, and far more than a case that succeeds needs.

# odeint gives its status only as a sentence, so the one for success is taken from dz/dt = 0.
_LSODA_SUCCESS = odeint(lambda z, t: 0.0, 0.0, [0.0, 1.0], full_output=True)[1]["message"]

Velocity = Callable[[float, Array], Array]


class BandedJacobian(NamedTuple):
    """`at(t, z)` holds ∂velocity_i/∂z_j at [half_band + i − j, j]."""

    half_band: int
    at: Callable[[float, Array], Array]

    def decay_rates(self, time: float, z: Array) -> Array:
        """Return how quickly each unknown would die out by itself."""
        return -self.at(time, z)[self.half_band]


@dataclass(frozen=True)
class Equations:
    """dz/dt = velocity(t, z).

    Attributes
    ----------
    velocity : callable
        z has unknowns along its last axis. Any axis before that runs over separate systems.
    smallest_size : float or ndarray
        An error is measured against z, or against this where z is smaller. An array is flat.
    jacobian : BandedJacobian, optional
        The stiff part of the Jacobian, for a system too large for the estimate to be complete.
    tolerance : float, optional
        The relative error of a step, by default one that suits the number of unknowns.
    is_rough : bool
        Whether the velocity may have corners and ripples that nothing has announced.
    may_start_explicitly : bool
        Whether systems side by side are likely to be only mildly stiff.
    """

    velocity: Velocity
    smallest_size: float | Array
    jacobian: BandedJacobian | None = None
    tolerance: float | None = None
    is_rough: bool = False
    may_start_explicitly: bool = False

    def tolerance_for(self, unknowns: int) -> float:
        """LSODA bounds the worst unknown's error, so with many the typical error is far less."""
        return self.tolerance or _TOLERANCE * min(max(unknowns / 10, 1), 10)


class _Flat(NamedTuple):
    """Equations as SciPy takes them, with one vector of unknowns."""

    velocity: Velocity
    jacobian: BandedJacobian
    rtol: float
    atol: float | Array
    most_steps: int


def _estimated_jacobian(velocity: Velocity, coupled: int, floor: float | Array) -> BandedJacobian:
    """Take differences: in full among the first unknowns, and as row sums for the rest."""
    half_band = coupled - 1

    def at(time: float, z: Array) -> Array:
        here, nudges = velocity(time, z), _NUDGE * np.maximum(np.abs(z), floor)

        def response(unknowns: slice) -> Array:
            nudged = z.copy()
            nudged[unknowns] += nudges[unknowns]
            return velocity(time, nudged) - here

        bands = np.zeros((2 * half_band + 1, len(z)))
        for j in range(coupled):
            rows = slice(half_band - j, half_band - j + coupled)
            bands[rows, j] = response(slice(j, j + 1))[:coupled] / nudges[j]
        rest = slice(coupled, None)
        bands[half_band, rest] = response(rest)[rest] / nudges[rest]
        return bands

    return BandedJacobian(half_band, at)


def step_through(equations: Equations, z: Array, times: Array) -> Array:
    """Return z at each of the `times`, along a new first axis, given `z` at the first."""
    shape, rtol = z.shape, equations.tolerance_for(z.shape[-1])

    def of_all_systems(time: float, flat: Array) -> Array:
        return equations.velocity(time, flat.reshape(shape)).ravel()

    atol, jacobian = rtol * equations.smallest_size, equations.jacobian
    velocity = equations.velocity if z.ndim == 1 else of_all_systems
    if jacobian is None or (z.ndim == 1 and z.size <= _COUPLED_UNKNOWNS):
        coupled = min(z.size, _COUPLED_UNKNOWNS) if z.ndim == 1 else 1
        jacobian = _estimated_jacobian(velocity, coupled, atol)
    most_steps = _MOST_ROUGH_STEPS if equations.is_rough else _MOST_STEPS
    flat = _Flat(velocity, jacobian, rtol, atol, most_steps)
    values = z.reshape(1, -1)
    if equations.may_start_explicitly and z.size >= _FEWEST_FOR_EXPLICIT_STEPS:
        values = explicit_steps(velocity, jacobian.decay_rates, z, times, rtol, atol)
    if (done := len(values)) < len(times):
        later = _by_lsoda(flat, values[-1], times[done - 1 :])
        if later is None:
            later = _by_bdf(flat, values[-1], times[done - 1 :])
        values = later if done == 1 else np.concatenate([values[:-1], later])
    if not np.isfinite(values).all():
        raise SolverError(f"The integration gave NaN or infinity after t = {times[0]:g}.")
    return values.reshape(len(times), *shape)


def _by_lsoda(flat: _Flat, z: Array, times: Array) -> Array | None:
    half_band, jacobian = flat.jacobian
    options: dict[str, object] = {"rtol": flat.rtol, "atol": flat.atol, "mxstep": flat.most_steps}
    options |= {"Dfun": jacobian, "ml": half_band, "mu": half_band}
    with silenced(ODEintWarning):
        values, report = odeint(flat.velocity, z, times, tfirst=True, full_output=True, **options)
    return values if report["message"] == _LSODA_SUCCESS else None


def _by_bdf(flat: _Flat, z: Array, times: Array) -> Array:
    calls = count()

    def velocity(time: float, z: Array) -> Array:
        if next(calls) > _MOST_BDF_CALLS:
            raise SolverError(f"The integration makes no headway at t = {time:g}.")
        return flat.velocity(time, z)

    def jacobian(time: float, z: Array) -> sparse.dia_array:
        offsets = np.arange(flat.jacobian.half_band, -flat.jacobian.half_band - 1, -1)
        return sparse.dia_array((flat.jacobian.at(time, z), offsets), shape=(z.size, z.size))

    distinct, places = np.unique(times, return_inverse=True)
    options = {"rtol": flat.rtol, "atol": flat.atol}
    try:
        jac = jacobian if z.size > flat.jacobian.half_band + 1 else None
        result = solve_ivp(velocity, distinct[[0, -1]], z, "BDF", distinct, jac=jac, **options)
    except SolverError:
        raise
    except (ValueError, RuntimeError) as error:  # From factorising a matrix with NaN in it.
        raise SolverError(f"The integration failed after t = {times[0]:g}: {error}") from error
    if not result.success:
        raise SolverError(f"The integration failed after t = {times[0]:g}: {result.message}")
    return result.y.T[places]

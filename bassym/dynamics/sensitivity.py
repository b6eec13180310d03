"""How adoption responds to p and q. SymPy supplies every partial derivative.

With few parameters, the derivatives of the unknowns (their tangents) are integrated along with
them. With one parameter for each class, a single backward pass of the adjoint equation is cheaper.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
import sympy as sp
from numpy.polynomial.legendre import leggauss

from bassym._checks import Array
from bassym.dynamics.integration import integrate
from bassym.dynamics.system import LOCAL, System
from bassym.numerics.stepping import Equations, step_through
from bassym.symbolic import model, numeric
from bassym.symbolic.model import exposure, state
from bassym.symbolic.symbols import beta, p

_GAUSS_POINTS, _GAUSS_WEIGHTS = leggauss(10)  # Exact for a panel's polynomial.


@cache
def _with_partials(formula: sp.Expr, *variables: sp.Symbol) -> Callable:
    return numeric((formula, *map(formula.diff, variables)), *LOCAL)


@cache
def _drift_partials(drift: sp.Expr) -> Callable:
    return numeric(tuple(map(drift.diff, (beta, state, exposure))), beta, state, exposure)


def response(system: System, times: Array, weights: Array, density: bool) -> Array:
    """Return the weighted G, or its rate, and the derivatives by ln p and by β, as three rows.

    p is one rate for all. In here, too, each quantity is a stack of those three rows.
    """
    closure, operator = system.closure, system.operator
    message = _with_partials(closure.message, p, beta, state)
    drift_partials = _drift_partials(closure.drift)

    def by_chain_rule(partials: list[Array], tangents: Array) -> Array:
        value, by_p, by_beta, by_state = partials
        through_p, through_beta = by_state * operator.spread(tangents)
        return np.array([value, by_p * system.p + through_p, by_beta + through_beta])

    def velocities(time: float, flat: Array) -> Array:
        stack = flat.reshape(3, -1)
        z, tangents = stack[0], stack[1:]
        exposures = operator.gather(by_chain_rule(message(*system.local(time, z)), tangents))
        # The drift is linear, so it carries the tangents as it carries the unknowns.
        dz, d_by_log_p, d_by_beta = system.code.drift(system.beta, stack, exposures)
        direct_by_beta, _, _ = drift_partials(system.beta, z, exposures[0])
        return np.concatenate([dz, d_by_log_p, d_by_beta + direct_by_beta])

    def unstacked(flat: Array) -> tuple[Array, Array]:
        """Split an array indexed [time, flat] into the value and its two tangents."""
        stack = flat.reshape(len(times), 3, -1).swapaxes(0, 1)
        return stack[0], stack[1:]

    equations, start = Equations(velocities, system.smallest_size), np.zeros(3 * system.shape[-1])
    path = step_through(equations, start, np.append(0, times))[1:]
    z, tangents = unstacked(path)
    local = system.local(times[:, None], z)
    if not density:
        partials = _with_partials(closure.adopted, p, beta, state)(*local)
        return by_chain_rule(partials, tangents) @ weights

    velocity, velocity_tangents = unstacked(np.array([*map(velocities, times, path)]))
    formulas = closure.rate, *map(closure.rate.diff, (p, beta, state, model.velocity))
    rate = numeric(formulas, *LOCAL, model.velocity)
    *partials, by_velocity = rate(*local, operator.spread(velocity))
    result = by_chain_rule(partials, tangents)
    result[1:] += by_velocity * operator.spread(velocity_tangents)
    return result @ weights


class Margins(NamedTuple):
    """F at a deadline, and for each class ∂F/∂p_k per person and how fast that falls with p_k."""

    adopted: float
    gains: Array
    curvatures: Array


def marginal_gains(system: System, shares: Array, by: float) -> Margins:
    """Return the margins at the time `by`.

    The adjoint is what a little more exposure, at an earlier time, would add to F(by). By closure,
    the transposed matrix is P(h|k) again with other weights, so it uses the same operator.
    """
    closure, operator, degrees = system.closure, system.operator, system.degrees
    path = integrate(system, until=by)
    edges = np.append(path.edges[path.edges < by], by)
    half_lengths = np.diff(edges)[:, None] / 2
    latest_first = (edges[:-1, None] + half_lengths * (_GAUSS_POINTS + 1)).ravel()[::-1]
    quadrature_weights = (half_lengths * _GAUSS_WEIGHTS).ravel()[::-1]

    def local(time: float) -> tuple:
        return system.local(time, path.at(np.array(max(time, 0.0))))

    adopted, adopted_by_state = _with_partials(closure.adopted, state)(*local(by))
    _, drift_by_state, drift_by_exposure = _drift_partials(closure.drift)(system.beta, 0, 0)
    message = _with_partials(closure.message, state)

    def backwards(time_left: float, adjoint: Array) -> Array:
        _, message_by_state = message(*local(by - time_left))
        passed_on = operator.gather(message_by_state * operator.spread(adjoint))
        return drift_by_state * adjoint + drift_by_exposure * passed_on

    final = operator.gather(adopted_by_state / np.maximum(degrees, 1))
    equations = Equations(backwards, smallest_size=final.max() or 1)
    adjoints = step_through(equations, final, np.append(0, by - latest_first))[1:]

    # Advertising wins a person directly, and through those whom that person persuades. Each of
    # these gives the first and the second derivative by p.
    direct, relayed = (_with_partials(f.diff(p), p) for f in (closure.adopted, closure.message))
    totals = np.array(direct(*local(by)))
    for time, weight, adjoint in zip(latest_first, quadrature_weights, adjoints, strict=True):
        worth = weight * drift_by_exposure * degrees * operator.spread(adjoint)
        totals += worth * relayed(*local(time))
    first, second = totals
    return Margins(float(adopted @ shares), gains=first, curvatures=-second)

"""How adoption responds to p and q. SymPy supplies every partial derivative."""

from collections.abc import Callable
from functools import cache

import numpy as np
import sympy as sp
from numpy.polynomial.legendre import leggauss

from bassym._checks import Array
from bassym.dynamics.system import System
from bassym.dynamics.trajectory import integrate, scales, step_through
from bassym.symbolic import model, numeric
from bassym.symbolic.model import exposure, state
from bassym.symbolic.symbols import beta, k, p, t

_LOCAL = (t, p, k, beta, state)
_NODES, _NODE_WEIGHTS = leggauss(10)


@cache
def _with_partials(formula: sp.Expr, *variables: sp.Symbol) -> Callable:
    return numeric((formula, *map(formula.diff, variables)), *_LOCAL)


@cache
def _drift_partials(drift: sp.Expr) -> Callable:
    return numeric(tuple(map(drift.diff, (beta, state, exposure))), beta, state, exposure)


def response(system: System, times: Array, weights: Array, density: bool) -> Array:
    """Return the weighted G, or its rate, and the derivatives by ln p and by β, as three rows.

    The derivatives of the unknowns are integrated along with them. p is one rate for all.
    """
    closure, operator = system.closure, system.operator
    message = _with_partials(closure.message, p, beta, state)
    drift_partials = _drift_partials(closure.drift)

    def varied(partials: list[Array], tangents: Array) -> Array:
        value, by_p, by_beta, by_state = partials
        along = by_state * operator.spread(tangents)
        return np.array([value, by_p * system.p + along[0], by_beta + along[1]])

    def velocities(time: float, flat: Array) -> Array:
        z = flat.reshape(3, -1)
        exposures = operator.gather(varied(message(*system.local(time, z[0])), z[1:]))
        # The drift is linear, so it carries the derivatives as it carries the unknowns.
        result = system.code.drift(system.beta, z, exposures)
        result[2] += drift_partials(system.beta, z[0], exposures[0])[0]
        return result.ravel()

    start = np.zeros(3 * system.shape[-1])
    path = step_through(velocities, start, np.append(0, times), scales(system)[1])[1:]
    z = path.reshape(len(times), 3, -1).swapaxes(0, 1)
    local = system.local(times[:, None], z[0])
    if not density:
        return varied(_with_partials(closure.adopted, p, beta, state)(*local), z[1:]) @ weights
    speeds = np.array([*map(velocities, times, path)]).reshape(len(times), 3, -1).swapaxes(0, 1)
    partials = tuple(map(closure.rate.diff, (p, beta, state, model.velocity)))
    rate = numeric((closure.rate, *partials), *_LOCAL, model.velocity)
    *direct, by_velocity = rate(*local, operator.spread(speeds[0]))
    result = varied(direct, z[1:])
    result[1:] += by_velocity * operator.spread(speeds[1:])
    return result @ weights


def marginal_gains(system: System, shares: Array, by: float) -> tuple[float, Array, Array]:
    """Return F(by), and for each class the gain ∂F/∂p_k per person and how fast that gain falls.

    One backward (adjoint) pass gives all classes' gains. By closure, the transposed matrix is
    P(h|k) again with other weights, so that pass uses the same operator.
    """
    closure, operator, degrees = system.closure, system.operator, system.degrees
    path = integrate(system, until=by)
    edges = np.append(path.edges[path.edges < by], by)
    lengths = np.diff(edges)[:, None] / 2
    nodes = (edges[:-1, None] + lengths * (_NODES + 1)).ravel()[::-1]
    node_weights = (lengths * _NODE_WEIGHTS).ravel()[::-1]

    def local(time: float) -> tuple:
        return system.local(time, path.at(np.array(max(time, 0.0))))

    adopted, pull = _with_partials(closure.adopted, state)(*local(by))
    _, decay, gain = _drift_partials(closure.drift)(system.beta, 0, 0)
    message = _with_partials(closure.message, state)

    def backwards(left: float, worth: Array) -> Array:
        passed_on = message(*local(by - left))[1] * operator.spread(worth)
        return decay * worth + gain * operator.gather(passed_on)

    final = operator.gather(pull / np.maximum(degrees, 1))
    worth = step_through(backwards, final, np.append(0, by - nodes), final.max() or 1)[1:]
    direct, relayed = (_with_partials(f.diff(p), p) for f in (closure.adopted, closure.message))
    totals = np.array(direct(*local(by)))
    for time, weight, value in zip(nodes, node_weights, worth, strict=True):
        totals += weight * gain * degrees * operator.spread(value) * relayed(*local(time))
    return float(adopted @ shares), totals[0], -totals[1]

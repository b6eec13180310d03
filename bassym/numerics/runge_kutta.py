"""Dormand and Prince's explicit method of order 8, for many systems side by side.

With thousands of unknowns, LSODA spends several times as long on its own loops as on the velocity.
Here each stage is one matrix product. SciPy has the same method, but it bounds the mean error of
all unknowns, which would let one system hide its error among the others.
"""

from collections.abc import Callable

import numpy as np
from scipy.integrate import DOP853

from bassym._checks import Array

_MOST_STEPS = 300  # Equations that need more are stiff enough for an implicit method to be quicker.
_FIRST_STEP = 6  # It tries to pass this many of the times.
_STEPS_PER_LOOK = 3  # At the rates of decay, which change slowly.
_SAFETY = 0.9
_STABLE_STEP = 5  # Times the fastest rate of decay. The method is stable up to 6.3.
_NEGLIGIBLE = 1e-2  # Of the absolute tolerance.
_SLACK = 20  # The estimate overrates the error. With this much allowed, that is about LSODA's.
_LEAST_FACTOR, _GREATEST_FACTOR = 0.2, 5  # From the length of one step to that of the next.

# Twelve stages make a step. The next is at its end, and three more serve to interpolate.
_END = DOP853.n_stages
_NODES = np.concatenate([DOP853.C, [1], DOP853.C_EXTRA])
_TABLEAU = np.vstack([np.pad([*DOP853.A, DOP853.B], ((0, 0), (0, 4))), DOP853.A_EXTRA])
_ERRORS = np.array([DOP853.E5, DOP853.E3])
_FIRST, _LAST = np.eye(len(_NODES))[[0, _END]]
_WHOLE = _TABLEAU[_END]
_INTERPOLANT = np.vstack([_WHOLE, _FIRST - _WHOLE, 2 * _WHOLE - _FIRST - _LAST, DOP853.D])
_TERMS = np.arange(len(_INTERPOLANT))


def explicit_steps(
    velocity: Callable[[float, Array], Array],
    decay_rates: Callable[[float, Array], Array],
    z: Array,
    times: Array,
    rtol: float,
    atol: float | Array,
) -> Array:
    """Return z[system, unknown] at the first of the `times`, and at as many more as come cheaply.

    The functions take the unknowns as one flat array. `atol` and each row of the result are flat.
    """
    values = np.empty((len(times), z.size))
    rows = np.empty((1 + len(_NODES), z.size))  # The start of a step, and then its stages.
    start, stages = rows[0], rows[1:]
    values[0] = start[:] = z.ravel()
    stages[0] = velocity(times[0], start)
    nothing = np.broadcast_to(_NEGLIGIBLE * atol, z.size)
    time = times[0]
    step = times[min(_FIRST_STEP, len(times) - 1)] - time
    done = 1

    def take_stages(numbers: range) -> Array:
        weights = np.column_stack([np.ones(len(_NODES)), step * _TABLEAU])
        for n in numbers:
            trial = weights[n, : n + 1].dot(rows[: n + 1])
            stages[n] = velocity(time + step * _NODES[n], trial)
        return trial

    for attempt in range(_MOST_STEPS):
        if attempt % _STEPS_PER_LOOK == 0:
            decay = decay_rates(time, start)
        # A state that hubs have all left would keep the steps short, unless it is exactly 0.
        stiff = np.flatnonzero(step * decay > _STABLE_STEP)
        is_empty = np.abs(start[stiff]) + np.abs(stages[0, stiff]) / decay[stiff] < nothing[stiff]
        rows[:2, stiff[is_empty]] = 0
        step = np.min(_STABLE_STEP / decay[stiff[~is_empty]], initial=step)

        end = min(time + step, times[-1])
        step = end - time
        at_end = take_stages(range(1, _END + 1))
        errors = _ERRORS.dot(stages[: _END + 1]) / (atol + rtol * np.abs(at_end))
        error = step * _worst_error(errors.reshape(2, *z.shape)) / _SLACK
        if error <= 1:
            if (reached := int(times.searchsorted(end, "right"))) > done:
                take_stages(range(_END + 1, len(_NODES)))
                x = (times[done:reached, None] - time) / step
                terms = x ** (_TERMS // 2 + 1) * (1 - x) ** ((_TERMS + 1) // 2)
                values[done:reached] = start + (step * terms @ _INTERPOLANT).dot(stages)
                done = reached
            if done == len(times):
                break
            time = end
            start[:] = at_end
            stages[0] = stages[_END]
        factor = _SAFETY * max(error, np.finfo(float).tiny) ** (-1 / 8)
        step *= min(factor, _GREATEST_FACTOR) if factor > _LEAST_FACTOR else _LEAST_FACTOR
    return values[:done]


def _worst_error(estimates: Array) -> float:
    """Combine the estimates of orders 5 and 3, each indexed [system, unknown], as Hairer does."""
    fifth, third = np.abs(estimates).max(axis=-1)
    return np.max(fifth**2 / (np.hypot(fifth, third / 10) + np.finfo(float).tiny))

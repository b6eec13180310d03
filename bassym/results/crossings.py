"""The first time at which a solved share is at a level."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import brentq

from bassym._checks import Array
from bassym.numerics.roots import Brackets, Evaluation, roots
from bassym.results.samples import Curves

_ROUNDING = 1e-14  # In a sum of the classes' shares at the launch.


def turning_times(curve: Curves, times: Array) -> Array:
    """Return the times of one curve's peaks and troughs. `times` show each change of direction."""

    def slope_at(moments: Array) -> Evaluation:
        return Evaluation(curve.at_shared_times(moments).slope[:, 0])

    slopes = curve.at_shared_times(times).slope[:, 0]
    before = np.flatnonzero(np.sign(slopes[:-1]) * np.sign(slopes[1:]) < 0)
    after = before + 1
    return roots(slope_at, Brackets(times[before], times[after], slopes[before], slopes[after]))


def first_times(share_at: Callable[[Array], Array], times: Array, levels: Array) -> Array:
    """Return when the share is first at each level, or infinity. `times` show each crossing."""
    shares = share_at(times)

    def first_time(level: float) -> float:
        if abs(level - shares[0]) <= _ROUNDING * shares[0]:
            return 0.0
        has_passed = shares >= level if level > shares[0] else shares <= level
        # Finite rates never empty a state, whatever rounding says.
        if level in (0, 1) or not has_passed.any():
            return np.inf

        def excess(time: float) -> float:
            return share_at(np.array([time]))[0] - level

        after = has_passed.argmax()
        low, high = times[after - 1 : after + 1]
        if excess(low) * excess(high) > 0:  # Rounding has moved the root onto one of the times.
            return min(low, high, key=lambda time: abs(excess(time)))
        return brentq(excess, low, high, xtol=1e-300, rtol=1e-11, maxiter=1000)

    return np.array([first_time(level) for level in levels])

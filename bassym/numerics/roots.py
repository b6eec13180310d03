"""Many roots at once, by Newton's or the secant method inside brackets.

A step that would leave its bracket is replaced by bisection, so the search cannot get lost. SciPy's
root finders take one root at a time, or cost more to set up than a whole integration does.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from bassym._checks import Array
from bassym.errors import SolverError

# A relative step this small is the last. The error after it is about its square for Newton's
# method, and its power 1.6 for the secant method.
_LAST_NEWTON_STEP = 1e-6
_LAST_SECANT_STEP = 1e-7
_NARROWEST_BRACKET = 1e-12
_STEPS_BEFORE_BISECTING = 10  # Rounding noise can stall all but bisection.
_MOST_STEPS = 200


class Brackets(NamedTuple):
    """Intervals of time, with the function's values at their ends. Empty ones are left alone."""

    low: Array
    high: Array
    value_at_low: Array
    value_at_high: Array


class Evaluation(NamedTuple):
    value: Array
    slope: Array | None = None  # Without it, the secant method is used.


def roots(function: Callable[[Array], Evaluation], brackets: Brackets) -> Array:
    """Return a root in each bracket."""
    low, high, value_at_low, value_at_high = brackets
    with np.errstate(divide="ignore", invalid="ignore"):
        crossing = value_at_low / (value_at_low - value_at_high)
        x = low + (high - low) * np.fmin(np.fmax(crossing, 0), 1)
        previous_x, previous_value, done = low, value_at_low, low == high
        for step in range(_MOST_STEPS):
            value, slope = function(x)
            last_step = _LAST_SECANT_STEP if slope is None else _LAST_NEWTON_STEP
            if slope is None:
                slope = (value - previous_value) / (x - previous_x)
            root_is_above = (value > 0) == (value_at_low > 0)
            low, high = np.where(root_is_above, x, low), np.where(root_is_above, high, x)

            proposal = np.where(done | (value == 0), x, x - value / slope)
            acceptable = (low <= proposal) & (proposal <= high)
            converged = acceptable & (np.abs(proposal - x) <= last_step * x)
            done = done | converged | (high - low <= _NARROWEST_BRACKET * high)
            if step >= _STEPS_BEFORE_BISECTING:
                acceptable &= done
            previous_x, previous_value = x, value
            x = np.where(acceptable, proposal, (low + high) / 2)
            if done.all():
                return x
    raise SolverError("The search for a peak did not converge.")

"""The times at which a result is read."""

import math
from typing import Any, TypeAlias

import numpy as np

from bassym._checks import Array

# A float for one time, and an array for several. A union would make every caller test which.
Values: TypeAlias = Any

TABLE_STEPS = 200
_ROUND_STEPS = (1, 2, 2.5, 5, 10)  # Each divides 10, so a table has a row for every whole time.


def even_times(end: float, steps: int) -> Array:
    """Return times from 0 to `end` as one would write them: 0.6, and not 0.6000000000000001."""
    inner = [float(f"{time:.14g}") for time in np.linspace(0, end, steps + 1)[:-1]]
    return np.array([*inner, end])


def round_times(span: float, steps: int) -> Array:
    """Return times from 0 to `span` or beyond, in the shortest round steps that get there.

    Examples
    --------
    >>> round_times(8.7, 4).tolist()
    [0.0, 2.5, 5.0, 7.5, 10.0]
    """
    exponent = math.floor(math.log10(span / steps))
    ends = [float(f"{step * steps}e{exponent}") for step in _ROUND_STEPS]
    return even_times(next((end for end in ends if end >= span), ends[-1]), steps)


def shaped(values: Array, like: Array) -> Values:
    """Return a float for a single time, and otherwise an array shaped like the times."""
    return values.reshape(like.shape) if like.ndim else float(values.item())

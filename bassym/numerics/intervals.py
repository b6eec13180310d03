"""Interval arithmetic: from bounds on the arguments to bounds on the result.

An interval is a pair (low, high), and a truth value is an interval of 0 and 1. Bounds may be wider
than the true range, but close in on it as the arguments' bounds do, and are the value itself when
those are single numbers. Where only part of an interval is in a function's domain, that part is
bounded; where none is, the result is NaN.

The solver calls these functions as they are, and the simulation compiles them, so they use only
what numba supports.
"""

import math

import numpy as np

Interval = tuple[float, float]


def point(value: float) -> Interval:
    return value + 0.0, value + 0.0


def span(low: float, high: float) -> Interval:
    return low, high


def is_nan(x: Interval) -> bool:
    return math.isnan(x[0]) or math.isnan(x[1])


def add(x: Interval, y: Interval) -> Interval:
    return x[0] + y[0], x[1] + y[1]


def product_of_ends(x: float, y: float) -> float:
    return 0.0 if x == 0 or y == 0 else x * y  # An infinite end is not itself a value.


def multiply(x: Interval, y: Interval) -> Interval:
    if is_nan(x) or is_nan(y):
        return np.nan, np.nan
    a, b = product_of_ends(x[0], y[0]), product_of_ends(x[0], y[1])
    c, d = product_of_ends(x[1], y[0]), product_of_ends(x[1], y[1])
    return min(a, b, c, d), max(a, b, c, d)


def power(x: Interval, y: Interval) -> Interval:
    if y[0] == y[1] and y[0] % 1 == 0:
        base = absolute(x) if y[0] % 2 == 0 else x
        if y[0] < 0 and base[0] < 0 <= base[1]:
            return -np.inf, np.inf
        a, b = np.power(base[0], y[0]), np.power(base[1], y[0])
        return min(a, b), max(a, b)
    return exp(multiply(y, log(x)))


def exp(x: Interval) -> Interval:
    return np.exp(x[0]), np.exp(x[1])


def log(x: Interval) -> Interval:
    return np.log(0.0 if x[0] < 0 <= x[1] else x[0]), np.log(x[1])


def tanh(x: Interval) -> Interval:
    return np.tanh(x[0]), np.tanh(x[1])


def atan(x: Interval) -> Interval:
    return np.arctan(x[0]), np.arctan(x[1])


def erf(x: Interval) -> Interval:
    return math.erf(x[0]), math.erf(x[1])


def floor(x: Interval) -> Interval:
    return np.floor(x[0]), np.floor(x[1])


def ceiling(x: Interval) -> Interval:
    return np.ceil(x[0]), np.ceil(x[1])


def sign(x: Interval) -> Interval:
    return np.sign(x[0]), np.sign(x[1])


def wave(x: Interval, at_low: float, at_high: float, crest: float) -> Interval:
    """Bound a sine wave that has these values at the ends, and a crest at the phase `crest`."""
    first, last = (x[0] - crest) / (2 * np.pi), (x[1] - crest) / (2 * np.pi)
    low = -1.0 if np.floor(first + 0.5) < np.floor(last + 0.5) else min(at_low, at_high)
    high = 1.0 if np.floor(first) < np.floor(last) else max(at_low, at_high)
    return low, high


def sin(x: Interval) -> Interval:
    return wave(x, np.sin(x[0]), np.sin(x[1]), np.pi / 2)


def cos(x: Interval) -> Interval:
    return wave(x, np.cos(x[0]), np.cos(x[1]), 0.0)


def remainder(x: Interval, y: Interval) -> Interval:
    if y[0] == y[1] and np.floor_divide(x[0], y[0]) == np.floor_divide(x[1], y[0]):
        return np.remainder(x[0], y[0]), np.remainder(x[1], y[0])
    if is_nan(x) or is_nan(y) or y[0] == y[1] == 0:
        return np.nan, np.nan
    return min(y[0], 0.0), max(y[1], 0.0)


def absolute(x: Interval) -> Interval:
    a, b = abs(x[0]), abs(x[1])
    return 0.0 if x[0] < 0 < x[1] else min(a, b), max(a, b)


def smaller(x: Interval, y: Interval) -> Interval:
    return np.minimum(x[0], y[0]), np.minimum(x[1], y[1])


def larger(x: Interval, y: Interval) -> Interval:
    return np.maximum(x[0], y[0]), np.maximum(x[1], y[1])


def greater(x: Interval, y: Interval) -> Interval:
    return 1.0 if x[0] > y[1] else 0.0, 1.0 if x[1] > y[0] else 0.0


def negation(x: Interval) -> Interval:
    return 1 - x[1], 1 - x[0]


def choice(condition: Interval, then: Interval, otherwise: Interval) -> Interval:
    if condition[0] == 1:
        return then
    if condition[1] == 0:
        return otherwise
    # A branch may be NaN just because it is not the one that is taken.
    return np.fmin(then[0], otherwise[0]), np.fmax(then[1], otherwise[1])


def step(x: Interval, at_zero: Interval) -> Interval:
    zero = 0.0, 0.0
    return choice(greater(x, zero), (1.0, 1.0), choice(greater(zero, x), zero, at_zero))

"""The peak of an adoption rate, and its half-height times."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from scipy.optimize import brentq

from bassym._checks import Array
from bassym.symbolic import classic, numeric


@dataclass(frozen=True)
class Peak:
    """The highest adoption rate.

    Attributes
    ----------
    time, height : float
        T and f(T).
    half_rise, half_fall : float
        The times nearest to T at which the rate is half its height. `half_rise` is NaN if the
        rate is above half height all the way back to the launch.
    width, steepness : float
        The distance between those times, and Δ = height / width. NaN where `half_rise` is.

    Examples
    --------
    >>> import bassym as bs
    >>> bs.classic(p=0.03, q=0.4).peak()
    Peak(time=6.02388, height=0.115563, half_rise=1.92447, half_fall=10.1233, width=8.19882,
         steepness=0.014095)
    """

    time: float
    height: float
    half_rise: float
    half_fall: float
    width: float = field(init=False)
    steepness: float = field(init=False)

    def __post_init__(self) -> None:
        shape = numeric(tuple(classic.peak_shape.expr), *classic.peak_shape.variables)
        width, steepness = shape(self.height, self.half_rise, self.half_fall)
        vars(self).update(width=width, steepness=steepness)

    def __repr__(self) -> str:
        text = ", ".join(f"{name}={value:.6g}" for name, value in vars(self).items())
        if math.isnan(self.half_rise):
            text += "; the rate starts above half height, so the peak has no rising half"
        return f"Peak({text})"


def root_between(function: Callable[[float], float], low: float, high: float) -> float:
    """Find the root in a bracket, which rounding may have moved onto one of its ends."""
    try:
        return brentq(function, low, high, xtol=1e-300, rtol=1e-11, maxiter=500)
    except ValueError:
        return float(min(low, high, key=lambda time: abs(function(time))))


def find_peak(rate_and_slope: Callable[[Array], Array], times: Array) -> Peak | None:
    """Locate the highest maximum. `times` only brackets the roots; it starts at the launch."""

    def at(time: float) -> Array:
        return rate_and_slope(np.array([time]))[:, 0]

    rates, slopes = rate_and_slope(times)
    tall = np.maximum(rates[:-1], rates[1:]) > rates.max() / 4
    turns = np.flatnonzero((slopes[:-1] > 0) & (slopes[1:] <= 0) & tall)
    maxima = [root_between(lambda time: at(time)[1], times[n], times[n + 1]) for n in turns]
    height, time = max(((float(at(time)[0]), time) for time in maxima), default=(0.0, 0.0))
    if height <= rates[0] * (1 + 1e-14):
        return None

    def excess(time: float) -> float:
        return at(time)[0] - height / 2

    low = np.flatnonzero(rates <= height / 2)
    before, after = low[times[low] < time], low[times[low] > time]
    rise = math.nan
    if len(before):
        rise = root_between(excess, times[before[-1]], min(times[before[-1] + 1], time))
    fall = root_between(excess, max(times[after[0] - 1], time), times[after[0]])
    return Peak(time, height, rise, fall)

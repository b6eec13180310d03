"""The peak of an adoption rate, and its half-height times."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache

import numpy as np

from bassym._checks import Array
from bassym.errors import SolverError
from bassym.symbolic import classic, numeric


@cache
def _peak_shape() -> Callable:
    return numeric(tuple(classic.peak_shape.expr), *classic.peak_shape.variables)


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
        width, steepness = _peak_shape()(self.height, self.half_rise, self.half_fall)
        vars(self).update(width=width, steepness=steepness)

    def __repr__(self) -> str:
        text = ", ".join(f"{name}={value:.6g}" for name, value in vars(self).items())
        if math.isnan(self.half_rise):
            text += "; the rate starts above half height, so the peak has no rising half"
        return f"Peak({text})"


# Both return the share adopted, the rate and its slope, with a column for each curve.
Scan = Callable[[Array], Array]  # At times that all curves share.
Probe = Callable[[Array], Array]  # At a column of times for each curve.

_POINTS_PER_PANEL = 8


def _survey(scan: Scan, edges: Array) -> tuple[Array, Array, Array]:
    """Return times that bracket every root that matters, with the rates and slopes there."""
    adopted, rates, slopes = scan(edges)
    lengths = np.diff(edges)[:, None]
    means, highest = np.diff(adopted, axis=0) / lengths, np.maximum(rates[:-1], rates[1:])
    bar = np.maximum(means.max(axis=0), rates.max(axis=0))
    # Nothing is hidden in a panel in which few adopt, or which is low and nearly straight.
    straight = np.abs(means - (rates[:-1] + rates[1:]) / 2) <= 0.03 * means
    dull = (means <= bar / 16) & (highest < bar / 2) | straight & (highest < 0.8 * bar)
    fractions = np.arange(1, _POINTS_PER_PANEL) / _POINTS_PER_PANEL
    inner = (edges[:-1, None] + lengths * fractions)[~dull.all(axis=1)].ravel()
    times, more = np.append(edges, inner), scan(inner)
    order = times.argsort()
    return times[order], np.vstack([rates, more[1]])[order], np.vstack([slopes, more[2]])[order]


def _roots(function: Callable, low: Array, high: Array, at_low: Array, at_high: Array) -> Array:
    """Solve function = 0 in each bracket at once, by Newton's or the secant method.

    `function` returns its values and their slopes, or None for the slopes. SciPy's root finders
    take one root at a time, or cost more to set up than the integration does.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        x = low + (high - low) * np.fmin(np.fmax(at_low / (at_low - at_high), 0), 1)
        before, value_before, done = low, at_low, low == high
        for attempt in range(200):
            value, slope = function(x)
            enough = 1e-7 if slope is None else 1e-6
            slope = (value - value_before) / (x - before) if slope is None else slope
            beyond = (value > 0) == (at_low > 0)
            low, high = np.where(beyond, x, low), np.where(beyond, high, x)
            target = np.where(done | (value == 0), x, x - value / slope)
            inside = (low <= target) & (target <= high)
            done = done | inside & (np.abs(target - x) <= enough * x) | (high - low <= 1e-12 * high)
            inside &= done | (attempt < 10)  # Rounding noise can stall all but bisection.
            before, value_before, x = x, value, np.where(inside, target, (low + high) / 2)
            if done.all():
                return x
    raise SolverError("The search for a peak did not converge.")


def find_peaks(scan: Scan, probe: Probe, edges: Array) -> list[Peak | None]:
    """Locate each curve's highest rate. `edges` are those of the panels that resolve them."""
    times, rates, slopes = _survey(scan, edges)
    curves = np.arange(rates.shape[1])
    tall = np.maximum(rates[:-1], rates[1:]) > rates.max(axis=0) / 4
    turns = (slopes[:-1] > 0) & (slopes[1:] <= 0) & tall
    time, height, latest = np.zeros(len(curves)), rates[0] * (1 + 1e-14), rates[0]

    def slope_at(x: Array) -> tuple[Array, None]:
        nonlocal latest
        _, latest, slope = probe(x[None])[:, 0]
        return slope, None

    while (waiting := turns.any(axis=0)).any():
        n = turns.argmax(axis=0)
        turns[n, curves] = False
        top = _roots(
            slope_at, times[n], times[n + waiting], slopes[n, curves], slopes[n + 1, curves]
        )
        better = waiting & (latest > height)
        time, height = np.where(better, top, time), np.where(better, latest, height)
    if not time.any():
        return [None] * len(curves)

    def excess_at(x: Array) -> tuple[Array, Array]:
        _, rate, slope = probe(x)
        return rate - height / 2, slope

    low, earlier = rates <= height / 2, times[:, None] < time
    rises = (low & earlier).any(axis=0)
    outer = np.array(
        [len(times) - 1 - (low & earlier)[::-1].argmax(axis=0), (low & ~earlier).argmax(axis=0)]
    )
    inner = np.clip(outer + np.array([[1], [-1]]), 0, len(times) - 1)
    past_the_top = earlier[outer, curves] != earlier[inner, curves]
    ends = np.array([times[outer], np.where(past_the_top, time, times[inner])])
    values = (
        np.array([rates[outer, curves], np.where(past_the_top, height, rates[inner, curves])])
        - height / 2
    )
    ends = np.where([rises, time > 0], ends, 0)
    ends[:, 1], values[:, 1] = ends[::-1, 1].copy(), values[::-1, 1].copy()
    rise, fall = _roots(excess_at, *ends, *values)
    marks = np.array([time, height, np.where(rises, rise, np.nan), fall]).T.tolist()
    return [Peak(*mark) if mark[0] else None for mark in marks]

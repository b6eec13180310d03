"""The takeoff: the time before the peak at which the rate is rising fastest.

It is NaN if that is the launch. If the rate jumps up on its way to the peak, it is the time of the
largest jump.
"""

import math

import numpy as np
from numpy.polynomial import chebyshev

from bassym._checks import Array
from bassym.results.averages import Survey, Window
from bassym.results.samples import Samples

_POINTS = chebyshev.chebpts1(8)  # Enough for the slope between two samples, to about 1e-9.
_TO_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(_POINTS, len(_POINTS) - 1))
_GRID = np.linspace(-1, 1, 65)
_ON_THE_GRID = chebyshev.chebvander(_GRID, len(_POINTS) - 1)
_TO_POWERS = np.transpose(
    [np.pad(chebyshev.cheb2poly([0] * n + [1]), (0, 7 - n)) for n in range(8)]
)
_ORDERS = np.arange(len(_POINTS))[:, None, None]
_NEWTON_STEPS = 2

_CANDIDATE_SLOPE = 1 / 2  # Between samples, no lower slope can overtake the steepest sample.
_SMALLEST_JUMP = 1e-6  # Of the peak's height. Less may be the solver's noise.
_FOOT = 0.15  # Runs are fitted at least from where their rate passes this share of its height.


def solved(samples: Samples, peak_times: Array, heights: Array) -> Array:
    """Return the takeoff of each solved curve."""
    times = samples.times
    steepest = _steepest_samples(np.where(times[:, None] < peak_times, samples.slopes, -np.inf))
    # The highest slope is on one side or the other of one of those samples.
    sides = np.clip(np.vstack([steepest - 1, steepest]), 0, len(times) - 2)
    starts = times[sides]
    half_lengths = (times[sides + 1] - starts) / 2
    points = starts + half_lengths * (_POINTS[:, None, None] + 1)
    slopes = samples.curves.at_own_times(points.reshape(-1, len(peak_times))).slope
    positions, tops = _maxima(slopes.reshape(points.shape))
    candidates = starts + half_lengths * (positions + 1)
    takeoffs = np.minimum(candidates[tops.argmax(axis=0), np.arange(len(peak_times))], peak_times)

    for curve, peak_time in enumerate(peak_times) if len(samples.breaks) else ():
        before, after = samples.breaks.T
        jumps = samples.rates[after, curve] - samples.rates[before, curve]
        jumps[times[after] > peak_time] = 0
        if jumps.max() > _SMALLEST_JUMP * heights[curve]:
            takeoffs[curve] = times[after[jumps.argmax()]]
    return np.where(takeoffs > 0, takeoffs, np.nan)


def _steepest_samples(slopes: Array) -> Array:
    """Return the positions of the high local maxima of `slopes`, indexed [candidate, curve].

    A curve that has fewer of them than another repeats its highest.
    """
    is_candidate = slopes > _CANDIDATE_SLOPE * slopes.max(axis=0)
    is_candidate[1:] &= slopes[1:] > slopes[:-1]
    is_candidate[:-1] &= slopes[:-1] >= slopes[1:]
    positions = np.where(is_candidate, np.arange(len(slopes))[:, None], -1)
    positions = np.sort(positions, axis=0)[-is_candidate.sum(axis=0).max(initial=1) :]
    return np.where(positions < 0, slopes.argmax(axis=0), positions)


def _maxima(values: Array) -> tuple[Array, Array]:
    """Return where in [−1, 1] each polynomial through `values` is highest, and how high."""
    coefficients = np.tensordot(_TO_COEFFICIENTS, values, 1)
    x = _GRID[np.tensordot(_ON_THE_GRID, coefficients, 1).argmax(axis=0)]
    of_powers = np.tensordot(_TO_POWERS, coefficients, 1)
    of_slope = (of_powers * _ORDERS)[1:]
    of_curvature = (of_slope * _ORDERS[:-1])[1:]
    for _ in range(_NEWTON_STEPS):
        powers = x**_ORDERS
        slope = (of_slope * powers[:-1]).sum(axis=0)
        curvature = (of_curvature * powers[:-2]).sum(axis=0)
        step = np.divide(slope, curvature, out=np.zeros_like(x), where=curvature < 0)
        x = np.clip(x - step, -1, 1)
    return x, (of_powers * x**_ORDERS).sum(axis=0)


def estimated(survey: Survey, peak_time: float, height: float) -> tuple[float, float]:
    """Return the takeoff of the mean of some runs, and its standard error."""
    average, times, sums = survey
    is_earlier = times < peak_time
    means = average.mean(sums)
    foot = times[is_earlier & (means < _FOOT * height)].max(initial=0)
    # Where the mean is furthest below its chord, its steepest stretch has yet to come.
    below_chord = np.interp(times, [0, peak_time], [means[0], height]) - means
    window = Window(min(foot, times[below_chord[is_earlier].argmax()]), peak_time)
    if average.may_jump:
        in_window = average.sums(window.times)
    else:
        in_window = np.array([np.interp(window.times, times, block) for block in sums])
    steepest = average.maximum(in_window, window, derivative=1)
    return (steepest.time, steepest.error) if steepest.time > 0 else (math.nan, math.nan)

"""How likely the sales are, for many curves and kinds of noise at once."""

from typing import NamedTuple

import numpy as np

from bassym._checks import Array
from bassym.fitting.forecasts import curve
from bassym.fitting.forecasts.observations import Observations
from bassym.fitting.forecasts.priors import Noises

_SHORTEST_TICK = 1e-300


def shares_adopted(data: Observations, room: Array) -> Array:
    """Return F at the end of each stretch, indexed [stretch, curve]."""
    return data.amounts.cumsum()[:, None] / (data.amounts.sum() + np.exp(room))


def mean_speed(data: Observations, clocks: Array) -> Array:
    """Return each curve's p + q over the data, from its clock at the end of each stretch."""
    ticks = np.diff(clocks, axis=0, prepend=0)
    return ticks[data.is_seen].sum(axis=0) / data.lengths[data.is_seen].sum()


class Filtered(NamedTuple):
    """What the filter finds, indexed [noise, curve]. `level` is the clock's log speed now."""

    log_likelihood: Array
    level: Array
    level_variance: Array  # The same for every curve.
    mean_speed: Array  # The same for every noise.


def run_filter(data: Observations, noises: Noises, log_ratio: Array, room: Array) -> Filtered:
    """Follow the logarithm of the clock's speed, which walks at random and is seen with noise."""
    shares = shares_adopted(data, room)
    clocks = curve.clock_at(shares, log_ratio)
    log_ticks = np.log(np.maximum(np.diff(clocks, axis=0, prepend=0), _SHORTEST_TICK))
    seen = log_ticks - np.log(data.lengths)[:, None]
    # The density of the sales is that of the speeds, times the speeds' derivatives by the sales.
    derivatives = -log_ticks - np.log(curve.growth_at(shares, log_ratio))
    derivatives -= np.log(data.amounts.sum() + np.exp(room))

    durations = data.lengths
    own_variances = (
        noises.scatter**2 / np.maximum(durations, 1)[:, None]
        + noises.counting**2 * (data.best_rate / (data.amounts * data.factors))[:, None]
        + data.doubts[:, None]
    )
    level = np.tile(seen[0], (len(noises.wander), 1))
    variance = own_variances[0]
    misfit = np.zeros_like(level)
    log_spread = np.zeros(len(level))
    for n in range(1, len(seen)):
        variance = variance + noises.wander**2 * (durations[n - 1] + durations[n]) / 2
        surprise = seen[n] - level
        total = variance + own_variances[n]
        misfit += surprise**2 / total[:, None]
        log_spread += np.log(total)
        level += (variance / total)[:, None] * surprise
        variance = variance * own_variances[n] / total
    # A stock has no density of its own: it only sets the unit.
    log_derivative = derivatives[data.starts_with_a_stock :].sum(axis=0)
    log_likelihood = log_derivative - (misfit + log_spread[:, None]) / 2
    return Filtered(log_likelihood, level, variance, mean_speed(data, clocks))

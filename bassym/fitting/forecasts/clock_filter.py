"""The likelihood of the sales by a Kalman filter, for many curves and noise levels at once."""

from typing import NamedTuple

import numpy as np

from bassym._checks import Array
from bassym.fitting.forecasts import curve
from bassym.fitting.forecasts.observations import Observations
from bassym.fitting.forecasts.priors import Noises

_SMALLEST_ADVANCE = 1e-300


def shares_adopted(data: Observations, log_remaining: Array) -> Array:
    """Return F at the end of each span, indexed [span, curve]."""
    return data.amounts.cumsum()[:, None] / (data.amounts.sum() + np.exp(log_remaining))


def mean_speed(data: Observations, clocks: Array) -> Array:
    """Return each curve's p + q over the data, from its clock at the end of each span."""
    advances = np.diff(clocks, axis=0, prepend=0)
    return advances[data.is_seen].sum(axis=0) / data.lengths[data.is_seen].sum()


class Filtered(NamedTuple):
    """What the filter finds, indexed [noise, curve]. `level` is the clock's log speed now."""

    log_likelihood: Array
    level: Array
    level_variance: Array  # The same for every curve.
    mean_speed: Array  # The same for every noise.


def run_filter(
    data: Observations, noises: Noises, log_ratio: Array, log_remaining: Array
) -> Filtered:
    """Filter the clock's log speed, which is a random walk observed with noise.

    Each curve is given by ln(q/p) and by `log_remaining`, ln(remaining market / sales so far).
    """
    shares = shares_adopted(data, log_remaining)
    clocks = curve.clock_at(shares, log_ratio)
    log_advances = np.log(np.maximum(np.diff(clocks, axis=0, prepend=0), _SMALLEST_ADVANCE))
    log_speeds = log_advances - np.log(data.lengths)[:, None]
    # Change of variables: the density of the sales is that of the log speeds times a Jacobian.
    log_derivatives = -log_advances - np.log(curve.growth_at(shares, log_ratio))
    log_derivatives -= np.log(data.amounts.sum() + np.exp(log_remaining))

    durations = data.lengths
    noise_variances = (
        noises.scatter**2 / np.maximum(durations, 1)[:, None]
        + noises.counting**2 * (data.best_rate / (data.amounts * data.factors))[:, None]
        + data.extra_variances[:, None]
    )
    level = np.tile(log_speeds[0], (len(noises.wander), 1))
    variance = noise_variances[0]
    squared_errors = np.zeros_like(level)
    log_determinant = np.zeros(len(level))
    for n in range(1, len(log_speeds)):
        variance = variance + noises.wander**2 * (durations[n - 1] + durations[n]) / 2
        innovation = log_speeds[n] - level
        innovation_variance = variance + noise_variances[n]
        squared_errors += innovation**2 / innovation_variance[:, None]
        log_determinant += np.log(innovation_variance)
        level += (variance / innovation_variance)[:, None] * innovation
        variance = variance * noise_variances[n] / innovation_variance
    # An initial stock only sets the unit of the sales, so it adds no term to the Jacobian.
    log_jacobian = log_derivatives[data.starts_with_a_stock :].sum(axis=0)
    log_likelihood = log_jacobian - (squared_errors + log_determinant[:, None]) / 2
    return Filtered(log_likelihood, level, variance, mean_speed(data, clocks))

"""Seasonal factors, measured against a smooth trend."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from bassym._checks import Array

_ROUNDS = 12
_SHORTEST_WAVE = 1.7  # The trend follows waves longer than this many seasons, and any parabola.
_SMALLEST_FACTOR = 1e-3  # The floor for a seasonal factor, as a share of the largest one.
_SMALLEST_WEIGHT = 1e-3
# The factors' least error, as a share of their swing, since seasons change with time.
_LEAST_ERROR = 0.08


class Seasons(NamedTuple):
    """Factors with a mean of 1, from the first period on, and the error of their logs."""

    factors: Array
    error: float = 0.0

    def at(self, periods: Array) -> Array:
        """Return the factors of periods, counted from 0."""
        return self.factors[periods % len(self.factors)]


NO_SEASONS = Seasons(np.ones(1))


def measure_seasons(sales: Array, season: int, shape: Array | float = 1.0) -> tuple[Seasons, Array]:
    """Alternately smooth the deseasonalised sales, and estimate the factors against that trend.

    Return the seasons and the trend, which is `shape` times something smooth.
    """
    size = len(sales)
    factors = np.ones(season)
    phases = np.arange(size) % season
    sold = sales > 0
    differences = sparse.diags_array([1.0, -3, 3, -1], offsets=[0, 1, 2, 3], shape=(size - 3, size))
    penalty = (_SHORTEST_WAVE * season / (2 * np.pi)) ** 6 * (differences.T @ differences)
    # Small sales are the noisiest, and a zero has no logarithm.
    floor = sales[sold].min() / 2
    weights = np.maximum(np.sqrt(sales / sales.max()), _SMALLEST_WEIGHT)
    for _ in range(_ROUNDS):
        logs = np.log(np.maximum(sales / factors[phases], floor) / shape)
        trend = shape * np.exp(
            spsolve((sparse.diags_array(weights) + penalty).tocsc(), weights * logs)
        )
        factors = np.bincount(phases, sales) / np.bincount(phases, trend)
        factors = np.maximum(factors, _SMALLEST_FACTOR * factors.max())
        weights = np.maximum(np.sqrt(trend / trend.max()), _SMALLEST_WEIGHT) * np.where(
            sold, 1, _SMALLEST_WEIGHT
        )
    residuals = np.log(sales[sold] / (trend * factors[phases])[sold])
    variance = np.average(residuals**2, weights=sales[sold])
    cycles = size / season
    # The variance counts twice: once for the factors' sampling error, and once for the noise that
    # they absorbed and that the filter therefore does not see.
    error = np.sqrt(
        2 * variance / (cycles - 1) + _LEAST_ERROR**2 * np.log(factors[phases][sold]).var()
    )
    return Seasons(factors / factors.mean(), float(error)), trend * factors.mean()

"""Seasonal factors, measured against a smooth trend."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from bassym._checks import Array

_ROUNDS = 12
_SHORTEST_WAVE = 1.7  # In seasons. The trend follows slower changes, and any parabola.
_SMALLEST_FACTOR = 1e-3  # Of the largest, for a part of the year in which nothing sells.
_SMALLEST_WEIGHT = 1e-3
_LEAST_ERROR = 0.08  # Of the seasons' swing, which changes a little as a product ages.


class Seasons(NamedTuple):
    """Factors with a mean of 1, from the first period on, and the error of their logs."""

    factors: Array
    error: float = 0.0

    def at(self, periods: Array) -> Array:
        """Return the factors of periods, counted from 0."""
        return self.factors[periods % len(self.factors)]


NO_SEASONS = Seasons(np.ones(1))


def measure_seasons(sales: Array, season: int, shape: Array | float = 1.0) -> tuple[Seasons, Array]:
    """Take turns to smooth the sales without their seasons, and to compare them with that.

    Return the seasons and the trend, which is `shape` times something smooth.
    """
    size = len(sales)
    factors = np.ones(season)
    phases = np.arange(size) % season
    sold = sales > 0
    bends = sparse.diags_array([1.0, -3, 3, -1], offsets=[0, 1, 2, 3], shape=(size - 3, size))
    stiffness = (_SHORTEST_WAVE * season / (2 * np.pi)) ** 6 * (bends.T @ bends)
    # Small sales are the noisiest, and a zero has no logarithm.
    floor = sales[sold].min() / 2
    weights = np.maximum(np.sqrt(sales / sales.max()), _SMALLEST_WEIGHT)
    for _ in range(_ROUNDS):
        logs = np.log(np.maximum(sales / factors[phases], floor) / shape)
        trend = shape * np.exp(
            spsolve((sparse.diags_array(weights) + stiffness).tocsc(), weights * logs)
        )
        factors = np.bincount(phases, sales) / np.bincount(phases, trend)
        factors = np.maximum(factors, _SMALLEST_FACTOR * factors.max())
        weights = np.maximum(np.sqrt(trend / trend.max()), _SMALLEST_WEIGHT) * np.where(
            sold, 1, _SMALLEST_WEIGHT
        )
    misses = np.log(sales[sold] / (trend * factors[phases])[sold])
    spread = np.average(misses**2, weights=sales[sold])
    cycles = size / season
    # The factors have their own error, and have also hidden as much of the noise from the filter.
    error = np.sqrt(
        2 * spread / (cycles - 1) + _LEAST_ERROR**2 * np.log(factors[phases][sold]).var()
    )
    return Seasons(factors / factors.mean(), float(error)), trend * factors.mean()

"""Sales as stretches of time in each of which something was sold."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import isotonic_regression

from bassym._checks import Array
from bassym.fitting.forecasts.seasons import NO_SEASONS, Seasons, measure_seasons
from bassym.fitting.sales import Sales

_RECENT, _MOST_EARLIER = (
    60,
    40,
)  # Stretches. Earlier periods are pooled, which keeps the cost fixed.
_STOCK_MULTIPLE = 2  # A first total this far above the next sales dates from before the data.
_UNKNOWN = 1e4  # The variance of a logarithm about which nothing is known.
_ROUNDING = 1e-12


class Observations(NamedTuple):
    """The data as the filter takes them. Amounts are shares of all that was `sold`.

    Attributes
    ----------
    amounts, ends : ndarray
        What each stretch sold, and when it ended.
    lengths : ndarray
        Its length, with each period counted by its seasonal factor.
    doubts : ndarray
        Extra variance of the logarithm of an amount that was not really seen.
    sold : float
    seasons : Seasons
    smallest_sale : float
        If the data have zeros, the least that they show; otherwise 0.
    """

    amounts: Array
    ends: Array
    lengths: Array
    doubts: Array
    sold: float
    seasons: Seasons = NO_SEASONS
    smallest_sale: float = 0.0

    @property
    def now(self) -> float:
        return float(self.ends[-1]) if len(self.ends) else 0.0

    @property
    def starts_with_a_stock(self) -> bool:
        return bool(len(self.doubts) and self.doubts[0] == _UNKNOWN)

    @property
    def best_rate(self) -> float:
        """The most that was sold in a period."""
        rates = (self.amounts / self.lengths)[self.starts_with_a_stock :]
        return float(rates.max(initial=0))


NOTHING_YET = Observations(np.empty(0), np.empty(0), np.empty(0), np.empty(0), sold=0.0)


def _without_dips(values: Array) -> Array:
    """Return the sales of the nearest running total that never falls."""
    if values.min() >= 0:
        return values
    return np.maximum(np.diff(isotonic_regression(values.cumsum()).x, prepend=0), 0)


def _pooled(last_periods: Array) -> Array:
    earlier = last_periods[:-_RECENT]
    if len(earlier) <= _MOST_EARLIER:
        return last_periods
    kept = np.linspace(0, len(earlier) - 1, _MOST_EARLIER).round().astype(int)
    return np.append(earlier[kept], last_periods[-_RECENT:])


def observe(
    sales: Sales, season: int | None, cumulative: bool, shape: Array | float = 1.0
) -> Observations:
    """Join each period without sales to the next that has some. `shape` is for the seasons."""
    values, sold = _without_dips(sales.values), float(sales.values.sum())
    values = np.where(values > _ROUNDING * values.max(), values / values.sum(), 0)
    rates = values / sales.lengths
    is_stock = cumulative and len(rates) > 3 and rates[0] > _STOCK_MULTIPLE * rates[1:4].max() > 0
    seasons = NO_SEASONS
    if season:
        seasons = measure_seasons(
            np.append(values[1], values[1:]) if is_stock else values, season, shape
        )
    busy, smallest = np.flatnonzero(values), values[values > 0].min()

    quiet = len(values) - 1 - busy[-1]
    if quiet:  # The last periods sold less than the data can show, or than their dips hide.
        dips = -sales.values[sales.values < 0] / sold
        hidden = max(smallest, np.median(dips) if len(dips) else 0)
        values[-quiet:], busy = (
            hidden / 2 / quiet,
            np.append(busy, range(busy[-1] + 1, len(values))),
        )
    last_periods = _pooled(busy)
    exposure = sales.lengths * seasons.at(np.arange(len(values)))
    amounts, lengths = (
        np.diff(each.cumsum()[last_periods], prepend=0) for each in (values, exposure)
    )
    doubts = np.zeros(len(amounts))
    doubts[0] = _UNKNOWN * is_stock
    if quiet:  # One sudden zero is more likely a late report than the end of the product.
        fall = np.log(values[-quiet - 1] / values[-1])
        doubts[last_periods >= len(values) - quiet] = 1 + (fall / quiet) ** 2
    shown = smallest * (not values.all() or bool(quiet))
    return Observations(
        amounts / amounts.sum(), sales.times[last_periods], lengths, doubts, sold, seasons, shown
    )

"""Sales as spans: runs of consecutive periods, merged so that each has a positive amount."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import isotonic_regression

from bassym._checks import Array
from bassym.fitting.forecasts.last_zeros import NO_ZEROS, LastZeros, last_zeros
from bassym.fitting.forecasts.seasons import NO_SEASONS, Seasons, measure_seasons
from bassym.fitting.sales import Sales

# The latest spans are kept as they are. Earlier ones are pooled, so that the filter's cost is
# bounded.
_RECENT = 60
_MOST_EARLIER = 40
_DIFFUSE_VARIANCE = 1e4  # The variance of a logarithm about which nothing is known.
_OFF_SEASON = 0.1  # A period with a smaller factor sells too little to show the curve's course.
_ROUNDING = 1e-12


class Observations(NamedTuple):
    """The data as the filter takes them. Amounts are in units of all that was `sold`.

    Attributes
    ----------
    amounts, ends : ndarray
        What each span would have sold without seasons, and when it ended.
    factors : ndarray
        Each span's mean seasonal factor.
    extra_variances : ndarray
        Added to the variance of each log amount. It is 0 unless the amount was imputed.
    sold : float
    seasons : Seasons
    smallest_sale : float
        The smallest positive sale if the data have zeros, and otherwise 0.
    starts_with_a_stock : bool
        Whether the first amount adds up an unknown time before the data.
    zeros : LastZeros
    """

    amounts: Array
    ends: Array
    factors: Array
    extra_variances: Array
    sold: float
    seasons: Seasons = NO_SEASONS
    smallest_sale: float = 0.0
    starts_with_a_stock: bool = False
    zeros: LastZeros = NO_ZEROS

    @property
    def now(self) -> float:
        return float(self.ends[-1]) if len(self.ends) else 0.0

    @property
    def lengths(self) -> Array:
        return np.diff(self.ends, prepend=0)

    @property
    def is_seen(self) -> Array:
        """Which spans carry information on the rate of sales."""
        return self.extra_variances < _DIFFUSE_VARIANCE

    @property
    def rates(self) -> Array:
        """Each span's sales per period. An initial stock counts as 0."""
        is_own = np.arange(len(self.amounts)) >= self.starts_with_a_stock
        return self.amounts / self.lengths * is_own

    @property
    def best_rate(self) -> float:
        """The most that was sold in a period."""
        return float(self.rates.max(initial=0))

    @property
    def mean_growth(self) -> float:
        """The rise in log sales per period, from the first span that was seen to the last."""
        log_rates = np.log(self.amounts / self.lengths)[self.is_seen]
        middles = (self.ends - self.lengths / 2)[self.is_seen]
        return float((log_rates[-1] - log_rates[0]) / np.ptp(middles)) if len(middles) > 1 else 0.0


NOTHING_YET = Observations(np.empty(0), np.empty(0), np.empty(0), np.empty(0), sold=0.0)


def shares_of_all(values: Array) -> Array:
    """Return the sales of the nearest running total that never falls, and that ends at 1."""
    if values.min() < 0:
        values = np.maximum(np.diff(isotonic_regression(values.cumsum()).x, prepend=0), 0)
    return np.where(values > _ROUNDING * values.max(), values / values.sum(), 0)


def _pooled(last_periods: Array) -> Array:
    """Return the last period of each span, after merging early spans if there are too many."""
    earlier = last_periods[:-_RECENT]
    if len(earlier) <= _MOST_EARLIER:
        return last_periods
    kept = np.linspace(0, len(earlier) - 1, _MOST_EARLIER).round().astype(int)
    return np.append(earlier[kept], last_periods[-_RECENT:])


class _Periods(NamedTuple):
    """Each period's sales without seasons, its factor, and whether its sales were really seen."""

    values: Array
    factors: Array
    is_seen: Array


def _without_seasons(
    values: Array, season: int | None, is_stock: bool, shape: Array | float
) -> tuple[_Periods, Seasons]:
    if not season:
        return _Periods(values.copy(), np.ones(len(values)), np.ones(len(values), bool)), NO_SEASONS
    own_sales = np.append(values[1], values[1:]) if is_stock else values
    seasons, trend = measure_seasons(own_sales, season, shape)
    factors = seasons.at(np.arange(len(values)))
    if is_stock:
        factors[0] = 1
    is_seen = factors >= _OFF_SEASON
    return _Periods(np.where(is_seen, values / factors, trend), factors, is_seen), seasons


def observe(
    sales: Sales, season: int | None, is_stock: bool, shape: Array | float = 1.0
) -> Observations:
    """Merge each period without sales into the next one that has some.

    `shape` is the expected course of the sales, against which the seasons are measured.
    """
    shares = shares_of_all(sales.values)
    sold = float(sales.values.sum())
    (values, factors, is_seen), seasons = _without_seasons(shares, season, is_stock, shape)
    smallest = shares[shares > 0].min()
    extra_variances = np.where(is_seen, 0, _DIFFUSE_VARIANCE)
    if is_stock:
        extra_variances[0] += _DIFFUSE_VARIANCE

    dips = -sales.values[sales.values < 0] / sold
    detection_limit = max(smallest, np.median(dips) if len(dips) else 0)
    zeros = last_zeros(np.where(is_seen, shares, np.nan), detection_limit)
    # Impute the trailing zeros: together they hide half of the least detectable sale.
    if count := len(zeros.periods):
        values[zeros.periods] = detection_limit / 2 / count
        extra_variances[zeros.periods] = (
            _DIFFUSE_VARIANCE if zeros.is_sudden else zeros.log_variance
        )

    last_periods = _pooled(np.flatnonzero(values))

    def by_span(by_period: Array) -> Array:
        return np.add.reduceat(by_period, np.append(0, last_periods[:-1] + 1))

    amounts = by_span(values)
    # A span has no extra variance if any of its sales were observed rather than imputed.
    is_observed = by_span(values * (extra_variances == 0)) > 0
    return Observations(
        amounts,
        sales.times[last_periods],
        by_span(values * factors) / amounts,
        np.where(is_observed, 0, extra_variances[last_periods]),
        sold,
        seasons,
        smallest_sale=0.0 if shares.all() else smallest,
        starts_with_a_stock=is_stock,
        zeros=zeros,
    )

"""Forecast sales, expecting them to wander from the Bass curve."""

from collections.abc import Sized

import numpy as np

from bassym import _checks
from bassym._checks import Array, Seed
from bassym.errors import InputError, warn
from bassym.fitting.fitted import MAX_FORECAST
from bassym.fitting.forecasts import curve, posterior
from bassym.fitting.forecasts.futures import Futures
from bassym.fitting.forecasts.observations import NOTHING_YET, observe
from bassym.fitting.forecasts.outlook import Forecast
from bassym.fitting.forecasts.priors import Analogies, Market, priors_for
from bassym.fitting.sales import Sales, SeriesLike, check_season, clean_sales
from bassym.readers.series.timeline import plainly_totals

FEWEST_PERIODS = 4
_LEVEL_PERIODS, _LEVEL = (
    10,
    0.1,
)  # A series this long, whose last gains are this small, has levelled.


def _has_levelled_off(values: Array) -> bool:
    if len(values) < _LEVEL_PERIODS or not plainly_totals(values) or values[-1] < 2 * values[0]:
        return False
    gains = np.diff(values)
    return bool(np.abs(gains[-3:]).max() < _LEVEL * gains.max() and gains.min() > -gains.max())


def _sales(
    series: SeriesLike | None, cumulative: bool, keep_zeros: bool, like: Analogies, market: Market
) -> Sales | None:
    """Return the sales, or None before the launch."""
    if series is None or (isinstance(series, Sized) and not len(series)):
        if like is None or market is None:
            raise InputError("There are no sales, so a forecast needs both like= and market=.")
        return None
    sales = clean_sales(series, cumulative, keep_zeros, fewest=1)
    if like is None and len(sales.values) < FEWEST_PERIODS:
        raise InputError(
            f"A forecast needs at least {FEWEST_PERIODS} periods from the first sale on, but there "
            f"are {len(sales.values)}. With fewer, pass earlier products as like=."
        )
    return sales


def _bass_shape(sales: Sales, draws: posterior.Draws) -> Array:
    """Return what the typical curve would sell in each period, if its clock were steady."""
    so_far = np.minimum(np.maximum.accumulate(sales.values.cumsum()), sales.values.sum())
    midway = (so_far + np.append(0, so_far[:-1])) / 2
    return curve.growth_at(midway / np.median(draws.market), np.median(draws.log_ratio))


def forecast(
    series: SeriesLike | None = None,
    periods: int = 5,
    level: float = 0.95,
    cumulative: bool = False,
    season: int | None = None,
    like: Analogies = None,
    market: Market = None,
    seed: Seed = 0,
    *,
    keep_zeros: bool = False,
) -> Forecast:
    """Forecast sales with the Bass model, expecting them to wander from its curve.

    The forecast starts from the latest sales, and follows the curve as far as the series has. It
    needs no starting values, and the unit of the sales does not matter.

    Parameters
    ----------
    series : list, array or pandas object
        Sales in equally long periods: at least 4, or any number with `like`.
    periods : int
        How many to forecast, at most 10,000.
    level : float
        The chance that the band is to hold.
    cumulative : bool
        Whether the series is a running total, which may dip and have uneven dates. The forecast is
        still of each period's sales.
    season : int, optional
        The periods in a year, such as 4 or 12. The data must cover two years.
    like : fit, (p, q), or a list of them, optional
        Earlier products, with periods of the same length. The priors are centred on them.
    market : float or (float, float), optional
        How many will ever be sold, or the range in which that lies. With `like` as well, no sales
        are needed.
    seed : int, numpy.random.Generator or None
    keep_zeros : bool
        As for `fit`.

    Returns
    -------
    Forecast

    Examples
    --------
    >>> outlook = forecast({2001: 2, 2002: 5, 2003: 11, 2004: 20, 2005: 24}, periods=2)
    >>> outlook.table.index.tolist(), list(outlook.table)
    ([2006, 2007], ['forecast', 'lower', 'upper'])
    >>> launch = forecast(like=[(0.03, 0.4), (0.02, 0.5)], market=(8000, 12_000))
    >>> round(launch.peak_time)
    6
    """
    periods, level = _checks.whole("periods", periods, 1, MAX_FORECAST), _checks.level(level)
    _checks.flag("cumulative", cumulative)
    random, sales = _checks.generator(seed), _sales(series, cumulative, keep_zeros, like, market)
    season = check_season(season, len(sales.values) if sales else 0)
    if season and sales and sales.uneven:
        raise InputError("season needs equally long periods, but these totals have uneven dates.")
    data = observe(sales, season, cumulative) if sales else NOTHING_YET
    priors = priors_for(like, market, data.sold, data.now)
    draws = posterior.sample(data, priors, random)
    if sales and season:  # A curve's own bends no longer pass for seasons, once it is known.
        data = observe(sales, season, cumulative, _bass_shape(sales, draws))
        draws = posterior.sample(data, priors, random)
    # What the user knows is of whole lives, so it needs no correction.
    futures = Futures(data, draws, stretched=market is None and like is None, random=random)
    result = Forecast(sales, data, priors, draws, futures, periods, level)
    if sales and not cumulative and _has_levelled_off(sales.values):
        result.warnings = (
            "The series rises and stays up, like a running total. If so, pass cumulative=True.",
        )
    for message in result.warnings:
        warn(message)
    return result

"""Forecast sales, expecting them to wander from the Bass curve."""

from collections.abc import Sized

import numpy as np

from bassym import _checks
from bassym._checks import Array, Seed
from bassym.errors import InputError, warn
from bassym.fitting.diagnostics import FEWEST_FOR_A_SHAPE, first_is_a_stock
from bassym.fitting.forecasts import curve, diagnostics, posterior
from bassym.fitting.forecasts.futures import Futures
from bassym.fitting.forecasts.observations import NOTHING_YET, Observations, observe, shares_of_all
from bassym.fitting.forecasts.outlook import Forecast
from bassym.fitting.forecasts.priors import Analogies, Market, priors_for
from bassym.fitting.result import MAX_FORECAST
from bassym.fitting.sales import Sales, SeriesLike, check_season, clean_sales
from bassym.fitting.sales_models import SalesModel

FEWEST_PERIODS = 4


def _sales(
    series: SeriesLike | None, cumulative: bool, keep_zeros: bool, like: Analogies, market: Market
) -> Sales | None:
    """Return the sales, or None before the launch."""
    if series is None or (
        isinstance(series, Sized) and getattr(series, "shape", None) != () and not len(series)
    ):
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


def _starts_with_a_stock(sales: Sales | None, cumulative: bool, launch: str | None) -> bool:
    shares = shares_of_all(sales.values) if sales and cumulative else np.empty(0)
    is_a_rising_total = bool(shares[1:].any())
    if launch is None:
        if not (sales and is_a_rising_total and len(shares) >= FEWEST_FOR_A_SHAPE):
            return False
        return bool(first_is_a_stock(SalesModel(times=sales.times, running_total=True), shares))
    if _checks.choice("launch", launch, ("start", "unknown")) == "start":
        return False
    if not is_a_rising_total:
        raise InputError(
            "launch='unknown' needs a running total that rises, whose first value says how many "
            "had adopted before the data. Give one, with cumulative=True."
        )
    return True


def _bass_shape(data: Observations, times: Array, draws: posterior.Draws) -> Array:
    """Return what the typical curve would sell in each period, if its clock were steady."""
    totals = np.append(0, data.amounts.cumsum())
    midway = np.interp(times - 0.5, np.append(0, data.ends), totals)
    market = totals[-1] + np.median(draws.market) / data.sold - 1
    return curve.growth_at(midway / market, np.median(draws.log_ratio))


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
    launch: str | None = None,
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
    launch : {"start", "unknown"}, optional
        With "unknown", the first of the running totals is a stock from before the data. By default
        it is taken as one if it plainly is, and the summary says so.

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
    periods = _checks.whole("periods", periods, 1, MAX_FORECAST)
    level = _checks.level(level)
    _checks.flag("cumulative", cumulative)
    random = _checks.generator(seed)
    sales = _sales(series, cumulative, keep_zeros, like, market)
    if season is not None and sales is None:
        raise InputError("season is measured on the sales, so leave it out before the launch.")
    season = check_season(season, len(sales.values) if sales else 0)
    if season and sales and sales.uneven:
        raise InputError("season needs equally long periods, but these totals have uneven dates.")
    is_stock = _starts_with_a_stock(sales, cumulative, launch)
    data = observe(sales, season, is_stock) if sales else NOTHING_YET
    priors = priors_for(like, market, data.sold, data.now)
    draws = posterior.sample(data, priors, random)
    if sales and season:
        # Measure the seasons again around the fitted curve, whose bends could be taken for them.
        data = observe(sales, season, is_stock, _bass_shape(data, sales.times, draws))
        draws = posterior.sample(data, priors, random)
    futures = Futures(data, draws, priors, random)
    result = Forecast(sales, data, priors, draws, futures, periods, level)

    messages = [*diagnostics.about_the_draws(draws)]
    if sales:
        messages += diagnostics.about_the_sales(result.sales, data, cumulative)
    if sales and market is not None:
        messages += diagnostics.about_the_market(result, data)
    if like is not None and len(data.amounts) >= FEWEST_PERIODS:
        alone = posterior.sample(data, priors_for(None, market, data.sold, data.now), random)
        messages += diagnostics.about_the_analogies(priors, alone)
    result.warnings = tuple(messages)
    for message in messages:
        warn(message)
    return result

"""How forecasts would have done on a series, had they been made part of the way through it."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy.special import ndtri

from bassym import _checks
from bassym._checks import Array, Seed
from bassym._progress import progress
from bassym.errors import InputError, SolverError, collected_warnings, warn
from bassym.fitting.forecasts.diagnostics import about_totals
from bassym.fitting.forecasts.forecasting import forecast
from bassym.fitting.forecasts.priors import Analogies, Market, priors_for
from bassym.fitting.least_squares import fit
from bassym.fitting.result import MAX_FORECAST
from bassym.fitting.sales import SeriesLike, check_season, clean_sales

METHODS = ("forecast", "least squares", "last value")
COLUMNS = ("error", "coverage", "score", "mean_miss", "forecasts")

_STOPS = 8  # The number of forecast origins, at which the series is cut.
_FIRST_STOP = 5
_LEFT_AT_THE_LAST_STOP = 2

# A method takes the sales so far and a horizon, and returns (forecast, lower, upper) per period.
Method = Callable[[Array, int], Array]


def last_value(sales: Array, periods: int, level: float = 0.95) -> Array:
    """Repeat the last value, with the band of a random walk in the logarithms."""
    steps = np.diff(np.log(sales[sales > 0]))
    spread = np.sqrt(steps @ steps / max(len(steps), 1) * np.arange(1, periods + 1))
    return max(sales[-1], 0) * np.exp(np.outer(spread, [0, -1, 1]) * ndtri((1 + level) / 2))


def methods(
    level: float,
    cumulative: bool,
    season: int | None,
    seed: Seed,
    like: Analogies = None,
    market: Market = None,
) -> dict[str, Method]:
    """Return the `METHODS`. Only the first uses `like` and `market`."""

    def given(sales: Array) -> Array:
        return sales.cumsum() if cumulative else sales

    def bayesian(sales: Array, periods: int) -> Array:
        outlook = forecast(
            given(sales), periods, level, cumulative, season, like, market, seed, keep_zeros=True
        )
        return outlook.table.to_numpy()

    def least_squares(sales: Array, periods: int) -> Array:
        fitted = fit(given(sales), cumulative, keep_zeros=True, season=season)
        return fitted.forecast(periods, level).to_numpy()

    chosen: list[Method] = [bayesian, least_squares, lambda sales, n: last_value(sales, n, level)]
    return dict(zip(METHODS, chosen, strict=True))


def trials(
    sales: Array, method: Method, periods: int, first_stop: int = _FIRST_STOP
) -> pd.DataFrame:
    """Stop at evenly spaced periods, and tabulate each forecast beside what happened."""
    last_stop = max(len(sales) - _LEFT_AT_THE_LAST_STOP, first_stop)
    tables = []
    for stop in np.unique(np.linspace(first_stop, last_stop, _STOPS).astype(int)):
        actual = sales[stop : stop + periods]
        try:
            with collected_warnings():
                bands = method(sales[:stop], len(actual))
        except (InputError, SolverError):
            bands = np.full((len(actual), 3), np.nan)
        table = pd.DataFrame(bands, columns=["forecast", "lower", "upper"])
        tables.append(table.assign(ahead=table.index + 1, actual=actual, last=sales[stop - 1]))
    return pd.concat(tables, ignore_index=True)


def record(table: pd.DataFrame, level: float = 0.95) -> dict[str, float]:
    """Summarise a table from `trials`, with a figure for each of the `COLUMNS`."""
    table = table.dropna()
    actual, lower, upper = table["actual"], table["lower"], table["upper"]
    misses = (table["forecast"] - actual).abs()
    outside = (lower - actual).clip(lower=0) + (actual - upper).clip(lower=0)
    score = (upper - lower + 2 / (1 - level) * outside).sum()
    naive_miss = (table["last"] - actual).abs().sum() or np.nan
    figures = misses.sum() / naive_miss, (outside == 0).mean(), score / naive_miss, misses.mean()
    return dict(zip(COLUMNS, [*figures, len(table)], strict=True))


def backtest(
    series: SeriesLike,
    periods: int = 3,
    level: float = 0.95,
    cumulative: bool = False,
    season: int | None = None,
    seed: Seed = 0,
    *,
    like: Analogies = None,
    market: Market = None,
    keep_zeros: bool = False,
) -> pd.DataFrame:
    """Find how three ways to forecast would have done on your own series.

    The series is cut at up to 8 evenly spaced periods, from the fifth on. Each method sees only
    what came before a cut. The parameters are those of `forecast`, and only that method is told
    `like` and `market`.

    Returns
    -------
    pandas.DataFrame
        A row each for "forecast", "least squares" (the curve of `fit`) and "last value". "error"
        is the total miss over that of the last value, so below 1 is better. "coverage" is how often
        the band held. "score" is the band's width, plus 2/(1 − level) times any miss of it, over
        the same. "mean_miss" is in the unit of the sales, and "forecasts" counts the values tried.

    Examples
    --------
    >>> table = backtest([840, 1470, 2110, 4000, 7590, 10950, 10530, 9470, 7790, 5890])
    >>> table.loc["last value", ["error", "forecasts"]].tolist()
    [1.0, 11.0]
    """
    periods = _checks.whole("periods", periods, 1, MAX_FORECAST)
    level = _checks.level(level)
    _checks.flag("cumulative", cumulative)
    _checks.generator(seed)
    sales = clean_sales(series, cumulative, keep_zeros, fewest=1)
    if sales.uneven:
        raise InputError("A backtest needs equally long periods, but these dates are uneven.")
    season = check_season(season, len(sales.values))
    first_stop = max(_FIRST_STOP, 2 * (season or 0))
    if len(sales.values) <= first_stop:
        raise InputError(
            f"A backtest needs more than {first_stop} periods from the first sale on, but there "
            f"are {len(sales.values)}."
        )
    priors_for(like, market, sales.values.sum(), sales.times[-1])  # Validates like and market.
    for warning in about_totals(pd.Series(sales.values), cumulative):
        warn(warning)
    rows = {}
    with progress("Backtesting", "methods", len(METHODS)) as counter:
        for name, method in methods(level, cumulative, season, seed, like, market).items():
            table = trials(sales.values, method, periods, first_stop)
            if failed := table["forecast"].isna().sum():
                warn(f"{name!r} gave no result for {failed} of {len(table)} values; left them out.")
            rows[name] = record(table, level)
            counter.advance()
    result = pd.DataFrame.from_dict(rows, "index").rename_axis("method")
    result.attrs["level"] = level
    return result

"""The result of fitting a model to sales."""

from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from bassym import _checks
from bassym._checks import Array
from bassym._progress import progress
from bassym.errors import InputError, warn
from bassym.fitting.diagnostics import dips, poor_fit
from bassym.fitting.fitted import MAX_FORECAST, NOT_IDENTIFIED, TAKEN_TO_BE_RIGHT
from bassym.fitting.sales import Sales, SeriesLike, clean_sales
from bassym.fitting.sales_models import SalesModel
from bassym.fitting.search import is_at_bound, known_log_market
from bassym.fitting.summaries import number_text
from bassym.fitting.uncertainty import Uncertainty, r_squared
from bassym.models.fitting import METHODS, Problem, free_names
from bassym.models.settings import Setting

_DIGITS = 6


class ModelFit:
    """What `Model.fit` returns. Time is in periods, from the start of the first one that was used.

    Attributes
    ----------
    values : dict
        Every parameter's value, fitted or given.
    stderr : dict
        The usual least-squares standard errors, of the free parameters and of "market".
    market : float
        The number of people, in the unit of the sales.
    market_at_bound : bool
        Whether the market ran to the bound of the search. It is then not identified.
    sales, fitted : pandas.Series
        The data, and what the model expects for the same periods.
    times : ndarray
        When each of those periods ends.
    paths : Paths
        The solution over those periods.
    method : str
    r_squared : float
    warnings : tuple of str
    """

    def __init__(self, problem: Problem, sales: Sales, point: Array) -> None:
        self._problem, self._data, self._point = problem, sales, point
        self._sold, periods = sales.values.sum(), len(sales.values)
        self.times = sales.times
        self.paths = problem.paths(point, periods)
        self.method, self.paths.unit = problem.comparison.method, sales.unit
        self.values, self.market = self.paths.values, float(self._sold * np.exp(point[-1]))
        self.market_at_bound = problem.known_log_market is None and is_at_bound(point[-1])

        expected = problem.sales(point, periods)
        self.sales = pd.Series(sales.values, sales.labels(), name=sales.name)
        self.fitted = pd.Series(expected * self._sold, self.sales.index, name="fitted")
        self.r_squared = r_squared(
            *map(problem.comparison.per_period, (problem.observed, expected))
        )

        residuals, slopes = problem.observed - expected, problem.slopes(point, periods)
        self._uncertainty = Uncertainty(problem.comparison, expected, residuals, slopes)
        errors = np.append(self._uncertainty.usual_errors, 0)[
            : len(point)
        ]  # A given market has none.
        units = [*np.where(problem.is_logarithmic, problem.values(point), 1), self.market]
        self.stderr = dict(zip([*problem.free, "market"], (errors * units).tolist(), strict=True))
        self.warnings = tuple(self._diagnostics())

    @property
    def _estimates(self) -> dict[str, float]:
        return {name: float(self.values[name]) for name in self._problem.free} | {
            "market": self.market
        }

    @property
    def per_period(self) -> pd.DataFrame:
        """The sales and the fit for each unit of time, by the middle of their periods."""
        return self._problem.comparison.table_per_period(self.sales, self.fitted)

    def _diagnostics(self) -> Iterator[str]:
        yield from dips(self.sales)
        if loose := [
            name for name, value in self._estimates.items() if self.stderr[name] > abs(value)
        ]:
            yield (
                f"These data say little about {', '.join(loose)}: the standard error is larger "
                "than the estimate. Free fewer parameters, or pass market= if you know it."
            )
        unknowns = len(self._uncertainty.slopes)
        yield from poor_fit(self.r_squared, self.sales, self.fitted, unknowns)

    def forecast(self, periods: int = 5, level: float = 0.95) -> pd.DataFrame:
        """Continue the fitted curve, taking the model to be right.

        Real sales wander from any curve, so to plan on them, use `bassym.forecast`.

        Returns
        -------
        pandas.DataFrame
            Columns "forecast", "lower" and "upper". The band allows for the uncertainty of the
            estimates and for each period's own noise.

        Examples
        --------
        >>> import bassym as bs
        >>> fit = bs.models.bass.fit([2, 5, 11, 20, 24, 19, 9], "adopter")
        >>> fit.forecast(2)["forecast"].round().tolist()
        [4.0, 2.0]
        """
        end = len(self.sales) + _checks.whole("periods", periods, 1, MAX_FORECAST)
        expected = self._problem.sales(self._point, end)
        slopes = self._problem.slopes(self._point, end)
        return self._uncertainty.forecast(self._data, expected, slopes, level)

    def summary(self) -> str:
        """Return the estimates, their standard errors and any warnings as text.

        Examples
        --------
        >>> import bassym as bs
        >>> print(bs.models.bass.fit([2, 5, 11, 20, 24, 19, 9], "adopter").summary())
        Entries to 'adopter', fitted to sales by the method 'increments'
        ...
        """
        problem = self._problem
        table = pd.DataFrame({"estimate": self._estimates, "std. error": self.stderr})
        cells = table.map(number_text, digits=_DIGITS)
        if self.market_at_bound:
            cells.loc["market"] = [NOT_IDENTIFIED, ""]
        fixed = [
            f"{name} = {number_text(float(value), _DIGITS)}"
            if np.ndim(value) == 0
            else f"{name} by degree"
            for name, value in self.values.items()
            if name not in problem.free
        ]
        return "\n".join(
            [
                f"Entries to {problem.state!r}, fitted to {self.sales.name} by the method "
                f"{problem.comparison.method!r}",
                f"{self._data.span_text}; R² = {self.r_squared:.4f}",
                cells.to_string(col_space=11),
                *([f"Held fixed: {', '.join(fixed)}"] if fixed else []),
                TAKEN_TO_BE_RIGHT,
                *(f"Warning: {message}" for message in self.warnings),
            ]
        )

    __repr__ = summary


def fit(
    setting: Setting,
    start: object,
    series: SeriesLike,
    state: str,
    free: Iterable[str] | None,
    method: str,
    market: float | None,
    cumulative: bool,
    keep_zeros: bool,
) -> ModelFit:
    """Do the work of `Model.fit`."""
    definition, names = setting.definition, free_names(setting, free)
    state = definition.states[definition.position(state)]
    if state not in definition.entered:
        raise InputError(
            f"No transition leads to {state!r}, so a series cannot count entries to it."
        )
    comparison = SalesModel(_checks.choice("method", method, METHODS))
    _checks.flag("cumulative", cumulative)
    market = None if market is None else _checks.positive("market", market)
    if not (unknowns := len(names) + (market is None)):
        raise InputError("free is empty and the market is given, so there is nothing to fit.")
    sales = clean_sales(series, cumulative, keep_zeros, fewest=unknowns + 1)
    comparison, total = comparison.for_sales(sales), sales.values.sum()
    log_market = known_log_market(market, total)
    problem = Problem(setting, start, state, names, comparison, sales.values / total, log_market)
    with progress("Fitting", "steps") as counter:
        result = ModelFit(problem, sales, problem.best(counter))
    for message in result.warnings:
        warn(message)
    return result

"""The result of fitting a model to sales."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cached_property, partial

import numpy as np

from bassym import _checks
from bassym._checks import Array
from bassym.errors import InputError, collected_warnings, warn
from bassym.fitting.diagnostics import dips, poor_fit
from bassym.fitting.result import LeastSquaresFit, Quantity, values_text
from bassym.fitting.sales import Sales, SeriesLike, clean_sales
from bassym.fitting.sales_models import SalesModel
from bassym.fitting.summaries import Summary
from bassym.models.fitting import METHODS, ModelProblem, free_names
from bassym.models.settings import Setting
from bassym.symbolic.symbols import p

# The peak is sought up to the first of these multiples of the data's length at which the model
# still has a solution. A rate such as p(1 − t/50) is valid only for a while.
_PEAK_HORIZONS = (10, 3, 1)


class ModelFit(LeastSquaresFit):
    """What `Model.fit` returns. Time is in periods, from the start of the first one that was used.

    Attributes
    ----------
    values : dict
        Every parameter's value, fitted or given.
    stderr : dict
        The usual least-squares standard errors, of the free parameters and of "market".
    market : float
        The number of people, in the unit of the sales.
    paths : Paths
        The solution over the periods of the data.
    closure : str
    market_at_bound, sales, fitted, times, method, r_squared, warnings
        As for `Fit`.
    """

    _problem: ModelProblem

    def __init__(self, problem: ModelProblem, sales: Sales) -> None:
        super().__init__(problem, sales, problem.estimate())
        self.paths = problem.paths(self._point, problem.duration)
        self.paths.unit = sales.unit
        self.values = self.paths.values
        self.closure = self.paths.closure
        self._parameters = {name: self._parameter(n) for n, name in enumerate(problem.names)}
        self._parameters["market"] = self._market
        self.stderr = self._standard_errors(self._parameters)
        self.warnings = tuple(self._diagnostics())

    def _parameter(self, position: int) -> Quantity:
        """As in `Fit`, p has its interval on a log scale, and another rate's is cut off at 0."""
        name = self._problem.names[position]
        value = float(self.values[name])
        slopes = np.eye(len(self._point))[position]
        if not self._problem.is_logarithmic[position]:
            return Quantity(value, slopes, lowest=0 if self._problem.is_rate[position] else -np.inf)
        if name == p.name:
            return Quantity(value, slopes, is_logarithmic=True)
        return Quantity(value, value * slopes, lowest=0)

    def _quantities(self) -> dict[str, Quantity]:
        if "peak_time" in self.values:  # The name is taken by one of the model's parameters.
            return self._parameters
        return self._parameters | {"peak_time": self._peak_time}

    def _time_of_peak(self, point: Array, until: float) -> float:
        """Return when the inflow is highest: 0 if at the launch, and NaN if it never falls."""
        paths = self._problem.paths(point, until)
        with collected_warnings():  # The advice to choose a later `until` does not suit a fit.
            if peak := paths.peak(self._problem.state):
                return peak.time
        first, last = (paths.inflow(self._problem.state, time) for time in (0, until))
        return 0.0 if first > last else np.nan

    @cached_property
    def _peak_time(self) -> Quantity:
        time = np.nan
        for multiple in _PEAK_HORIZONS:
            time_at = partial(self._time_of_peak, until=multiple * self._problem.duration)
            with suppress(*self._problem.no_solution):
                time = time_at(self._point)
                break
        if not time > 0:
            return Quantity(time, np.full(len(self._point), np.nan))
        slopes = np.array([*self._problem.differences(time_at, self._point, time), 0])
        return Quantity(time, slopes, lowest=0)

    def _diagnostics(self) -> Iterator[str]:
        yield from dips(self.sales)
        vague = [n for n, each in self._parameters.items() if self.stderr[n] > abs(each.value)]
        if vague:
            yield (
                f"These data say little about {', '.join(vague)}: the standard error is larger "
                "than the estimate. Free fewer parameters, or pass market= if you know it."
            )
        yield from poor_fit(self.r_squared, self.sales, self.fitted, int(self._problem.free.sum()))

    def _summary(self) -> Summary:
        held = dict(self._problem.setting.values)
        started = {name: held.pop(name) for name in self._problem.names}
        notes = [*self._peak_note(self._peak_time)]
        if started:
            advice = "To hold a value, list only the others in free=."
            notes.insert(0, f"Only starting points: {values_text(started)}. {advice}")
        subject = f"Entries to {self._problem.state!r} ({self.paths.description})"
        return self._summary_of(subject, held, [*notes, *self.paths.cautions])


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
    definition = setting.definition
    names = free_names(setting, free)
    state = definition.states[definition.position(state)]
    if state not in definition.entered:
        raise InputError(
            f"No transition leads to {state!r}, so a series cannot count entries to it."
        )
    model = SalesModel(_checks.choice("method", method, METHODS))
    _checks.flag("cumulative", cumulative)
    market = None if market is None else _checks.positive("market", market)
    if not (unknowns := len(names) + (market is None)):
        raise InputError("free is empty and the market is given, so there is nothing to fit.")
    sales = clean_sales(series, cumulative, keep_zeros, fewest=unknowns + 1)
    problem = ModelProblem(
        model.for_sales(sales), sales.values, market, setting, start, state, names
    )
    result = ModelFit(problem, sales)
    for message in result.warnings:
        warn(message)
    return result

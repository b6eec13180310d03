"""The result of fitting a model to one series, or to a table of them."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from contextlib import suppress
from functools import cached_property, partial

import numpy as np
import pandas as pd

from bassym import _checks
from bassym._checks import Array
from bassym._edges import counted
from bassym.errors import InputError, collected_warnings, warn
from bassym.fitting.diagnostics import dips, poor_fit
from bassym.fitting.mix_input import MixLike
from bassym.fitting.result import LeastSquaresFit, Quantity, values_text
from bassym.fitting.sales import SeriesLike
from bassym.fitting.sales_models import Prediction, SalesModel
from bassym.fitting.search import Problem
from bassym.fitting.summaries import Summary, number_text
from bassym.fitting.uncertainty import r_squared
from bassym.models.counted import MEMBERS, read_counted
from bassym.models.fitting import METHODS, ModelProblem, free_names, known_values
from bassym.models.settings import Setting
from bassym.models.switches import SwitchProblem, switch_times
from bassym.symbolic.symbols import p

# The peak is sought up to the first of these multiples of the data's length at which the model
# still has a solution. A rate such as p(1 − t/50) is valid only for a while.
_PEAK_HORIZONS = (10, 3, 1)
_SHORT_OF_THE_STOCK = 0.9  # Noise alone can put a count a little above the market.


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
    counts : {"entries", "members"}
    market_at_bound, sales, fitted, times, method, r_squared, warnings
        As for `Fit`.
    """

    _problem: ModelProblem
    counts: str | dict[Hashable, str]

    def __init__(self, problem: ModelProblem, point: Array, position: int = 0) -> None:
        self._position = position
        self._series = problem.data[position]
        self.counts = self._series.counts
        self.is_a_stock = self.counts == MEMBERS
        sales = self._series.sales
        super().__init__(problem, sales, point)
        self.paths = problem.paths(self._point, problem.duration)
        self.paths.unit = sales.unit
        self.values = self.paths.values
        self.closure = self.paths.closure
        self._parameters = {name: self._parameter(n) for n, name in enumerate(problem.names)}
        self._parameters["market"] = self._market
        self.stderr = self._standard_errors(self._parameters)
        self.warnings = tuple(self._diagnostics())

    def _show_series(self) -> None:
        problem, series = self._problem, self._series
        place = problem.comparison.parts[self._position].place
        expected = self._expected[place]
        if not series.is_known.all():
            expected = self._predicted(problem, problem.periods).sales.copy()
            expected[series.is_known] = self._expected[place]
        self.sales = pd.Series(series.sales.values, series.sales.labels(), name=series.sales.name)
        self.fitted = pd.Series(expected * problem.sold, self.sales.index, name="fitted")
        known = self.per_period.dropna().to_numpy()
        self.r_squared = r_squared(*known.T / np.nansum(series.sales.values))
        if len(known) == 1:  # One value has no variation to explain.
            self.r_squared = np.nan

    def _predicted(self, problem: Problem, periods: int) -> Prediction:
        sales, differentiate = problem.predict(self._point, periods)
        own = self._position
        return Prediction(sales[own], lambda: [slopes[own] for slopes in differentiate()])

    @property
    def per_period(self) -> pd.DataFrame:
        """The data and the fit, by the middle of their periods. Entries are per unit of time."""
        table = super().per_period
        if self.is_a_stock:
            return table.assign(sales=self.sales.to_numpy(), fitted=self.fitted.to_numpy())
        if self._series.is_a_total:  # After a gap, a value covers several periods.
            is_known = self._series.is_known
            spans = np.diff(self.times[is_known], prepend=0)
            table.loc[is_known] *= (self._data.lengths[is_known] / spans)[:, None]
        return table

    def intervals(self, level: float = 0.95, *, closed: bool = False) -> pd.DataFrame:
        if closed and (self.is_a_stock or len(self._problem.data) > 1):
            raise InputError("closed=True is for one series of entries. Leave it out.")
        return super().intervals(level, closed=closed)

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
        """Return when what is counted is highest: 0 if at the launch, NaN if it never falls."""
        paths = self._problem.paths(point, until)
        states = self._series.states
        with collected_warnings():  # The advice to choose a later `until` does not suit a fit.
            if peak := paths.peak(states, of="share" if self.is_a_stock else "inflow"):
                return peak.time
        level = paths.share if self.is_a_stock else paths.inflow
        return 0.0 if level(states, 0) > level(states, until) else np.nan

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
        positions = range(len(self._problem.names))
        slopes = [self._problem.difference(time_at, self._point, time, n) for n in positions]
        return Quantity(time, np.array([*slopes, 0]), lowest=0)

    def _about_the_estimates(self) -> Iterator[str]:
        if not self._problem.has_converged:
            stock = "" if self.is_a_stock else ' If the data count people, pass counts="members".'
            yield f"The search did not converge, so these values may not be the best.{stock}"
        vague = [n for n, each in self._parameters.items() if self.stderr[n] > abs(each.value)]
        if vague:
            yield (
                f"These data say little about {', '.join(vague)}: the standard error is larger "
                "than the estimate. Free fewer parameters, or pass market= if you know it."
            )

    def _about_the_series(self) -> Iterator[str]:
        is_known = self._series.is_known
        sales, fitted = self.sales[is_known], self.fitted[is_known]
        yield from dips(sales)
        if len(sales) > (unknowns := int(self._problem.free.sum())):
            yield from poor_fit(self.r_squared, sales, fitted, unknowns)
        elif len(self._problem.data) > 1:
            yield (
                f"With {counted(len(sales), 'value')}, the noise in this series is not known, so "
                "the intervals may be far too narrow."
            )
        if self.is_a_stock and self.market < _SHORT_OF_THE_STOCK * sales.max():
            yield (
                f"The market is {number_text(self.market)}, yet {number_text(sales.max())} were "
                "members at one time."
            )
        if self._series.is_a_total and self.paths.share(self._series.states, 0) > 0:
            yield (
                "A running total of entries leaves out the people who were in the state at the "
                'start. If yours includes them, fit it with counts="members", and list every '
                "state that those people can be in."
            )

    def _diagnostics(self) -> Iterator[str]:
        yield from self._about_the_estimates()
        yield from self._about_the_series()

    def _notes(self) -> list[str]:
        """Return what a summary says about the peak, and about what was counted."""
        return [*self._peak_note(self._peak_time), *self._note_on_stocks()]

    def _note_on_stocks(self) -> Iterator[str]:
        if any(each.counts == MEMBERS for each in self._problem.data):
            yield (
                "Members are counted at the end of each period. Intervals take the errors of those "
                "counts to be independent, and are too narrow if an error lasts."
            )

    def _summary(self) -> Summary:
        held = dict(self._problem.setting.values)
        started = {name: held.pop(name) for name in self._problem.names}
        notes = self._notes()
        if started:
            advice = "To hold a value, list only the others in free=."
            notes.insert(0, f"Only starting points: {values_text(started)}. {advice}")
        what = self._series.subject
        subject = f"{what[0].upper()}{what[1:]} ({self.paths.description})"
        return self._summary_of(subject, held, [*notes, *self.paths.cautions])


class TableFit(ModelFit):
    """What `Model.fit` returns for a table. It is a `ModelFit`, but for these attributes.

    Attributes
    ----------
    series : dict
        For each column, the same fit as a `ModelFit` of that column, with its R² and peak time.
    sales, fitted : pandas.DataFrame
    counts : dict
    r_squared : float
        The lowest of any column.
    """

    def __init__(self, problem: ModelProblem, point: Array) -> None:
        self.series = {x.column: ModelFit(problem, point, n) for n, x in enumerate(problem.data)}
        super().__init__(problem, point)
        self.counts = {each.column: each.counts for each in problem.data}

    def _side_by_side(self, of: Callable[[ModelFit], pd.Series | pd.DataFrame]) -> pd.DataFrame:
        return pd.concat({column: of(each) for column, each in self.series.items()}, axis=1)

    def _show_series(self) -> None:
        self.sales = self._side_by_side(lambda each: each.sales)
        self.fitted = self._side_by_side(lambda each: each.fitted)
        self.r_squared = pd.Series([each.r_squared for each in self.series.values()]).min()

    @property
    def per_period(self) -> pd.DataFrame:
        return self._side_by_side(lambda each: each.per_period)

    def forecast(
        self, periods: int = 5, level: float = 0.95, *, plan: MixLike | None = None
    ) -> pd.DataFrame:
        """Continue every series. `fit.forecast()[column]` is the usual table for one of them."""
        return self._side_by_side(lambda each: each.forecast(periods, level, plan=plan))

    def _quantities(self) -> dict[str, Quantity]:
        return self._parameters

    def _about_the_series(self) -> Iterator[str]:
        for column, each in self.series.items():
            yield from (f"In {column!r}: {message}" for message in each._about_the_series())

    def _notes(self) -> list[str]:
        return [*self._note_on_stocks()]

    def _heading(self, subject: str) -> list[str]:
        lines = [
            f"{column}: {each._series.subject}; R² = {each.r_squared:.4f}"
            for column, each in self.series.items()
        ]
        return [
            f"A table ({self.paths.description}), fitted by the method {self.method!r}",
            self._data.span_text,
            *lines,
        ]


def fit(
    setting: Setting,
    start: object,
    series: SeriesLike,
    state: object,
    counts: object,
    free: Iterable[str] | None,
    method: str,
    market: float | None,
    cumulative: bool,
    keep_zeros: bool,
) -> ModelFit:
    """Do the work of `Model.fit`."""
    names = free_names(setting, free)
    model = SalesModel(_checks.choice("method", method, METHODS))
    _checks.flag("cumulative", cumulative)
    market = None if market is None else _checks.positive("market", market)
    if not (unknowns := len(names) + (market is None)):
        raise InputError("free is empty and the market is given, so there is nothing to fit.")
    data = read_counted(
        setting.definition, series, state, counts, cumulative, keep_zeros, fewest=unknowns + 1
    )
    if method != "increments" and all(each.counts == MEMBERS for each in data):
        raise InputError(f"method={method!r} is for entries, but these are members. Leave it out.")
    model = model.for_sales(data[0].sales)
    kind = SwitchProblem if switch_times(setting.definition).keys() & names else ModelProblem
    problem = kind(model, known_values(data), market, setting, start, data, names)
    point = problem.estimate()
    result = TableFit(problem, point) if isinstance(state, Mapping) else ModelFit(problem, point)
    for message in result.warnings:
        warn(message)
    return result

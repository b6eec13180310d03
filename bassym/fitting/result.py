"""What every least-squares fit to sales gives: estimates, intervals, a forecast and a summary."""

from abc import abstractmethod
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from bassym import _checks
from bassym._checks import Array
from bassym.errors import InputError
from bassym.fitting.mix_input import MixLike
from bassym.fitting.sales import Sales, label_text
from bassym.fitting.sales_models import Prediction
from bassym.fitting.search import Problem
from bassym.fitting.summaries import Summarised, Summary, number_text
from bassym.fitting.uncertainty import Uncertainty, r_squared

MAX_FORECAST = 10_000
NOT_IDENTIFIED = "not identified"
_TAKEN_TO_BE_RIGHT = (
    "Intervals and .forecast() take the model to be right. To plan on real sales, use bs.forecast."
)


class Quantity(NamedTuple):
    """An estimate, and its derivatives by the coordinates of a problem's point.

    If `is_logarithmic`, they are those of its logarithm. If they are NaN, it has no interval.
    """

    value: float
    slopes: Array
    is_logarithmic: bool = False
    lowest: float = -np.inf
    highest: float = np.inf


def values_text(values: Mapping[str, float | Array]) -> str:
    """List parameters with their values."""
    return ", ".join(
        f"{name} by degree" if np.ndim(value) else f"{name} = {number_text(float(value), 6)}"
        for name, value in values.items()
    )


class LeastSquaresFit(Summarised):
    """The part that `Fit` and `ModelFit` share. Their docstrings list its attributes."""

    stderr: dict[str, float]
    _position = 0  # Of the series, among those of the problem.

    def __init__(self, problem: Problem, sales: Sales, point: Array) -> None:
        self._problem = problem
        self._data = sales
        self._point = point
        self._model = problem.sales_model
        position = problem.market_position
        self.market = problem.market or float(problem.sold * np.exp(point[position]))
        self._market = Quantity(self.market, np.eye(len(point))[position], is_logarithmic=True)
        self.market_at_bound = problem.is_at_bound(point)
        self.method = self._model.method
        self.times = sales.times

        prediction = problem.explain(point)
        self._expected = prediction.sales
        residuals = problem.observed - self._expected
        slopes = prediction.slopes[problem.free]
        self._uncertainty = Uncertainty(problem.comparison, self._expected, residuals, slopes)
        self._show_series()

    def _show_series(self) -> None:
        """Set `sales`, `fitted` and `r_squared`."""
        problem, sales = self._problem, self._data
        self.sales = pd.Series(sales.values, sales.labels(), name=sales.name)
        self.fitted = pd.Series(self._expected * problem.sold, self.sales.index, name="fitted")
        self.r_squared = r_squared(*map(self._model.per_period, (problem.observed, self._expected)))

    def _predicted(self, problem: Problem, periods: int) -> Prediction:
        """Return what is expected of this fit's series."""
        return problem.predict(self._point, periods)

    @abstractmethod
    def _quantities(self) -> dict[str, Quantity]:
        """Return the rows of `intervals`."""

    def _standard_errors(self, estimates: Mapping[str, Quantity]) -> dict[str, float]:
        return {
            name: self._uncertainty.usual_error(each.slopes[self._problem.free])
            * (each.value if each.is_logarithmic else 1)
            for name, each in estimates.items()
        }

    @property
    def per_period(self) -> pd.DataFrame:
        """The sales and the fit for each unit of time, by the middle of their periods.

        Unlike `sales`, this allows for uneven dates, and has no stock from before the data.
        """
        columns = {"sales": self.sales.to_numpy(), "fitted": self.fitted.to_numpy()}
        rates = {name: self._model.per_period(values) for name, values in columns.items()}
        middles = (self.times - self._data.lengths / 2)[self._model.starts_with_a_stock :]
        return pd.DataFrame(rates, pd.Index(middles, name="time"))

    def intervals(self, level: float = 0.95, *, closed: bool = False) -> pd.DataFrame:
        """Return confidence intervals for the parameters, the market and the peak time.

        Parameters
        ----------
        level : float
        closed : bool
            Whether the sales count a fixed group of people who each adopt once, so that the only
            noise is in when they do. The market's interval then narrows as they run out.

        Returns
        -------
        pandas.DataFrame
            Columns "estimate", "lower" and "upper", and a row for each name in `stderr`, for
            "peak_time", and for an unknown "launch". A peak at the launch has no interval. The
            peak is the whole population's: without seasons, at the time when a mix's clock reaches
            it, and with the mix held after the data. A Model's is that of what was counted, and
            is NaN if that never falls.

        Examples
        --------
        >>> import bassym as bs
        >>> bs.fit([2, 5, 11, 20, 24, 19, 9]).intervals().loc["peak_time"].round(1).tolist()
        [4.4, 4.3, 4.5]
        """
        reach = self._uncertainty.critical_value(level) * np.array([-1, 1])
        rows = {}
        for name, each in self._quantities().items():
            variance = self._uncertainty.variance_along(each.slopes[self._problem.free])
            if closed and name == "market":
                # A multinomial total does not vary, which takes this much from the variance.
                variance -= self._uncertainty.noises[0] * self._problem.sold / self.market
            shifts = reach * np.sqrt(np.maximum(variance, 0))
            with np.errstate(over="ignore"):  # What is not identified has no upper end.
                ends = each.value * np.exp(shifts) if each.is_logarithmic else each.value + shifts
            rows[name] = [each.value, *np.clip(ends, each.lowest, each.highest)]
        return pd.DataFrame.from_dict(rows, "index", columns=["estimate", "lower", "upper"])

    def forecast(
        self, periods: int = 5, level: float = 0.95, *, plan: MixLike | None = None
    ) -> pd.DataFrame:
        """Continue the fitted curve, taking the model to be right.

        Real sales wander from any Bass curve and stay away, so this band is too narrow for them,
        above all before the peak. To plan on real sales, use `bassym.forecast`.

        Parameters
        ----------
        periods : int
        level : float
        plan : DataFrame, dict or Series, optional
            For a fit with a mix: each of its columns, with a value for each of the `periods`, or
            one number for all of them. With no plan, the mix stays at its last values.

        Returns
        -------
        pandas.DataFrame
            Columns "forecast", "lower" and "upper", under labels that continue the series' own.
            The band allows for the uncertainty of the estimates and for each period's own noise.

        Examples
        --------
        >>> import bassym as bs
        >>> sales = dict(zip(range(2001, 2008), [2, 5, 11, 20, 24, 19, 9]))
        >>> bs.fit(sales).forecast(2)["forecast"].round().to_dict()
        {2008: 4.0, 2009: 2.0}

        What a second price cut would bring:

        >>> price = [10, 10, 10, 7, 7, 7, 7, 7, 7]
        >>> fit = bs.fit([36, 59, 90, 251, 146, 126, 97, 69, 46], mix={"price": price})
        >>> [round(fit.forecast(1, plan={"price": x})["forecast"].sum()) for x in (7, 5)]
        [27, 41]
        """
        periods = _checks.whole("periods", periods, 1, MAX_FORECAST)
        problem = self._problem if plan is None else self._problem_under(plan, periods)
        seen = len(self.sales)
        prediction = self._predicted(problem, seen + periods)
        expected = np.maximum(prediction.sales[seen:], 0)
        variance = self._uncertainty.variance_along(prediction.slopes[problem.free, seen:])
        variance += self._uncertainty.noises[self._position] * expected
        half_width = self._uncertainty.critical_value(level) * np.sqrt(variance)
        lower = np.maximum(expected - half_width, 0)
        columns = {"forecast": expected, "lower": lower, "upper": expected + half_width}
        return pd.DataFrame(columns, self._data.labels(periods)[seen:]) * problem.sold

    def _problem_under(self, plan: MixLike, periods: int) -> Problem:
        raise InputError("plan gives future values of a mix, but this fit was made without mix=.")

    def _peak_note(self, peak: Quantity) -> Iterator[str]:
        """Say when the peak is, in the series' own labels."""
        ahead = peak.value - self.times[-1]
        if self.market_at_bound or np.isnan(peak.slopes).any() or ahead >= MAX_FORECAST:
            return
        if peak.value < 0:
            yield "The peak was before the data."
            return
        ending = "the period that ends in" if self._data.uneven else "period"
        yield f"The peak falls in {ending} {label_text(self._data.label_at(peak.value))}."

    def _heading(self, subject: str) -> list[str]:
        return [
            f"{subject}, fitted to {self.sales.name} by the method {self.method!r}",
            f"{self._data.span_text}; R² = {self.r_squared:.4f}",
        ]

    def _summary_of(
        self, subject: str, held: Mapping[str, float | Array], notes: list[str]
    ) -> Summary:
        """Return a summary, given the parameters that were `held` and notes of the model's own."""
        table = self.intervals().set_axis(["estimate", "95% from", "to"], axis=1)
        table.insert(1, "std. error", pd.Series(self.stderr))
        table = table.astype(object)
        if self._problem.market is not None:
            held = {**held, "market": self.market}
        table.loc[table.index.isin(held), table.columns[1:]] = ["fixed", "", ""]
        if self.market_at_bound:
            table.loc[table.index.isin(["market", "peak_time"])] = [NOT_IDENTIFIED, "", "", ""]
        if held:
            notes = [f"Held fixed: {values_text(held)}.", *notes]
        return Summary(self._heading(subject), table, [*notes, _TAKEN_TO_BE_RIGHT])

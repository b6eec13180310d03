"""The result of a fit: estimates, their uncertainty and a forecast."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from bassym import _checks
from bassym._checks import Array
from bassym.errors import InputError
from bassym.fitting.mix_input import MixLike, clean_plan
from bassym.fitting.sales import Sales, label_text
from bassym.fitting.sales_models import Estimate, SalesModel
from bassym.fitting.search import is_at_bound
from bassym.fitting.summaries import Summarised, Summary, number_text
from bassym.fitting.uncertainty import Uncertainty, r_squared

MAX_FORECAST = 10_000
NOT_IDENTIFIED = "not identified"
TAKEN_TO_BE_RIGHT = (
    "Intervals and .forecast() take the model to be right. To plan on real sales, use bs.forecast."
)

_RELATIVE_SHIFT = 1e-3  # For central differences, far above the error of a peak time.
_FACTORS_SHOWN = 12
_NOTABLE_MEAN_FACTOR = 1.02  # Below this, total sales are as good as the market.


class _PeakTime(NamedTuple):
    """If the rate is highest at the launch, that is the time, and its standard error is NaN."""

    time: float
    error: float


class Fit(Summarised):
    """What `fit` returns. Time is in periods, from the start of the first one that was used.

    Attributes
    ----------
    p, q, market : float
        With `min_degree`, the market is that of the people whom the series counts.
    market_at_bound : bool
        Whether the market ran to the bound of the search, because nothing in the data holds it
        down. It is then not identified, and its number means nothing.
    effects : dict
        For each column of the mix, its b: a rise of 1% puts the clock forward by b/100 periods.
    seasonal : ndarray or None
        The season's factors, from the first row on, even if that was a leading zero. Their
        geometric mean is 1, so all sales come to about the market times their plain mean.
    stderr : dict
        The usual least-squares standard errors of "p", "q", "market" and each effect, as published
        fits give them; 0 for what was given. They take the noise to be the same in every period;
        `intervals` does not.
    launch : float
        The time of the launch: 0, or before it if the launch was unknown.
    curve : Curve
        The whole population's curve. Its time counts from the launch. It has no seasons, and runs
        on the clock of any mix.
    sales, fitted : pandas.Series
        The data, and what the model expects for the same periods. A total's dip is negative.
    times : ndarray
        When each of those periods ends: 1, 2, 3 and so on, but for totals at uneven dates.
    method : str
    r_squared : float
    warnings : tuple of str
    """

    def __init__(
        self, model: SalesModel, sales: Sales, estimate: Estimate, market: float | None
    ) -> None:
        self._model, self._data, self._estimate = model, sales, estimate
        self._sold = sales.values.sum()  # The model works in shares of this.
        self.p, self.q = model.given_p or float(np.exp(estimate.log_p)), float(estimate.q)
        self.market = market or float(self._sold * np.exp(estimate.log_market))
        self.market_at_bound = market is None and is_at_bound(estimate.log_market)
        names = () if model.mix is None else model.mix.names
        self.effects: dict[str, float] = dict(zip(names, estimate.effects.tolist(), strict=True))
        self.seasonal = None if model.season is None else model.season.factors(estimate.log_factors)
        self.launch, self.times = 0 - float(estimate.age), sales.times
        self.curve = model.curve(self.p, self.q)
        self.method, self.curve.unit = model.method, sales.unit

        observed = sales.values / self._sold
        expectation = model.explain(estimate, observed)
        expected, slopes = expectation.sales, expectation.slopes
        residuals = observed - expected
        self.sales = pd.Series(sales.values, sales.labels(), name=sales.name)
        self.fitted = pd.Series(expected * self._sold, self.sales.index, name="fitted")
        self.r_squared = r_squared(model.per_period(observed), model.per_period(expected))

        self._free = model.free(market_known=market is not None)
        self._uncertainty = Uncertainty(model, expected, residuals, slopes[self._free])
        errors = self._by_parameter(self._uncertainty.usual_errors)
        self.stderr = {
            "p": float(errors.log_p * self.p),
            "q": float(errors.q),
            "market": float(errors.log_market * self.market),
            **dict(zip(names, errors.effects.tolist(), strict=True)),
        }

    def _by_parameter(self, of_free_parameters: Array) -> Estimate:
        """Name errors or variances. What was given has none."""
        of_all = np.zeros(len(self._free))
        of_all[self._free] = of_free_parameters
        return self._estimate.unflattened(of_all)

    @property
    def per_period(self) -> pd.DataFrame:
        """The sales and the fit for each unit of time, by the middle of their periods.

        Unlike `sales`, this allows for uneven dates, and has no stock from before the data.
        """
        return self._model.table_per_period(self.sales, self.fitted)

    @cached_property
    def _peak_time(self) -> _PeakTime:
        if (peak := self.curve.peak()) is None:
            return _PeakTime(self.launch, np.nan)

        def time(log_p_shift: float = 0, q_shift: float = 0) -> float:
            peak = self._model.curve(self.p * np.exp(log_p_shift), self.q + q_shift).peak()
            return peak.time if peak else 0.0

        shift, q_shift = _RELATIVE_SHIFT, _RELATIVE_SHIFT * self.q
        by_log_p = (time(log_p_shift=shift) - time(log_p_shift=-shift)) / (2 * shift)
        by_q = (time(q_shift=q_shift) - time(q_shift=-q_shift)) / (2 * q_shift)
        on_the_clock = Estimate(by_log_p, by_q, log_market=0, age=-1)
        slopes = self._model.filled(on_the_clock, effect=0, log_factor=0)
        when, pace = self.launch + peak.time, 1.0
        if (mix := self._model.mix) is not None:
            when, pace = self._calendar_time(when)
            by_effects = [-np.interp(when, self.times, row) for row in mix.slopes(len(self.times))]
            slopes = slopes._replace(effects=np.array(by_effects))
        variance = self._uncertainty.variance_along(slopes.flat[self._free] / pace)
        return _PeakTime(when, float(np.sqrt(variance)))

    def _calendar_time(self, reading: float) -> tuple[float, float]:
        """Return when the mix's clock shows `reading`, and its pace then: 1 outside the data."""
        times, readings = self.times, self._model.clock(self._estimate, len(self.times))
        if reading <= readings[0]:
            return reading, 1.0
        if reading >= readings[-1]:
            return float(times[-1] + reading - readings[-1]), 1.0
        period = readings.searchsorted(reading) - 1
        pace = np.diff(readings)[period] / np.diff(times)[period]
        return float(times[period] + (reading - readings[period]) / pace), pace

    def intervals(self, level: float = 0.95, *, closed: bool = False) -> pd.DataFrame:
        """Return confidence intervals for p, q, the market and the whole population's peak time.

        Parameters
        ----------
        level : float
        closed : bool
            Whether the sales count a fixed group of people who each adopt once, so that the only
            noise is in when they do. The market's interval then narrows as they run out.

        Returns
        -------
        pandas.DataFrame
            Rows "p", "q", "market" and "peak_time"; columns "estimate", "lower" and "upper". A
            peak at the launch has no interval. An unknown launch has a row "launch", and each
            column of a mix has a row for its effect. The peak is that of `curve`: without
            seasons, at the time when the clock reaches it, and with the mix held after the data.

        Examples
        --------
        >>> import bassym as bs
        >>> bs.fit([2, 5, 11, 20, 24, 19, 9]).intervals().loc["peak_time"].round(1).tolist()
        [4.4, 4.3, 4.5]
        """
        variances = self._by_parameter(self._uncertainty.covariance.diagonal())
        if closed:
            # A multinomial total does not vary, which takes this much from the market's variance.
            fixed_total = self._uncertainty.noise * self._sold / self.market
            variances = variances._replace(log_market=variances.log_market - fixed_total)
        errors = variances.unflattened(np.sqrt(np.maximum(variances.flat, 0)))
        ends = self._uncertainty.critical_value(level) * np.array([-1, 1])
        peak, earliest = self._peak_time, -np.inf if self._model.unknown_launch else 0
        with np.errstate(over="ignore"):  # A market that is not identified has no upper end.
            rows = {
                "p": [self.p, *(self.p * np.exp(ends * errors.log_p))],
                "q": [self.q, *np.maximum(self.q + ends * errors.q, 0)],
                "market": [self.market, *(self.market * np.exp(ends * errors.log_market))],
                "peak_time": [peak.time, *np.maximum(peak.time + ends * peak.error, earliest)],
            }
        if self._model.unknown_launch:
            rows["launch"] = [self.launch, *np.minimum(self.launch + ends * errors.age, 0)]
        for (name, effect), error in zip(self.effects.items(), errors.effects, strict=True):
            rows[name] = [effect, *(effect + ends * error)]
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
        model = self._model if plan is None else self._model_under(plan, periods)
        curve = model.sales(self._estimate, len(self.sales) + periods)
        slopes = curve.slopes[self._free]
        return self._uncertainty.forecast(self._data, curve.sales, slopes, level)

    def _model_under(self, plan: MixLike, periods: int) -> SalesModel:
        if (mix := self._model.mix) is None:
            raise InputError(
                "plan gives future values of a mix, but this fit was made without mix=."
            )
        _checks.refuse_path("plan", plan, "the values themselves", "bs.read_series({}, column)")
        mix = mix.followed_by(clean_plan(plan, mix, self._data, periods))
        ends, labels = self._model.ends(len(self.sales) + periods), self._data.labels(periods)
        advice = "Spread the plan's change over more periods."
        mix.require_forwards(self._estimate.effects, ends, labels, advice)
        return replace(self._model, mix=mix)

    def _season_and_mix(self) -> Iterator[str]:
        if (season := self._model.season) is not None and self.seasonal is not None:
            factors = self.seasonal[season.parts(min(season.length, _FACTORS_SHOWN))]
            listed = ", ".join(f"{factor:.3f}" for factor in factors)
            more = f", … ({season.length} in all)" if season.length > _FACTORS_SHOWN else "."
            yield f"Seasonal factors, from period {label_text(self.sales.index[0])}: {listed}{more}"
            if (mean := self.seasonal.mean()) > _NOTABLE_MEAN_FACTOR:
                yield f"With them, all sales come to about {mean:.2f} times the market."
        if (mix := self._model.mix) is not None:
            lasts = zip(mix.names, map(number_text, mix.values[:, -1]), strict=True)
            held = ", ".join(f"{name} = {last}" for name, last in lasts)
            yield f"With no plan, the forecast holds the mix at {held}."

    def _when(self) -> Iterator[str]:
        """Say when the launch and the peak were, in the series' own labels."""
        if self._model.unknown_launch:
            first, age = label_text(self.sales.index[0]), number_text(abs(round(self.launch, 2)), 3)
            yield f"The launch was about {age} periods before period {first} began."
        time, last = self._peak_time.time, self.times[-1]
        if self.market_at_bound or not self.curve.peak() or time >= last + MAX_FORECAST:
            return
        if time < 0:
            yield "The peak was before the data."
            return
        more = max(int(np.floor(time - last)) + 1, 0)
        period = self._model.ends(len(self.times) + more).searchsorted(time, side="right")
        ending = "the period that ends in" if self._data.uneven else "period"
        yield f"The peak falls in {ending} {label_text(self._data.labels(more)[period])}."

    def _summary(self) -> Summary:
        model = self._model
        curve = "Classic Bass" if model.network is None else f"The {self.curve.description}"
        heading = [
            f"{curve}, fitted to {self.sales.name} by the method {model.method!r}",
            f"{self._data.span_text}; R² = {self.r_squared:.4f}",
        ]
        if isinstance(model.degree, range):
            heading.append(f"Sales and market: degree {model.degree.start} and up. Peak: everyone.")

        table = self.intervals().set_axis(["estimate", "95% from", "to"], axis=1)
        table.insert(1, "std. error", pd.Series(self.stderr))
        table = table.astype(object)
        for name, rate in {"p": model.given_p, "q": model.given_q}.items():
            if rate is not None:
                table.loc[name] = [rate, "fixed", "", ""]
        if self.market_at_bound:  # The data then show only p × market, and no peak.
            unknown = ["market", "peak_time"] + (["p"] if model.given_p is None else [])
            table.loc[unknown] = [NOT_IDENTIFIED, "", "", ""]
        return Summary(heading, table, [*self._when(), *self._season_and_mix(), TAKEN_TO_BE_RIGHT])

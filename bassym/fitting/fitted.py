"""The result of a fit: estimates, their uncertainty and a forecast."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from bassym import _checks
from bassym._checks import Array
from bassym.fitting.sales import Sales, label_text
from bassym.fitting.sales_models import Estimate, SalesModel
from bassym.fitting.summaries import Summarised, Summary
from bassym.fitting.uncertainty import Uncertainty, r_squared

MAX_FORECAST = 10_000

_RELATIVE_SHIFT = 1e-3  # For central differences, far above the error of a peak time.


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
    stderr : dict
        The usual least-squares standard errors of "p", "q" and "market", as published fits give
        them. They take the noise to be the same in every period; `intervals` does not.
    launch : float
        The time of the launch: 0, or before it if the launch was unknown.
    curve : Curve
        The whole population's curve. Its time counts from the launch.
    sales, fitted : pandas.Series
        The data, and what the model expects for the same periods. A total's dip is negative.
    times : ndarray
        When each of those periods ends: 1, 2, 3 and so on, but for totals at uneven dates.
    r_squared : float
    warnings : tuple of str
    """

    def __init__(
        self, model: SalesModel, sales: Sales, estimate: Estimate, market: float | None
    ) -> None:
        self._model, self._data, self._estimate = model, sales, estimate
        self._sold = sales.values.sum()  # The model works in shares of this.
        self.p, self.q = float(np.exp(estimate.log_p)), float(estimate.q)
        self.market = market or float(self._sold * np.exp(estimate.log_market))
        self.launch, self.times = 0 - float(estimate.age), sales.times
        self.curve = model.curve(self.p, self.q)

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
        }

    def _by_parameter(self, of_free_parameters: Array) -> Estimate:
        """Name errors or variances. A market that was given has none."""
        of_all = np.zeros(len(self._free))
        of_all[self._free] = of_free_parameters
        return Estimate(*of_all)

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
        slopes = np.array(Estimate(by_log_p, by_q, log_market=0, age=-1))
        variance = self._uncertainty.variance_along(slopes[self._free])
        return _PeakTime(self.launch + peak.time, float(np.sqrt(variance)))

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
            peak at the launch has no interval. An unknown launch has a row "launch".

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
        errors = Estimate(*np.sqrt(np.maximum(variances, 0)))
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
        return pd.DataFrame.from_dict(rows, "index", columns=["estimate", "lower", "upper"])

    def forecast(self, periods: int = 5, level: float = 0.95) -> pd.DataFrame:
        """Continue the series, under labels that continue its own.

        Returns
        -------
        pandas.DataFrame
            Columns "forecast", "lower" and "upper". The band allows for the uncertainty of the
            estimates and for each period's own noise.

        Examples
        --------
        >>> import bassym as bs
        >>> sales = dict(zip(range(2001, 2008), [2, 5, 11, 20, 24, 19, 9]))
        >>> bs.fit(sales).forecast(2)["forecast"].round().to_dict()
        {2008: 4.0, 2009: 2.0}
        """
        end = len(self.sales) + _checks.whole("periods", periods, 1, MAX_FORECAST)
        curve = self._model.sales(self._estimate, end)
        slopes = curve.slopes[self._free]
        return self._uncertainty.forecast(self._data, curve.sales, slopes, level)

    def _when(self) -> Iterator[str]:
        """Say when the launch and the peak were, in the series' own labels."""
        if self._model.unknown_launch:
            first = label_text(self.sales.index[0])
            yield f"The launch was about {-self.launch:.3g} periods before period {first} began."
        time, last = self._peak_time.time, self.times[-1]
        if not self.curve.peak() or time >= last + MAX_FORECAST:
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
        return Summary(heading, table, [*self._when()])

"""The result of a fit: estimates, their uncertainty and a forecast."""

import html
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from bassym import _checks
from bassym._checks import Array
from bassym.fitting.sales import Sales, label_text
from bassym.fitting.sales_models import Estimate, SalesModel
from bassym.fitting.uncertainty import Uncertainty, r_squared

MAX_FORECAST = 10_000

_RELATIVE_SHIFT = 1e-3  # For central differences, far above the error of a peak time.


class _PeakTime(NamedTuple):
    """The time is 0, and its standard error NaN, if the rate is highest at the launch."""

    time: float
    error: float


class _Summary(NamedTuple):
    heading: list[str]
    table: pd.DataFrame
    notes: list[str]


class Fit:
    """What `fit` returns. Time is in periods, from the start of the first one that was used.

    Attributes
    ----------
    p, q, market : float
        With `min_degree`, the market is that of the people whom the series counts.
    stderr : dict
        The usual least-squares standard errors of "p", "q" and "market", as published fits give
        them. They take the noise to be the same in every period; `intervals` does not.
    curve : Curve
        The whole population's curve.
    sales, fitted : pandas.Series
        The data, and what the model expects for the same periods.
    r_squared : float
    warnings : tuple of str
    """

    warnings: tuple[str, ...] = ()

    def __init__(
        self, model: SalesModel, sales: Sales, estimate: Estimate, market: float | None
    ) -> None:
        self._model, self._data, self._estimate = model, sales, estimate
        self._sold = sales.values.sum()  # The model works in shares of this.
        self.p, self.q = float(np.exp(estimate.log_p)), float(estimate.q)
        self.market = market or float(self._sold * np.exp(estimate.log_market))
        self.curve = model.curve(self.p, self.q)

        observed = sales.values / self._sold
        expectation = model.explain(estimate, observed)
        expected, slopes = expectation.sales, expectation.slopes
        residuals = observed - expected
        self.sales = pd.Series(sales.values, sales.labels(), name=sales.name)
        self.fitted = pd.Series(expected * self._sold, self.sales.index, name="fitted")
        self.r_squared = r_squared(observed, expected)

        self._free = 2 if market else 3  # The market is the last parameter.
        self._uncertainty = Uncertainty(model, expected, residuals, slopes[: self._free])
        errors = self._by_parameter(self._uncertainty.usual_errors)
        self.stderr = {
            "p": float(errors.log_p * self.p),
            "q": float(errors.q),
            "market": float(errors.log_market * self.market),
        }

    def _by_parameter(self, of_free_parameters: Array) -> Estimate:
        """Name errors or variances. A market that was given has none."""
        return Estimate(*of_free_parameters, *[0.0] * (len(Estimate._fields) - self._free))

    @cached_property
    def _peak_time(self) -> _PeakTime:
        if (peak := self.curve.peak()) is None:
            return _PeakTime(0.0, np.nan)

        def time(log_p_shift: float = 0, q_shift: float = 0) -> float:
            peak = self._model.curve(self.p * np.exp(log_p_shift), self.q + q_shift).peak()
            return peak.time if peak else 0.0

        shift, q_shift = _RELATIVE_SHIFT, _RELATIVE_SHIFT * self.q
        by_log_p = (time(log_p_shift=shift) - time(log_p_shift=-shift)) / (2 * shift)
        by_q = (time(q_shift=q_shift) - time(q_shift=-q_shift)) / (2 * q_shift)
        variance = self._uncertainty.variance_along(np.array([by_log_p, by_q]))
        return _PeakTime(peak.time, float(np.sqrt(variance)))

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
            peak at the launch has the time 0 and no interval.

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
        peak = self._peak_time
        with np.errstate(over="ignore"):  # A market that is not identified has no upper end.
            rows = {
                "p": [self.p, *(self.p * np.exp(ends * errors.log_p))],
                "q": [self.q, *np.maximum(self.q + ends * errors.q, 0)],
                "market": [self.market, *(self.market * np.exp(ends * errors.log_market))],
                "peak_time": [peak.time, *np.maximum(peak.time + ends * peak.error, 0)],
            }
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
        slopes = curve.slopes[: self._free]
        return self._uncertainty.forecast(self._data, curve.sales, slopes, level)

    def _summary(self) -> _Summary:
        model, labels = self._model, [*map(label_text, self.sales.index)]
        curve = "Classic Bass" if model.network is None else f"The {self.curve.description}"
        heading = [
            f"{curve}, fitted to {self.sales.name} by the method {model.method!r}",
            f"{len(labels)} periods, {labels[0]} to {labels[-1]}; R² = {self.r_squared:.4f}",
        ]
        if isinstance(model.degree, range):
            heading.append(f"Sales and market: degree {model.degree.start} and up. Peak: everyone.")

        table = self.intervals().set_axis(["estimate", "95% from", "to"], axis=1)
        table.insert(1, "std. error", pd.Series(self.stderr))
        cells = table.map(lambda value: "" if np.isnan(value) else f"{value:.5g}")

        notes, peak_period = [], int(self._peak_time.time)
        if self.curve.peak() and peak_period < len(labels) + MAX_FORECAST:
            periods_ahead = max(peak_period + 1 - len(labels), 0)
            label = label_text(self._data.labels(periods_ahead)[peak_period])
            notes.append(f"The peak falls in period {label}.")
        notes += [f"Warning: {message}" for message in self.warnings]
        return _Summary(heading, cells, notes)

    def summary(self) -> str:
        """Return the estimates, their intervals and any warnings as text.

        Examples
        --------
        >>> import bassym as bs
        >>> print(bs.fit([2, 5, 11, 20, 24, 19, 9]).summary())
        Classic Bass, fitted to sales by the method 'increments'
        ...
        The peak falls in period 5.
        """
        heading, table, notes = self._summary()
        return "\n".join([*heading, table.to_string(col_space=11), *notes])

    __repr__ = summary

    def _repr_html_(self) -> str:
        heading, table, notes = self._summary()
        top, bottom = ("<br>".join(map(html.escape, lines)) for lines in (heading, notes))
        block = '<p class="tex2jax_ignore mathjax_ignore">%s</p>'
        return block % top + table.to_html() + block % bottom

"""The result of a fit: estimates, their uncertainty and a forecast."""

import html
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from bassym import _checks
from bassym._checks import Array
from bassym.errors import InputError
from bassym.fitting.sales import Sales, label_text
from bassym.fitting.sales_models import SalesModel

MAX_FORECAST = 10_000
_PARAMETERS = ("p", "q", "market")


def _pseudo_inverse(rows: Array) -> Array:
    """Return (JᵀJ)⁻¹Jᵀ for J = rows.T. An unidentified direction gets a huge entry, not zero."""
    lengths = np.linalg.norm(rows, axis=1, keepdims=True) + 1e-100
    left, strengths, right = np.linalg.svd(rows / lengths, full_matrices=False)
    return left / np.maximum(strengths, 1e-14) @ right / lengths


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

    def __init__(self, model: SalesModel, sales: Sales, point: Array, market: float | None) -> None:
        self._model, self._data, self._point = model, sales, point
        self._total, self._free = sales.values.sum(), 2 if market else 3
        self.p, self.q = float(np.exp(point[0])), float(point[1])
        self.market = market or float(self._total * np.exp(point[2]))
        self.curve = model.curve(self.p, self.q)

        observed = sales.values / self._total
        expected, *rows = model.explain(point, observed)
        self._expected, self._residuals = expected, observed - expected
        self._slopes = np.array(rows[: self._free])
        self.sales = pd.Series(sales.values, sales.labels(), name=sales.name)
        self.fitted = pd.Series(expected * self._total, self.sales.index, name="fitted")
        spread = np.sum((observed - observed.mean()) ** 2)
        self.r_squared = float(1 - self._residuals @ self._residuals / max(spread, 1e-12))

        inverse = _pseudo_inverse(model.compared(self._slopes))
        noise = np.sum(model.compared(self._residuals) ** 2) / (len(observed) - self._free)
        errors = np.append(np.sqrt(noise * (inverse**2).sum(axis=1)), 0)[:3] * [
            self.p,
            1,
            self.market,
        ]
        self.stderr = dict(zip(_PARAMETERS, errors.tolist(), strict=True))
        # How the estimates respond to one period's sales. A running total holds them ever after.
        self._influence = model.compared(inverse[:, ::-1])[:, ::-1]

    @cached_property
    def _uncertainty(self) -> tuple[Array, float, float]:
        """Return the covariance, the noise per unit of sales, and its degrees of freedom.

        As with counts, a period's variance is taken to be in proportion to its expected sales.
        """
        variances, influence, slopes = np.maximum(self._expected, 0), self._influence, self._slopes
        covariance = influence * variances @ influence.T
        leverage = np.sum(slopes * influence, axis=0)
        left_over = variances * (1 - 2 * leverage) + np.sum(slopes * (covariance @ slopes), axis=0)
        left_over = np.clip(left_over, 1e-6 * variances, None)
        noise = self._residuals @ self._residuals / left_over.sum()
        busy_periods = variances.sum() ** 2 / (variances @ variances)
        freedom = np.clip(
            busy_periods * left_over.sum() / variances.sum(), 1, len(variances) - self._free
        )
        return noise * covariance, noise, freedom

    def _reach(self, level: float) -> float:
        level = _checks.number("level", level)
        if not 0 < level < 1:
            raise InputError(
                f"level is {level:g}, but it must be between 0 and 1; write 95% as 0.95."
            )
        return stdtrit(self._uncertainty[2], (1 + level) / 2)

    @cached_property
    def _peak_time(self) -> tuple[float, float]:
        """Return the peak time, which is 0 at the launch, and its standard deviation."""

        def time(log_p_shift: float, q_shift: float) -> float:
            peak = self._model.curve(self.p * np.exp(log_p_shift), self.q + q_shift).peak()
            return peak.time if peak else 0.0

        if (peak := self.curve.peak()) is None:
            return 0.0, np.nan
        shifts = np.diag([1e-3, 1e-3 * self.q])
        slopes = np.array([(time(*shift) - time(*-shift)) / (2 * shift.sum()) for shift in shifts])
        return peak.time, np.sqrt(abs(slopes @ self._uncertainty[0][:2, :2] @ slopes))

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
        time, time_error = self._peak_time
        covariance, noise, _ = self._uncertainty
        variances = np.append(covariance.diagonal(), 0)
        if closed:
            # A multinomial total does not vary, which takes this much from the market's variance.
            variances[2] -= noise * self._total / self.market
        errors = np.sqrt(np.maximum(variances, 0))
        signs = self._reach(level) * np.array([0, -1, 1])
        with np.errstate(over="ignore"):
            rows = [
                self.p * np.exp(signs * errors[0]),
                np.maximum(self.q + signs * errors[1], 0),
                self.market * np.exp(signs * errors[2]),
                [time, *np.maximum(time + signs[1:] * time_error, 0)],
            ]
        return pd.DataFrame(rows, [*_PARAMETERS, "peak_time"], ["estimate", "lower", "upper"])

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
        periods, seen = _checks.whole("periods", periods, 1, MAX_FORECAST), len(self.sales)
        expected, *rows = self._model.sales(self._point, seen + periods)[:, seen:]
        expected, slopes = np.maximum(expected, 0), np.array(rows[: self._free])
        covariance, noise, _ = self._uncertainty
        variance = np.abs(np.sum(slopes * (covariance @ slopes), axis=0)) + noise * expected
        reach = self._reach(level) * np.sqrt(variance)
        columns = {
            "forecast": expected,
            "lower": np.maximum(expected - reach, 0),
            "upper": expected + reach,
        }
        return pd.DataFrame(columns, self._data.labels(periods)[seen:]) * self._total

    def _summary(self) -> tuple[list[str], pd.DataFrame, list[str]]:
        model, labels = self._model, [*map(label_text, self.sales.index)]
        curve = "Classic Bass" if model.network is None else f"The {self.curve.description}"
        above = [
            f"{curve}, fitted to {self.sales.name} by the method {model.method!r}",
            f"{len(labels)} periods, {labels[0]} to {labels[-1]}; R² = {self.r_squared:.4f}",
        ]
        if isinstance(model.degree, range):
            above.append(f"Sales and market: degree {model.degree.start} and up. Peak: everyone.")
        table = self.intervals().set_axis(["estimate", "95% from", "to"], axis=1)
        table.insert(1, "std. error", pd.Series(self.stderr))
        period = int(self._peak_time[0])
        below = []
        if self.curve.peak() and period < len(labels) + MAX_FORECAST:
            label = label_text(self._data.labels(max(period + 1 - len(labels), 0))[period])
            below.append(f"The peak falls in period {label}.")
        cells = table.map(lambda value: "" if np.isnan(value) else f"{value:.5g}")
        return above, cells, below + [f"Warning: {doubt}" for doubt in self.warnings]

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
        above, table, below = self._summary()
        return "\n".join([*above, table.to_string(col_space=11), *below])

    __repr__ = summary

    def _repr_html_(self) -> str:
        above, table, below = self._summary()
        top, bottom = ("<br>".join(map(html.escape, lines)) for lines in (above, below))
        block = '<p class="tex2jax_ignore mathjax_ignore">%s</p>'
        return block % top + table.to_html() + block % bottom

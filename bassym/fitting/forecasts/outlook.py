"""The result of a forecast."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from bassym import _checks
from bassym._checks import Array
from bassym.fitting.forecasts.futures import Futures
from bassym.fitting.forecasts.observations import Observations
from bassym.fitting.forecasts.posterior import Draws
from bassym.fitting.forecasts.priors import LOG_REMAINING, Priors
from bassym.fitting.sales import Sales, label_text
from bassym.fitting.summaries import Summarised, Summary, number_text

_INNER_LEVEL = 0.5
# The priors decide the market if the log of its estimate moves by more than this for each unit by
# which the prior's mean moves.
_PRIORS_DECIDE = 0.2
# An interval for the market is wide if its upper end is this many times its lower.
_WIDE_MARKET = 4
_PERIODS_IN_A_SUMMARY = 12
_FARTHEST_LABEL = 10_000


def _median_and_ends(level: float) -> list[float]:
    return [0.5, (1 - level) / 2, (1 + level) / 2]


class Forecast(Summarised):
    """What `forecast` returns. Time is in periods, from the start of the first one that was used.

    Attributes
    ----------
    table : pandas.DataFrame
        Each coming period's sales: the median, "forecast", and the band from "lower" to "upper".
    level : float
        The chance that the band is meant to hold.
    inner_band : pandas.DataFrame
        "lower" and "upper" for a chance of a half.
    p, q, market, peak_time : float
        Medians. p and q are those of the sales so far, over which they may have wandered.
    wander : float
        The typical lasting change in the level of sales in one period, as a share of them.
    priors_decide : bool
        Whether other priors would give a clearly different market.
    sales : pandas.Series
        The data, period by period.
    times : ndarray
        When each of those periods ends.
    seasonal : ndarray or None
        The factors, from the first period on, with a geometric mean of 1.
    warnings : tuple of str
    """

    def __init__(
        self,
        sales: Sales | None,
        data: Observations,
        priors: Priors,
        draws: Draws,
        futures: Futures,
        periods: int,
        level: float,
    ) -> None:
        self._sales = sales
        self._data = data
        self._priors = priors
        self.level = level
        labels = sales.labels(periods) if sales else pd.RangeIndex(1, periods + 1, name="period")
        values = sales.values if sales else np.empty(0)
        self.times: Array = sales.times if sales else np.empty(0)
        seen = len(values)
        self.sales = pd.Series(values, labels[:seen], name=sales.name if sales else "sales")
        factors = data.seasons.factors
        self.seasonal = factors / np.exp(np.log(factors).mean()) if len(factors) > 1 else None

        self._parameters = futures.parameters()
        self.p, self.q, self.market, self.peak_time = self.intervals()["estimate"].tolist()
        self.wander = float(np.median(draws.wander))
        self.priors_decide = priors.market is None and self._rests_on_the_priors(draws.market)

        chances = _median_and_ends(level) + _median_and_ends(_INNER_LEVEL)[1:]
        bands = np.array([np.quantile(each, chances) for each in futures.sales(periods, seen)])
        self.table = pd.DataFrame(bands[:, :3], labels[seen:], ["forecast", "lower", "upper"])
        self.inner_band = pd.DataFrame(bands[:, 3:], labels[seen:], ["lower", "upper"])

    def _rests_on_the_priors(self, markets: Array) -> bool:
        # The slope of a posterior mean in a normal prior's mean is their posterior covariance
        # divided by the prior's variance.
        log_remaining = np.log(markets / self._data.sold - 1)
        covariance = np.cov(np.log(markets), log_remaining)[0, 1]
        follows_the_prior = covariance > _PRIORS_DECIDE * LOG_REMAINING.spread**2
        # The slope is small when the data give only a lower bound on the market, far out in the
        # prior's tail. So before the peak, a wide interval is enough by itself.
        _, low, high = self.intervals(0.95).loc["market"]
        if self.peak_time > self._data.now:
            return bool(follows_the_prior or high > _WIDE_MARKET * low)
        return bool(follows_the_prior and high > _WIDE_MARKET * low)

    @property
    def per_period(self) -> pd.DataFrame:
        """The sales for each unit of time, by the middle of their periods, without any stock."""
        lengths = np.diff(self.times, prepend=0)
        first = int(self._data.starts_with_a_stock)
        index = pd.Index(self.times - lengths / 2, name="time")
        return pd.DataFrame({"sales": self.sales.to_numpy() / lengths}, index).iloc[first:]

    def intervals(self, level: float | None = None) -> pd.DataFrame:
        """Return credible intervals, by default at the forecast's own level.

        Returns
        -------
        pandas.DataFrame
            Rows "p", "q", "market" and "peak_time"; columns "estimate", "lower" and "upper".

        Examples
        --------
        >>> import bassym as bs
        >>> low, high = bs.forecast([2, 5, 11, 20]).intervals().loc["market", ["lower", "upper"]]
        >>> 38 < low < high < 100_000
        True
        """
        chances = _median_and_ends(self.level if level is None else _checks.level(level))
        rows = {name: np.quantile(values, chances) for name, values in self._parameters.items()}
        return pd.DataFrame.from_dict(rows, "index", columns=["estimate", "lower", "upper"])

    def _notes(self) -> Iterator[str]:
        now = self._data.now
        passed = np.mean(self._parameters["peak_time"] <= now)
        if self._sales:
            verdict = (
                "over 99%" if passed > 0.99 else "under 1%" if passed < 0.01 else f"{passed:.0%}"
            )
            yield f"The chance that the curve has passed its peak is {verdict}."
        if self._sales and 0 <= self.peak_time < now + _FARTHEST_LABEL:
            more = max(int(np.floor(self.peak_time - now)) + 1, 0)
            ends = np.append(self.times, now + np.arange(1, more + 1))
            label = self._sales.labels(more)[ends.searchsorted(self.peak_time, side="right")]
            yield f"The median peak time falls in period {label_text(label)}."
        if self._data.starts_with_a_stock:
            yield "The first total was taken as a stock from before the data."
        if (self.sales < 0).any():
            yield "The running total dips, which was taken for errors of measurement."
        if not self._sales:
            yield "There are no sales yet, so the priors decide everything: like= and market=."
        elif self._priors.market is not None:
            yield "The market was given."
        elif self.priors_decide:
            advice = "market=" if self._priors.log_speed else "market= or like="
            yield f"The priors, more than the data, decide the market. Pass {advice} if you can."

    def _summary(self) -> Summary:
        data = self._sales.span_text if self._sales else "Before the launch"
        behaviour = (
            f"wander by about {self.wander:.0%} a period" if self.wander else "keep to the curve"
        )
        heading = [f"Bayesian Bass forecast of {self.sales.name}", f"{data}; sales {behaviour}"]
        coming = self.table.iloc[:_PERIODS_IN_A_SUMMARY].rename(index=label_text)
        columns = ["median", f"{100 * self.level:g}% from", "to"]
        table = pd.concat([part.set_axis(columns, axis=1) for part in (self.intervals(), coming)])
        notes = [*self._notes()]
        if len(coming) < len(self.table):
            notes.insert(0, f"All {len(self.table):,} periods are in .table.")
        return Summary(heading, table.map(lambda value: number_text(value, digits=3)), notes)

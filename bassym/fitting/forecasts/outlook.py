"""The result of a forecast."""

from collections.abc import Hashable, Iterator
from functools import partial

import numpy as np
import pandas as pd

from bassym import _checks
from bassym._checks import Array
from bassym.fitting.forecasts import peak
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
# A summary shows sales below this share of the median as 0. An ending product gives 1e-200.
_NO_SALES = 1e-6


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
    chance_past_peak : float
        The chance that the best period is past: that the peak, without seasons, is not to come.
    best_period : label or None
        The period that has sold most so far, for its length. An initial stock does not count.
    peak_horizon : int
        How many periods after the data `peak_period` still dates a peak.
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
        is_past = self._parameters["peak_time"] <= data.now
        self.chance_past_peak = float(is_past.mean()) if sales else 0.0
        self.best_period: Hashable = sales and peak.best_period(sales, data.starts_with_a_stock)
        self.peak_horizon = peak.periods_to_the_horizon(data.now, priors)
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

    def peak_period(self, level: float | None = None) -> dict[str, str]:
        """Name the periods in which the median peak time and the ends of its interval fall.

        Returns
        -------
        dict
            "estimate", "lower" and "upper", as text in the series' own labels. A time beyond
            `peak_horizon` is "later than" the last period within it.

        Examples
        --------
        >>> import bassym as bs
        >>> sales = dict(zip(range(2001, 2010), [39, 166, 205, 184, 212, 161, 103, 76, 54]))
        >>> bs.forecast(sales).peak_period()["upper"]
        'later than 2029'
        """
        return {
            str(name): peak.period_text(self._sales, time, self.peak_horizon)
            for name, time in self.intervals(level).T["peak_time"].items()
        }

    def _peak_notes(self, sales: Sales) -> Iterator[str]:
        chance = peak.chance_text(self.chance_past_peak)
        best = label_text(self.best_period)
        yield f"The best period so far is {best}."
        yield f"The chance that the best period is past is {chance}."
        if self.peak_time <= self._data.now and self.peak_period()["estimate"] != best:
            yield "The peak period is that of the smooth curve, so it need not be the best one."
        if self.seasonal is not None:
            yield "That chance and the peak leave out the seasons: a high season may yet sell more."
        if sales.uneven:
            yield "Each period is named by its end, and its sales are judged by its length."

    def _notes(self) -> Iterator[str]:
        if self._sales:
            yield from self._peak_notes(self._sales)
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
        coming = coming.mask(coming.lt(_NO_SALES * coming["forecast"], axis="index"), 0)
        columns = ["median", f"{100 * self.level:g}% from", "to"]
        write = partial(number_text, digits=3)
        estimates = self.intervals().drop("peak_time").map(write)
        when = pd.DataFrame([self.peak_period()], ["peak period"])
        parts = (estimates, when, coming.map(write))
        table = pd.concat([part.set_axis(columns, axis=1) for part in parts])
        notes = [*self._notes()]
        if len(coming) < len(self.table):
            notes.insert(0, f"All {len(self.table):,} periods are in .table.")
        return Summary(heading, table, notes)

"""Panels that forecast from the first periods of a series, beside the rest."""

from typing import Any

import pandas as pd

from bassym import _checks
from bassym._checks import Array
from bassym.errors import InputError
from bassym.fitting.fitted import NOT_IDENTIFIED
from bassym.fitting.forecasts.forecasting import forecast
from bassym.fitting.least_squares import fit
from bassym.fitting.mix import Mix
from bassym.fitting.mix_input import clean_mix
from bassym.fitting.sales import SeriesLike, check_season, clean_sales
from bassym.fitting.summaries import number_text
from bassym.views.charts.fit import FitChart
from bassym.views.panels.panel import Panel, slider

_FEWEST_SEEN = 4


def _estimate_html(value: float, low: float, high: float) -> str:
    interval = f" ({number_text(low, 3)} to {number_text(high, 3)})" if low < high else ""
    return f"<b>{number_text(value, 4)}</b>{interval}"


class _SalesPanel(Panel):
    def __init__(
        self, sales: pd.Series, mix: Mix | None, seen: int, fewest: int, options: dict[str, Any]
    ) -> None:
        control = slider("periods seen", seen, fewest, len(sales), 1)
        control.continuous_update = False
        super().__init__({"seen": control}, charts=1)
        self._sales, self._options, self._chart = sales, options, FitChart(self._axes[0])
        self._mix = mix
        self.refresh()

    def _split(self) -> tuple[pd.Series, Array]:
        """Return the series as far as it is seen, and the sales after that."""
        seen = self.settings["seen"]
        data = self._sales.cumsum() if self._options.get("cumulative") else self._sales
        return data.iloc[:seen], self._sales.to_numpy()[seen:]


def _read_out(market: str, peak_time: str) -> str:
    return f"market = {market} &ensp;·&ensp; peak time = {peak_time}"


def _read_out_of(intervals: pd.DataFrame) -> str:
    return _read_out(*(_estimate_html(*intervals.loc[row]) for row in ("market", "peak_time")))


class _Forecaster(_SalesPanel):
    def _draw(self) -> str:
        data, later = self._split()
        self.outlook = forecast(data, len(later) + 2, keep_zeros=True, **self._options)
        self._chart.show(self.outlook, later=later)
        return _read_out_of(self.outlook.intervals())


class _Fitter(_SalesPanel):
    def _draw(self) -> str:
        (data, later), seen = self._split(), self.settings["seen"]
        mix = self._mix and dict(zip(self._mix.names, self._mix.values[:, :seen], strict=True))
        self.fit = fit(data, keep_zeros=True, mix=mix, **self._options)
        self._chart.show(self.fit, len(later) + 2, later)
        if self.fit.market_at_bound:
            return _read_out(f"<b>{NOT_IDENTIFIED}</b>", f"<b>{NOT_IDENTIFIED}</b>")
        return _read_out_of(self.fit.intervals())


def _open(
    kind: type[_SalesPanel], series: SeriesLike, seen: int | None, options: dict[str, Any]
) -> Panel:
    cumulative, keep_zeros = options.get("cumulative", False), options.pop("keep_zeros", False)
    sales = clean_sales(series, cumulative, keep_zeros, fewest=_FEWEST_SEEN)
    if sales.uneven:
        raise InputError("This panel needs equally long periods. For uneven totals, use fit.")
    periods, mix = len(sales.values), clean_mix(options.pop("mix", None), sales)
    fewest = max(_FEWEST_SEEN, 2 * (check_season(options.get("season"), periods) or 0))
    seen = periods if seen is None else _checks.whole("seen", seen, fewest, periods)
    labelled = pd.Series(sales.values, sales.labels(), name=sales.name)
    return kind(labelled, mix, seen, fewest, options)


def explore_fit(series: SeriesLike, seen: int | None = None, **options: Any) -> Panel:
    """Open a panel that fits the first periods of a series, and forecasts the rest.

    Parameters
    ----------
    series : list, array or pandas object
    seen : int, optional
        How many periods the fit sees at first; by default all.
    **options
        Passed on to `fit`. A mix is cut to the periods seen, and the forecast holds it there.

    Returns
    -------
    Panel
        Its `fit` is the fit on show.

    Examples
    --------
    >>> len(explore_fit([2, 5, 11, 20, 24, 19, 9], seen=6).fit.sales)
    6
    """
    return _open(_Fitter, series, seen, options)


def explore_forecast(series: SeriesLike, seen: int | None = None, **options: Any) -> Panel:
    """Open the panel of `explore_fit` for `forecast`, to which the options are passed on.

    Returns
    -------
    Panel
        Its `outlook` is the forecast on show.

    Examples
    --------
    >>> len(explore_forecast([2, 5, 11, 20, 24, 19, 9], seen=6).outlook.sales)
    6
    """
    return _open(_Forecaster, series, seen, options)

"""Panels that forecast from the first periods of a series, beside the rest."""

import math
from collections.abc import Callable
from inspect import signature
from pathlib import Path
from typing import Any

import ipywidgets as widgets
import pandas as pd
from matplotlib.axes import Axes

from bassym import _checks
from bassym.errors import InputError, collected_warnings
from bassym.fitting.fitted import Fit
from bassym.fitting.forecasts.forecasting import forecast
from bassym.fitting.forecasts.outlook import Forecast
from bassym.fitting.forecasts.peak import chance_text, period_text
from bassym.fitting.least_squares import fit
from bassym.fitting.mix_input import clean_mix
from bassym.fitting.result import MAX_FORECAST, NOT_IDENTIFIED
from bassym.fitting.sales import SeriesLike, check_season, clean_sales, label_text
from bassym.fitting.summaries import number_text
from bassym.readers.series import read_series
from bassym.views.charts import style
from bassym.views.charts.fit import FitChart
from bassym.views.panels.file_panel import FilePanel
from bassym.views.panels.market import market_box, market_text, typed_market
from bassym.views.panels.panel import SEPARATOR, as_text, show_if, slider, warning_once
from bassym.views.panels.peak_marks import HALF_A_PERIOD, draw_everyone, hub_peak_time, mark_time

_FEWEST_SEEN = 4
_AHEAD_OF_A_SERIES = 2
_AHEAD_OF_A_FILE = 5
_MOST_AHEAD = 40
# The chart is extended to a peak only within this multiple of the series' length.
_FARTHEST_PEAK = 3
_HEADROOM = 1.35  # Above the data, for a legend of two or three rows.
_MOST_ON_A_LINEAR_SCALE = 8  # A forecast's height, as a multiple of the data's.
_DECADES_WITH_A_TICK_EACH = 3
_LEGEND_COLUMNS = 3
_TOTALS = "running total"
_EXAMPLE = pd.Series(
    [21, 39, 58, 96, 131, 184, 207, 231, 218, 189], pd.RangeIndex(2015, 2025, name="year")
)


def _estimate_html(value: float, low: float, high: float) -> str:
    interval = f" ({number_text(low, 3)} to {number_text(high, 3)})" if low < high else ""
    return f"<b>{number_text(value, 4)}</b>{interval}"


def _table_html(table: pd.DataFrame) -> str:
    rows = [["", *table.columns]]
    rows += [[label_text(label), *map(number_text, row)] for label, row in table.iterrows()]
    cell = '<td style="padding: 0 12px; text-align: right">{}</td>'
    lines = ("".join(cell.format(as_text(text)) for text in row) for row in rows)
    return f'<table style="line-height: 1.5"><tr>{"</tr><tr>".join(lines)}</tr></table>'


def _keep_the_data_legible(ax: Axes, data: float, forecast: float) -> None:
    """Use a logarithmic scale above the data, if the forecast would press them flat."""
    if not forecast > _MOST_ON_A_LINEAR_SCALE * data > 0:
        return
    knee = style.round_up(data)
    decades = math.log10(forecast / knee)
    ax.set_yscale("symlog", linthresh=knee, linscale=decades)
    powers = range(0, int(decades) + 2, int(decades) // _DECADES_WITH_A_TICK_EACH + 1)
    ticks = [0, knee / 2, *(knee * 10.0**power for power in powers)]
    ax.set_yticks(ticks, [number_text(tick) for tick in ticks])
    ax.minorticks_off()
    # The linear part is as tall as the logarithmic one, so the headroom counts twice the decades.
    ax.set_ylim(top=forecast * 10 ** (2 * decades * (_HEADROOM - 1)))
    ax.axhline(knee, color=style.GREY, ls=":", lw=1, label="logarithmic scale above")
    style.legend(ax, "upper left", columns=_LEGEND_COLUMNS + 2)


class SalesPanel(FilePanel[pd.Series]):
    """The panel that `explore_fit` and `explore_forecast` return.

    Attributes
    ----------
    running_total : ipywidgets.Checkbox
        Whether an uploaded file holds running totals, whose dates may then be uneven.
    """

    _takes_a_range = False  # For the market.

    def __init__(
        self,
        series: SeriesLike | None,
        seen: int | None,
        true_peak: float | None,
        options: dict[str, Any],
    ) -> None:
        ahead = _AHEAD_OF_A_FILE if series is None else _AHEAD_OF_A_SERIES
        market = options.pop("market", None)
        controls = {
            "seen": slider("periods seen", _FEWEST_SEEN, _FEWEST_SEEN, _FEWEST_SEEN, 1),
            "ahead": slider("periods ahead", ahead, 1, _MOST_AHEAD, 1),
            "market": market_box(market, self._takes_a_range),
        }
        for control in controls.values():
            control.continuous_update = False
        is_total = options.get("cumulative", False)
        _checks.flag("cumulative", is_total)
        self.running_total = widgets.Checkbox(
            bool(is_total), description=_TOTALS, indent=False, layout={"width": "auto"}
        )
        self.running_total.layout.flex = "none"
        super().__init__(controls, 1, "Upload sales", (self.running_total,))
        self._table = widgets.HTML()
        self._add_fold("Table", self._table)
        show_if(series is None, controls["ahead"])

        self._true_peak = None if true_peak is None else _checks.positive("true_peak", true_peak)
        # A mix, and a market that was given with a series, do not apply to an uploaded file.
        dropped = {"mix", "cumulative"}
        self._file_market = market_text(market if series is None else None)
        self._file_options = {n: value for n, value in options.items() if n not in dropped}
        if series is None:
            self._use(_EXAMPLE.cumsum() if is_total else _EXAMPLE, seen, options)
            self._set_caption("Example", "made-up sales. Upload a CSV or Excel file of your own.")
        else:
            self._use(series, seen, options)
            self._set_caption(self._sales.name, self._sales.span_text)
        self.refresh()

    def _use(self, series: SeriesLike, seen: int | None, options: dict[str, Any]) -> None:
        options = dict(options)
        cumulative = options.get("cumulative", False)
        keep_zeros = options.pop("keep_zeros", False)
        sales = clean_sales(series, cumulative, keep_zeros, fewest=_FEWEST_SEEN)
        periods = len(sales.values)
        mix = clean_mix(options.pop("mix", None), sales)
        fewest = max(_FEWEST_SEEN, 2 * (check_season(options.get("season"), periods) or 0))
        seen = periods if seen is None else _checks.whole("seen", seen, fewest, periods)
        self._sales = sales
        self._mix = mix
        self._options = options
        control = self.controls["seen"]
        with self._quietly():
            control.min = 0  # The new range may lie wholly below the old one.
            control.max = periods
            control.min = fewest
            control.value = self._start["seen"] = seen

    def load(self, name: str, content: bytes) -> None:
        """Take a file as if it had been uploaded. A market that was typed is not this file's."""
        with self._quietly():
            self.controls["market"].value = self._file_market
        super().load(name, content)

    def _market(self) -> Any:
        return typed_market(self.settings["market"], self._takes_a_range)

    def _read(self, path: Path, **arguments: Any) -> pd.Series:
        return read_series(path, uneven=self.running_total.value, **arguments)

    def _take(self, data: pd.Series, name: str) -> None:
        self._use(data, None, self._file_options | {"cumulative": self.running_total.value})
        self._true_peak = None
        self._start["market"] = self._file_market
        if self.controls["ahead"].layout.display == "none":
            self.controls["ahead"].value = self._start["ahead"] = _AHEAD_OF_A_FILE
            show_if(True, self.controls["ahead"])
        kept = f"; with your {', '.join(self._file_options)}" if self._file_options else ""
        self._set_caption(name, self._sales.span_text + kept)

    def _control_for(self, argument: str) -> widgets.Widget | None:
        if self._file and argument in {"cumulative", "uneven"}:
            return self.running_total
        return super()._control_for(argument)

    def _seen(self) -> pd.Series:
        """Return the series as far as it is seen."""
        sales = pd.Series(self._sales.values, self._sales.labels(), name=self._sales.name)
        data = sales.cumsum() if self._options.get("cumulative") else sales
        return data.iloc[: self.settings["seen"]]

    def _period_ratio(self, data: pd.Series) -> float:
        """Return the length of the whole series' period, in periods of the part that is seen.

        The two can differ for totals at uneven dates, whose period is inferred from the dates.
        """
        if not self._sales.uneven:
            return 1.0
        with collected_warnings():
            part = clean_sales(data, True, True, _FEWEST_SEEN).times
        whole = self._sales.times[: len(part)]
        return float((part[-1] - part[0]) / (whole[-1] - whole[0]))

    def _periods_ahead(self, data: pd.Series, *peaks: float) -> int:
        """Return a horizon that reaches past the unseen data, and past any peaks to be marked."""
        times = self._sales.times
        marked = [
            time for time in (*peaks, self._true_peak or 0) if time < _FARTHEST_PEAK * times[-1]
        ]
        unseen = (max(times[-1], *marked, 0) - times[len(data) - 1]) * self._period_ratio(data)
        return min(math.ceil(unseen) + self.settings["ahead"], MAX_FORECAST)

    def _show(self, result: Fit | Forecast, data: pd.Series, periods: int) -> None:
        ax = self._axes[0]
        sales = self._sales
        seen = len(data)
        self._wipe(ax)
        if not sales.uneven:
            FitChart(ax).show(result, periods, sales.values[seen:])
        else:
            FitChart(ax).show(result, periods)
            ratio = self._period_ratio(data)
            middles = (sales.times - sales.lengths / 2 - sales.times[seen - 1])[seen:] * ratio
            heights = (sales.values / sales.lengths)[seen:] / ratio
            if len(heights):
                places = result.times[-1] + middles - HALF_A_PERIOD
                look: dict[str, Any] = {"color": style.GREY, "mfc": "white", "ms": 4}
                ax.plot(places, heights, "o", label="not yet seen", **look)
                ax.set_ylim(top=max(ax.get_ylim()[1], style.round_up(_HEADROOM * heights.max())))
                style.legend(ax, "upper left", columns=_LEGEND_COLUMNS + 1)
        table = result.table if isinstance(result, Forecast) else result.forecast(periods)
        _keep_the_data_legible(ax, (sales.values / sales.lengths).max(), table["forecast"].max())
        self._table.value = _table_html(table)

    def _time_text(self, time: float) -> str:
        return f"{time:.1f}"

    def _finish_marks(self) -> list[str]:
        """Add the true peak to the chart and its legend, and return its reading."""
        ax = self._axes[0]
        readings = []
        if self._true_peak is not None:
            when = self._time_text(self._true_peak)
            mark_time(ax, self._true_peak, "true peak", style.GREEN, "-")
            ax.lines[-1].set_label(f"true peak: {style.plain(when)}")
            readings.append(f"true peak = <b>{as_text(when)}</b>")
        style.legend(ax, "upper left", columns=_LEGEND_COLUMNS)
        return readings


def _peak_readings(outlook: Forecast) -> list[str]:
    median, low, high = map(as_text, outlook.peak_period().values())
    interval = f" ({low} to {high})" if low != high else ""
    return [
        f"peak period = <b>{median}</b>{interval}",
        f"best so far = <b>{as_text(label_text(outlook.best_period))}</b>",
        f"chance that the best is past = <b>{chance_text(outlook.chance_past_peak)}</b>",
    ]


def _estimates(intervals: pd.DataFrame) -> tuple[str, str]:
    return _estimate_html(*intervals.loc["market"]), _estimate_html(*intervals.loc["peak_time"])


class _Forecaster(SalesPanel):
    _takes_a_range = True

    def _draw_data(self) -> str:
        data = self._seen()
        periods = self._periods_ahead(data)
        self.outlook = forecast(
            data, periods, market=self._market(), keep_zeros=True, **self._options
        )
        self._show(self.outlook, data, periods)
        market = _estimate_html(*self.outlook.intervals().loc["market"])
        truth = self._finish_marks() if self._true_peak else []
        return SEPARATOR.join([f"market = {market}", *_peak_readings(self.outlook), *truth])

    def _time_text(self, time: float) -> str:
        return period_text(self._sales, time, self.outlook.peak_horizon)


class _Fitter(SalesPanel):
    def _draw_data(self) -> str:
        data = self._seen()
        mix = self._mix
        so_far = mix and dict(zip(mix.names, mix.values[:, : len(data)], strict=True))
        self.fit = fit(data, market=self._market(), keep_zeros=True, mix=so_far, **self._options)
        intervals = self.fit.intervals()
        min_degree = self._options.get("min_degree")
        is_marked = bool(min_degree or self._true_peak)
        if is_marked and not self.fit.market_at_bound:
            peak = intervals["estimate"]["peak_time"]
            self._show(self.fit, data, self._periods_ahead(data, peak))
            self._mark(peak, min_degree)
        else:
            self._show(self.fit, data, self._periods_ahead(data))
        truth = self._finish_marks() if is_marked else []

        unknown = f"<b>{NOT_IDENTIFIED}</b>"
        market, peak_time = [unknown] * 2 if self.fit.market_at_bound else _estimates(intervals)
        hubs, everyone = ("hubs' ", "everyone's ") if min_degree else ("", "")
        readings = [f"{hubs}market = {market}", f"{everyone}peak time = {peak_time}"]
        return SEPARATOR.join([*readings, *truth])

    def _mark(self, peak: float, min_degree: int | None) -> None:
        ax = self._axes[0]
        if not min_degree:
            mark_time(ax, peak, "fitted peak", style.BLUE)
            return
        for line in ax.lines:
            if line.get_label() in {"data", "fit"}:
                line.set_label(f"hubs' {line.get_label()}")
        if self._mix is None:  # With a mix, the curves run on a clock of their own.
            draw_everyone(ax, self.fit)
            mark_time(ax, hub_peak_time(self.fit, min_degree), "hubs' peak", style.BLUE)
        mark_time(ax, peak, "everyone's peak", style.VERMILION)


def _check_names(options: dict[str, Any], method: Callable[..., object]) -> None:
    if "periods" in options:
        raise InputError("The panel sets periods itself, to reach past the data. Leave it out.")
    known = [name for name in signature(method).parameters if name not in {"series", "periods"}]
    for name in options:
        _checks.choice("An option's name", name, known)


@warning_once
def explore_fit(
    series: SeriesLike | None = None,
    seen: int | None = None,
    *,
    true_peak: float | None = None,
    **options: Any,
) -> SalesPanel:
    """Open a panel that fits the first periods of a series, and forecasts the rest.

    Its button uploads any file that `read_series` reads, with a menu for each choice in it. Its
    box "market" takes the market's size, if that is known, and starts at the option `market`.

    Parameters
    ----------
    series : list, array or pandas object, optional
        By default a made-up example.
    seen : int, optional
        How many periods the fit sees at first; by default all.
    true_peak : float, optional
        The whole population's peak time, in periods, to mark beside the fitted one.
    **options
        Passed on to `fit`. A mix is cut to the periods seen, and the forecast holds it there. With
        `min_degree`, the chart has both the hubs' curve and everyone's. An uploaded file keeps the
        options, but for `mix`, and a `market` that came with a series.

    Returns
    -------
    SalesPanel
        Its `fit` is the fit on show.

    Examples
    --------
    >>> len(explore_fit([2, 5, 11, 20, 24, 19, 9], seen=6).fit.sales)
    6
    >>> panel = explore_fit()
    >>> panel.load("sales.csv", b"2\\n5\\n11\\n20\\n24\\n19\\n9")
    >>> round(panel.fit.market)
    96
    """
    _check_names(options, fit)
    return _Fitter(series, seen, true_peak, options)


@warning_once
def explore_forecast(
    series: SeriesLike | None = None,
    seen: int | None = None,
    *,
    true_peak: float | None = None,
    **options: Any,
) -> SalesPanel:
    """Open the panel of `explore_fit` for `forecast`, to which the options are passed on.

    Its box "market" also takes a range, such as "20,000 to 170,000".

    Returns
    -------
    SalesPanel
        Its `outlook` is the forecast on show.

    Examples
    --------
    >>> len(explore_forecast([2, 5, 11, 20, 24, 19, 9], seen=6).outlook.sales)
    6
    >>> panel = explore_forecast([2, 5, 11, 20])
    >>> panel.controls["market"].value = "90 to 110"
    >>> 90 < panel.outlook.market < 110
    True
    """
    _check_names(options, forecast)
    return _Forecaster(series, seen, true_peak, options)

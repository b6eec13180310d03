"""Sales with their fit or forecast."""

import textwrap
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.patches import Polygon
from matplotlib.ticker import MaxNLocator

from bassym._checks import Array
from bassym.fitting.fitted import Fit
from bassym.fitting.forecasts.outlook import Forecast
from bassym.fitting.result import MAX_FORECAST
from bassym.fitting.sales import label_text
from bassym.models.fitted import ModelFit
from bassym.views.charts import legends, looks, style
from bassym.views.charts.layers import Layer, Request
from bassym.views.charts.looks import Look
from bassym.views.charts.scales import whole_ticks

_HEADROOM = 1.25  # Above the data, for the legend.
_TALLEST_BAND = 3  # Times the data's height. A band that goes higher leaves the top of the axes.
_FAR_ABOVE = 1e3  # Times the axes' top. Much larger numbers overflow the renderer.
_BAND_OPACITY = 0.17
_FEWEST_AHEAD = 5
_CONTINUED = "continued, 95% band"


class _Band(Polygon):
    """A band that may have no upper end. It is cut far above the axes, wherever their top is."""

    def __init__(self, **look: Any) -> None:
        super().__init__([[0, 0]], lw=0, **look)
        self.outline = np.zeros((1, 2))

    def cut(self) -> None:
        assert self.axes is not None
        ceiling = _FAR_ABOVE * abs(self.axes.get_ylim()[1])
        self.set_xy(np.column_stack([self.outline[:, 0], np.fmin(self.outline[:, 1], ceiling)]))

    def draw(self, renderer: RendererBase) -> None:
        self.cut()
        super().draw(renderer)


class _Extent(NamedTuple):
    """What a chart of sales needs of its axes. Period n stands at n − 1."""

    labels: dict[float, Any]  # Each period's label, by its place.
    lowest: float
    tallest: float


def _label_periods(ax: Axes, labels: dict[float, Any]) -> None:
    places = np.array(sorted(labels))
    texts = [style.plain(label_text(labels[place])[:20]) for place in places]
    room = 7 if max(map(len, texts)) < 8 else 4
    wanted = MaxNLocator(room, integer=True).tick_values(places[0] - 0.5, places[-1] + 0.5)
    # Totals at uneven dates have labels only here and there.
    nearest = np.abs(places[:, None] - wanted).argmin(axis=0)
    near_enough = np.abs(places[nearest] - wanted) <= (wanted[1] - wanted[0]) / 8
    ticks = nearest[near_enough & (np.asarray(wanted) <= places[-1])]
    ax.set_xticks(places[ticks], [texts[n] for n in ticks])
    ax.set_xlim(places[0] - 0.5, places[-1] + 0.5)


def _sales_label(name: object, *results: Fit | ModelFit | Forecast) -> str:
    stocks = [isinstance(each, ModelFit) and each.is_a_stock for each in results]
    when = "at the period's end" if all(stocks) else "per period"
    if any(stocks) and not all(stocks):
        return "members, or entries per period"
    return textwrap.fill(f"{style.plain(name)} ({when})", 32, max_lines=2)


def _floor(lowest: float, top: float) -> float:
    """Return the lower limit, which leaves room below a running total's dip."""
    return lowest - 0.03 * top * (lowest < 0)


class FitChart:
    """Sales as dots, any fitted curve, and the forecast with its bands."""

    extent: _Extent

    def __init__(self, ax: Axes, colour: str = style.BLUE, look: Look | None = None) -> None:
        self.ax = ax
        look = Look(color=colour, linewidth=2) | (look or {})
        style.dress(ax, "", "")
        (self.seen,) = ax.plot([], [], "o", color="black", ms=4, label="data", zorder=3)
        (self._unseen,) = ax.plot([], [], "o", color=style.GREY, mfc="white", ms=4, zorder=3)
        self._unseen.set_label("not yet seen")
        (self.fitted,) = ax.plot([], [], label="fit", **look)
        (self.ahead,) = ax.plot([], [], **(Look(linestyle="--") | look))
        self._bands = [_Band(**looks.tint(look, _BAND_OPACITY)) for _ in ("outer", "inner")]
        for band in self._bands:
            ax.add_patch(band)

    def show(
        self, result: Fit | ModelFit | Forecast, periods: int = 1, later: Array | None = None
    ) -> None:
        """Carry a fit `periods` on, or draw a forecast. `later` are sales that it has not seen."""
        if isinstance(result, Forecast):
            table, bands = result.table, [result.table, result.inner_band]
            self.ahead.set_label(f"forecast, {_bands_text(result)}")
        else:
            table = result.forecast(periods)
            bands = [table]
            self.ahead.set_label(_CONTINUED)
        past, later = result.per_period, np.empty(0) if later is None else later
        last, middles = result.times.max(initial=0) - 1, past.index.to_numpy() - 0.5
        ahead, start = last + np.arange(1, len(table) + 1), past.iloc[-1:, -1].clip(lower=0)
        future = np.append(middles[-1:], ahead)
        self.seen.set(data=(middles, past["sales"].to_numpy()), visible=len(past) > 0)
        self._unseen.set(data=(last + 1 + np.arange(len(later)), later), visible=len(later) > 0)
        self.fitted.set(data=(middles, past.iloc[:, -1].to_numpy()), visible="fitted" in past)

        def from_the_last_period(values: pd.Series) -> Array:
            return np.append(start, values)

        self.ahead.set_data(future, from_the_last_period(table["forecast"]))
        for n, band in enumerate(self._bands):
            band.set_visible(n < len(bands))
            if n < len(bands):
                lower, upper = (from_the_last_period(bands[n][end]) for end in ("lower", "upper"))
                band.outline = np.column_stack([[*future, *future[::-1]], [*lower, *upper[::-1]]])

        tallest = max(past.fillna(0).to_numpy().max(initial=0), later.max(initial=0))
        if not len(later):  # Otherwise the axes hold still while a slider hides the data.
            reach = _TALLEST_BAND * (tallest or table["forecast"].max())
            tallest = max(tallest, min(table["upper"].max(), reach))
        tallest = max(tallest, table["forecast"].max())  # Only a band may leave the axes.
        places, labels = np.append(result.times - 1, ahead), [*result.sales.index, *table.index]
        deepest_dip = min(past["sales"].dropna().to_numpy().min(initial=0), later.min(initial=0))
        self.extent = _Extent(dict(zip(places, labels, strict=True)), deepest_dip, tallest)
        self._frame(result)

    def _frame(self, result: Fit | ModelFit | Forecast) -> None:
        sales = result.sales
        labels, lowest, tallest = self.extent
        top = style.round_up(_HEADROOM * tallest)
        _label_periods(self.ax, labels)
        self.ax.set(
            xlim=(-0.5, max(labels) + 0.5),
            ylim=(_floor(lowest, top), top),
            xlabel=style.plain(sales.index.name),
            ylabel=_sales_label(sales.name, result),
        )
        for band in self._bands:
            band.cut()
        style.legend(self.ax, "upper left", columns=4)

    def move(self, periods: float) -> None:
        """Move all that is drawn to the right."""
        for line in (self.seen, self._unseen, self.fitted, self.ahead):
            line.set_xdata(np.add(line.get_xdata(), periods))
        for band in self._bands:
            band.outline[:, 0] += periods
            band.cut()


def _bands_text(outlook: Forecast) -> str:
    return f"50% and {100 * outlook.level:g}% bands"


class FitLayer(Layer):
    """A fit or a forecast, as `plot` draws it."""

    def __init__(self, ax: Axes, request: Request, earlier: Sequence[Layer]) -> None:
        super().__init__(ax, request, earlier)
        self.chart, self._shift = FitChart(ax, look=self.look), 0.0
        self._is_forecast = isinstance(self.result, Forecast)
        periods = min(max(len(self.result.sales) // 3, _FEWEST_AHEAD), MAX_FORECAST)
        self.chart.show(self.result, periods)
        self.main = self.chart.ahead if self._is_forecast else self.chart.fitted
        if not self._is_forecast:  # Whatever dash the fit has, what follows the data is dashed.
            self.chart.ahead.set_linestyle("--")
        self._name(request.label or ("forecast" if self._is_forecast else "fit"))
        if request.label:
            legends.across_the_top(ax, *self.limits)

    @property
    def limits(self) -> tuple[float, float]:
        """The greatest and the least height to be shown."""
        _, lowest, tallest = self.chart.extent
        return tallest or 1, _floor(lowest, tallest)

    def _name(self, name: str) -> None:
        self.name(self.main, f"{name}, {_bands_text(self.result)}" if self._is_forecast else name)

    def join(self, name: str) -> None:
        self._name(name)
        legends.unname(self.chart.seen)
        if not self._is_forecast:
            legends.unname(self.chart.ahead)

    def shift_to(self, periods: float) -> None:
        """Start this many periods to the right of 0."""
        self.chart.move(periods - self._shift)
        self._shift = periods

    @staticmethod
    def arrange(ax: Axes, layers: Sequence["FitLayer"]) -> None:
        _share_the_periods(ax, layers)
        with_data = [layer for layer in layers if len(layer.result.sales)]
        are_one_series = _agree([np.asarray(layer.chart.seen.get_xydata()) for layer in with_data])
        for layer in with_data:
            layer.chart.seen.set_color("black" if are_one_series else layer.look["color"])
        if with_data:
            legends.add_key(ax, "data", linestyle="none", marker="o", markersize=4)
        if not all(isinstance(layer.result, Forecast) for layer in layers):
            legends.add_key(ax, _CONTINUED, linestyle="--", linewidth=2)
        names = {str(layer.result.sales.name) for layer in with_data}
        results = [layer.result for layer in layers]
        are_stocks = all(isinstance(each, ModelFit) and each.is_a_stock for each in results)
        general = "members" if are_stocks else "sales"
        ax.set_ylabel(_sales_label(names.pop() if len(names) == 1 else general, *results))
        highs, lows = zip(*(layer.limits for layer in layers), strict=True)
        legends.across_the_top(ax, max(highs), min(lows))


def _agree(series: list[Array]) -> bool:
    """Say whether dots, as rows of a place and a height, are all part of the longest series."""
    longest = dict(max(series, key=len, default=[]))
    return all(
        np.isclose(longest.get(x, np.inf), y, equal_nan=True) for dots in series for x, y in dots
    )


def _shift_onto(known: dict[float, Any], labels: dict[float, Any]) -> float | None:
    """Return the shift that lays `labels` on the same ones among the `known`, if there is one."""
    places = {label_text(label): place for place, label in known.items()}
    own = {label_text(label): place for place, label in labels.items()}
    shifts = {places[text] - own[text] for text in places.keys() & own.keys()}
    if len(shifts) != 1:
        return None
    shift = shifts.pop()
    moved = {place + shift: text for text, place in own.items()}
    clashes = any(label_text(known[x]) != moved[x] for x in known.keys() & moved.keys())
    return None if clashes else shift


def _share_the_periods(ax: Axes, layers: Sequence[FitLayer]) -> None:
    """Line the series up by their labels, or if those do not overlap, by their first periods."""
    known, shifts = dict(layers[0].chart.extent.labels), [0.0]
    for layer in layers[1:]:
        labels = layer.chart.extent.labels
        if (shift := _shift_onto(known, labels)) is None:
            break
        known |= {place + shift: label for place, label in labels.items()}
        shifts.append(shift)
    if len(shifts) == len(layers):
        _label_periods(ax, known)
        ax.set_xlabel(style.plain(layers[0].result.sales.index.name))
    else:
        shifts = [1.0] * len(layers)  # Period n then stands at n.
        ax.xaxis.set(major_locator=whole_ticks(), major_formatter="{x:g}")
        ax.set_xlim(0.5, max(max(layer.chart.extent.labels) for layer in layers) + 1.5)
        ax.set_xlabel("period, counted from the start of each series")
    for layer, shift in zip(layers, shifts, strict=True):
        layer.shift_to(shift)

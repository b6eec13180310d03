"""Sales with their fit or forecast, and the record of past forecasts."""

import textwrap
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from bassym._checks import Array
from bassym.fitting.fitted import Fit
from bassym.fitting.forecasts.outlook import Forecast
from bassym.fitting.sales import label_text
from bassym.fitting.summaries import number_text
from bassym.models.fitted import ModelFit
from bassym.views.charts import style

_LARGEST_ERROR_SHOWN = 6
_HEADROOM = 1.25  # Above the data, for the legend.
_TALLEST_BAND = 3  # Times the data's height. A band that goes higher leaves the top of the axes.


class FitChart:
    """Sales as dots, any fitted curve, and the forecast with its bands."""

    def __init__(self, ax: Axes, colour: str = style.BLUE) -> None:
        self.ax = ax
        style.dress(ax, "", "")
        (self._seen,) = ax.plot([], [], "o", color="black", ms=4, label="data", zorder=3)
        (self._unseen,) = ax.plot([], [], "o", color=style.GREY, mfc="white", ms=4, zorder=3)
        self._unseen.set_label("not yet seen")
        (self._fitted,) = ax.plot([], [], color=colour, lw=2, label="fit")
        (self._ahead,) = ax.plot([], [], "--", color=colour, lw=2)
        self._bands: list[Any] = [
            ax.fill([0], [0], color=colour, alpha=0.17, lw=0)[0] for _ in "12"
        ]

    def _label_periods(self, places: Array, labels: list[Any]) -> None:
        texts = [style.plain(label_text(label)[:20]) for label in labels]
        room = 7 if max(map(len, texts)) < 8 else 4
        wanted = MaxNLocator(room, integer=True).tick_values(-0.5, places[-1] + 0.5)
        # Totals at uneven dates have labels only here and there.
        nearest = np.abs(places[:, None] - wanted).argmin(axis=0)
        near_enough = np.abs(places[nearest] - wanted) <= (wanted[1] - wanted[0]) / 8
        ticks = nearest[near_enough & (np.asarray(wanted) <= places[-1])]
        self.ax.set_xticks(places[ticks], [texts[n] for n in ticks])

    def show(
        self, result: Fit | ModelFit | Forecast, periods: int = 1, later: Array | None = None
    ) -> None:
        """Carry a fit `periods` on, or draw a forecast. `later` are sales that it has not seen."""
        if isinstance(result, Forecast):
            table, bands = result.table, [result.table, result.inner_band]
            self._ahead.set_label(f"forecast, 50% and {100 * result.level:g}% bands")
        else:
            table = result.forecast(periods)
            bands = [table]
            self._ahead.set_label("continued, 95% band")
        past, later = result.per_period, np.empty(0) if later is None else later
        # Period n stands at n − 1.
        last, middles = result.times.max(initial=0) - 1, past.index.to_numpy() - 0.5
        ahead, start = last + np.arange(1, len(table) + 1), past.iloc[-1:, -1].clip(lower=0)
        future = np.append(middles[-1:], ahead)
        self._seen.set(data=(middles, past["sales"].to_numpy()), visible=len(past) > 0)
        self._unseen.set(data=(last + 1 + np.arange(len(later)), later), visible=len(later) > 0)
        self._fitted.set(data=(middles, past.iloc[:, -1].to_numpy()), visible="fitted" in past)

        tallest = max(past.to_numpy().max(initial=0), later.max(initial=0))
        if not len(later):  # Otherwise the axes hold still while a slider hides the data.
            reach = _TALLEST_BAND * (tallest or table["forecast"].max())
            tallest = max(tallest, min(table["upper"].max(), reach))
        top = style.round_up(_HEADROOM * tallest)

        def from_the_last_period(values: pd.Series) -> Array:
            return np.minimum(np.append(start, values), 1e3 * top)

        self._ahead.set_data(future, from_the_last_period(table["forecast"]))
        for n, patch in enumerate(self._bands):
            patch.set_visible(n < len(bands))
            if n < len(bands):
                lower, upper = (from_the_last_period(bands[n][end]) for end in ("lower", "upper"))
                patch.set_xy(np.column_stack([[*future, *future[::-1]], [*lower, *upper[::-1]]]))
        self._label_periods(np.append(result.times - 1, ahead), [*result.sales.index, *table.index])
        deepest_dip = min(past["sales"].to_numpy().min(initial=0), later.min(initial=0))
        self.ax.set(
            xlim=(-0.5, ahead[-1] + 0.5),
            ylim=(deepest_dip - 0.03 * top * (deepest_dip < 0), top),
            xlabel=style.plain(result.sales.index.name),
            ylabel=textwrap.fill(f"{style.plain(result.sales.name)} (per period)", 32, max_lines=2),
        )
        style.legend(self.ax, "upper left", columns=4)


def draw_backtest(ax: Axes, table: pd.DataFrame) -> None:
    """Draw each method's error as a bar, named with its band's record."""
    errors = table["error"].fillna(0).to_numpy()
    right = style.round_up(1.15 * min(max(errors.max(), 1), _LARGEST_ERROR_SHOWN))
    style.dress(ax, "total miss, as a multiple of the last value's (less is better)", "")
    places = -np.arange(len(table))
    ax.barh(places, errors, 0.6, color=[style.BLUE, style.VERMILION, style.GREY][: len(table)])
    ax.axvline(1, color="black", ls=":", lw=1)
    for place, error in zip(places, errors, strict=True):
        if error < right / 1.1:
            ax.annotate(f" {number_text(error, 2)}", (error, place), va="center")
        else:
            ax.annotate(
                f"{number_text(error, 2)} → ",
                (right, place),
                va="center",
                ha="right",
                color="white",
            )
    held = zip(table.index, table["coverage"], strict=True)
    ax.set_yticks(places, [f"{style.plain(name)}\nband held {share:.0%}" for name, share in held])
    ax.set_xlim(0, right)

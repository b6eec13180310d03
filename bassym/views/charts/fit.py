"""A fit, with its data and forecast."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator

from bassym._checks import Array
from bassym.fitting.fitted import Fit
from bassym.fitting.sales import label_text
from bassym.models.fitted import ModelFit
from bassym.views.charts import style


class FitChart:
    """Sales as dots, the fitted curve, and the forecast with its band."""

    def __init__(self, ax: Axes) -> None:
        self.ax = ax
        style.dress(ax, "", "")
        (self._seen,) = ax.plot([], [], "o", color="black", ms=4, label="data", zorder=3)
        (self._unseen,) = ax.plot([], [], "o", color=style.GREY, mfc="white", ms=4)
        self._unseen.set_label("not yet seen")
        (self._fitted,) = ax.plot([], [], color=style.BLUE, lw=2, label="fit")
        (self._ahead,) = ax.plot([], [], "--", color=style.BLUE, lw=2, label="forecast, 95% band")
        self._band: Any = ax.fill([0], [0], color=style.SKY, alpha=0.35, lw=0)[0]

    def _label_periods(self, places: Array, labels: list[Any]) -> None:
        texts = [style.plain(label_text(label)[:20]) for label in labels]
        room = 7 if max(map(len, texts)) < 8 else 4
        wanted = MaxNLocator(room, integer=True).tick_values(-0.5, places[-1] + 0.5)
        # Totals at uneven dates have labels only here and there.
        nearest = np.abs(places[:, None] - wanted).argmin(axis=0)
        near_enough = np.abs(places[nearest] - wanted) <= (wanted[1] - wanted[0]) / 8
        ticks = nearest[near_enough & (np.asarray(wanted) <= places[-1])]
        self.ax.set_xticks(places[ticks], [texts[n] for n in ticks])

    def show(self, fit: Fit | ModelFit, periods: int, later: Array | None = None) -> None:
        """Forecast `periods` ahead. `later` are sales that the fit has not seen."""
        forecast, past = fit.forecast(periods), fit.per_period
        # Period n stands at n − 1.
        last, middles = fit.times[-1] - 1, past.index.to_numpy() - 0.5
        ahead = last + np.arange(1, periods + 1)
        future = np.append(middles[-1], ahead)
        line, lower, upper = (np.append(past.fitted.iloc[-1], forecast[name]) for name in forecast)
        later = np.empty(0) if later is None else later
        self._seen.set_data(middles, past.sales.to_numpy())
        self._unseen.set(data=(last + 1 + np.arange(len(later)), later), visible=len(later) > 0)
        self._fitted.set_data(middles, past.fitted.to_numpy())

        tallest = max(past.to_numpy().max(), later.max(initial=0))
        deepest_dip = min(past.sales.min(), later.min(initial=0))
        top = style.round_up(
            1.4 * (tallest if len(later) else max(tallest, min(line.max(), 3 * tallest)))
        )
        below_the_legend = Rectangle((0, 0), 1, 0.87, transform=self.ax.transAxes)
        self._ahead.set(data=(future, np.minimum(line, 1e3 * top)), clip_path=below_the_legend)
        outline = np.minimum([*lower, *upper[::-1]], 1e3 * top)
        self._band.set_clip_path(below_the_legend)
        self._band.set_xy(np.column_stack([[*future, *future[::-1]], outline]))
        self._label_periods(np.append(fit.times - 1, ahead), [*fit.sales.index, *forecast.index])
        self.ax.set(
            xlim=(-0.5, ahead[-1] + 0.5),
            ylim=(1.1 * deepest_dip, top),
            xlabel=style.plain(fit.sales.index.name),
            ylabel=f"{style.plain(fit.sales.name)} (per period)",
        )
        style.legend(self.ax, "upper left", columns=4)

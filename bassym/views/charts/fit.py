"""A fit, with its data and forecast."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle
from matplotlib.ticker import FuncFormatter, MaxNLocator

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

    def show(self, fit: Fit | ModelFit, periods: int, later: Array | None = None) -> None:
        """Forecast `periods` ahead. `later` are sales that the fit has not seen."""
        forecast, seen = fit.forecast(periods), len(fit.sales)
        places = np.arange(seen + periods)
        past, future = places[:seen], places[seen - 1 :]
        line, lower, upper = (np.append(fit.fitted.iloc[-1], forecast[name]) for name in forecast)
        later = np.empty(0) if later is None else later
        self._seen.set_data(past, fit.sales.to_numpy())
        self._unseen.set(data=(seen + np.arange(len(later)), later), visible=len(later) > 0)
        self._fitted.set_data(past, fit.fitted.to_numpy())

        tallest = max(fit.sales.max(), fit.fitted.max(), later.max(initial=0))
        top = style.round_up(
            1.4 * (tallest if len(later) else max(tallest, min(line.max(), 3 * tallest)))
        )
        below_the_legend = Rectangle((0, 0), 1, 0.87, transform=self.ax.transAxes)
        self._ahead.set(data=(future, np.minimum(line, 1e3 * top)), clip_path=below_the_legend)
        outline = np.minimum([*lower, *upper[::-1]], 1e3 * top)
        self._band.set_clip_path(below_the_legend)
        self._band.set_xy(np.column_stack([[*future, *future[::-1]], outline]))
        labels = (*fit.sales.index, *forecast.index)
        texts = [style.plain(label_text(label)[:20]) for label in labels]
        room = 7 if max(map(len, texts)) < 8 else 4
        self.ax.xaxis.set_major_locator(MaxNLocator(room, integer=True))
        self.ax.xaxis.set_major_formatter(
            FuncFormatter(lambda x, _: texts[int(x)] if 0 <= x < len(texts) else "")
        )
        self.ax.set(
            xlim=(-0.5, places[-1] + 0.5),
            ylim=(0, top),
            xlabel=style.plain(fit.sales.index.name),
            ylabel=f"{style.plain(fit.sales.name)} (per period)",
        )
        style.legend(self.ax, "upper left", columns=4)

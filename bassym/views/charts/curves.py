"""Charts of a curve that can be shown again with new data, without being rebuilt."""

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from bassym._checks import Array
from bassym.dynamics.curve import Curve, Degree
from bassym.views.charts import style

_COMPARISON_LINES = [
    (style.GREY, "--"),
    (style.ORANGE, "-."),
    (style.GREEN, ":"),
    (style.PURPLE, "-."),
]


def times_for(*curves: Curve) -> Array:
    """Return times that span the curves and are dense near the launch, where hubs peak."""
    span = style.round_up(max(curve.span() for curve in curves))
    return span * np.linspace(0, 1, 200) ** 1.5


class _CurveLine(Line2D):
    """A line that can be extended when a slower curve joins it on the axes."""

    curve: Curve
    values: Callable[[Array], Array]


class CurveChart:
    """One curve's rate or cumulative share, beside curves to compare it with."""

    def __init__(self, ax: Axes, unit: str = "year", quantity: str = "rate") -> None:
        self.ax, self.quantity = ax, quantity
        labels = {"rate": f"rate (share per {style.plain(unit)})"}
        style.dress(ax, style.time_label(unit), labels.get(quantity, "share that has adopted"))
        colour = style.PALETTE[len(self._curve_lines()) % len(style.PALETTE)]
        self._line = _CurveLine([], [], color=colour, lw=2.2, zorder=3)
        ax.add_line(self._line)
        (self._top,) = ax.plot([], [], ":o", color=colour, markevery=[1], lw=1)
        (self._width,) = ax.plot([], [], "-|", color=colour, lw=1, ms=8)
        self._others = [ax.plot([], [], dash, color=c, lw=1.5)[0] for c, dash in _COMPARISON_LINES]

    def _curve_lines(self) -> list[_CurveLine]:
        return [line for line in self.ax.lines if isinstance(line, _CurveLine)]

    def show(
        self,
        curve: Curve,
        label: str,
        others: Sequence[tuple[str, Curve]] = (),
        degree: Degree = None,
    ) -> None:
        """Draw `curve`, with up to four named `others`."""
        self._line.curve = curve
        self._line.values = partial(getattr(curve, self.quantity), degree=degree)
        lines = self._curve_lines()
        times = times_for(*(line.curve for line in lines), *(other for _, other in others))
        for drawn in lines:
            drawn.set_data(times, drawn.values(times))
        self._line.set_label(style.plain(label))
        for n, line in enumerate(self._others):
            line.set_visible(n < len(others))
            if n < len(others):
                name, other = others[n]
                line.set(data=(times, getattr(other, self.quantity)(times)), label=name)
        if self.quantity == "rate":
            self._mark_peak(curve, degree)
        self._frame()

    def _mark_peak(self, curve: Curve, degree: Degree) -> None:
        peak = curve.peak(degree)
        has_width = peak is not None and not math.isnan(peak.width)
        self._top.set_visible(peak is not None)
        self._width.set_visible(has_width)
        if peak:
            self._top.set_data([peak.time] * 2, [0, peak.height])
            self._width.set_data([peak.half_rise, peak.half_fall], [peak.height / 2] * 2)
            self._line.set_label(f"{self._line.get_label()} (T = {peak.time:.3g})")

    def _frame(self) -> None:
        drawn = [np.asarray(line.get_xydata()) for line in self.ax.lines if line.get_visible()]
        right, top = np.nanmax(np.concatenate(drawn), axis=0)
        if self.quantity == "rate":
            entries = sum(len(points) > 2 for points in drawn)
            self.ax.set(xlim=(0, right), ylim=(0, style.round_up(top * (1.04 + 0.09 * entries))))
        else:
            self.ax.set(xlim=(0, right), ylim=(0, 1.02))
        style.legend(self.ax, "upper right" if self.quantity == "rate" else "lower right")

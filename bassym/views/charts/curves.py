"""Charts of a curve that can be shown again with new data, without being rebuilt."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from bassym._checks import Array
from bassym.dynamics.curve import Curve
from bassym.results.groups import Degree
from bassym.results.measures import Peak
from bassym.views.charts import looks, naming, style
from bassym.views.charts.layers import Layer, Request
from bassym.views.charts.looks import Look
from bassym.views.charts.over_time import (
    TimeLayer,
    rate_label,
    time_label_for,
    times_up_to,
    unit_for,
)
from bassym.views.charts.scales import highest_line

PINNED_LINES = [(style.ORANGE, "-."), (style.GREEN, ":"), (style.PURPLE, "-.")]
_COMPARISON_LINES = [(style.GREY, "--"), *PINNED_LINES]


def times_for(*curves: Curve) -> Array:
    """Return times that span the curves."""
    return times_up_to(max(curve.span() for curve in curves))


def with_peak_time(name: str, peak: Peak | None) -> str:
    """Return a curve's entry in a legend."""
    return f"{name} (T = {peak.time:.3g})" if peak else name


class CurveChart:
    """One curve's rate or cumulative share, beside curves to compare it with."""

    def __init__(
        self, ax: Axes, unit: str = "year", quantity: str = "rate", look: Look | None = None
    ) -> None:
        self.ax = ax
        self.quantity = quantity
        ylabel = rate_label(unit) if quantity == "rate" else TimeLayer.share_label
        style.dress(ax, style.time_label(unit), ylabel)
        look = Look(color=style.BLUE, linewidth=2.2, zorder=3) | (look or {})
        (self.line,) = ax.plot([], [], **look)
        (self._top,) = ax.plot([], [], ":o", markevery=[1], lw=1, **looks.tint(look))
        (self._width,) = ax.plot([], [], "-|", lw=1, ms=8, **looks.tint(look))
        self._others = [ax.plot([], [], dash, color=c, lw=1.5)[0] for c, dash in _COMPARISON_LINES]

    def show(
        self,
        curve: Curve,
        label: str,
        others: Sequence[tuple[str, Curve]] = (),
        degree: Degree = None,
    ) -> None:
        """Draw `curve`, with up to four named `others`."""
        times = times_for(curve, *(other for _, other in others))
        peak = curve.peak(degree) if self.quantity == "rate" else None
        self.line.set_data(times, getattr(curve, self.quantity)(times, degree))
        self.line.set_label(style.legend_text(with_peak_time(label, peak)))
        for n, line in enumerate(self._others):
            line.set_visible(n < len(others))
            if n < len(others):
                name, other = others[n]
                line.set(data=(times, getattr(other, self.quantity)(times)), label=name)
        self._mark(peak)
        self._frame(times[-1])

    def _mark(self, peak: Peak | None) -> None:
        self._top.set_visible(peak is not None)
        self._width.set_visible(peak is not None and not math.isnan(peak.width))
        if peak:
            self._top.set_data([peak.time] * 2, [0, peak.height])
            self._width.set_data([peak.half_rise, peak.half_fall], [peak.height / 2] * 2)

    def _frame(self, end: float) -> None:
        if self.quantity == "rate":
            headroom = 1.04 + 0.09 * len(style.named_artists(self.ax))
            top = style.round_up(headroom * highest_line(self.ax))
            self.ax.set(xlim=(0, np.nanmax([end, *np.ravel(self._width.get_xdata())])))
            self.ax.set_ylim(0, top)
        else:
            self.ax.set(xlim=(0, end), ylim=(0, 1.02))
        style.legend(self.ax, "upper right" if self.quantity == "rate" else "lower right")


def _name_alone(curve: Curve, degree: Degree) -> str:
    if curve.network is None:
        return f"classic Bass, p = {curve.p:.3g}, q = {curve.q:.3g}"
    closure = ", edge closure" if curve.closure == "edge" else ""
    whom = "" if degree is None else f", {naming.degree_text(degree)}"
    return curve.network.name + closure + whom


class CurveLayer(TimeLayer):
    """A curve, as `plot` draws it."""

    def __init__(self, ax: Axes, request: Request, earlier: Sequence[Layer]) -> None:
        super().__init__(ax, request, earlier)
        curve = self.result
        degree = request.degree
        unit = unit_for([request])
        quantity = "rate" if request.chart == "rate" else "adopted"
        self._peak = curve.peak(degree) if quantity == "rate" else None
        self._values = getattr(curve, quantity)
        name = request.label or _name_alone(curve, degree)
        chart = CurveChart(ax, unit, quantity, self.look)
        chart.show(curve, name, degree=degree)
        ax.set_xlabel(time_label_for([curve], unit))
        self.main = self._line = chart.line
        self.end = ax.get_xlim()[1]
        self.join(name)

    def join(self, name: str) -> None:
        self.name(self._line, with_peak_time(name, self._peak))

    def extend(self, times: Array) -> None:
        self._line.set_data(times, self._values(times, self.request.degree))

"""A simulation beside the equations."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from bassym._checks import Array
from bassym.dynamics.curve import Diffusion
from bassym.results.measures import Peak
from bassym.views.charts import legends, looks, style
from bassym.views.charts.layers import Layer, Request
from bassym.views.charts.over_time import (
    TimeLayer,
    rate_label,
    time_label_for,
    times_up_to,
    unit_for,
)
from bassym.views.charts.scales import highest_line

BAND_LEVEL = 0.9
BAND_TEXT = "90% of runs"
BAND_OPACITY = 0.2

_CLOSURE_LINES = {"mean-field": ("--", style.VERMILION), "edge": (":", "black")}
_NO_CLOSURES = "no closures: degree classes\ncannot describe these runs"


def _peak_text(peak: Peak | None) -> str:
    if peak is None:
        return "highest at launch"
    error = getattr(peak, "time_error", np.nan)
    return f"T = {peak.time:.3g}" + (f" ± {error:.1g}" if error >= 0 else "")


class SimulationLayer(TimeLayer):
    """The runs' mean, with its band or its peak, and the closures for the same graph."""

    def __init__(self, ax: Axes, request: Request, earlier: Sequence[Layer]) -> None:
        super().__init__(ax, request, earlier)
        runs = self.result
        unit = unit_for([request])
        self._is_of_rates = request.chart == "rate"
        self._closures = runs.closures()
        self._lines: dict[Diffusion, Line2D] = {}
        self._peak_marks: dict[Diffusion, Line2D] = {}
        ylabel = rate_label(unit) if self._is_of_rates else self.share_label
        style.dress(ax, time_label_for([runs], unit), ylabel)

        if not self._is_of_rates:
            shade = looks.tint(self.look, BAND_OPACITY)
            self._band = ax.fill_between([0], [0], lw=0, label=BAND_TEXT, **shade)
        mean = {"linewidth": 2.2} | self.look
        self.main = self._add_line(runs, request.label or "mean of runs", mean)
        for name, curve in self._closures.items():
            dash, colour = _CLOSURE_LINES[name]
            self._add_line(
                curve, f"{name} closure", {"color": colour, "linestyle": dash, "linewidth": 1.7}
            )
        self._note = ax.plot([], [], " ", label=_NO_CLOSURES)[0] if runs.beyond_classes else None

        times = times_up_to(runs.span())
        self.end = times[-1]
        self.extend(times)
        self._frame()

    def _add_line(self, result: Diffusion, name: str, look: looks.Look) -> Line2D:
        (self._lines[result],) = self.ax.plot([], [], **look)
        self._name(result, name)
        if self._is_of_rates and (peak := result.peak(self.request.degree)):
            (self._peak_marks[result],) = self.ax.plot(
                [peak.time] * 2, [0, peak.height], ":o", markevery=[1], lw=1, **looks.tint(look)
            )
        return self._lines[result]

    def _name(self, result: Diffusion, name: str) -> None:
        when = f" ({_peak_text(result.peak(self.request.degree))})" if self._is_of_rates else ""
        self.name(self._lines[result], name + when)

    def extend(self, times: Array) -> None:
        degree = self.request.degree
        for result, line in self._lines.items():
            measure = result.rate if self._is_of_rates else result.adopted
            line.set_data(times, measure(times, degree))
        if not self._is_of_rates:
            low, high = self.result.band(times, BAND_LEVEL, degree)
            self._band.set_verts([np.column_stack([[*times, *times[::-1]], [*low, *high[::-1]]])])

    def _frame(self) -> None:
        if self._is_of_rates:
            top = style.round_up(1.3 * highest_line(self.ax))
            place = "upper right"
        else:
            has_risen = self.result.adopted(self.end, self.request.degree) > 0.4
            top = 1.02
            place = "lower right" if has_risen else "upper left"
        self.ax.set(xlim=(0, self.end), ylim=(0, top))
        style.legend(self.ax, place)

    def join(self, name: str) -> None:
        self._name(self.result, name)
        if not self._is_of_rates:
            legends.unname(self._band)
            legends.add_band_key(self.ax, BAND_TEXT)
        if self._note:
            legends.unname(self._note)
        for closure, curve in self._closures.items():
            self._lines[curve].set(linewidth=1, **looks.tint(self.look))
            legends.unname(self._lines[curve])
            dash, _ = _CLOSURE_LINES[closure]
            legends.add_key(self.ax, f"runs' {closure} closure", linestyle=dash, linewidth=1)
            if curve in self._peak_marks:
                self._peak_marks[curve].set_visible(False)

"""The chart of a curve's degree classes."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke
from matplotlib.ticker import LogLocator, NullLocator, StrMethodFormatter

from bassym._checks import Array
from bassym.dynamics.curve import Curve
from bassym.dynamics.solver import NetworkCurve
from bassym.errors import InputError
from bassym.results.groups import Degree, select
from bassym.views.charts import style
from bassym.views.charts.curves import PINNED_LINES, times_for
from bassym.views.charts.scales import add_colour_bar, rescale, whole_ticks

_MOST_CLASS_LINES = 30
# Above this ratio of peak heights the scales are logarithmic. On linear ones, the quickest class
# would be a spike against the axis.
_WIDEST_LINEAR_RANGE = 8
# Logarithmic time starts before the quickest class has this share of adopters.
_FIRST_SHARE_SHOWN = 0.05
_DEEPEST_DROP = 5  # A logarithmic axis reaches down to the lowest peak divided by this.
_LEGEND_ROW = 0.19  # In inches.


class _Highlight(NamedTuple):
    """The class of one curve that is picked out, and the line that shows it."""

    line: Line2D
    name: str
    curve: Curve
    degree: Degree


def _nearest_class(curve: Curve, degree: Degree) -> Degree:
    """Return the populated degree of the curve's network that is nearest to `degree`."""
    if curve.network is None or not isinstance(degree, int):
        return degree
    degrees = curve.network.degrees[curve.network.probabilities > 0]
    return int(degrees[np.abs(degrees - degree).argmin()])


def _decade_below(value: float) -> float:
    return 10.0 ** math.floor(math.log10(value))


class ClassChart:
    """The rate of each degree class, among its own members or as a share of everyone."""

    def __init__(self, ax: Axes, unit: str = "year", of_everyone: bool = False) -> None:
        self.ax = ax
        self.of_everyone = of_everyone
        start = "rate (share of everyone " if of_everyone else "rate in class ("
        self._labels = style.time_label(unit), f"{start}per {style.plain(unit)})"
        style.dress(ax, *self._labels)
        self._lines = LineCollection([], array=[], cmap="viridis", norm=Normalize(0, 1), lw=1.2)
        ax.add_collection(self._lines, autolim=False)
        self._bar = add_colour_bar(ax, self._lines, "degree k (links)")
        (self._highlight_line,) = ax.plot([], [], color=style.VERMILION, lw=2.2, zorder=4)
        (self._peak_marker,) = ax.plot(
            [], [], ":o", color=style.VERMILION, markevery=[1], lw=1, zorder=4
        )
        # Separates a pinned line from the classes.
        halo = [withStroke(linewidth=4.5, foreground="white")]
        self._others = [
            ax.plot([], [], dash, color=colour, lw=2.2, zorder=3, path_effects=halo)[0]
            for colour, dash in PINNED_LINES
        ]

    def show(
        self,
        curve: Curve,
        degree: Degree = None,
        label: str | None = None,
        others: Sequence[tuple[str, Curve]] = (),
        **look: Any,
    ) -> None:
        """Draw up to 30 classes, and pick out `degree`, by default the largest.

        `label` and `look` are for that class's line. Up to three named `others` show the same
        class. If the classes' heights differ widely, both scales are logarithmic.
        """
        if not isinstance(curve, NetworkCurve):
            raise InputError("The classic curve has no degree classes; plot one from solve.")
        degrees = curve.network.degrees
        degree = int(degrees[-1]) if degree is None else degree
        highlights = [_Highlight(self._highlight_line, label or "", curve, degree)]
        for line, (name, other) in zip(self._others, others, strict=False):
            highlights.append(_Highlight(line, name, other, _nearest_class(other, degree)))
        for n, line in enumerate(self._others):
            line.set_visible(n < len(others))
        self._highlight_line.set(**look)
        rescale(self._bar, degrees[0], max(degrees[-1], degrees[0] + 1), whole_ticks())

        times = times_for(*(each.curve for each in highlights))
        heights = self._draw_lines(curve, highlights, times)
        legend_height = _LEGEND_ROW * len(highlights) * self.ax.figure.dpi / self.ax.bbox.height
        free_height = max(0.97 - legend_height, 0.5)
        if self.of_everyone or heights.max() <= _WIDEST_LINEAR_RANGE * heights.min():
            self._use_linear_scales()
            self.ax.set(xlim=(0, times[-1]), ylim=(0, style.round_up(heights.max() / free_height)))
        else:
            start = _decade_below(_FIRST_SHARE_SHOWN / heights.max())
            heights = self._draw_lines(
                curve, highlights, np.geomspace(start, times[-1], len(times))
            )
            bottom = _decade_below(heights.min() / _DEEPEST_DROP)
            top = style.round_up(bottom * (heights.max() / bottom) ** (1 / free_height))
            self._use_logarithmic_scales((start, times[-1]), (bottom, top))
        self._mark_peak(highlights[0])
        style.legend(self.ax)

    def _size(self, highlight: _Highlight) -> float:
        network = highlight.curve.network
        if network is None or not self.of_everyone:
            return 1.0
        return float(network.probabilities[select(network.degrees, highlight.degree)].sum())

    def _draw_lines(self, curve: NetworkCurve, highlights: list[_Highlight], times: Array) -> Array:
        """Draw every line over these times, and return the heights of those that rise at all."""
        network = curve.network
        last = len(network.degrees) - 1
        chosen = np.unique(np.linspace(0, last, _MOST_CLASS_LINES).round().astype(int))
        rates = curve.rates_by_class(times, network.degrees[chosen])
        if self.of_everyone:
            rates = rates * network.probabilities[chosen]
        self._lines.set_segments([np.column_stack([times, rate]) for rate in rates.T])
        self._lines.set_array(network.degrees[chosen])
        heights = list(rates.max(axis=0))
        for each in highlights:
            rate = self._size(each) * each.curve.rate(times, each.degree)
            each.line.set(data=(times, rate), label=_legend_entry(each))
            heights.append(rate.max())
        return np.array([height for height in heights if height > 0] or [1.0])

    def _mark_peak(self, highlight: _Highlight) -> None:
        peak = highlight.curve.peak(highlight.degree)
        self._peak_marker.set(visible=peak is not None, color=highlight.line.get_color())
        if peak:
            ends = [self.ax.get_ylim()[0], self._size(highlight) * peak.height]
            self._peak_marker.set_data([peak.time] * 2, ends)

    def _use_linear_scales(self) -> None:
        if self.ax.get_xscale() != "linear":
            self.ax.set(xscale="linear", yscale="linear")
            style.dress(self.ax, *self._labels)

    def _use_logarithmic_scales(
        self, times: tuple[float, float], rates: tuple[float, float]
    ) -> None:
        self.ax.set(xlim=times, ylim=rates)  # First, since a limit of 0 has no logarithm.
        self.ax.set(xscale="log", yscale="log")
        self.ax.set_xlabel(f"{self._labels[0]}; log scales")
        for axis in (self.ax.xaxis, self.ax.yaxis):
            # The usual powers of ten are typeset as mathematics, which is too slow for a slider.
            axis.set_major_locator(LogLocator(numticks=6))
            axis.set_major_formatter(StrMethodFormatter("{x:g}"))
            axis.set_minor_locator(NullLocator())


def _legend_entry(highlight: _Highlight) -> str:
    peak = highlight.curve.peak(highlight.degree)
    if not highlight.name:
        when = f"peaks at {peak.time:.3g}" if peak else "is highest at launch"
        return f"k = {highlight.degree} {when}"
    when = f"{peak.time:.3g}" if peak else "launch"
    return f"{style.plain(highlight.name)} (k = {highlight.degree} at {when})"

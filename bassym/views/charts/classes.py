"""The chart of a curve's degree classes."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize

from bassym.dynamics.curve import Curve, Degree, select
from bassym.dynamics.solver import NetworkCurve
from bassym.errors import InputError
from bassym.views.charts import style
from bassym.views.charts.curves import times_for
from bassym.views.charts.scales import add_colour_bar, rescale, whole_ticks

_MOST_CLASS_LINES = 30


class ClassChart:
    """The rate of each degree class, among its own members or as a share of everyone."""

    def __init__(self, ax: Axes, unit: str = "year", of_everyone: bool = False) -> None:
        self.ax, self.of_everyone = ax, of_everyone
        start = "rate (share of everyone " if of_everyone else "rate in class ("
        label = f"{start}per {style.plain(unit)})"
        style.dress(ax, style.time_label(unit), label)
        self._lines = LineCollection([], array=[], cmap="viridis", norm=Normalize(0, 1), lw=1.2)
        ax.add_collection(self._lines, autolim=False)
        self._bar = add_colour_bar(ax, self._lines, "degree k (links)")
        (self._watched,) = ax.plot([], [], color=style.VERMILION, lw=2.2)
        (self._top,) = ax.plot([], [], ":o", color=style.VERMILION, markevery=[1], lw=1)

    def show(self, curve: Curve, degree: Degree = None) -> None:
        """Draw up to 30 classes, and pick out `degree`, by default the largest."""
        if not isinstance(curve, NetworkCurve):
            raise InputError("The classic curve has no degree classes; plot one from solve.")
        network = curve.network
        last = len(network.degrees) - 1
        chosen = np.unique(np.linspace(0, last, _MOST_CLASS_LINES).round().astype(int))
        times = times_for(curve)
        rates = curve.rates_by_class(times, network.degrees[chosen])
        degree = int(network.degrees[-1]) if degree is None else degree
        size = 1.0
        if self.of_everyone:
            rates = rates * network.probabilities[chosen]
            size = network.probabilities[select(network.degrees, degree)].sum()
        self._lines.set_segments([np.column_stack([times, rate]) for rate in rates.T])
        self._lines.set_array(network.degrees[chosen])
        top = max(network.degrees[-1], network.degrees[0] + 1)
        rescale(self._bar, network.degrees[0], top, whole_ticks())

        watched, peak = size * curve.rate(times, degree), curve.peak(degree)
        when = f"peaks at {peak.time:.3g}" if peak else "is highest at launch"
        self._watched.set(data=(times, watched), label=f"k = {degree} {when}")
        self._top.set_visible(peak is not None)
        if peak:
            self._top.set_data([peak.time] * 2, [0, size * peak.height])
        self.ax.set(
            xlim=(0, times[-1]), ylim=(0, style.round_up(1.14 * max(rates.max(), watched.max())))
        )
        style.legend(self.ax)

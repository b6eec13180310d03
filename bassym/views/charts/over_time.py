"""The axes that curves, simulations and models' results share: a share or a rate, over time."""

from collections.abc import Iterable, Sequence

import numpy as np
from matplotlib.axes import Axes

from bassym._checks import Array
from bassym.errors import warn
from bassym.views.charts import legends, style
from bassym.views.charts.layers import Layer, Request
from bassym.views.charts.scales import highest_line

USUAL_UNIT = "year"
_POINTS = 200


def times_up_to(span: float) -> Array:
    """Return times up to a round limit that are dense near the launch, where hubs peak."""
    return style.round_up(span) * np.linspace(0, 1, _POINTS) ** 1.5


def rate_label(unit: str) -> str:
    """Label an axis of rates."""
    return f"rate (share per {style.plain(unit)})"


def unit_for(requests: Sequence[Request]) -> str:
    """Return the last unit of time that the user gave, or else that of the results' data."""
    units = [*filter(None, dict.fromkeys(getattr(each.result, "unit", None) for each in requests))]
    if len(named := [unit for unit in units if unit != "period"]) > 1:
        warn(
            f"The results count time in different units: {', '.join(named)}. Each is drawn in its "
            "own periods, so equal places on the axis are not equal times."
        )
    if given := [request.unit for request in requests if request.unit is not None]:
        return given[-1]
    return "period" if len(units) > 1 else units[0] if units else USUAL_UNIT


def time_label_for(results: Iterable[object], unit: str) -> str:
    """Label the time axis, with what these results' time counts from."""
    origins = {getattr(result, "origin", "launch") for result in results}
    return style.time_label(unit, origins.pop() if len(origins) == 1 else "the start")


class TimeLayer(Layer):
    """A result that is drawn against time.

    Attributes
    ----------
    end : float
        The time up to which it is drawn when it is alone.
    """

    end: float
    share_label = "share that has adopted"
    _reached = 0.0

    def extend(self, times: Array) -> None:
        """Draw the lines at these times, if the result knows of times after its `end`."""

    def reach(self, end: float) -> None:
        """Carry the lines on to `end`, unless they get there already."""
        if end > max(self.end, self._reached):
            # Keep the layer's own times too, or a much faster curve would have too few points.
            self.extend(np.union1d(times_up_to(self.end), times_up_to(end)))
            self._reached = end

    @staticmethod
    def arrange(ax: Axes, layers: Sequence["TimeLayer"]) -> None:
        end = max(layer.end for layer in layers)
        for layer in layers:
            layer.reach(end)
        unit = unit_for([layer.request for layer in layers])
        ax.set(xlim=(0, end), xlabel=time_label_for((layer.result for layer in layers), unit))
        if layers[0].request.chart == "rate":
            ax.set_ylabel(rate_label(unit))
            legends.across_the_top(ax, highest_line(ax))
        else:
            labels = {layer.share_label for layer in layers}
            ax.set_ylabel(labels.pop() if len(labels) == 1 else "share of people")
            ax.set_yticks(np.linspace(0, 1, 6))
            legends.across_the_top(ax, 1)

"""Limits, ticks and colour bars that several charts share."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

_BAR_GAP, _BAR_WIDTH = 0.07, 0.12


def whole_ticks() -> MaxNLocator:
    return MaxNLocator(5, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1)


def highest_line(ax: Axes) -> float:
    """Return the height of the visible lines, but for any that run across the whole axes."""
    lines = [x for x in ax.lines if x.get_visible() and x.get_transform() is ax.transData]
    heights = np.concatenate([np.asarray(line.get_xydata())[:, 1] for line in lines])
    return float(heights[np.isfinite(heights)].max(initial=0))


def add_colour_bar(ax: Axes, mappable: Any, label: str) -> Any:
    # The gap and the bar have fixed sizes in inches, so that they fit a wide chart's margin.
    width = ax.bbox.width / ax.figure.dpi
    place = ax.inset_axes((1 + _BAR_GAP / width, 0, _BAR_WIDTH / width, 1))
    return ax.figure.colorbar(mappable, cax=place, label=label)


def rescale(bar: Any, low: float, high: float, ticks: MaxNLocator) -> None:
    if bar.mappable.get_clim() != (low, high):
        # Matplotlib 3.9 would react to `low` alone, and widen a range that is empty for a moment.
        with bar.mappable.norm.callbacks.blocked():
            bar.mappable.set_clim(low, high)
        bar.mappable.changed()
    bar.locator = ticks

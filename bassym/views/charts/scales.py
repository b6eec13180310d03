"""Ticks and colour bars that several charts share."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator


def whole_ticks() -> MaxNLocator:
    return MaxNLocator(5, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1)


def add_colour_bar(ax: Axes, mappable: Any, label: str) -> Any:
    return ax.figure.colorbar(mappable, cax=ax.inset_axes((1.02, 0, 0.035, 1)), label=label)


def rescale(bar: Any, low: float, high: float, ticks: MaxNLocator) -> None:
    if bar.mappable.get_clim() != (low, high):
        # Matplotlib 3.9 would react to `low` alone, and widen a range that is empty for a moment.
        with bar.mappable.norm.callbacks.blocked():
            bar.mappable.set_clim(low, high)
        bar.mappable.changed()
    bar.locator = ticks

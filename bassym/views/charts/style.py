"""The look that all figures share."""

import math
from io import BytesIO
from typing import Any

from matplotlib.axes import Axes
from matplotlib.colors import Colormap, LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

# Okabe and Ito's colours, which stay distinct under the common kinds of colour blindness.
BLUE, ORANGE, GREEN, VERMILION = "#0072B2", "#E69F00", "#009E73", "#D55E00"
PURPLE, SKY, GREY = "#CC79A7", "#56B4E9", "#666666"
PALETTE = (BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, "black", GREY)

SHORT_NAMES = {"gamma": "γ", "max_degree": "N", "alpha": "α", "degree": "k"}
SIZE = (6.8, 3.9)
_ROUND_LIMITS = (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10)


class ShownFigure(Figure):
    """A figure that a notebook can show without pyplot."""

    def _repr_png_(self) -> bytes:
        buffer = BytesIO()
        self.savefig(buffer, format="png", metadata={"Software": None})
        return buffer.getvalue()


def new_figure() -> Figure:
    """Make a figure of the usual size, without pyplot."""
    return ShownFigure(figsize=SIZE, layout="constrained")


def from_white_to(colour: str) -> Colormap:
    """Return shades for numbers from 0 to 1."""
    return LinearSegmentedColormap.from_list(colour, ["white", colour])


def plain(text: object) -> str:
    """Keep matplotlib from reading a user's text as mathematics."""
    return str(text).replace("$", r"\$")


def round_up(value: float) -> float:
    """Return a round limit, so that axes hold still while a slider moves a little."""
    if not value > 0:
        return 1.0
    decade = 10.0 ** math.floor(math.log10(value))
    return decade * next(step for step in _ROUND_LIMITS if step * decade >= value * (1 - 1e-9))


def time_label(unit: str) -> str:
    """Label a time axis."""
    return f"time since launch ({plain(unit)}s)"


def dress(ax: Axes, xlabel: str, ylabel: str) -> None:
    """Label the axes, and take away what carries no information."""
    ax.set(xlabel=xlabel, ylabel=ylabel)
    ax.spines[["top", "right"]].set_visible(False)
    for axis in (ax.xaxis, ax.yaxis):
        if axis.get_scale() == "linear":
            axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))


def legend(ax: Axes, place: Any = "upper right", columns: int = 1) -> None:
    """Name the visible lines."""
    shown = [line for line in ax.get_legend_handles_labels()[0] if line.get_visible()]
    ax.legend(handles=shown, loc=place, ncols=columns, frameon=False, fontsize="small")

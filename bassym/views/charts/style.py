"""The look that all figures share."""

import math
import textwrap
from io import BytesIO
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import Colormap, LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, ScalarFormatter

# Okabe and Ito's colours, which stay distinct under the common kinds of colour blindness.
BLUE, ORANGE, GREEN, VERMILION = "#0072B2", "#E69F00", "#009E73", "#D55E00"
PURPLE, SKY, GREY = "#CC79A7", "#56B4E9", "#666666"
PALETTE = (BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, "black", GREY)

SHORT_NAMES = {"gamma": "γ", "max_degree": "N", "alpha": "α", "degree": "k"}
SIZE = (6.8, 3.9)
_PLAIN_TICKS = (1e-4, 1e4)  # Axes that end outside this range get commas or exponents.
_ROUND_LIMITS = (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10)


class ShownFigure(Figure):
    """A figure that a notebook can show without pyplot."""

    def _repr_png_(self) -> bytes:
        buffer = BytesIO()
        self.savefig(buffer, format="png", metadata={"Software": None})
        return buffer.getvalue()


class FullNumbers(ScalarFormatter):
    """Writes each tick's whole value. A factor such as 1e6 above the axes is missed, or cut off."""

    def __init__(self, most_with_commas: float) -> None:
        super().__init__(useOffset=False)
        self._most_with_commas = most_with_commas
        self.set_scientific(False)

    def __call__(self, x: float, pos: int | None = None) -> str:
        assert self.axis is not None
        largest = max(map(abs, self.axis.get_view_interval()))
        if _PLAIN_TICKS[0] <= largest < _PLAIN_TICKS[1] or self.get_offset():
            return super().__call__(x, pos)
        has_room = 1 < largest < self._most_with_commas
        return self.fix_minus(f"{x:,.13g}" if has_room else f"{x:.6g}")


class Stored(Artist):
    """An invisible artist that keeps an object with its axes, until they are cleared."""

    def __init__(self, content: Any) -> None:
        super().__init__()
        self.content = content
        self.set_visible(False)


def stored(ax: Axes, kind: type) -> list[Stored]:
    """Return the artists that keep an object of this kind, oldest first."""
    return [a for a in ax.artists if isinstance(a, Stored) and isinstance(a.content, kind)]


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


def time_label(unit: str, origin: str = "launch") -> str:
    """Label a time axis."""
    return f"time since {origin} ({plain(unit)}s)"


def dress(ax: Axes, xlabel: str, ylabel: str) -> None:
    """Label the axes, hide the top and right spines, and thin out the ticks."""
    ax.set(xlabel=xlabel, ylabel=ylabel)
    ax.spines[["top", "right"]].set_visible(False)
    # Numbers that stand side by side have less room than those above one another.
    for axis, most_with_commas in ((ax.xaxis, 1e6), (ax.yaxis, 1e13)):
        if axis.get_scale() == "linear":
            axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
            axis.set_major_formatter(FullNumbers(most_with_commas))


def title(ax: Axes, text: str) -> None:
    """Name a picture that has no legend."""
    ax.set_title(plain(text), fontsize="medium")


def wrapped(text: str, width: int) -> str:
    """Break text into lines, but not inside "m = 2", nor between a $ and its escape."""
    unbreakable = text.replace(" = ", "\xa0=\xa0")
    return textwrap.fill(unbreakable, width, break_long_words="$" not in text)


def unhidden(label: str) -> str:
    """Put a space before a leading underscore, for which a legend would leave the label out."""
    return f" {label}" if label.startswith("_") else label


def legend_text(text: object) -> str:
    """Make a user's text a label."""
    return unhidden(plain(text))


def named_artists(ax: Axes) -> list[Artist]:
    """Return what a legend should show."""
    named = ax.get_legend_handles_labels()[0]
    return [each for each in named if not isinstance(each, Artist) or each.get_visible()]


def show_legend(ax: Axes, handles: list[Artist], labels: list[str], **options: Any) -> None:
    """Draw a legend, without the space that `unhidden` puts before an underscore."""
    options.setdefault("fontsize", "small")
    # A backing in the colour of the axes keeps the names legible where a band or a line passes.
    options.setdefault("framealpha", 0.7)
    drawn = ax.legend(handles, labels, edgecolor="none", borderpad=0.2, **options)
    for text in drawn.get_texts():
        if text.get_text().startswith(" _"):
            text.set_text(text.get_text()[1:])


def legend(ax: Axes, place: Any = "upper right", columns: int = 1) -> None:
    """Name the visible lines."""
    shown = named_artists(ax)
    show_legend(ax, shown, [str(each.get_label()) for each in shown], loc=place, ncols=columns)

"""A legend across the top of the axes, with room made for it so that it hides nothing."""

import math
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from bassym.views.charts import style

_SPACING = {"columnspacing": 1.2, "borderaxespad": 0.1, "framealpha": 0}
_GAP = 0.04  # Between the data and the legend, as a share of the axes' height.
_LETTERS_PER_HANDLE = 7
_NARROWEST = 20  # In letters, however small the axes are.
_MOST_LINES_PER_ENTRY = 2
_MOST_OF_THE_HEIGHT = 0.5  # A legend that covers more of the axes than this gets smaller type.
_MOST_ROWS = 12  # A legend with more rows than this leaves out its last entries.


class _Font(NamedTuple):
    """A font size and its estimated extent. Measuring text would be too slow for a slider."""

    options: dict[str, Any]
    letters_per_inch: float
    inches_per_row: float


_USUAL = _Font({"fontsize": "small"}, 14, 0.2)
_SMALLER = _Font({"fontsize": "x-small", "labelspacing": 0.2, "handlelength": 3}, 17, 0.13)


class _Entries(NamedTuple):
    """A legend's entries, and the share of the axes' height that they cover."""

    handles: list[Artist]
    labels: list[str]
    columns: int
    covered: float


def _keys(ax: Axes) -> dict[str, style.Stored]:
    """Return the lines that appear only in the legend, by their labels."""
    return {key.content.get_label(): key for key in style.stored(ax, Line2D)}


def add_key(ax: Axes, text: str, **look: Any) -> None:
    """Add a legend entry, once, for a kind of line or band that comes in several colours."""
    look.setdefault("color", "black")
    if (label := style.legend_text(text)) not in _keys(ax):
        ax.add_artist(style.Stored(Line2D([], [], label=label, **look)))


def remove_keys(ax: Axes, *texts: str) -> None:
    """Remove legend entries that `add_key` added."""
    for label, key in _keys(ax).items():
        if label in map(style.legend_text, texts):
            key.remove()


def add_band_key(ax: Axes, text: str) -> None:
    """Add a legend entry that says what the bands hold."""
    add_key(ax, text, linewidth=7, alpha=0.2, solid_capstyle="butt")


def unname(artist: Artist) -> None:
    """Leave an artist out of the legend."""
    artist.set_label(f"_{str(artist.get_label()).lstrip('_')}")


def _shortened(label: str, width: int) -> str:
    """Break a long label. One that is far too long loses its middle, as endings tend to differ."""
    if len(label) <= width:
        return label
    kept = _MOST_LINES_PER_ENTRY * width // 2 - _LETTERS_PER_HANDLE
    if len(label) > 2 * kept and "$" not in label:  # A cut could part a $ from its escape.
        label = f"{label[:kept]}…{label[-kept:]}"
    return style.wrapped(label, width)


def _most_columns(labels: list[str], letters: int) -> int:
    """Return how many columns fit, when matplotlib fills them one after another."""
    widths = [max(map(len, label.split("\n"))) + _LETTERS_PER_HANDLE for label in labels]
    for columns in range(min(len(labels), letters // min(widths)), 1, -1):
        if sum(column.max() for column in np.array_split(widths, columns)) <= letters:
            return columns
    return 1


def _lay_out(ax: Axes, handles: list[Artist], font: _Font) -> _Entries:
    width, height = ax.bbox.width / ax.figure.dpi, ax.bbox.height / ax.figure.dpi
    letters = max(int(width * font.letters_per_inch), _NARROWEST)
    labels = [_shortened(str(each.get_label()), letters - _LETTERS_PER_HANDLE) for each in handles]
    columns = _most_columns(labels, letters)
    lines_per_entry = max(label.count("\n") + 1 for label in labels)
    if len(handles) > (most := columns * max(_MOST_ROWS // lines_per_entry, 2)):
        labels = [*labels[: most - 1], f"and {len(handles) - most + 1} more"]
        handles = [*handles[: most - 1], Line2D([], [], linestyle="none")]
    rows = lines_per_entry * math.ceil(len(handles) / columns)
    return _Entries(handles, labels, columns, rows * font.inches_per_row / height)


def _show(ax: Axes, handles: list[Artist]) -> float:
    """Draw the legend, and return the share of the axes' height to keep clear for it."""
    layout = _lay_out(ax, handles, _USUAL)
    options = {"loc": "upper center", **_USUAL.options}
    if layout.covered > _MOST_OF_THE_HEIGHT:
        layout = _lay_out(ax, handles, _SMALLER)
        options |= _SMALLER.options
    style.show_legend(
        ax, layout.handles, layout.labels, ncols=layout.columns, **_SPACING, **options
    )
    return min(layout.covered, _MOST_OF_THE_HEIGHT)


def across_the_top(ax: Axes, highest: float, lowest: float = 0) -> None:
    """Draw the legend, and set the vertical limits so that the data stay below it."""
    handles = [*style.named_artists(ax), *(key.content for key in _keys(ax).values())]
    covered = _show(ax, handles) if handles else 0
    ax.set_ylim(lowest, lowest + ((highest - lowest) or 1) / (1 - _GAP - covered))

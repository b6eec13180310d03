"""Charts of a model's states: the mean field alone, or over a simulation."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from bassym.dynamics.curve import Degree
from bassym.errors import InputError, SolverError, warn
from bassym.models.paths import Paths
from bassym.models.runs import Runs
from bassym.views.charts import style

QUANTITIES = ("shares", "inflow")

_DASHES: tuple[Any, ...] = ("--", "-.", ":")
_STATE = "state"  # Marks the lines that the legend names.
_POINTS = 200
_LEGEND_ROW = 0.09  # Of the axes' height. The legend sits above the curves, so it hides none.
_LETTERS_PER_ROW, _LETTERS_PER_HANDLE = 58, 7
_LONGEST_LABEL = 40

Entries = list[tuple[Artist, str]]


def _colour(position: int) -> str:
    """The first state, where people start, is grey."""
    return style.PALETTE[(position - 1) % len(style.PALETTE)]


def _frame(ax: Axes, right: float, highest: float, entries: Entries) -> None:
    handles, labels = [handle for handle, _ in entries], [t[:_LONGEST_LABEL] for _, t in entries]
    columns = max(_LETTERS_PER_ROW // (max(map(len, labels)) + _LETTERS_PER_HANDLE), 1)
    rows = -(-len(entries) // columns)
    ax.set(xlim=(0, right), ylim=(0, highest / max(0.97 - _LEGEND_ROW * rows, 0.5)))
    options = {"frameon": False, "fontsize": "small", "columnspacing": 1.2, "borderaxespad": 0.1}
    # The labels are set afterwards, or matplotlib would drop one that starts with an underscore.
    legend = ax.legend(handles, ["x"] * len(labels), loc="upper center", ncols=columns, **options)
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set_text(style.plain(label))


def _share_axes(ax: Axes, unit: str) -> None:
    style.dress(ax, style.time_label(unit), "share of people")
    ax.set_yticks(np.linspace(0, 1, 6))


class StatesChart:
    """Each state's share, or the inflow to it, beside solutions to compare them with."""

    def __init__(self, ax: Axes, quantity: str = "shares", unit: str = "year") -> None:
        self.ax, self.is_of_shares = ax, quantity == "shares"
        self._lines: list[Line2D] = []
        if self.is_of_shares:
            _share_axes(ax, unit)
        else:
            style.dress(ax, style.time_label(unit), f"inflow (share per {style.plain(unit)})")

    def show(
        self,
        paths: Paths,
        degree: Degree = None,
        pinned: Sequence[tuple[str, Paths]] = (),
        label: str | None = None,
    ) -> None:
        """Draw `paths`, and up to three named others in the same colours."""
        for line in self._lines:
            line.remove()
        # Earlier plots on these axes keep their lines, and this one gets the next kind of dash.
        earlier = {line.get_linestyle() for line in self.ax.lines if line.get_gid() == _STATE}
        dash = ("-", *_DASHES)[len(earlier) % (len(_DASHES) + 1)]
        suffix = f", {label}" if label else ""
        self._lines = self._draw(
            paths, degree, suffix, linestyle=dash, lw=2.2, zorder=3, gid=_STATE
        )
        named = [line for line in self.ax.lines if line.get_gid() == _STATE]
        entries: Entries = [(line, str(line.get_label())) for line in named]
        for (name, other), dash in zip(pinned, _DASHES, strict=False):
            self._lines += self._draw(other, degree, "", linestyle=dash, lw=1.2)
            entries.append((Line2D([], [], linestyle=dash, color="black", lw=1.2), name))
        right, top = np.max([np.max(line.get_xydata(), axis=0) for line in self.ax.lines], axis=0)
        _frame(self.ax, right, 1 if self.is_of_shares else style.round_up(top), entries)

    def _draw(self, paths: Paths, degree: Degree, suffix: str, **look: Any) -> list[Line2D]:
        # The solver's own times catch a short campaign.
        times = np.union1d(np.linspace(0, paths.until, _POINTS), paths.sample_times[:, ::3])
        measure = paths.share if self.is_of_shares else paths.inflow
        lines = []
        for state in paths.states if self.is_of_shares else paths.entered:
            colour, values = _colour(paths.states.index(state)), measure(state, times, degree)
            lines += self.ax.plot(times, values, color=colour, label=state + suffix, **look)
        return lines


def draw_runs(ax: Axes, runs: Runs, degree: Degree, unit: str) -> None:
    """Draw each state's mean and band, under the mean field for the same graph."""
    times = np.linspace(0, runs.until, _POINTS)
    _share_axes(ax, unit)
    try:
        paths: Paths | None = runs.mean_field()
    except (InputError, SolverError) as error:
        warn(f"The plot has no mean field. {error}")
        paths = None
    entries: Entries = []
    for position, state in enumerate(runs.states):
        colour, band = _colour(position), runs.band(state, times, 0.9, degree)
        ax.fill_between(times, *band, color=colour, alpha=0.25, lw=0)
        (mean,) = ax.plot(times, runs.share(state, times, degree), color=colour, lw=2.2)
        entries.append((mean, state))
        if paths:
            ax.plot(times, paths.share(state, times, degree), "--", color=colour, lw=1.5, zorder=3)
    entries.append((Line2D([], [], color="black", lw=2.2), "mean of runs"))
    entries.append((Patch(color="black", alpha=0.2, lw=0), "90% of runs"))
    if paths:
        entries.append((Line2D([], [], linestyle="--", color="black", lw=1.5), "mean field"))
    _frame(ax, runs.until, 1, entries)

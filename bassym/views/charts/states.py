"""Charts of a model's states: a solution alone, or the closures over a simulation."""

from abc import abstractmethod
from collections.abc import Sequence
from itertools import chain, cycle, product
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from bassym._checks import Array
from bassym.errors import InputError, SolverError, warn
from bassym.models.closures.table import CLOSURES
from bassym.models.settings import MEAN_FIELD
from bassym.models.solving.paths import Paths
from bassym.results.groups import Degree
from bassym.results.result import Result
from bassym.views.charts import legends, looks, style
from bassym.views.charts.layers import Layer, Request, layers_on
from bassym.views.charts.looks import Look
from bassym.views.charts.over_time import TimeLayer, unit_for
from bassym.views.charts.scales import highest_line
from bassym.views.charts.simulation import BAND_LEVEL, BAND_OPACITY, BAND_TEXT

QUANTITIES = ("shares", "inflow")

_SHARE_LABEL = "share of people"
_PINNED_DASHES = ("--", "-.", ":")
_CLOSURE_DASHES = ("--", "-.", ":")
# Wide and pale, so that a closure that agrees with the runs can be seen on top of them.
_RUNS_LOOK: dict[str, Any] = {"linewidth": 3.5, "alpha": 0.45}
_POINTS = 200
_MOST_MARKED_TIMES = 30  # Runs kept at so few times get a dot at each, as nothing is known between.
_MARKERS = ("", *"os^Dv<>p*xh+dP1234X")
# For states that have one colour. The first state, where people start, takes the last: dots.
_DASHES_AND_MARKERS = [*product(_MARKERS[:5], ("-", "--", "-.")), ("", ":")]
_MARKER_GAP = 0.1  # Of the axes' diagonal.


def _colour(position: int) -> str:
    """The first state, where people start, is grey."""
    return style.PALETTE[(position - 1) % len(style.PALETTE)]


def _in_one_colour(position: int, look: Look) -> Look:
    """Tell a state from the others by its dash, or by its marker if `look` has a dash."""
    if "linestyle" in look:
        marker, dash = _MARKERS[(position - 1) % len(_MARKERS)], look["linestyle"]
    else:
        marker, dash = _DASHES_AND_MARKERS[(position - 1) % len(_DASHES_AND_MARKERS)]
    return {"linestyle": dash, "marker": marker, "markevery": _MARKER_GAP} | look


def _dress(ax: Axes, is_of_shares: bool, unit: str) -> None:
    ylabel = _SHARE_LABEL if is_of_shares else f"inflow (share per {style.plain(unit)})"
    style.dress(ax, style.time_label(unit), ylabel)
    if is_of_shares:
        ax.set_yticks(np.linspace(0, 1, 6))


def _frame(ax: Axes, is_of_shares: bool, end: float) -> None:
    ax.set_xlim(0, end)
    legends.across_the_top(ax, 1 if is_of_shares else style.round_up(highest_line(ax)))


def _times_for(paths: Paths) -> Array:
    """Return even times, and some of the solver's own, which catch a short campaign."""
    return np.union1d(np.linspace(0, paths.until, _POINTS), paths.sample_times[:, ::3])


def _drawn_states(result: Result, is_of_shares: bool) -> tuple[str, ...]:
    return result.states if is_of_shares else result.entered


def _draw_paths(
    ax: Axes, paths: Paths, is_of_shares: bool, degree: Degree, **look: Any
) -> dict[str, Line2D]:
    times = _times_for(paths)
    measure = paths.share if is_of_shares else paths.inflow
    lines = {}
    for state in _drawn_states(paths, is_of_shares):
        colour = _colour(paths.states.index(state))
        (lines[state],) = ax.plot(times, measure(state, times, degree), color=colour, **look)
    return lines


class StatesChart:
    """Each state's share, or the inflow to it, beside solutions to compare them with."""

    def __init__(self, ax: Axes, quantity: str = "shares", unit: str = "year") -> None:
        self.ax, self.is_of_shares = ax, quantity == "shares"
        self._lines: list[Line2D] = []
        self._pinned_names: list[str] = []
        _dress(ax, self.is_of_shares, unit)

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
        legends.remove_keys(self.ax, *self._pinned_names)
        self._pinned_names = [name for name, _ in pinned]
        lines = _draw_paths(self.ax, paths, self.is_of_shares, degree, lw=2.2, zorder=3)
        for state, line in lines.items():
            line.set_label(style.legend_text(f"{state}, {label}" if label else state))
        self._lines = [*lines.values()]
        for (name, other), dash in zip(pinned, _PINNED_DASHES, strict=False):
            lines = _draw_paths(self.ax, other, self.is_of_shares, degree, ls=dash, lw=1.2)
            self._lines += lines.values()
            legends.add_key(self.ax, name, linestyle=dash, linewidth=1.2)
        end = max([paths.until, *(other.until for _, other in pinned)])
        _frame(self.ax, self.is_of_shares, end)


class _StatesLayer(TimeLayer):
    """A line for each state. Alone they differ in colour, and beside other results in dash."""

    share_label = _SHARE_LABEL
    _lines: dict[str, Line2D]

    def __init__(self, ax: Axes, request: Request, earlier: Sequence[Layer]) -> None:
        super().__init__(ax, request, earlier)
        self.end, self._is_of_shares = self.result.until, request.chart == "share"
        self._is_one_colour = False
        _dress(ax, self._is_of_shares, unit_for([request]))
        self._draw()
        self.main = next(iter(self._lines.values()))
        for line in self._lines.values():
            line.set(**request.look)
        if "color" in request.look:
            self._take_one_colour()
        self._name_states(request.label)
        _frame(ax, self._is_of_shares, self.end)

    @abstractmethod
    def _draw(self) -> None:
        """Draw each state's line in its own colour, and keep them in `_lines`."""

    def _take_one_colour(self) -> None:
        self._is_one_colour = True
        for state, line in self._lines.items():
            line.set(**_in_one_colour(self.result.states.index(state), self.look))

    def _name_states(self, name: str | None) -> None:
        for state, line in self._lines.items():
            self.name(line, f"{state}, {name}" if name else state)

    def join(self, name: str) -> None:
        if not self._is_one_colour:
            self._take_one_colour()
        self._name_states(name)


class PathsLayer(_StatesLayer):
    """A model's solution, as `plot` draws it. On a network, a note above names its closure."""

    def _draw(self) -> None:
        paths = self.result
        self._lines = _draw_paths(
            self.ax, paths, self._is_of_shares, self.request.degree, lw=2.2, zorder=3
        )
        if not paths.system.setting.is_well_mixed:
            caution = ", which can be far off on a network" if paths.cautions else ""
            self._note(paths.system.title + caution)

    def _note(self, text: str) -> None:
        self.ax.set_title(text, loc="right", fontsize="small", color=style.GREY)

    def join(self, name: str) -> None:
        super().join(name)
        closures = {getattr(layer.result, "closure", None) for layer in layers_on(self.ax)}
        if len(closures) > 1:  # The legend now tells them apart.
            self._note("")


class RunsLayer(_StatesLayer):
    """Each state's mean share and band, or its mean inflow, under the graph's quick closures."""

    def _draw(self) -> None:
        runs = self.result
        try:
            closures = runs.closures()
        except (InputError, SolverError) as error:
            warn(f"The plot has no mean field. {error}")
            closures = {}
        self._times = np.linspace(0, runs.until, _POINTS)
        if closures and not self._is_of_shares:
            self._times = _times_for(closures[MEAN_FIELD])
        self._run_times = self._times
        runs_look = _RUNS_LOOK
        if runs.times is not None:
            self._run_times = np.union1d(0, runs.times)
            if len(runs.times) <= _MOST_MARKED_TIMES:
                runs_look = _RUNS_LOOK | {"marker": "o"}
        states = _drawn_states(runs, self._is_of_shares)
        dashes = dict(zip(closures, cycle(_CLOSURE_DASHES)))
        self._solved: dict[str, list[Line2D]] = {name: [] for name in closures}

        def draw_closure(name: str, state: str) -> None:
            look = {"ls": dashes[name], "lw": 1.5, "zorder": 3}
            line = self._draw_state(closures[name], state, self._times, **look)
            self._solved[name].append(line)

        self._lines = {}
        for state in states:
            self._lines[state] = self._draw_state(runs, state, self._run_times, **runs_look)
            if closures:
                draw_closure(MEAN_FIELD, state)
        for name, state in product([*closures][1:], states):
            draw_closure(name, state)

        legends.add_key(self.ax, "mean of runs", **runs_look)
        self._bands = [self._draw_band(state) for state in states if self._is_of_shares]
        for name, dash in dashes.items():
            legends.add_key(self.ax, CLOSURES[name].title, linestyle=dash, linewidth=1.5)

    def _draw_state(self, result: Result, state: str, times: Array, **look: Any) -> Line2D:
        measure = result.share if self._is_of_shares else result.inflow
        values = measure(state, times, self.request.degree)
        colour = _colour(result.states.index(state))
        return self.ax.plot(times, values, color=colour, **look)[0]

    def _draw_band(self, state: str) -> Artist:
        band = self.result.band(state, self._run_times, BAND_LEVEL, self.request.degree)
        shade = looks.tint(self.look | {"color": self._lines[state].get_color()}, BAND_OPACITY)
        legends.add_band_key(self.ax, BAND_TEXT)
        return self.ax.fill_between(self._run_times, *band, lw=0, **shade)

    def _take_one_colour(self) -> None:
        """Dashes now mean states, so only the mean field stays, as thin lines beside the runs."""
        super()._take_one_colour()
        for line in self._lines.values():
            line.set(**{"linewidth": 2.2, "alpha": None, **self.request.look})
        for band in self._bands:
            band.set(**looks.tint(self.look, BAND_OPACITY))
        legends.remove_keys(self.ax, "mean of runs", *(CLOSURES[n].title for n in self._solved))
        if not self._solved:
            return
        mean_field, *others = self._solved.values()
        for line, mean in zip(mean_field, self._lines.values(), strict=True):
            line.set(linestyle=mean.get_linestyle(), linewidth=0.8, **looks.tint(self.look))
        for line in chain(*others):
            line.remove()
        legends.add_key(self.ax, "runs' mean field", linewidth=0.8)

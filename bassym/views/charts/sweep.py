"""A sweep's table as lines or a heat map."""

from collections.abc import Sequence
from itertools import cycle
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.lines import Line2D
from pandas.api.types import is_numeric_dtype

from bassym import _checks
from bassym.errors import InputError, warn
from bassym.models.sweeps import result_columns
from bassym.results.measures import MEASURES
from bassym.results.sweeping import NOTES
from bassym.studies.sweeps import RESULTS, input_columns
from bassym.views.charts import looks, naming, style
from bassym.views.charts.layers import MOST_LINES, Layer, Request, looks_of
from bassym.views.charts.looks import Look
from bassym.views.charts.over_time import USUAL_UNIT

_MARKERS = "os^Dv<>p"
_CRITICAL_DASHES = ("--", "-.", ":")
_MOST_TICKS = 10
_MOST_MARKERS = 50
_LETTERS_ACROSS = 72  # Of tick labels, along the bottom of a figure.
_LETTERS_BESIDE = 20
_SAVED_INDEX = "Unnamed: "  # What pandas calls the index of a table that it wrote as CSV.
_LABELS = {
    "r": "assortativity (Newman's r)",
    "gamma": "exponent γ",
    "max_degree": "top degree N (links)",
    "alpha": "kernel exponent α",
    "degree": "watched degree k (links)",
    "p": "advertising rate p (per {})",
    "q": "imitation rate q (per {})",
    **{column: measure.label for column, measure in MEASURES.items()},
    "hub_peak_time": "peak time of the hubs ({}s)",
}


def _label(column: str, unit: str, is_of_a_model: bool) -> str:
    if is_of_a_model:  # Its names are the user's own, whatever they mean in the paper.
        return style.plain(column)
    return _LABELS.get(column, column).format(style.plain(unit))


def _result_label(column: str, unit: str) -> str:
    """Label a result of a model's sweep, whose name is a state's with an ending."""
    for key, measure in MEASURES.items():
        if column.endswith(f"_{key}"):
            state = style.plain(column.removesuffix(f"_{key}"))
            return f"inflow to {state}:\n{measure.label.format(style.plain(unit))}"
    # The share need not have settled by then, so the label does not call it final.
    return f"share in {style.plain(column.removesuffix('_final'))}\nat the last time solved"


def _name(column: str, value: Any) -> str:
    if column == "advertising" and value == "hubs":
        return "hub advertising"
    if not isinstance(value, str):
        shown = f"{value:g}" if isinstance(value, Real) else value
        value = f"{style.SHORT_NAMES.get(column, column)} = {shown}"
    return value


def _are_named(column: pd.Series) -> bool:
    """Say whether a column holds networks' names, between which nothing lies."""
    return column.name == "network" and not is_numeric_dtype(column)


def _places(axis: Axis, column: pd.Series, earlier: Sequence[str] = ()) -> pd.Series:
    """Return where a column's values lie along an axis. Networks follow the `earlier` ones."""
    if not _are_named(column):
        return column
    names = [*dict.fromkeys([*earlier, *column])]
    is_across = axis is axis.axes.xaxis
    width = max(_LETTERS_ACROSS // len(names), 1) if is_across else _LETTERS_BESIDE
    axis.set_ticks(range(len(names)), [style.wrapped(style.plain(name), width) for name in names])
    return column.map(names.index).astype(int)


class _Sweep(NamedTuple):
    """A table's rows without an error, and the part that each column plays in the picture."""

    table: pd.DataFrame
    x: str
    y: str
    others: list[str]  # The other inputs that vary,
    fixed: list[str]  # and those that do not.
    labels: dict[str, str]
    title: str


class _Columns(NamedTuple):
    inputs: Sequence[str]
    results: Sequence[str]
    is_of_a_model: bool


def _columns_of(table: pd.DataFrame) -> _Columns:
    """Tell inputs from results. A table that was saved has no `attrs`, and may lack a measure."""
    names = [str(name) for name in table.columns if not str(name).startswith(_SAVED_INDEX)]
    states = [name.removesuffix("_final") for name in names if name.endswith("_final")]
    if "inputs" in table.attrs:
        inputs = table.attrs["inputs"]
        results = table.attrs["results"]
    elif states:
        results = result_columns(states, states)
        inputs = [name for name in names if name not in {*results, *NOTES}]
    else:
        inputs = input_columns("network" in table, "r" in table, "family" in table)
        results = RESULTS
    results = [name for name in results if name in names]
    if not inputs or not results or not {*inputs, "error"} <= {*names}:
        raise InputError("This table does not have the columns of one from sweep or backtest.")
    return _Columns(inputs, results, is_of_a_model=bool(states) or "inputs" in table.attrs)


def _read(request: Request, usual_x: str | None = None) -> _Sweep:
    """Choose the result `y` and the input `x`: `usual_x`, or the one with the most values."""
    table, x, y = request.result, request.x, request.y
    inputs, results, is_of_a_model = _columns_of(table)
    table = table[table["error"].isna() | (table["error"] == "")].infer_objects()
    if table.empty:
        raise InputError("The table has no row without an error.")
    for name in inputs:
        table[name] = _comparable(table[name])
    counts = {name: table[name].nunique() for name in inputs}
    if not is_of_a_model and _degree_follows_network(table):
        del counts["degree"]
    if x is None:
        x = usual_x if usual_x in counts else _longest(counts)
    x = _checks.choice("x", x, inputs, "inputs")
    y = results[0] if y is None else _checks.choice("y", y, results, "results")
    others = [name for name, count in counts.items() if count > 1 and name != x]
    fixed = [name for name, count in counts.items() if count == 1 and name != x]
    unit = request.unit or USUAL_UNIT
    labels = {name: _label(name, unit, is_of_a_model) for name in (*inputs, y)}
    if is_of_a_model:
        labels[y] = _result_label(y, unit)
    has_one_network = not is_of_a_model and "network" in fixed
    title = _name("network", table["network"].iloc[0]) if has_one_network else ""
    return _Sweep(table, x, y, others, fixed, labels, title)


def check_comparable(requests: Sequence[Request]) -> None:
    """Refuse sweeps that cannot all have the first one's axes."""
    first = _read(requests[0])
    for other in (_read(request, first.x) for request in requests[1:]):
        if (other.x, other.y) != (first.x, first.y):
            raise InputError(
                f"One sweep shows {first.y} against {first.x}, and another {other.y} against "
                f"{other.x}, so they cannot share axes. Give an x= and a y= that both have."
            )


class SweepLayer(Layer):
    """A sweep, with a line for each combination of the inputs that are not along the bottom."""

    sweep: _Sweep

    def __init__(self, ax: Axes, request: Request, earlier: Sequence["SweepLayer"]) -> None:
        super().__init__(ax, request, earlier)
        self.sweep = sweep = _read(request, earlier[0].sweep.x if earlier else None)
        table, x, others = sweep.table, sweep.x, sweep.others
        if earlier and x != earlier[0].sweep.x:
            warn(f"These axes have {earlier[0].sweep.x} along the bottom, and this sweep has {x}.")
        if others and (count := len(table.drop_duplicates(others))) > MOST_LINES:
            raise InputError(f"{count} lines are too many to tell apart. Select some of the rows.")

        if request.critical and not is_numeric_dtype(table[x]):
            raise InputError(f"critical marks a number, but {x} is along the bottom. Give x=.")
        are_named = _are_named(table[x])
        named = [name for layer in earlier for name in layer.networks]
        self.networks: list[str] = [*table[x]] if are_named else []
        table = table.assign(**{x: _places(ax.xaxis, table[x], named)})
        groups = table.groupby(others, sort=False, dropna=False) if others else [((), table)]
        self._looks: list[Look] = []
        self._lines: dict[Line2D, str] = {}
        for values, rows in groups:
            line = self._draw_line(rows, [*looks_of(earlier), *self._looks], are_named)
            self._lines[line] = ", ".join(map(_name, others, values))
        self.main = next(iter(self._lines))
        self.join(request.label or "")

        for (label, value), dash in zip(request.critical.items(), cycle(_CRITICAL_DASHES)):
            text = style.legend_text(f"{label}: {x} = {value:.3g}")
            ax.axvline(value, color=style.GREY, linestyle=dash, linewidth=1.2, label=text)
        if are_named:
            ax.set_xlim(-0.5, len({*named, *self.networks}) - 0.5)
        ax.set(xlabel=sweep.labels[x], ylabel=sweep.labels[sweep.y])
        ax.spines[["top", "right"]].set_visible(False)
        if sweep.title and not earlier:
            style.title(ax, sweep.title)
        _legend(ax)

    def _draw_line(self, rows: pd.DataFrame, taken: list[Look], are_named: bool) -> Line2D:
        x, y = self.sweep.x, self.sweep.y
        rows = rows.sort_values(x) if is_numeric_dtype(rows[x]) else rows
        self._looks.append(looks.own_look(self.request.look, taken))
        has_markers = are_named or len(rows) <= _MOST_MARKERS
        look: Look = {"marker": _MARKERS[len(taken) % len(_MARKERS)] if has_markers else ""}
        look |= {"markersize": 4, **self._looks[-1]}
        if are_named:
            look |= {"markersize": 6, "linestyle": "none", **self.request.look}
        return self.ax.plot(rows[x], rows[y], **look)[0]

    @property
    def looks(self) -> list[Look]:
        return self._looks

    def description(self) -> naming.Description:
        sweep = self.sweep
        settings = {
            name: naming.Trait(_name(name, sweep.table[name].iloc[0])) for name in sweep.fixed
        }
        settings["the result shown"] = naming.Trait(sweep.y)
        settings |= dict.fromkeys(sweep.others, naming.Trait(None, ""))  # Its lines name these.
        if "gamma" in sweep.table:
            settings["network"] = naming.Trait("power law")
        return naming.Description("" if sweep.others else "sweep", settings, {})

    def join(self, name: str) -> None:
        for line, values in self._lines.items():
            self.name(line, ", ".join(filter(None, [name, values])))

    @staticmethod
    def arrange(ax: Axes, layers: Sequence["SweepLayer"]) -> None:
        sweeps = [layer.sweep for layer in layers]
        has_our_title = ax.get_title() == style.plain(sweeps[0].title)
        if has_our_title and len({sweep.title for sweep in sweeps}) > 1:
            ax.set_title("")
        ax.set_ylabel("\n".join(dict.fromkeys(sweep.labels[sweep.y] for sweep in sweeps)))
        _legend(ax)


def _legend(ax: Axes) -> None:
    if entries := len(style.named_artists(ax)):
        style.legend(ax, "best", columns=1 + entries // 8)


def draw_heat_map(ax: Axes, request: Request) -> None:
    """Draw a sweep's result over the two inputs that vary."""
    table, x, y, others, _, labels, title = _read(request)
    if len(others) != 1:
        raise InputError(
            f"A heat map needs exactly two inputs that vary, but these do: {[x, *others]}."
        )
    axes = {x: ax.xaxis, others[0]: ax.yaxis}
    table = table.dropna(subset=[*axes]).drop_duplicates([*axes])
    for name, axis in axes.items():
        if {"r", "network"} & {*axes} and is_numeric_dtype(table[name]):
            values = table[name].unique()
            if len(values) <= _MOST_TICKS:  # Uneven steps put them off their cells' centres.
                axis.set_ticks(values, [f"{value:.4g}".replace("-", "−") for value in values])
        table[name] = _places(axis, table[name])
    grid = table.pivot(index=others[0], columns=x, values=y)
    mesh = ax.pcolormesh(np.array(grid.columns), np.array(grid.index), grid, shading="nearest")
    ax.figure.colorbar(mesh, ax=ax, label=labels[y])
    ax.set(xlabel=labels[x], ylabel=labels[others[0]])
    if title := request.label or title:
        style.title(ax, title)


def _degree_follows_network(table: pd.DataFrame) -> bool:
    """Say whether the watched degree differs only because the networks' top degrees do."""
    if "network" in table:
        return bool((table.groupby("network")["degree"].nunique() == 1).all())
    return bool((table["degree"] == table["max_degree"]).all())


def _longest(counts: dict[str, int]) -> str:
    """Choose the input with the most values. Networks' names read better in a legend."""
    varying = {name: count for name, count in counts.items() if count > 1 and name != "network"}
    return max(varying or counts, key=counts.__getitem__)


def _comparable(column: pd.Series) -> pd.Series:
    """Number the arrays of a parameter that has a value for each class."""
    if not any(isinstance(value, list | tuple | np.ndarray) for value in column):
        return column
    numbers, _ = pd.factorize(column.map(lambda value: tuple(np.ravel(value))))
    return pd.Series([f"{column.name}, set {n + 1}" for n in numbers], column.index)

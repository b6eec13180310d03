"""A sweep's table as lines or a heat map."""

import textwrap
from itertools import product
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from pandas.api.types import is_numeric_dtype

from bassym import _checks
from bassym.errors import InputError
from bassym.studies.sweeps import RESULTS, input_columns
from bassym.views.charts import style

_LINES = [*product(("-", "--", ":"), style.PALETTE)]
_MARKERS = "os^Dv<>p"
_MOST_TICKS = 10
_LETTERS_ACROSS = 72  # Of tick labels, along the bottom of a figure.
_LETTERS_BESIDE = 20
_LABELS = {
    "r": "assortativity (Newman's r)",
    "gamma": "exponent γ",
    "max_degree": "top degree N (links)",
    "alpha": "kernel exponent α",
    "degree": "watched degree k (links)",
    "p": "advertising rate p (per {})",
    "q": "imitation rate q (per {})",
    "peak_time": "peak time T ({}s)",
    "peak_height": "peak height (share per {})",
    "width": "width at half height ({}s)",
    "steepness": "steepness Δ (share per {}²)",
    "hub_peak_time": "peak time of the hubs ({}s)",
}


def _label(column: str, unit: str, is_of_a_model: bool) -> str:
    if is_of_a_model:  # Its names are the user's own, whatever they mean in the paper.
        return style.plain(column)
    return _LABELS.get(column, column).format(style.plain(unit))


def _name(column: str, value: Any) -> str:
    if column == "advertising" and value == "hubs":
        return "hub advertising"
    if not isinstance(value, str):
        shown = f"{value:g}" if isinstance(value, Real) else value
        value = f"{style.SHORT_NAMES.get(column, column)} = {shown}"
    # A legend leaves out a label that starts with an underscore.
    return style.plain(f" {value}" if value.startswith("_") else value)


def _wrapped(name: str, width: int) -> str:
    """Break a name into lines, but not inside "m = 2"."""
    return style.plain(textwrap.fill(name.replace(" = ", "\xa0=\xa0"), width))


def _places(axis: Axis, column: pd.Series) -> pd.Series:
    """Return where a column's values lie along an axis. Networks are named there, in order."""
    if column.name != "network" or is_numeric_dtype(column):
        return column
    places, names = pd.factorize(column)
    is_across = axis is axis.axes.xaxis
    width = max(_LETTERS_ACROSS // len(names), 1) if is_across else _LETTERS_BESIDE
    axis.set_ticks(range(len(names)), [_wrapped(name, width) for name in names])
    return pd.Series(places, column.index)


def _lines(
    ax: Axes, table: pd.DataFrame, x: str, y: str, others: list[str], labels: dict[str, str]
) -> None:
    are_named = x == "network" and not is_numeric_dtype(table[x])  # Nothing lies between them.
    table = table.assign(**{x: _places(ax.xaxis, table[x])}) if are_named else table
    groups = list(table.groupby(others, sort=False, dropna=False)) if others else [((), table)]
    if len(groups) > len(_LINES):
        raise InputError(
            f"{len(groups)} lines are too many to tell apart. Select some of the rows."
        )
    for n, (values, rows) in enumerate(groups):
        rows = rows.sort_values(x) if is_numeric_dtype(rows[x]) else rows
        marker = _MARKERS[n % len(_MARKERS)] if len(rows) <= 50 or are_named else ""
        dash, colour = _LINES[n]
        name = ", ".join(map(_name, others, values))
        line = marker if are_named else dash + marker
        ax.plot(rows[x], rows[y], line, color=colour, ms=6 if are_named else 4, label=name)
    if are_named:
        ax.set_xlim(-0.5, table[x].max() + 0.5)
    ax.set(xlabel=labels[x], ylabel=labels[y])
    ax.spines[["top", "right"]].set_visible(False)
    if others:
        style.legend(ax, "best", columns=1 + len(groups) // 8)


def _heat_map(
    ax: Axes, table: pd.DataFrame, x: str, y: str, others: list[str], labels: dict[str, str]
) -> None:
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


def draw_sweep(
    ax: Axes, table: pd.DataFrame, kind: str, x: str | None, y: str | None, unit: str
) -> None:
    """Draw the result `y` against the input `x`, by default the one with the most values."""
    is_of_a_model = "inputs" in table.attrs
    usual = input_columns(has_network="network" in table, has_r="r" in table)
    inputs, results = table.attrs.get("inputs", usual), table.attrs.get("results", RESULTS)
    if not inputs or not {*inputs, *results, "error"} <= set(table.columns):
        raise InputError("This table does not have the columns of one from sweep.")
    table = table[table["error"] == ""].infer_objects()
    if table.empty:
        raise InputError("The table has no row without an error.")
    for name in inputs:
        table[name] = _comparable(table[name])
    counts = {name: table[name].nunique() for name in inputs}
    if not is_of_a_model and _degree_follows_network(table):
        counts["degree"] = 1
    x = _longest(counts) if x is None else _checks.choice("x", x, inputs)
    y = results[0] if y is None else _checks.choice("y", y, results)
    others = [name for name in inputs if counts[name] > 1 and name != x]
    labels = {name: _label(name, unit, is_of_a_model) for name in (*inputs, y)}
    (_lines if kind == "lines" else _heat_map)(ax, table, x, y, others, labels)
    if not is_of_a_model and counts.get("network") == 1 and x != "network":
        ax.set_title(_name("network", table["network"].iloc[0]), fontsize="medium")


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

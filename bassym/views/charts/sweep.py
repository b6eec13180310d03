"""A sweep's table as lines or a heat map."""

from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from bassym import _checks
from bassym.errors import InputError
from bassym.studies.sweeps import INPUTS, RESULTS
from bassym.views.charts import style

_LINES = [*product(("-", "--", ":"), style.PALETTE)]
_MARKERS = "os^Dv<>p"
_LABELS = {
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
    if isinstance(value, str):
        return style.plain({"hubs": "hub advertising"}.get(value, value))
    return style.plain(f"{style.SHORT_NAMES.get(column, column)} = {value:g}")


def _lines(
    ax: Axes, table: pd.DataFrame, x: str, y: str, others: list[str], labels: dict[str, str]
) -> None:
    groups = list(table.groupby(others, sort=False)) if others else [((), table)]
    if len(groups) > len(_LINES):
        raise InputError(
            f"{len(groups)} lines are too many to tell apart. Select some of the rows."
        )
    for n, (values, rows) in enumerate(groups):
        rows = rows.sort_values(x) if pd.api.types.is_numeric_dtype(rows[x]) else rows
        marker = _MARKERS[n % len(_MARKERS)] if len(rows) <= 50 else ""
        name = ", ".join(map(_name, others, values))
        ax.plot(rows[x], rows[y], _LINES[n][0] + marker, color=_LINES[n][1], ms=4, label=name)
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
    grid = table.drop_duplicates([x, *others]).pivot(index=others[0], columns=x, values=y)
    mesh = ax.pcolormesh(np.array(grid.columns), np.array(grid.index), grid, shading="nearest")
    ax.figure.colorbar(mesh, ax=ax, label=labels[y])
    ax.set(xlabel=labels[x], ylabel=labels[others[0]])


def draw_sweep(
    ax: Axes, table: pd.DataFrame, kind: str, x: str | None, y: str | None, unit: str
) -> None:
    """Draw the result `y` against the input `x`, by default the one with the most values."""
    is_of_a_model = "inputs" in table.attrs
    inputs, results = table.attrs.get("inputs", INPUTS), table.attrs.get("results", RESULTS)
    if not inputs or not {*inputs, *results, "error"} <= set(table.columns):
        raise InputError("This table does not have the columns of one from sweep.")
    table = table[table["error"] == ""].infer_objects()
    if table.empty:
        raise InputError("The table has no row without an error.")
    for name in inputs:
        table[name] = _comparable(table[name])
    counts = {name: table[name].nunique() for name in inputs}
    if not is_of_a_model and (table["degree"] == table["max_degree"]).all():
        counts["degree"] = 1
    x = max(counts, key=counts.__getitem__) if x is None else _checks.choice("x", x, inputs)
    y = results[0] if y is None else _checks.choice("y", y, results)
    others = [name for name in inputs if counts[name] > 1 and name != x]
    labels = {name: _label(name, unit, is_of_a_model) for name in (*inputs, y)}
    (_lines if kind == "lines" else _heat_map)(ax, table, x, y, others, labels)


def _comparable(column: pd.Series) -> pd.Series:
    """Number the arrays of a parameter that has a value for each class."""
    if not any(isinstance(value, list | tuple | np.ndarray) for value in column):
        return column
    numbers, _ = pd.factorize(column.map(lambda value: tuple(np.ravel(value))))
    return pd.Series([f"{column.name}, set {n + 1}" for n in numbers], column.index)

"""A user's mix, or plan for it, checked and lined up with the periods."""

from collections import Counter
from collections.abc import Hashable, Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from bassym import _checks
from bassym._checks import Array
from bassym.errors import InputError
from bassym.fitting.mix import Mix
from bassym.fitting.sales import Sales, SeriesLike, label_text
from bassym.fitting.seasons import Season

MixLike: TypeAlias = Mapping[Hashable, SeriesLike] | SeriesLike

_TAKEN_NAMES = ("p", "q", "market", "peak_time", "launch")  # The other rows of Fit.intervals.
_CONSTANT = 1e-9  # A smaller range of logarithms is rounding error.
# Of a variable's variation. Rounding a steady trend to three or four digits leaves less than this.
_LEAST_OF_ITS_OWN = 2e-3


def _columns(argument: str, table: Any, default_name: str) -> dict[str, Any]:
    """Split a table into its named columns."""
    if isinstance(table, pd.DataFrame | Mapping):
        pairs = [(str(name), column) for name, column in table.items()]
    else:
        name = table.name if isinstance(table, pd.Series) else None
        pairs = [(default_name if name is None else str(name), table)]
    if not pairs:
        raise InputError(f"{argument} has no columns. Give at least one, or leave it out.")
    name, count = Counter(name for name, _ in pairs).most_common(1)[0]
    if count > 1:
        raise InputError(f"{argument} has {count} columns named {name!r}. Keep one, or rename.")
    return dict(pairs)


def _has_labels(column: Any) -> bool:
    """Say whether a column has an index other than the row numbers that pandas gives it."""
    return isinstance(column, pd.Series) and not column.index.equals(pd.RangeIndex(len(column)))


def _lined_up(what: str, column: Any, periods: int, labels: pd.Index | None, whose: str) -> Array:
    """Return one value for each period: by label if both sides have labels, or else in order."""
    if isinstance(column, Mapping):
        column = pd.Series(column)
    if isinstance(column, pd.Series) and column.hasnans:
        column = column.astype(object).where(column.notna(), np.nan)  # pd.NA is no number.
    values = _checks.numbers(what, column)
    if values.ndim != 1:
        raise InputError(
            f"{what} must be a flat list with a number for each period, as in "
            "{'price': [9.5, 9, 7, ...]}."
        )
    if len(values) != periods:
        raise InputError(
            f"{what} has {len(values)} values, but {whose} has {periods} periods. Give one value "
            "for each period."
        )
    if labels is None or not _has_labels(column):
        return values
    wanted, given = ([*map(label_text, index)] for index in (labels, column.index))
    if wanted == given:
        return values
    places = {label: n for n, label in enumerate(given)}
    missing = [label for label in wanted if label not in places]
    if missing or len(set(wanted)) < periods:
        fault = f"has no value for period {missing[0]}" if missing else "is in another order"
        raise InputError(
            f"{what} {fault}: its labels run from {given[0]} to {given[-1]}, and those of {whose} "
            f"from {wanted[0]} to {wanted[-1]}. Use the same labels, or pass a plain list."
        )
    return values[[places[label] for label in wanted]]


def _require_positive(what: str, values: Array, labels: pd.Index) -> None:
    if (valid := np.isfinite(values) & (values > 0)).all():
        return
    n = int(valid.argmin())
    period = label_text(labels[n])
    if np.isnan(values[n]):
        raise InputError(f"{what} is missing in period {period}. Every period needs a value.")
    raise InputError(
        f"{what} is {values[n]:g} in period {period}, but it must be finite and above 0, since the "
        "clock takes its logarithm. For spending that can be 0, add a base level to every period."
    )


def clean_mix(mix: MixLike | None, sales: Sales) -> Mix | None:
    """Check a mix, which has a row for each row of the series, and keep the periods in use."""
    if mix is None:
        return None
    columns, rows = _columns("mix", mix, default_name="mix"), []
    for name, column in columns.items():
        what = f"mix[{_checks.brief(name)}]"
        if name in _TAKEN_NAMES:
            raise InputError(f"{what} has the name of one of the fit's estimates. Rename it.")
        periods = sales.dropped + len(sales.values)
        rows.append(sales.in_use(_lined_up(what, column, periods, sales.given, "the series")))
        _require_positive(what, rows[-1], sales.labels())
    return Mix(tuple(columns), np.array(rows))


def clean_plan(plan: MixLike, mix: Mix, sales: Sales, periods: int) -> Array:
    """Check the mix's values for the next `periods`, and index them [variable, period]."""
    columns = _columns("plan", plan, default_name=mix.names[0])
    if set(columns) != set(mix.names):
        raise InputError(
            f"plan has the columns {list(columns)}, but it needs those of the mix: "
            f"{list(mix.names)}."
        )
    labels, rows = sales.labels(periods)[-periods:], []
    own_labels = labels if sales.labels_continue else None
    for name in mix.names:
        what, column = f"plan[{_checks.brief(name)}]", columns[name]
        if np.isscalar(column):
            column = [column] * periods
        rows.append(_lined_up(what, column, periods, own_labels, "the forecast"))
        _require_positive(what, rows[-1], labels)
    return np.array(rows)


def _is_explained(logs: Array, others: list[Array]) -> bool:
    """Say whether `logs` is a constant plus multiples of the others, or very nearly."""
    basis = np.column_stack([np.ones(len(logs)), *others])
    left_over = logs - basis @ np.linalg.lstsq(basis, logs, rcond=None)[0]
    return bool(left_over.std() < _LEAST_OF_ITS_OWN * logs.std())


def require_identifiable(mix: Mix, times: Array, season: Season | None) -> None:
    """Refuse a variable whose effect other parameters could stand in for."""
    cycle = [] if season is None else [*np.eye(season.length)[:, season.parts(len(times))]]
    earlier: dict[str, Array] = {}
    for name, logs in zip(mix.names, mix.slopes(len(times)), strict=True):
        if np.ptp(logs) < _CONSTANT:
            fault = "is constant"
        elif _is_explained(logs, [times]):
            fault = "is a pure trend, changing by the same percentage in every period, which only "
            fault += "rescales p and q"
        elif _is_explained(logs, [times, *cycle]):
            fault = "repeats with the season"
        elif _is_explained(logs, [times, *cycle, *earlier.values()]):
            fault = f"is collinear with {', '.join(map(repr, earlier))} (in logarithms, and apart "
            fault += "from any trend)"
        else:
            earlier[name] = logs
            continue
        raise InputError(
            f"mix[{_checks.brief(name)}] {fault}, so its effect is not identifiable. Leave it out."
        )

"""Take one series out of a table."""

from collections import Counter
from collections.abc import Callable, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np
import pandas as pd

from bassym._checks import brief, listed
from bassym._edges import counted
from bassym.errors import Choice, InputError, warn
from bassym.readers import tables
from bassym.readers.series import groups, layout, wide
from bassym.readers.series.numerals import is_value, read_values, split_flag
from bassym.readers.series.period_columns import heads_periods, period_labels
from bassym.readers.series.spellings import without_footnote
from bassym.readers.series.timeline import from_labels, plainly_totals
from bassym.readers.tables import MISSING, Table, cell_at

MAX_PERIODS = 100_000

_NAMES_OF_COUNTERS = ("id", "index", "no", "row")  # A menu offers these columns last.
_CELLS_SAMPLED = 200
_FOR_TOTALS = "If these are running totals, pass uneven=True."


class SeriesRequest(NamedTuple):
    """The arguments of `read_series` that say which series to take, and how."""

    column: str | int | None
    where: groups.Where
    uneven: bool
    decimal: str | None
    day_first: bool | None


def _mostly_numbers(cells: Sequence[str]) -> bool:
    return 2 * sum(map(is_value, cells)) >= len(cells) > 0


def _value_columns(columns: list[list[str]], taken: list[int]) -> list[int]:
    """Return the columns of numbers. One that is mostly missing counts only if no other does."""
    others = {n: cells for n, cells in enumerate(columns) if n not in taken}
    found = [n for n in others if _mostly_numbers([*filter(None, others[n][:_CELLS_SAMPLED])])]
    given = {n: (cell for cell in others[n] if not MISSING.fullmatch(cell)) for n in others}
    return found or [n for n in others if _mostly_numbers([*islice(given[n], _CELLS_SAMPLED)])]


def _no_numbers(columns: list[list[str]]) -> InputError:
    sample = (cell for cells in columns for cell in cells[:_CELLS_SAMPLED])
    near_miss = next((cell for cell in sample if cell[:1].isdigit() and not is_value(cell)), None)
    example = (
        f" {brief(near_miss)} is not read as one; write it out in digits." if near_miss else ""
    )
    return InputError(
        f"No column holds the sales: there are no numbers besides the periods.{example}"
    )


def _only_one(found: list[int], names: list[str], advice: str, group: Choice | None) -> int:
    if len(found) > 1 and advice:
        raise InputError(f"{advice} Or name it with column=.", choice=group)
    if len(found) > 1:
        choices = listed([names[n] or n for n in found])
        offered = sorted(found, key=lambda n: tables.plain_name(names[n]) in _NAMES_OF_COUNTERS)
        raise InputError(
            f"There are several value columns: {choices}. Choose one with column=.",
            choice=Choice.among("column", ((names[n], n) for n in offered)),
        )
    return found[0]


def _check_for_groups(
    names: list[str], columns: list[list[str]], labels: list[str], not_groups: list[int]
) -> None:
    """Refuse a long table in which another column explains why the periods repeat."""
    repeats = len(labels) - len(set(labels))
    if not repeats:
        for n, cells in enumerate(columns):
            if n not in not_groups and groups.changes_in_blocks(cells):
                warn(f"All rows were joined into one series. {groups.advice(names[n] or n, cells)}")
                break
        return
    # A column of unique values would explain a stray repeat by chance, so it needs many repeats.
    most_values = len(labels) if 2 * repeats >= len(labels) else len(labels) // 2
    candidates = {
        n: cells
        for n, cells in enumerate(columns)
        if n not in not_groups
        and len(set(cells)) <= (len(labels) // 2 if is_value(cells[0]) else most_values)
    }
    finer = {n: cells for n, cells in enumerate(columns) if heads_periods(names[n])}
    key = groups.grouping_column(candidates | finer, labels)
    if key in finer:
        raise InputError(
            f"The periods repeat, and the column {names[key]!r} tells them apart, but cannot be "
            "read with them. Write each whole period in one column, as in 2024-01 or 2024-01-31."
        )
    if key is not None:
        heading = names[key] or key
        cells = columns[key]
        raise InputError(groups.advice(heading, cells), choice=groups.choice(heading, cells))


def _check_widths(table: Table, names: list[str], rows: list[int]) -> None:
    width = len(names) or min(len(table.rows[n]) for n in rows)
    for n in rows:
        if width > 1 and any(map(is_value, table.rows[n][width:])):
            raise InputError(
                f"{table.place(n)} has more cells than expected. If a number has the separator "
                "inside it, put it in quotation marks."
            )


def _rows_with_values(
    cells: list[str], place: Callable[[int], str], labelled: bool, uneven: bool
) -> list[int]:
    """Leave out missing values at the ends, and anywhere among `uneven` totals."""
    # In a bare column, nothing shows whether a mark such as n/a stands for a period.
    kept = [
        n for n, cell in enumerate(cells) if cell and not (labelled and MISSING.fullmatch(cell))
    ]
    if not kept:
        raise InputError("The column of values is empty.")
    if len(kept) > MAX_PERIODS:
        raise InputError(
            f"The series has {len(kept):,} periods, but the limit is {MAX_PERIODS:,}. Use a part "
            "of it."
        )
    missing = sorted({*range(len(cells))} - {*kept})
    inner = [n for n in missing if kept[0] < n < kept[-1]]
    if inner and not uneven:
        cell = cells[inner[0]]
        fault = f"{cell!r} is not a number" if cell else "the value is missing"
        sizes = pd.to_numeric(
            [split_flag(cells[n])[0].replace(",", "") for n in kept], errors="coerce"
        )
        advice = f"{'' if plainly_totals(sizes) else 'Write 0 if nothing was sold. '}{_FOR_TOTALS}"
        raise InputError(f"{place(inner[0])}: {fault}. {advice}")
    if missing:
        where = "" if inner else " at the ends"
        rows = counted(len(missing), "such row")
        warn(f"{place(missing[0])} has no value. Left out {rows}{where}.")
    return kept


def _warn_about_blank_rows(table: Table, rows: list[int]) -> None:
    line_breaks = ["".join(table.rows[n]).count("\n") for n in rows[1:]]
    steps = np.diff([table.lines[n] for n in rows]) - line_breaks
    if len(set(steps)) > 1:
        warn(
            f"{table.place(rows[steps.argmax() + 1])} follows a blank row, which was skipped. If "
            "that is a period without sales, write 0 there."
        )


def _warn_about_footnotes(table: Table, rows: list[int], period_columns: list[int]) -> None:
    labels = [cell_at(table.rows[n], column) for column in period_columns for n in rows]
    if marked := [label for label in labels if without_footnote(label) != label]:
        warn(
            f"Took the footnote's mark off {listed(marked, most=4)}. Such values are often "
            "estimates, forecasts or parts of a period."
        )


def _ends_in_its_total(values: list[float]) -> bool:
    *parts, last = values
    return len(parts) > 3 and last > 2.5 * max(parts) and bool(np.isclose(last, sum(parts)))


def extract(table: Table, request: SeriesRequest) -> pd.Series:
    """Return the series that the request describes, oldest first."""
    layout.join_suffixes(table)
    advice = ""
    group = None
    if transposed := wide.transposed(table, request.where):
        table, advice, group = transposed
        request = request._replace(where={})
    names, rows = layout.find_layout(table)
    if request.where:  # It may name a column that has no heading, by its position.
        names = names + [""] * (table.usual_width() - len(names))
    rows = groups.select(table, names, rows, request.where)
    totals = set(layout.total_rows(table, rows) if rows else [])
    if not (rows := [n for n in rows if n not in totals]):
        raise InputError("There are no rows of numbers.")
    _check_widths(table, names, rows)
    width = max(len(names), *(len(table.rows[n]) for n in rows))
    names = names + [""] * (width - len(names))
    columns = [[cell_at(table.rows[row], n) for row in rows] for n in range(width)]

    def place(n: int) -> str:
        return table.place(rows[n])

    chosen = None if request.column is None else tables.find_column("column", request.column, names)
    taken, labels = period_labels(names, columns, chosen, place)
    picked_by = [tables.find_column("where", heading, names) for heading in request.where]
    found = _value_columns(columns, taken + picked_by) if chosen is None else [chosen]
    if labels:
        _check_for_groups(names, columns, labels, taken + found[-1:])
    if not found:
        raise _no_numbers([cells for n, cells in enumerate(columns) if n not in taken])
    chosen = _only_one(found, names, advice, group)

    kept = _rows_with_values(columns[chosen], place, bool(labels), request.uneven and bool(labels))
    rows = [rows[n] for n in kept]
    labels = labels and [labels[n] for n in kept]
    cells = [columns[chosen][n] for n in kept]
    values = read_values(cells, request.decimal, table.separator, place)
    if not (labels and labels[-1]) and _ends_in_its_total(values):
        warn(f"{place(-1)} is the sum of the rows above, so it was left out as their total.")
        rows, values, labels = rows[:-1], values[:-1], labels and labels[:-1]
    if totals and not labels and width > 1:
        warn(f"{table.place(min(totals))} was left out as a total.")
    first_cells = Counter(table.rows[n][0] for n in totals).most_common(1)
    if labels and first_cells and first_cells[0][0] and first_cells[0][1] >= len(rows):
        warn(f"Left out the rows of {first_cells[0][0]!r} as totals. To read them, pass where=.")
    name = names[chosen] or None
    if labels is None:
        if not request.where:
            _warn_about_blank_rows(table, rows)
        if width > 1:
            warn("No column was recognised as the periods, so the rows are taken in their order.")
        return pd.Series(values, pd.RangeIndex(1, len(values) + 1, name="period"), name=name)

    line = from_labels(labels, place, request.day_first)
    ordered = np.array(values)[line.order]
    if not request.uneven:
        line.require_even_steps(place, ordered, _FOR_TOTALS)
    _warn_about_footnotes(table, rows, taken)
    varying = [n for n in taken if len(set(columns[n])) > 1]
    heading = " ".join(filter(None, (names[n] for n in varying or taken)))
    return pd.Series(ordered, line.index().rename(heading or "period"), name=name)

"""Tables whose periods run across the page."""

import re
from itertools import groupby, pairwise
from typing import NamedTuple

from bassym.errors import Choice, InputError, warn
from bassym.readers.series import groups
from bassym.readers.series.layout import TOP_ROWS
from bassym.readers.series.numerals import is_numeral, is_value
from bassym.readers.series.period_columns import bare_label, heads_periods, names_periods
from bassym.readers.series.spellings import YEARS, is_period
from bassym.readers.tables import Table, cell_at

_FEWEST_PERIODS = 4


class Transposed(NamedTuple):
    """A wide table, transposed. If it has several series, `advice` says how to choose one."""

    table: Table
    advice: str = ""
    choice: Choice | None = None


def _plainly_periods(labels: list[str]) -> bool:
    """Whether labels are dates or years, which no row of sales would be."""
    if not all(map(is_numeral, labels)):
        return 2 * sum(map(is_numeral, labels)) < len(labels)
    years = [float(label) for label in labels if label.isdecimal() and int(label) in YEARS]
    rising = {before < after for before, after in pairwise(years)}
    return len(set(years)) == len(labels) and len(rising) == 1


def _period_columns(header: list[str], below: list[list[str]]) -> list[int] | None:
    """Return the columns that the periods head, if this is the header of a wide table."""
    labels = [*map(bare_label, header)]
    headed = [n for n, label in enumerate(labels) if label]  # Eurostat's flags have no heading.
    grouped = groupby(headed, lambda n: is_period(labels[n]))
    runs = [[*run] for are_periods, run in grouped if are_periods]
    longest = max(runs, key=len, default=[0])
    is_short = len(below) < len(header) - 1
    # "Month, 2019, 2020, …" above rows for Jan and Feb has its periods down the side.
    upright = heads_periods(header[0]) and is_period(f"2000 {below[0][0]}") and not is_short
    enough = len(longest) >= (_FEWEST_PERIODS if longest[0] == 0 else _FEWEST_PERIODS - 1)
    if enough and not upright and _plainly_periods([labels[n] for n in longest]):
        return longest
    if is_short and len(header) > _FEWEST_PERIODS and names_periods("", labels[1:]):
        return [*range(1, len(header))]
    return None


def _from_columns(table: Table, columns: list[list[str]], line: int) -> Table:
    rows = [[*row] for row in zip(*columns, strict=True) if any(row)]
    return Table(rows, [line] * len(rows), separator=table.separator)


def transposed(table: Table, where: groups.Where) -> Transposed | None:
    """Turn each row that `where` picks into a column, or return None if the table is not wide."""
    rows = [n for n, row in enumerate(table.rows) if len(row) > 1]
    if len(rows) == 1:
        only = table.rows[rows[0]]
        if len(only) > _FEWEST_PERIODS and all(map(is_value, only[1:])) and not where:
            if _plainly_periods(only[1:]) and names_periods("", only[1:]):
                raise InputError("There are no rows of numbers under the periods.")
            return Transposed(_from_columns(table, [only], table.lines[rows[0]]))
        return None
    # The lines of a preamble are much shorter than the header.
    widest = max((len(table.rows[n]) for n in rows[:TOP_ROWS]), default=0)
    top = next((n for n in rows if 2 * len(table.rows[n]) > widest), None)
    if top is None:
        return None
    header = table.rows[top]
    rows = [n for n in rows if n > top]
    if not rows or not (across := _period_columns(header, [table.rows[n] for n in rows])):
        return None

    for heading in (header[c] for c in range(len(header)) if c not in across):
        if re.match(r"(19|20)\d\d\b", heading):
            warn(
                f"Left out the column {heading[:60]!r}, which does not name a period as others do."
            )
    rows = groups.select(table, header, rows, where)
    rows = [n for n in rows if any(is_value(cell_at(table.rows[n], c)) for c in across)]
    if not rows:
        which = "chosen rows" if where else "rows"
        raise InputError(f"The {which} have no numbers under the periods.")
    keys = {c: [cell_at(table.rows[n], c) for n in rows] for c in range(across[0])}
    key = groups.grouping_column(keys, [""] * len(rows))
    if key is None:  # The longest description says what was counted.
        names = [max(table.rows[n][: across[0]], key=len, default="") for n in rows]
    else:
        names = keys[key]
    corner = header[0] if across[0] == 1 else "period"
    columns = [[corner, *(header[c] for c in across)]]
    for n, name in zip(rows, names, strict=True):
        columns.append([name, *(cell_at(table.rows[n], c) for c in across)])
    line = table.lines[rows[0] if len(rows) == 1 else top]
    advice = "" if key is None else groups.advice(header[key] or key, names)
    choice = None if key is None else groups.choice(header[key] or key, names)
    return Transposed(_from_columns(table, columns, line), advice, choice)

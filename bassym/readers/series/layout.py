"""Find the parts of a table of sales: its header, its rows of data and its periods."""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from bassym.errors import InputError
from bassym.readers import tables
from bassym.readers.series.numerals import is_number
from bassym.readers.series.spellings import is_period
from bassym.readers.tables import Table, cell_at, plain_name, whole_numbers_alike

_PERIOD_HEADING = re.compile(
    r"(fiscal|calendar|sales|)(period|date|time|t|year|yr|fy|quarter|qtr|month|week|day|jahr|datum|"
    r"monat|quartal|année|mois|año|fecha|mes|anno|data)(s|ending|end|start|)"
)
_SUMMARY = re.compile(
    r"(?i)\b((grand |sub-?)?totals?|sum|summe|gesamt|totale|average|mean|all years)\b"
)
_SPOILT_VALUE = re.compile(
    r"(?i)n/?a|nan|null|-?inf|\W+|#\S+|[\d., ]+[k*?+]|"
    r"(about|approx\.?|ca?\.|over|under|[~<>≈]) ?[\d., ]+"
)
_TOP_ROWS = 30


def _heads_periods(cell: str) -> bool:
    return bool(_PERIOD_HEADING.fullmatch(plain_name(cell)))


def likely_separator(sample: Sequence[str]) -> str:
    """Tell a bare column, such as 1,200 or 0,27, from a period and a value."""
    separator = tables.likely_separator(sample)
    if separator == tables.SPACES and 2 * sum(len(line.split()) > 1 for line in sample) < len(
        sample
    ):
        return tables.ONE_COLUMN
    for line in sample[:_TOP_ROWS]:
        if separator == "," and line.count(",") == 1 and any(map(_heads_periods, line.split(","))):
            return separator
    top = next((n for n, line in enumerate(sample) if is_number(line)), len(sample))
    body = [line for line in sample[top:] if is_number(line)]
    if separator not in (",", tables.SPACES) or 2 * len(body) <= len(sample) - min(top, 3):
        return separator if separator != tables.SPACES or len(body) < 2 else tables.ONE_COLUMN
    cells = [line.split(separator) for line in body]
    if any(len(row) != 2 or not row[0].isdigit() for row in cells):
        return tables.ONE_COLUMN
    if all(re.fullmatch(r"(19|20)\d\d", row[1]) for row in cells):
        return separator
    steps = [int(after[0]) - int(before[0]) for before, after in pairwise(cells)]
    ordered = bool(steps) and (min(steps) >= 0 or max(steps) <= 0)
    counts = ordered and abs(np.median(steps)) == 1
    heading = sample[top - 1].split(separator) if top else []
    # "Sales, millions" heads one column, and "sales,cost" two.
    unspaced = separator == "," and len(heading) == 2 and not heading[1].startswith(" ")
    if unspaced or (len(heading) == 2 and (counts or _heads_periods(heading[0]))):
        return separator
    if not ordered or (heading and len(cells[0][0]) < 4):
        return tables.ONE_COLUMN
    if len(cells[0][0]) < 4 and (not counts or all(len(row[1]) == 3 for row in cells)):
        raise InputError(
            f"{body[0]!r} could be one number, or a period and a value. Pass separator='none' or "
            f"separator={separator!r}."
        )
    return separator


def upright(table: Table) -> Table:
    """Turn a table whose periods run across the page."""
    rows = [(line, row) for line, row in zip(table.lines, table.rows, strict=True) if len(row) > 1]
    across = rows[0][1][1:] if rows else []
    if len(across) < 4 or len(rows) > len(across):
        return table
    if not (all(map(is_number, across)) if len(rows) == 1 else _names_periods("", across)):
        return table
    turned = [[cell_at(row, n) for _, row in rows] for n in range(len(across) + 1)]
    return Table(turned, [rows[0][0]] * len(turned), separator=table.separator)


def _is_data(row: list[str], width: int) -> bool:
    if any(_heads_periods(cell) for cell in row) or len(row) == 1 < width:
        return False
    return any(is_number(cell) or is_period(cell) for cell in row)


def _is_note(row: list[str]) -> bool:
    words = " ".join(row)
    return (
        len(words.split()) > 1
        and len(words) > 12
        and not any(map(is_period, row))
        and not any(map(is_number, row))
    )


def split(table: Table) -> tuple[list[str], list[int], list[int]]:
    """Return the headings, the rows of data, and the rows of totals."""
    rows, width = table.rows, table.usual_width()
    start = next((n for n, row in enumerate(rows[:_TOP_ROWS]) if _is_data(row, width)), None)
    if start is None:
        raise InputError("There are no rows of numbers.")
    while (
        start and len(rows[start - 1]) == 1 < width and is_period(rows[start - 1][0]) and start > 1
    ):
        start -= 1
    above = [row for row in rows[:start] if len(row) > 1 or width == 1]
    headed = [row for row in above if any(_heads_periods(c) for c in row)]
    names = (headed or above or [[]])[-1]
    if not names and len(commented := table.commented_header()) == width:
        names = commented
    if table.separator == tables.SPACES and len(names) != width:
        names = []
    if width == 1 and above and _SPOILT_VALUE.fullmatch(names[0]):
        start, names = start - 1, []
    end = len(rows)
    while end > start and _is_note(rows[end - 1]):
        end -= 1
    totals = [n for n in range(start, end) if _SUMMARY.search(next(filter(None, rows[n])))]
    if width == 1 and totals[-1:] == [end - 2]:
        totals.append(end - 1)  # In a bare column, the total stands below its label.
    left_out = set(totals)
    return names, [n for n in range(start, end) if n not in left_out and rows[n] != names], totals


def _names_periods(heading: str, cells: Sequence[str]) -> bool:
    sample = [cell for cell in cells[:200] if cell]
    if 2 * sum(map(is_period, sample)) <= len(sample):
        return False
    if _heads_periods(heading) or 2 * sum(map(is_number, sample)) <= len(sample):
        return True
    counts = [int(cell) for cell in sample if cell.isdecimal() and len(cell) < 10]
    steps = np.diff(counts)
    if len(steps) < 1 or 2 * len(counts) <= len(sample):
        return False
    years = min(counts) >= 1800 and max(counts) <= 2200 and (steps == steps[0]).all()
    return years or max(np.mean(steps == 1), np.mean(steps == -1)) > 0.6


def _plain_counts(cells: list[str]) -> list[str]:
    """Undo a number format that a spreadsheet has put on the years, as in 1,980."""
    if all(re.fullmatch(r"[12]\W\d{3}", cell) for cell in cells):
        return [cell[0] + cell[2:] for cell in cells]
    return whole_numbers_alike(cells)


def _within_year(heading: str, cells: Sequence[str]) -> Sequence[str]:
    letter = {"quarter": "Q", "qtr": "Q", "month": "M", "week": "W"}.get(plain_name(heading), "")
    return [letter + cell if cell.isdigit() else cell for cell in cells]


def period_labels(
    names: list[str], columns: list[list[str]], value: int | None
) -> tuple[list[int], list[str] | None]:
    """Return which columns count the periods, and the labels that they give."""
    if len(columns) == 1:
        if _heads_periods(names[0]):
            raise InputError(f"The only column is {names[0]!r}; the sales are missing.")
        return [], None
    columns = [
        _plain_counts(c) if _heads_periods(n) else c for n, c in zip(names, columns, strict=True)
    ]
    found = [n for n, cells in enumerate(columns) if n != value and _names_periods(names[n], cells)]
    for a, b in [*pairwise(range(len(columns))), *pairwise(reversed(range(len(columns))))]:
        years = columns[a]
        if (
            len(set(years)) < len(years)
            and all(re.fullmatch(r"[12]\d{3}", y) for y in years)
            and value not in (a, b)
        ):
            joined = [
                f"{y} {part}"
                for y, part in zip(years, _within_year(names[b], columns[b]), strict=True)
            ]
            if (
                all(map(is_period, joined))
                and len(set(joined)) > len(set(years))
                and len(columns) > 2
            ):
                return sorted({a, b, *found}), joined
    if not found:
        return [], None

    def claim(n: int) -> tuple[bool, bool, int]:
        headed = _heads_periods(names[n])
        return headed, not is_number(columns[n][0]) or len(columns[n][0]) >= 4, len(set(columns[n]))

    best = max(found, key=claim)
    # Another column that counts up by one may be the sales, unless it is plainly a row number.
    others = [
        n
        for n in found
        if claim(n)[0] or not is_number(columns[n][0]) or (n < best and not names[n][:1].isalpha())
    ]
    return sorted({best, *others}), columns[best]

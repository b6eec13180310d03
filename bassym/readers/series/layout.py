"""Find the parts of a table of sales: its separator, its header, its data and its totals."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from bassym.errors import InputError
from bassym.readers import tables
from bassym.readers.series.numerals import has_suffix, is_numeral, is_value
from bassym.readers.series.period_columns import bare_label, heads_periods
from bassym.readers.series.spellings import is_period
from bassym.readers.tables import Table, cell_at

_SUMMARY = re.compile(
    r"(?i)\b((grand |sub-?)?totals?|sum|summe|gesamt|totale|average|mean|all years)\b"
)
_UNREADABLE_VALUE = re.compile(
    r"(?i)n/?a|nan|null|-?inf|\W+|#\S+|[\d., ]+[k*?+]|"
    r"(about|approx\.?|ca?\.|over|under|[~<>≈]) ?[\d., ]+"
)
TOP_ROWS = 100
_UNNAMED = ["", "0"]  # The header that pandas writes for a series with no name.


def likely_separator(sample: Sequence[str]) -> str:
    """Tell a bare column, such as 1,200 or 0,27, from a period and a value."""
    separator = tables.likely_separator(sample)
    lines_with_spaces = sum(len(line.split()) > 1 and not has_suffix(line) for line in sample)
    if separator == tables.SPACES and 2 * lines_with_spaces < len(sample):
        return tables.ONE_COLUMN
    for line in sample[:TOP_ROWS]:
        if separator == "," and line.count(",") == 1 and any(map(heads_periods, line.split(","))):
            return separator
    top = next((n for n, line in enumerate(sample) if is_numeral(line)), len(sample))
    body = [line for line in sample[top:] if is_numeral(line)]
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
    if unspaced or (len(heading) == 2 and (counts or heads_periods(heading[0]))):
        return separator
    if not ordered or (heading and len(cells[0][0]) < 4):
        return tables.ONE_COLUMN
    if len(cells[0][0]) < 4 and (not counts or all(len(row[1]) == 3 for row in cells)):
        raise InputError(
            f"{body[0]!r} could be one number, or a period and a value. Pass separator='none' or "
            f"separator={separator!r}."
        )
    return separator


def join_suffixes(table: Table) -> None:
    """Give a row's last value back the flag or the scale that a separator of spaces took off."""
    if table.separator != tables.SPACES:
        return
    lettered = [row for row in table.rows if row[1:] and row[-1].isalpha() and is_numeral(row[-2])]
    headings = [row for row in table.rows[:TOP_ROWS] if not any(map(is_numeral, row))]
    # Letters with a heading, or among other words, are a column of their own.
    if lettered and headings and len(headings[-1]) == len(lettered[0]):
        return
    if all(has_suffix(" ".join(row[-2:])) for row in lettered):
        for row in lettered:
            row[-2:] = [" ".join(row[-2:])]


def _kind(cell: str) -> str:
    return "number" if is_value(cell) else "period" if is_period(bare_label(cell)) else "text"


def _is_data(row: list[str], width: int) -> bool:
    if any(heads_periods(cell) for cell in row) or len(row) == 1 < width or row == _UNNAMED:
        return False
    return any(_kind(cell) != "text" for cell in row)


def _is_note(row: list[str]) -> bool:
    words = " ".join(row)
    return len(words.split()) > 1 and len(words) > 12 and {*map(_kind, row)} == {"text"}


def _first_data_row(rows: list[list[str]], width: int) -> int:
    """Skip titles, and any metadata such as 'Updated, 2024-05-06' above the header."""
    data = [n for n, row in enumerate(rows[:TOP_ROWS]) if _is_data(row, width)]
    if not data:
        raise InputError("There are no rows of numbers.")
    for before, n in pairwise(data):
        if _kind(rows[before][0]) != "text":  # A row of metadata starts with text.
            break
        is_headed = any(len(row) >= min(len(rows[n]), width) for row in rows[before + 1 : n])
        if is_headed and [*map(_kind, rows[before])] != [*map(_kind, rows[n])]:
            return n
    # With no header, metadata is a row that starts with text and has no number.
    is_metadata = [_kind(rows[n][0]) == "text" and not any(map(is_value, rows[n])) for n in data]
    first = data[is_metadata.index(False)] if not all(is_metadata) else data[0]
    return first if _kind(rows[first][0]) != "text" else data[0]


def find_layout(table: Table) -> tuple[list[str], list[int]]:
    """Return the headings, if any, and the positions of the data rows, down to any footnotes."""
    rows = table.rows
    width = table.usual_width()
    start = _first_data_row(rows, width)
    while start > 1 and len(rows[start - 1]) == 1 < width and is_period(rows[start - 1][0]):
        start -= 1
    above = [row for row in rows[:start] if len(row) > 1 or width == 1]
    headed = [row for row in above if any(map(heads_periods, row))]
    # A line of units may follow the header, and metadata such as 'Date, 2024-05-06' precede it.
    headed = [row for row in headed if len(row) >= len(above[-1]) and _kind(row[-1]) == "text"]
    names = (headed or above or [[]])[-1]
    if not names and len(commented := table.commented_header()) == width:
        names = commented
    if table.separator == tables.SPACES and len(names) == width - 1 > 1 and rows[start][0] == "1":
        names = ["", *names]  # R writes no heading above its row numbers.
    if table.separator == tables.SPACES and len(names) != width:
        names = []
    if names == _UNNAMED or (width > 1 and _is_data(names, width)):
        names = []
    if width == 1 and names and _UNREADABLE_VALUE.fullmatch(names[0]):
        start -= 1
        names = []
    end = len(rows)
    while end > start and _is_note(rows[end - 1]):
        end -= 1
    return names, [n for n in range(start, end) if rows[n] != names]


def total_rows(table: Table, rows: list[int]) -> list[int]:
    """Return those of the rows that sum up the others."""
    first_cells = [next(filter(None, table.rows[n])) for n in rows]
    is_summary = {cell_text: bool(_SUMMARY.search(cell_text)) for cell_text in set(first_cells)}
    totals = [n for n, cell_text in zip(rows, first_cells, strict=True) if is_summary[cell_text]]
    if table.usual_width() == 1:  # In a bare column, the total stands below its label.
        if len(rows) > 1 and rows[-2] in totals and rows[-1] not in totals:
            totals.append(rows[-1])
        return totals
    usual, count = Counter(first_cells).most_common(1)[0]
    if is_summary[usual] and count > max(len(rows) - len(totals), 1):
        # "Total" is the name of the group that the series describes.
        own = {n for n, cell_text in zip(rows, first_cells, strict=True) if cell_text == usual}
        return [n for n in totals if n not in own or _SUMMARY.search(cell_at(table.rows[n], 1))]
    return totals

"""Read a series of sales or adoptions."""

import os
from collections.abc import Callable

import numpy as np
import pandas as pd

from bassym import _checks
from bassym.errors import InputError, warn
from bassym.readers import excel, files, tables
from bassym.readers.series import layout, spellings
from bassym.readers.series.numerals import is_number, read_numbers
from bassym.readers.tables import Table, cell_at

MAX_BYTES = 20_000_000
MAX_PERIODS = 100_000


def _only_value_column(names: list[str], columns: list[list[str]], taken: list[int]) -> int:
    def holds_numbers(cells: list[str]) -> bool:
        filled = [cell for cell in cells[:200] if cell]
        return 2 * sum(map(is_number, filled)) >= len(filled) > 0

    found = [n for n, cells in enumerate(columns) if n not in taken and holds_numbers(cells)]
    if not found:
        raise InputError("No column holds the sales: there are no numbers besides the periods.")
    if len(found) > 1:
        listed = ", ".join(repr(names[n]) if names[n] else str(n) for n in found[:50])
        raise InputError(f"There are several value columns: {listed}. Choose one with column=.")
    return found[0]


def _check_widths(table: Table, names: list[str], rows: list[int]) -> None:
    width = len(names) or min(len(table.rows[n]) for n in rows)
    for n in rows:
        if width > 1 and any(map(is_number, table.rows[n][width:])):
            raise InputError(
                f"{table.place(n)} has more cells than expected. If a number has the separator "
                "inside it, put it in quotation marks."
            )


def _filled_part(cells: list[str], place: Callable[[int], str]) -> slice:
    filled = np.flatnonzero([*map(bool, cells)])
    if not len(filled):
        raise InputError("The column of values is empty.")
    if dropped := [*range(filled[0]), *range(filled[-1] + 1, len(cells))]:
        warn(f"{place(dropped[0])} has no value. Left out {len(dropped)} such rows at the ends.")
    return slice(filled[0], filled[-1] + 1)


def _warn_about_blank_rows(table: Table, rows: list[int]) -> None:
    steps = np.diff([table.lines[n] for n in rows])
    if len(set(steps)) > 1:
        warn(
            f"{table.place(rows[steps.argmax() + 1])} follows a blank row, which was skipped. If "
            "that is a period without sales, write 0 there."
        )


def _ends_in_its_total(values: list[float]) -> bool:
    *parts, last = values
    return len(parts) > 3 and last > 2.5 * max(parts) and bool(np.isclose(last, sum(parts)))


def _series(
    table: Table, column: str | int | None, decimal: str | None, day_first: bool | None
) -> pd.Series:
    names, rows, totals = layout.split(table)
    if not rows:
        raise InputError("There are no rows of numbers.")
    _check_widths(table, names, rows)
    width = max(len(names), *(len(table.rows[n]) for n in rows))
    names = names + [""] * (width - len(names))
    columns = [[cell_at(table.rows[row], n) for row in rows] for n in range(width)]
    chosen = None if column is None else tables.find_column("column", column, names)
    taken, labels = layout.period_labels(names, columns, chosen)
    chosen = _only_value_column(names, columns, taken) if chosen is None else chosen

    def place(n: int) -> str:
        return table.place(rows[n])

    part = _filled_part(columns[chosen], place)
    rows, labels = rows[part], labels and labels[part]
    values = read_numbers(columns[chosen][part], decimal, table.separator, place)
    if not (labels and labels[-1]) and _ends_in_its_total(values):
        warn(f"{place(-1)} is the sum of the rows above, so it was left out as their total.")
        rows, values, labels = rows[:-1], values[:-1], labels and labels[:-1]
    if totals and not labels and width > 1:
        warn(f"{table.place(totals[0])} was left out as a total.")
    name = names[chosen] or None
    if labels is None:
        _warn_about_blank_rows(table, rows)
        if width > 1:
            warn("No column was recognised as the periods, so the rows are taken in their order.")
        return pd.Series(values, pd.RangeIndex(1, len(values) + 1, name="period"), name=name)
    line = spellings.timeline(labels, place, day_first)
    heading = " ".join(filter(None, (names[n] for n in taken)))
    return pd.Series(
        np.array(values)[line.order], line.index().rename(heading or "period"), name=name
    )


def read_series(
    path: str | os.PathLike[str],
    column: str | int | None = None,
    *,
    decimal: str | None = None,
    day_first: bool | None = None,
    separator: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> pd.Series:
    """Read sales for equally long periods, from text, Excel or a bare column of numbers.

    Titles, blank rows, totals and footnotes are skipped. A gap, a repeated period or an ambiguous
    number raises an error that names the row, and the argument that settles it if there is one.

    Parameters
    ----------
    path : str or path
        At most 20 MB uncompressed, and 100,000 rows.
    column : str or int, optional
        The heading of the values, or their position from 0. Needed if there are several.
    decimal : {".", ","}, optional
    day_first : bool, optional
        How to read a date such as 01/02/2024.
    separator, encoding, sheet : str, optional
        ``separator="none"`` reads each line as one cell.

    Returns
    -------
    pandas.Series
        Oldest first. Its index holds years and counters as integers, dates as dates, and other
        labels as they were typed. A bare column is numbered from 1.

    Examples
    --------
    >>> path = getfixture("tmp_path") / "sales.csv"
    >>> _ = path.write_text("Year;Sales\\n2002;1.250,5\\n2001;80\\n")
    >>> read_series(path).to_dict()
    {2001: 80.0, 2002: 1250.5}
    """
    decimal = decimal and _checks.choice("decimal", decimal, (".", ","))
    _checks.flag("day_first", day_first)
    with files.reading(path) as file:
        data = files.read_bytes(file, MAX_BYTES)
        if excel.is_excel(data):
            table = excel.from_excel(data, sheet, MAX_PERIODS)
        else:
            text = files.decode(data, encoding)
            table = tables.from_text(text, separator, MAX_PERIODS, layout.likely_separator)
        return _series(layout.upright(table), column, decimal, day_first)

"""Tables from Excel files."""

import datetime
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from io import BytesIO, StringIO
from itertools import islice
from typing import Any
from xml.etree.ElementTree import ParseError

from bassym._checks import choice, listed
from bassym.errors import Choice, InputError, silenced
from bassym.readers.files import CORRUPTION_ERRORS
from bassym.readers.tables import Table, from_text, is_number, plain_name, tidy

RowReader = Callable[[], Iterable[Sequence[Any]]]

_COVER_SHEET_NAME = re.compile(
    r"overview|übersicht|cover\w*|contents?|structure|notes?|readme|about|info\w*|\w*metadata\w*"
)
_ROWS_SAMPLED = 200
# This many numbers in a line mark a data sheet. A cover sheet has only stray ones.
_SHORTEST_RUN = 3


class Typed(str):
    """The text of a cell that holds a number, whose decimal point is therefore not in doubt."""


def is_excel(data: bytes) -> bool:
    """Whether these are the bytes of an .xlsx or .xls file."""
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def _text(value: Any) -> str:
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Typed(int(value) if float(value).is_integer() else value)
    return "" if value is None else tidy(str(value)).strip()


def _sheets(data: bytes) -> Iterator[tuple[str, RowReader]]:
    if data.startswith(b"PK"):
        import openpyxl

        for sheet in openpyxl.load_workbook(
            BytesIO(data), read_only=True, data_only=True
        ).worksheets:
            sheet.reset_dimensions()
            yield sheet.title, lambda sheet=sheet: sheet.iter_rows(values_only=True)  # type: ignore[misc]
    else:
        import pandas as pd

        quiet = {"logfile": StringIO()}  # Otherwise xlrd prints its warnings.
        frames = pd.read_excel(
            BytesIO(data), None, header=None, dtype=object, na_filter=False, engine_kwargs=quiet
        )
        for name, frame in frames.items():
            yield name, frame.to_numpy().tolist


def _trimmed(row: Sequence[Any]) -> Sequence[Any]:
    """Cut off the empty cells on the right, of which formatting can leave thousands."""
    left = len(row) - row.count(None)
    for width, cell in enumerate(row):
        if not left:
            return row[:width]
        if cell is not None:
            left -= 1
    return row


def _top_rows(rows: RowReader) -> list[list[str]]:
    return [[*filter(None, map(_text, _trimmed(row)))] for row in islice(rows(), _ROWS_SAMPLED)]


def _looks_like_a_table(rows: list[list[str]]) -> bool:
    return sum(len(row) > 1 or any(isinstance(cell, Typed) for cell in row) for row in rows) > 1


def _has_a_run_of_numbers(rows: list[list[str]]) -> bool:
    counts = [sum(is_number(cell) for cell in row) for row in rows]
    down = "x" * _SHORTEST_RUN in "".join("x" if count else " " for count in counts)
    return down or max(counts, default=0) > _SHORTEST_RUN


def _only_data_sheet(sheets: dict[str, RowReader], usual: Collection[str], numeric: bool) -> str:
    tops = {name: _top_rows(rows) for name, rows in sheets.items()}
    names = [name for name in sheets if _looks_like_a_table(tops[name])] or [*sheets][:1]
    preferences: list[Callable[[str], bool]] = [
        lambda name: plain_name(name) in usual,
        lambda name: not numeric or _has_a_run_of_numbers(tops[name]),
        lambda name: not _COVER_SHEET_NAME.fullmatch(plain_name(name)),
    ]
    for preferred in preferences:
        names = [*filter(preferred, names)] or names
    if len(names) > 1:
        raise InputError(
            f"The sheets {listed(names)} all hold data. Choose one with sheet=.",
            choice=Choice.among("sheet", zip(names, names, strict=True)),
        )
    return names[0]


def _split_if_one_column(table: Table, most_rows: int) -> Table:
    """Undo Excel's way of opening CSV from another country, with each line in one cell."""
    if len(table.rows) < 2 or any(len(row) > 1 or isinstance(row[0], Typed) for row in table.rows):
        return table
    top = table.rows[0][0]
    for separator in "\t;,":
        is_csv = re.search(rf"{separator}[^ \d]", top) and separator in table.rows[-1][0]
        if is_csv and table.lines[-1] <= most_rows:
            lines = [""] * table.lines[-1]
            for line, (cell,) in zip(table.lines, table.rows, strict=True):
                lines[line - 1] = cell
            return from_text("\n".join(lines), separator, most_rows)
    return table


def from_excel(
    data: bytes,
    sheet: str | None,
    most_rows: int,
    usual: Collection[str] = (),
    numeric: bool = False,
) -> Table:
    """Read the named sheet, or else the one with a `usual` name, or the only one with data.

    If the data must be `numeric`, a sheet of text does not count.
    """
    try:
        with silenced(Warning):
            sheets = dict(_sheets(data))
            sheet = _only_data_sheet(sheets, usual, numeric) if sheet is None else sheet
            rows = sheets[choice("sheet", sheet, sheets, "sheets")]()
            table = Table()
            texts = ([*map(_text, _trimmed(row))] for row in rows)
            table.extend(enumerate(texts, 1), most_rows)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # The libraries may raise any exception for a bad file.
        cause = " ".join(str(error).split())[:200] or type(error).__name__
        if isinstance(error, (*CORRUPTION_ERRORS, ParseError)):
            raise InputError(f"The Excel file is cut short or damaged ({cause}).") from None
        raise InputError(f"This cannot be read as Excel ({cause}). Save it as CSV.") from None
    return _split_if_one_column(table, most_rows)

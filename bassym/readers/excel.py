"""Tables from Excel files."""

import datetime
from collections.abc import Callable, Iterable, Iterator
from io import BytesIO
from itertools import islice
from typing import Any

from bassym._checks import choice
from bassym.errors import InputError, silenced
from bassym.readers.files import parsing
from bassym.readers.tables import Table, plain_name, tidy

Rows = Callable[[], Iterable[Iterable[Any]]]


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


def _sheets(data: bytes) -> Iterator[tuple[str, Rows]]:
    if data.startswith(b"PK"):
        import openpyxl

        for sheet in openpyxl.load_workbook(
            BytesIO(data), read_only=True, data_only=True
        ).worksheets:
            sheet.reset_dimensions()
            yield sheet.title, lambda sheet=sheet: sheet.iter_rows(values_only=True)  # type: ignore[misc]
    else:
        import pandas as pd

        frames = pd.read_excel(BytesIO(data), None, header=None, dtype=object, na_filter=False)
        for name, frame in frames.items():
            yield name, frame.to_numpy().tolist


def _looks_like_data(rows: Rows) -> bool:
    def count(row: Iterable[Any]) -> int:
        cells = [cell for cell in row if cell not in (None, "")]
        return len(cells) + any(isinstance(cell, int | float) for cell in cells)

    return sum(count(row) > 1 for row in islice(rows(), 200)) > 1


def from_excel(data: bytes, sheet: str | None, most_rows: int, usual: Iterable[str] = ()) -> Table:
    """Read the named sheet, or else the only one with data, or the one with a `usual` name."""
    with parsing("Excel"), silenced(Warning):
        sheets = dict(_sheets(data))
        if sheet is None:
            names = [name for name, rows in sheets.items() if _looks_like_data(rows)] or [*sheets][
                :1
            ]
            names = [name for name in names if plain_name(name) in usual] or names
            if len(names) > 1:
                raise InputError(f"The sheets {names} all hold data. Choose one with sheet=.")
            sheet = names[0]
        rows, table = sheets[choice("sheet", sheet, sheets)](), Table()
        table.extend(((n, [*map(_text, row)]) for n, row in enumerate(rows, 1)), most_rows)
    return table

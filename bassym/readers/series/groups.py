"""Tables with many series in them, such as one for each country."""

import difflib
from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Any, TypeAlias

from bassym._checks import brief
from bassym.errors import Choice, InputError
from bassym.readers.series.numerals import is_value
from bassym.readers.tables import Table, cell_at, find_column, listed, plain_name, tidy

Where: TypeAlias = Mapping[Any, Any]

_VALUES_SHOWN, _LONGEST_VALUE = 6, 300
_MOST_COMPARED = 5000  # With a mistyped value, for the nearest ones.


def _spellings_of(value: Any, present: Sequence[str]) -> set[str]:
    """Return the cells that mean `value`: itself, or else the same in another case or as 7.0."""
    text = tidy(str(value)).strip()
    if text in present:
        return {text}
    key = text.casefold().removesuffix(".0")
    return {cell for cell in present if cell.casefold().removesuffix(".0") == key}


def _filled_down(cells: list[str]) -> list[str]:
    """Repeat a group's name in the empty cells below it, which merged cells leave behind."""
    named = [*filter(None, cells)]
    if not cells or not cells[0] or len(set(named)) < len(named) or 2 * len(named) > len(cells):
        return cells
    filled = cells[:1]
    for cell in cells[1:]:
        filled.append(cell or filled[-1])
    return filled


def select(table: Table, names: list[str], rows: list[int], where: Where) -> list[int]:
    """Return the rows that have all the values in `where`."""
    for heading, value in where.items():
        column = find_column("where", heading, names)
        cells = _filled_down([cell_at(table.rows[n], column) for n in rows])
        present = [*dict.fromkeys(cells)]
        if not (wanted := _spellings_of(value, present)):
            text = str(value)[:100]
            close = [cell for cell in present if plain_name(text) in plain_name(cell)]
            close = close or difflib.get_close_matches(text, present[:_MOST_COMPARED])
            raise InputError(
                f"No row has {brief(value)} in the column {names[column] or column!r}. "
                f"{'The nearest' if close else 'Its'} values are "
                f"{listed(close or present, _VALUES_SHOWN)}."
            )
        rows = [n for n, cell in zip(rows, cells, strict=True) if cell in wanted]
    return rows


def grouping_column(columns: Mapping[int, Sequence[str]], periods: Sequence[str]) -> int | None:
    """Return the column that best tells apart the rows of one period, if any does."""
    names = {n: cells for n, cells in columns.items() if not any(map(is_value, cells[:200]))}
    for candidates in (names, columns):
        told_apart = {
            n: len({*zip(cells, periods, strict=True)}) for n, cells in candidates.items()
        }
        if max(told_apart.values(), default=0) > len(set(periods)):
            return max(told_apart, key=told_apart.__getitem__)
    return None


def changes_in_blocks(cells: Sequence[str]) -> bool:
    """Whether a column of names splits the rows into blocks, as if one series followed another."""
    lengths = [len([*run]) for _, run in groupby(cells)]
    is_text = all(cells) and not is_value(cells[0])
    return is_text and 1 < len(lengths) == len(set(cells)) and min(lengths) > 1


def choice(heading: str | int, cells: Sequence[str]) -> Choice:
    """Offer the groups into which a column splits the table."""
    answers = {cell: {"where": {heading: cell}} for cell in cells if cell}
    return Choice(
        heading if isinstance(heading, str) else f"group in column {heading + 1}", answers
    )


def advice(heading: str | int, cells: Sequence[str]) -> str:
    """Say that a column splits the table into groups, and how to choose one."""
    values = [*filter(None, dict.fromkeys(cells))]
    return (
        f"The table has a series for each value in the column {heading!r}: "
        f"{listed(values, _VALUES_SHOWN)}. Choose one with where={{{heading!r}: "
        f"{values[0][:_LONGEST_VALUE]!r}}}."
    )

"""Tables with many series in them, such as one for each country."""

from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Any, TypeAlias

from bassym._checks import listed, wrong_name
from bassym.errors import Choice
from bassym.readers.series.numerals import is_value
from bassym.readers.tables import Table, cell_at, find_column, tidy

Where: TypeAlias = Mapping[Any, Any]

_VALUES_SHOWN = 6
_LONGEST_VALUE = 300


def _spellings_of(value: Any, present: Sequence[str]) -> set[str]:
    """Return the cells that match `value` exactly, or else ignoring case and a final ".0"."""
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
            asked = f"where[{names[column] or column!r}]"
            raise wrong_name(asked, value, present, "values in that column")
        rows = [n for n, cell in zip(rows, cells, strict=True) if cell in wanted]
    return rows


def grouping_column(columns: Mapping[int, Sequence[str]], periods: Sequence[str]) -> int | None:
    """Return the column that best separates rows with the same period, or None."""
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

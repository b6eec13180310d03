"""Find the columns of a table that hold its periods."""

import re
from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from bassym.errors import InputError
from bassym.readers.series.numerals import is_numeral, is_value
from bassym.readers.series.spellings import YEARS, is_period, plain_label, without_footnote
from bassym.readers.tables import plain_name, whole_numbers_alike

_PERIOD_HEADING = re.compile(
    r"(fiscal|calendar|sales|time|)(period|date|time|t|year|yr|fy|quarter|qtr|month|week|day|jahr|datum|"
    r"monat|quartal|année|mois|año|fecha|mes|anno|data)(s|ending|end|start|)"
)
_YEAR = re.compile(r"[12]\d{3}")
_ID_HEADING = re.compile(r"(?i)id\b|code|store|shop|region|group|product")


def heads_periods(cell: str) -> bool:
    """Whether a heading is a word such as Year or Date."""
    return bool(_PERIOD_HEADING.fullmatch(plain_name(cell)))


def bare_label(cell: str) -> str:
    """Return a period's label without wrapping or footnote, and any other cell as it is."""
    return without_footnote(plain_label(cell))


def names_periods(heading: str, cells: Sequence[str]) -> bool:
    """Whether a column holds periods.

    Plain numbers qualify under a heading such as Year, or if they are years or count up by one.
    """
    sample = [cell for cell in cells[:200] if cell]
    if 2 * sum(map(is_period, sample)) <= len(sample):
        return False
    if heads_periods(heading) or 2 * sum(map(is_numeral, sample)) <= len(sample):
        return True
    counts = [int(cell) for cell in sample if cell.isdecimal() and len(cell) < 10]
    steps = np.diff(counts)
    if len(steps) < 1 or 2 * len(counts) <= len(sample):
        return False
    years = min(counts) in YEARS and max(counts) in YEARS and (steps == steps[0]).all()
    return years or max(np.mean(steps == 1), np.mean(steps == -1)) > 0.6


def _plain_counts(cells: list[str]) -> list[str]:
    """Undo a number format that a spreadsheet has put on the years, as in 1,980."""
    if all(re.fullmatch(r"[12]\W\d{3}", cell) for cell in cells):
        return [cell[0] + cell[2:] for cell in cells]
    filled = iter(whole_numbers_alike([*filter(None, cells)]))
    return [cell and next(filled) for cell in cells]


def _as_labels(heading: str, cells: list[str]) -> list[str]:
    if any(is_period(bare_label(cell)) for cell in cells[:5]):
        bare = {cell: bare_label(cell) for cell in set(cells)}
        cells = [bare[cell] for cell in cells]
    if any(re.fullmatch(r"\d{4}\.0[1-9]", cell) for cell in cells[:200]):
        # A spreadsheet has taken 2020.10 for a number.
        cells = [cell + "0" if re.fullmatch(r"\d{4}\.1", cell) else cell for cell in cells]
    return _plain_counts(cells) if heads_periods(heading) else cells


def _within_year(heading: str, cells: Sequence[str]) -> Sequence[str]:
    letters = {"quarter": "Q", "qtr": "Q", "month": "M", "week": "W"}
    letter = next((letters[word] for word in letters if word in plain_name(heading)), "")
    return [letter + cell if cell.isdigit() else cell for cell in cells]


def _joined(years: list[str], heading: str, parts: list[str]) -> list[str] | None:
    """Combine a column of years with one of months, quarters or weeks, or return None."""
    if len(set(years)) == len(years) or not all(map(_YEAR.fullmatch, years)):
        return None
    spelt = _within_year(heading, parts)
    # Small numbers under another heading may be shops or the like. They are taken for months only
    # if they run through the year.
    run_through = {"1", "11", "12"} <= {part.lstrip("0") for part in parts}
    year_by_year = years in (sorted(years), sorted(years, reverse=True))
    is_months = run_through and year_by_year and not _ID_HEADING.search(heading)
    if spelt[0].isdigit() and heading and not heads_periods(heading) and not is_months:
        return None
    joined = [f"{year} {part}" for year, part in zip(years, spelt, strict=True)]
    return joined if len(set(joined)) > len(set(years)) and all(map(is_period, joined)) else None


def _refuse_incomplete(
    years: list[str], heading: str, parts: list[str], place: Callable[[int], str]
) -> None:
    """Name the first row that keeps a column of years from combining with the one beside it."""
    known = [*filter(_YEAR.fullmatch, years)]
    if 2 * len(known) <= sum(map(bool, years)):
        return
    spelt = _within_year(heading, parts)
    named = [n for n, part in enumerate(spelt) if part and is_period(f"{known[0]} {part}")]
    one_year = known[:1] * len(named)
    if 2 * len(named) <= len(parts) or not _joined(one_year, heading, [parts[n] for n in named]):
        return
    complete = {n for n in named if _YEAR.fullmatch(years[n])}
    for n, year in enumerate(years):
        if n not in complete:
            lacking = heading.lower() or "part of the year" if _YEAR.fullmatch(year) else "year"
            raise InputError(
                f"{place(n)} names no {lacking}. Write one in every row, as the other rows do, or "
                "take the row out if it is no period."
            )


def period_labels(
    names: list[str], columns: list[list[str]], value: int | None, place: Callable[[int], str]
) -> tuple[list[int], list[str] | None]:
    """Return which columns count the periods, and the labels that they give."""
    if len(columns) == 1:
        if heads_periods(names[0]):
            raise InputError(f"The only column is {names[0]!r}; the sales are missing.")
        return [], None
    columns = [_as_labels(name, cells) for name, cells in zip(names, columns, strict=True)]
    found = [n for n, cells in enumerate(columns) if n != value and names_periods(names[n], cells)]
    both_ways = [*pairwise(range(len(columns))), *pairwise(reversed(range(len(columns))))]
    neighbours = [pair for pair in both_ways if value not in pair]
    for a, b in neighbours:
        if not (joined := _joined(columns[a], names[b], columns[b])):
            continue
        if any(any(map(is_value, cells)) for n, cells in enumerate(columns) if n not in (a, b)):
            return sorted({a, b, *found}), joined
    if not found:
        return [], None

    def rank(n: int) -> tuple[bool, bool, int]:
        is_date_or_year = not is_numeral(columns[n][0]) or len(columns[n][0]) >= 4
        return heads_periods(names[n]), is_date_or_year, len(set(columns[n]))

    best = max(found, key=rank)
    if len(set(columns[best])) < len(columns[best]):
        for a, b in (pair for pair in neighbours if best in pair):
            _refuse_incomplete(columns[a], names[b], columns[b], place)
    # Another column that counts up by one may be the sales, unless it is plainly a row number.
    others = [
        n
        for n in found
        if rank(n)[0] or not is_numeral(columns[n][0]) or (n < best and not names[n][:1].isalpha())
    ]
    return sorted({best, *others}), columns[best]

"""Numbers as people write them, read with one convention for a whole column."""

import re
import unicodedata
from collections.abc import Callable, Sequence

import numpy as np

from bassym._checks import listed
from bassym.errors import Choice, InputError, warn
from bassym.readers.excel import Typed

_LONGEST_NUMERAL = 80
_UNIT = r"(?:[A-Z]{0,2}[$€£¥₹₩₽₺%]|USD|EUR|GBP|JPY|CHF|CNY|INR|CAD|AUD|SEK|kr\.?|zł)"
_WRITTEN = re.compile(
    rf"([-+(]?) ?({_UNIT})? ?(-?) ?([\d.,][\d.,'’_ ]*?(?:[eE][-+]?\d{{1,3}})?) ?({_UNIT})?\)?"
)
# Eurostat's flags, such as b for a break and p for provisional. Its letters leave out k and m.
_FLAGGED = re.compile(r"(.*[\d%]) +\(?([bcdefinprsuz]{1,4})\)?")
_SCALED = re.compile(r"(.*\d) (?:[kKmMB]|mn|bn)")
_UNITS_LIKE_FLAGS = ("bn", "bi", "cr", "pc", "pcs", "pp", "eur", "usd", "inr", "rub", "sec")


def _convention(decimal: str, thousands: str) -> re.Pattern[str]:
    western = rf"[1-9]\d{{0,2}}(?:[{thousands}'’_ ]\d{{3}})+"
    indian = rf"[1-9]\d?(?:[{thousands}]\d\d)+[{thousands}]\d{{3}}"
    return re.compile(rf"(?=.*\d)({western}|{indian}|\d*)(?:[{decimal}](\d*))?([eE][-+]?\d+)?")


_CONVENTIONS = {".": _convention(".", ","), ",": _convention(",", ".")}


def _parts(cell: str) -> re.Match[str] | None:
    text = unicodedata.normalize("NFKC", cell[:_LONGEST_NUMERAL]).replace("−", "-").lstrip("'")
    return _WRITTEN.fullmatch(text) if len(cell) <= _LONGEST_NUMERAL else None


def _value(cell: str, decimal: str) -> float | None:
    if isinstance(cell, Typed):
        return float(cell)
    written = _parts(cell)
    if not written or not (digits := _CONVENTIONS[decimal].fullmatch(written[4])):
        return None
    whole = re.sub(r"\D", "", digits[1])
    size = float(f"{whole or 0}.{digits[2] or 0}{digits[3] or ''}")
    return -size if written[1] in ("-", "(") or written[3] else size


def is_numeral(cell: str) -> bool:
    """Whether a cell is a number under either convention."""
    return any(_value(cell, decimal) is not None for decimal in _CONVENTIONS)


def _largest_jump(values: Sequence[float]) -> float:
    """Return the largest ratio between neighbouring values, in powers of ten."""
    sizes = np.abs(values)
    return np.abs(np.diff(np.log10(sizes[sizes > 0]))).max(initial=0)


def _likely_decimal_mark(
    readings: dict[str, list[float]], separator: str | None, mark: str
) -> str | None:
    """Choose a decimal mark for a column in which `mark` always has three digits after it."""
    other = "," if mark == "." else "."
    # 560 followed by 1,000 is a rise to a thousand, not a fall to one.
    as_thousands = _largest_jump(readings[other]) + 1 < _largest_jump(readings[mark])
    if separator == ",":
        return None if as_thousands and mark == "." else "."
    if _largest_jump(readings[mark]) + 1 < _largest_jump(readings[other]):
        return mark
    return other if as_thousands else None


def upper_bound(cell: str) -> str | None:
    """Return the 1 of '<1', which is how a publisher writes a value too small to show."""
    bound = cell[1:].strip()
    return bound if cell.startswith("<") and is_numeral(bound) else None


def split_flag(cell: str) -> tuple[str, str]:
    """Return the 64 and the b of '64 b', or else the cell and no flag."""
    flagged = _FLAGGED.fullmatch(cell) if len(cell) <= _LONGEST_NUMERAL else None
    if not flagged or flagged[2] in _UNITS_LIKE_FLAGS:
        return cell, ""
    return flagged[1], flagged[2]


def is_value(cell: str) -> bool:
    """Whether a cell is a number or a bound on one, with or without a flag."""
    cell, _ = split_flag(cell)
    return is_numeral(cell) or upper_bound(cell) is not None


def has_suffix(text: str) -> bool:
    """Whether text is one number and then a flag or a scale, as '64 b' and '5 k' are."""
    found = len(text) <= _LONGEST_NUMERAL and (_FLAGGED.fullmatch(text) or _SCALED.fullmatch(text))
    return bool(found and " " not in found[1] and is_numeral(found[1]))


def read_values(
    cells: Sequence[str], decimal: str | None, separator: str | None, place: Callable[[int], str]
) -> list[float]:
    """Read a column, with a bound as half of itself. `place` names a cell's row for a message."""
    cells, flags = zip(*map(split_flag, cells), strict=True)
    bounds = {n: bound for n, cell in enumerate(cells) if (bound := upper_bound(cell))}
    plain = [bounds.get(n, cell) for n, cell in enumerate(cells)]
    values = _read_numbers(plain, decimal, separator, place)
    for n in bounds:
        values[n] /= 2
    if bounds:
        first = min(bounds)
        warn(
            f"{place(first)}: {cells[first]!r} was read as {values[first]:g}, half of its bound. "
            f"There are {len(bounds):,} such values."
        )
    if flagged := [n for n, flag in enumerate(flags) if flag]:
        warn(
            f"{place(flagged[0])} has a flag after its value. Dropped the flags "
            f"{listed(sorted({*flags} - {''}))} from {len(flagged):,} of the values. Such values "
            "may be provisional, or follow a break in the series. If the letters are a unit, "
            "write the numbers out in digits."
        )
    return values


def _read_numbers(
    cells: Sequence[str], decimal: str | None, separator: str | None, place: Callable[[int], str]
) -> list[float]:
    for n, cell in enumerate(cells):
        if not is_numeral(cell):
            advice = " Write it out in digits." if cell[:1].isdigit() else ""
            raise InputError(f"{place(n)}: {cell[:40]!r} is not a number.{advice}")
    signs = [written and (written[2] or written[5]) for written in map(_parts, cells)]
    first_sign = next(filter(None, signs), None)
    for n, sign in enumerate(signs):
        if (sign or first_sign == "%") and sign != first_sign and _value(cells[n], ".") != 0:
            raise InputError(f"{place(n)} is not in {first_sign}, as other rows are. Use one unit.")

    tried = {mark: [_value(cell, mark) for cell in cells] for mark in decimal or _CONVENTIONS}
    readings: dict = {mark: values for mark, values in tried.items() if None not in values}
    if not readings:
        mark = min(tried, key=lambda mark: tried[mark].count(None))
        raise InputError(
            f"{place(tried[mark].index(None))} does not have {mark!r} as its decimal mark."
        )
    if len(readings) == 2 and readings["."] != readings[","]:
        n = next(n for n, value in enumerate(readings["."]) if value != readings[","][n])
        decimal = _likely_decimal_mark(readings, separator, "." if "." in cells[n] else ",")
        if not decimal:
            raise InputError(
                f"{place(n)}: {cells[n]!r} could be {readings['.'][n]:g} or {readings[','][n]:g}. "
                "Pass decimal='.' or decimal=','.",
                choice=Choice(
                    "decimal",
                    {"point": {"decimal": "."}, "comma": {"decimal": ","}},
                    needs_the_user=True,
                ),
            )
    return readings[decimal or next(iter(readings))]

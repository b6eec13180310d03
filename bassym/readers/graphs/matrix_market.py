"""Matrix Market. Values are read as they are written, whatever type the banner declares."""

from functools import partial

import numpy as np

from bassym._edges import Links, check_size, from_entries
from bassym.errors import InputError
from bassym.readers.graphs.collecting import Offered, Wanted, numbered, whole_number
from bassym.readers.graphs.matrices import numbers_in_rows
from bassym.readers.graphs.weights import weight_from

Line = tuple[int, str]

_HALF_STORED = {"symmetric", "skew-symmetric", "hermitian"}


def _counts(line: str) -> list[int]:
    counts = [*map(whole_number, line.lstrip("%").split()[:4])]
    return [] if None in counts else [count or 0 for count in counts]


def _take_size(lines: list[Line], comments: list[Line], dense: bool) -> list[int]:
    """Return the numbers of rows, columns and entries, which some archives put in a comment."""
    length = 2 if dense else 3
    first = _counts(lines[0][1]) if lines else []
    commented = [counts for _, line in comments if len(counts := _counts(line)) == length]
    first_fits = len(first) == length and (dense or first[2] == len(lines) - 1)
    if commented and not first_fits and (len(first) != length or commented[-1][-1] == len(lines)):
        return commented[-1]
    if len(first) != length:
        raise InputError("The Matrix Market banner is not followed by the size of the matrix.")
    del lines[0]
    return first


def _check_count(found: int, declared: int) -> None:
    if found != declared:
        cause = "the file is cut short" if found < declared else "mend the line with its size"
        raise InputError(f"The matrix declares {declared:,} entries but has {found:,}: {cause}.")


def _coordinates(lines: list[Line], size: int, complex_values: bool) -> tuple[np.ndarray, ...]:
    pairs = np.empty((len(lines), 2), dtype=np.int64)
    values = np.ones(len(lines))
    for n, (row, line) in enumerate(lines):
        words = line.split()
        ends = [whole_number(word.removesuffix(".0")) or 0 for word in words[:2]]
        if len(ends) < 2 or min(ends) < 1 or max(ends) > size:
            raise InputError(f"Row {row} ({line[:60]!r}) should start with two of 1 to {size:,}.")
        pairs[n] = ends
        if words[2:]:
            imaginary = complex_values and words[3:] and weight_from(words[3]) != 0
            values[n] = np.nan if imaginary else weight_from(words[2])
    return pairs - 1, values, np.array([row for row, _ in lines], dtype=np.int64)


def _dense(lines: list[Line], size: int, banner: set[str]) -> tuple[np.ndarray, ...]:
    if "complex" in banner:
        raise InputError("A dense complex matrix is not read. Save it with real values.")
    half = bool(banner & _HALF_STORED)
    skew = "skew-symmetric" in banner  # Its diagonal is 0, and is not stored.
    triangle = size * (size - 1) // 2 if skew else size * (size + 1) // 2
    cells = [(row, word) for row, line in lines for word in line.split()]
    _check_count(len(cells), triangle if half else size**2)
    columns, rows = np.triu_indices(size, skew) if half else np.divmod(np.arange(size**2), size)
    return np.column_stack([rows, columns]), *numbers_in_rows(cells)


def _network(text: str, wanted: Wanted) -> Links:
    filled = [(row, line) for row, line in enumerate(map(str.strip, text.split("\n")), 1) if line]
    banner = set(filled[0][1].lower().split()) if filled else set()
    lines = [(row, line) for row, line in filled if line[0] != "%"]
    comments = [(row, line) for row, line in filled if line[0] == "%"]
    size, width, *entries = _take_size(lines, comments, "array" in banner)
    check_size(max(size, width), sum(entries) // 2)
    if size != width:
        raise InputError(f"An adjacency matrix must be square, but this is {size:,} × {width:,}.")
    if entries:
        _check_count(len(lines), entries[0])
        pairs, values, rows = _coordinates(lines, size, "complex" in banner)
        if "pattern" in banner and wanted.weights is False:
            values[values == 0] = np.nan  # In a pattern, every entry is an edge.
    else:
        pairs, values, rows = _dense(lines, size, banner)
    links = from_entries(numbered(size), pairs, values, rows)
    return links._replace(directed=False) if banner & _HALF_STORED else links


def read(text: str, wanted: Wanted) -> list[Offered]:
    """Read Matrix Market. Nodes count from 1, and an entry of 0 is no edge."""
    return [Offered("", partial(_network, text, wanted))]

"""What the values in a table's columns say about them: times, people, or answers left out."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import Literal

from bassym.readers.graphs.weights import weight_from
from bassym.readers.tables import MISSING, cell_at, is_number

Rows = Sequence[list[str]]
Evidence = Literal["clear", "unclear", "slight"]

_ROWS_COMPARED = 20_000
_COLUMNS_COMPARED = 6
_DATE_OR_CLOCK = re.compile(r"\d{4}-\d\d-\d\d.*|\d\d?[./]\d\d?[./]\d{4}.*|\d\d?:\d\d(:\d\d)?")
_TIMESTAMP = re.compile(r"(9|1\d)\d{8}(\d{3})?(\.\d+)?")  # Seconds or milliseconds, 1998 to 2033.
_FIRST_TIMESTAMP = 1e8  # Seconds since 1970.
_FEWEST_VALUES = 3  # Fewer values than this fit any pattern by chance.
_SOME_OVERLAP = 0.25
_CLEAR_OVERLAP = 0.5
# Unrelated columns that should agree in this many rows fail to agree in any once in 150 files.
_TELLING_AGREEMENTS = 5
_SOME_AGREEMENTS = 2  # Likewise, once in 7 files.
_RARE_LOOPS = 0.1  # As a share of the rows in which unrelated columns would agree.
_MOSTLY = 0.9
_DIGIT = re.compile(r"\d")


def is_gap(cell: str) -> bool:
    """Whether a cell is blank, or a mark such as NA. An x is too usual a name for a node."""
    return cell not in ("x", "X") and bool(MISSING.fullmatch(cell))


def gaps_among_ids(labels: Sequence[str]) -> set[str]:
    """Return marks such as NA among ids like 7 or P07. Among names, they could be names."""
    others = [label for label in labels if not _DIGIT.search(label)]
    gaps = {*filter(is_gap, others)}
    ids = len(labels) - len(others)
    return gaps if ids and ids >= _MOSTLY * (len(labels) - len(gaps)) else set()


def columns_of(body: Rows, count: int) -> list[list[str]]:
    """Return the first columns, sampled from top to bottom because a file may be sorted."""
    sample = body[:: len(body) // _ROWS_COMPARED + 1]
    return [[cell_at(row, n) for row in sample] for n in range(count)]


def overlap(first: Sequence[str], second: Sequence[str]) -> float:
    """Return the share of the more varied column's values that the other column has too."""
    return len({*first} & {*second}) / max(len({*first}), len({*second}), 1)


def _chance_agreements(first: list[str], second: list[str]) -> float:
    """Return the number of rows in which the columns would agree if they were unrelated."""
    counts = Counter(second)
    return sum(counts[cell] for cell in first if not is_gap(cell)) / max(len(first), 1)


def _avoids_loops(first: list[str], second: list[str]) -> bool:
    """Whether the columns hardly ever agree in a row, as people are not their own contacts."""
    loops = sum(a == b and not is_gap(a) for a, b in zip(first, second, strict=True))
    return loops <= _RARE_LOOPS * _chance_agreements(first, second)


def could_be_ends(first: list[str], second: list[str]) -> bool:
    """Whether two columns share their values, yet differ in each row."""
    shared = [cell for cell in {*first} & {*second} if not is_gap(cell)]
    is_shared = len(shared) >= _FEWEST_VALUES - 1 and overlap(first, second) >= _SOME_OVERLAP
    return is_shared and _avoids_loops(first, second)


def is_ascending(column: Sequence[str]) -> bool:
    """Whether a column holds numbers that never fall."""
    return all(a <= b for a, b in pairwise(map(weight_from, column)))


def holds_dates(column: Sequence[str]) -> bool:
    """Whether a column holds dates, times of day or timestamps."""
    return bool(column) and any(
        all(map(form.fullmatch, column)) for form in (_DATE_OR_CLOCK, _TIMESTAMP)
    )


def are_timestamps(column: Sequence[str]) -> bool:
    """Whether a column that holds no ids has numbers so large that they must be times."""
    return all(weight_from(cell) > _FIRST_TIMESTAMP for cell in column)


def holds_times(column: list[str]) -> bool:
    """Whether a column holds dates, or numbers that move in steps such as 20 seconds or 0.5."""
    column = [cell for cell in {*column} if not is_gap(cell)]
    if holds_dates(column):
        return True
    if len(column) <= _FEWEST_VALUES or not all(map(is_number, column)):
        return False
    values = [*map(weight_from, column)]
    if not all(value.is_integer() for value in values):
        return True
    return math.gcd(*(int(value) - int(values[0]) for value in values)) > 1


def later_ends(body: Rows, width: int) -> tuple[list[int], Evidence] | None:
    """Find two neighbouring columns that look more like the ends of edges than the first two do.

    The ends share their values, yet differ in each row. Return the columns and the evidence
    for them, or None if the first two will do.
    """
    columns = columns_of(body, min(width, _COLUMNS_COMPARED))
    for n in range(1, len(columns) - 1):
        is_interval = n > 1 and holds_times(columns[n])
        if not is_interval and could_be_ends(columns[n], columns[n + 1]):
            break
    else:
        return None
    first, second = columns[:2]
    pair = columns[n], columns[n + 1]
    if holds_times(first) and not holds_times(pair[0]):
        return [n, n + 1], "clear"
    if overlap(*pair) < _CLEAR_OVERLAP or len({*first}) == 1:
        return None
    agreements = _chance_agreements(*pair)
    is_far_better = overlap(*pair) > 2 * overlap(first, second)
    is_apart = {*first}.isdisjoint(pair[0] + pair[1]) and is_ascending(first)
    if is_far_better and agreements >= (_SOME_AGREEMENTS if is_apart else _TELLING_AGREEMENTS):
        return [n, n + 1], "clear"
    is_timed = any(holds_dates(later) or are_timestamps(later) for later in columns[n + 2 :])
    if is_timed and len({*first}) < len(first):
        return None  # The times come last, as in user, item, rating and time.
    if _avoids_loops(first, second):
        # A tree has few parents, which are among its children, so small weights may match them.
        could_be_a_tree = len({*first}) == len(first) and len({*first} & {*second}) > 1
        is_better = agreements >= _SOME_AGREEMENTS and overlap(*pair) > overlap(first, second)
        is_rival = (is_far_better or is_better) and not could_be_a_tree
        if not is_rival and agreements < _TELLING_AGREEMENTS:
            return None
        return [n, n + 1], "slight" if overlap(first, second) >= _CLEAR_OVERLAP else "unclear"
    if is_far_better or agreements >= _SOME_AGREEMENTS:
        return [n, n + 1], "unclear"
    # Days or waves in the range of the ids show only as self-loops.
    could_be_days = is_ascending(first) and overlap(*pair) > overlap(first, second)
    return ([n, n + 1], "slight") if could_be_days else None

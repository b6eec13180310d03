"""Recognise and read an adjacency matrix in a table."""

from collections.abc import Sequence

import numpy as np

from bassym._checks import Array
from bassym._edges import Links, from_entries
from bassym.errors import Choice, InputError
from bassym.readers.graphs.collecting import Wanted
from bassym.readers.graphs.edge_layout import named_ends
from bassym.readers.graphs.weights import WEIGHT_NAMES, weights_in_cells
from bassym.readers.tables import Table, cell_at, is_number, plain_name

_TOP_ROWS = 10
_ROWS_SAMPLED = 200
_NO_TIE = {"", "0", "0.0"}
_TIE_OR_NONE = _NO_TIE | {"1", "1.0", "x", "X", "TRUE", "FALSE", "True", "False"}
_SURELY_A_MATRIX = 6  # A square table of numbers of this size or more is not an edge list.


def numbers_in_rows(
    cells: Sequence[tuple[int, str]], separator: str | None = None, must_know: bool = False
) -> tuple[Array, Array]:
    """Read a matrix's entries, each given with its row in the file. Return values and rows."""
    values = weights_in_cells([word for _, word in cells], separator, must_know)
    if not (finite := np.isfinite(values)).all():
        row, word = cells[int(finite.argmin())]
        raise InputError(
            f"Row {row} has {word[:40]!r} in an adjacency matrix, which must hold numbers. Write 0 "
            "for no edge."
        )
    return values, np.array([row for row, _ in cells], dtype=np.int64)


def _links(
    table: Table, wanted: Wanted, start: int, labels: list[str], row_labels: list[str] | None = None
) -> Links:
    """Read the rows from `start`. If `row_labels` are given, they are the rows' first cells."""
    position = {label: n for n, label in enumerate(labels)}
    pairs = []
    cells = []
    for n, row in enumerate(table.rows[start:]):
        source, entries = (position[row_labels[n]], row[1:]) if row_labels else (n, row)
        if len(entries) > len(labels):
            place = table.place(start + n)
            raise InputError(f"{place} should hold {len(labels)} numbers of an adjacency matrix.")
        for target, cell in enumerate(entries):
            if cell not in ("", "0"):
                pairs.append((source, target))
                cells.append((table.lines[start + n], cell))
    ends = np.array(pairs, dtype=np.int64).reshape(-1, 2)
    values, rows = numbers_in_rows(cells, table.separator, must_know=wanted.weights is not False)
    return from_entries(labels, ends, values, rows)


def _is_numeric(row: list[str]) -> bool:
    return all(is_number(cell) for cell in row if cell)


def _labelled(table: Table, wanted: Wanted) -> Links | None:
    """Read a matrix with the labels above its columns, and perhaps beside its rows."""
    for index, header in enumerate(table.rows[:_TOP_ROWS]):
        if index and len(above := table.rows[index - 1]) > 1 and all(map(is_number, above)):
            # The row above is all numbers, so this is inside an edge list, not below a title.
            break
        body = table.rows[index + 1 :] if len(table.rows) - index - 1 <= len(header) else []
        size = len(body)
        labels = header[-size:]
        row_labels = [row[0] for row in body]
        if size < 2 or len(header) > size + 1 or len(set(labels)) != size:
            continue
        widest = max(map(len, body))
        has_corner = len(header) > size and not is_number(header[0])
        if set(row_labels) != set(labels):
            # R heads the columns V1, V2, ... or X1, X2, ... when the rows are 1, 2, ...
            is_binary = all(_TIE_OR_NONE.issuperset(row[1:]) for row in body)
            prefixes = ("v", "x", "") if is_binary or size >= _SURELY_A_MATRIX else ("",)
            spelling = {start + side.casefold(): side for start in prefixes for side in row_labels}
            labels = [spelling.get(label.casefold(), label) for label in labels]
        if set(row_labels) == set(labels) and (has_corner or widest > len(header)):
            return _links(table, wanted, index + 1, labels, row_labels)
        if len(header) == size == widest > 2 and all(map(_is_numeric, body)):
            binary = {cell for row in body for cell in row} <= {"0", "1", ""}
            if size >= _SURELY_A_MATRIX or (binary and not {*header} <= {"0", "1"}):
                return _links(table, wanted, index + 1, labels)
    return None


def _is_two_mode(header: list[str], body: list[list[str]]) -> bool:
    """Whether the rows and the columns have different labels, and the cells mark ties."""
    size = max(map(len, body)) - 1
    row_labels = {row[0] for row in body}
    is_header = not header[0] or not is_number(header[0])
    if not is_header or len(header) < size or len(row_labels) < len(body):
        return False
    if named_ends(header) or any(plain_name(cell) in WEIGHT_NAMES for cell in header):
        return False
    if 2 * len(row_labels.intersection(header)) > min(len(body), size):
        return False
    cells = [cell_at(row, n + 1) for row in body for n in range(size)]
    if not all(cell in _TIE_OR_NONE or is_number(cell) for cell in header[1:]):
        headed = not any(cell in _TIE_OR_NONE for cell in header[1:])
    else:
        headed = not header[0]
    if not headed or size < 2 or (size == 2 and all(map(is_number, row_labels))):
        return False
    if _TIE_OR_NONE.issuperset(cells):
        return True
    # Blanks alone are no sign of a matrix, since a survey's unused nominations are blank too.
    zeros = sum(cell in _NO_TIE for cell in cells if cell or not header[0])
    return size > 2 and _is_numeric(cells) and 3 * zeros > len(cells)


def _refuse_two_mode(table: Table) -> None:
    start = next((n for n, row in enumerate(table.rows[:_TOP_ROWS]) if len(row) > 1), 0)
    header, *body = table.rows[start : start + _ROWS_SAMPLED]
    if len(body) > 1 and _is_two_mode(header, body):
        raise InputError(
            "The rows and the columns have different labels, as in a two-mode matrix of people by "
            "events, which is not read. Save it as an edge list, with a row for each person and "
            "event. An adjacency matrix needs the same labels on both sides. If a row is an edge "
            "or a person's nominations, pass source= and target=."
        )


def adjacency_matrix(table: Table, certain: bool, wanted: Wanted) -> Links | None:
    """Read the table as a matrix. Unless `certain`, return None if it is an edge list."""
    if links := _labelled(table, wanted):
        return links
    _refuse_two_mode(table)
    start = next((n for n, row in enumerate(table.rows[:_TOP_ROWS]) if _is_numeric(row)), None)
    if start is None and not certain:
        return None
    start = start or 0
    size = len(table.rows) - start
    width = max(map(len, table.rows[start : start + 100]))
    sample = [row[1:] for row in table.rows[start : start + 20]]
    binary = {cell for row in sample for cell in row} <= {"0", "1", "0.0", "1.0"}
    if size != width and (certain or (width > 4 and binary)):
        raise InputError(
            f"An adjacency matrix must be square, but this has {size} rows of {width} cells. If "
            "it is a two-mode matrix, such as people by events, save it as an edge list. If each "
            "row is an edge already, pass format='edges'."
        )
    if not certain and not (size == width > 2 and all(map(_is_numeric, table.rows[start:]))):
        return None
    links = _links(table, wanted, start, [*map(str, range(size))])
    is_symmetric = not links.directed
    has_no_loops = (links.pairs[:, 0] != links.pairs[:, 1]).all()
    is_binary = np.all(links.weights == 1)
    if certain or size >= _SURELY_A_MATRIX or is_binary or (is_symmetric and has_no_loops):
        return links
    if (is_symmetric or has_no_loops) and not start:
        raise InputError(
            f"These {size} rows of {size} numbers could be an adjacency matrix or an edge list. "
            "Pass format='matrix' or format='edges'.",
            choice=Choice(
                "format",
                {name: {"format": name} for name in ("matrix", "edges")},
                needs_the_user=True,
            ),
        )
    return None

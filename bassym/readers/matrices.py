"""Recognise and read an adjacency matrix in a table."""

import numpy as np

from bassym._checks import Array
from bassym._edges import Links, from_matrix
from bassym.errors import InputError
from bassym.readers.tables import NUMBER, Table

_TOP_ROWS = 10


def _values(table: Table, start: int, skip: int, size: int) -> Array:
    matrix = np.zeros((size, size))
    for n, row in enumerate(table.rows[start:]):
        try:
            cells = [float(cell.replace(",", ".") or 0) for cell in row[skip:]]
            matrix[n, : len(cells)] = cells
        except ValueError:
            place = table.place(start + n)
            raise InputError(
                f"{place} should hold {size} numbers of an adjacency matrix."
            ) from None
    return matrix


def _is_numeric(row: list[str]) -> bool:
    return all(NUMBER.fullmatch(cell) for cell in row if cell)


def _labelled(table: Table) -> Links | None:
    """Read a matrix with the labels above its columns, and perhaps beside its rows."""
    for index, header in enumerate(table.rows[:_TOP_ROWS]):
        body = table.rows[index + 1 :] if len(table.rows) - index - 1 <= len(header) else []
        size = len(body)
        labels, sides = header[-size:], [row[0] for row in body]
        if size < 2 or len(header) > size + 1 or len(set(labels)) != size:
            continue
        widest = max(map(len, body))
        has_corner = len(header) > size and not NUMBER.fullmatch(header[0])
        if set(sides) != set(labels):
            spelling = {side.casefold(): side for side in sides}
            labels = [spelling.get(label.casefold(), label) for label in labels]
        if set(sides) == set(labels) and (has_corner or widest > len(header)):
            matrix = _values(table, index + 1, 1, size)[[sides.index(label) for label in labels]]
            return from_matrix(matrix, labels)
        if len(header) == size == widest > 2 and all(map(_is_numeric, body)):
            binary = {cell for row in body for cell in row} <= {"0", "1", ""}
            if size > 5 or (binary and not {*header} <= {"0", "1"}):
                return from_matrix(_values(table, index + 1, 0, size), labels)
    return None


def adjacency_matrix(table: Table, certain: bool) -> Links | None:
    """Read the table as a matrix. Unless `certain`, return None if it is an edge list."""
    if links := _labelled(table):
        return links
    start = next((n for n, row in enumerate(table.rows[:_TOP_ROWS]) if _is_numeric(row)), None)
    if start is None and not certain:
        return None
    start = start or 0
    size, width = len(table.rows) - start, max(map(len, table.rows[start : start + 100]))
    sample = [row[1:] for row in table.rows[start : start + 20]]
    binary = {cell for row in sample for cell in row} <= {"0", "1", "0.0", "1.0"}
    if size != width and (certain or (width > 4 and binary)):
        raise InputError(
            f"An adjacency matrix must be square, but this has {size} rows of {width} cells. Is "
            "the file cut short? If it is an edge list, pass format='edges'."
        )
    if not certain and not (size == width > 2 and all(map(_is_numeric, table.rows[start:]))):
        return None
    matrix = _values(table, start, 0, size)
    signs = [(matrix == matrix.T).all(), not matrix.diagonal().any()]
    if certain or size > 5 or np.isin(matrix, (0, 1)).all() or all(signs):
        return from_matrix(matrix)
    if any(signs) and not start:
        raise InputError(
            f"These {size} rows of {size} numbers could be an adjacency matrix or an edge list. "
            "Pass format='matrix' or format='edges'."
        )
    return None

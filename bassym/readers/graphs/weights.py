"""Weights: what files call them, how they spell them, and what to say when they are dropped."""

import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from bassym._checks import Array
from bassym._edges import Links, counted
from bassym.errors import InputError
from bassym.readers.excel import Typed

# The names that files give to an edge's weight, the most likely first.
WEIGHT_NAMES = ("weight", "weights", "edgeweight", "value", "strength", "tiestrength", "tie", "w")
_TIE_OR_NONE = {"true": 1.0, "yes": 1.0, "false": 0.0, "no": 0.0}
_GROUPED = {
    ",": re.compile(r"[-+]?[1-9]\d{0,2}(?:,\d{3})++(?:\.\d++)?"),
    ".": re.compile(r"[-+]?[1-9]\d{0,2}(?:\.\d{3})++(?:,\d++)?"),
}
_GROUPED_BY_SPACES = re.compile(r"[-+]?\d{1,3}(?:[ '’\u202f]\d{3})++(?:[.,]\d++)?")


def weight_from(value: Any) -> float:
    """Read a weight. Anything but a number is NaN, which matters only if weights are kept."""
    try:
        return float(value.replace(",", ".") if isinstance(value, str) else value)
    except (TypeError, ValueError, OverflowError):
        return math.nan


def _thousands_mark(cells: Sequence[str], separator: str | None, must_know: bool) -> str | None:
    """Return the mark that groups digits. One decimal mark holds for all the cells."""
    marked = {mark: [cell for cell in cells if mark in cell] for mark in _GROUPED}
    for mark, other in (",.", ".,"):
        if not marked[mark] or not all(map(_GROUPED[mark].fullmatch, marked[mark])):
            continue
        repeats = any(cell.count(mark) > 1 for cell in marked[mark])
        other_is_decimal = not all(map(_GROUPED[other].fullmatch, marked[other]))
        if repeats or other_is_decimal or mark == separator:
            return mark
        # Semicolons go with decimal commas, and all other separators with decimal points.
        is_usual = mark == ("," if separator == ";" else ".")
        if not is_usual and must_know and (mark == "," or len(marked[mark]) < len(cells)):
            raise InputError(
                f"The {mark!r} in the weight {marked[mark][0]!r} could mark thousands or decimals. "
                "Save the weights with no thousands mark, or with a fourth decimal."
            )
    return None


def weights_in_cells(cells: Sequence[str], separator: str | None, must_know: bool) -> Array:
    """Read a table's weights. If `must_know`, refuse a mark that could be read in two ways."""
    typed_as_text = [cell for cell in cells if not isinstance(cell, Typed)]
    mark = _thousands_mark(typed_as_text, separator, must_know)

    def read(cell: str) -> float:
        number = weight_from(cell.replace(mark, "") if mark and type(cell) is str else cell)
        if not math.isnan(number):
            return number
        if _GROUPED_BY_SPACES.fullmatch(cell):
            return weight_from(re.sub(r"[^-\d.,]", "", cell))
        return _TIE_OR_NONE.get(cell.lower(), math.nan)

    return np.fromiter(map(read, cells), float, len(cells))


def without_weights(links: Links) -> Links:
    """Drop the weights, with a note that names the way to keep them."""
    if links.weights is None or (links.weights == 1).all():
        return links
    column = "" if links.weight_column is None else f" in column {links.weight_column!r}"
    note = f"ignored the weights of {counted(len(links.pairs), 'edge')}{column}"
    if zeros := int(np.count_nonzero(links.weights == 0)):
        note += (
            f", and so took {counted(zeros, 'row')} with weight 0 for edges (weights=True keeps "
            "the weights, and leaves those rows out)"
        )
    else:
        note += " (weights=True keeps them)"
    return links._replace(weights=None, notes=(note, *links.notes))

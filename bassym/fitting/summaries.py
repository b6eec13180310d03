"""How estimates show themselves, in a terminal and in a notebook."""

import html
import math
from abc import ABC, abstractmethod
from typing import NamedTuple

import pandas as pd

_DIGITS = 5
_PLAIN_NUMBERS = (1e-4, 1e15)  # Outside these sizes, an exponent is easier to read.
_NO_MATHEMATICS = "tex2jax_ignore mathjax_ignore"  # So that a $ in a label stays as it is.


def number_text(value: float, digits: int = _DIGITS) -> str:
    """Write a number as people do, such as 59,230 or 0.0152, and NaN as nothing."""
    if math.isnan(value):
        return ""
    if not _PLAIN_NUMBERS[0] <= abs(value) < _PLAIN_NUMBERS[1]:
        return f"{value:.{digits}g}"
    return f"{float(f'{value:.{digits}g}'):,.15g}"


class Summary(NamedTuple):
    """Lines above and below a table, whose cells are numbers or text."""

    heading: list[str]
    table: pd.DataFrame
    notes: list[str]


class Summarised(ABC):
    """A result with a summary."""

    warnings: tuple[str, ...] = ()

    @abstractmethod
    def _summary(self) -> Summary: ...

    def _written(self) -> Summary:
        heading, table, notes = self._summary()
        cells = table.map(lambda cell: cell if isinstance(cell, str) else number_text(cell))
        return Summary(heading, cells, [*notes, *(f"Warning: {each}" for each in self.warnings)])

    def summary(self) -> str:
        """Return the estimates, their intervals and any warnings as text.

        Examples
        --------
        >>> import bassym as bs
        >>> print(bs.fit([2, 5, 11, 20, 24, 19, 9]).summary())
        Classic Bass, fitted to sales by the method 'increments'
        ...
        The peak falls in period 5...
        """
        heading, table, notes = self._written()
        return "\n".join([*heading, table.to_string(col_space=11), *notes])

    def __repr__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        heading, table, notes = self._written()
        top, bottom = ("<br>".join(map(html.escape, lines)) for lines in (heading, notes))
        block = f'<p class="{_NO_MATHEMATICS}">%s</p>'
        return block % top + table.to_html(classes=_NO_MATHEMATICS) + block % bottom

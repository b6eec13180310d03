"""The Jacobian of equations that are linear in their unknowns while their rates are held still."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, Self

import numpy as np
import sympy as sp

from bassym._checks import Array
from bassym.symbolic import numeric

NOWHERE = -1  # The position of an unknown that does not exist, such as z at −1 contacts.


class Slopes(NamedTuple):
    """The derivatives that are not 0, and for each the numbers of its velocity and its unknown."""

    entries: list[tuple[int, int]]
    values: Callable

    @classmethod
    def of(
        cls, velocities: Sequence[sp.Expr], unknowns: Sequence[sp.Expr], others: Iterable[sp.Expr]
    ) -> Self:
        """Differentiate. `others` are the rest of the symbols, in the order of `add_to`."""
        symbols = {unknown: sp.Dummy(real=True) for unknown in unknowns}
        slopes = {}
        for row, velocity in enumerate(velocities):
            velocity = velocity.xreplace(symbols)
            present = velocity.free_symbols
            for column, symbol in enumerate(symbols.values()):
                if symbol in present:
                    slopes[row, column] = velocity.diff(symbol)
        return cls(list(slopes), numeric(tuple(slopes.values()), *others))

    def add_to(self, bands: Array, positions: Sequence[Array], others: Iterable[Array]) -> None:
        """Add what lies inside the bands. Velocity n belongs to the unknowns at `positions[n]`."""
        half_band = len(bands) // 2
        for (row, column), values in zip(self.entries, self.values(*others), strict=True):
            columns = positions[column]
            offsets = positions[row] - columns
            is_inside = (np.abs(offsets) <= half_band) & (columns != NOWHERE)
            inside = np.broadcast_to(values, columns.shape)[is_inside]
            bands[half_band + offsets[is_inside], columns[is_inside]] += inside

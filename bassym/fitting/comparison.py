"""What least squares is run on: one or more series, each weighted, and perhaps added up."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bassym._checks import Array


class Part(NamedTuple):
    """One series, whose values are at `place` in the row of all values."""

    place: slice
    weight: float = 1.0
    is_added_up: bool = False


class Comparison(NamedTuple):
    """A linear map along the last axis of an array of values."""

    parts: Sequence[Part]

    def of(self, values: Array) -> Array:
        """Return what is compared."""
        compared = np.empty_like(values, dtype=float)
        for place, weight, is_added_up in self.parts:
            own = values[..., place]
            compared[..., place] = weight * (own.cumsum(axis=-1) if is_added_up else own)
        return compared

    def transposed(self, values: Array) -> Array:
        """Apply the map's transpose. A running total passes each value on to all that follow."""
        result = np.empty_like(values, dtype=float)
        for place, weight, is_added_up in self.parts:
            own = values[..., place]
            later = own[..., ::-1].cumsum(axis=-1)[..., ::-1] if is_added_up else own
            result[..., place] = weight * later
        return result

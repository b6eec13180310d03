"""Ways to apply P(h|k) to one value for each class.

Classes run along the last axis. Leading axes, of the values and of an operator's own arrays,
broadcast.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, Self

import numpy as np

from bassym._checks import Array


class Operator(ABC):
    """The map from m_h to Σ_h P(h|k) m_h, as `spread(gather(m))`."""

    @abstractmethod
    def gather(self, values: Array) -> Array:
        """Reduce the classes' values to as many numbers as the matrix has rank."""

    def spread(self, gathered: Array) -> Array:
        """Turn gathered numbers into something that broadcasts over the classes."""
        return gathered

    @abstractmethod
    def dense(self) -> Array:
        """Return the matrix, indexed [h, k]."""

    @classmethod
    def stack(cls, operators: Sequence[Any]) -> Self:
        """Join operators of this kind and size along a new first axis."""
        parts = (
            [getattr(each, field.name) for each in operators] for field in fields(operators[0])
        )
        return cls(*map(np.array, parts))

    def apply(self, values: Array) -> Array:
        """Return Σ_h P(h|k) values_h for every k."""
        return np.broadcast_to(self.spread(self.gather(values)), values.shape)


@dataclass(frozen=True, eq=False)
class Dense(Operator):
    """A stored matrix."""

    matrix: Array

    def gather(self, values: Array) -> Array:
        return values @ self.matrix

    def dense(self) -> Array:
        return self.matrix


@dataclass(frozen=True, eq=False)
class Uncorrelated(Operator):
    """Rank one: every column holds the link shares."""

    link_shares: Array

    def gather(self, values: Array) -> Array:
        if self.link_shares.ndim == 1:
            return values.dot(self._column)
        return np.vecdot(values, self.link_shares)[..., None]

    @cached_property
    def _column(self) -> Array:
        return self.link_shares[:, None]

    def dense(self) -> Array:
        return np.repeat(self.link_shares[:, None], len(self.link_shares), axis=1)


@dataclass(frozen=True, eq=False)
class LowRank(Operator):
    """P(h|k) = Σ_r left[r, h] right[r, k]."""

    left: Array
    right: Array

    def gather(self, values: Array) -> Array:
        return np.vecdot(values[..., None, :], self.left)

    def spread(self, gathered: Array) -> Array:
        return (gathered[..., None, :] @ self.right)[..., 0, :]

    def dense(self) -> Array:
        return np.maximum(self.left.T @ self.right, 0)

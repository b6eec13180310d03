"""Ways to apply P(h|k) to one value for each class.

A matrix of low rank is applied in two stages: `gather` reduces the classes' values to a few sums,
and `spread` hands those out to the classes again. The solver's unknowns are the gathered numbers.

Classes run along the last axis. A `SideBySide` operator holds several networks, and then the axis
before the last runs over them.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cache, cached_property
from itertools import groupby
from typing import Self, cast

import numpy as np

from bassym._checks import Array
from bassym.networks.representative import RepresentativeDegrees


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

    def apply(self, values: Array) -> Array:
        """Return Σ_h P(h|k) values_h for every k."""
        return np.broadcast_to(self.spread(self.gather(values)), values.shape)

    def for_few_classes(self) -> "Operator":
        """Return the same matrix in a form that is quick when small, and that can be stacked."""
        return self

    @classmethod
    def stack(cls, operators: Sequence[Self]) -> Self:
        """Join operators of this kind and size along a new first axis."""
        names = [field.name for field in fields(cls)]  # type: ignore[arg-type]
        return cls(*(np.array([getattr(each, name) for each in operators]) for name in names))


class SmoothOperator(Operator):
    """A P(h|k) that is given by a formula, so that its effect is smooth in k."""

    @property
    def has_boundary_layer(self) -> bool:
        """Whether that effect changes quickly near the highest degree."""
        return False

    @abstractmethod
    def restricted(self, degrees: RepresentativeDegrees) -> Operator:
        """Return the operator from values at the kept classes to sums at those classes."""


@dataclass(frozen=True, eq=False)
class Dense(Operator):
    """A stored matrix. In a stack, consecutive systems on one network share its matrix."""

    matrix: Array

    @classmethod
    def stack(cls, operators: Sequence[Self]) -> Self:
        # A sweep tries many rates on each network, and one product for them all is much quicker.
        repeats = math.gcd(*(len(list(run)) for _, run in groupby(operators, key=id)))
        return super().stack(operators[::repeats])

    def gather(self, values: Array) -> Array:
        if self.matrix.ndim == 2:
            return values.dot(self.matrix)
        matrices = len(self.matrix)
        systems, classes = values.shape[-2:]
        by_matrix = values.reshape(*values.shape[:-2], matrices, systems // matrices, classes)
        return (by_matrix @ self.matrix).reshape(values.shape)

    def dense(self) -> Array:
        return self.matrix


@dataclass(frozen=True, eq=False)
class Uncorrelated(SmoothOperator):
    """A matrix of rank one, in which every column holds the link shares."""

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

    def restricted(self, degrees: RepresentativeDegrees) -> Operator:
        return Uncorrelated(degrees.condensed(self.link_shares))


@dataclass(frozen=True, eq=False)
class LowRank(SmoothOperator):
    """P(h|k) = Σ_r left[r, h] right[r, k]."""

    left: Array
    right: Array

    def gather(self, values: Array) -> Array:
        return np.vecdot(values[..., None, :], self.left)

    def spread(self, gathered: Array) -> Array:
        return (gathered[..., None, :] @ self.right)[..., 0, :]

    def dense(self) -> Array:
        return np.maximum(self.left.T @ self.right, 0)

    def restricted(self, degrees: RepresentativeDegrees) -> Operator:
        return LowRank(degrees.condensed(self.left), self.right[:, degrees.kept])


@dataclass(frozen=True, eq=False)
class DiagonalPlusRankOne(SmoothOperator):
    """P(h|k) = diagonal[k] δ_hk + left[h] right[k]. It has full rank, but costs only O(N)."""

    diagonal: Array
    left: Array
    right: Array

    def gather(self, values: Array) -> Array:
        return self.diagonal * values + np.vecdot(values, self.left)[..., None] * self.right

    def dense(self) -> Array:
        return np.diag(self.diagonal) + np.outer(self.left, self.right)

    def restricted(self, degrees: RepresentativeDegrees) -> Operator:
        kept = degrees.kept
        left = degrees.condensed(self.left)
        return DiagonalPlusRankOne(self.diagonal[kept], left, self.right[kept])


@dataclass(frozen=True, eq=False)
class SideBySide(SmoothOperator):
    """Several networks' operators of one smooth kind and size, stacked when first applied."""

    operators: tuple[Operator, ...]

    @cached_property
    def _stacked(self) -> Operator:
        operators = [operator.for_few_classes() for operator in self.operators]
        return type(operators[0]).stack(operators)

    def gather(self, values: Array) -> Array:
        return self._stacked.gather(values)

    def spread(self, gathered: Array) -> Array:
        return self._stacked.spread(gathered)

    def dense(self) -> Array:
        return np.array([operator.dense() for operator in self.operators])

    @property
    def has_boundary_layer(self) -> bool:
        return cast(SmoothOperator, self.operators[0]).has_boundary_layer

    def restricted(self, degrees: RepresentativeDegrees) -> Operator:
        once_each = cache(lambda operator: operator.restricted(degrees))
        return SideBySide(tuple(map(once_each, self.operators)))

"""Interpolation in the degree, so that only a few representative classes need be solved.

If p and P(h|k) are smooth in the degree, so is the solution, and it can be interpolated from its
values at some degrees. The degrees are cut into bands that grow geometrically, because a change
from 10 to 20 links matters as much as one from 1,000 to 2,000. Each band has nodes near the
Chebyshev points of ln k, and a polynomial through them.

Interpolation is linear, so any weighted sum over all classes becomes one over the nodes: that is
`condensed`. Each band also has two witnesses. They are solved like the nodes, but no sum gives them
any weight, so their distance from the polynomial measures its error.

The polynomial is in barycentric form (Berrut and Trefethen, SIAM Review 46, 2004).
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise

import numpy as np
from numpy.polynomial.chebyshev import chebpts2

from bassym._checks import Array

# With these bands, the adopted share is interpolated to about 1e-7 at the paper's rates.
NODES_PER_BAND = 20
BAND_GROWTH = 8.0
WITNESSES_PER_BAND = 2
# This many classes at an end are all solved: whole degrees there lie far from Chebyshev points.
EXACT_AT_AN_END = 12
# The interpolation matrix is built for this many classes at a time, to keep memory small.
_CLASSES_AT_ONCE = 8192


@dataclass(frozen=True)
class Scale:
    """A coordinate for the classes 0 to `size` − 1, in which the solution is smooth.

    It is the logarithm of the distance from the lowest class. If `graded_at_top`, it is also fine
    near the highest, where a kernel that is cut off leaves a boundary layer.
    """

    size: int
    graded_at_top: bool

    def position(self, classes: Array) -> Array:
        return np.log((classes + 1) / (self.size - classes) if self.graded_at_top else classes + 1)

    def nearest_classes(self, positions: Array) -> Array:
        ratios = np.exp(positions)
        from_below = ratios * (self.size + 1) / (1 + ratios) if self.graded_at_top else ratios
        return np.rint(from_below - 1).astype(int)


@dataclass(frozen=True)
class Band:
    """The classes from `start` up to `stop`, and the nodes among them."""

    scale: Scale
    start: int
    stop: int
    nodes: tuple[int, ...]

    def basis(self, classes: Array) -> Array:
        """Return the weight of each node in the value at each class, indexed [class, node]."""
        nodes = self.scale.position(np.array(self.nodes))
        gaps = nodes[:, None] - nodes
        np.fill_diagonal(gaps, 1)
        distances = self.scale.position(classes)[:, None] - nodes
        distances[distances == 0] = 1e-100  # At a node, its own term then swamps the others.
        terms = (1 / gaps.prod(axis=1)) / distances
        return terms / terms.sum(axis=1, keepdims=True)

    def witnesses(self) -> list[int]:
        """Return the class in each half of the band where interpolation is likely to be worst."""
        nodes = np.array(self.nodes)
        middles = (nodes[:-1] + nodes[1:]) // 2
        distances = self.scale.position(middles)[:, None] - self.scale.position(nodes)
        error_bound = np.abs(distances.prod(axis=1))
        halves = np.array_split(np.arange(len(middles)), WITNESSES_PER_BAND)
        halves = [half for half in halves if error_bound[half].any()]
        return [middles[half[error_bound[half].argmax()]] for half in halves]


@lru_cache(maxsize=32)
def _block(band: Band, start: int) -> Array:
    return band.basis(np.arange(start, min(start + _CLASSES_AT_ONCE, band.stop)))


@dataclass(frozen=True, eq=False)
class RepresentativeDegrees:
    """Which classes are solved, and how the others follow from them.

    Attributes
    ----------
    size : int
        The number of all classes.
    kept : ndarray
        The classes that are solved, in order: nodes, witnesses, and all that lie in no band.
    bands : tuple of Band
    """

    size: int
    kept: Array
    bands: tuple[Band, ...]

    @cached_property
    def _exact(self) -> Array:
        """The places in `kept` of the classes that lie in no band."""
        in_a_band = np.zeros(len(self.kept), dtype=bool)
        for band in self.bands:
            in_a_band |= (self.kept >= band.start) & (self.kept < band.stop)
        return np.flatnonzero(~in_a_band)

    @cached_property
    def _nodes(self) -> list[Array]:
        """The places in `kept` of each band's nodes."""
        return [self.kept.searchsorted(band.nodes) for band in self.bands]

    def _blocks(self) -> Iterator[tuple[Band, int, slice, Array]]:
        for band, nodes in zip(self.bands, self._nodes, strict=True):
            for start in range(band.start, band.stop, _CLASSES_AT_ONCE):
                yield band, start, slice(start, min(start + _CLASSES_AT_ONCE, band.stop)), nodes

    def condensed(self, weights: Array) -> Array:
        """Return weights on the kept classes that give the same sums as these on all classes.

        Classes run along the last axis. Some of the new weights may be negative.
        """
        result = np.zeros((*weights.shape[:-1], len(self.kept)))
        result[..., self._exact] = weights[..., self.kept[self._exact]]
        for band, start, classes, nodes in self._blocks():
            if weights[..., classes].any():  # Skips most blocks when one class is asked for.
                result[..., nodes] += weights[..., classes] @ _block(band, start)
        return result

    def interpolated(self, values: Array) -> Array:
        """Return a value for every class, from those at the kept ones."""
        result = np.empty((*values.shape[:-1], self.size))
        for band, start, classes, nodes in self._blocks():
            result[..., classes] = values[..., nodes] @ _block(band, start).T
        result[..., self.kept[self._exact]] = values[..., self._exact]
        return result

    @cached_property
    def _witness_interpolation(self) -> tuple[Array, Array]:
        """The places in `kept` of the witnesses, and the matrix that interpolates to them."""
        witnesses = np.setdiff1d(range(len(self.kept)), np.concatenate([self._exact, *self._nodes]))
        classes = self.kept[witnesses]
        matrix = np.zeros((len(self.kept), len(witnesses)))
        for band, nodes in zip(self.bands, self._nodes, strict=True):
            inside = np.flatnonzero((classes >= band.start) & (classes < band.stop))
            matrix[nodes[:, None], inside] = band.basis(classes[inside]).T
        return witnesses, matrix

    def at_witnesses(self, values: Array) -> tuple[Array, Array]:
        """Return the witnesses' own values, and what the nodes' values predict for them."""
        witnesses, matrix = self._witness_interpolation
        return values[..., witnesses], values @ matrix


@lru_cache(maxsize=16)
def representative_degrees(
    size: int, graded_at_top: bool, refinement: int
) -> RepresentativeDegrees:
    """Choose among `size` evenly spaced degrees. Each `refinement` halves the bands."""
    scale = Scale(size, graded_at_top)
    keep = np.ones(size, dtype=bool)
    first = EXACT_AT_AN_END
    stop = size - EXACT_AT_AN_END if graded_at_top else size
    bands = []
    if first < stop:
        low, high = scale.position(np.array([first, stop - 1]))
        count = math.ceil((high - low) / math.log(BAND_GROWTH)) * 2**refinement
        starts = scale.nearest_classes(np.linspace(low, high, count, endpoint=False))
        for start, end in pairwise([*starts.tolist(), stop]):
            if end - start > 1.5 * NODES_PER_BAND:  # A shorter band would save too little.
                bands.append(_band(scale, start, end))
    for band in bands:
        keep[band.start : band.stop] = False
        keep[[*band.nodes, *band.witnesses()]] = True
    return RepresentativeDegrees(size, np.flatnonzero(keep), tuple(bands))


def _band(scale: Scale, start: int, stop: int) -> Band:
    low, high = scale.position(np.array([start, stop - 1]))
    nodes = scale.nearest_classes(low + (high - low) * (chebpts2(NODES_PER_BAND) + 1) / 2)
    # Points that crowd onto one whole number near an end are moved apart, inwards.
    order = np.arange(NODES_PER_BAND)
    nodes = np.clip(nodes - order, start, stop - NODES_PER_BAND) + order
    return Band(scale, start, stop, tuple(np.unique(nodes).tolist()))

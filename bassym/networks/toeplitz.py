"""The paper's matrices, applied without being stored.

Off the diagonal an entry depends only on |h − k|, up to the weights that closure brings in. A sum
over h is then two convolutions, which an FFT does in O(N log N). A property test ties this file to
`Recipe.entry`, the expression that the theorems are about.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy import fft

from bassym._checks import Array
from bassym.networks.operators import Dense, Operator, SmoothOperator
from bassym.networks.representative import RepresentativeDegrees

SMALLEST_FFT = 400  # With fewer classes, the stored matrix is quicker.
_ENTRIES_AT_ONCE = 2**21  # 17 MB.
_DECADES_PER_BLOCK = 5  # Leaves 11 of a float's 16 digits to the smallest weight in a block.


@dataclass(frozen=True, eq=False)
class Toeplitz(SmoothOperator):
    """P(h|k) is band[k − h] for h < k, diagonal[k] at h = k, and mirrored by closure for h > k.

    Attributes
    ----------
    band : ndarray
        The kernel at the distances 0, 1, …, with 0 at distance 0.
    weights : ndarray
        k P(k), up to a factor, monotone in k.
    diagonal : ndarray
    scale : float
        What the whole matrix is divided by.
    """

    band: Array
    weights: Array
    diagonal: Array
    scale: float = 1.0

    @property
    def has_boundary_layer(self) -> bool:
        return True  # The kernel is cut off at the highest degree.

    def gather(self, values: Array) -> Array:
        if len(self.band) < SMALLEST_FFT:
            return self._stored.gather(values)
        below, above = self._convolve(values, values * self.weights)
        return (below + above / self.weights + self.diagonal * values) / self.scale

    def dense(self) -> Array:
        return self._for_own_degrees(np.arange(len(self.band))).T

    def for_few_classes(self) -> Operator:
        return self._stored

    def restricted(self, degrees: RepresentativeDegrees) -> Operator:
        parts = math.ceil(len(degrees.kept) * degrees.size / _ENTRIES_AT_ONCE)
        rows = map(self._for_own_degrees, np.array_split(degrees.kept, parts))
        return Dense(np.concatenate([*map(degrees.condensed, rows)]).T)

    def _for_own_degrees(self, classes: Array) -> Array:
        """Return P(h|k) for k in `classes` and every h, indexed [k, h]."""
        size = len(self.band)
        # Row k is the window of band[N − 1], …, band[1], band[0], band[1], … that centres on h = k.
        both_sides = np.concatenate([self.band[:0:-1], self.band]) / self.scale
        rows = np.lib.stride_tricks.sliding_window_view(both_sides, size)[size - 1 - classes]
        above = np.arange(size) > classes[:, None]
        np.multiply(rows, self.weights, out=rows, where=above)
        np.divide(rows, self.weights[classes, None], out=rows, where=above)
        rows[np.arange(len(classes)), classes] = self.diagonal[classes] / self.scale
        return rows

    @cached_property
    def _stored(self) -> Dense:
        return Dense(self.dense())

    @cached_property
    def _blocks(self) -> list[tuple[int, int]]:
        # An FFT's rounding error is relative to its largest input, and would swamp the classes
        # with small weights. So each block of results uses only the inputs that reach it.
        decades = np.abs(np.log10(self.weights / self.weights[0]))
        starts = np.unique(decades // _DECADES_PER_BLOCK, return_index=True)[1]
        return list(pairwise([*starts.tolist(), len(self.band)]))

    @cached_property
    def _spectrum(self) -> tuple[int, Array]:
        padded = fft.next_fast_len(2 * len(self.band), real=True)
        return padded, fft.rfft(self.band, padded)

    def _convolve(self, values: Array, weighted: Array) -> tuple[Array, Array]:
        """Return Σ_{h<k} band[k − h] values[h] and Σ_{h>k} band[h − k] weighted[h]."""
        size = len(self.band)
        padded, spectrum = self._spectrum
        sums = np.empty((2, *values.shape))
        for start, stop in self._blocks:
            inputs = np.zeros((*sums.shape[:-1], padded))
            inputs[0, ..., :stop] = values[..., :stop]
            inputs[1, ..., : size - start] = weighted[..., start:][..., ::-1]
            below, above = fft.irfft(fft.rfft(inputs) * spectrum, padded)
            sums[0, ..., start:stop] = below[..., start:stop]
            sums[1, ..., start:stop] = above[..., size - stop : size - start][..., ::-1]
        return sums[0], sums[1]

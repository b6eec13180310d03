"""The paper's matrices, applied without being stored."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy import fft, linalg

from bassym._checks import Array
from bassym.networks.operators import Operator

_SMALLEST_FFT = 400
_DECADES_PER_BLOCK = 4


@dataclass(frozen=True, eq=False)
class Toeplitz(Operator):
    """P(h|k) is band[k − h] for h < k, diagonal[k] at h = k, and mirrored by closure for h > k.

    Attributes
    ----------
    band : ndarray
        The kernel at the distances 0, 1, …, with 0 at distance 0.
    weights : ndarray
        k P(k), up to a factor, monotone in k.
    diagonal : ndarray
    scale : ndarray or float
        What the whole matrix is divided by.
    """

    band: Array
    weights: Array
    diagonal: Array
    scale: Array | float = 1.0

    def gather(self, values: Array) -> Array:
        if len(self.band) < _SMALLEST_FFT:
            below = values @ self._triangle
            above = (values * self.weights) @ self._triangle.T
        else:
            below, above = self._convolve(values, values * self.weights)
        return (below + above / self.weights + self.diagonal * values) / self.scale

    def dense(self) -> Array:
        matrix = linalg.toeplitz(self.band)
        for column, weight in enumerate(self.weights):
            matrix[column:, column] *= self.weights[column:] / weight
        np.fill_diagonal(matrix, self.diagonal)
        matrix /= self.scale
        return matrix

    @cached_property
    def _triangle(self) -> Array:
        return linalg.toeplitz(np.zeros_like(self.band), self.band)

    @cached_property
    def _blocks(self) -> list[tuple[int, int]]:
        # An FFT's rounding error is relative to its largest input, and would swamp the classes
        # with small weights. So each block of results uses only the inputs that reach it.
        decades = np.abs(np.log10(self.weights / self.weights[0]))
        starts = np.unique(decades // _DECADES_PER_BLOCK, return_index=True)[1]
        return list(pairwise([*starts.tolist(), len(self.band)]))

    @cached_property
    def _spectra(self) -> dict[int, Array]:
        return {}

    def _tail_of_convolution(self, values: Array, count: int) -> Array:
        """Return the last `count` of Σ_{h<k} band[k − h] values[h]."""
        size = values.shape[-1]
        padded = fft.next_fast_len(size + count, real=True)
        key = size * len(self.band) + count
        if key not in self._spectra:
            self._spectra[key] = fft.rfft(self.band[:size], padded)
        product = fft.rfft(values, padded) * self._spectra[key]
        return fft.irfft(product, padded)[..., size - count : size]

    def _convolve(self, values: Array, weighted: Array) -> tuple[Array, Array]:
        below, above = np.empty(values.shape), np.empty(values.shape)
        for start, stop in self._blocks:
            count = stop - start
            below[..., start:stop] = self._tail_of_convolution(values[..., :stop], count)
            backwards = weighted[..., start:][..., ::-1]
            above[..., start:stop] = self._tail_of_convolution(backwards, count)[..., ::-1]
        return below, above

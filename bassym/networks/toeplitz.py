"""The paper's matrices, applied without being stored."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, Self

import numpy as np
from scipy import fft, linalg

from bassym._checks import Array
from bassym.networks.operators import Operator

SMALLEST_FFT = 400
_DECADES_PER_BLOCK = 5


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

    @classmethod
    def stack(cls, operators: Sequence[Any]) -> Self:
        """Join operators that share a band and have fewer than `SMALLEST_FFT` classes."""
        rows = ((each.weights, each.diagonal, [each.scale]) for each in operators)
        return cls(operators[0].band, *map(np.array, zip(*rows, strict=True)))

    def gather(self, values: Array) -> Array:
        if len(self.band) >= SMALLEST_FFT:
            below, above = self._convolve(values, values * self.weights)
        elif self.weights.ndim == 1:
            return values.dot(self._small_matrix)
        else:
            below = values @ self._triangle
            above = (values * self.weights) @ self._triangle.T
        above /= self.weights
        below += above
        below += self.diagonal * values
        below /= self.scale
        return below

    def dense(self) -> Array:
        matrix = linalg.toeplitz(self.band)
        lower = np.tri(len(matrix), dtype=bool)
        np.multiply(matrix, self.weights[:, None], out=matrix, where=lower)
        np.divide(matrix, self.weights, out=matrix, where=lower)
        np.fill_diagonal(matrix, self.diagonal)
        matrix /= self.scale
        return matrix

    @cached_property
    def _small_matrix(self) -> Array:
        return self.dense()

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
    def _spectrum(self) -> tuple[int, Array]:
        padded = fft.next_fast_len(2 * len(self.band), real=True)
        return padded, fft.rfft(self.band, padded)

    def _convolve(self, values: Array, weighted: Array) -> tuple[Array, Array]:
        """Return Σ_{h<k} band[k − h] values[h] and Σ_{h>k} band[h − k] weighted[h]."""
        size, (padded, spectrum) = len(self.band), self._spectrum
        sums = np.empty((2, *values.shape))
        for start, stop in self._blocks:
            inputs = np.zeros((*sums.shape[:-1], padded))
            inputs[0, ..., :stop] = values[..., :stop]
            inputs[1, ..., : size - start] = weighted[..., start:][..., ::-1]
            below, above = fft.irfft(fft.rfft(inputs) * spectrum, padded)
            sums[0, ..., start:stop] = below[..., start:stop]
            sums[1, ..., start:stop] = above[..., size - stop : size - start][..., ::-1]
        return sums[0], sums[1]

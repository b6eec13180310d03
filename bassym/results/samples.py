"""Sample solved curves, densely only where a peak or another landmark could hide."""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from bassym._checks import Array

_SAMPLES_PER_PANEL = 8

# A panel needs no samples inside it if the rate cannot come near the peak or half height there
# unseen. Heights are fractions of the highest rate found at the panels' edges or on average.
_FEW_ADOPT = 1 / 16  # A mean this low leaves no room for a peak as wide as the sample spacing.
_STRAIGHT = 0.03  # The mean is this close to that of the two edges, so there is no bump.
_CLEAR_OF_THE_TOP = 0.8

NO_BREAKS = np.empty((0, 2))


class Derivatives(NamedTuple):
    """A total, such as the share that has adopted, and its first two derivatives by time."""

    total: Array
    rate: Array
    slope: Array


class Measured(Protocol):
    """`Derivatives`, or an object that works out each of them when it is asked for."""

    @property
    def total(self) -> Array: ...

    @property
    def rate(self) -> Array: ...

    @property
    def slope(self) -> Array: ...


class Curves(Protocol):
    """Several solved curves. Both methods return arrays indexed [time, curve]."""

    def at_shared_times(self, times: Array) -> Measured:
        """Measure every curve at each of the times."""

    def at_own_times(self, times: Array) -> Measured:
        """Measure each curve at the times in its own column."""


@dataclass(frozen=True)
class Samples:
    """Curves, and what is measured on them at some times.

    Attributes
    ----------
    curves : Curves
    times : ndarray
        Increasing. Every curve is smooth between one and the next, except across a break.
    rates, slopes : ndarray
        Indexed [time, curve].
    breaks : ndarray
        For each jump or corner in the rate, the positions in `times` of its two sides.
    """

    curves: Curves
    times: Array
    rates: Array
    slopes: Array
    breaks: Array


def sample(curves: Curves, edges: Array, breaks: Array = NO_BREAKS) -> Samples:
    """Sample the panels between `edges`, and each pair of times in `breaks`."""
    at_edges = curves.at_shared_times(edges)
    lengths = np.diff(edges)[:, None]
    fractions = np.arange(1, _SAMPLES_PER_PANEL) / _SAMPLES_PER_PANEL
    needs_samples = ~_flat_panels(at_edges, lengths) | _steep_panels(at_edges, lengths)
    inner = np.append((edges[:-1, None] + lengths * fractions)[needs_samples.any(axis=1)], breaks)
    inside = curves.at_shared_times(inner)

    times, order = np.unique(np.append(edges, inner), return_index=True)
    rates = np.vstack([at_edges.rate, inside.rate])
    slopes = np.vstack([at_edges.slope, inside.slope])
    return Samples(curves, times, rates[order], slopes[order], times.searchsorted(breaks))


def _flat_panels(at_edges: Measured, lengths: Array) -> Array:
    """Mark the panels that can hide no peak or half height, indexed [panel, curve]."""
    at_start, at_end = at_edges.rate[:-1], at_edges.rate[1:]
    mean_rate = np.diff(at_edges.total, axis=0) / lengths
    top = np.maximum(mean_rate.max(axis=0), at_edges.rate.max(axis=0))
    higher_edge = np.maximum(at_start, at_end)

    few_adopt = (mean_rate <= _FEW_ADOPT * top) & (higher_edge < top / 2)
    is_straight = np.abs(mean_rate - (at_start + at_end) / 2) <= _STRAIGHT * mean_rate
    low_and_straight = is_straight & (higher_edge < _CLEAR_OF_THE_TOP * top)
    return few_adopt | low_and_straight


def _steep_panels(at_edges: Measured, lengths: Array) -> Array:
    """Mark the panels in which the rate may rise fastest, indexed [panel, curve]."""
    mean_slope = np.diff(at_edges.rate, axis=0) / lengths
    steepest = np.maximum(mean_slope, np.maximum(at_edges.slope[:-1], at_edges.slope[1:]))
    return steepest >= steepest.max(axis=0)

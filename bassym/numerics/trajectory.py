"""A solution, kept as a Chebyshev polynomial on each of a row of panels in time.

A polynomial is a few numbers, is exact to the solver's tolerance anywhere in its panel, and can be
differentiated. Its last coefficients also say whether the panel was short enough.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import chebyshev

from bassym._checks import Array

# Enough for a panel that doubles the time to resolve a take-off inside it.
POINTS_PER_PANEL = 19

_FEW_VALUES = 5_000  # Up to here, one product for all times is quicker than one for each panel.

_ORDERS = np.arange(POINTS_PER_PANEL)
_POINTS = chebyshev.chebpts2(POINTS_PER_PANEL)
_DIFFERENTIATE = np.pad(chebyshev.chebder(np.eye(POINTS_PER_PANEL)), ((0, 1), (0, 0)))
# The highest order is below the tolerance, and is dropped to leave room for the one gained.
_INTEGRATE = np.pad(chebyshev.chebint(np.eye(POINTS_PER_PANEL - 1), lbnd=-1), ((0, 0), (0, 1)))
_TO_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(_POINTS, POINTS_PER_PANEL - 1))


def panel_times(edges: Array) -> Array:
    """Return the times at which the polynomials need values, indexed [panel, point]."""
    times = edges[:-1, None] + np.diff(edges)[:, None] * (_POINTS + 1) / 2
    times[:, -1] = edges[1:]  # Rounding must not put a panel's end after the next one's start.
    return times


def coefficients_through(values: Array) -> Array:
    """Turn values indexed [panel, point, (system,) unknown] into a `Trajectory`'s coefficients."""
    return _TO_COEFFICIENTS @ np.moveaxis(values, 1, -2)


def truncation_errors(coefficients: Array) -> Array:
    """Estimate each polynomial's error, indexed [panel, (system)], by its last two coefficients."""
    return np.abs(coefficients[..., -2:, :]).max(axis=(-2, -1))


@dataclass(frozen=True, eq=False)
class Trajectory:
    """The unknowns z(t), which start at 0 and are constant after the last edge.

    Attributes
    ----------
    edges : ndarray
        The panels' boundaries.
    coefficients : ndarray
        Indexed [panel, (system,) order, unknown].
    """

    edges: Array
    coefficients: Array

    def at(self, times: Array) -> Array:
        """Return z along a new last axis.

        For systems side by side, `times` has a column for each, or one column that all share.
        """
        times = np.minimum(times, self.edges[-1])
        panel = self.edges[1:].searchsorted(times)
        start, end = self.edges[panel], self.edges[panel + 1]
        position = 2 * (times - start) / (end - start) - 1
        polynomials = np.cos(np.arccos(position)[..., None, None] * _ORDERS)
        polynomials[times == 0] = 0  # Exactly 0 at the launch, not rounding noise.
        has_systems = self.coefficients.ndim == 4
        if has_systems and times.shape[-1] > 1:
            systems = np.arange(times.shape[-1])
            return (polynomials @ self.coefficients[panel, systems])[..., 0, :]
        if not has_systems and times.size * self.coefficients.shape[-1] <= _FEW_VALUES:
            return (polynomials @ self.coefficients[panel])[..., 0, :]

        # One product for each panel, since copying its coefficients for every time costs more.
        of_one_time = np.delete(self.coefficients.shape[1:], -2)
        values, rows = np.empty((times.size, *of_one_time)), polynomials.reshape(-1, len(_ORDERS))
        for n in np.unique(panel):
            inside = np.flatnonzero(panel == n)
            run = slice(inside[0], inside[-1] + 1)
            if len(rows[run]) == len(inside):  # Times that are in order need no copy.
                np.matmul(rows[run], self.coefficients[n], out=values[run].swapaxes(0, -2))
            else:
                values[inside] = np.moveaxis(rows[inside] @ self.coefficients[n], -2, 0)
        return values.reshape(*(times.shape[:-1] if has_systems else times.shape), *of_one_time)

    @property
    def _half_lengths(self) -> Array:
        return np.diff(self.edges).reshape(-1, *[1] * (self.coefficients.ndim - 1)) / 2

    @cached_property
    def derivative(self) -> "Trajectory":
        """dz/dt, from the polynomials."""
        return Trajectory(self.edges, _DIFFERENTIATE @ self.coefficients / self._half_lengths)

    @cached_property
    def integral(self) -> "Trajectory":
        """The integral of z from the launch."""
        coefficients = _INTEGRATE @ self.coefficients * self._half_lengths
        over_each_panel = coefficients.sum(axis=-2)
        coefficients[1:, ..., 0, :] += over_each_panel.cumsum(axis=0)[:-1]
        return Trajectory(self.edges, coefficients)

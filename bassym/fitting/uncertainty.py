"""How far least-squares estimates can be trusted, with the model taken as linear near them.

Then the estimates are a linear function of the sales, whose matrix is their *influence*. Published
fits take the noise to be the same in every period. Sales are more like counts, with a variance in
proportion to their mean, and putting that between two influences gives the covariance (a sandwich).
Of several series, each has a level of noise of its own.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import stdtrit

from bassym import _checks
from bassym._checks import Array
from bassym.fitting.comparison import Comparison

_SMALLEST_SINGULAR_VALUE = 1e-14  # Of a matrix with unit rows: the rounding error.
_NEGLIGIBLE_SLOPE = 1e-100  # Keeps a parameter that changes nothing from dividing by 0.
_FLAT_SALES = 1e-12  # Keeps R² finite if the sales do not vary at all.
_LEAST_RESIDUAL_SHARE = 1e-6  # Of a period's variance, where the fit passes exactly through it.


def r_squared(observed: Array, expected: Array) -> float:
    """Return the part of the variation in sales, which sum to 1, that the model explains."""
    residuals = observed - expected
    spread = np.sum((observed - observed.mean()) ** 2)
    return float(1 - residuals @ residuals / max(spread, _FLAT_SALES))


def pseudo_inverse(slopes: Array) -> Array:
    """Return (JᵀJ)⁻¹Jᵀ for J = slopes.T. An unidentified direction gets a huge entry, not zero."""
    lengths = np.linalg.norm(slopes, axis=1, keepdims=True) + _NEGLIGIBLE_SLOPE
    left, singular_values, right = np.linalg.svd(slopes / lengths, full_matrices=False)
    return left / np.maximum(singular_values, _SMALLEST_SINGULAR_VALUE) @ right / lengths


@dataclass(frozen=True, eq=False)
class Uncertainty:
    """The errors of the free parameters, in the order of the rows of `slopes`.

    Attributes
    ----------
    comparison : Comparison
    expected, residuals : ndarray
        For each period, as shares of the sales so far.
    slopes : ndarray
        The derivatives of `expected`, indexed [parameter, period].
    """

    comparison: Comparison
    expected: Array
    residuals: Array
    slopes: Array

    @property
    def _residual_freedom(self) -> int:
        return len(self.expected) - len(self.slopes)

    @cached_property
    def _inverse(self) -> Array:
        return pseudo_inverse(self.comparison.of(self.slopes))

    def usual_error(self, slopes: Array) -> float:
        """Return a quantity's standard error if all that is compared were equally noisy."""
        noise = np.sum(self.comparison.of(self.residuals) ** 2) / self._residual_freedom
        return float(np.sqrt(noise * np.sum((slopes @ self._inverse) ** 2)))

    @cached_property
    def _influence(self) -> Array:
        """How the estimates respond to one period's sales, which stay in a running total."""
        return self.comparison.transposed(self._inverse)

    @cached_property
    def _variances(self) -> Array:
        """Each period's variance, for a `noise` of 1."""
        return np.maximum(self.expected, 0)

    @cached_property
    def _unit_covariance(self) -> Array:
        return self._influence * self._variances @ self._influence.T

    @cached_property
    def _residual_variances(self) -> Array:
        """The variance of each residual for a `noise` of 1. The fit has absorbed the rest."""
        leverage = np.sum(self.slopes * self._influence, axis=0)
        of_the_curve = np.sum(self.slopes * (self._unit_covariance @ self.slopes), axis=0)
        variances = self._variances * (1 - 2 * leverage) + of_the_curve
        return np.maximum(variances, _LEAST_RESIDUAL_SHARE * self._variances)

    @cached_property
    def noises(self) -> list[float]:
        """For each series, a period's variance for each unit of its expected sales."""
        places = [part.place for part in self.comparison.parts]
        squares = [self.residuals[place] @ self.residuals[place] for place in places]
        units = [self._residual_variances[place].sum() + _NEGLIGIBLE_SLOPE for place in places]
        return [square / unit for square, unit in zip(squares, units, strict=True)]

    @cached_property
    def _covariance(self) -> Array:
        variances = self._variances.copy()
        for part, noise in zip(self.comparison.parts, self.noises, strict=True):
            variances[part.place] *= noise
        return self._influence * variances @ self._influence.T

    @cached_property
    def degrees_of_freedom(self) -> float:
        """Periods with hardly any sales say little about the noise (Satterthwaite's rule)."""
        freedom = 0
        for part in self.comparison.parts:
            variances = self._variances[part.place] + _NEGLIGIBLE_SLOPE
            effective_periods = variances.sum() ** 2 / (variances @ variances)
            residual_share = self._residual_variances[part.place].sum() / variances.sum()
            freedom += effective_periods * residual_share
        return np.clip(freedom, 1, self._residual_freedom)

    def variance_along(self, slopes: Array) -> Array:
        """Return the variance of quantities with these derivatives, indexed [parameter, ...]."""
        return np.abs(np.sum(slopes * (self._covariance @ slopes), axis=0))

    def critical_value(self, level: float) -> float:
        """Return how many standard errors an interval reaches to each side."""
        return stdtrit(self.degrees_of_freedom, (1 + _checks.level(level)) / 2)

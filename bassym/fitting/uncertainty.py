"""How far least-squares estimates can be trusted, with the model taken as linear near them.

Then the estimates are a linear function of the sales, whose matrix is their *influence*. Published
fits take the noise to be the same in every period. Sales are more like counts, with a variance in
proportion to their mean, and putting that between two influences gives the covariance (a sandwich).
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from bassym import _checks
from bassym._checks import Array
from bassym.fitting.sales import Sales
from bassym.fitting.sales_models import SalesModel

_SMALLEST_SINGULAR_VALUE = 1e-14  # Of a matrix with unit rows: the rounding error.
_NEGLIGIBLE_SLOPE = 1e-100  # Keeps a parameter that changes nothing from dividing by 0.
_FLAT_SALES = 1e-12  # Keeps R² finite if the sales do not vary at all.
_LEAST_LEFT_OVER = 1e-6  # Of a period's variance, where the fit passes exactly through it.


def r_squared(observed: Array, expected: Array) -> float:
    """Return the part of the variation in sales, which sum to 1, that the model explains."""
    residuals, spread = observed - expected, np.sum((observed - observed.mean()) ** 2)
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
    model : SalesModel
    expected, residuals : ndarray
        For each period, as shares of the sales so far.
    slopes : ndarray
        The derivatives of `expected`, indexed [parameter, period].
    """

    model: SalesModel
    expected: Array
    residuals: Array
    slopes: Array

    @property
    def _spare_periods(self) -> int:
        return len(self.expected) - len(self.slopes)

    @cached_property
    def _inverse(self) -> Array:
        return pseudo_inverse(self.model.compared(self.slopes))

    @cached_property
    def usual_errors(self) -> Array:
        """The standard errors if the noise were the same in everything that is compared."""
        noise = np.sum(self.model.compared(self.residuals) ** 2) / self._spare_periods
        return np.sqrt(noise * (self._inverse**2).sum(axis=1))

    @cached_property
    def _influence(self) -> Array:
        """How the estimates respond to one period's sales, which stay in a running total."""
        return self.model.compared(self._inverse[:, ::-1])[:, ::-1]

    @cached_property
    def _variances(self) -> Array:
        """Each period's variance, for a `noise` of 1."""
        return np.maximum(self.expected, 0)

    @cached_property
    def _unit_covariance(self) -> Array:
        return self._influence * self._variances @ self._influence.T

    @cached_property
    def _left_over(self) -> Array:
        """The variance of each residual for a `noise` of 1. The fit has absorbed the rest."""
        leverage = np.sum(self.slopes * self._influence, axis=0)
        of_the_curve = np.sum(self.slopes * (self._unit_covariance @ self.slopes), axis=0)
        left_over = self._variances * (1 - 2 * leverage) + of_the_curve
        return np.maximum(left_over, _LEAST_LEFT_OVER * self._variances)

    @cached_property
    def noise(self) -> float:
        """A period's variance for each unit of its expected sales."""
        return self.residuals @ self.residuals / self._left_over.sum()

    @cached_property
    def covariance(self) -> Array:
        return self.noise * self._unit_covariance

    @cached_property
    def degrees_of_freedom(self) -> float:
        """Periods with hardly any sales say little about the noise (Satterthwaite's rule)."""
        variances = self._variances
        busy_periods = variances.sum() ** 2 / (variances @ variances)
        share_left_over = self._left_over.sum() / variances.sum()
        return np.clip(busy_periods * share_left_over, 1, self._spare_periods)

    def variance_along(self, slopes: Array) -> Array:
        """Return the variance of quantities with these derivatives, indexed [parameter, ...]."""
        return np.abs(np.sum(slopes * (self.covariance @ slopes), axis=0))

    def forecast(self, data: Sales, expected: Array, slopes: Array, level: float) -> pd.DataFrame:
        """Tabulate the periods after the data, given a curve that starts at the first period.

        The band allows for the estimates' errors and for each period's own noise.
        """
        seen = len(data.values)
        expected, slopes = np.maximum(expected[seen:], 0), slopes[:, seen:]
        variance = self.variance_along(slopes) + self.noise * expected
        half_width = self.critical_value(level) * np.sqrt(variance)
        lower, upper = np.maximum(expected - half_width, 0), expected + half_width
        columns = {"forecast": expected, "lower": lower, "upper": upper}
        return pd.DataFrame(columns, data.labels(len(expected))[seen:]) * data.values.sum()

    def critical_value(self, level: float) -> float:
        """Return how many standard errors an interval reaches to each side."""
        return stdtrit(self.degrees_of_freedom, (1 + _checks.level(level)) / 2)

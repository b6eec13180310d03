"""An integrated system, and what can be measured on it.

The trajectory holds only the unknowns z. Shares and rates are worked out from z on demand, by the
closure's formulas, and averaged over the classes with the weights of a group of people.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from bassym._checks import Array
from bassym.dynamics import reduction
from bassym.dynamics.integration import integrate
from bassym.dynamics.system import System
from bassym.errors import SolverError
from bassym.networks.representative import RepresentativeDegrees
from bassym.results.measures import Peak
from bassym.results.peaks import find_peaks
from bassym.results.samples import Derivatives

_VALUES_AT_ONCE = 2**15  # Keeps memory small, and the arrays in the processor's cache.
_END_OF_TIME = 1e200  # Stands for infinity, which would give ∞ × 0 where p is 0.

# After this many relaxation times a damped z is in balance. Its drift is then a tiny difference
# of large terms, and the polynomials give its derivatives more accurately than the equations do.
_RELAXATION_TIMES = 1e4


class Solution:
    """The solution of one system, or of several side by side.

    Attributes
    ----------
    system : System
        The equations that were integrated.
    representatives : RepresentativeDegrees or None
        The classes that `system` has, or None if it has them all.
    trajectory : Trajectory
    """

    representatives: RepresentativeDegrees | None

    def __init__(self, system: System) -> None:
        for degrees in reduction.reductions(system):
            self.system = reduction.restricted(system, degrees)
            # Too few nodes can make the small system blow up. That, too, is a failed check.
            with suppress(SolverError), np.errstate(all="ignore"):
                self.representatives, self.trajectory = degrees, integrate(self.system)
                if reduction.is_accurate(self.system, self.trajectory, degrees):
                    return
        self.system, self.representatives, self.trajectory = system, None, integrate(system)

    def weights_for(self, shares: Array) -> Array:
        """Turn a group's share in each of the network's classes into weights on the solved ones."""
        return shares if self.representatives is None else self.representatives.condensed(shares)

    def adopted(self, times: Array, weights: Array) -> Array:
        """Return the weighted sum of G at each time. `weights` may have a column for each group."""
        return self._summed(self._adopted_by_class, times, weights)

    def rate(self, times: Array, weights: Array) -> Array:
        """Return the weighted sum of dG/dt, likewise."""
        return self._summed(self._rate_by_class, times, weights)

    def peaks(self, weights: Array) -> list[Peak | None]:
        """Return the peak of each group's rate. `weights` is indexed [group, (system,) class]."""
        return find_peaks(_Groups(self, weights), self.trajectory.edges)

    def _summed(self, by_class: Callable[[Array], Array], times: Array, weights: Array) -> Array:
        return np.concatenate([by_class(part) @ weights for part in self.in_parts(times)])

    def in_parts(self, times: Array) -> Iterator[Array]:
        """Split times along their first axis, so that few values are worked out at once."""
        times = np.minimum(times, _END_OF_TIME)
        groups = times.shape[1] if times.ndim > 1 else 1
        values_per_row = groups * math.prod(self.system.shape[:-1]) * len(self.system.degrees)
        rows = max(1, _VALUES_AT_ONCE // values_per_row)
        for start in range(0, max(len(times), 1), rows):
            yield times[start : start + rows]

    # Each of these adds a last axis, over the solved classes, to the shape of the times.

    def _adopted_by_class(self, times: Array) -> Array:
        return self.system.adopted(times[..., None], self.trajectory.at(times))

    def _rate_by_class(self, times: Array) -> Array:
        z = self.trajectory.at(times)
        return self.system.rate(times[..., None], z, self._velocity(times, z))

    def derivatives_by_class(self, times: Array) -> Derivatives:
        z = self.trajectory.at(times)
        velocity = self._velocity(times, z)
        acceleration = self.system.acceleration(times[..., None], z, velocity)
        if self._is_any_balanced(times):
            smooth = self.trajectory.derivative.derivative.at(times)
            acceleration = np.where(self._is_balanced(times), smooth, acceleration)
        return Derivatives(*self.system.derivatives(times[..., None], z, velocity, acceleration))

    def _velocity(self, times: Array, z: Array) -> Array:
        velocity = self.system.velocity(times[..., None], z)
        if self._is_any_balanced(times):
            smooth = self.trajectory.derivative.at(times)
            return np.where(self._is_balanced(times), smooth, velocity)
        return velocity

    def _is_balanced(self, times: Array) -> Array:
        return self.system.damping * times[..., None] > _RELAXATION_TIMES

    def _is_any_balanced(self, times: Array) -> bool:
        return self.system.is_damped and bool(self._is_balanced(times).any())


@dataclass(frozen=True)
class _Groups:
    """Groups of people as the curves that `find_peaks` takes: one for each group in each system."""

    solution: Solution
    weights: Array  # Indexed [group, (system,) class].

    def at_shared_times(self, times: Array) -> Derivatives:
        # An axis of length 1 stands for all groups, so each class is measured only once.
        return self._averaged(self.solution.system.shared(times)[:, None])

    def at_own_times(self, times: Array) -> Derivatives:
        return self._averaged(times.reshape(len(times), *self.weights.shape[:-1]))

    def _averaged(self, times: Array) -> Derivatives:
        """Take times indexed [time, group, (system)], and return values indexed [time, curve]."""
        parts = [
            np.vecdot(self.solution.derivatives_by_class(part), self.weights)
            for part in self.solution.in_parts(times)
        ]
        curves = math.prod(self.weights.shape[:-1])
        return Derivatives(
            *np.concatenate(parts, axis=1).reshape(len(Derivatives._fields), len(times), curves)
        )

"""An integrated system, and what can be measured on it."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from bassym._checks import Array
from bassym.dynamics.peaks import Peak, find_peaks
from bassym.dynamics.system import System
from bassym.dynamics.trajectory import integrate

# What to measure, by how many time derivatives it needs.
ADOPTED, RATE, COURSE = range(3)

_VALUES_AT_ONCE = 2**14
_END_OF_TIME = 1e200
_RELAXATION_TIMES = 1e4


class Solution:
    """The solution of one system, or of several side by side."""

    def __init__(self, system: System) -> None:
        self.system, self.trajectory = system, integrate(system)

    def _measure(self, times: Array, order: int) -> Array | list[Array]:
        system, path, time = self.system, self.trajectory, times[..., None]
        state = [path.at(times)]
        if order:
            # Long after a damped z has found its balance, its drift is a tiny difference of large
            # terms, and the polynomials give its derivatives more accurately than the equations.
            balanced = system.damping * time > _RELAXATION_TIMES
            for derivative in (system.velocity, system.acceleration)[:order]:
                state.append(derivative(time, *state))
                if balanced.any():
                    path = path.derivative
                    state[-1] = np.where(balanced, path.at(times), state[-1])
        formula: Any = (system.adopted, system.rate, system.course)[order]
        return formula(time, *state)

    def in_parts(self, order: int, times: Array) -> Iterator[Array | list[Array]]:
        """Yield G (ADOPTED), its RATE, or both and the slope (COURSE) for every class.

        It takes a few times at once, so that memory stays small.
        """
        times = np.minimum(times, _END_OF_TIME)
        step = max(1, _VALUES_AT_ONCE // (len(self.system.degrees) * math.prod(times.shape[1:])))
        for start in range(0, max(len(times), 1), step):
            yield self._measure(times[start : start + step], order)

    def average(self, order: int, times: Array, weights: Array) -> Array:
        """Return a weighted sum of G or its rate over the classes of one system."""
        return np.concatenate([part @ weights for part in self.in_parts(order, times)])

    def peaks(self, weights: Array) -> list[Peak | None]:
        """Return the peak of each group's rate; `weights` is indexed [group, (system,) class]."""
        groups, *systems, _ = weights.shape

        def measure(times: Array) -> Array:
            """Return an array indexed [quantity, time, group, (system)]."""
            parts = self.in_parts(COURSE, times)
            sums = [[np.vecdot(values[:, None], weights) for values in part] for part in parts]
            return np.concatenate(sums, axis=1)

        def scan(times: Array) -> Array:
            shared = np.add.outer(times, np.zeros(systems))
            return measure(shared).reshape(3, len(times), groups * math.prod(systems))

        def probe(times: Array) -> Array:
            every = measure(times.reshape(-1, *systems)).reshape(3, len(times), groups, groups, -1)
            return every[:, :, range(groups), range(groups)].reshape(3, *times.shape)

        return find_peaks(scan, probe, self.trajectory.edges)

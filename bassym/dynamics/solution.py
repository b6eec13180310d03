"""An integrated system, and what can be measured on it."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from bassym._checks import Array
from bassym.dynamics.peaks import Peak, find_peaks
from bassym.dynamics.system import System
from bassym.dynamics.trajectory import integrate

_VALUES_AT_ONCE = 2**14
_END_OF_TIME = 1e200


class Solution:
    """The solution of one system, or of several side by side."""

    def __init__(self, system: System) -> None:
        self.system, self.trajectory = system, integrate(system)

    def in_parts(self, quantity: Callable, times: Array) -> Iterator[Array | list[Array]]:
        """Yield a quantity for every class, a few times at once so that memory stays small."""
        times = np.minimum(times, _END_OF_TIME)
        step = max(1, _VALUES_AT_ONCE // (len(self.system.degrees) * math.prod(times.shape[1:])))
        for start in range(0, max(len(times), 1), step):
            part = times[start : start + step]
            yield quantity(part[..., None], self.trajectory.at(part))

    def average(self, quantity: Callable, times: Array, weights: Array) -> Array:
        """Return a weighted sum of a quantity over the classes of one system."""
        return np.concatenate([part @ weights for part in self.in_parts(quantity, times)])

    def peaks(self, weights: Array) -> list[Peak | None]:
        """Return the peak of each group's rate; `weights` is indexed [group, (system,) class]."""
        groups, *systems, _ = weights.shape

        def measure(times: Array) -> Array:
            """Return an array indexed [quantity, time, group, (system)]."""
            parts = self.in_parts(self.system.course, times)
            sums = [[np.vecdot(values[:, None], weights) for values in part] for part in parts]
            return np.concatenate(sums, axis=1)

        def scan(times: Array) -> Array:
            shared = np.add.outer(times, np.zeros(systems))
            return measure(shared).reshape(3, len(times), groups * math.prod(systems))

        def probe(times: Array) -> Array:
            every = measure(times.reshape(-1, *systems)).reshape(3, len(times), groups, groups, -1)
            return every[:, :, range(groups), range(groups)].reshape(3, *times.shape)

        return find_peaks(scan, probe, self.trajectory.edges)

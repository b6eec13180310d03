"""The mean adoption rate of a simulation.

Given who has adopted, the rate is known exactly: advertising on everyone who waits, and word of
mouth on every arc from an adopter to one of them. Its mean over the runs is unbiased, and far
smoother than a histogram.
"""

import numpy as np

from bassym._checks import Array
from bassym.dynamics.contagion import Contagion
from bassym.results.averages import Average, survey_times_for

_VALUES_AT_ONCE = 1_000_000
_SURVEY_POINTS = 300
_SURVEYED_TIMES = 200_000  # Enough adoptions to show where the survey should look.


class MeanRate(Average):
    """The rate among the people marked in `chosen`. `adoptions` is indexed [run, person]."""

    def __init__(self, process: Contagion, adoptions: Array, chosen: Array) -> None:
        super().__init__(len(adoptions))
        self._adoptions = adoptions
        self._members = np.flatnonzero(chosen)
        inward = chosen[process.arcs.targets] & (process.arc_rates > 0)
        self._sources, self._targets = process.arcs.sources[inward], process.arcs.targets[inward]
        self._advertising = process.p[chosen] / chosen.sum()
        self._arc_rates = process.arc_rates[inward] / chosen.sum()

    def _summed(self, runs: Array, times: Array) -> Array:
        adoptions = self._adoptions[runs[0] : runs[-1] + 1]
        step = max(_VALUES_AT_ONCE // (adoptions.shape[1] + len(self._sources)), 1)
        parts = (adoptions[first : first + step] for first in range(0, len(runs), step))
        return np.sum([self._summed_at_once(part, times) for part in parts], axis=0)

    def _summed_at_once(self, adoptions: Array, times: Array) -> Array:
        # A person waits at the times before this position, and has adopted at the rest.
        turns = times.searchsorted(adoptions)

        def until(ends: Array, rates: Array) -> Array:
            ending = np.bincount(ends, rates, minlength=len(times) + 1)
            return ending[::-1].cumsum()[::-1][1:]

        advertising = until(turns[:, self._members].ravel(), np.tile(self._advertising, len(turns)))
        opens, closes = turns[:, self._sources], turns[:, self._targets]
        is_used = opens < closes
        rates = np.broadcast_to(self._arc_rates, is_used.shape)[is_used]
        return advertising + until(closes[is_used], rates) - until(opens[is_used], rates)

    def survey_times(self) -> Array:
        runs = max(_SURVEYED_TIMES // len(self._members), 1)
        return survey_times_for(self._adoptions[:runs, self._members], _SURVEY_POINTS)

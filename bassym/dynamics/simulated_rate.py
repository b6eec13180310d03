"""The mean adoption rate of a simulation, and its peak.

Given who has adopted, the rate is known exactly: advertising on everyone who waits, and word of
mouth on every arc from an adopter to one of them. Its mean over the runs is unbiased, and far
smoother than a histogram. A polynomial through its top gives the peak, and resampling the runs
gives the error of that.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev
from scipy.ndimage import uniform_filter1d

from bassym._checks import Array
from bassym._progress import progress
from bassym.dynamics.contagion import Contagion
from bassym.errors import warn
from bassym.results.peaks import Peak

_MOST_BLOCKS = 200  # Runs are resampled in this many blocks, if there are more of them.
_VALUES_AT_ONCE = 1_000_000
_RESAMPLES = 500
_OFTEN = 0.1  # Of the resamples.
_FEWEST_TO_COMPARE = 10  # With fewer runs, a standard error is itself too rough.

_SURVEY_POINTS = 300
_SURVEYED_TIMES = 200_000  # Enough adoptions to show where the survey should look.
_SURVEY_SMOOTHING = 9  # Points. It keeps a noisy rate from ending the top at its first dip.

_TOP = 0.75  # The polynomial is fitted where the rate is above this share of its height.
# The first degree misses a ring's peak time by 0.03%, and a very skewed peak's by 2%. A higher
# one takes its place if their times differ by more standard errors than chance would explain.
_DEGREES, _BEYOND_CHANCE = (5, 8, 12), 3
_FIT_POINTS, _SEARCH_POINTS = 100, 2001


@dataclass(frozen=True, repr=False)
class SimulatedPeak(Peak):
    """A `Peak` that was estimated from runs. `time_error` is the standard error of its time."""

    time_error: float = np.nan


class _Window(NamedTuple):
    start: float
    end: float


class Group:
    """Some of a simulation's people, marked in `chosen`. `times` is indexed [run, person]."""

    def __init__(self, process: Contagion, times: Array, chosen: Array) -> None:
        self._times, self._members = times, np.flatnonzero(chosen)
        inward = chosen[process.arcs.targets] & (process.arc_rates > 0)
        self._sources, self._targets = process.arcs.sources[inward], process.arcs.targets[inward]
        self._advertising = process.p[chosen] / chosen.sum()
        self._arc_rates = process.arc_rates[inward] / chosen.sum()
        self._blocks = np.array_split(times, min(len(times), _MOST_BLOCKS))
        self._runs_in_block = np.array([*map(len, self._blocks)])

    def _summed(self, runs: Array, moments: Array) -> Array:
        """Return the sum of some runs' rates at increasing `moments`."""
        # A person waits at the moments before this one, and has adopted at the rest.
        turns = moments.searchsorted(runs)

        def until(ends: Array, rates: Array) -> Array:
            ending = np.bincount(ends, rates, minlength=len(moments) + 1)
            return ending[::-1].cumsum()[::-1][1:]

        advertising = until(turns[:, self._members].ravel(), np.tile(self._advertising, len(runs)))
        opens, closes = turns[:, self._sources], turns[:, self._targets]
        is_used = opens < closes
        rates = np.broadcast_to(self._arc_rates, is_used.shape)[is_used]
        return advertising + until(closes[is_used], rates) - until(opens[is_used], rates)

    def _by_block(self, moments: Array) -> Iterator[Array]:
        """Yield the sum of each block's rates at increasing `moments`."""
        step = max(_VALUES_AT_ONCE // (self._times.shape[1] + len(self._sources)), 1)
        with progress("Measuring the rate", "runs", len(self._times)) as counter:
            for block in self._blocks:
                parts = (block[first : first + step] for first in range(0, len(block), step))
                yield np.sum([self._summed(part, moments) for part in parts], axis=0)
                counter.advance(len(block))

    def rate(self, moments: Array) -> Array:
        """Return the mean rate, as a share of the group."""
        ordered, places = np.unique(np.minimum(moments, np.finfo(float).max), return_inverse=True)
        return np.asarray(sum(self._by_block(ordered)))[places] / len(self._times)

    def _survey_times(self) -> Array:
        """Return times that are closest together where most people adopt."""
        sample = self._times[: max(_SURVEYED_TIMES // len(self._members), 1), self._members]
        sample = sample[np.isfinite(sample) & (sample > 0)]
        if not len(sample):
            return np.zeros(1)
        quantiles = np.quantile(sample, np.linspace(0, 1, _SURVEY_POINTS))
        # Even steps fill in a slow start, and the stretch after the last of few adoptions.
        even = np.linspace(0, 2 * quantiles[_SURVEY_POINTS * 3 // 4], _SURVEY_POINTS // 3)
        return np.unique([*quantiles, *even, 2 * quantiles[-1]])

    def _resampled(self, sums: Array) -> Array:
        """Return mean rates for sets of blocks that are drawn with replacement."""
        blocks = len(sums)
        counts = np.random.default_rng(0).multinomial(blocks, [1 / blocks] * blocks, _RESAMPLES)
        return counts @ sums / (counts @ self._runs_in_block)[:, None]

    def _estimate(self, sums: Array, window: _Window) -> tuple[float, float, float]:
        """Return the time and height of the top, and the time's standard error."""
        mean, blocks = sums.sum(axis=0) / len(self._times), len(sums)
        rates = np.vstack([mean, self._resampled(sums)])  # The runs themselves come first.
        # Few runs show too little spread, and that roughly. This is the spread of Student's t.
        correction = np.sqrt(blocks / max(blocks - 3, 0.5)) if blocks > 1 else np.nan
        times, heights = _highest(rates, window, _DEGREES[0])
        for degree in _DEGREES[1:] if blocks >= _FEWEST_TO_COMPARE else ():
            closer_times, closer_heights = _highest(rates, window, degree)
            change = closer_times - times
            if abs(change[0]) > _BEYOND_CHANCE * correction * change[1:].std():
                times, heights = closer_times, closer_heights
        return float(times[0]), float(heights[0]), float(correction * times[1:].std())

    def _top_may_be_elsewhere(self, sums: Array, survey: Array, window: _Window) -> bool:
        """Whether the top is one spike of several, as when runs take off far apart."""
        rates = uniform_filter1d(self._resampled(sums), _SURVEY_SMOOTHING, mode="nearest")
        tops = survey[rates.argmax(axis=1)]
        return bool(np.mean((tops < window.start) | (tops > window.end)) > _OFTEN)

    def peak(self) -> SimulatedPeak | None:
        """Return the peak of the mean rate, or None if that is at the launch."""
        survey = self._survey_times()
        surveyed = np.array([*self._by_block(survey)])
        rates = surveyed.sum(axis=0) / len(self._times)
        if rates.max() <= rates[0]:
            return None
        window = _top_of(survey, uniform_filter1d(rates, _SURVEY_SMOOTHING, mode="nearest"))
        sums = np.array([*self._by_block(np.linspace(*window, _FIT_POINTS))])
        time, height, error = self._estimate(sums, window)
        if time == 0 or height <= rates[0]:
            return None
        if self._top_may_be_elsewhere(surveyed, survey, window):
            warn(
                "Other sets of these runs peak somewhere else altogether, so the peak and its "
                "error are not to be trusted. Use many more runs."
            )
        before, after = survey < time, survey > time
        rise = _crossing([time, *survey[before][::-1]], [height, *rates[before][::-1]])
        fall = _crossing([time, *survey[after]], [height, *rates[after]])
        return SimulatedPeak(time, height, rise, fall, time_error=error)


def _top_of(times: Array, rates: Array) -> _Window:
    """Return the stretch around the highest rate in which the rate is high."""
    top, low = rates.argmax(), np.flatnonzero(rates < _TOP * rates.max())
    start, end = low[low < top].max(initial=0), low[low > top].min(initial=len(times) - 1)
    return _Window(times[start], times[end])


def _highest(rates: Array, window: _Window, degree: int) -> tuple[Array, Array]:
    """Fit a polynomial to each row of rates across the window, and return where each is highest."""
    coefficients = chebyshev.chebfit(np.linspace(-1, 1, _FIT_POINTS), rates.T, degree)
    smooth = chebyshev.chebvander(np.linspace(-1, 1, _SEARCH_POINTS), degree) @ coefficients
    return np.linspace(*window, _SEARCH_POINTS)[smooth.argmax(axis=0)], smooth.max(axis=0)


def _crossing(times: list[float], rates: list[float]) -> float:
    """Return when rates that lead away from the peak first fall to half of it, or NaN."""
    low = np.flatnonzero(np.array(rates) <= rates[0] / 2)
    if not len(low):
        return np.nan
    pair = [low[0], low[0] - 1]
    return float(np.interp(rates[0] / 2, np.take(rates, pair), np.take(times, pair)))

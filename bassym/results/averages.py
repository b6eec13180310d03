"""A quantity that is averaged over runs, and the errors of what is read from that average.

A polynomial through a stretch of the average smooths it, and resampling the runs gives the error.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from bassym import _checks
from bassym._checks import Array
from bassym._progress import progress
from bassym.results.times import Values, shaped

FIT_POINTS = 100

_MOST_BLOCKS = 200  # Runs are resampled in this many blocks, if there are more of them.
_RESAMPLES = 500
_FEWEST_TO_COMPARE = 10  # With fewer runs, a standard error is itself too rough.

# The first degree misses a ring's peak time by 0.03%, and a very skewed peak's by 2%. A higher
# one takes its place if their times differ by more standard errors than chance would explain.
_DEGREES = (5, 8, 12)
_BEYOND_CHANCE = 3
_SEARCH_POINTS = 2001
_CLEAR_MISFIT = 5  # Standard errors, at the worst of the fitted points.


class Window(NamedTuple):
    start: float
    end: float

    @property
    def times(self) -> Array:
        """The times at which a polynomial is fitted."""
        return np.linspace(self.start, self.end, FIT_POINTS)

    @property
    def step(self) -> float:
        return (self.end - self.start) / (FIT_POINTS - 1)


class Maximum(NamedTuple):
    """Where a smoothed average is highest. `error` is the standard error of the time."""

    time: float
    height: float
    error: float


class Average(ABC):
    """The mean of a quantity over some runs. "Sums" are over each block, indexed [block, time].

    Attributes
    ----------
    may_jump : bool
        Whether the rates depend on time. The mean may then have jumps, corners or fast cycles,
        which no polynomial follows.
    """

    may_jump = False

    def __init__(self, runs: int) -> None:
        self.runs = runs
        self._blocks = np.array_split(np.arange(runs), min(runs, _MOST_BLOCKS))

    @abstractmethod
    def _summed(self, runs: Array, times: Array) -> Array:
        """Return the sum of the quantity over some consecutive runs, at increasing times."""

    @abstractmethod
    def survey_times(self) -> Array:
        """Return increasing times from 0 that are closest together where most happens."""

    def _by_block(self, times: Array) -> Iterator[Array]:
        with progress("Measuring", "runs", self.runs) as counter:
            for block in self._blocks:
                yield self._summed(block, times)
                counter.advance(len(block))

    def sums(self, times: Array) -> Array:
        """Return the sums at increasing times."""
        return np.array([*self._by_block(times)])

    def at(self, times: Array) -> Array:
        """Return the mean at any times."""
        ordered, places = np.unique(np.minimum(times, np.finfo(float).max), return_inverse=True)
        return np.asarray(sum(self._by_block(ordered)))[places] / self.runs

    def mean(self, sums: Array) -> Array:
        return sums.sum(axis=0) / self.runs

    def resampled(self, sums: Array) -> Array:
        """Return the means of sets of blocks that are drawn with replacement."""
        blocks = len(sums)
        counts = np.random.default_rng(0).multinomial(blocks, [1 / blocks] * blocks, _RESAMPLES)
        runs = counts @ [len(block) for block in self._blocks]
        return counts @ sums / runs[:, None]

    def maximum(self, sums: Array, window: Window, derivative: int = 0) -> Maximum:
        """Find where the mean, or a derivative of it, is highest, from sums at a window's times."""
        means = np.vstack([self.mean(sums), self.resampled(sums)])  # The true runs come first.
        blocks = len(sums)
        # Few runs show too little spread. Student's t says by how much.
        correction = np.sqrt(blocks / max(blocks - 3, 0.5)) if blocks > 1 else np.nan
        chosen = _DEGREES[0]
        times, heights = _highest(means, window, chosen, derivative)
        for degree in _DEGREES[1:] if blocks >= _FEWEST_TO_COMPARE else ():
            closer_times, closer_heights = _highest(means, window, degree, derivative)
            change = closer_times - times
            if abs(change[0]) > _BEYOND_CHANCE * correction * change[1:].std():
                chosen = degree
                times, heights = closer_times, closer_heights
        if self.may_jump and _misfit(means, chosen) > _CLEAR_MISFIT * correction:
            times, heights = _highest_points(means, window, derivative)
        error = correction * times[1:].std()
        if self.may_jump:  # A jump may be anywhere between two of the window's times.
            error = np.hypot(error, window.step)
        return Maximum(float(times[0]), float(heights[0]), float(error))


class Survey(NamedTuple):
    """An average's sums at its survey times."""

    average: Average
    times: Array
    sums: Array


def _highest(means: Array, window: Window, degree: int, derivative: int) -> tuple[Array, Array]:
    """Fit a polynomial to each row of means across the window, and return where each is highest."""
    coefficients = chebyshev.chebfit(np.linspace(-1, 1, FIT_POINTS), means.T, degree)
    coefficients = chebyshev.chebder(coefficients, derivative, scl=2 / (window.end - window.start))
    positions = np.linspace(-1, 1, _SEARCH_POINTS)
    smooth = coefficients.T @ chebyshev.chebvander(positions, degree - derivative).T
    tops = smooth.argmax(axis=1)
    return np.linspace(*window, _SEARCH_POINTS)[tops], smooth[np.arange(len(tops)), tops]


def _misfit(means: Array, degree: int) -> float:
    """Return how far the true mean strays from its polynomial, in standard errors."""
    positions = np.linspace(-1, 1, FIT_POINTS)
    residuals = means - chebyshev.chebval(positions, chebyshev.chebfit(positions, means.T, degree))
    noise = residuals[1:].std(axis=0).max()
    return np.abs(residuals[0]).max() / noise if noise else np.inf


def _highest_points(means: Array, window: Window, derivative: int) -> tuple[Array, Array]:
    """Return where each row of means is highest, with no smoothing."""
    for _ in range(derivative):
        means = np.gradient(means, window.step, axis=1)
    return window.times[means.argmax(axis=1)], means.max(axis=1)


def survey_times_for(events: Array, points: int) -> Array:
    """Return times from 0 that are closest together where the times of `events` are."""
    events = events[np.isfinite(events) & (events > 0)]
    if not len(events):
        return np.zeros(1)
    quantiles = np.quantile(events, np.linspace(0, 1, points))
    # Even steps fill in a slow start, and the stretch after the last of few events.
    even = np.linspace(0, 2 * quantiles[points * 3 // 4], points // 3)
    return np.unique([*quantiles, *even, 2 * quantiles[-1]])


def band_of(shares: Array, level: float, times: Array) -> tuple[Values, Values]:
    """Return the shares between which `level` of the runs, along the first axis, lie."""
    level = _checks.positive("level", level, 1)
    low, high = np.quantile(shares, [(1 - level) / 2, (1 + level) / 2], axis=0)
    return shaped(low, times), shaped(high, times)

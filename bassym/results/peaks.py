"""The peak of an adoption rate, and its half-height times, for many curves at once.

The rate is first sampled on the panels that resolve the solution, densely only where a peak or a
half-height time could hide. Each turn of the slope from rising to falling is then refined to a
root, and the highest wins. The half-height times are the roots nearest to it on either side.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple, Protocol

import numpy as np

from bassym._checks import Array
from bassym.numerics.roots import Brackets, Evaluation, roots
from bassym.symbolic import classic, numeric

_SAMPLES_PER_PANEL = 8

# A panel needs no samples inside it if the rate cannot come near the peak or half height there
# unseen. Heights are fractions of the highest rate found at the panels' edges or on average.
_FEW_ADOPT = 1 / 16  # A mean this low leaves no room for a peak as wide as the sample spacing.
_STRAIGHT = 0.03  # The mean is this close to that of the two edges, so there is no bump.
_CLEAR_OF_THE_TOP = 0.8

_CANDIDATE_HEIGHT = 1 / 4  # Between samples, no lower turn can overtake the highest sample.
_ROUNDING = 1e-14  # A peak must beat the rate at launch by more than this.


@cache
def _peak_shape() -> Callable:
    return numeric(tuple(classic.peak_shape.expr), *classic.peak_shape.variables)


@dataclass(frozen=True)
class Peak:
    """The highest adoption rate.

    Attributes
    ----------
    time, height : float
        T and f(T).
    half_rise, half_fall : float
        The times nearest to T at which the rate is half its height. `half_rise` is NaN if the
        rate is above half height all the way back to the launch.
    width, steepness : float
        The distance between those times, and Δ = height / width. NaN where `half_rise` is.

    Examples
    --------
    >>> import bassym as bs
    >>> bs.classic(p=0.03, q=0.4).peak()
    Peak(time=6.02388, height=0.115563, half_rise=1.92447, half_fall=10.1233, width=8.19882,
         steepness=0.014095)
    """

    time: float
    height: float
    half_rise: float
    half_fall: float
    width: float = field(init=False)
    steepness: float = field(init=False)

    def __post_init__(self) -> None:
        width, steepness = _peak_shape()(self.height, self.half_rise, self.half_fall)
        vars(self).update(width=width, steepness=steepness)

    def __repr__(self) -> str:
        text = ", ".join(f"{name}={value:.6g}" for name, value in vars(self).items())
        if math.isnan(self.half_rise):
            text += "; the rate starts above half height, so the peak has no rising half"
        return f"Peak({text})"


class Course(NamedTuple):
    """The share that has adopted, and its first two derivatives."""

    adopted: Array
    rate: Array
    slope: Array


class Curves(Protocol):
    """Several adoption curves. Both methods return arrays indexed [time, curve]."""

    def at_shared_times(self, times: Array) -> Course:
        """Measure every curve at each of the times."""

    def at_own_times(self, times: Array) -> Course:
        """Measure each curve at the times in its own column."""


class _Samples(NamedTuple):
    """Increasing times, and what is measured there, indexed [time, curve]."""

    times: Array
    rates: Array
    slopes: Array


def find_peaks(
    curves: Curves, edges: Array, corners: Sequence[float] | Array = ()
) -> list[Peak | None]:
    """Return each curve's highest rate, or None if that is at the launch.

    `edges` are the boundaries of the panels that resolve the curves. At `corners`, such as the two
    sides of a jump, the rate may be highest without a turn of its slope.
    """
    samples = _sample(curves, edges, corners)
    time, height = _highest_turn(curves, samples)
    for n in samples.times.searchsorted(corners) if len(corners) else ():
        is_higher = samples.rates[n] > height * (1 + _ROUNDING)
        time = np.where(is_higher, samples.times[n], time)
        height = np.where(is_higher, samples.rates[n], height)
    if not time.any():
        return [None] * len(time)
    rise, fall = _half_height_times(curves, samples, time, height)
    marks = zip(time.tolist(), height.tolist(), rise.tolist(), fall.tolist(), strict=True)
    return [Peak(time, *rest) if time > 0 else None for time, *rest in marks]


def _sample(curves: Curves, edges: Array, corners: Sequence[float] | Array) -> _Samples:
    at_edges = curves.at_shared_times(edges)
    lengths = np.diff(edges)[:, None]
    fractions = np.arange(1, _SAMPLES_PER_PANEL) / _SAMPLES_PER_PANEL
    worth_a_look = ~_flat_panels(at_edges, lengths).all(axis=1)
    inner = np.append((edges[:-1, None] + lengths * fractions)[worth_a_look], corners)
    inside = curves.at_shared_times(inner)

    times = np.append(edges, inner)
    order = times.argsort()
    rates = np.vstack([at_edges.rate, inside.rate])
    slopes = np.vstack([at_edges.slope, inside.slope])
    return _Samples(times[order], rates[order], slopes[order])


def _flat_panels(at_edges: Course, lengths: Array) -> Array:
    """Mark the panels in which nothing can be hidden, indexed [panel, curve]."""
    at_start, at_end = at_edges.rate[:-1], at_edges.rate[1:]
    mean_rate = np.diff(at_edges.adopted, axis=0) / lengths
    top = np.maximum(mean_rate.max(axis=0), at_edges.rate.max(axis=0))
    higher_edge = np.maximum(at_start, at_end)

    few_adopt = (mean_rate <= _FEW_ADOPT * top) & (higher_edge < top / 2)
    is_straight = np.abs(mean_rate - (at_start + at_end) / 2) <= _STRAIGHT * mean_rate
    low_and_straight = is_straight & (higher_edge < _CLEAR_OF_THE_TOP * top)
    return few_adopt | low_and_straight


def _highest_turn(curves: Curves, samples: _Samples) -> tuple[Array, Array]:
    """Return the time and height of each curve's peak. The time is 0 if it is at the launch."""
    times, rates, slopes = samples
    each = np.arange(rates.shape[1])
    is_high = np.maximum(rates[:-1], rates[1:]) > _CANDIDATE_HEIGHT * rates.max(axis=0)
    turns = (slopes[:-1] > 0) & (slopes[1:] <= 0) & is_high

    def slope_at(moments: Array) -> Evaluation:
        return Evaluation(curves.at_own_times(moments[None]).slope[0])

    best_time, best_height = np.zeros(len(each)), rates[0] * (1 + _ROUNDING)
    while (has_a_turn := turns.any(axis=0)).any():
        before = turns.argmax(axis=0)
        turns[before, each] = False
        after = before + has_a_turn  # A curve with no turn left gets an empty bracket.
        brackets = Brackets(times[before], times[after], slopes[before, each], slopes[after, each])
        time = roots(slope_at, brackets)
        height = curves.at_own_times(time[None]).rate[0]
        is_higher = has_a_turn & (height > best_height)
        best_time = np.where(is_higher, time, best_time)
        best_height = np.where(is_higher, height, best_height)
    return best_time, best_height


def _half_height_times(
    curves: Curves, samples: _Samples, time: Array, height: Array
) -> tuple[Array, Array]:
    """Return the last half-height time before each peak and the first after it, or NaN."""
    times, last = samples.times, len(samples.times) - 1
    excess, each = samples.rates - height / 2, np.arange(len(time))
    is_earlier = times[:, None] < time
    low_before, low_after = (excess <= 0) & is_earlier, (excess <= 0) & ~is_earlier

    # The rise lies between the last low sample and the next, or the peak if that comes first.
    low = last - low_before[::-1].argmax(axis=0)
    high = np.minimum(low + 1, last)
    peak_is_next = ~is_earlier[high, each]
    rising = Brackets(
        low=times[low],
        high=np.where(peak_is_next, time, times[high]),
        value_at_low=excess[low, each],
        value_at_high=np.where(peak_is_next, height / 2, excess[high, each]),
    )
    # The fall is its mirror image.
    low = low_after.argmax(axis=0)
    high = np.maximum(low - 1, 0)
    peak_is_next = is_earlier[high, each]
    falling = Brackets(
        low=np.where(peak_is_next, time, times[high]),
        high=times[low],
        value_at_low=np.where(peak_is_next, height / 2, excess[high, each]),
        value_at_high=excess[low, each],
    )

    def excess_at(moments: Array) -> Evaluation:
        course = curves.at_own_times(moments)
        return Evaluation(course.rate - height / 2, course.slope)

    # Both sides are solved together, as two rows. A side with no crossing gets an empty bracket.
    crosses = np.array([low_before.any(axis=0), low_after.any(axis=0)]) & (time > 0)
    both = Brackets(*np.where(crosses, np.stack([rising, falling], axis=1), 0))
    rise, fall = np.where(crosses, roots(excess_at, both), np.nan)
    return rise, fall

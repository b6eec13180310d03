"""The peak of a solved rate, and its half-height times, for many curves at once.

Each turn of the sampled slope from rising to falling is refined to a root, and the highest wins.
The half-height times are the roots nearest to it on either side.
"""

import numpy as np

from bassym._checks import Array
from bassym.numerics.roots import Brackets, Evaluation, roots
from bassym.results.measures import FINDERS, Peak
from bassym.results.samples import NO_BREAKS, Curves, Samples, sample

_CANDIDATE_HEIGHT = 1 / 4  # Between samples, no lower turn can overtake the highest sample.
_ROUNDING = 1e-14  # A peak must beat the rate at launch by more than this.


def find_peaks(curves: Curves, edges: Array, breaks: Array = NO_BREAKS) -> list[Peak | None]:
    """Return each curve's highest rate, or None if that is at the launch.

    `edges` are the boundaries of the panels that resolve the curves. Each row of `breaks` holds the
    times just before and after a jump or corner, where the rate may be highest without a turn.
    """
    samples = sample(curves, edges, breaks)
    time, height = _highest_turn(samples)
    for n in samples.breaks.ravel():
        is_higher = samples.rates[n] > height * (1 + _ROUNDING)
        time = np.where(is_higher, samples.times[n], time)
        height = np.where(is_higher, samples.rates[n], height)
    if not time.any():
        return [None] * len(time)
    rise, fall = _half_height_times(samples, time, height)
    measured = {"time": time, "height": height, "half_rise": rise, "half_fall": fall}
    measured |= {name: finder.solved(samples, time, height) for name, finder in FINDERS.items()}
    return [
        Peak(**{name: float(values[n]) for name, values in measured.items()}) if time[n] else None
        for n in range(len(time))
    ]


def _highest_turn(samples: Samples) -> tuple[Array, Array]:
    """Return the time and height of each curve's peak. The time is 0 if it is at the launch."""
    curves, times, rates, slopes = samples.curves, samples.times, samples.rates, samples.slopes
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


def _half_height_times(samples: Samples, time: Array, height: Array) -> tuple[Array, Array]:
    """Return the last half-height time before each peak and the first after it, or NaN."""
    times = samples.times
    last = len(times) - 1
    each = np.arange(len(time))
    excess = samples.rates - height / 2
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
        there = samples.curves.at_own_times(moments)
        return Evaluation(there.rate - height / 2, there.slope)

    # Both sides are solved together, as two rows. A side with no crossing gets an empty bracket.
    crosses = np.array([low_before.any(axis=0), low_after.any(axis=0)]) & (time > 0)
    both = Brackets(*np.where(crosses, np.stack([rising, falling], axis=1), 0))
    rise, fall = np.where(crosses, roots(excess_at, both), np.nan)
    return rise, fall

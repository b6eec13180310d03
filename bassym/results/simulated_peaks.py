"""The peak of the mean of some runs, from a polynomial through its top."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from bassym._checks import Array
from bassym.errors import warn
from bassym.results.averages import Average, Survey, Window
from bassym.results.measures import FINDERS, SimulatedPeak
from bassym.results.result import StillRising

_TOP = 0.75  # The polynomial is fitted where the mean is above this share of its height.
_SMOOTHING = 9  # Points of the survey. It keeps a noisy mean from ending the top at its first dip.
_OFTEN = 0.1  # Of the resamples.
_CLEAR_FALL = 4  # Standard errors. The highest of many noisy points is itself about 2.5 too high.


def estimate_peak(average: Average, until: float = np.inf) -> SimulatedPeak | None:
    """Return the peak of the mean, or None if that is at the launch. The runs end at `until`."""
    times = average.survey_times()
    survey = Survey(average, times, average.sums(times))
    means = average.mean(survey.sums)
    if means.max() <= means[0]:
        return None
    window = _top_of(times, _smoothed(means))
    time, height, error = average.maximum(average.sums(window.times), window)
    if time == 0 or height <= means[0]:
        return None
    if window.end == until and not _clearly_falls(survey, time):
        raise StillRising
    if _top_may_be_elsewhere(survey, window):
        warn(
            "Other sets of these runs peak somewhere else altogether, so the peak and its "
            "error are not to be trusted. Use many more runs."
        )
    before, after = times < time, times > time
    rise = _half_height_time([time, *times[before][::-1]], [height, *means[before][::-1]])
    fall = _half_height_time([time, *times[after]], [height, *means[after]])
    more = {}
    for name, finder in FINDERS.items():
        more[name], more[f"{name}_error"] = finder.estimated(survey, time, height)
    return SimulatedPeak(time, height, rise, fall, time_error=error, **more)


def _smoothed(means: Array) -> Array:
    return uniform_filter1d(means, _SMOOTHING, mode="nearest")


def _top_of(times: Array, means: Array) -> Window:
    """Return the stretch around the highest mean in which the mean is high."""
    top = means.argmax()
    low = np.flatnonzero(means < _TOP * means.max())
    start = low[low < top].max(initial=0)
    end = low[low > top].min(initial=len(times) - 1)
    return Window(times[start], times[end])


def _clearly_falls(survey: Survey, time: float) -> bool:
    """Whether the mean is lower at the end than at `time`, by more than chance would explain."""
    average, times, sums = survey
    falls = sums[:, [times.searchsorted(time)]] - sums[:, [-1]]
    return bool(average.mean(falls)[0] > _CLEAR_FALL * average.resampled(falls).std())


def _top_may_be_elsewhere(survey: Survey, window: Window) -> bool:
    """Whether the top is one spike of several, as when runs take off far apart."""
    tops = survey.times[_smoothed(survey.average.resampled(survey.sums)).argmax(axis=1)]
    return bool(np.mean((tops < window.start) | (tops > window.end)) > _OFTEN)


def _half_height_time(times: list[float], means: list[float]) -> float:
    """Return when means that lead away from the peak first fall to half of it, or NaN."""
    low = np.flatnonzero(np.array(means) <= means[0] / 2)
    if not len(low):
        return np.nan
    pair = [low[0], low[0] - 1]
    return float(np.interp(means[0] / 2, np.take(means, pair), np.take(times, pair)))

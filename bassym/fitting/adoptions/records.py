"""Who adopted when, checked and put beside a graph."""

from collections.abc import Hashable, Mapping, Sequence
from datetime import date, timedelta
from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from bassym import _checks
from bassym._checks import LARGEST_RATE, SMALLEST_RATE, Array
from bassym.dynamics.people import by_node, numbers_by_node, require_of_nodes
from bassym.errors import InputError
from bassym.readers.series import MAX_PERIODS

# None or NaN stands for someone who never adopted.
AdoptionTimes: TypeAlias = Mapping[Hashable, float | None] | pd.Series

_ROUNDING = 1e-12  # 0.3 is a little more than three periods of 0.1.


def times_by_node(times: AdoptionTimes, nodes: Sequence[Hashable]) -> Array:
    """Return each person's adoption time, which is infinite for never."""
    if not hasattr(times, "items") or isinstance(times, pd.DataFrame):
        raise InputError("times must be a dict or a pandas Series from each node to its time.")
    listed = by_node("times", times, nodes, advice="Write None for those who never adopted.")
    given = [np.inf if pd.isna(time) is True else time for time in listed]
    if any(isinstance(time, date | timedelta | np.datetime64 | np.timedelta64) for time in given):
        raise InputError(
            "times has dates or durations, but it needs numbers since the launch, such as "
            "(dates - launch) / pd.Timedelta(days=365)."
        )
    values = numbers_by_node("times", given, nodes)
    values[np.isnan(values)] = np.inf
    require_of_nodes("times", values, nodes, values >= 0, "a time is 0 or more, or NaN for never")
    if np.isinf(values).all():
        raise InputError("Nobody has an adoption time.")
    return values


def period_numbers(times: Array, period: float) -> Array:
    """Number the periods from 1. Each includes its end, so only the time 0 is in period 0."""
    return np.ceil(times / period * (1 - _ROUNDING))


class Record(NamedTuple):
    """What is known of each person's adoption.

    Attributes
    ----------
    earliest, latest : ndarray
        It was after one and by the other. They are equal if the time is exact: 0 for those who had
        adopted before the study, and infinite for those who had not by its end.
    end : float
    period : float or None
    """

    earliest: Array
    latest: Array
    end: float
    period: float | None

    @property
    def adopters(self) -> Array:
        """The people who adopted during the study."""
        return np.flatnonzero((self.latest > 0) & np.isfinite(self.latest))


def read_record(
    times: AdoptionTimes, nodes: Sequence[Hashable], end: float | None, period: float | None
) -> Record:
    """Check the arguments of `fit_adoptions`."""
    given = times_by_node(times, nodes)
    last = given[np.isfinite(given)].max()
    if not last:
        raise InputError("Nobody adopts after the time 0, so there is nothing to fit.")
    if period is not None:
        period = _checks.positive("period", period)
        _checks.whole("The number of periods", period_numbers(last, period), 1, MAX_PERIODS)
        last = period * period_numbers(last, period)
    end = _checks.positive("end", last if end is None else end)
    end = _checks.number("end", end, SMALLEST_RATE, LARGEST_RATE)
    in_time = np.isinf(given) | (given <= end * (1 + _ROUNDING))
    rule = f"the study ends at {end:g}. Write None for someone who had not adopted by then"
    require_of_nodes("times", given, nodes, in_time, rule)
    if period is None:
        return Record(given, given, end, period)
    numbers = period_numbers(given, period)
    latest = np.where(np.isinf(given), np.inf, np.minimum(numbers * period, end))
    return Record(np.maximum(numbers - 1, 0) * period, latest, end, period)

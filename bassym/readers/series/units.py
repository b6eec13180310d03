"""What to call one period of a series: a year, a quarter, a week."""

import re
import string
from collections.abc import Hashable

import numpy as np
import pandas as pd

from bassym.readers.series.calendars import DAYS_IN_A_MONTH
from bassym.readers.series.spellings import READINGS, YEARS
from bassym.readers.series.timeline import Dated, PandasPeriods, TextPeriods, Timeline

_UNKNOWN = "period"
_MONTHS_IN = {"year": 12, "half year": 6, "quarter": 3, "month": 1}
_SECONDS_IN = {"week": 604_800, "day": 86_400, "hour": 3600, "minute": 60, "second": 1}
_PANDAS_CODES = {"Y": "year", "Q": "quarter", "M": "month", "W": "week", "D": "day", "h": "hour"}
_UNIT_WORD = re.compile(r"(?<![a-z])(year|quarter|month|week|day|hour)s?(?![a-z])", re.IGNORECASE)


def _named(count: int, unit: str) -> str:
    """Name a length of time in the largest unit that it is a whole number of."""
    sizes = _MONTHS_IN if unit in _MONTHS_IN else _SECONDS_IN
    length = count * sizes[unit]
    unit = next(name for name, size in sizes.items() if length % size == 0)
    count = length // sizes[unit]
    return unit if count == 1 else f"{count:,}-{unit} {_UNKNOWN}"


def _of_counters(line: TextPeriods, heading: Hashable) -> str:
    """Go by a word in a label, such as "Week 3", or in the heading, or else by the numbers."""
    if word := _UNIT_WORD.search(f"{line.labels[0]} {heading}"):
        return _named(int(line.step), word[1].lower())
    are_years = line.ticks.min() in YEARS and line.ticks.max() in YEARS
    return _named(int(line.step), "year") if are_years else _UNKNOWN


def _of_dates(line: Dated) -> str:
    calendar = line.calendar
    if calendar.months:
        return _named(calendar.months, "month")
    if isinstance(calendar.offset, pd.offsets.Second):
        return _named(calendar.offset.n, "second")
    # The dates follow a rule, such as the last working day of each month.
    days = np.median(np.diff(np.sort(line.moments.to_numpy("datetime64[D]")).astype(int)))
    months = round(days / DAYS_IN_A_MONTH)
    return _named(months, "month") if months else _UNKNOWN


def unit_of(line: Timeline | None, heading: Hashable = None) -> str:
    """Return the name of one step in the singular, or "period" if the labels do not tell.

    Examples
    --------
    >>> from bassym.readers.series.timeline import from_labels
    >>> [unit_of(from_labels(two, str)) for two in (["2020Q4", "2021Q1"], ["1990", "1995"])]
    ['quarter', '5-year period']
    """
    if isinstance(line, Dated):
        return _of_dates(line)
    if isinstance(line, PandasPeriods):
        frequency = pd.PeriodIndex(line.labels).freqstr  # Such as "2Q-DEC".
        unit = _PANDAS_CODES.get(frequency.lstrip(string.digits).partition("-")[0])
        return _named(int(line.step), unit) if unit else _UNKNOWN
    if not isinstance(line, TextPeriods):
        return _UNKNOWN
    if line.reading == "count":
        return _of_counters(line, heading)
    parts_of_a_year = READINGS[line.reading][0]
    return _named(int(line.step) * _MONTHS_IN["year"] // parts_of_a_year, "month")

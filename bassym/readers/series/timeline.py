"""Put periods in order, measure the steps between them, and continue them."""

import datetime
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from bassym._checks import Array
from bassym._edges import counted
from bassym.errors import Choice, InputError
from bassym.readers.series import calendars
from bassym.readers.series.spellings import READINGS, is_period, respelt, time_of_day, value_of

Place = Callable[[int], str]  # Names the row of a label, for a message.

_DAY_NUMBERS = range(20_000, 60_000)  # How a spreadsheet stores the dates from 1954 to 2064.
_DAYS_SINCE_1970 = range(3000, 30_000)  # How R stores those from 1978 to 2052. None is a year.
_SPREADSHEET_1970 = 25_569  # A spreadsheet's number for 1 January 1970.
_MONTH_DRIFT = 3  # Days by which some whole months may differ from as many mean months.
_WEEKS_IN_A_YEAR = 53
_SLIGHT_DIPS = 0.1  # A running total's dips add up to at most this share of its maximum.


def plainly_totals(values: Array) -> bool:
    """Whether values, oldest first, look like a running total: they hardly ever fall."""
    return bool(np.maximum(-np.diff(values), 0).sum() <= _SLIGHT_DIPS * values.max())


@dataclass(frozen=True, eq=False)
class Timeline(ABC):
    """Periods as they were given. `ticks` are their places in whole days, months or other parts."""

    labels: Sequence[Any]
    ticks: Array

    @cached_property
    def order(self) -> Array:
        """The positions of the labels, oldest first."""
        return self.ticks.argsort(kind="stable")

    @cached_property
    def steps(self) -> Array:
        return np.diff(self.ticks[self.order])

    @cached_property
    def faults(self) -> Array:
        """The positions of the steps that are not the usual one."""
        usual = Counter(self.steps.tolist()).most_common(1)[0][0] if len(self.steps) else 1
        return np.flatnonzero((self.steps != usual) | (self.steps == 0))

    @property
    def in_order(self) -> bool:
        """Whether the labels were given oldest first, or newest first."""
        return len({*np.sign(np.diff(self.ticks)).tolist()}) < 2

    @property
    def step(self) -> float:
        """The length of one period, in ticks."""
        return int(np.gcd.reduce(self.steps)) or 1

    @property
    def times(self) -> Array:
        """When each period ends, in periods. The first ends at 1."""
        return 1 + np.append(0, self.steps.cumsum()) / self.step

    @property
    def period_text(self) -> str:
        """The length of one period, in words."""
        return f"a step of {self.step:,} in the labels"

    @abstractmethod
    def index(self, more: int = 0) -> pd.Index:
        """Return the labels, oldest first, and then `more` new ones."""

    def _around(self, step: int) -> tuple[str, int]:
        """Return the label before a step, and the position of the one after it."""
        before, after = self.order[step : step + 2]
        return str(self.labels[before]).removesuffix(" 00:00:00"), after

    def require_distinct(self, place: Place) -> None:
        """Refuse a period that comes twice."""
        if not self.steps.all():
            label, after = self._around(int(self.steps.argmin()))
            raise InputError(f"{place(after)} repeats the period {label!r}. Keep one row for each.")

    def require_even_steps(self, place: Place, values: Array, for_totals: str) -> None:
        """Refuse a gap. `values`, oldest first, show which advice is right."""
        if not len(self.faults):
            return
        steps = self.steps
        label, after = self._around(self.faults[steps[self.faults].argmax()])
        shortest = steps.min()
        only_gaps = not (steps % shortest).any() and 2 * np.sum(steps == shortest) >= len(steps)
        if only_gaps and not plainly_totals(values):
            raise InputError(
                f"{place(after)} leaves a gap after {label!r}. If nothing was sold in it, add a "
                f"row with 0. {for_totals}"
            )
        raise InputError(
            f"{place(after)} leaves a gap, or an uneven step, after {label!r}. Sales need a value "
            f"for each of equally long periods. {for_totals}"
        )


@dataclass(frozen=True, eq=False)
class TextPeriods(Timeline):
    """Counters, years and parts of years, under one of the `READINGS`."""

    reading: str

    @property
    def period_text(self) -> str:
        if READINGS[self.reading][0] == 1:
            return super().period_text
        return counted(self.step, self.reading.replace("half", "half year").removeprefix("coded "))

    def require_even_steps(self, place: Place, values: Array, for_totals: str) -> None:
        if self.reading == "count" and len(self.faults) and _are_months_since_1970(self):
            raise _day_numbers(self, place)
        super().require_even_steps(place, values, for_totals)

    def index(self, more: int = 0) -> pd.Index:
        labels = [self.labels[n] for n in self.order]
        ticks = self.ticks[self.order].tolist()
        later = [ticks[-1] + self.step * n for n in range(1, more + 1)]
        if self.reading == "count" and all(label.lstrip("-")[0].isdigit() for label in labels):
            return pd.Index([*ticks, *later])
        # Copy the longest label's spelling: "May" does not show whether months are abbreviated.
        template = max(reversed(labels[-12:]), key=len) if self.reading == "month" else labels[-1]
        return pd.Index([*labels, *(respelt(self.reading, template, tick) for tick in later)])


@dataclass(frozen=True, eq=False)
class PandasPeriods(Timeline):
    """The periods of a pandas PeriodIndex."""

    def index(self, more: int = 0) -> pd.Index:
        given = pd.PeriodIndex(self.labels)[self.order]
        later = given.asi8[-1] + self.step * np.arange(1, more + 1)
        return given.append(pd.PeriodIndex.from_ordinals(later, freq=given.freq))


@dataclass(frozen=True, eq=False)
class UnevenTimes(Timeline):
    """Durations or fractions, with uneven steps. The `ticks` are in units of the shortest."""

    @property
    def step(self) -> float:
        return 1

    @property
    def period_text(self) -> str:
        return "the shortest step"

    def index(self, more: int = 0) -> pd.Index:
        given = pd.Index(self.labels)[self.order]
        shortest = (given[1:] - given[:-1]).min()
        return pd.Index([*given, *(given[-1] + shortest * n for n in range(1, more + 1))])


@dataclass(frozen=True, eq=False)
class Dated(Timeline):
    """Dates, or dates with times."""

    moments: pd.DatetimeIndex
    calendar: calendars.Calendar

    @property
    def step(self) -> float:
        return self.calendar.step

    @property
    def period_text(self) -> str:
        return self.calendar.period_text

    def index(self, more: int = 0) -> pd.Index:
        return self.calendar.continued(self.moments[self.order], more)


def _dated(labels: Sequence[Any], moments: pd.DatetimeIndex) -> Dated:
    calendar = calendars.calendar_of(moments)
    return Dated(labels, calendar.ticks, moments, calendar)


def _moments(reading: str, labels: Sequence[str], dates: list[datetime.date]) -> pd.DatetimeIndex:
    """Return the dates, with their times of day if only those tell them apart."""
    days = pd.DatetimeIndex(np.array(dates, dtype="datetime64[s]"))
    if days.is_unique:
        return days
    times, zones = zip(*(time_of_day(reading, label) for label in labels), strict=True)
    moments = days + pd.to_timedelta(times)
    if len(set(zones)) == 1 or "" in zones:
        return moments
    # The clocks changed, so only universal time has even steps.
    offsets = {zone: calendars.offset_from_utc(zone) for zone in set(zones)}
    return (moments - pd.to_timedelta([offsets[zone] for zone in zones])).tz_localize("UTC")


def _readings(labels: Sequence[str], skipped: str | None) -> Iterator[tuple[str, Timeline]]:
    for reading, (per_year, _) in READINGS.items():
        if reading == skipped or value_of(reading, labels[0]) is None:
            continue
        values = [value_of(reading, label) for label in labels]
        if None in values:
            continue
        if per_year:
            yield reading, TextPeriods(labels, np.array(values), reading)
        else:
            yield reading, _dated(labels, _moments(reading, labels, values))


def _first_unreadable(labels: Sequence[str]) -> int:
    """Return the first label that the most successful reading cannot read."""
    known = [[value_of(reading, label) is not None for label in labels] for reading in READINGS]
    return max(known, key=sum).index(False)


def _implausibility(reading: str, line: Timeline) -> tuple[float, ...]:
    """Rank a reading of the labels, lowest first: by even steps, and then by the file's order."""
    if not len(line.faults):
        return False, line.step != 1, reading != "month"  # Prefer to read 202312 as a month.
    is_coded = reading.startswith("coded")
    return True, reading == "count", not line.in_order, is_coded


def _settle_day_and_month(by_day: Dated, by_month: Dated, place: Place) -> Dated:
    """Choose between two equally good ways to read dates such as 01/02/2024."""
    differing = np.flatnonzero(by_day.moments != by_month.moments)
    # Those who write dates with points put the day first.
    if not len(differing) or all(label.count(".") >= 2 for label in by_day.labels):
        return by_day
    n = differing[0]
    raise InputError(
        f"{place(n)}: {by_day.labels[n]!r} could be {by_day.moments[n].date()} or "
        f"{by_month.moments[n].date()}. Pass day_first=True or day_first=False.",
        choice=Choice(
            "dates",
            {"day first": {"day_first": True}, "month first": {"day_first": False}},
            needs_the_user=True,
        ),
    )


def _are_months_since_1970(line: Timeline) -> bool:
    """Whether counters could be days since 1970 that are whole months apart."""
    months = np.maximum(np.round(line.steps / calendars.DAYS_IN_A_MONTH), 1)
    drift = np.abs(line.steps - months * calendars.DAYS_IN_A_MONTH).max()
    return drift <= _MONTH_DRIFT and all(tick in _DAYS_SINCE_1970 for tick in line.ticks.tolist())


def _day_numbers(line: Timeline, place: Place) -> InputError:
    """Say how to turn day numbers into dates, which depends on the day that they count from."""
    if not _are_months_since_1970(line):
        return InputError(
            f"{place(0)}: {line.labels[0]} looks like a spreadsheet's day number. Format the "
            "column as dates, and save the file again."
        )
    return InputError(
        f"{place(0)}: {line.labels[0]} looks like a day number, which is "
        f"{np.datetime64(int(line.ticks[0]), 'D')} if it counts from 1970. Write the column as "
        f"dates. In a spreadsheet, add {_SPREADSHEET_1970} to such numbers and then format them "
        "as dates; if they are the spreadsheet's own, add nothing."
    )


def _refuse_false_counters(line: Timeline, place: Place) -> None:
    """Refuse numbers with uneven steps that stand for something else than times."""
    if all(tick in _DAY_NUMBERS for tick in line.ticks.tolist()) and line.steps.min() > 1:
        raise _day_numbers(line, place)
    restarts = np.flatnonzero(np.diff(line.ticks) < 0)
    if len(restarts) == 1 and not line.in_order and line.ticks.max() <= _WEEKS_IN_A_YEAR:
        raise InputError(
            f"{place(restarts[0] + 1)} starts to count afresh. If these are months or weeks, add "
            "the year to each."
        )


def from_labels(labels: Sequence[str], place: Place, day_first: bool | None = None) -> Timeline:
    """Read distinct periods, whose steps may be uneven."""
    skipped = {None: None, True: "month first", False: "day first"}[day_first]
    found = dict(_readings(labels, skipped))
    if not found:
        if day_first is not None and any(_readings(labels, None)):
            raise InputError(f"The dates cannot be read with day_first={day_first}.")
        raise InputError(
            f"{place(_first_unreadable(labels))} does not name a period as the other rows do."
        )
    ranks = {reading: _implausibility(reading, line) for reading, line in found.items()}
    reading = min(ranks, key=ranks.__getitem__)
    best = found[reading]
    by_day = found.get("day first")
    by_month = found.get("month first")
    best.require_distinct(place)
    if reading == "count" and len(best.faults):
        _refuse_false_counters(best, place)
    if isinstance(by_day, Dated) and isinstance(by_month, Dated) and best in (by_day, by_month):
        both_even = not len(by_day.faults) and not len(by_month.faults)
        if both_even or ranks["day first"] == ranks["month first"]:
            return _settle_day_and_month(by_day, by_month, place)
    return best


def from_index(index: pd.Index, place: Place) -> Timeline | None:
    """Read a pandas index as distinct periods, if its labels are periods at all."""
    line: Timeline
    if isinstance(index, pd.MultiIndex) or index.hasnans:
        return None
    if isinstance(index, pd.PeriodIndex):
        line = PandasPeriods(index, index.asi8)
    elif isinstance(index, pd.DatetimeIndex):
        line = _dated(index, index)
    elif all(map(is_period, labels := [str(label) for label in index])):
        return from_labels(labels, place)
    elif (
        index.dtype.kind in "fm" and len(index) > 2 and index.is_unique and np.isfinite(index).all()
    ):
        moments = index.to_numpy()
        shortest = np.diff(np.sort(moments)).min()
        line = UnevenTimes(index, np.round((moments - moments.min()) / shortest, 6))
        return None if np.allclose(line.steps, 1, rtol=0.01) else line
    else:
        return None
    line.require_distinct(place)
    return line

"""The spacing of dates: by months, by a fixed time, or by a rule that pandas knows."""

import datetime
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd
from pandas.tseries.frequencies import to_offset

from bassym._checks import Array
from bassym._edges import counted
from bassym.errors import silenced

_SECONDS = {"day": 86_400, "hour": 3600, "minute": 60, "second": 1}
DAYS_IN_A_MONTH = 365.2425 / 12
_SHORTEST_MONTH = 28
_LAST_DAY = 31  # Stands for the end of any month, since the day is clipped to the month's length.
_FISCAL_DRIFT = 10  # Days. Quarters of 13 weeks, and now and then 14, stay this near to 3 months.


def offset_from_utc(zone: str) -> datetime.timedelta:
    """Read Z, UTC, +01:00 or -0500."""
    if zone[0] not in "+-":
        return datetime.timedelta()
    size = datetime.timedelta(hours=int(zone[1:3]), minutes=int(zone[-2:]))
    return -size if zone[0] == "-" else size


@dataclass(frozen=True, eq=False)
class Calendar:
    """The positions of some dates on a time axis, and the rule that continues them.

    Attributes
    ----------
    ticks : ndarray
        Whole months, days or seconds, or the dates' ranks under a rule.
    step : float
        The ticks in one period.
    period_text : str
    months, day : int
        If `months` is not 0, each period ends that much later, on this day of the month.
    offset : pandas.DateOffset or None
        Otherwise each ends this much later.
    by_the_clock : bool
        Whether the steps are those of the local clock, which summer time moves.
    """

    ticks: Array
    step: float
    period_text: str
    months: int = 0
    day: int = 1
    offset: pd.DateOffset | None = None
    by_the_clock: bool = True

    def _later(self, last: pd.Timestamp, more: int) -> pd.DatetimeIndex:
        if not self.months:
            return pd.date_range(last, periods=more + 1, freq=self.offset, unit="us")[1:]
        months = last.to_datetime64().astype("datetime64[M]") + self.months * np.arange(1, more + 1)
        first_days, next_first_days = (
            each.astype("datetime64[D]") for each in (months, months + 1)
        )
        days = np.minimum(first_days + self.day, next_first_days) - 1
        return pd.DatetimeIndex(days.astype("datetime64[us]")) + (last - last.normalize())

    def continued(self, moments: pd.DatetimeIndex, more: int) -> pd.DatetimeIndex:
        """Append `more` periods to the dates, which are in order."""
        if not more:
            return moments
        last = moments[-1].as_unit("us")
        if self.by_the_clock:
            later = self._later(last.tz_localize(None), more).tz_localize(
                moments.tz, ambiguous=np.ones(more, dtype=bool), nonexistent="shift_forward"
            )
        else:
            later = self._later(last, more)
        # Timestamps in nanoseconds overflow in 2262.
        return (
            moments.as_unit("us").append(later)
            if later[-1].year > 2261
            else moments.append(later.as_unit(moments.unit))
        )


def _steps(ticks: Array) -> Array:
    return np.diff(np.sort(ticks))


def _is_even(ticks: Array) -> bool:
    steps = set(_steps(ticks).tolist())
    return len(steps) == 1 and 0 not in steps


def _common_step(ticks: Array) -> int:
    return int(np.gcd.reduce(_steps(ticks))) or 1


def _in_units(moments: pd.DatetimeIndex, unit: str) -> Array:
    return moments.to_numpy().astype(f"datetime64[{unit}]").astype(np.int64)


def _by_months(months: Array, day: int) -> Calendar:
    step = _common_step(months)
    return Calendar(months, step, counted(step, "month"), months=step, day=day)


def _by_fixed_time(ticks: Array, unit: str, step: int, by_the_clock: bool = True) -> Calendar:
    seconds = step * _SECONDS[unit]
    name = next(name for name, size in _SECONDS.items() if seconds % size == 0)
    text = counted(seconds // _SECONDS[name], name)
    offset = to_offset(f"{seconds}s")
    return Calendar(ticks, step, text, offset=offset, by_the_clock=by_the_clock)


def _by_rule(moments: pd.DatetimeIndex) -> Calendar | None:
    """Let pandas find a rule, such as working days, or the first Monday of each month."""
    if len(moments) < 3 or not moments.is_unique:
        return None
    given = moments.freq if moments.is_monotonic_increasing else None
    clock = moments.tz_localize(None).sort_values()
    with suppress(pd.errors.OutOfBoundsDatetime):
        clock = clock.as_unit("ns")  # pandas 2.2 finds no rule in dates of another resolution.
    # pandas will return an offset instead of text, and to_offset takes either.
    with silenced(DeprecationWarning):
        rule = given or pd.infer_freq(clock)
    if rule is None:
        return None
    offset = to_offset(rule)
    # For the last Saturday of each year, pandas guesses that of each month.
    if not given and not pd.date_range(clock[0], periods=len(clock), freq=offset).equals(clock):
        return None
    return Calendar(moments.argsort().argsort(), 1, "one step of the dates", offset=offset)


def _within_days(moments: pd.DatetimeIndex) -> Calendar:
    clock = _in_units(moments.tz_localize(None), "s")
    elapsed = _in_units(moments.tz_convert(None), "s") if moments.tz else clock
    if _is_even(clock) and not _is_even(elapsed):
        return _by_fixed_time(clock, "second", _common_step(clock))
    fixed = _by_fixed_time(elapsed, "second", _common_step(elapsed), by_the_clock=False)
    return fixed if _is_even(elapsed) else _by_rule(moments) or fixed


def _roughly_by_months(days: Array, months: Array, last_day: int) -> Calendar | None:
    """Read dates that are only roughly monthly or quarterly, as reporting dates are."""
    steps = _steps(days)
    if np.median(steps) <= _SHORTEST_MONTH or _common_step(days) == steps.min():
        return None
    length = round(np.median(steps) / DAYS_IN_A_MONTH)
    if _is_even(months):
        return _by_months(months, last_day)
    if length >= 3 and np.abs(steps - length * DAYS_IN_A_MONTH).max() <= _FISCAL_DRIFT:
        return _by_months(length * days.argsort().argsort(), last_day)
    return None


def _unevenly(days: Array, last_day: int) -> Calendar:
    """For uneven dates, take a day, week, month or year as the period, by the median step."""
    common = _common_step(days)
    typical = np.median(_steps(days))
    if typical < _SHORTEST_MONTH or common == _steps(days).min() > 1:
        return _by_fixed_time(days, "day", 7 if common == 1 and typical >= 7 else common)
    months = 12 if typical >= 12 * _SHORTEST_MONTH else 1
    step = months * DAYS_IN_A_MONTH
    return Calendar(days, step, counted(months, "month"), months=months, day=last_day)


def calendar_of(moments: pd.DatetimeIndex) -> Calendar:
    """Find the spacing of dates, which may be in any order."""
    if len(moments) == 1 and moments.freq is not None:
        return Calendar(np.zeros(1, int), 1, f"a step of {moments.freqstr}", offset=moments.freq)
    local = pd.DatetimeIndex(moments.tz_localize(None).to_numpy())  # Without any frequency.
    days, months = _in_units(local, "D"), _in_units(local, "M")
    if len(set(days.tolist())) < moments.nunique():
        return _within_days(moments)
    if len(days) < 2 or not _steps(days).all():
        return _by_fixed_time(days, "day", 1)
    day = _LAST_DAY if local.is_month_end.all() else int(local.day.max())
    if (local.day == np.minimum(day, local.days_in_month)).all():
        return _by_months(months, day)
    if _is_even(days):
        return _by_fixed_time(days, "day", _common_step(days))
    last_day = local.max().day
    return (
        _by_rule(moments) or _roughly_by_months(days, months, last_day) or _unevenly(days, last_day)
    )

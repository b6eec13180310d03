"""Period labels: recognise them, put them in order, and continue them in the same spelling."""

import datetime
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from bassym.errors import InputError

_MONTHS = "January February March April May June July August September October November December"
_MONTH_NAMES = _MONTHS.split()
_GAP = r"[\s/.,_-]*"
_YEAR = r"(?:FY|CY)?\s?['’]?(?P<year>\d{4}|\d\d)"
_FULL_YEAR = r"(?P<year>[12]\d{3})"
_NAME = rf"(?P<part>{'|'.join(_MONTH_NAMES)}|sept|{'|'.join(name[:3] for name in _MONTH_NAMES)})\.?"
_MONTH = r"(?P<part>1[0-2]|0?[1-9])"
_DAY = r"(?P<day>[0-3]?\d)(?:st|nd|rd|th)?"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
_CLOCK = r"(?:[ T]\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[AP]M| ?Z| ?UTC| ?[+-]\d\d:?\d\d)?)?"
_WORD = r"(?:FY|CY|year|yr|period|week|wk|month|day|quarter|[ytwmpdq])"
_DATES = 0


def _parts_of_year(letters: str, count: int) -> list[str]:
    part = rf"(?P<part>[1-{count}])"
    return [
        rf"(?:{letters})\s?{part}{_GAP}{_YEAR}",
        rf"{_YEAR}{_GAP}(?:{letters})\s?{part}",
        rf"{part}(?:st|nd|rd|th)?\.?\s?(?:{letters}){_GAP}{_YEAR}",
    ]


# Each way to read labels: its parts in a year (1 for counters, 0 for dates), and its spellings.
_READINGS: dict[str, tuple[int, list[str]]] = {
    "count": (1, [rf"(?:{_WORD}[ .]*)?(?P<year>-?\d{{1,9}})(?:\.0+)?"]),
    "short year": (1, [r"(?:FY ?|['’])(?P<year>\d\d)"]),
    "season": (1, [rf"(?:FY ?)?{_FULL_YEAR}[-/–](?P<next>\d\d|\d{{4}})"]),
    "half": (2, _parts_of_year("H|S", 2)),
    "quarter": (4, _parts_of_year("Q|Qtr|Quarter|T", 4)),
    "month": (
        12,
        [
            rf"{_NAME}{_GAP}{_YEAR}",
            rf"{_YEAR}{_GAP}{_NAME}",
            rf"{_FULL_YEAR}(?:[-/. ]|[- ]?M){_MONTH}",
            rf"{_MONTH}[-/. ]{_YEAR}",
            rf"{_FULL_YEAR}(?P<part>1[0-2]|0[1-9])",
        ],
    ),
    "week": (_DATES, [rf"{_FULL_YEAR}[- ]?W(?P<week>\d\d?)"]),
    "date": (
        _DATES,
        [
            rf"{_FULL_YEAR}[-/.]{_MONTH}[-/.]{_DAY}{_CLOCK}",
            rf"{_FULL_YEAR}(?P<part>\d\d)(?P<day>\d\d)",
            rf"{_WEEKDAY}{_DAY}{_GAP}{_NAME}{_GAP}{_YEAR}{_CLOCK}",
            rf"{_WEEKDAY}{_NAME}{_GAP}{_DAY}[\s,/-]+{_YEAR}{_CLOCK}",
        ],
    ),
    "day first": (_DATES, [rf"{_DAY}[-/.] ?{_MONTH}[-/.] ?{_YEAR}{_CLOCK}"]),
    "month first": (_DATES, [rf"{_MONTH}[-/.]{_DAY}[-/.]{_YEAR}{_CLOCK}"]),
}
_PATTERNS = {
    name: [re.compile(spelling, re.IGNORECASE) for spelling in spellings]
    for name, (_, spellings) in _READINGS.items()
}


def _match(reading: str, label: str) -> re.Match[str] | None:
    found = (pattern.fullmatch(label) for pattern in _PATTERNS[reading] if len(label) < 60)
    return next(filter(None, found), None)


def _value(reading: str, label: str) -> Any:
    """Return a date, or a count of parts of a year, or None."""
    if not (match := _match(reading, label)):
        return None
    fields, per_year = match.groupdict(), _READINGS[reading][0]
    year, part = int(fields["year"]), fields.get("part", "1")
    if len(fields["year"]) == 2 and reading != "count":
        year += 2000 if year < 50 else 1900
    if "next" in fields and not str(year + 1).endswith(fields["next"]):
        return None
    part = (
        int(part) if part.isdigit() else [n[:3] for n in _MONTH_NAMES].index(part[:3].title()) + 1
    )
    try:
        if "week" in fields:
            return datetime.date.fromisocalendar(year, int(fields["week"]), 1)
        return (
            year * per_year + part - 1
            if per_year
            else datetime.date(year, part, int(fields["day"]))
        )
    except ValueError:
        return None


def is_period(label: str) -> bool:
    """Whether the label names a period in any known spelling."""
    return any(_value(reading, label) is not None for reading in _READINGS)


def _respelt(reading: str, model: str, value: int) -> str:
    """Write the period `value` as the label `model` is written."""
    match = _match(reading, model)
    assert match is not None
    year, part = divmod(value, _READINGS[reading][0])
    for field in sorted(match.groupdict(), key=match.start, reverse=True):
        old, number = match[field], {"year": year, "next": year + 1, "part": part + 1}[field]
        new = str(number).zfill(len(old))
        if old.isalpha():
            name = (
                _MONTH_NAMES[part]
                if len(old) > 3 and old.lower() != "sept"
                else _MONTH_NAMES[part][:3]
            )
            new = name.upper() if old.isupper() else name
        elif reading != "count" and field != "part":
            new = new[-len(old) :]
        model = model[: match.start(field)] + new + model[match.end(field) :]
    return model


@dataclass(frozen=True)
class Timeline:
    """Labels under one reading. `ticks` are their places in whole days, months or other parts."""

    reading: str
    labels: Sequence[str]
    values: list[Any]
    ticks: np.ndarray
    in_months: bool = False

    @property
    def order(self) -> np.ndarray:
        """The positions of the labels, oldest first."""
        return self.ticks.argsort(kind="stable")

    @property
    def steps(self) -> np.ndarray:
        return np.diff(self.ticks[self.order])

    @property
    def step(self) -> int:
        """The length of one period."""
        return int(min(self.steps[self.steps > 0], default=1))

    @property
    def faults(self) -> np.ndarray:
        usual = Counter(self.steps.tolist()).most_common(1)[0][0] if len(self.steps) else 1
        return np.flatnonzero((self.steps != usual) | (self.steps == 0))

    def index(self, more: int = 0) -> pd.Index:
        """Return the labels, oldest first, and then `more` new ones."""
        values = [self.values[n] for n in self.order]
        ahead = [self.step * n for n in range(1, more + 1)]
        if isinstance(values[0], datetime.date):
            dates = pd.to_datetime(np.array(values, dtype="datetime64[s]"))
            months = (
                pd.offsets.MonthEnd
                if dates.is_month_end.all()
                else lambda n: pd.DateOffset(months=n)
            )
            later = [
                dates[-1] + (months(n) if self.in_months else pd.Timedelta(days=n)) for n in ahead
            ]
            return pd.DatetimeIndex([*dates, *later])
        labels = [self.labels[n] for n in self.order]
        if self.reading == "count" and all(label.lstrip("-")[0].isdigit() for label in labels):
            return pd.Index([*values, *(values[-1] + n for n in ahead)])
        # The longest label shows the spelling best, as "May" does not.
        model = max(reversed(labels[-12:]), key=len) if self.reading == "month" else labels[-1]
        return pd.Index([*labels, *(_respelt(self.reading, model, values[-1] + n) for n in ahead)])


def _timelines(labels: Sequence[str], skipped: str | None) -> Iterator[Timeline]:
    for reading in _READINGS:
        if reading == skipped or _value(reading, labels[0]) is None:
            continue
        values = [_value(reading, label) for label in labels]
        if None in values:
            continue
        if _READINGS[reading][0]:
            yield Timeline(reading, labels, values, np.array(values))
            continue
        days = np.array([date.toordinal() for date in values])
        monthly = len(days) > 1 and np.median(np.diff(np.sort(days))) > 28
        months = np.array([12 * date.year + date.month for date in values])
        yield Timeline(reading, labels, values, months if monthly else days, monthly)


def _first_stranger(labels: Sequence[str]) -> int:
    known = [[_value(reading, label) is not None for label in labels] for reading in _READINGS]
    return max(known, key=sum).index(False)


def timeline(
    labels: Sequence[str], place: Callable[[int], str], day_first: bool | None = None
) -> Timeline:
    """Read evenly spaced periods. `place` names the row of a label for a message."""
    skipped = {None: None, True: "month first", False: "day first"}[day_first]
    found = sorted(_timelines(labels, skipped), key=lambda line: (len(line.faults), line.step != 1))
    if not found:
        if day_first is not None and any(_timelines(labels, None)):
            raise InputError(f"The dates cannot be read with day_first={day_first}.")
        raise InputError(
            f"{place(_first_stranger(labels))} does not name a period as the other rows do."
        )
    best, regular = found[0], {line.reading: line.values for line in found if not len(line.faults)}
    if len(best.faults):
        repeats = np.flatnonzero(best.steps == 0)
        fault = repeats[0] if len(repeats) else best.faults[best.steps[best.faults].argmax()]
        before, after = best.order[fault : fault + 2]
        if len(repeats):
            raise InputError(
                f"{place(after)} repeats the period {labels[before]!r}. Keep one row for each."
            )
        raise InputError(
            f"{place(after)} leaves a gap, or an uneven step, after {labels[before]!r}. Periods "
            "must be equally long; add a row with 0 for one without sales."
        )
    both = [regular[reading] for reading in ("day first", "month first") if reading in regular]
    if len(both) == 2 and both[0] != both[1]:
        n = next(n for n, date in enumerate(both[0]) if date != both[1][n])
        raise InputError(
            f"{place(n)}: {labels[n]!r} could be {both[0][n]} or {both[1][n]}. Pass day_first=True "
            "or day_first=False."
        )
    return best

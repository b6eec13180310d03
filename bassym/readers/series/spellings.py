"""The ways in which people spell a period, and how to write the next one in the same way."""

import datetime
import re
from typing import Any

_MONTHS = "January February March April May June July August September October November December"
_MONTH_NAMES = _MONTHS.split()
_GAP = r"[\s/.,_-]*"
_YEAR = r"(?:FY|CY)?\s?['’]?(?P<year>\d{4}|\d\d)"
_FULL_YEAR = r"(?P<year>[12]\d{3})"
_NAME = rf"(?P<part>{'|'.join(_MONTH_NAMES)}|sept|{'|'.join(name[:3] for name in _MONTH_NAMES)})\.?"
_MONTH = r"(?P<part>1[0-2]|0?[1-9])"
_DAY = r"(?P<day>[0-3]?\d)(?:st|nd|rd|th)?"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
_CLOCK = (
    r"(?:(?:,? |T)(?P<hour>\d\d?)(?::(?P<minute>\d\d)(?::(?P<second>\d\d(?:\.\d+)?))?|(?<=T\d\d))"
    r"(?: ?(?P<half>[AP]M)| ?(?P<zone>Z|UTC|[+-]\d\d:?\d\d))?)?"
)
_WORD = r"(?:FY|CY|year|yr|period|week|wk|month|day|quarter|[ytwmpdq])"
YEARS = range(1800, 2201)  # Numbers outside this range are not taken for years.
_DATES = 0
_LONGEST_LABEL = 60
# Periods as R's headings (X1990), the World Bank's (1990 [YR1990]), and ranges of two dates.
_WRAPPED = re.compile(r"X(\d[\d.QM]+)|(\w+) \[YR\w+\]|([\d-]{10}) - [\d-]{10}")
_FOOTNOTED = re.compile(
    r"(.+?) ?(?:[*†‡¹²³⁴⁵⁶⁷⁸⁹]+|\[\w{1,2}\]|\((?:\d|[a-z][a-z .]{0,20})\)|(?<=\d\d)[aefpr]|"
    r"(?<= )(?:est|proj|prov|prel|forecast|actual|budget|plan|restated|revised|ytd)[a-z]*\.?)",
    re.IGNORECASE,
)


def _parts_of_year(letters: str, count: int) -> list[str]:
    part = rf"(?P<part>[1-{count}])"
    return [
        rf"(?:{letters})\s?{part}{_GAP}{_YEAR}",
        rf"{_YEAR}{_GAP}(?:{letters})\s?{part}",
        rf"{part}(?:st|nd|rd|th)?\.?\s?(?:{letters}){_GAP}{_YEAR}",
    ]


# Each way to read labels: its parts in a year (1 for counters, 0 for dates), and its spellings.
READINGS: dict[str, tuple[int, list[str]]] = {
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
    # Codes such as 20241 also read as counters or months, and are preferred only if their steps are
    # more even.
    "coded quarter": (4, [rf"{_FULL_YEAR}[.:]?(?P<part>[1-4])"]),
    "coded week": (_DATES, [rf"{_FULL_YEAR}(?P<week>\d\d)"]),
}
_PATTERNS = {
    name: [re.compile(spelling, re.IGNORECASE) for spelling in spellings]
    for name, (_, spellings) in READINGS.items()
}


def _match(reading: str, label: str) -> re.Match[str] | None:
    found = (
        pattern.fullmatch(label) for pattern in _PATTERNS[reading] if len(label) < _LONGEST_LABEL
    )
    return next(filter(None, found), None)


def value_of(reading: str, label: str) -> Any:
    """Return a date, or a count of parts of a year, or None."""
    if not (match := _match(reading, label)):
        return None
    fields = match.groupdict()
    per_year = READINGS[reading][0]
    year = int(fields["year"])
    part = fields.get("part", "1")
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
    return any(value_of(reading, label) is not None for reading in READINGS)


def respelt(reading: str, template: str, value: int) -> str:
    """Write the period `value` in the spelling of the label `template`."""
    match = _match(reading, template)
    assert match is not None
    year, part = divmod(value, READINGS[reading][0])
    for field in sorted(match.groupdict(), key=match.start, reverse=True):
        old = match[field]
        number = {"year": year, "next": year + 1, "part": part + 1}[field]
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
        template = template[: match.start(field)] + new + template[match.end(field) :]
    return template


def time_of_day(reading: str, label: str) -> tuple[datetime.timedelta, str]:
    """Return the time since midnight in a date's label, and its zone, which may be empty."""
    match = _match(reading, label)
    if not match or not match.groupdict().get("hour"):
        return datetime.timedelta(), ""
    hour = int(match["hour"])
    if match["half"]:
        hour = hour % 12 + (12 if match["half"].upper() == "PM" else 0)
    minute, second = int(match["minute"] or 0), float(match["second"] or 0)
    return datetime.timedelta(hours=hour, minutes=minute, seconds=second), match["zone"] or ""


def plain_label(label: str) -> str:
    """Take a period out of what programs wrap it in, as in X1990 or 1990 [YR1990]."""
    wrapped = _WRAPPED.fullmatch(label) if len(label) < _LONGEST_LABEL else None
    inner = wrapped and next(filter(None, wrapped.groups()))
    return inner if inner and is_period(inner) else label


def without_footnote(label: str) -> str:
    """Take off the mark of a footnote or an estimate, as in 2023* or 2023 (est.)."""
    marked = _FOOTNOTED.fullmatch(label) if len(label) < _LONGEST_LABEL else None
    return marked[1] if marked and is_period(marked[1]) and not is_period(label) else label

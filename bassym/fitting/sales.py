"""A user's sales data, checked and made uniform."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from bassym import _checks
from bassym._checks import Array
from bassym._edges import counted
from bassym.errors import InputError, warn
from bassym.fitting.summaries import number_text
from bassym.readers.series import MAX_PERIODS
from bassym.readers.series.spellings import YEARS
from bassym.readers.series.timeline import Timeline, from_index
from bassym.readers.series.units import unit_of

SeriesLike: TypeAlias = ArrayLike | Mapping[Hashable, float] | pd.Series | pd.DataFrame

_DEEPEST_FALL = 0.5  # A series that ends below this share of its height is no running total.
_MARKS_OF_PARTS = {"half": " H", "quarter": " Q", "month": "-", "week": "-W"}  # As in 2020 Q1.


def label_text(label: Any) -> str:
    """Write a period's label, without the midnight that pandas adds to a date."""
    return str(label).removesuffix(" 00:00:00")


@dataclass(frozen=True, eq=False)
class Sales:
    """Sales in each period, oldest first.

    Attributes
    ----------
    values : ndarray
        Negative where a running total dips.
    times : ndarray
        When each period ends: 1, 2, 3 and so on, but for totals at uneven dates.
    name : str
    dropped : int
        How many leading zeros came before them.
    given : pandas.Index or None
        The labels of all rows in the user's own order, if the series had labels.
    """

    values: Array
    times: Array
    name: str
    dropped: int
    _index: pd.Index
    _line: Timeline | None
    given: pd.Index | None = None

    @property
    def labels_continue(self) -> bool:
        """Whether the user gave labels, and those of later periods follow from them."""
        return self.given is not None and self._line is not None

    def in_use(self, column: Array) -> Array:
        """Sort and trim a column that has a value for each row, as was done to the sales."""
        return (column if self._line is None else column[self._line.order])[self.dropped :]

    @property
    def lengths(self) -> Array:
        """How long each period is."""
        return np.diff(self.times, prepend=0)

    @property
    def uneven(self) -> bool:
        return bool((self.lengths != 1).any())

    @property
    def unit(self) -> str:
        """The name of one period, in the singular, such as "quarter"."""
        return unit_of(self._line, self._index.name)

    @property
    def span_text(self) -> str:
        """Say which periods there are."""
        first, last = map(label_text, self.labels()[[0, -1]])
        if not self.uneven or self._line is None:
            return f"{counted(len(self.values), 'period')}, {first} to {last}"
        return (
            f"{len(self.values)} totals at uneven dates, {first} to {last}, with "
            f"{self._line.period_text} as one period"
        )

    def labels(self, more: int = 0) -> pd.Index:
        """Return the periods' labels, and then `more` that continue them."""
        if self._line is not None:
            joined = self._line.index(more)
        else:
            later = [f"{self._index[-1]} + {n}" for n in range(1, more + 1)]
            joined = self._index.append(pd.Index(later)) if later else self._index
        return joined[self.dropped :].rename(self._index.name or "period")

    def label_at(self, time: float) -> Any:
        """Return the label of the period in which a time from 0 on falls, also after the data."""
        ahead = time - self.times[-1]
        if ahead >= 0:
            return self.labels(int(ahead) + 1)[-1]
        return self.labels()[self.times.searchsorted(time, side="right")]


def _flat(index: pd.Index) -> pd.Index:
    """Join the levels that `groupby(["year", "quarter"])` leaves into one label for each row."""
    if not isinstance(index, pd.MultiIndex):
        return index
    part = str(index.names[-1]).lower()
    is_numbered = index.nlevels == 2 and index.levels[-1].dtype.kind in "iu"
    mark = _MARKS_OF_PARTS.get(part, ", ") if is_numbered else ", "
    return pd.Index([mark.join(map(str, label)) for label in index], name="period")


def as_series(series: Any, has_gaps: bool = False) -> pd.Series:
    """Return a series of floats. If it `has_gaps`, None stands for a missing value."""
    _checks.refuse_path("series", series, "the sales themselves", "bs.read_series({})")
    if isinstance(series, pd.DataFrame):
        if series.shape[1] != 1:
            raise InputError(
                f"The table has the columns {_checks.listed([*series]) or 'none'}. Pass just the "
                "one with sales."
            )
        series = series.iloc[:, 0]
    if isinstance(series, dict):
        series = pd.Series(series)
    if isinstance(series, list | tuple | range | pd.Series) or np.ndim(series):
        _checks.whole("The number of periods", len(series), 0, MAX_PERIODS)
    given = series
    if has_gaps and np.ndim(series) == 1:
        given = np.array([np.nan if pd.isna(value) else value for value in series])
    values = _checks.numbers("series", given)
    if values.ndim != 1:
        raise InputError("series must be a flat list of numbers. For a file, use read_series.")
    if isinstance(series, pd.Series):
        return pd.Series(values, _flat(series.index), name=series.name)
    return pd.Series(values, pd.RangeIndex(1, len(values) + 1))


def _is_bare(index: pd.Index) -> bool:
    """Whether an index may be the row numbers that filtering a table leaves."""
    is_whole = index.name is None and index.dtype.kind in "iu" and len(index) > 0
    return is_whole and not (index.min() in YEARS and index.max() in YEARS)


def check_values(series: pd.Series, cumulative: bool, if_it_falls: str = "") -> None:
    """Refuse values that cannot be counts. `if_it_falls` is more advice for a falling total."""
    values = series.to_numpy()
    if not (valid := np.isfinite(values) & (values >= 0)).all():
        n = int(valid.argmin())
        rule = "a running total must be 0 or more" if cumulative else "sales must be 0 or more"
        rule = rule if np.isfinite(values[n]) else "every period needs a finite number"
        if cumulative and np.isnan(values[n]):
            rule += ". Totals may have gaps, so leave it out with .dropna()"
        raise InputError(f"Period {label_text(series.index[n])} has {values[n]:g}, but {rule}.")
    if not values.any():
        raise InputError("The sales are all zero, so there is nothing to fit.")
    if cumulative and values[-1] < _DEEPEST_FALL * values.max():
        raise InputError(
            f"The series falls from {number_text(values.max())} in period "
            f"{label_text(series.idxmax())} to {number_text(values[-1])}. A running total may dip, "
            "but must not fall by half. If these are each period's sales, leave out "
            f"cumulative=True.{if_it_falls}"
        )


def check_season(season: int | None, periods: int) -> int | None:
    """Return how many periods a season's cycle has, which the data must show at least twice."""
    if season is None:
        return None
    length = _checks.whole("season", season, 2, MAX_PERIODS)
    if 2 * length > periods:
        raise InputError(
            f"season={length} is longer than half of the {periods} periods of data. Each part of "
            f"the cycle must be seen twice, so give {2 * length} periods or leave out season."
        )
    return length


def in_order(
    series: SeriesLike, allows_uneven: bool, has_gaps: bool = False, fewest: int = 1
) -> Sales:
    """Read a series' periods, and return its values as they are, oldest first."""
    has_bare_numbers = isinstance(series, pd.Series | pd.DataFrame) and _is_bare(series.index)
    has_labels = isinstance(series, pd.Series | pd.DataFrame | dict)
    series = as_series(series, has_gaps)
    _require_periods(len(series), fewest)
    given = series.index

    def place(n: int) -> str:
        return f"The entry for {label_text(given[n])}"

    if line := from_index(given, place):
        series = series.iloc[line.order]
    if line and not allows_uneven:
        advice = "If these are running totals, pass cumulative=True."
        line.require_even_steps(place, series.to_numpy(), advice)
    if line and len(line.faults) and has_bare_numbers:
        warn(
            "The index has uneven steps, which were taken as times. If they are only row numbers, "
            "drop them with .reset_index(drop=True); otherwise give the index a name."
        )
    times = line.times if line else np.arange(1.0, len(series) + 1)
    name = "sales" if series.name is None else str(series.name)
    own_labels = given if has_labels else None
    return Sales(series.to_numpy(), times, name, 0, series.index, line, own_labels)


def _require_periods(periods: int, fewest: int) -> None:
    if periods < fewest:
        raise InputError(
            f"A fit needs at least {fewest} periods from the first sale on, but there are "
            f"{periods}."
        )


def from_the_launch(series: list[Sales], fewest: int = 1) -> list[Sales]:
    """Drop the first periods in which all these series are 0, with a warning."""
    first = series[0]
    dropped = int(np.any([each.values != 0 for each in series], axis=0).argmax())
    _require_periods(len(first.values) - dropped, fewest)
    if not dropped:
        return series
    warn(
        f"Dropped {dropped} leading zeros, so time counts from the end of period "
        f"{label_text(first._index[dropped - 1])}. If the launch was earlier, pass "
        "keep_zeros=True."
    )
    times = first.times[dropped:] - first.times[dropped - 1]
    return [replace(x, values=x.values[dropped:], times=times, dropped=dropped) for x in series]


def clean_sales(
    series: SeriesLike, cumulative: bool, keep_zeros: bool, fewest: int, if_it_falls: str = ""
) -> Sales:
    """Check the data, and return the sales in each period."""
    sales = in_order(series, allows_uneven=cumulative, fewest=fewest)
    check_values(pd.Series(sales.values, sales._index), cumulative, if_it_falls)
    if cumulative:
        sales = replace(sales, values=np.diff(sales.values, prepend=0))
    return sales if keep_zeros else from_the_launch([sales], fewest)[0]

"""A user's sales data, checked and made uniform."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from bassym import _checks
from bassym._checks import Array
from bassym.errors import InputError, warn
from bassym.readers.series import MAX_PERIODS
from bassym.readers.series import spellings as periods

SeriesLike: TypeAlias = ArrayLike | Mapping[Hashable, float] | pd.Series | pd.DataFrame


def label_text(label: Any) -> str:
    """Write a period's label, without the midnight that pandas adds to a date."""
    return str(label).removesuffix(" 00:00:00")


def _timeline(index: pd.Index) -> periods.Timeline | None:
    """Read an index as evenly spaced periods, if its labels are periods at all."""
    if isinstance(index, pd.PeriodIndex):
        labels = [str(ordinal) for ordinal in index.asi8]
    elif isinstance(index, pd.DatetimeIndex) and index.nunique() > index.normalize().nunique():
        labels = [str(second) for second in (index - index.min()) // pd.Timedelta(seconds=1)]
    else:
        labels = [str(label) for label in index]
    if not all(map(periods.is_period, labels)):
        return None
    return periods.timeline(labels, lambda n: f"The entry for {label_text(index[n])}")


@dataclass(frozen=True, eq=False)
class Sales:
    """Sales in each period, oldest first. `dropped` leading zeros came before them."""

    values: Array
    name: str
    dropped: int
    _index: pd.Index
    _line: periods.Timeline | None

    def labels(self, more: int = 0) -> pd.Index:
        """Return the periods' labels, and then `more` that continue them."""
        index, ahead = self._index, range(1, more + 1)
        if self._line is None:
            later: Any = [f"{index[-1]} + {n}" for n in ahead]
        elif isinstance(index, pd.PeriodIndex):
            later = [index[-1] + n * self._line.step // index.freq.n for n in ahead]
        elif isinstance(index, pd.DatetimeIndex):
            counted = self._line.reading == "count"
            days = index if counted else self._line.index(more)
            last = days[len(index) - 1]
            shifts = (
                [(index[-1] - index[-2]) * n for n in ahead]
                if counted
                else days[len(index) :] - last
            )
            later = [
                (index[-1].tz_localize(None) + shift).tz_localize(index.tz) for shift in shifts
            ]
        else:
            index, later = self._line.index(more), []
        joined = index.append(pd.Index(later)) if len(later) else index
        return joined[self.dropped :].rename(self._index.name or "period")


def _as_series(series: Any) -> pd.Series:
    if isinstance(series, pd.DataFrame):
        if series.shape[1] != 1:
            raise InputError(
                f"The table has the columns {list(series)}. Pass just the one with sales."
            )
        series = series.iloc[:, 0]
    if isinstance(series, dict):
        series = pd.Series(series)
    if isinstance(series, list | tuple | range | pd.Series) or np.ndim(series):
        _checks.whole("The number of periods", len(series), 0, MAX_PERIODS)
    values = _checks.numbers("series", series)
    if values.ndim != 1:
        raise InputError("series must be a flat list of numbers. For a file, use read_series.")
    if isinstance(series, pd.Series):
        return pd.Series(values, series.index, name=series.name)
    return pd.Series(values, pd.RangeIndex(1, len(values) + 1))


def clean_sales(series: SeriesLike, cumulative: bool, keep_zeros: bool, fewest: int) -> Sales:
    """Check the data, and return the sales in each period."""
    series = _as_series(series)
    too_few = f"A fit needs at least {fewest} periods from the first sale on, but there are"
    if len(series) < fewest:
        raise InputError(f"{too_few} {len(series)}.")
    line = _timeline(series.index)
    series = series.iloc[line.order] if line else series
    values = np.diff(series.to_numpy(), prepend=0) if cumulative else series.to_numpy()
    if not (valid := np.isfinite(values) & (values >= 0)).all():
        n = int(valid.argmin())
        rule = "a running total must not fall" if cumulative else "sales must be 0 or more"
        rule = rule if np.isfinite(values[n]) else "every period needs a finite number"
        raise InputError(
            f"Period {label_text(series.index[n])} has {series.iloc[n]:g}, but {rule}."
        )
    if not values.any():
        raise InputError("The sales are all zero, so there is nothing to fit.")
    dropped = 0 if keep_zeros else int(np.argmax(values > 0))
    if len(values) - dropped < fewest:
        raise InputError(f"{too_few} {len(values) - dropped}.")
    if dropped:
        warn(
            f"Dropped {dropped} leading zeros, so time counts from the start of period "
            f"{label_text(series.index[dropped])}. If the launch was earlier, pass keep_zeros=True."
        )
    name = "sales" if series.name is None else str(series.name)
    return Sales(values[dropped:], name, dropped, series.index, line)

"""The data that a model is fitted to: one or more series, and what each of them counts."""

from collections.abc import Hashable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bassym import _checks
from bassym._checks import Array, brief
from bassym.errors import InputError
from bassym.fitting.sales import (
    Sales,
    SeriesLike,
    as_series,
    check_values,
    clean_sales,
    from_the_launch,
    in_order,
)
from bassym.models.definition import Definition
from bassym.readers.series.timeline import from_index
from bassym.readers.series.units import unit_of
from bassym.results.result import Pool, pool_of

ENTRIES, MEMBERS = "entries", "members"

_IF_IT_FALLS = ' If it counts the people who are in a state, pass counts="members" instead.'
_FEWEST_FOR_A_RHYTHM = 3  # Values at even gaps, before a column is taken to have longer periods.


class Counted(NamedTuple):
    """One series. Its values are NaN where they are missing.

    Attributes
    ----------
    column : hashable
        Its name in the table.
    states : tuple of str
    pool : Pool
    counts : {"entries", "members"}
    sales : Sales
        For entries, how many there were in each period. For members, how many at its end.
    is_a_total : bool
        Whether entries came as a running total. A value then covers any missing ones before it.
    """

    column: Hashable
    states: tuple[str, ...]
    pool: Pool
    counts: str
    sales: Sales
    is_a_total: bool

    @property
    def is_known(self) -> Array:
        return ~np.isnan(self.sales.values)

    @property
    def subject(self) -> str:
        """Say what is counted."""
        names = " or ".join(map(repr, self.states))
        return f"members of {names}" if self.counts == MEMBERS else f"entries to {names}"

    def as_observed(self, by_period: Array) -> Array:
        """Return what the known values would be, given every period's along a last axis."""
        if self.is_a_total and not self.is_known.all():
            return np.diff(by_period.cumsum(axis=-1)[..., self.is_known], prepend=0)
        return by_period[..., self.is_known]


def read_counted(
    definition: Definition,
    series: SeriesLike,
    state: object,
    counts: object,
    cumulative: bool,
    keep_zeros: bool,
    fewest: int,
) -> list[Counted]:
    """Check the data of `Model.fit`. They must have `fewest` values in all."""
    if isinstance(state, Mapping):
        table = _as_table(series, state)
        kinds = _kinds(counts, [*state], cumulative)
        found = []
        for column in state:
            with _about(column):
                given = table[column].rename(str(column)), state[column], kinds[column]
                found.append(_with_gaps(definition, *given, cumulative)._replace(column=column))
        return _from_the_launch(found, keep_zeros, fewest)

    if isinstance(series, pd.DataFrame) and series.shape[1] > 1:
        raise InputError(
            f"The table has the columns {_checks.listed([*series])}. Pass just one, or tie each to "
            f"a state with a dict such as { ({series.columns[-1]: definition.states[1]}) }."
        )
    if isinstance(counts, Mapping):
        raise InputError("counts is a dict, which is for a table whose columns are tied to states.")
    (kind,) = _kinds(counts, [None], cumulative).values()
    if kind == MEMBERS:
        one = _with_gaps(definition, series, state, kind, cumulative)
        return _from_the_launch([one], keep_zeros, fewest)
    states, pool = _pool(definition, state, kind)
    sales = clean_sales(series, cumulative, keep_zeros, fewest, _IF_IT_FALLS)
    return [Counted(sales.name, states, pool, kind, sales, cumulative)]


@contextmanager
def _about(column: Hashable) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"In the column {brief(column)}: {error}") from None


def _kinds(counts: object, columns: list[Hashable], cumulative: bool) -> dict[Hashable, str]:
    """Say what each column counts."""
    if not isinstance(counts, Mapping):
        kind = ENTRIES if counts is None else _checks.choice("counts", counts, (ENTRIES, MEMBERS))
        counts = dict.fromkeys(columns, kind)
    if strangers := [name for name in counts if name not in columns]:
        raise InputError(f"counts names {brief(strangers[0])}, which is not a column of the table.")
    kinds = {
        name: _checks.choice(f"counts[{name!r}]", counts.get(name, ENTRIES), (ENTRIES, MEMBERS))
        for name in columns
    }
    if cumulative and ENTRIES not in kinds.values():
        raise InputError(
            "cumulative=True is for a running total of entries, but these data count members. "
            "Leave it out."
        )
    return kinds


def _pool(definition: Definition, state: Any, kind: str) -> tuple[tuple[str, ...], Pool]:
    pool = pool_of(definition.states, definition.moves, state)
    states = tuple(definition.states[n] for n in pool.states)
    names = " or ".join(map(repr, states))
    if kind == ENTRIES and not pool.entering:
        raise InputError(f"No transition leads to {names}, so a series cannot count entries to it.")
    return states, pool


def _as_table(given: Any, tied: Mapping[Hashable, object]) -> pd.DataFrame:
    _checks.refuse_path("series", given, "the table itself", "pandas.read_csv({}, index_col=0)")
    if not isinstance(given, pd.DataFrame | Mapping) or not tied:
        raise InputError(
            "A dict of states ties the columns of a table to them. Give a DataFrame or a dict of "
            "series, and a state for each column."
        )
    columns = [*given]
    for column in columns:
        if columns.count(column) > 1:
            raise InputError(f"The table has two columns called {brief(column)}. Rename one.")
        if column not in tied:
            raise InputError(
                f"The column {brief(column)} is tied to no state. Add it to the dict of states, or "
                "leave it out of the table. If it holds the periods, make it the table's index."
            )
    if absent := [name for name in tied if name not in columns]:
        raise InputError(
            f"The table has no column {brief(absent[0])}. It has {_checks.listed(columns)}."
        )
    return given if isinstance(given, pd.DataFrame) else _side_by_side(given)


def _side_by_side(given: Mapping[Hashable, Any]) -> pd.DataFrame:
    """Line series up by their labels. They may begin and end apart, if their periods match."""
    columns, periods = {}, {}
    for column, values in given.items():
        with _about(column):
            columns[column] = as_series(values, has_gaps=True)
            has_labels = isinstance(values, pd.Series | Mapping)
            periods[column] = _periods_text(columns[column].index, has_labels)
    first = next(iter(given))
    for column in given:
        if periods[column] != periods[first]:
            raise InputError(
                f"The series {brief(column)} has {periods[column]}, but {brief(first)} has "
                f"{periods[first]}. Give all series the same periods, with NaN for a missing value."
            )
        if not _line_up(columns[first].index, columns[column].index):
            raise InputError(
                f"The series {brief(column)} does not label its periods as {brief(first)} does. "
                "Give them the same kind of label, such as the first day of each period."
            )
    return pd.DataFrame(columns)


def _periods_text(index: pd.Index, has_labels: bool = True) -> str:
    line = from_index(index, lambda n: f"The entry for {index[n]}")
    if has_labels and line is not None:
        return f"a label for each {unit_of(line)}"
    return f"{len(index)} values with no dates"


def _line_up(one: pd.Index, other: pd.Index) -> bool:
    """Say whether two series' labels together still have the period that each has alone."""
    try:
        return _periods_text(one.append(other).unique()) == _periods_text(one)
    except InputError:
        return False


def _with_gaps(
    definition: Definition, series: SeriesLike, state: object, kind: str, cumulative: bool
) -> Counted:
    """Read a series that may have missing values, and keep its leading zeros for now."""
    states, pool = _pool(definition, state, kind)
    is_a_total = cumulative and kind == ENTRIES
    is_a_flow = kind == ENTRIES and not cumulative
    sales = in_order(series, allows_uneven=not is_a_flow, has_gaps=True)
    values, is_known = sales.values.copy(), ~np.isnan(sales.values)
    known = pd.Series(values, sales.labels())[is_known]
    if known.empty:
        raise InputError("Every value is missing, so there is nothing to fit.")
    check_values(known, is_a_total, _IF_IT_FALLS)
    if is_a_total:
        values[is_known] = np.diff(known, prepend=0)
    gaps = np.diff(np.flatnonzero(is_known))
    if is_a_flow and len(known) >= _FEWEST_FOR_A_RHYTHM and np.gcd.reduce(gaps) > 1:
        raise InputError(
            f"There is a value only in one of every {np.gcd.reduce(gaps)} periods, so this series "
            "seems to have longer periods than the table. Add the others up to those periods, or "
            "give running totals with cumulative=True."
        )
    name = MEMBERS if kind == MEMBERS and sales.name == "sales" else sales.name
    return Counted(name, states, pool, kind, replace(sales, values=values, name=name), is_a_total)


def _from_the_launch(found: list[Counted], keep_zeros: bool, fewest: int) -> list[Counted]:
    """Drop the first periods in which every series is 0."""
    if not keep_zeros:
        trimmed = from_the_launch([each.sales for each in found])
        found = [each._replace(sales=sales) for each, sales in zip(found, trimmed, strict=True)]
    if (values := sum(each.is_known.sum() for each in found)) < fewest:
        raise InputError(
            f"A fit needs at least {fewest} values from the launch on, but there are {values}."
        )
    return found

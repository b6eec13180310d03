"""Runs that keep no events, but only how many there have been by some chosen times."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from bassym import _checks
from bassym._checks import Array, brief
from bassym.errors import InputError

MAX_COUNTS = 100_000_000  # In all runs together: 400 MB.

_ROUNDING = 1e-12  # As a part of the time. 3 × 0.1 is a little more than 0.3.


class Tally(NamedTuple):
    """One run, as counts.

    Attributes
    ----------
    start : ndarray
        The people in each [class, state] at the launch.
    times : ndarray
        The kept times, in increasing order.
    moves : ndarray
        Indexed [row, class, transition]: the events so far. Row 0 is for the launch, and one for
        each kept time follows.
    """

    start: Array
    times: Array
    moves: Array

    def moves_by(self, times: Array) -> Array:
        """Return the rows of `moves` for these times, which must have been kept."""
        known = np.append(0.0, self.times)
        rows = np.minimum(known.searchsorted(times * (1 - _ROUNDING)), len(known) - 1)
        is_kept = np.abs(known[rows] - times) <= 2 * _ROUNDING * times
        if not is_kept.all():
            raise InputError(
                f"t = {times[~is_kept][0]:.10g} was not kept: these runs have only "
                f"times={brief(self.times.tolist())}. Simulate again with it in times=, or without "
                "times=."
            )
        return self.moves[rows]


def read_times(times: ArrayLike, until: float) -> Array:
    """Return the argument `times` in increasing order, each once."""
    array = _checks.numbers("times", times)
    if array.ndim > 1 or not array.size:
        raise InputError(f"times is {brief(times)}, but it must be a list of one or more times.")
    is_valid = (array >= 0) & (array <= until * (1 + _ROUNDING))
    _checks.require("times", array, is_valid, f"a kept time is from 0 to until = {until:g}")
    return _checks.frozen(np.unique(np.minimum(array, until)))


def check_size(runs: int, times: int, classes: int, transitions: int) -> None:
    """Refuse, before any work is done, to keep more counts than fit in memory."""
    if runs * (times + 1) * classes * transitions > MAX_COUNTS:
        raise InputError(
            f"{runs:,} runs at {times:,} times, with {classes:,} degree classes and {transitions} "
            f"transitions, would keep more than {MAX_COUNTS:,} counts. Ask for fewer runs or times."
        )


def tally_of(
    start: Array,
    times: Array,
    events: Iterable[tuple[Array, Array, Array]],
    classes: Array,
    transition_count: int,
) -> Tally:
    """Count a run's events, which come in parts. Only one part is in memory at a time."""
    # The row after the last takes the events that come after every kept time.
    moves = np.zeros((len(times) + 2, len(start), transition_count), dtype=np.int32)
    first_cells = np.arange(1, len(moves)) * moves[0].size
    for when, people, transitions in events:
        ends = when.searchsorted(times, side="right")
        cells = np.repeat(first_cells, np.diff(ends, prepend=0, append=len(when)))
        cells += classes.take(people) * transition_count + transitions
        np.add.at(moves.reshape(-1), cells, np.int32(1))
    return Tally(start, times, moves[:-1].cumsum(axis=0, dtype=np.int32))

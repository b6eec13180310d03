"""What can be read from the events of a model's runs: shares, entries and exact inflows."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from bassym._checks import Array
from bassym.models.definition import Definition
from bassym.models.simulating.tallies import Tally
from bassym.results.averages import Average, survey_times_for
from bassym.results.result import Pool
from bassym.symbolic import numeric
from bassym.symbolic.states import contacts, everyone
from bassym.symbolic.symbols import k, t

_VALUES_AT_ONCE = 2**18
_SURVEY_POINTS = 120
_SURVEYED_RUNS = 50  # Enough to show where the survey should look.


class History(NamedTuple):
    """One run: the people in each [class, state] at the launch, and then its events in order."""

    start: Array
    times: Array
    people: Array
    transitions: Array


class Population(NamedTuple):
    """All that a person's rates depend on, besides the time and everyone's state.

    Attributes
    ----------
    ties : scipy.sparse.csr_array
        Indexed [person, contact]: how much that contact counts.
    values : ndarray
        Each row holds a degree, and then the value of each of `Definition.symbols`.
    rows : ndarray
        Each person's row of `values`.
    first_states : callable
        Everyone's state at the launch of a run. It is drawn again, and not stored.
    """

    ties: sparse.csr_array
    values: Array
    rows: Array
    first_states: Callable[[int], Array]


@dataclass(frozen=True)
class Group:
    """Some classes of people, and a pool of states. `histories` is empty if no events were kept."""

    histories: list[History]
    pool: Pool
    has_class: Array
    has_person: Array
    until: float

    @cached_property
    def size(self) -> int:
        return int(self.has_person.sum())

    def at_launch(self, history: History | Tally) -> int:
        return int(history.start[self.has_class][:, self.pool.states].sum())

    def gains(self, history: History) -> Array:
        """Return what each event adds to the group's people in the pool: 1, 0 or −1."""
        enters = np.isin(history.transitions, self.pool.entering).astype(np.int8)
        leaves = np.isin(history.transitions, self.pool.leaving)
        return (enters - leaves) * self.has_person[history.people]

    def shares(self, run: History | Tally, times: Array) -> Array:
        if isinstance(run, History):
            gained = _so_far(run, self.gains(run), times)
        else:
            moves = self._moves_by(run, times)
            gained = _total(moves, self.pool.entering) - _total(moves, self.pool.leaving)
        return (self.at_launch(run) + gained) / self.size

    def entries(self, run: History | Tally, times: Array) -> Array:
        if isinstance(run, History):
            return _so_far(run, self.gains(run) > 0, times) / self.size
        return _total(self._moves_by(run, times), self.pool.entering) / self.size

    def _moves_by(self, tally: Tally, times: Array) -> Array:
        return tally.moves_by(times)[..., self.has_class, :].sum(axis=-2)

    def times_to(self, levels: Array) -> Array:
        """Return when the mean share first reaches or passes each level, or infinity."""
        times = np.concatenate([history.times for history in self.histories])
        order = times.argsort()
        gains = np.concatenate([*map(self.gains, self.histories)])[order]
        first = sum(map(self.at_launch, self.histories))
        total = self.size * len(self.histories)
        shares = (first + np.cumsum(gains)) / total

        def time_to(level: float) -> float:
            if level == first / total:
                return 0.0
            has_passed = shares >= level if level > first / total else shares <= level
            return times[order[has_passed.argmax()]] if has_passed.any() else np.inf

        return np.array([time_to(level) for level in levels])


def _so_far(history: History, gains: Array, times: Array) -> Array:
    return np.append(0, np.cumsum(gains))[history.times.searchsorted(times, side="right")]


def _total(moves: Array, transitions: tuple[int, ...]) -> Array:
    return moves[..., list(transitions)].sum(axis=-1)


class MeanShare(Average):
    """A group's share in a pool of states."""

    def __init__(self, group: Group, definition: Definition) -> None:
        super().__init__(len(group.histories))
        self._group = group
        self.may_jump = any(each.rate.has(t) for each in definition.transitions)

    def _of_one_run(self, run: int, times: Array) -> Array:
        return self._group.shares(self._group.histories[run], times)

    def _summed(self, runs: Array, times: Array) -> Array:
        return np.sum([self._of_one_run(run, times) for run in runs], axis=0)

    def survey_times(self) -> Array:
        group = self._group
        events = [each.times[group.gains(each) != 0] for each in group.histories[:_SURVEYED_RUNS]]
        times = survey_times_for(np.concatenate(events), _SURVEY_POINTS)
        even = np.linspace(0, group.until, _SURVEY_POINTS // 4)
        return np.union1d(times[times < group.until], even)


class MeanInflow(MeanShare):
    """The sum of the rates at which a group's people would enter a pool, given everyone's state.

    Its mean over the runs is unbiased, and far smoother than a histogram of the entries.
    """

    def __init__(self, group: Group, definition: Definition, population: Population) -> None:
        super().__init__(group, definition)
        self._definition = definition
        self._population = population
        self._members = np.flatnonzero(group.has_person)
        self._ties = population.ties[self._members]
        values = population.values[population.rows[self._members]]
        self._values = [*values.T[:, :, None]]
        rates = tuple(definition.transitions[n].rate for n in group.pool.entering)
        others = *map(contacts, definition.counted), *map(everyone, definition.pooled)
        self._rates = numeric(rates, k, *definition.symbols, t, *others)

    def _of_one_run(self, run: int, times: Array) -> Array:
        history = self._group.histories[run]
        states = self._population.first_states(run).astype(np.int8)
        targets = np.array([target for _, target in self._definition.moves])[history.transitions]
        ends = history.times.searchsorted(times, side="right")
        step = max(_VALUES_AT_ONCE // len(states), 1)
        inflows, done = np.zeros(len(times)), 0
        for first in range(0, len(times), step):
            part = slice(first, first + step)
            by_time = np.empty((len(times[part]), len(states)), dtype=np.int8)
            for row, end in zip(by_time, ends[part], strict=True):
                states[history.people[done:end]] = targets[done:end]  # A person's last move wins.
                row[:] = states
                done = end
            inflows[part] = self._total_rate(np.ascontiguousarray(by_time.T), times[part])
        return inflows / self._group.size

    def _total_rate(self, states: Array, times: Array) -> Array:
        """Add up the members' rates, from `states[person, time]`."""
        definition = self._definition
        position = definition.states.index
        counts = [self._ties @ (states == position(state)) for state in definition.counted]
        shares = [np.mean(states == position(state), axis=0) for state in definition.pooled]
        with np.errstate(all="ignore"):  # Rates are also worked out for those in other states.
            rates = self._rates(*self._values, times, *counts, *shares)
        own, total = states[self._members], np.zeros(len(times))
        for transition, rate in zip(self._group.pool.entering, rates, strict=True):
            source, _ = definition.moves[transition]
            total += np.where(own == source, rate, 0).sum(axis=0)
        return total

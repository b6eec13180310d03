"""The questions that every course over time answers, whether it was solved or simulated."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from bassym import _checks
from bassym._checks import Array
from bassym.errors import InputError, warn
from bassym.results.groups import Degree
from bassym.results.measures import Peak
from bassym.results.times import TABLE_STEPS, Values, even_times, shaped

if TYPE_CHECKING:
    import pandas as pd

States: TypeAlias = str | Iterable[str]

_ROUNDING = 1e-12  # A time that was added up from steps may be a little past `until`.


def far_off(better: str) -> str:
    """Return the line that the display of every mean-field result on a network has."""
    return f"On a network the mean field can be far off. Check it with {better}."


class Pool(NamedTuple):
    """One state, or several taken together. States and transitions are given by their positions.

    A move between two of a pool's states neither enters nor leaves it.
    """

    states: tuple[int, ...]
    entering: tuple[int, ...]
    leaving: tuple[int, ...]


def pool_of(states: tuple[str, ...], moves: Iterable[tuple[int, int]], state: States) -> Pool:
    """Check one of the `states`, or a list of them. `moves` are the transitions, by position."""
    given = [*state] if np.iterable(state) and not isinstance(state, str) else [state]
    if not given:
        raise InputError(f"The list of states is empty. Name some of {list(states)}.")
    names = {_checks.choice("state", name, states, "states") for name in given}
    inside = tuple(sorted(map(states.index, names)))
    changes = [(target in inside) - (source in inside) for source, target in moves]
    return Pool(
        states=inside,
        entering=tuple(n for n, change in enumerate(changes) if change > 0),
        leaving=tuple(n for n, change in enumerate(changes) if change < 0),
    )


class StillRising(Exception):
    """What was asked for does not fall again before the result ends."""


class Result(ABC):
    """The share of people in each state over time.

    Wherever a state is named, a list pools several. Each method takes `degree`: None for the whole
    population, a number for that class, or a `range` for the people whose degree is in it.

    Attributes
    ----------
    states : tuple of str
    until : float
        The last time, which is infinity for the paper's model.
    """

    states: tuple[str, ...]
    until = math.inf
    unit: str | None = None  # Of time, in the singular, if it comes from data.
    origin = "launch"  # What time counts from.
    _moves: tuple[tuple[int, int], ...]  # The positions of each transition's source and target.

    # A kind of result gives these five. Times and shares are flat arrays, and have been checked.

    @abstractmethod
    def _share(self, pool: Pool, times: Array, degree: Degree) -> Array: ...

    @abstractmethod
    def _inflow(self, pool: Pool, times: Array, degree: Degree) -> Array: ...

    @abstractmethod
    def _entries(self, pool: Pool, times: Array, degree: Degree) -> Array: ...

    @abstractmethod
    def _time_to(self, pool: Pool, shares: Array, degree: Degree) -> Array: ...

    @abstractmethod
    def _peak(self, pool: Pool, degree: Degree, of: str) -> Peak | None:
        """Return the peak or None, or raise `StillRising`."""

    def share(self, state: States, t: ArrayLike, degree: Degree = None) -> Values:
        """Return the share that is in `state` at time `t`. For runs it is their mean.

        Examples
        --------
        >>> import bassym as bs
        >>> paths = bs.models.churn.solve(bs.power_law(), until=40)
        >>> paths.share("user", [5, 20]).round(3)
        array([0.315, 0.266])
        >>> round(paths.share(["user", "former"], 10), 3)
        0.719
        """
        pool, times = self._pool(state), self._times(t)
        return shaped(np.clip(self._share(pool, times.ravel(), degree), 0, 1), times)

    def inflow(self, state: States, t: ArrayLike, degree: Degree = None) -> Values:
        """Return the share of people who enter `state` per unit of time, whoever leaves it.

        For runs it is not a histogram: it adds up the rates of all who could enter at that time.

        Examples
        --------
        >>> import bassym as bs
        >>> round(bs.models.churn.solve(until=40).inflow("user", 0), 12)
        0.03
        """
        pool, times = self._pool(state), self._times(t)
        return shaped(np.maximum(self._inflow(pool, times.ravel(), degree), 0), times)

    def entries(self, state: States, t: ArrayLike, degree: Degree = None) -> Values:
        """Return the integral of `inflow`: how often the mean person has entered `state` by `t`.

        Examples
        --------
        >>> import bassym as bs
        >>> round(bs.models.bass_sir.solve(until=20).entries("user", 10), 4)
        0.7286
        """
        pool, times = self._pool(state), self._times(t)
        return shaped(self._entries(pool, times.ravel(), degree), times)

    def time_to(self, state: States, share: ArrayLike, degree: Degree = None) -> Values:
        """Return the first time at which `state` holds `share`, or infinity if there is none.

        The share may be reached from below or from above. A state that nobody leaves has reached
        at time 0 every share below its first, and one that nobody enters every share above.

        Examples
        --------
        >>> import bassym as bs
        >>> bs.models.churn.solve(until=40).time_to("user", [0.2, 0.9]).round(3)
        array([4.145,   inf])
        """
        pool, shares = self._pool(state), _checks.shares("share", share)
        levels = shares.ravel()
        first = self._share(pool, np.zeros(1), degree)[0]
        is_ahead = np.ones(len(levels), dtype=bool)
        if not pool.leaving:
            is_ahead &= levels > first
        if not pool.entering:
            is_ahead &= levels < first
        times = np.zeros(len(levels))
        if is_ahead.any():
            times[is_ahead] = self._time_to(pool, levels[is_ahead], degree)
        return shaped(times, shares)

    def peak(self, state: States, degree: Degree = None, *, of: str = "inflow") -> Peak | None:
        """Return the highest inflow to `state`, or with `of="share"` the highest share in it.

        Returns
        -------
        Peak or None
            None if the highest value is at the launch, or, with a warning, at `until`. `half_fall`
            is NaN if the value has not halved by `until`. From runs, a peak also has `time_error`
            and `takeoff_error`, which are standard errors, and NaN for one run.

        Examples
        --------
        >>> import bassym as bs
        >>> paths = bs.models.churn.solve(until=40)
        >>> round(paths.peak("user").time, 2), round(paths.peak("user", of="share").time, 2)
        (5.99, 11.02)
        """
        pool = self._pool(state)
        of = _checks.choice("of", of, ("inflow", "share"))
        if not isinstance(degree, range | None):
            degree = _checks.whole("degree", degree)
        key = pool, degree, of
        name = " or ".join(repr(self.states[n]) for n in pool.states)
        if not pool.entering or (of == "share" and not pool.leaving):
            self._share(pool, np.zeros(1), degree)  # Refuses a degree that nobody has.
            if pool.entering:
                warn(f"Nobody leaves {name}, so its share has no peak. Its inflow may have one.")
            return None
        try:
            if key not in self._peaks:
                self._peaks[key] = self._peak(pool, degree, of)
        except StillRising:
            warn(
                f"The {'inflow to' if of == 'inflow' else 'share in'} {name} is still rising at "
                f"until = {self.until:g}, or has levelled off. If it has a peak, a later until "
                "will show it."
            )
            return None
        return self._peaks[key]

    def to_frame(self, t: ArrayLike | None = None, degree: Degree = None) -> "pd.DataFrame":
        """Tabulate the result at the times `t`, by default 201 that span it.

        A model's table has each state's share. The paper's model has `adopted` and `rate`.

        Examples
        --------
        >>> import bassym as bs
        >>> bs.models.bass.solve(until=10).to_frame([0, 5]).round(3)
           time    new  adopter
        0   0.0  1.000    0.000
        1   5.0  0.654    0.346
        >>> bs.classic().to_frame([0, 5]).round(3)
           time  adopted  rate
        0   0.0    0.000  0.03
        1   5.0    0.346  0.11
        """
        import pandas as pd

        times = self._table_times() if t is None else _checks.times(t).ravel()
        return pd.DataFrame({"time": times, **self._columns(times, degree)})

    def _table_times(self) -> Array:
        return even_times(self.until, TABLE_STEPS)

    def _columns(self, times: Array, degree: Degree) -> dict[str, Array]:
        return {state: self.share(state, times, degree) for state in self.states}

    @property
    def entered(self) -> tuple[str, ...]:
        """The states that have an inflow."""
        return tuple(self.states[n] for n in sorted({target for _, target in self._moves}))

    @cached_property
    def _peaks(self) -> dict[tuple[Pool, Degree, str], Peak | None]:
        return {}

    def _pool(self, state: States) -> Pool:
        return pool_of(self.states, self._moves, state)

    def _times(self, t: ArrayLike) -> Array:
        times = _checks.times(t)
        if self.until == math.inf:
            return times
        rule = f"the result ends at until = {self.until:g}; compute it again with a later one"
        _checks.require("t", times, times <= self.until * (1 + _ROUNDING), rule)
        return np.minimum(times, self.until)

    def _last_shares(self) -> str:
        """Say where everyone is at `until`."""
        shares = ", ".join(f"{state} {self.share(state, self.until):.3g}" for state in self.states)
        return f"shares at t = {self.until:g}: {shares}"

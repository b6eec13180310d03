"""Runs of a model's random process."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from bassym import _checks
from bassym._checks import Array
from bassym._edges import Links
from bassym.dynamics.contagion import links_beyond_classes
from bassym.dynamics.simulation import band_of
from bassym.errors import InputError
from bassym.models.settings import Setting
from bassym.models.solving import solver
from bassym.models.solving.paths import Paths, frame_of, times_up_to
from bassym.results.groups import Degree, select
from bassym.results.times import Values, shaped

if TYPE_CHECKING:
    import pandas as pd


class History(NamedTuple):
    """One run: the people in each [class, state] at the launch, and then its events in order."""

    start: Array
    times: Array
    people: Array
    transitions: Array


class Runs:
    """Runs of a model on a graph, as returned by `Model.simulate`. Only their events are kept.

    Each method takes `degree`: None for the whole population, a number for that class, or a
    `range` for the people whose degree is in it, taken together.

    Attributes
    ----------
    states : tuple of str
    values : dict
        The value of each parameter.
    nodes : list
        The graph's nodes, sorted.
    network : Network
        The graph's description by degree.
    until : float
    """

    def __init__(
        self, setting: Setting, links: Links, classes: Array, histories: list[History]
    ) -> None:
        self._setting, self._classes, self._histories = setting, classes, histories
        self._definition, self.values, self.network, self.until = setting
        self.states, self.nodes = self._definition.states, list(links.nodes)
        self._beyond_classes = ", and ".join(links_beyond_classes(links, in_any_unit=False))

    def __len__(self) -> int:
        return len(self._histories)

    def shares(self, state: str, t: ArrayLike, degree: Degree = None) -> Array:
        """Return each run's share in `state`, with the runs along a first axis.

        Examples
        --------
        >>> import bassym as bs, networkx as nx
        >>> runs = bs.models.churn.simulate(nx.cycle_graph(9), until=5, runs=4)
        >>> runs.shares("user", [1, 5]).shape
        (4, 2)
        """
        state, times = self.states[self._definition.position(state)], times_up_to(self.until, t)
        in_group = select(self.network.degrees, degree)
        is_member = in_group[self._classes]
        moves = self._definition.transitions
        changes = np.array([each.change_in(state) for each in moves])
        people = []
        for start, event_times, movers, transitions in self._histories:
            gained = np.append(0, np.cumsum(changes[transitions] * is_member[movers]))
            so_far = gained[event_times.searchsorted(times, side="right")]
            people.append(start[in_group, self.states.index(state)].sum() + so_far)
        return np.array(people) / is_member.sum()

    def share(self, state: str, t: ArrayLike, degree: Degree = None) -> Values:
        """Return the share that is in `state` at time `t`, averaged over the runs.

        Examples
        --------
        >>> import bassym as bs, networkx as nx
        >>> runs = bs.models.churn.simulate(nx.cycle_graph(8), until=5, start={"user": [0, 1]})
        >>> runs.share("user", 0)
        0.25
        """
        return shaped(self.shares(state, t, degree).mean(axis=0), _checks.times(t))

    def band(
        self, state: str, t: ArrayLike, level: float = 0.9, degree: Degree = None
    ) -> tuple[Values, Values]:
        """Return the lower and upper share between which `level` of the runs lie at each time.

        This is the spread of single runs, not the uncertainty of their mean.

        Examples
        --------
        >>> import bassym as bs, networkx as nx
        >>> low, high = bs.models.bass.simulate(nx.cycle_graph(200), until=10).band("adopter", 10)
        >>> 0.4 < low < high < 0.8
        True
        """
        return band_of(self.shares(state, t, degree), level, _checks.times(t))

    def mean_field(self) -> Paths:
        """Solve the equations for the same graph and values, from the runs' mean start by class.

        Examples
        --------
        >>> import bassym as bs, networkx as nx
        >>> runs = bs.models.bass.simulate(nx.cycle_graph(20), until=10, runs=1)
        >>> round(runs.mean_field().share("adopter", 5), 3)
        0.346
        """
        if self._beyond_classes:
            raise InputError(f"Degree classes cannot describe these runs: {self._beyond_classes}.")
        people = sum(history.start for history in self._histories)
        shares = people / np.sum(people, axis=1, keepdims=True)
        return solver.solve(self._setting, dict(zip(self.states[1:], shares.T[1:], strict=True)))

    def events(self, run: int = 0) -> "pd.DataFrame":
        """Tabulate one run's events in order: the time, the node, and the states it moved between.

        Examples
        --------
        >>> import bassym as bs, networkx as nx
        >>> list(bs.models.churn.simulate(nx.cycle_graph(9), until=5).events())
        ['time', 'node', 'source', 'target']
        """
        import pandas as pd

        history = self._histories[_checks.whole("run", run, 0, len(self) - 1)]
        moves = [self._definition.transitions[n] for n in history.transitions]
        return pd.DataFrame(
            {
                "time": history.times,
                "node": [self.nodes[n] for n in history.people],
                "source": [move.source for move in moves],
                "target": [move.target for move in moves],
            }
        )

    def to_frame(self, t: ArrayLike | None = None, degree: Degree = None) -> "pd.DataFrame":
        """Tabulate each state's mean share at the times `t`, by default 201 up to `until`.

        Examples
        --------
        >>> import bassym as bs, networkx as nx
        >>> list(bs.models.churn.simulate(nx.cycle_graph(9), until=5).to_frame())
        ['time', 'new', 'user', 'former']
        """
        return frame_of(self.share, self.states, self.until, t, degree)

    def __repr__(self) -> str:
        events = sum(len(history.times) for history in self._histories)
        shares = ", ".join(f"{state} {self.share(state, self.until):.3g}" for state in self.states)
        return (
            f"<Runs: {len(self):,} on {len(self.nodes):,} nodes, with {events:,} events; mean "
            f"shares at t = {self.until:g}: {shares}>"
        )

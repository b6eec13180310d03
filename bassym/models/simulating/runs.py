"""Runs of a model's random process."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from bassym import _checks
from bassym._checks import Array
from bassym._edges import Links
from bassym.dynamics.contagion import links_beyond_classes
from bassym.errors import InputError, SolverError, warn
from bassym.models.closures.nonlinear_rates import warn_of_nonlinear_rates
from bassym.models.closures.table import check_closure, quick_closures
from bassym.models.settings import MEAN_FIELD, Setting
from bassym.models.simulating.by_person import values_beyond_classes
from bassym.models.simulating.histories import Group, History, MeanInflow, MeanShare, Population
from bassym.models.simulating.tallies import Tally
from bassym.models.solving import solver
from bassym.models.solving.near_extinction import warn_of_near_extinction
from bassym.models.solving.paths import Paths
from bassym.results.averages import Average, band_of
from bassym.results.groups import Degree, select
from bassym.results.measures import Peak
from bassym.results.result import Pool, Result, States
from bassym.results.simulated_peaks import estimate_peak
from bassym.results.times import Values

if TYPE_CHECKING:
    import pandas as pd


class Runs(Result):
    """Runs of a model on a graph, as returned by `Model.simulate`.

    They keep their events. If `simulate` was given `times`, they keep shares and entries at those
    times instead, and have no `events`, `inflow`, `peak` or `time_to`.

    Wherever a state is named, a list pools several. Each method takes `degree`: None for the whole
    population, a number for that class, or a `range` for the people whose degree is in it.

    Attributes
    ----------
    states : tuple of str
    values : dict
        The value of each parameter. One that was given by node is an array in the order of `nodes`.
    nodes : list
        The graph's nodes, sorted.
    network : Network
        The graph's description by degree.
    until : float
    times : ndarray or None
        The kept times in increasing order, or None if the events were kept.
    """

    def __init__(
        self,
        setting: Setting,
        links: Links,
        classes: Array,
        population: Population,
        by_person: dict[str, Array],
        runs: Sequence[History | Tally],
    ) -> None:
        self._setting = setting
        self._classes = classes
        self._population = population
        self._runs = runs
        self._histories = [run for run in runs if isinstance(run, History)]
        self.times = _checks.frozen(runs[0].times) if isinstance(runs[0], Tally) else None
        self.states = setting.definition.states
        self._moves = setting.definition.moves
        self.values = {**setting.values, **by_person}
        self.network = setting.network
        self.until = setting.until
        self.nodes = list(links.nodes)
        features = links_beyond_classes(links, in_any_unit=False)
        features += values_beyond_classes(by_person, classes)
        self._beyond_classes = ", and ".join(features)

    def __len__(self) -> int:
        return len(self._runs)

    def shares(self, state: States, t: ArrayLike, degree: Degree = None) -> Array:
        """Return each run's share in `state`, with the runs along a first axis.

        Examples
        --------
        >>> import bassym as bs, networkx as nx
        >>> runs = bs.models.churn.simulate(nx.cycle_graph(9), until=5, runs=4)
        >>> runs.shares("user", [1, 5]).shape
        (4, 2)
        """
        group, times = self._group(self._pool(state), degree), self._times(t)
        return np.array([group.shares(run, times) for run in self._runs])

    def band(
        self, state: States, t: ArrayLike, level: float = 0.9, degree: Degree = None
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

    def paths(self, *, closure: str | None = None) -> Paths:
        """Solve the equations for this graph's own network, with the same values and start.

        The equations know only the share of each degree class that started in each state, as a
        mean over the runs. They take those people to be placed at random within their class.

        Parameters
        ----------
        closure : {"mean-field", "pair", "ame"}, optional
            As for `Model.solve`.

        Examples
        --------
        >>> import bassym as bs, networkx as nx
        >>> runs = bs.models.bass.simulate(nx.cycle_graph(2000), until=10)
        >>> paths = runs.paths(closure="pair")
        >>> round(runs.share("adopter", 5), 2), round(paths.share("adopter", 5), 2)
        (0.25, 0.25)
        """
        paths = self._solved(check_closure(closure))
        warn_of_nonlinear_rates(self._setting, closure is not None)
        warn_of_near_extinction(paths)
        return paths

    def mean_field(self) -> Paths:
        """Solve the mean field for this graph, as `paths(closure="mean-field")` does.

        Examples
        --------
        >>> import bassym as bs, networkx as nx
        >>> runs = bs.models.bass.simulate(nx.cycle_graph(20), until=10, runs=1)
        >>> round(runs.mean_field().share("adopter", 5), 3)
        0.346
        """
        return self._solved(MEAN_FIELD)

    def closures(self) -> dict[str, Paths]:
        """Solve the mean field, and each other closure that takes at most a few seconds.

        Examples
        --------
        >>> import bassym as bs, networkx as nx
        >>> list(bs.models.bass.simulate(nx.cycle_graph(20), until=10, runs=1).closures())
        ['mean-field', 'pair', 'ame']
        """
        solved = {MEAN_FIELD: self.mean_field()}
        for name in quick_closures(self._setting):
            try:
                solved[name] = self._solved(name)
            except (InputError, SolverError) as error:
                warn(f"closure={name!r} is left out. {error}")
        return solved

    def _solved(self, closure: str) -> Paths:
        if self._beyond_classes:
            raise InputError(f"Degree classes cannot describe these runs: {self._beyond_classes}.")
        people = sum(run.start for run in self._runs)
        shares = people / np.sum(people, axis=1, keepdims=True)
        start = dict(zip(self.states[1:], shares.T[1:], strict=True))
        return solver.solve(self._setting._replace(closure=closure), start)

    def events(self, run: int = 0) -> "pd.DataFrame":
        """Tabulate one run's events in order: the time, the node, and the states it moved between.

        Examples
        --------
        >>> import bassym as bs, networkx as nx
        >>> list(bs.models.churn.simulate(nx.cycle_graph(9), until=5).events())
        ['time', 'node', 'source', 'target']
        """
        import pandas as pd

        self._need_events("events()")
        history = self._histories[_checks.whole("run", run, 0, len(self) - 1)]
        moves = [self._setting.definition.transitions[n] for n in history.transitions]
        return pd.DataFrame(
            {
                "time": history.times,
                "node": [self.nodes[n] for n in history.people],
                "source": [move.source for move in moves],
                "target": [move.target for move in moves],
            }
        )

    def __repr__(self) -> str:
        size = f"{len(self):,} on {len(self.nodes):,} nodes"
        if self.times is None:
            events = sum(len(history.times) for history in self._histories)
            return f"<Runs: {size}, with {events:,} events; mean {self._last_shares()}>"
        last = self.times[-1]
        shares = ", ".join(f"{state} {self.share(state, last):.3g}" for state in self.states)
        kept = f"{len(self.times):,} time{'s' if len(self.times) > 1 else ''}"
        return f"<Runs: {size}, kept at {kept}; mean shares at t = {last:g}: {shares}>"

    def _need_events(self, what: str) -> None:
        if self.times is not None:
            raise InputError(
                f"{what} needs the runs' events, but with times= they keep only shares and entries "
                "at those times. Simulate again without times=; the same seed gives the same runs."
            )

    def _table_times(self) -> Array:
        return super()._table_times() if self.times is None else self.times

    def _group(self, pool: Pool, degree: Degree) -> Group:
        has_class = select(self.network.degrees, degree)
        return Group(self._histories, pool, has_class, has_class[self._classes], self.until)

    def _average(self, pool: Pool, degree: Degree, of: str) -> Average:
        group = self._group(pool, degree)
        if of == "share":
            return MeanShare(group, self._setting.definition)
        return MeanInflow(group, self._setting.definition, self._population)

    def _share(self, pool: Pool, times: Array, degree: Degree) -> Array:
        group = self._group(pool, degree)
        return np.mean([group.shares(run, times) for run in self._runs], axis=0)

    def _inflow(self, pool: Pool, times: Array, degree: Degree) -> Array:
        self._need_events("An inflow")
        return self._average(pool, degree, "inflow").at(times)

    def _entries(self, pool: Pool, times: Array, degree: Degree) -> Array:
        group = self._group(pool, degree)
        return np.mean([group.entries(run, times) for run in self._runs], axis=0)

    def _time_to(self, pool: Pool, shares: Array, degree: Degree) -> Array:
        self._need_events("time_to()")
        return self._group(pool, degree).times_to(shares)

    def _peak(self, pool: Pool, degree: Degree, of: str) -> Peak | None:
        self._need_events("A peak")
        return estimate_peak(self._average(pool, degree, of), self.until)

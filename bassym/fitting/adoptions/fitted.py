"""The result of fitting people's adoption times."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import chdtrc, chdtri

from bassym import _checks
from bassym._checks import Seed
from bassym._edges import Links
from bassym.dynamics.contagion import contagion, mean_weight_coming_in
from bassym.dynamics.people import HeadStart
from bassym.dynamics.simulation import Simulation, run_contagion
from bassym.fitting.adoptions.last_period import crowd_at_the_end
from bassym.fitting.adoptions.likelihood import Likelihood, Rates
from bassym.fitting.adoptions.records import Record
from bassym.fitting.summaries import Summarised, Summary
from bassym.networks.graphs import arcs_of

_CLEARLY_BETTER = 2  # In log-likelihood: the data are e², or 7, times as likely.
_SIGNIFICANT = 0.05
_LATE_START, _FEWEST_FOR_A_LATE_START = 0.9, 5  # A share of the study, and a number of adopters.
_TIED_SHARE = 0.2  # Of the adopters. Exact times are never equal.


class Estimates(NamedTuple):
    """The most likely rates of one model."""

    rates: Rates
    log_likelihood: float


class AdoptionFit(Summarised):
    """What `fit_adoptions` returns.

    Attributes
    ----------
    p, q : float
    imitation_p_value : float
        The chance of so much sign of imitation along the edges, if there were none. Shared tastes
        and a rising trend also look like imitation; `comparison` tests the second.
    comparison : pandas.DataFrame
        "p", "q" and "log_likelihood" for the rows "graph", "classic", in which everyone knows
        everyone, and "no imitation". The first two have equally many parameters, so the higher
        log-likelihood explains the data better.
    adopted : list
        The nodes that had adopted by the end of the study.
    warnings : tuple of str
    """

    def __init__(
        self,
        links: Links,
        record: Record,
        likelihood: Likelihood,
        models: dict[str, Estimates],
    ) -> None:
        self._links, self._record, self._likelihood = links, record, likelihood
        self._best = models["graph"].rates
        arcs = arcs_of(links)
        self._mean_degree = mean_weight_coming_in(arcs, len(links.nodes))
        self._crowd = crowd_at_the_end(arcs, record, self._best, models["classic"].rates)
        self.p, self.q = self._best.p, self._best.beta * self._mean_degree
        rows = {name: [*found.rates, found.log_likelihood] for name, found in models.items()}
        self.comparison = pd.DataFrame.from_dict(
            rows, "index", columns=["p", "q", "log_likelihood"]
        )
        self.comparison.loc["graph", "q"] = self.q
        self.adopted = [links.nodes[n] for n in np.flatnonzero(np.isfinite(record.latest)).tolist()]

        self._over_classic = models["graph"].log_likelihood - models["classic"].log_likelihood
        gain = models["graph"].log_likelihood - models["no imitation"].log_likelihood
        # q cannot be negative, so with no imitation half of all estimates are 0.
        self.imitation_p_value = float(chdtrc(1, 2 * gain) / 2) if gain > 0 else 1.0
        self.warnings = tuple(self._diagnostics())

    def _diagnostics(self) -> Iterator[str]:
        times = self._record.latest[self._record.adopters]
        if crowd := self._crowd:
            yield (
                f"{crowd.people:,} people adopt at the last time, t = {crowd.time:g}, far more "
                "than the fit expects. If that is a code for those who never adopted, p and q are "
                "wrong: write None for these people, and pass the time when the study ended as "
                f"end=. The other adoptions stop at t = {crowd.time_before:g}."
            )
            times = times[times < crowd.time]
        if self._record.period is None and 1 - len(np.unique(times)) / len(times) > _TIED_SHARE:
            yield (
                "Many people have the same time, so the times seem to be periods. If so, pass "
                "period=; taking them as exact biases p and q."
            )
        if (
            self._record.earliest[self._record.adopters].min() > _LATE_START * self._record.end
            and len(times) >= _FEWEST_FOR_A_LATE_START
        ):
            yield (
                f"Nobody adopts until t = {times.min():g}, near the study's end. Times count "
                "from the launch; if these are calendar years, subtract the year before the first."
            )
        if self._over_classic < -_CLEARLY_BETTER and not crowd:
            yield (
                "Classic Bass, with no graph, explains these adoptions better. People seem to hear "
                "of the product in ways that the graph does not show, so doubt its p and q."
            )

    def intervals(self, level: float = 0.95) -> pd.DataFrame:
        """Return profile-likelihood intervals.

        Returns
        -------
        pandas.DataFrame
            Rows "p" and "q"; columns "estimate", "lower" and "upper".

        Examples
        --------
        >>> import bassym as bs, networkx as nx
        >>> found = bs.fit_adoptions(nx.path_graph(5), {0: 3, 1: 3.5, 2: 3.7, 3: 4.4, 4: None}, 5)
        >>> found.intervals().round(2).loc["q"].tolist()
        [2.31, 0.49, 6.14]
        """
        drop = chdtri(1, 1 - _checks.level(level)) / 2
        p, beta = (self._likelihood.interval(name, self._best, drop) for name in Rates._fields)
        rows = {"p": [self.p, *p], "q": [self.q, *np.multiply(beta, self._mean_degree)]}
        return pd.DataFrame.from_dict(rows, "index", columns=["estimate", "lower", "upper"])

    def simulate(self, runs: int = 100, seed: Seed = 0, n_jobs: int = 1) -> Simulation:
        """Simulate onward from those who have `adopted`, taking p and q to be exactly right.

        Returns
        -------
        Simulation
            Its time counts from the end of the study.

        Examples
        --------
        >>> import bassym as bs, networkx as nx
        >>> found = bs.fit_adoptions(nx.path_graph(5), {0: 3, 1: 3.5, 2: 3.7, 3: 4.4, 4: None}, 5)
        >>> round(found.simulate().adopted(0), 6)
        0.8
        """
        start = HeadStart(len(self._links.nodes), np.flatnonzero(np.isfinite(self._record.latest)))
        onward = run_contagion(contagion(self._links, self.p, self.q), start, runs, seed, n_jobs)
        onward.unit, onward.origin = "time unit", "the study's end"
        return onward

    def _summary(self) -> Summary:
        record, people = self._record, len(self._links.nodes)
        known = "exact times" if record.period is None else f"periods of {record.period:g}"
        heading = [
            f"Bass on a graph, fitted by maximum likelihood to {known}",
            f"{len(self.adopted):,} of {people:,} people adopted by t = {record.end:g}",
        ]
        table = self.intervals().set_axis(["estimate", "95% from", "to"], axis=1)
        chance = self.imitation_p_value
        verdict = "There is imitation" if chance < _SIGNIFICANT else "There is no clear imitation"
        side = "better" if self._over_classic > 0 else "worse"
        side = side if abs(self._over_classic) > _CLEARLY_BETTER else "no better or worse"
        classic = self.comparison.loc["classic"]
        notes = [
            f"{verdict} (p-value {'below 0.0001' if chance < 1e-4 else f'{chance:.2g}'}).",
            f"The graph explains the data {side} than classic Bass (p = {classic.p:.3g}, q = "
            f"{classic.q:.3g}): its log-likelihood differs by {self._over_classic:+,.1f}.",
        ]
        # A code for "never" misleads both tests, and its warning says what to do first.
        return Summary(heading, table, [] if self._crowd else notes)

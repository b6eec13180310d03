"""Lesson 12: Whom to seed."""

from collections.abc import Collection, Hashable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import networkx as nx
import numpy as np
from scipy.optimize import brentq

from bassym._checks import brief
from bassym.course.exercises.numeric import Number, peak_time
from bassym.course.exercises.question import Mistake, Question, WrongAnswer, wrong_kind
from bassym.dynamics.closed_form import classic
from bassym.dynamics.simulation import simulate
from bassym.studies.seeds import best_seeds

P, Q = 0.001, 0.4
_RUNS = 4000


def head_start() -> Number:
    def peak_with(share: float) -> float:
        return peak_time(classic(0, Q, adopted=share))

    right = brentq(lambda share: peak_with(share) - 8, 1e-6, 0.4)
    return Number(
        right,
        "Write the peak time as a function of `adopted`, with p = 0, and find where it is 8.",
        [
            Mistake(right / (1 - right), "That is the ratio of seeds to others. Give their share."),
            Mistake(1 - right, "That is the share of those who are not seeded."),
            Mistake(
                np.interp(8, [peak_with(0.1), peak_with(0.01)], [0.1, 0.01]),
                "The peak time is not a straight line in the share, so do not interpolate.",
            ),
        ],
        is_share=True,
    )


@dataclass(frozen=True)
class Seeds(Question):
    """Any `count` people who win nearly as many adopters by the deadline as `best_seeds` does.

    Several choices tie, or nearly. An answer passes if it wins at least the share `good_enough` of
    the algorithm's adopters.
    """

    graph: nx.Graph
    count: int
    by: float
    good_enough: float
    hint: str

    def examine(self, answer: object) -> None:
        seeds = self._read(answer)
        if set(seeds) == set(self._greedy):
            return
        adopters = self._adopters(seeds)
        if adopters >= self.good_enough * self._best:
            return
        advice = self.hint
        if all(self.graph.has_edge(*pair) for pair in combinations(seeds, 2)):
            advice = "They are linked to each other, so their audiences overlap."
        elif min(self.graph.degree[seed] for seed in seeds) == 1:
            advice = "A seed with a single contact has few people to tell."
        raise WrongAnswer(
            f"With those seeds, {adopters:.2f} people adopt by t = {self.by:g} on average, and "
            f"others do better. {advice}"
        )

    @cached_property
    def _greedy(self) -> list[Hashable]:
        return best_seeds(self.graph, self.count, P, Q, self.by)

    @cached_property
    def _best(self) -> float:
        return self._adopters(self._greedy)

    def _adopters(self, seeds: list[Hashable]) -> float:
        # A fixed seed gives every choice the same delays, which keeps noise out of a comparison.
        runs = simulate(self.graph, P, Q, runs=_RUNS, seed=0, adopted=seeds)
        return len(self.graph) * float(runs.adopted(self.by))

    def _read(self, answer: object) -> list[Hashable]:
        if isinstance(answer, np.ndarray):
            answer = answer.tolist()
        if isinstance(answer, str | Mapping) or not isinstance(answer, Collection):
            raise WrongAnswer(f"Give a list of {self.count} nodes, between `[` and `]`.")
        if len(answer) != self.count:
            raise wrong_kind(answer, f"a list of {self.count} nodes")
        for seed in answer:
            if seed not in self.graph:
                raise WrongAnswer(
                    f"The graph has no node {brief(seed)}. Write each as the graph does, like "
                    f"{next(iter(self.graph))!r}."
                )
        if len(set(answer)) < self.count:
            raise WrongAnswer(f"Someone is named twice. Choose {self.count} different nodes.")
        return list(answer)


def town() -> nx.Graph:
    """Build the lesson's town: a club, and looser circles around it."""
    circles = [nx.complete_graph(9), nx.wheel_graph(8), nx.star_graph(6), nx.balanced_tree(2, 2)]
    graph = nx.disjoint_union_all([*circles, nx.cycle_graph(6)])
    graph.add_edges_from([(0, 10), (3, 18), (6, 27), (31, 13), (21, 29)])
    return graph


def short_deadline() -> Seeds:
    hint = "In one year the news goes little beyond a seed's own contacts. What counts then?"
    return Seeds(town(), count=3, by=1, good_enough=0.99, hint=hint)


def best_pair() -> Seeds:
    hint = "Start from the family that reaches most. Who adds most to it?"
    return Seeds(nx.florentine_families_graph(), count=2, by=5, good_enough=0.975, hint=hint)


EXERCISES = {
    "seeds/head-start": head_start,
    "seeds/short-deadline": short_deadline,
    "seeds/best-pair": best_pair,
}

"""Fit when only each adoption's period is known.

Who came first within a period is hidden. Counting only contacts from earlier periods would bias p
and q upwards. So the times are drawn from their distribution given the periods, by Metropolis's
method, and the rates are fitted to the draws; that is repeated until the rates hold still.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial.legendre import leggauss
from scipy import sparse

from bassym._checks import Array
from bassym._progress import Progress
from bassym.fitting.adoptions.likelihood import History, Likelihood, Rates, history_of
from bassym.fitting.adoptions.records import Record
from bassym.networks.graphs import Arcs
from bassym.numerics.compiling import CompiledLoop, callback
from bassym.symbolic import likelihood as formulas
from bassym.symbolic import model, numeric

_SWEEPS_PER_DRAW = 3  # A sweep offers each adopter one new time.
_FIRST_STEPS = 15  # With one draw each, to get near.
_MOST_ROUNDS, _DRAWS_PER_ROUND = 30, 60
_SETTLED = 0.3  # A round that gains less log-likelihood moves the rates by under a standard error.
_FINAL_DRAWS, _FEWEST_FINAL_DRAWS, _FINAL_EXPOSURES = 2000, 100, 1_000_000
# With fewer draws in effect at the ends of the intervals, those depend on the seed.
_FEWEST_EFFECTIVE_DRAWS, _DROP_FOR_95 = 5, 1.92
_PATH_POINTS, _DRAWS_ON_THE_PATH, _SETTLING_DRAWS = 12, 0.1, 5


@cache
def _compiled_rate() -> Callable[[float, float, float], float]:
    """Compile a person's rate apart from `_sweep`, whose cache would keep an outdated formula."""
    return callback(numeric(model.person_rate, *formulas.RATES, model.exposure), "f8(f8, f8, f8)")


class _Contacts(NamedTuple):
    """Person n's are others[starts[n] : starts[n + 1]], with these weights."""

    starts: Array
    others: Array
    weights: Array


def _contacts(own: Array, others: Array, weights: Array, people: int) -> _Contacts:
    matrix = sparse.csr_array((weights, (own, others)), (people, people))
    return _Contacts(matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data)


@CompiledLoop
def _sweep(
    person_rate: Callable[[float, float, float], float],
    times: Array,
    adopters: Array,
    earliest: Array,
    latest: Array,
    inward: _Contacts,
    outward: _Contacts,
    p: float,
    beta: float,
    random: np.random.Generator,
) -> None:
    """Offer each adopter new times within their period. Those who never adopt are at infinity."""
    exposures = np.zeros(len(times))
    for person in adopters:
        for arc in range(inward.starts[person], inward.starts[person + 1]):
            exposures[person] += inward.weights[arc] * (times[inward.others[arc]] < times[person])
    for _ in range(_SWEEPS_PER_DRAW):
        for person in adopters:
            old = times[person]
            new = latest[person] - random.random() * (latest[person] - earliest[person])
            exposure, more_exposed, log_ratio = 0.0, 0.0, 0.0
            for arc in range(inward.starts[person], inward.starts[person + 1]):
                theirs, weight = times[inward.others[arc]], inward.weights[arc]
                exposure += weight * (theirs < new)
                more_exposed += weight * (max(new - theirs, 0) - max(old - theirs, 0))
            for arc in range(outward.starts[person], outward.starts[person + 1]):
                other, weight = outward.others[arc], outward.weights[arc]
                more_exposed += weight * (min(old, times[other]) - min(new, times[other]))
                if (new < times[other]) != (old < times[other]):
                    change = weight if new < old else -weight
                    after = person_rate(p, beta, max(exposures[other] + change, 0.0))
                    log_ratio += np.log(after / person_rate(p, beta, exposures[other]))
            own_ratio = person_rate(p, beta, exposure) / person_rate(p, beta, exposures[person])
            log_ratio += np.log(own_ratio) - p * (new - old) - beta * more_exposed
            if log_ratio > -random.standard_exponential():
                times[person], exposures[person] = new, exposure
                for arc in range(outward.starts[person], outward.starts[person + 1]):
                    other, weight = outward.others[arc], outward.weights[arc]
                    if (new < times[other]) != (old < times[other]):
                        change = weight if new < old else -weight
                        exposures[other] = max(exposures[other] + change, 0.0)


class HiddenTimes:
    """A chain of times that agree with the periods in a record."""

    def __init__(
        self, arcs: Arcs, record: Record, random: np.random.Generator, counter: Progress
    ) -> None:
        self._arcs, self._record, self._random, self._counter = arcs, record, random, counter
        self._adopters, people = record.adopters, len(record.latest)
        self._inward = _contacts(arcs.targets, arcs.sources, arcs.weights, people)
        self._outward = _contacts(arcs.sources, arcs.targets, arcs.weights, people)
        self._times = record.latest.copy()
        ends = record.earliest[self._adopters], record.latest[self._adopters]
        self._times[self._adopters] = random.uniform(*ends)
        self._first = Likelihood([self._history()])
        draws = _FINAL_EXPOSURES // len(self._adopters)
        self._final_draws = int(np.clip(draws, _FEWEST_FINAL_DRAWS, _FINAL_DRAWS))

    def _history(self) -> History:
        return history_of(self._arcs, self._times, self._adopters, self._record.end)

    def _draw(self, rates: Rates) -> History:
        periods = self._record.earliest, self._record.latest
        contacts = self._inward, self._outward
        rate = _compiled_rate()
        _sweep(rate, self._times, self._adopters, *periods, *contacts, *rates, self._random)
        self._counter.advance()
        return self._history()

    def _near(self, rates: Rates, draws: int) -> Likelihood:
        """Return the likelihood near these rates."""
        # With a cause at 0, no draw would show the histories that it alone can bring about.
        least = np.array(self._first.scale) / (4 * len(self._adopters))
        rates = Rates(*np.maximum(rates, least).tolist())
        histories = [self._draw(rates) for _ in range(_SETTLING_DRAWS * (draws > 1) + draws)]
        return Likelihood(histories[-draws:], drawn_at=rates)

    def fit(self) -> tuple[Rates, Likelihood, bool]:
        """Return the most likely rates, the likelihood near them, and whether both are sure."""
        rates, settled = self._first.best(), False
        for _ in range(_FIRST_STEPS):
            rates = self._near(rates, draws=1).best(rates)
        for _ in range(_MOST_ROUNDS):
            likelihood, before = self._near(rates, _DRAWS_PER_ROUND), rates
            rates = likelihood.best(rates)
            if settled := likelihood.at(rates) - likelihood.at(before) < _SETTLED:
                break
        likelihood = self._near(rates, self._final_draws)
        rates = likelihood.best(rates)
        fewest = min(map(likelihood.effective_draws, likelihood.edges(rates, _DROP_FOR_95)))
        return rates, likelihood, settled and fewest >= _FEWEST_EFFECTIVE_DRAWS

    def gain(self, start: Rates, end: Rates) -> float:
        """Return the rise in log-likelihood between two rates, by integrating its slope."""
        points, weights = leggauss(_PATH_POINTS)
        way, draws, total = np.subtract(end, start), _DRAWS_ON_THE_PATH * self._final_draws, 0.0
        # The slope changes fastest near the ends, so the points crowd there. The chain is at `end`.
        for angle, weight in zip(np.pi / 2 * points[::-1], weights, strict=True):
            rates = Rates(*(start + way * (1 + np.sin(angle)) / 2).tolist())
            slope = self._near(rates, int(draws)).slopes(rates) @ way
            total += weight * slope * np.cos(angle) * np.pi / 4
        return total

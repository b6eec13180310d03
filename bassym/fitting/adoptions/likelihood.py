"""The likelihood of p and β, from exact times or from draws of hidden ones."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import brentq, minimize, minimize_scalar
from scipy.special import logsumexp, softmax

from bassym._checks import Array
from bassym.networks.graphs import Arcs
from bassym.symbolic import likelihood as formulas
from bassym.symbolic import numeric
from bassym.symbolic.model import exposure

_TIMES = (formulas.waiting_time, formulas.exposed_time)
_NEARLY_ZERO = 1e-12  # Of a rate's ceiling. At 0 itself, some adoptions may be impossible.
_MOST_DOUBLINGS = 40


class Rates(NamedTuple):
    p: float
    beta: float


class History(NamedTuple):
    """All that the likelihood needs of one set of exact times."""

    exposures: Array  # Of each adopter: the weight of their contacts who had adopted before them.
    waiting_time: float
    exposed_time: float


def history_of(arcs: Arcs, times: Array, adopters: Array, end: float) -> History:
    """Measure times that are infinite for people who had not adopted by the `end`."""
    stops = np.minimum(times, end)
    lead = np.maximum(stops[arcs.targets] - stops[arcs.sources], 0)
    exposures = np.bincount(arcs.targets, arcs.weights * (lead > 0), len(times))
    return History(exposures[adopters], stops.sum(), np.sum(arcs.weights * lead))


class Likelihood:
    """The log-likelihood of one history, or of the data from which several were drawn.

    Histories that were drawn at some rates give the likelihood near those, less its value there, as
    a mean of ratios (Geyer and Thompson 1992).
    """

    def __init__(self, histories: Sequence[History], drawn_at: Rates | None = None) -> None:
        exposures, self._waiting, self._exposed = map(np.array, zip(*histories, strict=True))
        # Few exposures are different, so each is worked out once and counted.
        self._exposures, columns = np.unique(exposures.ravel(), return_inverse=True)
        rows = np.repeat(np.arange(len(histories)), exposures.shape[1])
        self._counts = sparse.csr_array((np.ones(len(rows)), (rows, columns)))
        self._offsets = 0 if drawn_at is None else self._by_history(drawn_at)
        # Either cause alone would need about this rate to explain every adoption.
        times = np.array([self._waiting.mean(), self._exposed.mean()])
        self.scale = Rates(*np.divide(exposures.shape[1], times, where=times > 0, out=np.zeros(2)))

    def _by_history(self, rates: Rates) -> Array:
        gains = numeric(formulas.at_adoption, *formulas.RATES, exposure)(*rates, self._exposures)
        hazard = numeric(formulas.total_hazard, *formulas.RATES, *_TIMES)
        return self._counts @ gains - hazard(*rates, self._waiting, self._exposed)

    def at(self, rates: Rates) -> float:
        ratios = self._by_history(self._allowed(rates)) - self._offsets
        return float(logsumexp(ratios) - np.log(len(ratios)))

    def slopes(self, rates: Rates) -> Array:
        """Return the derivatives by p and by β."""
        rates = self._allowed(rates)
        gains = numeric(formulas.at_adoption_slopes, *formulas.RATES, exposure)
        hazard = numeric(formulas.total_hazard_slopes, *_TIMES)(self._waiting, self._exposed)
        by_history = (self._counts @ np.transpose(gains(*rates, self._exposures))).T - hazard
        return by_history @ softmax(self._by_history(rates) - self._offsets)

    def effective_draws(self, rates: Rates) -> float:
        """Return how many of the histories in effect decide the likelihood at these rates."""
        weights = softmax(self._by_history(self._allowed(rates)) - self._offsets)
        return float(1 / (weights @ weights))

    def _allowed(self, rates: Rates) -> Rates:
        return rates._replace(p=max(rates.p, _NEARLY_ZERO * self.scale.p))

    def best(self, start: Rates | None = None) -> Rates:
        """Return the most likely rates."""
        return most_likely(self.at, self.scale, start, self.slopes)

    def _best_with(self, name: str, value: float, best: Rates) -> Rates:
        """Return the most likely rates among those with one of them at this value."""
        (other,) = set(Rates._fields) - {name}
        reach = 4 * getattr(self.scale, other)

        def rates(nuisance: float) -> Rates:
            return Rates(**{name: value, other: nuisance})

        found = minimize_scalar(
            lambda x: -self.at(rates(x)),
            bounds=(0, reach),
            method="bounded",
            options={"xatol": 1e-7 * reach},
        )
        return max(map(rates, (found.x, 0, getattr(best, other))), key=self.at)

    def edges(self, best: Rates, drop: float) -> list[Rates]:
        """Return the rates at the finite ends of both intervals."""
        return [
            self._best_with(name, end, best)
            for name in Rates._fields
            for end in self.interval(name, best, drop)
            if end < np.inf
        ]

    def interval(self, name: str, best: Rates, drop: float) -> tuple[float, float]:
        """Return the values of one rate at which the other's best leaves the likelihood lower."""
        floor, scale = self.at(best) - drop, getattr(self.scale, name)

        def excess(value: float) -> float:
            return self.at(self._best_with(name, value, best)) - floor

        centre, ends = getattr(best, name), []
        for direction in (-1, 1):
            inner, step = centre, 0.01 * max(centre, 0.01 * scale)
            for _ in range(_MOST_DOUBLINGS):
                outer = max(centre + direction * step, 0)
                if excess(outer) < 0:
                    ends.append(brentq(excess, inner, outer, xtol=1e-9 * scale))
                    break
                if outer == 0:
                    ends.append(0.0)
                    break
                inner, step = outer, 2 * step
            else:
                ends.append(np.inf)
        return ends[0], ends[1]


def most_likely(
    log_likelihood: Callable[[Rates], float],
    scale: Rates,
    start: Rates | None = None,
    slopes: Callable[[Rates], Array] | None = None,
) -> Rates:
    """Maximise over rates from 0 up. They are searched by their roots, in units of `scale`."""
    units = np.array(scale)

    def rates_at(roots: Array) -> Rates:
        return Rates(*(units * roots**2).tolist())

    def gradient(roots: Array) -> Array:
        assert slopes is not None
        return -slopes(rates_at(roots)) * 2 * units * roots

    shares = np.full(2, 0.5) if start is None else np.divide(start, np.where(units, units, 1))
    found = minimize(
        lambda roots: -log_likelihood(rates_at(roots)),
        np.sqrt(np.maximum(shares, 0.01)),
        jac=gradient if slopes else "3-point",
        method="BFGS",
        options={"gtol": 1e-7},
    )
    best = rates_at(found.x)
    # A maximum on an edge is only approached.
    candidates = [best._replace(beta=0.0), best._replace(p=0.0), best]
    values = np.array([*map(log_likelihood, candidates)])
    return candidates[int(np.argmax(values >= values[-1] - 1e-9))]

"""The likelihood of the same adoptions under classic Bass, in which everyone knows everyone."""

import numpy as np
from scipy.special import gammaln

from bassym._checks import Array
from bassym.fitting.adoptions.likelihood import History, Likelihood, Rates, most_likely
from bassym.fitting.adoptions.records import Record
from bassym.symbolic import likelihood as formulas
from bassym.symbolic import model, numeric

_NEWTON_STEPS = 40
_NEARLY_ZERO = 1e-12  # Of p's scale. At 0 itself, the first adoption may be impossible.


def _history(record: Record) -> History:
    """Measure the latest times. Each other person has the weight 1/(n − 1), so β is q."""
    stops, others = np.sort(np.minimum(record.latest, record.end)), max(len(record.latest) - 1, 1)
    exposures = stops.searchsorted(record.latest[record.adopters]) / others
    # Between two stops, every adopter is exposing everyone who waits.
    adopted = np.arange(1, len(stops))
    exposed_time = np.diff(stops) @ (adopted * (len(stops) - adopted).astype(float)) / others
    return History(exposures, stops.sum(), exposed_time)


class _ByPeriod:
    """The number of adopters is a birth process, which passes through some states in each period.

    The chance of that is the inverse Laplace transform of a product over the states. A saddle point
    with its first correction gives it to 0.1%.
    """

    def __init__(self, record: Record) -> None:
        people, adopters = len(record.latest), record.adopters
        starts, first, new = np.unique(record.earliest[adopters], True, return_counts=True)
        ends = record.latest[adopters][first]
        before = np.sum(record.latest == 0) + np.append(0, new.cumsum())
        self._people, self._lengths = people, ends - starts
        self._quiet_counts = before
        self._quiet_lengths = np.maximum(np.append(starts, record.end) - np.append(0, ends), 0)
        self._period = np.repeat(np.arange(len(new)), new + 1)
        self._firsts = np.append(0, (new + 1).cumsum())[:-1]
        self._counts = before[0] + np.arange(len(self._period)) - self._period
        # Each period's new adopters could have come in any order.
        self._log_orders = gammaln(new + 1).sum()
        self._all_counts = before[0] + np.arange(len(adopters))

    def _own_rate(self, rates: Rates, adopted: Array) -> Array:
        rate = numeric(model.person_rate, *formulas.RATES, model.exposure)
        return rate(*rates, adopted / max(self._people - 1, 1))

    def _sums(self, values: Array) -> Array:
        return np.add.reduceat(values, self._firsts)

    def at(self, rates: Rates) -> float:
        leaving = (self._people - self._counts) * self._own_rate(rates, self._counts)
        saddle = 1 / self._lengths - np.minimum.reduceat(leaving, self._firsts)
        for _ in range(_NEWTON_STEPS):  # Solve 1/Σ stays = 1/length, which is nearly linear.
            stays = 1 / (saddle[self._period] + leaving)
            total, spread = self._sums(stays), self._sums(stays**2)
            saddle += (total / self._lengths - 1) * total / spread
            if np.allclose(total, self._lengths, rtol=1e-12, atol=0):
                break
        skewness, kurtosis = (
            2 * self._sums(stays**3) / spread**1.5,
            6 * self._sums(stays**4) / spread**2,
        )
        correction = np.log1p(kurtosis / 8 - 5 * skewness**2 / 24) - np.log(2 * np.pi * spread) / 2
        passing = np.log(stays).sum() + np.sum(saddle * self._lengths + correction)
        quiet = (self._people - self._quiet_counts) * self._own_rate(rates, self._quiet_counts)
        adopting = np.log(self._own_rate(rates, self._all_counts)).sum() + self._log_orders
        return float(adopting + passing - quiet @ self._quiet_lengths)


def fit_well_mixed(record: Record) -> tuple[Rates, float]:
    """Return the most likely p and q, and their log-likelihood."""
    exact = Likelihood([_history(record)])
    if record.period is None:
        return (best := exact.best()), exact.at(best)
    by_period = _ByPeriod(record)

    def log_likelihood(rates: Rates) -> float:
        return by_period.at(rates._replace(p=max(rates.p, _NEARLY_ZERO * exact.scale.p)))

    best = most_likely(log_likelihood, exact.scale, exact.best())
    return best, log_likelihood(best)


def fit_advertising_alone(record: Record) -> tuple[Rates, float]:
    """Return the most likely p if nobody imitates, and its log-likelihood."""
    alone = Likelihood([_history(record)])
    if record.period is None:
        return (best := Rates(alone.scale.p, 0.0)), alone.at(best)
    lengths = record.latest[record.adopters] - record.earliest[record.adopters]
    waited = np.minimum(record.earliest, record.end).sum()
    adopted = numeric(model.adopted_at_hazard, model.u)

    def log_likelihood(rates: Rates) -> float:
        p = max(rates.p, _NEARLY_ZERO * alone.scale.p)
        return float(np.log(adopted(p * lengths)).sum() - p * waited)

    best = most_likely(log_likelihood, Rates(alone.scale.p, 0.0))
    return best, log_likelihood(best)

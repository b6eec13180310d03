"""Find the least-squares estimate, with no starting values.

The squared error has long, curved valleys and more than one minimum. So a grid of curves of every
width and peak time is scored first, each with the market that suits it best, and the best few are
polished by SciPy's trust-region method, with exact derivatives.
"""

from collections.abc import Iterator
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from bassym._checks import Array
from bassym._progress import progress
from bassym.dynamics.closed_form import classic as classic_curve
from bassym.errors import InputError, SolverError
from bassym.fitting.sales_models import Estimate, Expectation, SalesModel
from bassym.fitting.summaries import number_text

# Rates are per period, and the market is a multiple of the sales so far.
LOWEST = Estimate(log_p=np.log(1e-15), q=0, log_market=-5, age=0)
HIGHEST = Estimate(
    log_p=np.log(20), q=20, log_market=np.log(1e6), age=20
)  # The age is a multiple of the data's length.
# A given market outside these multiples is surely in another unit.
_SMALLEST_MARKET, _LARGEST_MARKET = 1e-2, 1e12
_WIDEST_LOG_FACTOR = np.log(1e6)  # For a season. Keeps a trial step from overflowing.
_OFF_THE_BOUNDS = 1e-3  # The method needs to start strictly inside them.

# The valley toward an endless market is so flat that the search may stop this many times short.
_SHORT_OF_THE_BOUND = 10

NEGLIGIBLE_IMITATION = 1e-6  # A smaller q × periods changes no sales figure visibly.

# The grid, from curves five times as wide as the data to ones that fit in a period.
_SLOWEST_OVER_THE_DATA, _FASTEST_PER_PERIOD, _SPEEDS = 0.2, 5, 14
_PEAK_POSITIONS = np.linspace(-0.3, 1.8, 15)  # As fractions of the data's length.
_AGES = np.array([0.05, 0.3, 1, 3])  # Likewise, if the launch is unknown.
_LOG_PS = np.linspace(-25, 1, 27)  # If q is given.
_QS_FOR_EACH_SPEED = 3  # If p is given, q sets the peak time too, so it needs finer steps.

# On a network each curve costs a solve, so the classic fit gives the starts. Hubs speed a
# diffusion up, which is why most of the multiples of its q are below 1.
_Q_MULTIPLES = np.array([0.02, 0.1, 0.3, 1, 3])
_LOWEST_STARTING_LOG_P = -12  # Below this the edge closure is stiff, and so slow.
_Q_IF_NONE_IS_SEEN = 0.1  # Over the whole data. Multiples of 0 would all be the same start.


class _Effort(NamedTuple):
    starts: int
    tolerance: float
    most_evaluations: int


_CLOSED_FORM = _Effort(starts=4, tolerance=1e-14, most_evaluations=3000)
_ON_A_NETWORK = _Effort(starts=2, tolerance=1e-10, most_evaluations=400)  # The solver's accuracy.


class _GridPoint(NamedTuple):
    log_p: float
    q: float
    age: float


class Scored(NamedTuple):
    squared_error: float
    estimate: Estimate


def _by_error(scored: Scored) -> float:
    return scored.squared_error


def known_log_market(market: float | None, sold: float) -> float | None:
    """Return the logarithm of a given market, as a multiple of the sales so far."""
    if market is None:
        return None
    if not _SMALLEST_MARKET < market / sold < _LARGEST_MARKET:
        raise InputError(
            f"market is {number_text(market)}, but the sales sum to {number_text(sold)}. Use one "
            "unit for both."
        )
    return np.log(market / sold)


def is_at_bound(log_market: float) -> bool:
    """Say whether a fitted market is where the search had to stop, not where the data put it."""
    return bool(log_market > HIGHEST.log_market - np.log(_SHORT_OF_THE_BOUND))


def best_log_market(shape: Array, target: Array) -> float:
    """Return the logarithm of the allowed multiple of `shape` that is nearest to `target`."""
    market = shape @ target / max(shape @ shape, np.finfo(float).tiny)
    return np.log(np.clip(market, np.exp(LOWEST.log_market), np.exp(HIGHEST.log_market)))


class Search:
    """Least squares on sales that sum to 1, which makes the result free of their unit."""

    def __init__(self, model: SalesModel, observed: Array, log_market: float | None = None) -> None:
        self.model, self.observed, self.known_log_market = model, observed, log_market
        self.periods, self.target = len(observed), model.compared(observed)
        self.duration = model.ends(self.periods)[-1]
        self.effort = _CLOSED_FORM if model.network is None else _ON_A_NETWORK

    def best(self) -> Scored:
        """Return the least squared error, and where it is."""
        with progress("Fitting", "curves") as self._counter:
            starts = sorted(map(self._scored, self._starts()), key=_by_error)
            polished = [self._polished(start.estimate) for start in starts[: self.effort.starts]]
        squared_error, estimate = min(polished, key=_by_error)
        if squared_error == np.inf:
            raise SolverError("The fit did not converge. These data may not follow a Bass curve.")
        if self.model.given_q is None and estimate.q * self.duration <= NEGLIGIBLE_IMITATION:
            estimate = estimate._replace(q=0.0)
        return Scored(squared_error, estimate)

    def _starts(self) -> Iterator[Estimate]:
        """Yield estimates to start from, whose market is still to be found."""
        model = self.model
        if model.network is not None:
            base = Search(model.simplified(), self.observed, self.known_log_market).best().estimate
            grid = self._grid_around(base)
        else:
            base = model.filled(Estimate(log_p=0, q=0, log_market=0), effect=0.0, log_factor=0.0)
            if model.season is not None:
                base = base._replace(log_factors=model.season.rough_log_factors(self.observed))
            both_free = model.given_p is None and model.given_q is None
            grid = self._grid() if both_free else self._grid_with_a_given_rate()
        for log_p, q, age in grid:
            yield base._replace(log_p=log_p, q=q, log_market=0, age=age)

    @property
    def _ages(self) -> Array:
        return self.duration * _AGES if self.model.unknown_launch else np.zeros(1)

    def _grid_around(self, classic: Estimate) -> Iterator[_GridPoint]:
        """Yield starts for a network from the classic fit."""
        given_p, given_q = self.model.given_p, self.model.given_q
        for multiple, age in product(_Q_MULTIPLES, self._ages):
            # A later launch with a larger p keeps the peak where it is.
            log_p = min(classic.log_p + classic.q * (classic.age - age), max(classic.log_p, 0))
            log_p = max(log_p, _LOWEST_STARTING_LOG_P)
            q = (classic.q + _Q_IF_NONE_IS_SEEN / self.duration) * multiple
            if given_q is not None:
                log_p, q = log_p + np.log(multiple), given_q
            yield _GridPoint(log_p if given_p is None else np.log(given_p), q, age)

    def _speeds(self, count: int) -> Array:
        return np.geomspace(_SLOWEST_OVER_THE_DATA / self.duration, _FASTEST_PER_PERIOD, count)

    def _grid_with_a_given_rate(self) -> Iterator[_GridPoint]:
        """Yield values of the other rate, with ages that put the peak in and around the data."""
        given_p, given_q = self.model.given_p, self.model.given_q
        log_ps = _LOG_PS if given_p is None else [np.log(given_p)]
        qs = self._speeds(_QS_FOR_EACH_SPEED * _SPEEDS) if given_q is None else [given_q]
        for log_p, q in product(log_ps, qs):
            ages = self._ages
            if self.model.unknown_launch and (peak := classic_curve(np.exp(log_p), q).peak()):
                ages = np.append(ages, np.maximum(peak.time - _PEAK_POSITIONS * self.duration, 0))
            for age in np.unique(np.minimum(ages, HIGHEST.age * self.duration)):
                yield _GridPoint(log_p, q, age)

    def _grid(self) -> Iterator[_GridPoint]:
        """Yield curves of every width and peak time."""
        for speed, position, age in product(self._speeds(_SPEEDS), _PEAK_POSITIONS, self._ages):
            # The speed is p + q, and the peak is at ln(q/p)/(p + q).
            log_p = np.log(speed) - np.logaddexp(0, speed * position * self.duration + speed * age)
            yield _GridPoint(max(log_p, LOWEST.log_p), max(speed - np.exp(log_p), 0), age)

    def _scored(self, start: Estimate) -> Scored:
        """Score a start, with the market that is best for it."""
        self._counter.advance()
        per_person = self.model.sales(start, self.periods).sales
        shape = self.model.compared(per_person)
        log_market = self.known_log_market
        if log_market is None:
            log_market = best_log_market(shape, self.target)
        squared_error = np.sum((np.exp(log_market) * shape - self.target) ** 2)
        return Scored(squared_error, start._replace(log_market=log_market))

    def _polished(self, start: Estimate) -> Scored:
        free = self.model.free(market_known=self.known_log_market is not None)

        def completed(values: Array | tuple[float, ...]) -> Estimate:
            point = start.flat.astype(float)
            point[free] = values
            return start.unflattened(point)

        @lru_cache(maxsize=1)  # SciPy asks for the residuals and then their slopes at each point.
        def expectation(*values: float) -> Expectation:
            self._counter.advance()
            return self.model.explain(completed(values), self.observed)

        def residuals(values: Array) -> Array:
            return self.model.compared(expectation(*values).sales) - self.target

        def slopes(values: Array) -> Array:
            return self.model.compared(expectation(*values).slopes[free]).T

        filled, oldest = self.model.filled, HIGHEST.age * self.duration
        lowest = filled(LOWEST, effect=-np.inf, log_factor=-_WIDEST_LOG_FACTOR).flat
        highest = filled(HIGHEST._replace(age=oldest), np.inf, _WIDEST_LOG_FACTOR).flat
        room = lowest + _OFF_THE_BOUNDS / self.duration, highest - _OFF_THE_BOUNDS
        inside = np.clip(start.flat, *room)
        speed = start.q + 1 / self.duration
        typical_step = Estimate(log_p=1, q=speed, log_market=1, age=1 / speed)
        typical_step = filled(typical_step, effect=1, log_factor=1)
        if self.model.mix is not None:  # An effect that shifts the clock by about one period.
            widest = np.ptp(self.model.mix.slopes(self.periods), axis=1)
            typical_step = typical_step._replace(effects=1 / widest)
        result = least_squares(
            residuals,
            inside[free],
            slopes,
            bounds=(lowest[free], highest[free]),
            x_scale=typical_step.flat[free],
            ftol=self.effort.tolerance,
            xtol=self.effort.tolerance,
            gtol=1e-15,  # The slopes are tiny in a flat valley, which is no reason to stop.
            max_nfev=self.effort.most_evaluations,
        )
        return Scored(2 * result.cost if result.success else np.inf, completed(result.x))

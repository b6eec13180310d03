"""The Bass model as a least-squares problem, which needs no starting values from the user.

The starts are a grid of curves of every width and peak time, and the derivatives are exact.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from bassym._checks import Array
from bassym.dynamics.closed_form import classic as classic_curve
from bassym.fitting import search
from bassym.fitting.sales_models import Estimate, Prediction
from bassym.fitting.search import Effort, Problem, Region

# Rates are per period, and the age is a multiple of the data's length.
LOWEST = Estimate(log_p=np.log(1e-15), q=0, log_market=search.LOWEST_LOG_MARKET, age=0)
HIGHEST = Estimate(log_p=np.log(20), q=20, log_market=search.HIGHEST_LOG_MARKET, age=20)
_WIDEST_LOG_FACTOR = np.log(1e6)  # For a season. Keeps a trial step from overflowing.
_OFF_THE_BOUNDS = 1e-3  # The trust-region method must start strictly inside its bounds.
_NEGLIGIBLE_IMITATION = 1e-6  # A smaller q × periods changes no sales figure visibly.

# The grid, from curves five times as wide as the data to ones that fit in a period.
_SLOWEST_OVER_THE_DATA = 0.2
_FASTEST_PER_PERIOD = 5
_SPEEDS = 14
_PEAK_POSITIONS = np.linspace(-0.3, 1.8, 15)  # As fractions of the data's length.
_AGES = np.array([0.05, 0.3, 1, 3])  # Of an unknown launch, as multiples of the data's length.
_LOG_PS = np.linspace(-25, 1, 27)  # The grid of p, if q is given.
_QS_FOR_EACH_SPEED = 3  # If p is given, q sets the peak time too, so it needs finer steps.

# On a network each curve costs a solve, so the classic fit gives the starts. Hubs speed a
# diffusion up, which is why most of the multiples of its q are below 1.
_Q_MULTIPLES = np.array([0.02, 0.1, 0.3, 1, 3])
_LOWEST_STARTING_LOG_P = -12  # With a smaller p, the edge closure is stiff, and so slow.
_Q_IF_NONE_IS_SEEN = 0.1  # Over the whole data. Multiples of 0 would all be the same start.

_CLOSED_FORM = Effort(starts=4, tolerance=1e-14, most_evaluations=3000)
_ON_A_NETWORK = Effort(starts=2, tolerance=1e-10, most_evaluations=400)  # The solver's accuracy.


class BassProblem(Problem):
    """A problem whose points are laid out as `Estimate.flat`."""

    market_position = Estimate._fields.index("log_market")
    advice = "These data may not follow a Bass curve."

    def __post_init__(self) -> None:
        super().__post_init__()
        model = self.sales_model
        self.free = model.free(market_known=self.market is not None)
        self.effort = _CLOSED_FORM if model.network is None else _ON_A_NETWORK
        self.origin = model.filled(Estimate(log_p=0, q=0), effect=0.0, log_factor=0.0)

    def estimate(self) -> Estimate:
        """Return the best point, with names for its coordinates."""
        estimate = self.origin.unflattened(self.best().point)
        if self.sales_model.given_q is None and estimate.q * self.duration <= _NEGLIGIBLE_IMITATION:
            return estimate._replace(q=0.0)
        return estimate

    def predict(self, point: Array, periods: int) -> Prediction:
        return self.sales_model.sales(self.origin.unflattened(point), periods)

    def explain(self, point: Array) -> Prediction:
        return self.sales_model.explain(self.origin.unflattened(point), self.observed)

    def region(self, start: Array) -> Region:
        model = self.sales_model
        lowest = model.filled(LOWEST, effect=-np.inf, log_factor=-_WIDEST_LOG_FACTOR).flat
        oldest = HIGHEST._replace(age=HIGHEST.age * self.duration)
        highest = model.filled(oldest, effect=np.inf, log_factor=_WIDEST_LOG_FACTOR).flat
        inside = np.clip(start, lowest + _OFF_THE_BOUNDS / self.duration, highest - _OFF_THE_BOUNDS)
        speed = self.origin.unflattened(start).q + 1 / self.duration
        step = Estimate(log_p=1, q=speed, log_market=1, age=1 / speed)
        step = model.filled(step, effect=1, log_factor=1)
        if model.mix is not None:  # A step in an effect shifts the clock by about one period.
            step = step._replace(effects=1 / np.ptp(model.mix.slopes(self.periods), axis=1))
        return Region(inside, lowest, highest, step.flat)

    def starts(self) -> Iterator[Array]:
        model = self.sales_model
        if model.network is not None:
            base = replace(self, sales_model=model.simplified()).estimate()
            grid = self._grid_around(base)
        else:
            base = self.origin
            if model.season is not None:
                base = base._replace(log_factors=model.season.rough_log_factors(self.observed))
            both_free = model.given_p is None and model.given_q is None
            grid = self._grid() if both_free else self._grid_with_a_given_rate()
        for curve in grid:
            yield curve._replace(effects=base.effects, log_factors=base.log_factors).flat

    @property
    def _ages(self) -> Array:
        return self.duration * _AGES if self.sales_model.unknown_launch else np.zeros(1)

    def _grid_around(self, classic: Estimate) -> Iterator[Estimate]:
        """Yield starts for a network from the classic fit."""
        given_p = self.sales_model.given_p
        given_q = self.sales_model.given_q
        for multiple, age in product(_Q_MULTIPLES, self._ages):
            # A later launch with a larger p keeps the peak where it is.
            log_p = min(classic.log_p + classic.q * (classic.age - age), max(classic.log_p, 0))
            log_p = max(log_p, _LOWEST_STARTING_LOG_P)
            q = (classic.q + _Q_IF_NONE_IS_SEEN / self.duration) * multiple
            if given_q is not None:
                log_p += np.log(multiple)
                q = given_q
            yield Estimate(log_p if given_p is None else np.log(given_p), q, age=age)

    def _speeds(self, count: int) -> Array:
        return np.geomspace(_SLOWEST_OVER_THE_DATA / self.duration, _FASTEST_PER_PERIOD, count)

    def _grid_with_a_given_rate(self) -> Iterator[Estimate]:
        """Yield values of the other rate, with ages that put the peak in and around the data."""
        given_p = self.sales_model.given_p
        given_q = self.sales_model.given_q
        log_ps = _LOG_PS if given_p is None else [np.log(given_p)]
        qs = self._speeds(_QS_FOR_EACH_SPEED * _SPEEDS) if given_q is None else [given_q]
        for log_p, q in product(log_ps, qs):
            ages = self._ages
            if self.sales_model.unknown_launch and (peak := classic_curve(np.exp(log_p), q).peak()):
                ages = np.append(ages, np.maximum(peak.time - _PEAK_POSITIONS * self.duration, 0))
            for age in np.unique(np.minimum(ages, HIGHEST.age * self.duration)):
                yield Estimate(log_p, q, age=age)

    def _grid(self) -> Iterator[Estimate]:
        """Yield curves of every width and peak time."""
        for speed, position, age in product(self._speeds(_SPEEDS), _PEAK_POSITIONS, self._ages):
            # The speed is p + q, and the peak is at ln(q/p)/(p + q).
            log_p = np.log(speed) - np.logaddexp(0, speed * position * self.duration + speed * age)
            yield Estimate(max(log_p, LOWEST.log_p), max(speed - np.exp(log_p), 0), age=age)

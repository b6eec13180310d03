"""The least-squares search that every fit to sales uses.

The squared error has long, curved valleys and more than one minimum. So many starts are scored
first, each with the market that suits it best, and SciPy's trust-region method refines the best.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from typing import ClassVar, NamedTuple

import numpy as np
from scipy.optimize import least_squares

from bassym._checks import Array
from bassym._progress import Progress, progress
from bassym.errors import InputError, SolverError
from bassym.fitting.sales_models import Prediction, SalesModel
from bassym.fitting.summaries import number_text

# The market is a multiple of the sales so far.
LOWEST_LOG_MARKET = -5
HIGHEST_LOG_MARKET = np.log(1e6)
_GIVEN_MARKETS = (1e-2, 1e12)  # A given market outside these multiples is surely in another unit.
# The valley toward an endless market is so flat that the search may stop this many times short.
_SHORT_OF_THE_BOUND = 10
_PENALTY = 1e3  # The residual where the model has no solution. Sales add up to 1.


class Effort(NamedTuple):
    starts: int
    tolerance: float
    most_evaluations: int


class Region(NamedTuple):
    """For each coordinate: where a local search starts, its bounds, and a typical step."""

    start: Array
    lowest: Array
    highest: Array
    step: Array


class Scored(NamedTuple):
    squared_error: float
    point: Array


def known_log_market(market: float | None, sold: float) -> float | None:
    """Return the logarithm of a given market, as a multiple of the sales so far."""
    if market is None:
        return None
    if not _GIVEN_MARKETS[0] < market / sold < _GIVEN_MARKETS[1]:
        raise InputError(
            f"market is {number_text(market)}, but the sales sum to {number_text(sold)}. Use one "
            "unit for both."
        )
    return np.log(market / sold)


@dataclass(eq=False)
class Problem(ABC):
    """Sales, any known market, and a model to explain them.

    The search works on `observed`, the sales as shares of their sum, so it is free of their unit.
    A *point* is a row of coordinates, one of which is the logarithm of the market. Each kind of
    problem chooses the others, and gives its own starts, bounds and derivatives.
    """

    sales_model: SalesModel  # It says when periods end, and whether running totals are compared.
    sales: Array
    market: float | None

    free: Array = field(init=False)  # Which coordinates are to be found.
    effort: Effort = field(init=False)
    market_position: ClassVar[int]
    advice: ClassVar[str]  # For the user, if the search does not converge.
    no_solution: ClassVar[tuple[type[Exception], ...]] = ()  # What invalid trial values raise.

    def __post_init__(self) -> None:
        self.sold = self.sales.sum()
        self.observed = self.sales / self.sold
        self.periods = len(self.sales)
        self.duration = self.sales_model.ends(self.periods)[-1]
        self._known_log_market = known_log_market(self.market, self.sold)
        self._target = self.sales_model.compared(self.observed)

    @abstractmethod
    def starts(self) -> Iterator[Array]:
        """Yield points to start from, each with a market of 1."""

    @abstractmethod
    def region(self, start: Array) -> Region:
        """Return where to search from this start."""

    @abstractmethod
    def predict(self, point: Array, periods: int) -> Prediction:
        """Return what the model expects in the first `periods`, which may go past the data."""

    def explain(self, point: Array) -> Prediction:
        """Return what is compared with the data."""
        return self.predict(point, self.periods)

    def is_at_bound(self, point: Array) -> bool:
        """Say whether a fitted market ran to the bound of the search."""
        limit = HIGHEST_LOG_MARKET - np.log(_SHORT_OF_THE_BOUND)
        return self.market is None and bool(point[self.market_position] > limit)

    def best(self) -> Scored:
        """Return the least squared error, and where it is."""
        with progress("Fitting", "curves") as counter:
            refined = [self._refined(start, counter) for start in self.best_starts(counter)]
        best = min(refined, key=lambda each: each.squared_error)
        if best.squared_error == np.inf:
            raise SolverError(f"The fit did not converge. {self.advice}")
        return best

    def best_starts(self, counter: Progress) -> list[Array]:
        """Return the few starts that are nearest to the data."""
        scored = [*map(counter.counting(self._scored), self.starts())]
        scored.sort(key=lambda each: each.squared_error)
        return [point for error, point in scored[: self.effort.starts] if error < np.inf]

    def _scored(self, start: Array) -> Scored:
        """Score a start, with the market that is best for it."""
        try:
            shape = self.sales_model.compared(self.predict(start, self.periods).sales)
        except self.no_solution:
            return Scored(np.inf, start)
        if not shape.any():
            return Scored(np.inf, start)
        log_market = self._known_log_market
        if log_market is None:
            market = shape @ self._target / max(shape @ shape, np.finfo(float).tiny)
            log_market = np.log(np.clip(market, *np.exp([LOWEST_LOG_MARKET, HIGHEST_LOG_MARKET])))
        point = start.copy()
        point[self.market_position] = log_market
        return Scored(np.sum((np.exp(log_market) * shape - self._target) ** 2), point)

    def _refined(self, start: Array, counter: Progress) -> Scored:
        """Go from a start to the nearest minimum."""

        def completed(coordinates: Array | tuple[float, ...]) -> Array:
            point = start.copy()
            point[self.free] = coordinates
            return point

        @lru_cache(maxsize=1)  # SciPy asks for the residuals and then their slopes at each point.
        def prediction(*coordinates: float) -> Prediction:
            counter.advance()
            return self.explain(completed(coordinates))

        def residuals(coordinates: Array) -> Array:
            try:
                return self.sales_model.compared(prediction(*coordinates).sales) - self._target
            except self.no_solution:
                return np.full(self.periods, _PENALTY)

        def slopes(coordinates: Array) -> Array:
            return self.sales_model.compared(prediction(*coordinates).slopes[self.free]).T

        first, lowest, highest, step = (row[self.free] for row in self.region(start))
        result = least_squares(
            residuals,
            first,
            slopes,
            bounds=(lowest, highest),
            x_scale=step,
            ftol=self.effort.tolerance,
            xtol=self.effort.tolerance,
            gtol=1e-15,  # The slopes are tiny in a flat valley, which is no reason to stop.
            max_nfev=self.effort.most_evaluations,
        )
        return Scored(2 * result.cost if result.success else np.inf, completed(result.x))

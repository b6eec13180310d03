"""The least-squares search that every fit to sales uses.

The squared error has long, curved valleys and more than one minimum. So many starts are scored
first, each with the market that suits it best, and SciPy's trust-region method refines the best.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import islice
from typing import ClassVar, NamedTuple

import numpy as np
from scipy.optimize import least_squares

from bassym._checks import Array
from bassym._progress import Progress, progress
from bassym.errors import InputError, SolverError
from bassym.fitting.comparison import Comparison, Part
from bassym.fitting.sales_models import Prediction, SalesModel
from bassym.fitting.summaries import number_text

# The market is a multiple of the sales so far.
LOWEST_LOG_MARKET = -5
HIGHEST_LOG_MARKET = np.log(1e6)
_GIVEN_MARKETS = (1e-2, 1e12)  # A given market outside these multiples is surely in another unit.
# The valley toward an endless market is so flat that the search may stop this many times short.
_SHORT_OF_THE_BOUND = 10
_OUT_OF_STEPS = 0  # The status that SciPy gives.
_PENALTY = 1e3  # The residual where the model has no solution. Sales add up to 1.


class Effort(NamedTuple):
    """How hard to search.

    Attributes
    ----------
    starts : int
        How many are refined.
    tolerance, most_evaluations
        For each refinement.
    stride : int
        Only one start in so many is scored.
    same_minimum : float
        A refinement stops this many typical steps from a minimum that is already known.
    may_stop_early : bool
        Whether a refinement that runs out of evaluations still counts.
    """

    starts: int
    tolerance: float
    most_evaluations: int
    stride: int = 1
    same_minimum: float = 0
    may_stop_early: bool = False


class Region(NamedTuple):
    """For each coordinate: where a local search starts, its bounds, and a typical step."""

    start: Array
    lowest: Array
    highest: Array
    step: Array


@dataclass(frozen=True, order=True)
class Scored:
    """A point, which is ordered by its error."""

    squared_error: float
    point: Array = field(compare=False)
    has_converged: bool = field(default=True, compare=False)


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
        self.sold = self._size()
        self.observed = self.sales / self.sold
        times = self.sales_model.times
        self.periods = len(self.sales if times is None else times)
        self.duration = self.sales_model.ends(self.periods)[-1]
        self._known_log_market = known_log_market(self.market, self.sold)
        self.comparison = self._comparison()
        self._target = self.comparison.of(self.observed)

    def _size(self) -> float:
        """Return the number of people of which the market is a multiple."""
        return self.sales.sum()

    def _comparison(self) -> Comparison:
        return Comparison([Part(slice(None), is_added_up=self.sales_model.method == "cumulative")])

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

    def _expected(self, point: Array) -> Array:
        """Return the curve by which a start is scored. It needs no derivatives."""
        return self.predict(point, self.periods).sales

    def is_at_bound(self, point: Array) -> bool:
        """Say whether a fitted market ran to the bound of the search."""
        limit = HIGHEST_LOG_MARKET - np.log(_SHORT_OF_THE_BOUND)
        return self.market is None and bool(point[self.market_position] > limit)

    def best(self) -> Scored:
        """Return the least squared error, and where it is."""
        with progress("Fitting", "curves") as counter:
            return self.converged(self.best_from(self.best_starts(counter), counter))

    def best_from(self, starts: list[Array], counter: Progress) -> Scored:
        """Refine each start, and return the best outcome."""
        found: list[Scored] = []
        for start in starts:
            minima = [each.point for each in found if each.squared_error < np.inf]
            found.append(self._refined(start, minima, counter))
        return min(found)

    def converged(self, best: Scored) -> Scored:
        """Refuse the outcome of a search that has failed from every start."""
        if best.squared_error == np.inf:
            raise SolverError(f"The fit did not converge. {self.advice}")
        return best

    def best_starts(self, counter: Progress) -> list[Array]:
        """Return the few starts that are nearest to the data."""
        scored = sorted(
            map(counter.counting(self.scored), islice(self.starts(), 0, None, self.effort.stride))
        )
        return [each.point for each in scored[: self.effort.starts] if each.squared_error < np.inf]

    def scored(self, start: Array) -> Scored:
        """Score a start, with the market that is best for it."""
        point = start.copy()
        point[self.market_position] = 0
        try:
            shape = self.comparison.of(self._expected(point))
        except self.no_solution:
            return Scored(np.inf, start)
        if not shape.any():
            return Scored(np.inf, start)
        log_market = self._known_log_market
        if log_market is None:
            market = shape @ self._target / max(shape @ shape, np.finfo(float).tiny)
            log_market = np.log(np.clip(market, *np.exp([LOWEST_LOG_MARKET, HIGHEST_LOG_MARKET])))
        point[self.market_position] = log_market
        return Scored(np.sum((np.exp(log_market) * shape - self._target) ** 2), point)

    def _refined(self, start: Array, minima: list[Array], counter: Progress) -> Scored:
        """Go from a start to the nearest minimum, but give up on the way to one of `minima`."""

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
                return self.comparison.of(prediction(*coordinates).sales) - self._target
            except self.no_solution:
                return np.full(len(self._target), _PENALTY)

        def slopes(coordinates: Array) -> Array:
            return self.comparison.of(prediction(*coordinates).slopes[self.free]).T

        first, lowest, highest, step = (row[self.free] for row in self.region(start))

        def stop_near_a_minimum(coordinates: Array) -> None:
            distances = [np.abs((coordinates - each[self.free]) / step).max() for each in minima]
            if min(distances, default=np.inf) < self.effort.same_minimum:
                raise StopIteration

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
            callback=stop_near_a_minimum if self.effort.same_minimum else None,
        )
        counts = result.success or (self.effort.may_stop_early and result.status == _OUT_OF_STEPS)
        return Scored(2 * result.cost if counts else np.inf, completed(result.x), result.success)

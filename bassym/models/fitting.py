"""Fit some of a model's parameters to sales, by least squares.

The series counts entries to one state. The search scores the given values and a few points spread
around them, each with the market that suits it best, and polishes the best of them. A model can be
anything, so derivatives are central differences of whole solves.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import least_squares

from bassym import _checks
from bassym._checks import Array
from bassym._progress import Progress
from bassym.errors import InputError, SolverError
from bassym.fitting.sales_models import SalesModel
from bassym.fitting.search import HIGHEST, LOWEST, Search, best_log_market
from bassym.models.definition import parameter
from bassym.models.settings import Setting, check_parameter
from bassym.models.solving import solver
from bassym.models.solving.paths import Paths
from bassym.symbolic.states import Contacts, Everyone
from bassym.symbolic.symbols import beta, k, p, q, t

METHODS = ("increments", "cumulative", "density")

_SPREAD_POINTS = 12
_SPREAD = 30.0  # A rate starts between this much below its given value and its root above it.
_POLISHED = 3
_STEP = 1e-3  # For central differences: their error and the solver's noise are both near 1e-6.
_TOLERANCE = 1e-10
_MOST_EVALUATIONS = 200
_FAR_OFF = 1e3  # The residual where the model has no solution. Sales add up to 1.
_LOG_RANGE = np.log(1e12)  # How far a rate may move from its given value.
_NEARLY_NOTHING = 1e-9


def free_names(setting: Setting, free: Iterable[str] | str | None) -> list[str]:
    """Check which parameters are to be fitted."""
    definition = setting.definition
    listed = definition.parameters if free is None else [free] if isinstance(free, str) else free
    if not isinstance(listed, Iterable):
        raise InputError(f"free is {_checks.brief(free)}, but it must be a list of names.")
    names = list(dict.fromkeys(check_parameter(definition, name) for name in listed))
    for name in names:
        if np.ndim(setting.values[name]) or name in definition.whole:
            raise InputError(
                f"{name} is a whole number, or has a value for each class, so it cannot be fitted. "
                "Leave it out of free."
            )
    return names


def _must_be_positive(setting: Setting, name: str) -> bool:
    """Say whether a negative value, with the other parameters near 0, makes some rate negative."""
    definition = setting.definition
    values = {parameter(each): _NEARLY_NOTHING for each in definition.parameters}
    values |= {parameter(name): -0.1, t: 0, k: 1}
    values[beta] = values.get(q, 0)
    for transition in definition.transitions:
        people = dict.fromkeys(transition.rate.atoms(Contacts, Everyone), 1)
        if transition.rate.subs(values | people).is_negative:
            return True
    return name in definition.never_negative


@dataclass(frozen=True, eq=False)
class Problem:
    """Sales that sum to 1, and the model that is to explain them.

    A *point* has a coordinate for each free parameter, and then the logarithm of the market. The
    coordinate of a rate is its logarithm too, which keeps it above 0 and suits any unit of time.
    """

    setting: Setting
    start: object
    state: str
    free: list[str]
    comparison: SalesModel
    observed: Array
    known_log_market: float | None

    @cached_property
    def is_logarithmic(self) -> Array:
        return np.array([_must_be_positive(self.setting, name) for name in self.free], dtype=bool)

    @cached_property
    def _given(self) -> Array:
        values = np.array([self.setting.values[name] for name in self.free], dtype=float)
        # A rate of 0 has no logarithm. One event in the whole series stands in for it.
        return np.where(self.is_logarithmic & (values <= 0), 1 / len(self.observed), values)

    @cached_property
    def _units(self) -> Array:
        """A typical change in each coordinate but the market's."""
        return np.where(self.is_logarithmic | (self._given == 0), 1, np.abs(self._given))

    def values(self, point: Array) -> Array:
        """Return the free parameters' values."""
        values = point[:-1].copy()
        values[self.is_logarithmic] = np.exp(values[self.is_logarithmic])
        return values

    def _coordinates(self, values: Array) -> Array:
        coordinates = values.copy()
        coordinates[self.is_logarithmic] = np.log(values[self.is_logarithmic])
        return coordinates

    def paths(self, point: Array, periods: int) -> Paths:
        values = self.setting.values | dict(
            zip(self.free, self.values(point).tolist(), strict=True)
        )
        until = float(self.comparison.ends(periods)[-1])
        return solver.solve(self.setting._replace(values=values, until=until), self.start)

    def sales(self, point: Array, periods: int) -> Array:
        """Return what the model expects in the first `periods`."""
        paths, ends = self.paths(point, periods), self.comparison.ends(periods)
        if self.comparison.method == "density":
            return np.exp(point[-1]) * paths.inflow(self.state, ends)
        return np.exp(point[-1]) * np.diff(paths.entries(self.state, ends), prepend=0)

    def _sales_or_none(self, point: Array, periods: int) -> Array | None:
        try:
            return self.sales(point, periods)
        except (InputError, SolverError):  # The search has strayed to values that are not valid.
            return None

    def slopes(self, point: Array, periods: int) -> Array:
        """Return the derivatives of `sales`, indexed [unknown coordinate, period]."""
        here, rows = self.sales(point, periods), []
        for shift in np.diag(np.append(_STEP * self._units, 0))[:-1]:
            sides = [self._sales_or_none(point + sign * shift, periods) for sign in (1, -1)]
            above, below = (here if side is None else side for side in sides)
            steps = max(sum(side is not None for side in sides), 1)
            rows.append((above - below) / (steps * shift.sum()))
        return np.array([*rows, here] if self.known_log_market is None else rows)

    def _starts(self) -> Iterator[Array]:
        """Yield values for the free parameters."""
        yield self._given
        if {p.name, q.name} & {*self.free}:  # Most models are near Bass's, whose fit is quick.
            classic = Search(self.comparison, self.observed, self.known_log_market).best().estimate
            guesses = {p.name: np.exp(classic.log_p), q.name: max(classic.q, _NEARLY_NOTHING)}
            yield np.array([guesses.get(n, v) for n, v in zip(self.free, self._given, strict=True)])
        for spread in np.random.default_rng(0).uniform(-1, 0.5, (_SPREAD_POINTS, len(self.free))):
            shifted = self._given + self._units * (spread + 0.25)
            yield np.where(self.is_logarithmic, self._given * _SPREAD**spread, shifted)

    def _scored(self, values: Array) -> tuple[float, Array]:
        point = np.append(self._coordinates(values), 0)
        per_person = self._sales_or_none(point, len(self.observed))
        if per_person is None or not per_person.any():
            return np.inf, point
        shape, target = self.comparison.compared(np.array([per_person, self.observed]))
        point[-1] = (
            best_log_market(shape, target)
            if self.known_log_market is None
            else self.known_log_market
        )
        return np.sum((np.exp(point[-1]) * shape - target) ** 2), point

    def _polished(self, start: Array, counter: Progress) -> tuple[float, Array]:
        periods, compared = len(self.observed), self.comparison.compared
        unknown = len(start) - (self.known_log_market is not None)

        def residuals(coordinates: Array) -> Array:
            counter.advance()
            sales = self._sales_or_none(np.append(coordinates, start[unknown:]), periods)
            return np.full(periods, _FAR_OFF) if sales is None else compared(sales - self.observed)

        def slopes(coordinates: Array) -> Array:
            return compared(self.slopes(np.append(coordinates, start[unknown:]), periods)).T

        reach = np.where(self.is_logarithmic, _LOG_RANGE, np.inf)
        lowest = np.append(start[:-1] - reach, min(LOWEST.log_market, start[-1]))
        highest = np.append(start[:-1] + reach, max(HIGHEST.log_market, start[-1]))
        result = least_squares(
            residuals,
            start[:unknown],
            slopes,
            bounds=(lowest[:unknown], highest[:unknown]),
            x_scale=np.append(self._units, 1)[:unknown],
            ftol=_TOLERANCE,
            xtol=_TOLERANCE,
            gtol=1e-15,  # The slopes are tiny in a flat valley, which is no reason to stop.
            max_nfev=_MOST_EVALUATIONS,
        )
        return 2 * result.cost if result.success else np.inf, np.append(result.x, start[unknown:])

    def best(self, counter: Progress) -> Array:
        """Return the point with the least squared error."""
        self.paths(np.append(self._coordinates(self._given), 0), len(self.observed))  # May raise.
        scored = sorted(map(self._scored, self._starts()), key=lambda pair: pair[0])
        starts = [point for error, point in scored[:_POLISHED] if error < np.inf]
        if not starts:
            raise InputError(
                f"Nobody enters {self.state!r} at any of the values tried, so there is nothing to "
                "fit. Check the model's values, and start=."
            )
        error, point = min((self._polished(s, counter) for s in starts), key=lambda pair: pair[0])
        if error == np.inf:
            raise SolverError(
                "The fit did not converge. Free fewer parameters, or give better values."
            )
        return point

"""A user's model as a least-squares problem, with one market for one or more series.

The starts are the given values and a few points around them. Derivatives are SymPy's where
`Variations` can take them, and otherwise central differences of whole solves.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate, pairwise

import numpy as np

from bassym import _checks
from bassym._checks import Array
from bassym._progress import Progress
from bassym.errors import InputError, SolverError
from bassym.fitting import search
from bassym.fitting.bass_problem import BassProblem
from bassym.fitting.comparison import Comparison, Part
from bassym.fitting.sales_models import Prediction, SalesModel
from bassym.fitting.search import Effort, Problem, Region
from bassym.models.counted import ENTRIES, MEMBERS, Counted
from bassym.models.definition import Definition, parameter
from bassym.models.settings import Setting, check_parameter
from bassym.models.solving import solver
from bassym.models.solving.paths import Paths
from bassym.models.solving.variations import Variations, differentiable
from bassym.symbolic.states import Contacts, Everyone
from bassym.symbolic.symbols import beta, k, p, q, t

METHODS = ("increments", "cumulative", "density")

_SPREAD_POINTS = 12
_SPREAD = 30.0  # A rate starts between its given value divided by _SPREAD and times √_SPREAD.
_STEP = 1e-3  # For central differences: their error and the solver's noise are both near 1e-6.
_LOG_RANGE = np.log(1e12)  # How far a rate may move from its given value.
_NO_EFFECT = 1e-5  # A rate is as good as 0 if doubling it moves a smaller share of the sales.
_NEARLY_NOTHING = 1e-9

ROUGH = Effort(starts=1, tolerance=1e-3, most_evaluations=50, stride=4, may_stop_early=True)
_ROUGH_TOLERANCE = 1e-5  # For the solver, where a curve is only scored.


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


@lru_cache(maxsize=256)
def _must_be_positive(definition: Definition, name: str) -> bool:
    """Say whether a negative value, with the others near 0, makes a rate or a share negative."""
    values = {parameter(each): _NEARLY_NOTHING for each in definition.parameters}
    values |= {parameter(name): -0.1, t: 0, k: 1}
    values[beta] = values.get(q, 0)
    rates = [each.rate for each in definition.transitions]
    for formula in [*rates, *(share for _, share in definition.start)]:
        people = dict.fromkeys(formula.atoms(Contacts, Everyone), 1)
        if formula.subs(values | people).is_negative:
            return True
    return name in definition.never_negative


def known_values(data: list[Counted]) -> Array:
    """Return the values of all series in one row, without the missing ones."""
    return np.concatenate([each.sales.values[each.is_known] for each in data])


@dataclass(eq=False)
class ModelProblem(Problem):
    """A problem whose points have a coordinate for each of `names`, and then the market's.

    The coordinate of a rate is its logarithm, which keeps it above 0 and suits any unit of time.
    `sales` are the `known_values` of `data`. A prediction has a row for each series.
    """

    setting: Setting
    start: object
    data: list[Counted]
    names: list[str]

    market_position = -1
    effort = Effort(
        starts=3, tolerance=1e-10, most_evaluations=200, same_minimum=0.03, may_stop_early=True
    )
    no_solution = (InputError, SolverError)
    advice = "Free fewer parameters, or give better values."

    def __post_init__(self) -> None:
        super().__post_init__()
        definition = self.setting.definition
        self.free = np.array([*(True for _ in self.names), self.market is None])
        self.is_rate = np.array([_must_be_positive(definition, n) for n in self.names], bool)
        self.is_logarithmic = self.is_rate.copy()
        given = np.array([self.setting.values[name] for name in self.names], dtype=float)
        # A rate of 0 has no logarithm. One event in the whole series stands in for it.
        self._given = np.where(self.is_logarithmic & (given <= 0), 1 / self.periods, given)
        self._scales = np.where(self.is_logarithmic | (self._given == 0), 1, np.abs(self._given))
        self._exact = None
        if self.sales_model.method != "density":
            at_first = self._setting_at(self._point(self._given), self.duration)
            self._exact = differentiable(at_first, self.start, self.names)

    def _size(self) -> float:
        """Return the most people that a series shows, since the market has at least as many."""
        return max(
            np.nansum(each.sales.values) if each.counts == ENTRIES else np.nanmax(each.sales.values)
            for each in self.data
        )

    def _comparison(self) -> Comparison:
        """Weight the series to one size, so that the same relative error counts alike in each."""
        ends = accumulate((each.is_known.sum() for each in self.data), initial=0)
        is_cumulative = self.sales_model.method == "cumulative"
        parts = [
            Part(slice(*place), is_added_up=is_cumulative and each.counts == ENTRIES)
            for each, place in zip(self.data, pairwise(ends), strict=True)
        ]
        compared = Comparison(parts).of(self.observed)
        sizes = [np.sqrt(np.mean(compared[part.place] ** 2)) for part in parts]
        weights = max(sizes) / np.array(sizes)
        return Comparison([x._replace(weight=w) for x, w in zip(parts, weights, strict=True)])

    def estimate(self) -> Array:
        """Return the best point. A rate that has run down to 0 becomes its own coordinate there.

        The derivative by such a rate's logarithm is rounding error, and so would its interval be.
        """
        self.paths(self._point(self._given), self.duration)  # Raises if the user's values are bad.
        best = self.best()
        self.has_converged = best.has_converged
        point = best.point
        is_small = self.is_logarithmic & (point[:-1] < np.log(_STEP / self.duration))
        for n in np.flatnonzero(is_small):
            if np.abs(self.explain(point).slopes[n]).sum() < _NO_EFFECT:
                point[n] = np.exp(point[n])
                self.is_logarithmic[n] = False
                self._scales[n] = 1 / self.duration
        return point

    def _point(self, values: Array) -> Array:
        """Return the point with these values of the free parameters, and a market of 1."""
        coordinates = np.log(values, out=values.copy(), where=self.is_logarithmic)
        return np.append(coordinates, 0)

    def _setting_at(self, point: Array, until: float) -> Setting:
        fitted = np.exp(point[:-1], out=point[:-1].copy(), where=self.is_logarithmic)
        values = self.setting.values | dict(zip(self.names, fitted.tolist(), strict=True))
        return self.setting._replace(values=values, until=float(until))

    def paths(self, point: Array, until: float) -> Paths:
        """Solve the model with a point's values."""
        return solver.solve(self._setting_at(point, until), self.start)

    def _from_paths(self, paths: Paths, series: Counted, ends: Array) -> Array:
        if series.counts == MEMBERS:
            return np.asarray(paths.share(series.states, ends))
        if self.sales_model.method == "density":
            return np.asarray(paths.inflow(series.states, ends))
        return np.diff(paths.entries(series.states, ends), prepend=0)

    def _counted(
        self, point: Array, ends: Array, exact: list[str], tolerance: float | None = None
    ) -> Array:
        """Return the counts, and their derivatives by `exact`, indexed [layer, series, period]."""
        market = np.exp(point[-1])
        if self._exact is None:
            paths = self.paths(point, ends[-1])
            return market * np.array([[self._from_paths(paths, x, ends) for x in self.data]])
        solved = Variations(self._setting_at(point, ends[-1]), self.start, exact).at(
            ends, tolerance
        )
        # Each of these is indexed [unknown, layer, period].
        shares, moved = (
            each.T.swapaxes(2, 3) @ self.setting.network.probabilities for each in solved
        )
        rows = [
            shares[[*series.pool.states]].sum(axis=0)
            if series.counts == MEMBERS
            else np.diff(moved[[*series.pool.entering]].sum(axis=0), prepend=0)
            for series in self.data
        ]
        return market * np.stack(rows, axis=1)

    def predict(self, point: Array, periods: int) -> Prediction:
        ends = self.sales_model.ends(periods)
        exact = self._exact or []
        sales, *layers = self._counted(point, ends, exact)

        def sales_at(point: Array) -> Array:
            return self._counted(point, ends, [])[0]

        def slope(n: int) -> Array:
            if not self.free[n]:
                return np.zeros_like(sales)
            if self.names[n] not in exact:
                return self.difference(sales_at, point, sales, n)
            by_value = layers[exact.index(self.names[n])]
            return by_value * np.exp(point[n]) if self.is_logarithmic[n] else by_value

        return Prediction(sales, lambda: [*map(slope, range(len(self.names))), sales])

    def _as_observed(self, by_series: Array) -> Array:
        rows = zip(self.data, by_series, strict=True)
        return np.concatenate([series.as_observed(row) for series, row in rows])

    def explain(self, point: Array) -> Prediction:
        sales, differentiate = self.predict(point, self.periods)
        return Prediction(
            self._as_observed(sales), lambda: [*map(self._as_observed, differentiate())]
        )

    def _expected(self, point: Array) -> Array:
        ends = self.sales_model.ends(self.periods)
        return self._as_observed(self._counted(point, ends, [], _ROUGH_TOLERANCE)[0])

    def difference(self, function: Callable, point: Array, value: Array | float, n: int) -> Array:
        """Return the derivative by coordinate n of a function that has this `value` at `point`.

        The difference is one-sided where the model has no solution on the other side.
        """
        shift = np.eye(len(point))[n] * _STEP * self._scales[n]
        sides = {}
        for sign in (1, -1):
            with suppress(*self.no_solution):
                sides[sign] = function(point + sign * shift)
        return (sides.get(1, value) - sides.get(-1, value)) / (max(len(sides), 1) * shift[n])

    def starts(self) -> Iterator[Array]:
        yield self._point(self._given)
        if {p.name, q.name} & {*self.names}:  # Most models are near Bass's, whose fit is quick.
            guesses = dict(zip(self.names, self._given, strict=True)) | self._classic_values()
            yield self._point(np.array([guesses[name] for name in self.names]))
        for spread in np.random.default_rng(0).uniform(-1, 0.5, (_SPREAD_POINTS, len(self.names))):
            shifted = self._given + self._scales * (spread + 0.25)
            yield self._point(np.where(self.is_logarithmic, self._given * _SPREAD**spread, shifted))

    def _classic_values(self) -> dict[str, float]:
        """Fit the classic curve roughly to the first series, or to the rise of a stock."""
        series = self.data[0]
        times = series.sales.times
        values = np.interp(times, times[series.is_known], series.sales.values[series.is_known])
        model = self.sales_model
        if series.counts == MEMBERS:
            values = np.diff(np.maximum.accumulate(values), prepend=0)
            model = SalesModel("cumulative", times=times)
        problem = BassProblem(model, values, self.market if len(self.data) == 1 else None)
        problem.effort = ROUGH
        with suppress(SolverError):
            classic = problem.estimate()
            return {p.name: np.exp(classic.log_p), q.name: max(classic.q, _NEARLY_NOTHING)}
        return {}

    def best_starts(self, counter: Progress) -> list[Array]:
        if starts := super().best_starts(counter):
            return starts
        series = self.data[0]
        names = " or ".join(map(repr, series.states))
        raise InputError(
            f"Nobody {'enters' if series.counts == ENTRIES else 'is in'} {names} at any of the "
            "values tried, so there is nothing to fit. Check the model's values, and start=."
        )

    def region(self, start: Array) -> Region:
        reach = np.where(self.is_logarithmic, _LOG_RANGE, np.inf)
        lowest = np.append(start[:-1] - reach, min(search.LOWEST_LOG_MARKET, start[-1]))
        highest = np.append(start[:-1] + reach, max(search.HIGHEST_LOG_MARKET, start[-1]))
        return Region(start, lowest, highest, np.append(self._scales, 1))

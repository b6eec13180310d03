"""A user's model as a least-squares problem, whose series counts entries to one state.

The starts are the given values and a few points around them. A model can be anything, so
derivatives are central differences of whole solves.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from bassym import _checks
from bassym._checks import Array
from bassym._progress import Progress
from bassym.errors import InputError, SolverError
from bassym.fitting import search
from bassym.fitting.bass_problem import BassProblem
from bassym.fitting.sales_models import Prediction
from bassym.fitting.search import Effort, Problem, Region
from bassym.models.definition import parameter
from bassym.models.settings import Setting, check_parameter
from bassym.models.solving import solver
from bassym.models.solving.paths import Paths
from bassym.symbolic.states import Contacts, Everyone
from bassym.symbolic.symbols import beta, k, p, q, t

METHODS = ("increments", "cumulative", "density")

_SPREAD_POINTS = 12
_SPREAD = 30.0  # A rate starts between its given value divided by _SPREAD and times √_SPREAD.
_STEP = 1e-3  # For central differences: their error and the solver's noise are both near 1e-6.
_LOG_RANGE = np.log(1e12)  # How far a rate may move from its given value.
_NO_EFFECT = 1e-5  # A rate is as good as 0 if doubling it moves a smaller share of the sales.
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


@dataclass(eq=False)
class ModelProblem(Problem):
    """A problem whose points have a coordinate for each of `names`, and then the market's.

    The coordinate of a rate is its logarithm, which keeps it above 0 and suits any unit of time.
    """

    setting: Setting
    start: object
    state: str
    names: list[str]

    market_position = -1
    effort = Effort(starts=3, tolerance=1e-10, most_evaluations=200)
    no_solution = (InputError, SolverError)
    advice = "Free fewer parameters, or give better values."

    def __post_init__(self) -> None:
        super().__post_init__()
        self.free = np.array([*(True for _ in self.names), self.market is None])
        self.is_rate = np.array([_must_be_positive(self.setting, n) for n in self.names], bool)
        self.is_logarithmic = self.is_rate.copy()
        given = np.array([self.setting.values[name] for name in self.names], dtype=float)
        # A rate of 0 has no logarithm. One event in the whole series stands in for it.
        self._given = np.where(self.is_logarithmic & (given <= 0), 1 / self.periods, given)
        self._scales = np.where(self.is_logarithmic | (self._given == 0), 1, np.abs(self._given))

    def estimate(self) -> Array:
        """Return the best point. A rate that has run down to 0 becomes its own coordinate there.

        The derivative by such a rate's logarithm is rounding error, and so would its interval be.
        """
        self.paths(self._point(self._given), self.duration)  # Raises if the user's values are bad.
        point = self.best().point
        is_small = self.is_rate & (point[:-1] < np.log(_STEP / self.duration))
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

    def paths(self, point: Array, until: float) -> Paths:
        """Solve the model with a point's values."""
        fitted = np.exp(point[:-1], out=point[:-1].copy(), where=self.is_logarithmic)
        values = self.setting.values | dict(zip(self.names, fitted.tolist(), strict=True))
        return solver.solve(self.setting._replace(values=values, until=float(until)), self.start)

    def _counted(self, paths: Paths, ends: Array) -> Array:
        """Return what the series counts in each period, for a market of 1."""
        if self.sales_model.method == "density":
            return np.asarray(paths.inflow(self.state, ends))
        return np.diff(paths.entries(self.state, ends), prepend=0)

    def predict(self, point: Array, periods: int) -> Prediction:
        ends = self.sales_model.ends(periods)

        def sales_at(point: Array) -> Array:
            return np.exp(point[-1]) * self._counted(self.paths(point, ends[-1]), ends)

        sales = sales_at(point)
        return Prediction(sales, lambda: [*self.differences(sales_at, point, sales), sales])

    def differences(self, function: Callable, point: Array, value: Array | float) -> Iterator:
        """Yield the derivative by each parameter of a function that has this `value` at `point`.

        A difference is one-sided where the model has no solution on the other side.
        """
        for shift in np.diag(np.append(_STEP * self._scales, 0))[:-1]:
            sides = {}
            for sign in (1, -1):
                with suppress(*self.no_solution):
                    sides[sign] = function(point + sign * shift)
            yield (sides.get(1, value) - sides.get(-1, value)) / (max(len(sides), 1) * shift.sum())

    def starts(self) -> Iterator[Array]:
        yield self._point(self._given)
        if {p.name, q.name} & {*self.names}:  # Most models are near Bass's, whose fit is quick.
            classic = BassProblem(self.sales_model, self.sales, self.market).estimate()
            guesses = dict(zip(self.names, self._given, strict=True))
            guesses |= {p.name: np.exp(classic.log_p), q.name: max(classic.q, _NEARLY_NOTHING)}
            yield self._point(np.array([guesses[name] for name in self.names]))
        for spread in np.random.default_rng(0).uniform(-1, 0.5, (_SPREAD_POINTS, len(self.names))):
            shifted = self._given + self._scales * (spread + 0.25)
            yield self._point(np.where(self.is_logarithmic, self._given * _SPREAD**spread, shifted))

    def best_starts(self, counter: Progress) -> list[Array]:
        if starts := super().best_starts(counter):
            return starts
        raise InputError(
            f"Nobody enters {self.state!r} at any of the values tried, so there is nothing to "
            "fit. Check the model's values, and start=."
        )

    def region(self, start: Array) -> Region:
        reach = np.where(self.is_logarithmic, _LOG_RANGE, np.inf)
        lowest = np.append(start[:-1] - reach, min(search.LOWEST_LOG_MARKET, start[-1]))
        highest = np.append(start[:-1] + reach, max(search.HIGHEST_LOG_MARKET, start[-1]))
        return Region(start, lowest, highest, np.append(self._scales, 1))

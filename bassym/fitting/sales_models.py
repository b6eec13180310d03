"""Expected sales and their derivatives, as functions of an `Estimate`."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

import numpy as np
import sympy as sp

from bassym import _checks
from bassym._checks import Array
from bassym.dynamics.closed_form import classic
from bassym.dynamics.curve import Curve
from bassym.dynamics.sensitivity import response
from bassym.dynamics.solver import build_system, link_rate, solve
from bassym.errors import InputError
from bassym.fitting.mix import Mix
from bassym.fitting.sales import Sales
from bassym.fitting.seasons import Season
from bassym.networks.network import Network
from bassym.results.groups import Degree, group_weights
from bassym.symbolic import classic as bass
from bassym.symbolic import numeric
from bassym.symbolic.symbols import p, q, t

METHODS = ("increments", "cumulative", "density", "regression")

_market, _sold = sp.symbols("m Y", real=True)
_JUST_AFTER_LAUNCH = 1e-9  # The solver needs times above 0.
_SHORT_WHILE = 1e-3  # Of the time in which the rate can change much.
_NONE = _checks.frozen(np.empty(0))


class Estimate(NamedTuple):
    """The parameters as the search sees them. Logarithms keep p and the market above 0.

    `age` is how long before the start of the first period the launch was. `effects` are those of
    a `Mix`, and `log_factors` those of a `Season`.
    """

    log_p: float
    q: float
    log_market: float = 0.0
    age: float = 0.0
    effects: Array = _NONE
    log_factors: Array = _NONE

    @property
    def flat(self) -> Array:
        """All the numbers in one row, in the order of the fields."""
        *of_the_curve, effects, log_factors = self
        return np.array([*of_the_curve, *effects, *log_factors])

    def unflattened(self, flat: Array) -> "Estimate":
        """Name numbers, or rows of them, that are laid out like this estimate's `flat`."""
        log_p, q, log_market, age, *rest = flat
        effects = np.array(rest[: len(self.effects)])
        return Estimate(log_p, q, log_market, age, effects, np.array(rest[len(effects) :]))


class Prediction(NamedTuple):
    """The expected sales in each period. Their derivatives are worked out only when asked for."""

    sales: Array
    differentiate: Callable[[], list[Array]]

    @property
    def slopes(self) -> Array:
        """The derivatives, indexed [coordinate, period]."""
        return np.array(self.differentiate())


@cache
def _with_derivatives(formula: sp.Expr, *more: sp.Expr) -> tuple[sp.Expr, ...]:
    """Return the formula, its derivatives by ln p and by q, and `more`."""
    return formula, p * formula.diff(p), formula.diff(q), *more


@dataclass(frozen=True, eq=False)
class SalesModel:
    """The classic curve, or the people of some degrees on a network.

    Attributes
    ----------
    times : ndarray or None
        When the periods of the data end, if not at 1, 2, 3 and so on.
    unknown_launch : bool
        Whether the launch was some time before the data.
    running_total : bool
        If so, all who adopted before the data count in the first period.
    given_p, given_q : float or None
        A rate that is held fixed.
    mix : Mix or None
    season : Season or None
    """

    method: str = "increments"
    network: Network | None = None
    closure: str = "mean-field"
    degree: Degree = None
    times: Array | None = None
    unknown_launch: bool = False
    running_total: bool = False
    given_p: float | None = None
    given_q: float | None = None
    mix: Mix | None = None
    season: Season | None = None

    @property
    def starts_with_a_stock(self) -> bool:
        """Whether the first value counts all who have ever adopted, over an unknown time."""
        return self.unknown_launch and self.running_total

    def ends(self, periods: int) -> Array:
        """Return when the first `periods` end. Those after the data are each 1 long."""
        known = np.ones(1) if self.times is None else self.times
        return np.append(known, known[-1] + np.arange(1, periods - len(known) + 1))[:periods]

    def curve(self, advertising: float, imitation: float) -> Curve:
        """Return the whole population's curve."""
        if self.network is None:
            return classic(advertising, imitation)
        return solve(self.network, advertising, imitation, self.closure)

    def _shares(self, advertising: float, imitation: float, times: Array, density: bool) -> Array:
        """Return F, or the `density` f, and its derivatives by ln p and q, as rows."""
        if self.network is None:
            formulas = _with_derivatives(bass.rate if density else bass.adopted)
            return np.array(numeric(formulas, t, p, q)(times, advertising, imitation))
        system = build_system(self.network, advertising, imitation, self.closure)
        weights = group_weights(self.network, self.degree)
        # The solver needs rising times, but the search may try a clock that runs backwards.
        rising, places = np.unique(times, return_inverse=True)
        value, by_log_p, by_beta = response(system, rising, weights, density)[:, places]
        return np.array([value, by_log_p, by_beta * link_rate(1, self.network.mean_degree)])

    def clock(self, estimate: Estimate, periods: int) -> Array:
        """Return the time on the curve's clock as each period ends, from the start of the first."""
        ends = self.ends(periods)
        return ends if self.mix is None else self.mix.readings(estimate.effects, ends)

    def factors(self, estimate: Estimate, periods: int) -> Array:
        """Return each period's seasonal factor."""
        if self.season is None:
            return np.ones(periods)
        return self.season.by_period(self.season.factors(estimate.log_factors), periods)

    def sales(self, estimate: Estimate, periods: int) -> Prediction:
        """Return what the curve expects in the first `periods`."""
        shares_of = self._densities if self.method == "density" else self._increments
        rows = np.exp(estimate.log_market) * shares_of(estimate, periods)
        sales, by_log_p, by_q, by_age, *by_effects = rows * self.factors(estimate, periods)

        def differentiate() -> list[Array]:
            slopes = [by_log_p, by_q, sales, by_age, *by_effects]
            if self.season is None:
                return slopes
            by_factors = self.season.by_period(self.season.slopes(estimate.log_factors), periods)
            return [*slopes, *(by_factors * (sales / self.factors(estimate, periods)))]

        return Prediction(sales, differentiate)

    def _increments(self, estimate: Estimate, periods: int) -> Array:
        """Return each period's share, and its derivatives by ln p, q, the age and the effects."""
        rates, times = (np.exp(estimate.log_p), estimate.q), self.clock(estimate, periods)
        if self.unknown_launch:
            times = max(estimate.age, _JUST_AFTER_LAUNCH) + np.append(0, times)
        after_launch = times > 0  # Where the search tries a clock that is not, nobody has adopted.
        times = np.maximum(times, _JUST_AFTER_LAUNCH)
        by_time = np.zeros(len(times))
        if self.unknown_launch or self.mix is not None:  # On a network it costs a second solve.
            by_time = self._shares(*rates, times, density=True)[0] * after_launch
        by_age = by_time if self.unknown_launch else np.zeros(len(times))
        totals = np.vstack([self._shares(*rates, times, density=False), by_age])
        if self.mix is not None:
            by_effects = np.zeros((len(self.mix.names), len(times)))
            by_effects[:, -periods:] = self.mix.slopes(periods) * by_time[-periods:]
            totals = np.vstack([totals, by_effects])
        if self.unknown_launch and not self.running_total:
            return np.diff(totals)
        return np.diff(totals[:, -periods:], prepend=0)

    def _densities(self, estimate: Estimate, periods: int) -> Array:
        """Like `_increments`, with the rate at each period's end, times the clock's pace in it."""
        rates, clock = (np.exp(estimate.log_p), estimate.q), self.clock(estimate, periods)
        times = np.maximum(clock, _JUST_AFTER_LAUNCH)
        densities = np.vstack([self._shares(*rates, times, density=True), np.zeros(periods)])
        if self.mix is None:
            return densities
        # The solver gives no slope of the rate, so that one is a central difference.
        step = _SHORT_WHILE / (1 + sum(rates))
        later, earlier = times + step, np.maximum(times - step, _JUST_AFTER_LAUNCH)
        after, before = self._shares(*rates, np.append(later, earlier), True)[0].reshape(2, -1)
        by_time = (after - before) / (later - earlier) * (clock > 0)
        pace, clock_slopes = np.diff(clock, prepend=0), self.mix.slopes(periods)
        by_effects = by_time * pace * clock_slopes + densities[0] * np.diff(clock_slopes, prepend=0)
        return np.vstack([densities * pace, by_effects])

    def explain(self, estimate: Estimate, observed: Array) -> Prediction:
        """Like `sales`, but Bass's regression works from the sales so far."""
        if self.method != "regression":
            return self.sales(estimate, len(observed))
        expected = _market * bass.growth.subs(bass.F, _sold / _market)
        formulas = _with_derivatives(expected, _market * expected.diff(_market))
        sold_before = observed.cumsum() - observed
        values = sold_before, np.exp(estimate.log_p), estimate.q, np.exp(estimate.log_market)
        sales, *slopes = numeric(formulas, _sold, p, q, _market)(*values)
        by_age = np.zeros(len(sales))
        return Prediction(sales, lambda: [*slopes, by_age])

    def per_period(self, sales: Array) -> Array:
        """Return sales for each unit of time, without a stock at the start."""
        rates = sales / np.diff(self.ends(len(sales)), prepend=0)
        return rates[1:] if self.starts_with_a_stock else rates

    def for_sales(self, sales: Sales) -> "SalesModel":
        """Return the model for these sales' periods, if its method suits them."""
        if (sales.uneven or self.unknown_launch) and self.method in ("density", "regression"):
            raise InputError(
                f"The method {self.method!r} needs equally long periods from the launch on. Use "
                "'increments' or 'cumulative'."
            )
        return replace(self, times=sales.times)

    def filled(self, curve: Estimate, effect: float, log_factor: float) -> Estimate:
        """Give an estimate this value for each of the model's effects, and for each factor."""
        effects = 0 if self.mix is None else len(self.mix.names)
        factors = 0 if self.season is None else self.season.length - 1
        return curve._replace(
            effects=np.full(effects, effect), log_factors=np.full(factors, log_factor)
        )

    def free(self, market_known: bool) -> Array:
        """Say which numbers of an `Estimate.flat` are to be found."""
        curve = Estimate(
            log_p=self.given_p is None,
            q=self.given_q is None,
            log_market=not market_known,
            age=self.unknown_launch,
        )
        return self.filled(curve, effect=True, log_factor=True).flat

    def simplified(self) -> "SalesModel":
        """Return a model that is quick enough to search a grid with."""
        method = self.method.replace("regression", "increments")
        return replace(self, network=None, method=method, given_q=None)  # A network's q differs.

"""Expected sales and their derivatives, as functions of an `Estimate`."""

from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd
import sympy as sp

from bassym._checks import Array
from bassym.dynamics.closed_form import classic
from bassym.dynamics.curve import Curve, Degree
from bassym.dynamics.sensitivity import response
from bassym.dynamics.solver import build_system, group_weights, link_rate, solve
from bassym.errors import InputError
from bassym.fitting.sales import Sales
from bassym.networks.network import Network
from bassym.symbolic import classic as bass
from bassym.symbolic import numeric
from bassym.symbolic.symbols import p, q, t

METHODS = ("increments", "cumulative", "density", "regression")

_market, _sold = sp.symbols("m Y", real=True)
_JUST_AFTER_LAUNCH = 1e-9  # The solver needs times above 0.


class Estimate(NamedTuple):
    """The parameters as the search sees them. Logarithms keep p and the market above 0.

    `age` is how long before the start of the first period the launch was.
    """

    log_p: float
    q: float
    log_market: float
    age: float = 0.0


class Expectation(NamedTuple):
    """The sales in each period, and their derivatives by the fields of an `Estimate`."""

    sales: Array
    by_log_p: Array
    by_q: Array
    by_log_market: Array
    by_age: Array

    @property
    def slopes(self) -> Array:
        """The derivatives, indexed [parameter, period]."""
        return np.array([self.by_log_p, self.by_q, self.by_log_market, self.by_age])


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
    """

    method: str = "increments"
    network: Network | None = None
    closure: str = "mean-field"
    degree: Degree = None
    times: Array | None = None
    unknown_launch: bool = False
    running_total: bool = False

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
        value, by_log_p, by_beta = response(system, times, weights, density)
        return np.array([value, by_log_p, by_beta * link_rate(1, self.network.mean_degree)])

    def sales(self, estimate: Estimate, periods: int) -> Expectation:
        """Return what the curve expects in the first `periods`."""
        rates, times = (np.exp(estimate.log_p), estimate.q), self.ends(periods)
        if self.unknown_launch:
            per_period = self._since_an_earlier_launch(*rates, estimate.age, times)
        else:
            density = self.method == "density"
            shares = self._shares(*rates, times, density)
            per_period = shares if density else np.diff(shares, prepend=0)
            per_period = np.vstack([per_period, np.zeros(periods)])
        sales, by_log_p, by_q, by_age = np.exp(estimate.log_market) * per_period
        return Expectation(sales, by_log_p, by_q, by_log_market=sales, by_age=by_age)

    def _since_an_earlier_launch(
        self, advertising: float, imitation: float, age: float, ends: Array
    ) -> Array:
        """Return each period's share, and its derivatives by ln p, q and the age, as rows."""
        times = max(age, _JUST_AFTER_LAUNCH) + np.append(0, ends)
        rate = self._shares(advertising, imitation, times, density=True)[0]
        shares = np.vstack([self._shares(advertising, imitation, times, density=False), rate])
        if self.running_total:
            shares[:, 0] = 0
        return np.diff(shares)

    def explain(self, estimate: Estimate, observed: Array) -> Expectation:
        """Like `sales`, but Bass's regression works from the sales so far."""
        if self.method != "regression":
            return self.sales(estimate, len(observed))
        expected = _market * bass.growth.subs(bass.F, _sold / _market)
        formulas = _with_derivatives(expected, _market * expected.diff(_market))
        sold_before = observed.cumsum() - observed
        values = sold_before, np.exp(estimate.log_p), estimate.q, np.exp(estimate.log_market)
        sales, by_log_p, by_q, by_log_market = numeric(formulas, _sold, p, q, _market)(*values)
        return Expectation(sales, by_log_p, by_q, by_log_market, by_age=np.zeros(len(sales)))

    def compared(self, sales: Array) -> Array:
        """Return what least squares is run on."""
        return sales.cumsum(axis=-1) if self.method == "cumulative" else sales

    def per_period(self, sales: Array) -> Array:
        """Return sales for each unit of time, without a stock at the start."""
        rates = sales / np.diff(self.ends(len(sales)), prepend=0)
        return rates[1:] if self.starts_with_a_stock else rates

    def table_per_period(self, sales: pd.Series, fitted: pd.Series) -> pd.DataFrame:
        """Tabulate `per_period` of the data and of a fit, by the middle of each period."""
        columns = {"sales": sales.to_numpy(), "fitted": fitted.to_numpy()}
        ends = self.ends(len(sales))
        middles = (ends - np.diff(ends, prepend=0) / 2)[self.starts_with_a_stock :]
        rates = {name: self.per_period(values) for name, values in columns.items()}
        return pd.DataFrame(rates, pd.Index(middles, name="time"))

    def for_sales(self, sales: Sales) -> "SalesModel":
        """Return the model for these sales' periods, if its method suits them."""
        if (sales.uneven or self.unknown_launch) and self.method in ("density", "regression"):
            raise InputError(
                f"The method {self.method!r} needs equally long periods from the launch on. Use "
                "'increments' or 'cumulative'."
            )
        return replace(self, times=sales.times)

    def free(self, market_known: bool) -> Array:
        """Say which fields of an `Estimate` are to be found."""
        return np.array([True, True, not market_known, self.unknown_launch])

    def simplified(self) -> "SalesModel":
        """Return a model that is quick enough to search a grid with."""
        return replace(self, network=None, method=self.method.replace("regression", "increments"))

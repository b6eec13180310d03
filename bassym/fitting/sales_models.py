"""Expected sales and their derivatives, as functions of (ln p, q, ln market)."""

from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

import numpy as np
import sympy as sp

from bassym._checks import Array
from bassym.dynamics.closed_form import classic
from bassym.dynamics.curve import Curve, Degree
from bassym.dynamics.sensitivity import response
from bassym.dynamics.solver import build_system, group_weights, link_rate, solve
from bassym.networks.network import Network
from bassym.symbolic import classic as bass
from bassym.symbolic import numeric
from bassym.symbolic.symbols import p, q, t

METHODS = ("increments", "cumulative", "density", "regression")

_market, _sold = sp.symbols("m Y", real=True)


class Estimate(NamedTuple):
    """The parameters as the search sees them. Logarithms keep p and the market above 0."""

    log_p: float
    q: float
    log_market: float


class Expectation(NamedTuple):
    """The sales in each period, and their derivatives by the fields of an `Estimate`."""

    sales: Array
    by_log_p: Array
    by_q: Array
    by_log_market: Array

    @property
    def slopes(self) -> Array:
        """The derivatives, indexed [parameter, period]."""
        return np.array([self.by_log_p, self.by_q, self.by_log_market])


@cache
def _with_derivatives(formula: sp.Expr, *more: sp.Expr) -> tuple[sp.Expr, ...]:
    """Return the formula, its derivatives by ln p and by q, and `more`."""
    return formula, p * formula.diff(p), formula.diff(q), *more


@dataclass(frozen=True, eq=False)
class SalesModel:
    """The classic curve, or the people of some degrees on a network."""

    method: str = "increments"
    network: Network | None = None
    closure: str = "mean-field"
    degree: Degree = None

    def curve(self, advertising: float, imitation: float) -> Curve:
        """Return the whole population's curve."""
        if self.network is None:
            return classic(advertising, imitation)
        return solve(self.network, advertising, imitation, self.closure)

    def _shares(self, advertising: float, imitation: float, times: Array) -> Array:
        """Return F, or f for the method "density", and its derivatives by ln p and q, as rows."""
        density = self.method == "density"
        if self.network is None:
            formulas = _with_derivatives(bass.rate if density else bass.adopted)
            return np.array(numeric(formulas, t, p, q)(times, advertising, imitation))
        system = build_system(self.network, advertising, imitation, self.closure)
        weights = group_weights(self.network, self.degree)
        value, by_log_p, by_beta = response(system, times, weights, density)
        return np.array([value, by_log_p, by_beta * link_rate(1, self.network.mean_degree)])

    def sales(self, estimate: Estimate, periods: int) -> Expectation:
        """Return what the curve expects in the first `periods`."""
        log_p, imitation, log_market = estimate
        shares = self._shares(np.exp(log_p), imitation, np.arange(1.0, periods + 1))
        per_period = shares if self.method == "density" else np.diff(shares, prepend=0)
        sales, by_log_p, by_q = np.exp(log_market) * per_period
        return Expectation(sales, by_log_p, by_q, by_log_market=sales)

    def explain(self, estimate: Estimate, observed: Array) -> Expectation:
        """Like `sales`, but Bass's regression works from the sales so far."""
        if self.method != "regression":
            return self.sales(estimate, len(observed))
        expected = _market * bass.growth.subs(bass.F, _sold / _market)
        formulas = _with_derivatives(expected, _market * expected.diff(_market))
        sold_before = observed.cumsum() - observed
        values = sold_before, np.exp(estimate.log_p), estimate.q, np.exp(estimate.log_market)
        return Expectation(*numeric(formulas, _sold, p, q, _market)(*values))

    def compared(self, sales: Array) -> Array:
        """Return what least squares is run on."""
        return sales.cumsum(axis=-1) if self.method == "cumulative" else sales

    def simplified(self) -> "SalesModel":
        """Return a model that is quick enough to search a grid with."""
        return replace(self, network=None, method=self.method.replace("regression", "increments"))

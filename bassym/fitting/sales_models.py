"""Expected sales and their derivatives, as functions of (ln p, q, ln market)."""

from dataclasses import dataclass, replace
from functools import cache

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


@cache
def _with_derivatives(formula: sp.Expr, *more: sp.Expr) -> tuple[sp.Expr, ...]:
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

    def _shares(self, point: Array, times: Array) -> Array:
        advertising, imitation, density = np.exp(point[0]), point[1], self.method == "density"
        if self.network is None:
            formulas = _with_derivatives(bass.rate if density else bass.adopted)
            return np.array(numeric(formulas, t, p, q)(times, advertising, imitation))
        system = build_system(self.network, advertising, imitation, self.closure)
        rows = response(system, times, group_weights(self.network, self.degree), density)
        rows[2] *= link_rate(1, self.network.mean_degree)
        return rows

    def sales(self, point: Array, periods: int) -> Array:
        """Return rows of the sales in each period, and their derivative by each parameter."""
        shares = self._shares(point, np.arange(1.0, periods + 1))
        rows = np.exp(point[2]) * (
            shares if self.method == "density" else np.diff(shares, prepend=0)
        )
        return np.array([*rows, rows[0]])

    def explain(self, point: Array, observed: Array) -> Array:
        """Like `sales`, but Bass's regression works from the sales so far."""
        if self.method != "regression":
            return self.sales(point, len(observed))
        expected = _market * bass.growth.subs(bass.F, _sold / _market)
        formulas = _with_derivatives(expected, _market * expected.diff(_market))
        values = observed.cumsum() - observed, np.exp(point[0]), point[1], np.exp(point[2])
        return np.array(numeric(formulas, _sold, p, q, _market)(*values))

    def compared(self, sales: Array) -> Array:
        """Return what least squares is run on."""
        return sales.cumsum(axis=-1) if self.method == "cumulative" else sales

    def simplified(self) -> "SalesModel":
        """Return a model that is quick enough to search a grid with."""
        return replace(self, network=None, method=self.method.replace("regression", "increments"))

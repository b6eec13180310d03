"""The Bass model on a network, written for one degree class k.

A sum over the neighbours' classes, Σ_h P(h|k) m_h, appears as the symbol `exposure`. That keeps
each formula the same size for any number of classes.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import sympy as sp

from bassym.symbolic.symbols import N, beta, k, mean_degree, p, q, rho, t

G, u, share = sp.symbols("G u P_k", real=True)
exposure, exposure_rate = sp.symbols("Theta Thetadot", real=True)
state, velocity, acceleration = sp.symbols("x xdot xddot", real=True)

link_rate = q / mean_degree
hazard_rate = p + beta * k * exposure
person_rate = hazard_rate.subs(k * exposure, exposure)  # On a graph, Θ counts adopted contacts.
adoption_rate = (1 - G) * hazard_rate
adopted_at_hazard = 1 - sp.exp(-u)

hub_advertising = p / (N * share)


def time_derivative(expression: sp.Expr) -> sp.Expr:
    """Differentiate along a solution, by the chain rule.

    Examples
    --------
    >>> time_derivative(p * t + state**2)
    p + 2*x*xdot
    """
    chain = {t: 1, state: velocity, velocity: acceleration, exposure: exposure_rate}
    return sp.Add(*(expression.diff(symbol) * rate for symbol, rate in chain.items()))


@dataclass(frozen=True)
class Closure:
    """Equations with one unknown x for each class, which starts at 0.

    Attributes
    ----------
    hazard : sympy.Expr
        The cumulative hazard u = −ln(1 − G) of a class, from t and x.
    message : sympy.Expr
        What a member of the class passes along a link, from t and x.
    drift : sympy.Expr
        dx/dt, from x and the exposure. It is linear in both and the same for every class, so a
        P(h|k) of rank r needs only r unknowns.
    ceiling : float
        The bound that x stays below.
    head_start : sympy.Expr
        G at the launch. The hazard is that of the rest.
    """

    hazard: sp.Expr
    message: sp.Expr
    drift: sp.Expr
    ceiling: float = float("inf")
    head_start: sp.Expr = sp.S.Zero

    @cached_property
    def with_head_start(self) -> "Closure":
        """The same equations, when a share ρ of the class has adopted at the launch."""
        return replace(self, message=rho + (1 - rho) * self.message, head_start=rho)

    @cached_property
    def adopted(self) -> sp.Expr:
        """G."""
        return self.head_start + (1 - self.head_start) * adopted_at_hazard.subs(u, self.hazard)

    @cached_property
    def rate(self) -> sp.Expr:
        """dG/dt."""
        waiting = (1 - self.head_start) * adopted_at_hazard.diff(u).subs(u, self.hazard)
        return waiting * time_derivative(self.hazard)

    @cached_property
    def slope(self) -> sp.Expr:
        """d²G/dt²."""
        return time_derivative(self.rate)

    @cached_property
    def message_rate(self) -> sp.Expr:
        """The time derivative of the message."""
        return time_derivative(self.message)

    @cached_property
    def drift_rate(self) -> sp.Expr:
        """d²x/dt²."""
        return time_derivative(self.drift)


def mean_field(hazard_rate: sp.Expr) -> Closure:
    """Integrate a hazard rate that is affine in the exposure; x is the exposure so far.

    Examples
    --------
    >>> mean_field(hazard_rate).hazard
    beta*k*x + p*t
    """
    hazard = hazard_rate.subs(exposure, 0) * t + hazard_rate.diff(exposure) * state
    return Closure(hazard, message=adopted_at_hazard.subs(u, hazard), drift=exposure)


# The edge-based closure. θ = 1 − x is the chance that a given link has not yet persuaded its owner.
# A neighbour can only pass on what came from advertising or from one of their k − 1 other links.
_edge_hazard = p * t - k * sp.log(1 - state)
EDGE = Closure(
    _edge_hazard,
    message=adopted_at_hazard.subs(u, _edge_hazard.subs(k, k - 1)),
    drift=beta * (exposure - state),
    ceiling=1 - 1e-15,
)

CLOSURES = {"mean-field": mean_field(hazard_rate), "edge": EDGE}

# Fibich and Gibori's solution on a ring.
ring_adopted = 1 - sp.exp(-(p + q) * t + q / p * (1 - sp.exp(-p * t)))

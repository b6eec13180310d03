"""The quantities in the closures' equations. Each is a function of its classes and of time."""

import sympy as sp

from bassym.models.definition import Definition, Transition
from bassym.symbolic import model
from bassym.symbolic.explicit import Equations
from bassym.symbolic.quantities import conditional, probability, quantity
from bassym.symbolic.states import everyone
from bassym.symbolic.symbols import N, beta, h, k, t


def share(state: str, degree: sp.Expr = k) -> sp.Expr:
    """X: the share of a class that is in a state."""
    return quantity("X", "%s", state)(degree, t)


def exposure(state: str) -> sp.Expr:
    """Θ: the chance that a contact of class k is in a state."""
    return quantity("Theta", "%s", state)(k, t)


def link(a: str, b: str) -> sp.Expr:
    """y: the chance that a link between classes k and h has the states a and b at those ends."""
    return quantity("y", "%s, %s", a, b, classes=2)(k, h, t)


def link_ends(a: str, b: str) -> sp.Expr:
    """Y: the same chance for any link of class k."""
    return quantity("Y", "%s, %s", a, b)(k, t)


def chance(own: str, other: str) -> sp.Expr:
    """φ: the chance that a contact of someone in the state `own` is in the state `other`."""
    return quantity("phi", "%s|%s", other, own)(k, t)


def link_rate(transition: Transition, other: str, degree: sp.Expr = k) -> sp.Expr:
    """λ: the mean rate of a move, for someone with one contact known to be in the state `other`."""
    source, target, _ = transition
    if not transition.depends_on_contacts:
        return quantity("lambda", "%s→%s", source, target)(degree, t)
    return quantity("lambda", "%s→%s|%s", source, target, other)(degree, t)


def contact_rate(transition: Transition, own: str) -> sp.Expr:
    """μ: the mean rate of a move, for a contact of someone in the state `own`."""
    return quantity("mu", "%s→%s|%s", transition.source, transition.target, own)(k, t)


def with_contacts(state: str, *counts: sp.Expr) -> sp.Expr:
    """z: the share of a class that is in a state and has these numbers of contacts."""
    return quantity("z", "%s", state)(k, *counts, t)


def name_of_rate(transition: Transition, other: str) -> str:
    """Name the equation for a λ."""
    beside = f", beside {other}" if transition.depends_on_contacts else ""
    return f"{transition.source} → {transition.target}{beside}"


def _all_classes(definition: Definition) -> tuple[sp.Symbol, int, sp.Symbol]:
    return h, 1, sp.Symbol("h_max", integer=True) if N.name in definition.parameters else N


def over_contacts(definition: Definition, term: sp.Expr) -> sp.Sum:
    """Average a term over the class h of a contact of class k."""
    return sp.Sum(conditional(h, k) * term, _all_classes(definition))


def explain_common_symbols(result: Equations, definition: Definition) -> None:
    """Add the meaning of β and of the shares of everyone, where the equations have them."""
    for state in definition.pooled:
        of_time = quantity("F", "%s", state, classes=0)(t)
        for name, equation in result.items():
            right = equation.rhs.xreplace({everyone(state): of_time})
            result[name] = sp.Eq(equation.lhs, right, evaluate=False)
        total = sp.Sum(probability(h) * share(state, h), _all_classes(definition))
        result.explain(f"everyone is {state}", of_time, total)
    result.explain("rate per link", beta, model.link_rate)

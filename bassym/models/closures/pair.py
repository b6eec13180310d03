"""The pair approximation, derived from a model's rates.

The unknown y is the chance that a link between the classes k and h has the states a and b at those
ends. The person at one end moves at a rate λ that knows the state of the other end. Their k − 1
other contacts are drawn independently, with the chances φ that hold for people in their own state.
See Eames and Keeling (2002), and Gleeson (2011) for rates that are not linear.
"""

from dataclasses import dataclass
from functools import lru_cache
from itertools import product

import sympy as sp

from bassym.models.closures import notation
from bassym.models.closures.averaging import Averages, Multinomial, written_out
from bassym.models.closures.notation import chance, link, link_ends, link_rate, share
from bassym.models.definition import Definition, Transition
from bassym.symbolic.explicit import Equations
from bassym.symbolic.states import contacts
from bassym.symbolic.symbols import h, k, t

# The contacts on the link that is being followed: 1, or 0 for a person who has no links.
known = sp.Dummy("known", integer=True)


@dataclass(frozen=True)
class Links:
    """The equations for the links, which the master equations share.

    Attributes
    ----------
    unknowns, velocities : tuple of sympy.Expr
        y and dy/dt, for each pair of states in order.
    rates : dict
        The transition of each λ, and the state at the other end. A rate that ignores the contacts
        has one λ for all those states.
    flows : tuple of sympy.Expr
        The share of a class that each transition moves per unit of time.
    """

    unknowns: tuple[sp.Expr, ...]
    velocities: tuple[sp.Expr, ...]
    rates: dict[sp.Expr, tuple[Transition, str]]
    flows: tuple[sp.Expr, ...]


@lru_cache(maxsize=64)
def links(definition: Definition) -> Links:
    """Derive how links change when the person at either end moves."""
    states = definition.states
    change = {link(a, b): sp.S.Zero for a, b in product(states, states)}
    rates = {}
    for transition, other in product(definition.transitions, states):
        source, target, _ = transition
        rates[link_rate(transition, other)] = transition, other
        at_k = link(source, other) * link_rate(transition, other)
        change[link(source, other)] -= at_k
        change[link(target, other)] += at_k
        at_h = link(other, source) * link_rate(transition, other, h)
        change[link(other, source)] -= at_h
        change[link(other, target)] += at_h
    flows = tuple(
        sp.Add(*(link_ends(each.source, other) * link_rate(each, other) for other in states))
        for each in definition.transitions
    )
    return Links(tuple(change), tuple(change.values()), rates, flows)


@lru_cache(maxsize=64)
def mean_rates(definition: Definition) -> tuple[tuple[sp.Expr, ...], Averages]:
    """Return each λ in the chances φ, and the multinomial sums that those need."""
    averages: Averages = {}
    rates = []
    for transition, other in links(definition).rates.values():
        chances = {state: chance(transition.source, state) for state in definition.states}
        given_the_link = transition.rate.xreplace({contacts(other): contacts(other) + known})
        rates.append(Multinomial(k - known, chances, averages).mean(given_the_link))
    return tuple(rates), averages


def link_equations(definition: Definition) -> Equations:
    """Write out dy/dt, and the shares that follow from y."""
    pieces = links(definition)
    pairs = list(product(definition.states, definition.states))
    result = Equations()
    for (a, b), velocity in zip(pairs, pieces.velocities, strict=True):
        result.add(f"{a} – {b}", sp.Derivative(link(a, b), t), velocity)
    for a in definition.states:
        result.add(a, share(a), sp.Add(*(link_ends(a, b) for b in definition.states)))
    for a, b in pairs:
        ends = notation.over_contacts(definition, link(a, b))
        result.add(f"{a} beside {b}", link_ends(a, b), ends)
    return result


def equations(definition: Definition) -> Equations:
    """Put the pieces together for a reader."""
    result = link_equations(definition)
    rates, averages = mean_rates(definition)
    for (symbol, about), rate in zip(links(definition).rates.items(), rates, strict=True):
        formula = written_out(rate, averages).xreplace({known: 1})
        result.add(notation.name_of_rate(*about), symbol, formula)
    for a, b in product(definition.states, definition.states):
        result.explain(f"a contact of {a} is {b}", chance(a, b), link_ends(a, b) / share(a))
    notation.explain_common_symbols(result, definition)
    return result

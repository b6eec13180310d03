"""The approximate master equations, derived from a model's rates.

Beside the links y of the pair approximation, they follow z: the share of a class that is in a state
and has given numbers of contacts in each state. So λ is a mean over z, and not over independent
contacts. Each contact moves at the mean rate μ of such contacts. See Gleeson (2011, 2013) and
Fennell and Gleeson (2019); keeping y carries their equations over to any P(h|k).

Only the states whose z can affect some λ need one. Contacts are counted in every state but the
first, which has the rest.
"""

from dataclasses import dataclass
from functools import lru_cache
from itertools import product

import sympy as sp

from bassym.models.closures import notation, pair
from bassym.models.closures.notation import contact_rate, link, link_ends, link_rate, with_contacts
from bassym.models.definition import Definition
from bassym.symbolic.explicit import Equations
from bassym.symbolic.states import contacts
from bassym.symbolic.sums import SumOverContacts
from bassym.symbolic.symbols import h, k, t


@dataclass(frozen=True)
class Master:
    """The equations for z, in pieces.

    Attributes
    ----------
    followed : tuple of str
        The states that have a z.
    counts : dict
        The number of contacts in each state.
    unknowns, velocities : tuple of sympy.Expr
        z and dz/dt, for each followed state.
    before : tuple of sympy.Expr
        For each followed state and each transition, z before one contact made that move.
    contact_rates : tuple of sympy.Expr
        μ, in the same order.
    own_rates : dict
        Each transition's rate in `counts`, under the symbol that `velocities` have for it.
    """

    followed: tuple[str, ...]
    counts: dict[str, sp.Expr]
    unknowns: tuple[sp.Expr, ...]
    velocities: tuple[sp.Expr, ...]
    before: tuple[sp.Expr, ...]
    contact_rates: tuple[sp.Expr, ...]
    own_rates: dict[sp.Symbol, sp.Expr]


def followed_states(definition: Definition) -> tuple[str, ...]:
    """Return the states from which a person can come to a rate that depends on their contacts."""
    followed = {each.source for each in definition.transitions if each.depends_on_contacts}
    followed = followed or {definition.states[0]}  # Then z changes nothing, but it still exists.
    for _ in definition.states:
        followed |= {each.source for each in definition.transitions if each.target in followed}
    return tuple(state for state in definition.states if state in followed)


@lru_cache(maxsize=64)
def master(definition: Definition) -> Master:
    """Derive how z changes when a person, or one of their contacts, moves."""
    first, *counted = definition.states
    counts = {first: k - sum(map(contacts, counted))} | {b: contacts(b) for b in counted}
    followed = followed_states(definition)
    z = {a: with_contacts(a, *map(contacts, counted)) for a in followed}
    change = dict.fromkeys(followed, sp.S.Zero)

    own_rates = {}
    for transition in definition.transitions:
        rate = sp.Dummy(real=True)
        own_rates[rate] = transition.rate.xreplace({contacts(first): counts[first]})
        for a in followed if transition.source in followed else ():
            change[a] += transition.change_in(a) * rate * z[transition.source]

    before = []
    contact_rates = []
    for a, transition in product(followed, definition.transitions):
        before.append(with_contacts(a, *(contacts(b) - transition.change_in(b) for b in counted)))
        contact_rates.append(contact_rate(transition, a))
        movers = counts[transition.source]
        change[a] += contact_rates[-1] * ((movers + 1) * before[-1] - movers * z[a])
    return Master(
        followed,
        counts,
        tuple(z.values()),
        tuple(change.values()),
        tuple(before),
        tuple(contact_rates),
        own_rates,
    )


def equations(definition: Definition) -> Equations:
    """Put the pieces together for a reader."""
    pieces = master(definition)
    z = dict(zip(pieces.followed, pieces.unknowns, strict=True))
    rate_of = dict(zip(definition.transitions, pieces.own_rates.values(), strict=True))
    counted = tuple(map(contacts, definition.states[1:]))

    result = Equations()
    for a, velocity in zip(pieces.followed, pieces.velocities, strict=True):
        result.add(f"{a}, by contacts", sp.Derivative(z[a], t), velocity.xreplace(pieces.own_rates))
    for name, equation in pair.link_equations(definition).items():
        result.add(name, *equation.args)

    for symbol, (transition, other) in pair.links(definition).rates.items():
        mean = rate_of[transition]
        if transition.depends_on_contacts:
            ends = pieces.counts[other] * z[transition.source]
            moving = SumOverContacts(ends * mean, k, *counted)
            mean = moving / SumOverContacts(ends, k, *counted)
        result.add(notation.name_of_rate(transition, other), symbol, mean)
    for a, transition in product(pieces.followed, definition.transitions):
        b = transition.source
        moving = notation.over_contacts(definition, link(a, b) * link_rate(transition, a, h))
        name = f"a contact of {a}: {b} → {transition.target}"
        result.add(name, contact_rate(transition, a), moving / link_ends(a, b))
    notation.explain_common_symbols(result, definition)
    return result

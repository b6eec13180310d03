"""The degree-class equations of a model, derived from its rates.

A share X of class k is in a state, and each contact of theirs is in state s with the chance Θ, as
if drawn afresh. So a transition moves X × E[rate] per unit of time, where the mean is over the
numbers of contacts in each state.
"""

from dataclasses import dataclass
from functools import lru_cache

import sympy as sp

from bassym.models.closures import notation
from bassym.models.closures.averaging import Averages, Multinomial, written_out
from bassym.models.closures.notation import exposure, share
from bassym.models.definition import Definition
from bassym.symbolic.explicit import Equations
from bassym.symbolic.symbols import h, k, t


@dataclass(frozen=True)
class MeanField:
    """The equations, in pieces that are lambdified one by one.

    Attributes
    ----------
    averages : dict
        The symbol of each multinomial sum.
    rates : tuple of sympy.Expr
        Each transition's mean rate, from the exposures, the averages and everyone's shares.
    rate_symbols : tuple of sympy.Symbol
    flows : tuple of sympy.Expr
        The share that each transition moves per unit of time, from the shares and `rate_symbols`.
    balance : sympy.ImmutableMatrix
        Indexed [transition, state]: −1 for the state that it leaves, and 1 for the one it enters.
    """

    averages: Averages
    rates: tuple[sp.Expr, ...]
    rate_symbols: tuple[sp.Symbol, ...]
    flows: tuple[sp.Expr, ...]
    balance: sp.ImmutableMatrix

    @property
    def velocities(self) -> tuple[sp.Expr, ...]:
        """dX/dt for each state."""
        return tuple(sp.Matrix([self.flows]) * self.balance)


@lru_cache(maxsize=64)
def mean_field(definition: Definition) -> MeanField:
    """Derive the equations."""
    contacts = Multinomial(k, {state: exposure(state) for state in definition.states}, {})
    rates = tuple(contacts.mean(each.rate) for each in definition.transitions)
    rate_symbols = tuple(sp.Dummy(real=True) for _ in rates)
    flows, balance = [], []
    for transition, rate in zip(definition.transitions, rate_symbols, strict=True):
        flows.append(share(transition.source) * rate)
        balance.append([transition.change_in(state) for state in definition.states])
    return MeanField(
        contacts.averages, rates, rate_symbols, tuple(flows), sp.ImmutableMatrix(balance)
    )


def equations(definition: Definition) -> Equations:
    """Put the pieces together for a reader."""
    pieces = mean_field(definition)
    rates = {
        symbol: written_out(rate, pieces.averages)
        for symbol, rate in zip(pieces.rate_symbols, pieces.rates, strict=True)
    }
    result = Equations()
    for state, velocity in zip(definition.states, pieces.velocities, strict=True):
        result.add(state, sp.Derivative(share(state), t), velocity.xreplace(rates))
    for state in definition.states:
        theirs = notation.over_contacts(definition, share(state, h))
        result.explain(f"a contact is {state}", exposure(state), theirs)
    notation.explain_common_symbols(result, definition)
    return result

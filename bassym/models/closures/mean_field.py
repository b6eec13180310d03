"""The degree-class equations of a model, derived from its rates.

A share X of class k is in a state, and each contact of theirs is in state s with the chance Θ, as
if drawn afresh. So a transition moves X × E[rate] per unit of time, where the mean is over the
numbers of contacts in each state. For a polynomial in those numbers the mean is a formula, which
for a linear rate just puts kΘ in their place. For any other function of one state's contacts it is
a binomial sum. Putting in kΘ there would be wrong, as a threshold shows.
"""

from dataclasses import dataclass
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import sympy as sp
from sympy.functions.combinatorial.numbers import stirling

from bassym.errors import InputError
from bassym.models.definition import Definition, Transition
from bassym.symbolic import model
from bassym.symbolic.explicit import Equations
from bassym.symbolic.states import Contacts, OfState, contacts, everyone
from bassym.symbolic.symbols import N, beta, h, k, t

_HIGHEST_MOMENT = 4  # Higher powers are averaged like any other function.


class Share(OfState):
    word, pattern = "X_k", "{X_k^{%s}}"


class ContactsShare(OfState):
    word, pattern = "X_h", "{X_h^{%s}}"


class Exposure(OfState):
    word, pattern = "Theta_k", r"{\Theta_k^{%s}}"


def share(state: str) -> sp.Symbol:
    return Share(state, real=True)


def exposure(state: str) -> sp.Symbol:
    return Exposure(state, real=True)


class Average(NamedTuple):
    """`symbol` stands for the mean of `formula`, over the number of contacts in `state`."""

    symbol: sp.Symbol
    state: str
    formula: sp.Expr

    @property
    def written_out(self) -> sp.Sum:
        n, chance = contacts(self.state), exposure(self.state)
        weight = sp.binomial(k, n) * chance**n * (1 - chance) ** (k - n)
        return sp.Sum(sp.Mul(weight, sp.UnevaluatedExpr(self.formula)), (n, 0, k))


@dataclass(frozen=True)
class MeanField:
    """The equations, in pieces that are lambdified one by one.

    Attributes
    ----------
    averages : tuple of Average
    rates : tuple of sympy.Expr
        Each transition's mean rate, from the exposures, the averages and everyone's shares.
    rate_symbols : tuple of sympy.Symbol
    flows : tuple of sympy.Expr
        The share that each transition moves per unit of time, from the shares and `rate_symbols`.
    balance : sympy.ImmutableMatrix
        Indexed [transition, state]: −1 for the state that it leaves, and 1 for the one it enters.
    """

    averages: tuple[Average, ...]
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
    """Derive the equations, or say why there are none."""
    averages: list[Average] = []
    rates = tuple(_mean(each.rate, each, averages) for each in definition.transitions)
    rate_symbols = tuple(sp.Dummy(real=True) for _ in rates)
    flows, balance = [], []
    for transition, rate in zip(definition.transitions, rate_symbols, strict=True):
        flows.append(share(transition.source) * rate)
        balance.append([transition.change_in(state) for state in definition.states])
    return MeanField(
        tuple(averages), rates, rate_symbols, tuple(flows), sp.ImmutableMatrix(balance)
    )


def _mean(formula: sp.Expr, transition: Transition, averages: list[Average]) -> sp.Expr:
    """Return E[formula], adding any binomial sums that it needs to `averages`."""
    counts = sorted(formula.atoms(Contacts), key=lambda symbol: symbol.name)
    if not counts:
        return formula
    if formula.is_Add:
        return sp.Add(*(_mean(term, transition, averages) for term in formula.args))
    factor, rest = formula.as_independent(*counts, as_Add=False)
    if factor != 1:
        return factor * _mean(rest, transition, averages)
    if formula.is_Piecewise and not any(branch.cond.has(*counts) for branch in formula.args):
        return sp.Piecewise(*((_mean(f, transition, averages), when) for f, when in formula.args))
    if _is_a_short_polynomial(formula, counts):
        terms = sp.Poly(formula, *counts).terms()
        return sp.Add(*(coefficient * _moment(counts, powers) for powers, coefficient in terms))
    if len(counts) > 1:
        states = " and ".join(repr(count.name) for count in counts)
        raise InputError(
            f"The rate of {transition} depends on the contacts in {states} together, and not as a "
            "polynomial, so bassym has no mean-field equations for it. Use simulate."
        )
    averages.append(Average(sp.Dummy(real=True), counts[0].name, formula))
    return averages[-1].symbol


def _is_a_short_polynomial(formula: sp.Expr, counts: list[sp.Symbol]) -> bool:
    if any(
        power.has(*counts) and power.exp.is_Integer and power.exp > _HIGHEST_MOMENT
        for power in formula.atoms(sp.Pow)
    ):
        return False
    return formula.is_polynomial(*counts) is True and not formula.has(sp.Piecewise)


def _moment(counts: list[sp.Symbol], powers: tuple[int, ...]) -> sp.Expr:
    """Return E[Π count^power] for multinomial counts, through their falling factorials."""
    total = sp.S.Zero
    for orders in product(*(range(power + 1) for power in powers)):
        term = sp.Mul(*(k - drawn for drawn in range(sum(orders))))
        for count, power, order in zip(counts, powers, orders, strict=True):
            term *= stirling(power, order) * exposure(count.name) ** order
        total += term
    return total


def equations(definition: Definition) -> Equations:
    """Put the pieces together for a reader."""
    pieces = mean_field(definition)
    sums = {average.symbol: average.written_out for average in pieces.averages}
    rates = {
        symbol: sp.UnevaluatedExpr(rate.xreplace(sums))
        if rate.has(sp.Piecewise)
        else rate.xreplace(sums)
        for symbol, rate in zip(pieces.rate_symbols, pieces.rates, strict=True)
    }
    result = Equations()
    for state, velocity in zip(definition.states, pieces.velocities, strict=True):
        result[state] = sp.Eq(
            sp.Derivative(share(state), t), velocity.xreplace(rates), evaluate=False
        )

    def explain(name: str, symbol: sp.Symbol, meaning: sp.Expr) -> None:
        if any(each.has(symbol) for each in result.values()):
            while name in result:
                name += "'"
            result[name] = sp.Eq(symbol, meaning, evaluate=False)

    conditional, probability = sp.Symbol("P(h|k)", real=True), sp.Symbol("P(h)", real=True)
    classes = h, 1, sp.Symbol("h_max", integer=True) if N.name in definition.parameters else N
    for state in definition.states:
        theirs = ContactsShare(state, real=True)
        explain(f"a contact is {state}", exposure(state), sp.Sum(conditional * theirs, classes))
        explain(f"everyone is {state}", everyone(state), sp.Sum(probability * theirs, classes))
    explain("rate per link", beta, model.link_rate)
    return result

"""The mean of a rate over contacts whose states are drawn independently.

For a polynomial in the numbers of contacts the mean is a formula, which for a linear rate just puts
the expected numbers in their place. For any other function it is a multinomial sum. Putting in the
expected numbers there would be wrong, as a threshold shows.
"""

from collections.abc import Mapping
from itertools import product
from typing import NamedTuple

import sympy as sp
from sympy.functions.combinatorial.numbers import stirling

from bassym.symbolic.states import Contacts
from bassym.symbolic.sums import SumOverContacts

_HIGHEST_MOMENT = 4  # Higher powers are averaged like any other function.


class Average(NamedTuple):
    """The mean of `formula`, if each of `trials` contacts adds to a count with its chance."""

    formula: sp.Expr
    counts: tuple[sp.Symbol, ...]
    chances: tuple[sp.Expr, ...]
    trials: sp.Expr

    @property
    def written_out(self) -> sp.Expr:
        weight = sp.S.One
        left = self.trials
        for count, chance in zip(self.counts, self.chances, strict=True):
            weight *= sp.binomial(left, count) * chance**count
            left -= count
        weight *= (1 - sum(self.chances)) ** left
        return SumOverContacts(weight * self.formula, self.trials, *self.counts)


Averages = dict[Average, sp.Symbol]  # The symbol that stands for each sum.


def written_out(formula: sp.Expr, averages: Averages) -> sp.Expr:
    """Put the sums in place of their symbols."""
    return formula.xreplace({symbol: each.written_out for each, symbol in averages.items()})


class Multinomial(NamedTuple):
    """`trials` contacts, each in a state by its chance. Sums that are needed go in `averages`."""

    trials: sp.Expr
    chances: Mapping[str, sp.Expr]
    averages: Averages

    def mean(self, formula: sp.Expr) -> sp.Expr:
        """Return E[formula]."""
        counts = sorted(formula.atoms(Contacts), key=lambda symbol: symbol.name)
        if not counts:
            return formula
        if formula.is_Add:
            return sp.Add(*map(self.mean, formula.args))
        factor, rest = formula.as_independent(*counts, as_Add=False)
        if factor != 1:
            return factor * self.mean(rest)
        if formula.is_Piecewise and not any(branch.cond.has(*counts) for branch in formula.args):
            return sp.Piecewise(*((self.mean(value), when) for value, when in formula.args))
        if _is_a_short_polynomial(formula, counts):
            terms = sp.Poly(formula, *counts).terms()
            return sp.Add(*(factor * self._moment(counts, powers) for powers, factor in terms))
        if len(counts) == len(self.chances):  # Every state is counted, so the last count follows.
            last = counts.pop()
            formula = formula.xreplace({last: self.trials - sum(counts)})
        chances = tuple(self.chances[count.name] for count in counts)
        average = Average(formula, tuple(counts), chances, self.trials)
        return self.averages.setdefault(average, sp.Dummy(real=True))

    def _moment(self, counts: list[sp.Symbol], powers: tuple[int, ...]) -> sp.Expr:
        """Return E[Π count^power], through the counts' falling factorials."""
        total = sp.S.Zero
        for orders in product(*(range(power + 1) for power in powers)):
            term = sp.Mul(*(self.trials - drawn for drawn in range(sum(orders))))
            for count, power, order in zip(counts, powers, orders, strict=True):
                term *= stirling(power, order) * self.chances[count.name] ** order
            total += term
        return total


def _is_a_short_polynomial(formula: sp.Expr, counts: list[sp.Symbol]) -> bool:
    if any(
        power.has(*counts) and power.exp.is_Integer and power.exp > _HIGHEST_MOMENT
        for power in formula.atoms(sp.Pow)
    ):
        return False
    return formula.is_polynomial(*counts) is True and not formula.has(sp.Piecewise)


def is_linear_in_contacts(rate: sp.Expr, states: tuple[str, ...]) -> bool:
    """Say whether a rate's mean is the rate at the mean numbers of contacts."""
    trials = sp.Dummy(real=True)
    chances = {state: sp.Dummy(real=True) for state in states}
    averages: Averages = {}
    mean = Multinomial(trials, chances, averages).mean(rate)
    is_quadratic = mean.has(trials - 1)  # A second moment has trials × (trials − 1) in it.
    return not averages and not is_quadratic

"""Conditions for the sign of a formula, in the simplest form that is quick to find.

A steady state may be in terms of one irrational number, a `Root`. The other symbols carry what is
known of their signs as SymPy assumptions.
"""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import sympy as sp
from sympy.logic.boolalg import Boolean

from bassym.models.analysis.polynomials import OutOfReach, Solution

root = sp.Dummy("root", real=True)

_LONGEST_TO_TIDY = 100  # In operations. Squaring a longer formula is slow, and no easier to read.


def above_zero(formula: sp.Expr) -> Boolean:
    """Drop the factors whose sign is known, and put the rest's gains against its losses."""
    rest = sp.S.One
    for part in sp.fraction(sp.together(formula)):
        number, factors = sp.factor_list(part)
        rest *= sp.sign(number)
        for factor, power in factors:
            if factor.is_positive or factor.is_negative:
                rest *= sp.sign(factor) ** power
            elif power % 2:  # A square is 0 only at special values.
                rest *= factor
    rest = sp.expand(rest)
    losses = -sp.Add(*(term for term in sp.Add.make_args(rest) if term.could_extract_minus_sign()))
    return rest + losses > losses


def _unless(condition: Boolean) -> Boolean:
    """Negate a condition, and keep the larger side of each comparison on the left."""
    negated = sp.Not(condition).to_nnf(simplify=False)
    return negated.xreplace({each: each.reversed for each in negated.atoms(sp.Le)})


def given(condition: Boolean, facts: Boolean) -> Boolean:
    """Settle each comparison that one of the facts repeats or contradicts."""
    settled = {}
    comparisons = condition.atoms(sp.Rel)
    for fact, each in product(facts.atoms(sp.Rel) & {*sp.And.make_args(facts)}, comparisons):
        margin = fact.gts - fact.lts
        is_strict = fact == fact.strict
        if each.gts - each.lts == margin and is_strict:
            settled[each] = sp.true
        elif each.lts - each.gts == margin and (is_strict or each == each.strict):
            settled[each] = sp.false
    return condition.xreplace(settled)


def _is_long(formula: sp.Expr) -> bool:
    has_both = formula.has(root) and bool(formula.free_symbols - {root})
    return has_both and sp.count_ops(formula) > _LONGEST_TO_TIDY


class Root(NamedTuple):
    """What the symbol `root` stands for.

    Attributes
    ----------
    value : sympy.Expr
    polynomial : sympy.Expr
        It is 0 at `root`, and does not factorise.
    square : sympy.Expr or None
        If the value is a square root, what it is the root of.
    is_real : sympy.Boolean
    facts : sympy.Boolean
        Comparisons that always hold.
    """

    value: sp.Expr = sp.S.Zero
    polynomial: sp.Expr = root
    square: sp.Expr | None = None
    is_real: Boolean = sp.true
    facts: Boolean = sp.true

    def reduced(self, formula: sp.Expr) -> sp.Expr:
        """Return a formula of the same sign, in low powers of `root`. It is 0 if `formula` is."""
        numerator, denominator = sp.fraction(sp.cancel(formula))
        if not denominator.has(root):
            return sp.rem(numerator, self.polynomial, root) / denominator
        return sp.rem(sp.expand(numerator * denominator), self.polynomial, root)

    def is_zero(self, formula: sp.Expr) -> bool:
        """Say whether a formula is 0 for all values. One value at which it is not settles that."""
        symbols = sorted((formula.free_symbols | self.polynomial.free_symbols) - {root}, key=str)
        trial = {each: sp.Rational(sp.prime(n + 9), 17) for n, each in enumerate(symbols)}
        at_trial = formula.xreplace(trial)
        if not at_trial.has(sp.nan, sp.zoo):
            numerator = sp.numer(sp.cancel(at_trial))
            if sp.rem(numerator, self.polynomial.xreplace(trial), root) != 0:
                return False
        return self.reduced(formula) == 0

    def is_positive(self, formula: sp.Expr) -> Boolean:
        """Return the condition for `formula` > 0."""
        if _is_long(formula) or _is_long(reduced := self.reduced(formula)):
            # SymPy raises if a comparison meets a complex number, even beside a false condition.
            value = self.value if self.is_real == sp.true else sp.sqrt(abs(self.value**2))
            return sp.Gt(formula.xreplace({root: value}), 0, evaluate=False)
        if not reduced.has(root):
            return given(above_zero(reduced), self.facts)
        if self.square is None:
            return reduced.xreplace({root: self.value}) > 0
        return given(self._without_the_root(reduced), self.facts)

    def _without_the_root(self, reduced: sp.Expr) -> Boolean:
        a = reduced.xreplace({root: 0})
        b = reduced.diff(root)
        if a == 0:
            return above_zero(b) & above_zero(self.square)
        # a + b root has the sign of whichever term is the larger.
        lead_of_a = a**2 - b**2 * self.square
        if above_zero(b) == sp.true:
            return above_zero(a) | above_zero(-lead_of_a)
        if above_zero(a) == sp.true:
            return above_zero(b) | above_zero(lead_of_a)
        a_wins = above_zero(a) & above_zero(lead_of_a)
        b_wins = above_zero(b) & above_zero(-lead_of_a)
        return a_wins | b_wins | above_zero(a) & above_zero(b)

    def is_not_negative(self, formula: sp.Expr) -> Boolean:
        """Return the condition for `formula` ≥ 0."""
        return _unless(self.is_positive(-formula))


def roots_of(solution: Solution) -> Iterator[tuple[sp.Expr, Root]]:
    """Yield each real value of a solution's last unknown, as a formula in `root`."""
    polynomial = sp.Poly(solution.polynomial, solution.root)
    if polynomial.degree() == 2:
        a, b, c = (-polynomial if polynomial.LC().is_negative else polynomial).all_coeffs()
        square = b**2 - 4 * a * c
        # With a and c of opposite signs the roots are real, which the long form can hide.
        facts = above_zero(square) if above_zero(-a * c) == sp.true else sp.true
        is_real = given(_unless(above_zero(-square)), facts)
        value = Root(sp.sqrt(sp.factor_terms(square)), root**2 - square, square, is_real, facts)
        for sign in (-1, 1):
            yield (sign * root - b) / (2 * a), value
    elif polynomial.domain.is_QQ or polynomial.domain.is_ZZ:
        for value in polynomial.real_roots():
            yield root, Root(value, polynomial.as_expr(root))
    else:
        raise OutOfReach(f"they are the roots of a polynomial of degree {polynomial.degree()}")

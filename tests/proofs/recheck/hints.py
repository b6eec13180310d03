"""Guess, with SymPy, which terms to put into an axiom. A wrong guess fails the axiom's premise."""

from fractions import Fraction
from functools import cache

import sympy as sp

from tests.proofs.recheck.terms import add, minus, number, power, times

_TERMS = {}


@cache
def _expression(term):
    match term:
        case ("number", value):
            return sp.Rational(value)
        case ("+", *terms):
            return sp.Add(*map(_expression, terms))
        case ("*", *factors):
            return sp.Mul(*map(_expression, factors))
        case ("1/", inner) if _expression(inner) != 0:
            return 1 / _expression(inner)
    symbol = sp.Symbol(repr(term))
    _TERMS[symbol] = term
    return symbol


def _term(expression):
    if expression.is_Rational:
        return number(Fraction(expression.p, expression.q))
    if expression.is_Pow:
        return power(_term(expression.base), int(expression.exp))
    if expression.is_Symbol:
        return _TERMS[expression]
    return (add if expression.is_Add else times)(*map(_term, expression.args))


@cache
def difference(left, right):
    """Return left − right if it seems to be a number, and otherwise None."""
    gap = sp.cancel(_expression(minus(left, right)))
    return gap if gap.is_Rational else None


@cache
def summands(term):
    """Return pairs (x, n) for which the term seems to be Σ n x."""
    pairs = []
    for part in sp.Add.make_args(sp.expand(sp.cancel(_expression(term)))):
        size, rest = part.as_coeff_Mul()
        if size != 0:
            pairs.append((_term(rest / size.q), size.p))
    return pairs


@cache
def factors(term):
    """Return pairs (x, n) for which the term seems to be ± Π xⁿ."""
    pairs = []
    for side, sign in zip(sp.fraction(sp.cancel(_expression(term))), (1, -1), strict=True):
        roots = {s: _TERMS[s] for s in side.free_symbols if _TERMS[s][0] == "root"}
        value = side.xreplace({s: sp.root(_expression(x), n) for s, (_, n, x) in roots.items()})
        side = value.expand() if value.expand().is_Rational else side
        size, found = (side, []) if side.is_Rational else sp.factor_list(side)
        pairs += [(number(prime), sign * n) for prime, n in sp.factorrat(abs(size)).items()]
        pairs += [(_term(factor), sign * int(n)) for factor, n in found]
    return pairs


@cache
def negated(term):
    return _term(-_expression(term))

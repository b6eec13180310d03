"""Solve polynomial equations for shares, in a bounded number of small steps.

SymPy's general solvers can run for ever on such systems. Here every step is one of three: factorise
an equation and follow each factor, use that shares are not negative, or eliminate a share in which
some equation is linear. That ends with nothing, or with one equation in one share.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import sympy as sp

MAX_TERMS = 150  # Of one equation. Factorising a longer one can take minutes.
MAX_DEGREE = 6


class OutOfReach(Exception):
    """The problem is not one that this module can finish. The message says why."""


class Solution(NamedTuple):
    """Rational functions for some unknowns. The others are free, or `root` of `polynomial`."""

    values: dict[sp.Symbol, sp.Expr]
    root: sp.Symbol | None = None
    polynomial: sp.Expr | None = None


def solutions(equations: Sequence[sp.Expr], unknowns: Sequence[sp.Symbol]) -> Iterator[Solution]:
    """Yield solutions of `equations` = 0 that include all those with no negative unknown.

    They hold for general values of the other symbols, and may repeat.
    """
    equations = [sp.expand(sp.numer(sp.together(each))) for each in equations]
    equations = sorted({each for each in equations if each != 0}, key=_shortest_first)
    if not all(each.has(*unknowns) for each in equations):
        return
    if not equations:
        yield Solution({})
        return

    simplest: list[sp.Expr] = []
    for n, equation in enumerate(equations):
        others = [*simplest, *equations[n + 1 :]]
        factors = _factors(equation, unknowns)
        if len(factors) != 1:
            for factor in factors:
                yield from solutions([factor, *others], unknowns)
            return
        if len(terms := _terms_of_one_sign(factors[0], unknowns)) > 1:
            yield from solutions([*terms, *others], unknowns)
            return
        simplest.append(factors[0])
    yield from _by_elimination(simplest, unknowns)


def _shortest_first(equation: sp.Expr) -> tuple[int, tuple]:
    return len(sp.Add.make_args(equation)), sp.default_sort_key(equation)


def _factors(equation: sp.Expr, unknowns: Sequence[sp.Symbol]) -> list[sp.Expr]:
    if len(sp.Add.make_args(equation)) > MAX_TERMS:
        raise OutOfReach(f"they lead to an equation with more than {MAX_TERMS} terms")
    if sp.Poly(equation, *unknowns).total_degree() > MAX_DEGREE:
        raise OutOfReach(f"they lead to an equation of a degree above {MAX_DEGREE}")
    return [factor for factor, _ in sp.factor_list(equation)[1] if factor.has(*unknowns)]


def _terms_of_one_sign(equation: sp.Expr, unknowns: Sequence[sp.Symbol]) -> list[sp.Expr]:
    """If no term can cancel another, each must be 0. Return those, or else nothing."""
    polynomial = sp.Poly(equation, *unknowns)
    signs = {sp.sign(coefficient) for coefficient in polynomial.coeffs()}
    if signs not in ({1}, {-1}):
        return []
    return [sp.Mul(*map(sp.Pow, unknowns, powers)) for powers in polynomial.monoms()]


def _by_elimination(equations: list[sp.Expr], unknowns: Sequence[sp.Symbol]) -> Iterator[Solution]:
    linear = [
        (equation, unknown, sp.Poly(equation, unknown).all_coeffs())
        for equation in equations
        for unknown in unknowns
        if sp.degree(equation, unknown) == 1
    ]
    if not linear:
        present = [unknown for unknown in unknowns if sp.Tuple(*equations).has(unknown)]
        if len(present) > 1:
            raise OutOfReach("they lead to equations that are not linear in any share")
        if all(sp.cancel(each / equations[0]).is_number for each in equations):
            yield Solution({}, present[0], equations[0])
        return  # Different polynomials that do not factorise have no root in common.

    equation, unknown, (slope, rest) = min(linear, key=lambda each: each[2][0].has(*unknowns))
    others = [each for each in equations if each != equation]
    value = -rest / slope
    for solution in solutions([each.xreplace({unknown: value}) for each in others], unknowns):
        known = {each: solution.values.get(each, each) for each in unknowns}
        if not _is_zero(slope.xreplace(known), solution):
            solution.values[unknown] = sp.cancel(value.xreplace(known))
            yield solution
    if slope.has(*unknowns):
        yield from solutions([slope, rest, *others], unknowns)


def _is_zero(formula: sp.Expr, solution: Solution) -> bool:
    numerator = sp.numer(sp.cancel(formula))
    if solution.root is not None:
        numerator = sp.prem(numerator, solution.polynomial, solution.root)
    return numerator == 0

"""Whether linear inequalities contradict each other, by Fourier–Motzkin elimination.

Each monomial counts as an unknown of its own. To eliminate one, add every row that bounds it from
below to every row that bounds it from above, scaled so that it drops out. Each new row follows
from the old ones, so reaching 0 > 0 or −1 ≥ 0 shows that they cannot all hold.
"""

from collections import defaultdict
from fractions import Fraction
from functools import cache, lru_cache
from itertools import count, product
from math import gcd, lcm
from typing import NamedTuple

import sympy as sp

from bassym.proofs.checker import algebra
from bassym.proofs.checker.constants import rational_bounds

# Elimination can square the number of rows. Beyond this it gives up, and finds no contradiction.
MAX_ROWS = 2_000


class Row(NamedTuple):
    """constant + Σ coefficient × unknown is above 0 if `strict`, and at least 0 if not.

    Unknowns are numbered and coefficients are whole, since a proof spends most of its time here.
    """

    terms: frozenset[tuple[int, int]]
    constant: int
    strict: bool


_NUMBERS = count()


@cache
def _unknown_for(monomial: sp.Expr) -> int:
    return next(_NUMBERS)


def _in_lowest_terms(coefficients: dict[int, int], constant: int, strict: bool) -> Row:
    divisor = gcd(constant, *coefficients.values()) or 1
    terms = frozenset((unknown, c // divisor) for unknown, c in coefficients.items() if c)
    return Row(terms, constant // divisor, strict)


def _row(terms: dict[sp.Expr, Fraction], constant: Fraction, strict: bool) -> Row:
    scale = lcm(constant.denominator, *(c.denominator for c in terms.values()))
    whole = {_unknown_for(monomial): int(c * scale) for monomial, c in terms.items()}
    return _in_lowest_terms(whole, int(constant * scale), strict)


@lru_cache(maxsize=10_000)
def rows_for(value: sp.Expr, operator: str) -> frozenset[Row]:
    """Return rows that hold if the normal form `value` compares with 0 as `operator` says."""
    if operator == "!=":
        return frozenset()
    if operator == "==":
        return rows_for(value, ">=") | rows_for(value, "<=")
    if operator in ("<", "<="):
        return rows_for(-value, operator.replace("<", ">"))
    if operator == ">" and algebra.takes_whole_values(algebra.expanded(value)):
        return rows_for(value - 1, ">=")
    terms = {monomial: Fraction(c.p, c.q) for monomial, c in algebra.monomials(value).items()}
    constant = terms.pop(sp.S.One, Fraction(0))
    rows = {_row(terms, constant, strict=operator == ">")}
    for monomial in terms:
        if (irrational := algebra.as_constant(monomial)) is not None:
            low, high = rational_bounds(irrational)
            rows.add(_row({monomial: Fraction(1)}, -low, strict=False))
            rows.add(_row({monomial: Fraction(-1)}, high, strict=False))
    return frozenset(rows)


def _is_contradiction(row: Row) -> bool:
    return not row.terms and (row.constant < 0 or (row.constant == 0 and row.strict))


@lru_cache(maxsize=50_000)
def _combined(lower: Row, upper: Row, unknown: int) -> Row:
    total: dict[int, int] = defaultdict(int)
    constant = 0
    for row, other in ((lower, upper), (upper, lower)):
        scale = abs(dict(other.terms)[unknown])
        constant += scale * row.constant
        for name, coefficient in row.terms:
            total[name] += scale * coefficient
    return _in_lowest_terms(total, constant, lower.strict or upper.strict)


@lru_cache(maxsize=20_000)
def contradictory(rows: frozenset[Row]) -> bool:
    """Return True only if no real values satisfy all the rows."""
    table = set(rows)
    new = set(rows)
    while not any(map(_is_contradiction, new)):
        lower: dict[int, list[Row]] = defaultdict(list)
        upper: dict[int, list[Row]] = defaultdict(list)
        for row in table:
            for unknown, coefficient in row.terms:
                (lower if coefficient > 0 else upper)[unknown].append(row)
        if one_sided := lower.keys() ^ upper.keys():
            # An unknown that is bounded on one side only can always satisfy all of its rows.
            table.difference_update(*(lower[each] + upper[each] for each in one_sided))
            return contradictory(frozenset(table))  # Many questions come down to the same rows.
        if not lower:
            return False
        unknown = min(lower, key=lambda each: len(lower[each]) * len(upper[each]))
        if len(table) + len(lower[unknown]) * len(upper[unknown]) > MAX_ROWS:
            return False
        pairs = product(lower[unknown], upper[unknown])
        new = {_combined(below, above, unknown) for below, above in pairs}
        table = table.difference(lower[unknown], upper[unknown]) | new
    return True

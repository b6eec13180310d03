"""Whether linear inequalities contradict each other, by Fourier–Motzkin elimination.

Each monomial counts as an unknown of its own. To eliminate one, add every row that bounds it from
below to every row that bounds it from above, scaled so that it drops out. Each new row follows
from the old ones, so reaching 0 > 0 or −1 ≥ 0 shows that they cannot all hold.
"""

from collections import defaultdict
from fractions import Fraction
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import sympy as sp

from bassym.proofs.checker import algebra
from bassym.proofs.checker.constants import rational_bounds

# Elimination can square the number of rows. Beyond this it gives up, and finds no contradiction.
MAX_ROWS = 2_000

CONSTANT = sp.S.One


class Row(NamedTuple):
    """Σ coefficient × monomial is above 0 if `strict`, and at least 0 if not."""

    terms: frozenset[tuple[sp.Expr, Fraction]]
    strict: bool


def _row(coefficients: dict[sp.Expr, Fraction], strict: bool) -> Row:
    return Row(frozenset((name, c) for name, c in coefficients.items() if c), strict)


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
    terms = {name: Fraction(c.p, c.q) for name, c in algebra.monomials(value).items()}
    rows = {_row(terms, strict=operator == ">")}
    for name in terms.keys() - {CONSTANT}:
        if (constant := algebra.as_constant(name)) is not None:
            low, high = rational_bounds(constant)
            rows.add(_row({name: Fraction(1), CONSTANT: -low}, strict=False))
            rows.add(_row({name: Fraction(-1), CONSTANT: high}, strict=False))
    return frozenset(rows)


def _is_absurd(row: Row) -> bool:
    terms = dict(row.terms)
    if terms.keys() - {CONSTANT}:
        return False
    constant = terms.get(CONSTANT, 0)
    return constant < 0 or (constant == 0 and row.strict)


def _combined(lower: Row, upper: Row, unknown: sp.Expr) -> Row:
    total: dict[sp.Expr, Fraction] = defaultdict(Fraction)
    for row in (lower, upper):
        scale = abs(dict(row.terms)[unknown])
        for name, coefficient in row.terms:
            total[name] += coefficient / scale
    return _row(total, lower.strict or upper.strict)


@lru_cache(maxsize=10_000)
def contradictory(rows: frozenset[Row]) -> bool:
    """Return True only if no real values satisfy all the rows."""
    table = list(rows)
    while not any(map(_is_absurd, table)):
        lower: dict[sp.Expr, list[Row]] = defaultdict(list)
        upper: dict[sp.Expr, list[Row]] = defaultdict(list)
        for row in table:
            for name, coefficient in row.terms:
                if name is not CONSTANT:
                    (lower if coefficient.numerator > 0 else upper)[name].append(row)
        if one_sided := lower.keys() ^ upper.keys():
            # Such an unknown can be made large enough to satisfy all of its rows.
            table = [row for row in table if all(name not in one_sided for name, _ in row.terms)]
            continue
        if not lower:
            return False
        unknown = min(lower, key=lambda name: len(lower[name]) * len(upper[name]))
        if len(table) + len(lower[unknown]) * len(upper[unknown]) > MAX_ROWS:
            return False
        table = [row for row in table if all(name != unknown for name, _ in row.terms)]
        pairs = product(lower[unknown], upper[unknown])
        table += {_combined(below, above, unknown) for below, above in pairs}
    return True

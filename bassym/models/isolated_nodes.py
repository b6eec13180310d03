"""Refuse a rate such as Min(1, contacts/k), which is 0/0 for a person with no contacts.

Numeric code cannot be left to notice, since Min, Max, Heaviside and comparisons swallow a NaN.
"""

from contextlib import suppress
from functools import lru_cache

import sympy as sp

from bassym.errors import InputError
from bassym.models.definition import Definition
from bassym.symbolic.states import Contacts
from bassym.symbolic.symbols import k


@lru_cache(maxsize=64)
def check_isolated_nodes(definition: Definition) -> None:
    """Check that every rate has a value at degree 0."""
    for transition in definition.transitions:
        if _is_undefined(transition.rate):
            raise InputError(
                f"The rate of {transition} is not a number at t = 0, for people of degree 0: it "
                "has 0/0 in it. Divide by Max(k, 1), or guard the formula with Piecewise."
            )


def _at_degree_zero(part: sp.Basic) -> sp.Basic | None:
    with suppress(TypeError, ValueError):  # SymPy will not compare 1/0 with anything.
        return part.xreplace(dict.fromkeys([k, *part.atoms(Contacts)], sp.S.Zero))
    return None


def _is_undefined(part: sp.Basic) -> bool:
    if isinstance(part, sp.Piecewise):
        for value, condition in part.args:
            if _is_undefined(condition):
                return True
            holds = _at_degree_zero(condition)
            if holds is not sp.false and _is_undefined(value):
                return True
            if holds is sp.true:
                break
        return False
    if isinstance(part, sp.And | sp.Or) and part.zero in map(_at_degree_zero, part.args):
        return False  # Another condition, such as k > 0, settles it.
    return any(map(_is_undefined, part.args)) or (part.is_Mul and _at_degree_zero(part) is sp.nan)

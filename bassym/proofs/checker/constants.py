"""The sign of a real constant, by interval arithmetic that rounds outwards."""

from fractions import Fraction
from functools import lru_cache
from math import prod
from typing import Any

import mpmath
import sympy as sp

from bassym.proofs.checker.refusal import need

Signs = frozenset[int]
ANY_SIGN: Signs = frozenset({-1, 0, 1})
# The signs that left − right may have if the comparison holds.
SIGNS: dict[str, Signs] = {
    "==": frozenset({0}),
    "!=": frozenset({-1, 1}),
    "<": frozenset({-1}),
    "<=": frozenset({-1, 0}),
    ">": frozenset({1}),
    ">=": frozenset({0, 1}),
}

# The bounds of a tower of exponentials would fill the memory.
LARGEST_EXPONENT = 10_000
# Linear reasoning gets a constant to this many decimals.
DECIMALS = 30

_INTERVALS = mpmath.MPIntervalContext()
_INTERVALS.dps = 60


@lru_cache(maxsize=10_000)
def enclose(number: sp.Expr) -> Any:
    """Return an mpmath interval that contains the constant."""
    if number.is_Rational:
        return _INTERVALS.mpf(number.p) / number.q
    if number is sp.pi or number is sp.E:
        return +(_INTERVALS.pi if number is sp.pi else _INTERVALS.e)
    need(number.func in (sp.Add, sp.Mul, sp.Pow, sp.exp, sp.log), "cannot bound {}", number)
    inner = [enclose(argument) for argument in number.args]
    if number.is_Add:
        return sum(inner)
    if number.is_Mul:
        return prod(inner)
    if number.func is sp.exp:
        return _exp(inner[0])
    if number.is_Pow and number.exp.is_Integer:
        need(number.exp > 0 or 0 not in inner[0], "cannot bound {}", number)
        return inner[0] ** int(number.exp)
    need(inner[0].a > 0, "cannot bound {}", number)
    logarithm = _INTERVALS.log(inner[0])
    return _exp(inner[1] * logarithm) if number.is_Pow else logarithm


def _exp(exponent: Any) -> Any:
    need(abs(exponent).b <= LARGEST_EXPONENT, "a constant is too large or too small to bound")
    return _INTERVALS.exp(exponent)


def rational_bounds(number: sp.Expr) -> tuple[Fraction, Fraction]:
    """Return fractions that lie below and above the constant."""
    scale = 10**DECIMALS
    scaled = enclose(number) * scale
    # int() rounds towards 0, so the extra 1 is enough for either sign.
    return Fraction(int(scaled.a) - 1, scale), Fraction(int(scaled.b) + 1, scale)


def constant_signs(number: sp.Expr) -> Signs:
    """Return the signs that a constant may have: one, unless it is too close to 0 to tell."""
    if number.is_Rational:
        return frozenset({(number.p > 0) - (number.p < 0)})
    bounds = enclose(number)
    if 0 not in bounds:
        return SIGNS[">" if bounds.a > 0 else "<"]
    numerator, _ = number.as_numer_denom()
    return SIGNS["=="] if sp.expand(numerator) == 0 else ANY_SIGN

"""Rational functions, and names for the values that are not.

A *normal form* is a SymPy expression made by +, × and whole powers from variables, atoms, π and
square roots of fractions. An *atom* is a symbol that names some other value, such as a logarithm
or a sum; equal meanings get the same atom. A normal form is built only after each of its
denominators is shown not to be 0, so from here on SymPy may cancel as it likes.
"""

from collections import Counter
from dataclasses import dataclass
from functools import cache, lru_cache
from math import comb, prod
from typing import Any, NamedTuple

import sympy as sp
from sympy.core.function import UndefinedFunction

from bassym.proofs.checker.refusal import need

# Beyond these limits, multiplying out and factorising take minutes.
MAX_POWER = 50
MAX_TERMS = 20_000
# A normal form has nothing else to multiply out, and each kind that SymPy looks for takes time.
_PRODUCTS_ONLY = {"basic": False, "log": False, "power_base": False, "power_exp": False}


@dataclass(frozen=True)
class Exponential:
    exponent: sp.Expr


@dataclass(frozen=True)
class Logarithm:
    argument: sp.Expr


@dataclass(frozen=True)
class FunctionValue:
    function: UndefinedFunction
    arguments: tuple[sp.Expr, ...]
    orders: tuple[int, ...]


@dataclass(frozen=True)
class Conditional:
    """`then` if `test` compares with 0 as `operator` says, and `otherwise` if not."""

    test: sp.Expr
    operator: str
    then: sp.Expr
    otherwise: sp.Expr


@dataclass(frozen=True)
class Summation:
    """The sum of `term` over `count` values of `index`, from `first` upwards."""

    index: sp.Symbol
    term: sp.Expr
    first: sp.Expr
    count: sp.Expr


Meaning = Exponential | Logarithm | FunctionValue | Conditional | Summation

MEANINGS: dict[sp.Expr, Meaning] = {}
_CONSTANTS: dict[sp.Symbol, sp.Expr] = {}  # Such as e and ln 2.


@cache
def atom_for(meaning: Meaning) -> sp.Symbol:
    """Return the atom that stands for a value."""
    atom = sp.Dummy(f"a{len(MEANINGS)}", real=True)
    MEANINGS[atom] = meaning
    match meaning:
        case Exponential(inner) | Logarithm(inner) if (constant := as_constant(inner)) is not None:
            function = sp.exp if isinstance(meaning, Exponential) else sp.log
            _CONSTANTS[atom] = function(constant, evaluate=False)
    return atom


@lru_cache(maxsize=10_000)
def as_constant(value: sp.Expr) -> sp.Expr | None:
    """Return a normal form as a SymPy constant, or None if it depends on anything."""
    if not value.free_symbols <= _CONSTANTS.keys():
        return None
    return value.xreplace(_CONSTANTS)


def power(base: sp.Expr, exponent: int) -> sp.Expr:
    """Return a whole power of a normal form."""
    need(abs(exponent) <= MAX_POWER, f"the power {{}} is above the limit of {MAX_POWER}", exponent)
    return finite(base**exponent)


@lru_cache(maxsize=10_000)
def is_finite(value: sp.Expr) -> bool:
    return not value.has(sp.zoo, sp.nan)


def finite(value: sp.Expr) -> sp.Expr:
    """Refuse 1/0, which can appear only in a case that cannot occur."""
    need(is_finite(value), "the conditions of this step contradict each other")
    return value


def most_terms(value: sp.Expr) -> int:
    """Bound the number of terms that multiplying out would give."""
    if value.is_Add:
        return sum(map(most_terms, value.args))
    if value.is_Mul:
        return prod(map(most_terms, value.args))
    if value.is_Pow and value.exp.is_Integer:
        exponent = abs(int(value.exp))
        need(exponent <= MAX_POWER, f"a power is above the limit of {MAX_POWER}")
        return comb(most_terms(value.base) + exponent - 1, exponent)
    return 1


def _manageable(value: sp.Expr) -> sp.Expr:
    need(most_terms(value) <= MAX_TERMS, f"multiplying out may give over {MAX_TERMS:,} terms")
    return finite(value)


@lru_cache(maxsize=10_000)
def expanded(value: sp.Expr) -> sp.Expr:
    """Multiply out, and use (√x)² = x and its like."""
    result = _manageable(value)
    if any(part.has(sp.Add) for part in sp.Add.make_args(value)):
        result = finite(sp.expand(value, **_PRODUCTS_ONLY))
    reduced = {
        part: _reduced_power(part.base, int(part.exp))
        for part in result.atoms(sp.Pow)
        if isinstance(MEANINGS.get(part.base), Exponential)
    }
    simpler = result.xreplace(reduced)
    return result if simpler == result else expanded(simpler)


def _reduced_power(atom: sp.Symbol, exponent: int) -> sp.Expr:
    """Use exp(a/n)ⁿ = exp(a) as often as it fits into the exponent."""
    meaning = MEANINGS[atom]
    assert isinstance(meaning, Exponential)
    fraction, whole = meaning.exponent.as_coeff_Mul()
    if fraction.p != 1 or fraction.q == 1 or abs(exponent) < fraction.q:
        return atom**exponent
    inverse = MEANINGS.get(whole)
    base = inverse.argument if isinstance(inverse, Logarithm) else atom_for(Exponential(whole))
    repeats = int(exponent / fraction.q)
    return base**repeats * atom ** (exponent - repeats * fraction.q)


def is_zero(value: sp.Expr) -> bool:
    numerator, _ = lowest_terms(value).as_numer_denom()
    return expanded(numerator) == 0


@lru_cache(maxsize=10_000)
def lowest_terms(value: sp.Expr) -> sp.Expr:
    if _manageable(value).is_Atom:
        return value
    if not _is_rational_function(value) or not value.free_symbols:
        return finite(sp.cancel(value))
    # This is what `cancel` does, without its slow multiplying out of expressions.
    ring = _ring(tuple(sorted(value.free_symbols, key=lambda symbol: symbol.name)))
    top, bottom = map(ring.from_expr, value.as_numer_denom())
    need(bottom, "the conditions of this step contradict each other")
    top, bottom = top.cancel(bottom)
    return top.as_expr() / bottom.as_expr()


def _is_rational_function(value: sp.Expr) -> bool:
    """Say whether a normal form is free of π and square roots."""
    return not value.has(sp.pi) and all(part.exp.is_Integer for part in value.atoms(sp.Pow))


@lru_cache(maxsize=1_000)
def _ring(symbols: tuple[sp.Symbol, ...]) -> Any:
    return sp.ring(symbols, sp.ZZ)[0]


class Factor(NamedTuple):
    base: sp.Expr
    exponent: int


@lru_cache(maxsize=10_000)
def factors(value: sp.Expr) -> tuple[Factor, ...]:
    """Write a normal form as a product of whole powers."""
    found = []
    numerator, denominator = finite(sp.together(_manageable(value))).as_numer_denom()
    for side, direction in ((numerator, 1), (denominator, -1)):
        scale = sp.S.One
        exponents: Counter[sp.Expr] = Counter()
        for part in sp.Mul.make_args(side):  # The same parts recur in many products.
            base, repeats = part.args if part.is_Pow and part.exp.is_Integer else (part, 1)
            constant, powers = _factor_list(base)
            if not all(exponent == int(exponent) for _, exponent in powers):
                constant, powers = sp.S.One, [(base, 1)]  # SymPy has taken √2 for a power of 2.
            scale *= constant**repeats
            for factor, exponent in powers:
                exponents[factor] += int(exponent * repeats)
        found.append(Factor(sp.expand(scale), direction))
        found += [Factor(base, direction * exponent) for base, exponent in exponents.items()]
    return tuple(found)


@lru_cache(maxsize=10_000)
def _factor_list(polynomial: sp.Expr) -> tuple[sp.Expr, list[tuple[sp.Expr, int]]]:
    if polynomial.is_number:
        return polynomial, []
    if polynomial.is_Symbol:
        return sp.S.One, [(polynomial, 1)]
    try:
        return sp.factor_list(polynomial)
    except sp.PolificationFailed:
        # One factor is a number in disguise, such as x(x + 2) − (x + 1)².
        plain = sp.expand(polynomial)
        return (plain, []) if plain.is_number else sp.factor_list(plain)


@lru_cache(maxsize=10_000)
def monomials(value: sp.Expr) -> dict[sp.Expr, sp.Rational]:
    """Multiply out, and return the coefficients that are not 0. The constant term's key is 1."""
    terms = expanded(value).as_coefficients_dict()
    return {monomial: coefficient for monomial, coefficient in terms.items() if coefficient}


def takes_whole_values(value: sp.Expr) -> bool:
    """Say whether this is a polynomial in whole variables, with whole coefficients."""
    if value.is_Add or value.is_Mul:
        return all(map(takes_whole_values, value.args))
    if value.is_Pow:
        return bool(value.exp.is_Integer and value.exp > 0) and takes_whole_values(value.base)
    return bool(value.is_Integer or (value.is_Symbol and value.is_integer))

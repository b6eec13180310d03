"""Questions whose answer is a formula.

Two formulas count as the same if they agree to 20 digits at points all over the exercise's domain,
or to 12 digits if one has floats in it. That is no proof, but `simplify` would miss some equal
pairs, and can take minutes on a student's unsimplified result.
"""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import sympy as sp
from sympy.core.function import AppliedUndef

from bassym.course.exercises.question import Mistake, Question, WrongAnswer, wrong_kind

_WORKING_DIGITS = 300  # Enough for the largest exponentials in a domain to cancel.
_RESULT_DIGITS = 25
_EXACT = 1e-20
_WITH_FLOATS = 1e-12  # Python's 1 / 3 is not rounded on purpose, and has only 16 digits.
_NEGLIGIBLE = 1e-40  # Absolute. What cancellation or a nudge may leave of 0.
_NUDGE = 1e-50  # How far from a point a formula is tried, if it is 0/0 there.
_ROUNDING = sp.Rational(1, 20)  # Relative. Rounding to two digits changes a number by less.
_DECIMAL_DENOMINATOR = 100  # A fraction with this denominator or more may be a rounded decimal.
_ORDINARY_POINTS = 8
_SHUFFLES = 3  # How often each value of a range is tried, with other values of the other symbols.
_PARTLY_RIGHT = 3  # Agreement at this many ordinary points is no coincidence.
_REMEMBERED_VALUES = 1024  # An answer is compared with each mistake at the same points.
_WITH_BOUND_SYMBOLS = (sp.Sum, sp.Product, sp.Integral, sp.Derivative, sp.Subs, sp.Limit)
_SUBSTITUTE = "Replace that, with `.subs`."
_ROUNDED = (
    "That is close, but a formula must be exact, and your coefficients look rounded. Write them "
    "exactly, as in `sp.Rational(2, 7)` or `sp.exp(1)`."
)


class Range(NamedTuple):
    """The values that one symbol may take.

    Attributes
    ----------
    wording : str
        The condition, with `{}` for the symbol.
    ordinary : sequence of float
        `_ORDINARY_POINTS` values of moderate size.
    extreme : sequence of float
        Values at the ends of the range, and far out.
    origin : sympy.Expr
        What the values are added to. It may be an earlier symbol of the domain.
    """

    wording: str
    ordinary: Sequence[float]
    extreme: Sequence[float]
    origin: sp.Expr = sp.S.Zero


Domain = Mapping[sp.Symbol, Range]
Point = dict[sp.Symbol, sp.Expr]

_MODERATE = (0.13, 0.29, 0.41, 0.59, 0.73, 0.97, 1.19, 1.43)
POSITIVE = Range("{} > 0", _MODERATE, (0.0007, 0.011, 0.037, 2.3, 4.7))
NOT_NEGATIVE = Range("{} ≥ 0", _MODERATE, (0, *POSITIVE.extreme))
TIME = Range("{} ≥ 0", _MODERATE, (0, 0.003, 2.9, 7.1, 19, 43))
REAL = Range(
    "any real {}",
    (*_MODERATE[::2], *(-value for value in _MODERATE[1::2])),
    (-37, -6.1, -0.003, 0, 0.007, 5.3, 41),
)
MEAN_DEGREE = Range("{} ≥ 1", (1.3, 1.9, 2.3, 3.1, 4.7, 5.9, 7.3, 8.9), (1, 17.3, 61.7, 310.1))


def above(symbol: sp.Symbol) -> Range:
    """Return the range of all values greater than another symbol's."""
    return POSITIVE._replace(wording=f"{{}} > {symbol}", origin=symbol)


def whole_from(lowest: int) -> Range:
    """Return the range of the whole numbers from `lowest` on."""
    ordinary = range(lowest, lowest + _ORDINARY_POINTS)
    return Range(f"whole {{}} ≥ {lowest}", ordinary, (15, 28, 47, 256))


def _called(function: Callable[..., Any], symbols: dict[str, sp.Symbol]) -> object:
    """Call a student's function on the symbols that its parameters name."""
    try:
        names = list(inspect.signature(function).parameters)
    except (TypeError, ValueError):
        raise wrong_kind(function, "a SymPy expression") from None
    if not set(names) <= symbols.keys():
        raise WrongAnswer(f"Your function's parameters should be among {', '.join(symbols)}.")
    try:
        return function(*(symbols[name] for name in names))
    except Exception as error:
        raise WrongAnswer(
            f"Called with SymPy symbols, your function raised {type(error).__name__}: {error}. "
            "Use SymPy's functions in it, such as `sp.exp`, and no `if`."
        ) from None


def as_formula(
    answer: Any, symbols: Sequence[sp.Symbol], symbol_hint: str = _SUBSTITUTE
) -> sp.Expr:
    """Read an expression, an equation that names one, or a function, in terms of `symbols`.

    A student's symbol is known by its name, whatever its assumptions. Any other symbol earns
    the `symbol_hint`.
    """
    by_name = {symbol.name: symbol for symbol in symbols}
    if isinstance(answer, sp.Lambda | sp.Poly):
        answer = answer.expr
    elif callable(answer) and not isinstance(answer, sp.Basic):
        answer = _called(answer, by_name)
    if isinstance(answer, sp.Eq):
        answer = answer.rhs
    if isinstance(answer, Real) and not isinstance(answer, bool | sp.Expr):
        answer = sp.Integer(answer) if isinstance(answer, int) else sp.Float(float(answer))
    listed = ", ".join(by_name)
    if not isinstance(answer, sp.Expr) or answer.is_Matrix:
        raise wrong_kind(answer, f"a SymPy expression in {listed}")
    if answer.has(sp.nan, sp.zoo):
        raise WrongAnswer("That is undefined. Look for a division by zero on the way to it.")
    unknown = {str(part) for part in answer.free_symbols | answer.atoms(AppliedUndef)}
    if unknown := unknown - by_name.keys():
        raise WrongAnswer(
            f"The answer may use only {listed}, but yours has {', '.join(sorted(unknown))}. "
            f"{symbol_hint}"
        )
    return answer.xreplace({symbol: by_name[str(symbol)] for symbol in answer.free_symbols})


def _points(domain: Domain) -> list[Point]:
    """List points of the domain. The ordinary ones come first, and expose most wrong answers."""
    random = np.random.default_rng(0)
    longest = _ORDINARY_POINTS + max(len(each.extreme) for each in domain.values())
    points: list[Point] = [{} for _ in range(_ORDINARY_POINTS + _SHUFFLES * longest)]
    for symbol, allowed in domain.items():
        mixed = np.resize([*allowed.extreme, *allowed.ordinary], _SHUFFLES * longest)
        values = [*random.permutation(allowed.ordinary), *random.permutation(mixed)]
        for point, value in zip(points, values, strict=True):
            point[symbol] = allowed.origin.subs(point) + sp.Rational(float(value))
    return points


@lru_cache(maxsize=_REMEMBERED_VALUES)
def _evaluated(formula: sp.Expr, point: tuple[tuple[sp.Symbol, sp.Expr], ...]) -> sp.Expr:
    """Return a formula's value, which is NaN unless it is a finite number."""
    # A sum needs whole limits. Elsewhere floats are safer, since an exact power can be huge.
    keeps_whole = formula.has(sp.Sum, sp.Product)
    values = {
        symbol: value if keeps_whole and value.is_Integer else sp.Float(value, _WORKING_DIGITS)
        for symbol, value in point
    }
    widened = {number: sp.Float(number, _WORKING_DIGITS) for number in formula.atoms(sp.Float)}
    try:
        if formula.has(*_WITH_BOUND_SYMBOLS):
            # Integrals are left to quadrature, because the search for a closed form may not end.
            value = formula.xreplace(widened).subs(values).doit(integrals=False)
        else:
            value = formula.xreplace(widened | values)  # Much faster than `subs`.
        value = value.evalf(_RESULT_DIGITS)
        is_finite = all(part.is_Number and part.is_finite for part in value.as_real_imag())
    except (TypeError, ValueError, ArithmeticError):
        return sp.nan
    return value if is_finite else sp.nan


def _value(formula: sp.Expr, point: Point) -> sp.Expr:
    """Return a formula's value at a point, or next to it if a factor that cancels is 0 there."""
    value = _evaluated(formula, tuple(point.items()))
    if value is not sp.nan:
        return value
    nudge = sp.Rational(_NUDGE)
    return _evaluated(formula, tuple((symbol, at + nudge) for symbol, at in point.items()))


def _agree(
    given: sp.Expr, formula: sp.Expr, point: Point, variants: Sequence[sp.Expr] = ()
) -> bool:
    """Say whether two formulas agree at a point, to within how far `variants` are from `given`."""
    found = _value(given, point)
    wanted = _value(formula, point)
    if given.has(sp.Float) or formula.has(sp.Float):
        tolerance = _WITH_FLOATS * (1 + abs(wanted))
    else:
        tolerance = _EXACT * abs(wanted) + _NEGLIGIBLE
    leeway = sum(abs(_value(variant, point) - found) for variant in variants)
    excess = abs(found - wanted) - tolerance - leeway
    return bool(excess.is_nonpositive)


def mean_the_same(given: sp.Expr, formula: sp.Expr, domain: Domain) -> bool:
    """Say whether two formulas are equal all over a domain."""
    return all(_agree(given, formula, point) for point in _points(domain))


def _is_rounded(given: sp.Expr, formula: sp.Expr, domain: Domain) -> bool:
    """Say whether small changes to the decimals in `given` could close its gap to `formula`."""
    variants = [
        given.xreplace({number: number * (1 + _ROUNDING)})
        for number in given.atoms(sp.Float, sp.Rational)
        if number.is_Float or number.q >= _DECIMAL_DENOMINATOR
    ]
    ordinary = _points(domain)[:_ORDINARY_POINTS]
    return all(_agree(given, formula, point, variants) for point in ordinary)


@dataclass(frozen=True)
class Formula(Question):
    """A question that an expression answers, in any form that is exact all over `domain`.

    `hint` is for an answer that is none of the `mistakes`, and `symbol_hint` for one that has
    symbols left in it that are not the domain's.
    """

    domain: Domain
    right: sp.Expr
    hint: str
    mistakes: Sequence[Mistake] = ()
    symbol_hint: str = _SUBSTITUTE

    def examine(self, answer: object) -> None:
        given = as_formula(answer, list(self.domain), self.symbol_hint)
        if not mean_the_same(given, self.right, self.domain):
            raise WrongAnswer(self._hint_for(given))

    def _hint_for(self, given: sp.Expr) -> str:
        slips = [*self.mistakes, Mistake(-self.right, "Check the sign.")]
        for slip in slips:
            if mean_the_same(given, slip.answer, self.domain):
                return slip.hint
        if given.is_number:
            return f"That is a number. Give a formula in {', '.join(map(str, self.domain))}."
        points = _points(self.domain)
        agreements = sum(_agree(given, self.right, point) for point in points[:_ORDINARY_POINTS])
        if agreements >= _PARTLY_RIGHT:
            failure = next(point for point in points if not _agree(given, self.right, point))
            where = ", ".join(f"{symbol} = {float(at):g}" for symbol, at in failure.items())
            whole = ", ".join(each.wording.format(symbol) for symbol, each in self.domain.items())
            return f"That is right for some values, but not at {where}. It must hold for {whole}."
        for slip in Mistake(self.right, _ROUNDED), *slips:
            if _is_rounded(given, slip.answer, self.domain):
                return slip.hint
        return self.hint

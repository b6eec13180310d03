"""Questions whose answer is a formula.

Two formulas count as the same if they agree at several unremarkable points. `simplify` would miss
some equal pairs, and can take minutes on a student's unsimplified result.
"""

import cmath
import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import sympy as sp
from sympy.core.function import AppliedUndef

from bassym.course.exercises.question import Mistake, Question, WrongAnswer, wrong_kind

_POINTS = 6
_EXACT = 1e-9
_WITH_DECIMALS = 5e-3  # A constant such as 0.333 is good to three digits only.
_SUBSTITUTE = "Replace that, with `.subs`."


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


def _points(symbols: Sequence[sp.Symbol]) -> list[dict[sp.Symbol, sp.Expr]]:
    """Draw positive values, small enough that no term of an exponential is lost."""
    random = np.random.default_rng(0)

    def draw(symbol: sp.Symbol) -> sp.Expr:
        if symbol.is_integer:
            return sp.Integer(random.integers(2, 30))
        return sp.Float(random.uniform(0.1, 1.5), 30)

    return [{symbol: draw(symbol) for symbol in symbols} for _ in range(_POINTS)]


def _value(formula: sp.Expr, point: dict[sp.Symbol, sp.Expr]) -> complex:
    try:
        return complex(formula.subs(point).doit())
    except (TypeError, ValueError, ArithmeticError):
        return cmath.nan


def mean_the_same(given: sp.Expr, formula: sp.Expr, symbols: Sequence[sp.Symbol]) -> bool:
    """Say whether two formulas are equal for positive values of their symbols."""
    tolerance = _WITH_DECIMALS if given.has(sp.Float) else _EXACT
    return all(
        cmath.isclose(
            _value(given, point), _value(formula, point), rel_tol=tolerance, abs_tol=_EXACT
        )
        for point in _points(symbols)
    )


@dataclass(frozen=True)
class Formula(Question):
    """A question that an expression in `symbols` answers, in any form.

    `hint` is for an answer that is none of the `mistakes`, and `symbol_hint` for one that has
    other symbols left in it.
    """

    symbols: tuple[sp.Symbol, ...]
    right: sp.Expr
    hint: str
    mistakes: Sequence[Mistake] = ()
    symbol_hint: str = _SUBSTITUTE

    def examine(self, answer: object) -> None:
        given = as_formula(answer, self.symbols, self.symbol_hint)
        if mean_the_same(given, self.right, self.symbols):
            return
        for mistake in self.mistakes:
            if mean_the_same(given, mistake.answer, self.symbols):
                raise WrongAnswer(mistake.hint)
        if mean_the_same(-given, self.right, self.symbols):
            raise WrongAnswer("Check the sign.")
        if given.is_number:
            names = ", ".join(map(str, self.symbols))
            raise WrongAnswer(f"That is a number. Give a formula in {names}.")
        raise WrongAnswer(self.hint)

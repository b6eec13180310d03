"""From a formula to code that bounds it while the time and everyone's shares vary.

Parts that do not vary are lambdified as they are. Each operation on a part that does is replaced
by its counterpart in intervals.py.
"""

import inspect
import math
from collections.abc import Callable, Mapping, Sequence
from functools import reduce

import sympy as sp
from sympy.printing.pycode import PythonCodePrinter

from bassym.numerics import intervals

OPERATIONS = dict(inspect.getmembers(intervals, inspect.isfunction))

_SAME_ARGUMENTS = {
    **{function: function.__name__ for function in (sp.exp, sp.log, sp.sin, sp.cos, sp.tanh)},
    **{
        function: function.__name__ for function in (sp.atan, sp.erf, sp.floor, sp.ceiling, sp.sign)
    },
    **{sp.Pow: "power", sp.Mod: "remainder", sp.Abs: "absolute", sp.Heaviside: "step"},
    sp.Not: "negation",
}
_PAIR_BY_PAIR = {sp.Add: "add", sp.Mul: "multiply", sp.Min: "smaller", sp.Max: "larger"}
_PAIR_BY_PAIR |= {sp.And: "smaller", sp.Or: "larger"}


def _call(operation: str, *arguments: sp.Basic) -> sp.Expr:
    return sp.Function(f"interval_{operation}")(*arguments)


def bounded(
    formula: sp.Basic,
    varying: Mapping[sp.Symbol, tuple[sp.Expr, sp.Expr]],
    fixed: Mapping[sp.Symbol, sp.Expr],
) -> sp.Expr:
    """Return calls that bound a formula, given each symbol's two ends or else its value."""

    def of(part: sp.Basic) -> sp.Expr:
        if part in varying:
            return _call("span", *varying[part])
        if not isinstance(part, sp.Expr) and not part.has(*varying):
            return of(sp.Piecewise((1, part), (0, True)))
        if not part.has(*varying):
            return _call("point", part.xreplace(fixed))
        if part.func in _SAME_ARGUMENTS:
            return _call(_SAME_ARGUMENTS[part.func], *map(of, part.args))
        if part.func in _PAIR_BY_PAIR:
            return reduce(lambda x, y: _call(_PAIR_BY_PAIR[part.func], x, y), map(of, part.args))
        if part.is_Relational:
            return _comparison(part.rel_op, of(part.lhs), of(part.rhs))
        result = of(sp.nan)  # What is left is a Piecewise, which has no value if no branch applies.
        for value, condition in reversed(part.args):
            result = _call("choice", of(condition), of(value), result)
        return result

    return of(formula)


def _comparison(operator: str, left: sp.Expr, right: sp.Expr) -> sp.Expr:
    above, below = _call("greater", left, right), _call("greater", right, left)
    differs = _call("larger", above, below)
    strict = {">": above, "<": below, "!=": differs}
    opposite = {"<=": above, ">=": below, "==": differs}
    return strict[operator] if operator in strict else _call("negation", opposite[operator])


class _ScalarPrinter(PythonCodePrinter):
    """Writes what numba can compile: no None, no comprehension, and no integer too large for it."""

    def _print_AppliedUndef(self, call: sp.Expr) -> str:
        return f"{call.func.__name__}({', '.join(map(self._print, call.args))})"

    def _print_Rational(self, number: sp.Rational) -> str:
        return repr(float(number))

    def _print_Indexed(self, item: sp.Indexed) -> str:
        return f"{item.base.name}[{', '.join(map(str, item.indices))}]"

    def _print_Piecewise(self, cases: sp.Piecewise) -> str:
        branches = (f"{self._print(f)} if {self._print(when)} else " for f, when in cases.args[:-1])
        last, when = cases.args[-1]
        end = self._print(last) + (
            "" if when is sp.true else f" if {self._print(when)} else math.nan"
        )
        return f"({''.join(branches)}{end})"

    _print_Integer = _print_Half = _print_Zero = _print_Rational


def lambdified(arguments: Sequence[sp.Basic], calls: sp.Expr) -> Callable:
    """Turn what `bounded` returned into a Python function."""
    names = {f"interval_{name}": operation for name, operation in OPERATIONS.items()}
    return sp.lambdify(
        arguments, calls, [{"math": math, **names}], printer=_ScalarPrinter(), docstring_limit=0
    )

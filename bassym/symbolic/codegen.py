"""From SymPy expressions to NumPy functions."""

from collections.abc import Callable
from functools import lru_cache, partial, partialmethod, reduce
from typing import Any

import numpy as np
import scipy
import sympy as sp
from sympy.codegen.cfunctions import expm1, log1p
from sympy.printing.numpy import NumPyPrinter


class AtLeastZero(sp.Function):
    """Its argument, or 0 if that is negative or NaN."""

    def _numpycode(self, printer: NumPyPrinter) -> str:
        return f"numpy.fmax({printer._print(self.args[0])}, 0.0)"


class _BroadcastingPrinter(NumPyPrinter):
    """Lets the arguments of And, Or, Min and Max differ in shape, as a time and the degrees do."""

    def _pair_by_pair(self, function: str, operation: sp.Basic) -> str:
        name = self._module_format(f"numpy.{function}")
        return reduce(lambda x, y: f"{name}({x}, {y})", map(self._print, operation.args))

    _print_And = partialmethod(_pair_by_pair, "logical_and")
    _print_Or = partialmethod(_pair_by_pair, "logical_or")
    _print_Min = partialmethod(_pair_by_pair, "minimum")
    _print_Max = partialmethod(_pair_by_pair, "maximum")

    def _print_Piecewise(self, cases: sp.Piecewise) -> str:
        """Nest numpy.where, since SymPy's numpy.select takes ten times as long on few values."""
        where = self._module_format("numpy.where")
        code = self._print(sp.nan)
        for value, condition in reversed(cases.args):
            if condition is sp.true:
                code = f"1.0*({self._print(value)})"  # Whole numbers would give an integer array.
            else:
                test = self._print(sp.to_nnf(condition) if condition.has(sp.ITE) else condition)
                code = f"{where}({test}, {self._print(value)}, {code})"
        return code

    def _print_erf(self, call: sp.Expr) -> str:
        return f"{self._module_format('scipy.special.erf')}({self._print(call.args[0])})"


def _is_one_minus_exp(node: sp.Basic) -> bool:
    return node.is_Add and len(node.args) == 2 and (1 - node).func is sp.exp


def _is_log_of_one_plus(node: sp.Basic) -> bool:
    return node.func is sp.log and node.args[0].as_coeff_Add()[0] == 1


def _keep_small_values(expression: sp.Basic) -> sp.Basic:
    """Use expm1 and log1p, without which a launch at p = 1e-7 loses half its digits."""
    return expression.replace(_is_one_minus_exp, lambda node: -expm1((1 - node).args[0])).replace(
        _is_log_of_one_plus, lambda node: log1p(node.args[0] - 1)
    )


@lru_cache(maxsize=256)
def numeric(expression: sp.Basic | tuple[sp.Basic, ...], *arguments: sp.Symbol) -> Callable:
    """Lambdify a formula for one degree class; NumPy broadcasts it over all classes.

    Parameters
    ----------
    expression : sympy.Expr or tuple of them
        The formula. A tuple gives a function with several results and shared subexpressions.
    *arguments : sympy.Symbol
        The function's arguments, in order. They must cover the formula's symbols. An unknown
        function such as F(t) may be one.

    Returns
    -------
    callable
        Generated once for each formula, whatever the size of the arrays it is given.

    Examples
    --------
    >>> from bassym.symbolic import numeric, p, t
    >>> numeric(p * t, t, p)(np.array([1.0, 2.0]), 0.5)
    array([0.5, 1. ])
    """
    formulas = sp.Tuple(*expression) if isinstance(expression, tuple) else expression
    names = [sp.Symbol(f"arg{n}", **a.assumptions0) for n, a in enumerate(arguments)]
    renamed = formulas.xreplace(dict(zip(arguments, names, strict=True)))
    if missing := renamed.free_symbols - set(names):
        raise TypeError(f"No argument is given for {sorted(map(str, missing))}.")
    stable: Any = _keep_small_values(renamed)
    # modules="numpy" would import every NumPy submodule, which doubles the time to a first curve.
    return sp.lambdify(
        names,
        list(stable) if isinstance(expression, tuple) else stable,
        modules=[{"numpy": np, "scipy": scipy}],
        printer=_BroadcastingPrinter(),
        cse=True,
        docstring_limit=0,
    )


def hoisted(
    node: sp.Basic, moving: tuple[sp.Symbol, ...], names: dict[sp.Expr, sp.Symbol]
) -> sp.Basic:
    """Put a name, kept in `names`, in place of each factor with symbols but none that moves."""
    if node in moving:  # It may be a function of symbols that do not move.
        return node
    if isinstance(node, sp.Expr):
        constant, rest = node.as_independent(*moving, as_Add=False)
        if constant.free_symbols:
            return names.setdefault(constant, sp.Dummy(real=True)) * hoisted(rest, moving, names)
    return node.func(*(hoisted(part, moving, names) for part in node.args)) if node.args else node


@lru_cache(maxsize=64)
def _stages(
    expression: sp.Expr, fixed: tuple[sp.Symbol, ...], moving: tuple[sp.Symbol, ...]
) -> tuple[Callable, Callable]:
    names: dict[sp.Expr, sp.Symbol] = {}
    body = hoisted(expression, moving, names)
    return numeric(tuple(names), *fixed), numeric(body, *names.values(), *moving)


def bound(expression: sp.Expr, fixed: dict[sp.Symbol, Any], *moving: sp.Symbol) -> Callable:
    """Like `numeric`, with every factor that depends only on `fixed` values worked out once."""
    prepare, finish = _stages(expression, tuple(fixed), moving)
    return partial(finish, *prepare(*fixed.values()))

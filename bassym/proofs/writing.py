"""Comparisons and abbreviations, for writing claims."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import sympy as sp

from bassym._checks import brief
from bassym.errors import InputError
from bassym.proofs.claims import Defined, expression, relate


def eq(left: Any, right: Any) -> sp.Rel:
    """Write left = right, without letting SymPy decide it.

    Examples
    --------
    >>> eq(1, 1)
    Eq(1, 1)
    """
    return relate(left, "==", right)


def lt(left: Any, right: Any) -> sp.Rel:
    """Write left < right, without letting SymPy decide it.

    Examples
    --------
    >>> lt(2, sp.E)
    2 < E
    """
    return relate(left, "<", right)


def le(left: Any, right: Any) -> sp.Rel:
    """Write left ≤ right, without letting SymPy decide it.

    Examples
    --------
    >>> le(3, sp.pi)
    3 <= pi
    """
    return relate(left, "<=", right)


def gt(left: Any, right: Any) -> sp.Rel:
    """Write left > right, without letting SymPy decide it.

    Examples
    --------
    >>> gt(sp.exp(sp.Symbol("x", real=True)), 0)
    exp(x) > 0
    """
    return relate(left, ">", right)


def ge(left: Any, right: Any) -> sp.Rel:
    """Write left ≥ right, without letting SymPy decide it.

    Examples
    --------
    >>> x = sp.Symbol("x", real=True)
    >>> x**2 >= 0, ge(x**2, 0)
    (True, x**2 >= 0)
    """
    return relate(left, ">=", right)


def define(text: str, latex: str, body: sp.Expr, *shown: sp.Symbol) -> Callable[..., sp.Expr]:
    """Give an expression a short name. A theorem that uses the name prints its definition.

    Parameters
    ----------
    text, latex : str
        How the name is printed, with a %s for each of `shown`.
    body : sympy.Expr
    *shown : sympy.Symbol
        The arguments. The body's other symbols stay what they are.

    Returns
    -------
    callable
        Takes a value for each of `shown`, and returns a SymPy expression.

    Examples
    --------
    >>> j, n = sp.symbols("j n", integer=True)
    >>> H = define("H(%s)", "H_{%s}", sp.Sum(1 / j, (j, 1, n)), n)
    >>> H(n + 1) - H(n)
    -H(n) + H(n + 1)
    """
    if not all(isinstance(each, sp.Symbol) for each in shown) or len(set(shown)) < len(shown):
        raise InputError(f"The arguments of a definition must be different symbols, not {shown}.")
    for pattern in (text, latex):
        if not isinstance(pattern, str) or pattern.count("%s") != len(shown):
            raise InputError(
                f"The name {brief(pattern)} must be text with a %s for each of its {len(shown)} "
                'arguments, as in define("f(%s)", "f(%s)", x**2, x).'
            )
    formula = expression(body)
    try:
        function = _function_for(text, latex, formula, shown)
    except (TypeError, ValueError) as error:  # To find a sum's symbols, SymPy builds it again.
        raise InputError(f"SymPy cannot work with the body of {text}: {error}") from error

    def use(*arguments: Any) -> sp.Expr:
        if len(arguments) != len(shown):
            raise InputError(f"{text} takes {len(shown)} arguments, not {len(arguments)}.")
        return function(*map(expression, arguments), *function.parameters[len(shown) :])

    return use


@lru_cache(maxsize=1_000)
def _function_for(text: str, latex: str, body: sp.Expr, shown: tuple[sp.Symbol, ...]) -> Any:
    """Make a SymPy function. The other symbols are hidden arguments, so substitution finds them."""
    carried = sorted(body.free_symbols - set(shown), key=str)

    def filled(pattern: str, use: Defined, printer: Any) -> str:
        name, *pieces = pattern.split("%s")
        for argument, after in zip(use.args, pieces, strict=False):
            is_enclosed = name.endswith(tuple("({[|, ")) and after.startswith(tuple(")}]|, "))
            is_simple = argument.is_Symbol or (argument.is_Integer and argument >= 0)
            written = printer._print(argument)
            name += (written if is_enclosed or is_simple else f"({written})") + after
        return printer.marked(name, use) if hasattr(printer, "marked") else name

    def as_text(use: Defined, printer: Any) -> str:
        return filled(text, use, printer)

    def as_latex(use: Defined, printer: Any, exp: str | None = None) -> str:
        name = filled(latex, use, printer)
        return name if exp is None else f"{{{name}}}^{{{exp}}}"

    members = {"parameters": (*shown, *carried), "body": body, "shown": shown}
    members |= {"text_pattern": text, "_sympystr": as_text, "_latex": as_latex}
    # SymPy hashes and sorts functions by class name, so the name has to tell bodies apart.
    return type(f"{text}: {sp.srepr(body)} of {shown}", (Defined,), members)

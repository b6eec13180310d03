"""The records in which a proof is written down. They hold SymPy objects and decide nothing."""

import numbers
from dataclasses import dataclass
from typing import Any, NamedTuple

import sympy as sp
from sympy.printing.precedence import PRECEDENCE_TRADITIONAL

from bassym._checks import brief
from bassym.errors import InputError


class Total(sp.Sum):
    """A sum that stays as it was typed.

    `sympy.Sum` moves a `Piecewise` out of its term as soon as it is built, and in a nested sum
    that can leave an index outside its own sum. `Total` takes the same arguments and moves nothing.

    Parameters
    ----------
    term : sympy.Expr
    *ranges : tuple of (index, low, high)
        The innermost first. Both ends are included.

    Examples
    --------
    >>> h, k, N = sp.symbols("h k N", integer=True)
    >>> below = Total(sp.Piecewise((1, h < k), (0, True)), (h, 1, N))
    >>> Total(k * below, (k, 1, N)).free_symbols
    {N}
    """

    def __new__(cls, term: Any, *ranges: Any) -> "Total":
        if not ranges:
            raise InputError("Total needs a range, as in Total(j**2, (j, 1, N)).")
        limits = (sp.Tuple(*index_range(each)) for each in ranges)
        total = sp.Expr.__new__(cls, expression(term), *limits)
        total.is_commutative = True
        return total


# SymPy's LaTeX printer chooses brackets by the name of a class, and would write (Σ j)² as Σ j².
PRECEDENCE_TRADITIONAL["Total"] = PRECEDENCE_TRADITIONAL["Sum"]


class Defined(sp.Function):
    """An abbreviation: `body`, with the arguments in place of `parameters`. `define` makes them."""

    parameters: tuple[sp.Symbol, ...]
    body: sp.Expr
    shown: tuple[sp.Symbol, ...]  # The first parameters, which are printed.
    text_pattern: str
    is_real = True


class Every(NamedTuple):
    """The assumption that `claim` holds for all whole values in some ranges.

    Attributes
    ----------
    claim : SymPy relation
    ranges : tuple of (index, low, high)
        The outermost first, so a range may depend on the indices before it.

    Examples
    --------
    >>> k, N = sp.symbols("k N", integer=True)
    >>> Every(sp.Function("P", real=True)(k) > 0, ((k, 1, N),))
    Every(claim=P(k) > 0, ranges=((k, 1, N),))
    """

    claim: sp.Rel
    ranges: tuple[tuple[Any, Any, Any], ...]


class Step(NamedTuple):
    """`claim` follows by `rule`, wherever the theorem's assumptions and `given` hold.

    `using` holds the numbers of earlier steps, and `hint` the rule's own arguments. The `remark`
    is commentary, which no check reads.
    """

    rule: str
    claim: sp.Rel
    given: tuple[sp.Rel, ...] = ()
    using: tuple[int, ...] = ()
    hint: tuple[Any, ...] = ()
    remark: str = ""


@dataclass(frozen=True, eq=False, repr=False)
class WrittenTheorem:
    """The fields of a `Theorem`, which describes them."""

    name: str
    title: str
    statement: tuple[sp.Rel, ...]
    assumptions: tuple[sp.Rel | Every, ...]
    steps: tuple[Step, ...] = ()
    counterexample: dict[sp.Symbol, sp.Expr] | None = None
    expected: str = "proved"
    idea: str = ""


def expression(value: Any) -> sp.Expr:
    """Return a number or a SymPy expression as the latter. Text is never parsed."""
    if isinstance(value, sp.Expr):
        return value
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        return sp.Rational(int(value.numerator), int(value.denominator))
    if isinstance(value, float):
        return sp.Float(value)
    raise InputError(f"{brief(value)} must be a number or a SymPy expression, such as x + 1.")


def index_range(value: Any) -> tuple[sp.Expr, sp.Expr, sp.Expr]:
    """Return (symbol, low, high) as SymPy expressions."""
    if not isinstance(value, tuple | list | sp.Tuple) or len(value) != 3:
        raise InputError(f"{brief(value)} must be a range (symbol, low, high), such as (j, 1, N).")
    symbol, low, high = map(expression, value)
    return symbol, low, high


def relate(left: Any, operator: str, right: Any) -> sp.Rel:
    """Write a comparison that SymPy does not try to decide."""
    return sp.Rel(expression(left), expression(right), operator, evaluate=False)


def between(index: Any, low: Any, high: Any) -> tuple[sp.Rel, ...]:
    """Write low ≤ index ≤ high, as two comparisons."""
    return relate(index, ">=", low), relate(index, "<=", high)

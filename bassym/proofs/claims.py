"""The records in which a proof is written down. They hold SymPy objects and decide nothing."""

import numbers
from dataclasses import dataclass, fields
from typing import Any, NamedTuple, NoReturn

import sympy as sp
from sympy.functions.elementary.piecewise import ExprCondPair
from sympy.printing.precedence import PRECEDENCE_TRADITIONAL

from bassym._checks import brief
from bassym.errors import InputError

_sympy_content = sp.Subs._hashable_content


def _subs_content(self: sp.Subs) -> tuple[Any, ...]:
    """Return what decides whether two `Subs` are equal, with a name for each variable.

    SymPy names a variable after its value as printed. At (0, 0) both get one name, so f_xxy equals
    f_xyy there: their difference is 0 as it is typed, and the cache returns one for the other.
    """
    pairs = list(sp.ordered(zip(self.point, self.variables, strict=True)))
    names = sp.numbered_symbols("_variable", exclude=self.expr.free_symbols)
    renamed = self.expr.xreplace({variable: next(names) for _, variable in pairs})
    content = *_sympy_content(self), renamed, *(value for value, _ in pairs)
    order_matters = len(pairs) > 1 and self.point.has(*self.variables)
    return (*content, self.variables, self.point) if order_matters else content


# Users write SymPy's own class, so it is mended in place. No unequal objects become equal.
sp.Subs._hashable_content = _subs_content


class _HeldPiecewise(sp.Expr):
    """A Piecewise among the `args` of a Total, where SymPy's `piecewise_fold` does not find it."""

    is_commutative = True

    def doit(self, **hints: Any) -> sp.Expr:
        return _recast(self, _HeldPiecewise, sp.Piecewise).doit(**hints)


def _recast(node: sp.Basic, old: type, new: type) -> Any:
    """Put one class of Piecewise in place of the other, with the same branches."""
    if isinstance(node, Total) or not node.has(old):
        return node
    parts = [_recast(part, old, new) for part in node.args]
    if isinstance(node, old):
        return sp.Basic.__new__(new, *parts)
    if isinstance(node, ExprCondPair):  # Its constructor would rewrite the condition.
        return sp.Basic.__new__(ExprCondPair, *parts)
    if tuple(parts) == node.args:
        return node
    if isinstance(node, sp.Min | sp.Max):  # They would try to compare the held parts, and raise.
        return node.func(*parts, evaluate=False)
    return node.func(*parts)


class Total(sp.Sum):
    """A sum that stays as it was typed.

    `sympy.Sum` moves a `Piecewise` out of its term as soon as it is built, and in a nested sum
    that can leave an index outside its own sum. `Total` takes the same arguments and moves nothing.
    Nor does SymPy move anything out of a `Total`, wherever it stands.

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

    _typed: tuple[Any, ...]  # The term and the ranges.

    # SymPy would decide a comparison or a Max from a sum's sign or its value in floating point. It
    # can get both wrong, and does not ask whether the terms are defined.
    is_number = False
    _eval_is_zero = _eval_is_positive = _eval_is_negative = None

    def __new__(cls, term: Any, *ranges: Any) -> "Total":
        if not ranges:
            raise InputError("Total needs a range, as in Total(j**2, (j, 1, N)).")
        limits = (sp.Tuple(*index_range(each)) for each in ranges)
        # SymPy builds a copy from the `args`, in which each Piecewise is held.
        typed = [
            _recast(part, _HeldPiecewise, sp.Piecewise) for part in (expression(term), *limits)
        ]
        total = sp.Expr.__new__(
            cls, *(_recast(part, sp.Piecewise, _HeldPiecewise) for part in typed)
        )
        total._typed = tuple(typed)
        total.is_commutative = True
        return total

    @property
    def function(self) -> sp.Expr:
        """The term."""
        return self._typed[0]

    @property
    def limits(self) -> tuple[sp.Tuple, ...]:
        """The ranges, innermost first."""
        return self._typed[1:]

    def _hashable_content(self) -> tuple[Any, ...]:
        return self._typed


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

    def __post_init__(self) -> None:
        # A verdict is computed once, so a theorem shares nothing that could change afterwards.
        for field in fields(self):
            object.__setattr__(self, field.name, _frozen(getattr(self, field.name)))


class _FrozenDict(dict[Any, Any]):
    """A theorem's values. They read and print as a dict does, and `copy` gives a plain one."""

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError("A theorem cannot be changed. Make a new one, from a copy of these values.")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return _FrozenDict, (dict(self),)


def _frozen(value: Any) -> Any:
    """Return a copy in which no list or dict can be changed."""
    if isinstance(value, Step | Every):
        return type(value)(*map(_frozen, value))
    if isinstance(value, tuple | list):
        return tuple(map(_frozen, value))
    if isinstance(value, dict):
        return _FrozenDict({key: _frozen(each) for key, each in value.items()})
    return value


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

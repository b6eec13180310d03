"""Terms that are built twice: as a user would type them in SymPy, and in plain Python on fractions.

The plain value owes nothing to SymPy or to bassym, so it shows what changes on the way in.
"""

import operator
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from itertools import count
from typing import Any, NamedTuple

import sympy as sp

from bassym.proofs import Total, define

SYMBOLS = {
    **{name: sp.Symbol(name, integer=True) for name in "hk"},
    **{name: sp.Symbol(name, real=True) for name in "xy"},
}
COMPARISONS = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
F = sp.Function("f", real=True)


class Recipe(NamedTuple):
    """`typed()` is the SymPy object, and `value(point)` its value, given one for each name."""

    typed: Callable[[], Any]
    value: Callable[[dict], Any]


class Undefined(Exception):
    """A sum runs backwards, or there is a derivative at a jump."""


class Unsure(Exception):
    """The term is undefined, but SymPy may rightly cancel the part that is, as in 0·a or a − a."""


# Derivatives -------------------------------------------------------------------------------------

_LEVELS = count()


@dataclass(frozen=True)
class Dual:
    """value + slope·ε, with ε² = 0. Each derivative has its own ε; the parts hold earlier ones."""

    level: int
    value: Any
    slope: Any

    def __add__(self, other):
        level = max(self.level, getattr(other, "level", -1))
        (a, da), (b, db) = _parts(self, level), _parts(other, level)
        return Dual(level, a + b, da + db)

    def __mul__(self, other):
        level = max(self.level, getattr(other, "level", -1))
        (a, da), (b, db) = _parts(self, level), _parts(other, level)
        return Dual(level, a * b, a * db + da * b)

    __radd__ = __add__
    __rmul__ = __mul__


def _parts(number, level):
    is_moving = isinstance(number, Dual) and number.level == level
    return (number.value, number.slope) if is_moving else (number, 0)


def _plain(number):
    return _plain(number.value) if isinstance(number, Dual) else number


def _sign(number):
    if isinstance(number, Dual) and _plain(number) == 0:
        raise Unsure  # Perhaps a corner or a jump.
    return (_plain(number) > 0) - (_plain(number) < 0)


def derivative(body, *names):
    def value(point, names=names):
        if not names:
            return body.value(point)
        level = next(_LEVELS)
        moving = point | {names[0]: Dual(level, point[names[0]], 1)}
        return _parts(value(moving, names[1:]), level)[1]

    return Recipe(lambda: sp.Derivative(body.typed(), *map(SYMBOLS.get, names)), value)


def at(body, places):
    """Substitute, all at once, for the names in `places`."""

    def typed():
        values = [place.typed() for place in places.values()]
        return sp.Subs(body.typed(), [SYMBOLS[name] for name in places], values)

    def value(point):
        return body.value(point | {name: place.value(point) for name, place in places.items()})

    return Recipe(typed, value)


def slope_of_step(name, edge, height):
    """The derivative of a step, whose edge does not depend on `name`. No jump is surer."""
    step = cases([(number(0), comparison(symbol(name), "<", edge))], number(height))

    def value(point):
        if _sign(point[name] + -1 * edge.value(point)) == 0:
            raise Undefined
        return 0

    return Recipe(derivative(step, name).typed, value)


# Terms and conditions ----------------------------------------------------------------------------


def number(value):
    return Recipe(lambda: sp.Rational(value), lambda _: Fraction(value))


def symbol(name):
    return Recipe(lambda: SYMBOLS[name], operator.itemgetter(name))


def _cancellable(recipe, point):
    try:
        return recipe.value(point)
    except Undefined:
        raise Unsure from None


def _operation(typed, plain, *parts):
    return Recipe(
        lambda: typed(*(part.typed() for part in parts)),
        lambda point: plain(*[_cancellable(part, point) for part in parts]),
    )


plus = partial(_operation, operator.add, operator.add)
times = partial(_operation, operator.mul, operator.mul)
minus = partial(_operation, operator.sub, lambda a, b: a + -1 * b)
square = partial(_operation, lambda a: a**2, lambda a: a * a)
size = partial(_operation, sp.Abs, lambda a: _sign(a) * a)
least = partial(_operation, sp.Min, lambda a, b: a if _sign(a + -1 * b) < 0 else b)
greatest = partial(_operation, sp.Max, lambda a, b: a if _sign(a + -1 * b) > 0 else b)
delta = partial(_operation, sp.KroneckerDelta, lambda a, b: int(_sign(a + -1 * b) == 0))
both = partial(_operation, sp.And, operator.and_)
either = partial(_operation, sp.Or, operator.or_)
# What is proved of every function holds for this one, whose low partial derivatives all differ.
unknown = partial(_operation, F, lambda a, b: _fourth_power(1 + 2 * a + 3 * b) + a * b)


def _fourth_power(a):
    return a * a * a * a


def comparison(left, relation, right):
    def holds(a, b):
        return COMPARISONS[relation](_sign(a + -1 * b), 0)

    return _operation(lambda a, b: sp.Rel(a, b, relation), holds, left, right)


def cases(branches, otherwise):
    def typed():
        pairs = [(then.typed(), condition.typed()) for then, condition in branches]
        return sp.Piecewise(*pairs, (otherwise.typed(), True))

    def value(point):
        taken = next((then for then, condition in branches if condition.value(point)), otherwise)
        return _cancellable(taken, point)

    return Recipe(typed, value)


def summed(body, name, low, high, kind=Total):
    def value(point):
        first, last = (int(_plain(end.value(point))) for end in (low, high))
        if first > last + 1:
            raise Undefined
        return sum(body.value(point | {name: Fraction(n)}) for n in range(first, last + 1))

    return Recipe(lambda: kind(body.typed(), (SYMBOLS[name], low.typed(), high.typed())), value)


def abbreviated(body, name, argument):
    """Define the body as a function of one symbol, and use it. All definitions print alike."""
    return Recipe(
        lambda: define("g(%s)", "g(%s)", body.typed(), SYMBOLS[name])(argument.typed()),
        lambda point: body.value(point | {name: _cancellable(argument, point)}),
    )

"""Derivatives, by evaluating at x + δ and keeping the first terms of the Taylor series in δ."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, TypeAlias

from bassym.proofs.evaluator import values
from bassym.proofs.evaluator.values import Number, Unsure

Value: TypeAlias = "Number | Series"


class Series:
    """terms[0] + terms[1]·δ + terms[2]·δ² + …, as far as it is known.

    Each derivative has a δ of its own, numbered by `level`, and the inner one has the higher
    number. The terms may be series of lower levels.
    """

    __slots__ = ("level", "terms")

    def __init__(self, level: int, terms: Sequence[Value]) -> None:
        self.level = level
        self.terms = terms

    def __add__(self, other: Value) -> "Series":
        if level(other) < self.level:
            return Series(self.level, [self.terms[0] + other, *self.terms[1:]])
        assert isinstance(other, Series)
        if other.level > self.level:
            return other + self
        return Series(self.level, [a + b for a, b in zip(self.terms, other.terms, strict=False)])

    def __mul__(self, other: Value) -> "Series":
        if level(other) < self.level:
            return Series(self.level, [term * other for term in self.terms])
        assert isinstance(other, Series)
        if other.level > self.level:
            return other * self
        a, b = self.terms, other.terms
        known = range(min(len(a), len(b)))
        return Series(self.level, [sum(a[i] * b[n - i] for i in range(n + 1)) for n in known])

    __radd__, __rmul__ = __add__, __mul__


def level(value: Value) -> int:
    return value.level if isinstance(value, Series) else 0


def plain(value: Value) -> Number:
    """Return the value where every δ is 0."""
    return plain(value.terms[0]) if isinstance(value, Series) else value


def chain_rule(
    arguments: Sequence[Value],
    function: Callable[..., Value],
    partial: Callable[[int, list[Value]], Value],
) -> Series:
    """Apply a function to series, given `partial(i, arguments)`, its derivative in argument i.

    The series of f(u) is f(u₀) plus the integral of f'(u)·u', where f'(u) needs one term less.
    """
    top = max(map(level, arguments))
    moving = {i: u for i, u in enumerate(arguments) if isinstance(u, Series) and u.level == top}
    length = min(len(u.terms) for u in moving.values())
    start = function(*(moving[i].terms[0] if i in moving else u for i, u in enumerate(arguments)))
    if length == 1:
        return Series(top, [start])
    shorter = list(arguments)
    for i, u in moving.items():
        shorter[i] = Series(top, u.terms[: length - 1])
    slope: Any = 0
    for i, u in moving.items():
        slope += Series(top, [n * u.terms[n] for n in range(1, length)]) * partial(i, shorter)
    return Series(top, [start, *(term * Fraction(1, n) for n, term in enumerate(slope.terms, 1))])


def exp(value: Value) -> Value:
    if not isinstance(value, Series):
        return values.exp(value)
    return chain_rule([value], exp, lambda _, u: exp(u[0]))


def log(value: Value) -> Value:
    if not isinstance(value, Series):
        return values.log(value)
    return chain_rule([value], log, lambda _, u: power(u[0], -1))


def power(base: Value, exponent: Value) -> Value:
    if isinstance(exponent, Series):
        if values.sign(plain(base)) > 0:
            return exp(exponent * log(base))
        values.power(plain(base), plain(exponent))
        raise Unsure  # The power is defined at this point, but perhaps not near it.
    if not isinstance(base, Series):
        return values.power(base, exponent)
    if exponent == 0:
        return 1
    return chain_rule(
        [base], lambda u: power(u, exponent), lambda _, u: exponent * power(u[0], exponent + -1)
    )


def sign(value: Value) -> int:
    """Return the sign that the value keeps near the point, so that a branch can be chosen."""
    found = values.sign(plain(value))
    if found == 0 and isinstance(value, Series):
        raise Unsure  # A kink or a jump, unless another factor smooths it.
    return found


def absolute(value: Value) -> Value:
    return value * sign(value) if isinstance(value, Series) else values.absolute(value)


def whole(value: Value) -> int:
    """Return a value that has to be a whole number, here and nearby."""
    found = values.whole(plain(value))
    if isinstance(value, Series):
        raise Unsure
    return found

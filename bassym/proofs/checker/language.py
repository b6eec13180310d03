"""The checker's language: terms and claims as trees that nothing simplifies.

N/N stays N/N here, so the question whether N is 0 is always asked. A comparison is true only if
both of its sides are defined, and `defined_when` says what that takes.

A bound letter is not a variable. It is an `Index`, which counts the binders between it and its
own (de Bruijn's method). So substitution cannot capture a variable, and two sums that differ only
in their letter are equal. Outside this file no `Index` is ever loose: `opened` puts a term in its
place before a binder's body is looked at.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import NamedTuple, TypeVar

import sympy as sp
from sympy.core.function import UndefinedFunction

NEGATION = {"==": "!=", "!=": "==", "<": ">=", ">=": "<", ">": "<=", "<=": ">"}


@dataclass(frozen=True)
class Node:
    """A term or a claim. Its children are the fields that hold a node or a tuple of nodes."""


@dataclass(frozen=True)
class Term(Node):
    """Something that has a real value, where it is defined."""


@dataclass(frozen=True)
class Number(Term):
    value: Fraction


@dataclass(frozen=True)
class Pi(Term):
    pass


@dataclass(frozen=True)
class Variable(Term):
    """Any whole number if the symbol is declared an integer, and any real number otherwise."""

    symbol: sp.Symbol


@dataclass(frozen=True)
class Index(Term):
    """The letter of the binder that lies `distance` binders further out."""

    distance: int


@dataclass(frozen=True)
class Add(Term):
    terms: tuple[Term, ...]


@dataclass(frozen=True)
class Product(Term):
    factors: tuple[Term, ...]


@dataclass(frozen=True)
class WholePower(Term):
    """A repeated product, or its reciprocal. The power 0 is 1 for every base."""

    base: Term
    exponent: int


@dataclass(frozen=True)
class RealPower(Term):
    """exp(exponent × ln base)."""

    base: Term
    exponent: Term


@dataclass(frozen=True)
class Exp(Term):
    argument: Term


@dataclass(frozen=True)
class Log(Term):
    argument: Term


@dataclass(frozen=True)
class Unknown(Term):
    """Any smooth function on all real numbers, differentiated `orders` times in each argument."""

    function: UndefinedFunction
    arguments: tuple[Term, ...]
    orders: tuple[int, ...]


@dataclass(frozen=True)
class Comparison(Node):
    left: Term
    operator: str
    right: Term

    @property
    def negated(self) -> "Comparison":
        return replace(self, operator=NEGATION[self.operator])


@dataclass(frozen=True)
class If(Term):
    """Only the branch that is taken has to be defined."""

    condition: Comparison
    then: Term
    otherwise: Term


@dataclass(frozen=True)
class NoValue(Term):
    """What is left of a Piecewise when no branch applies."""


@dataclass(frozen=True, eq=False)
class Definition:
    """What an abbreviation stands for. The parameters are the body's only variables."""

    function: type
    parameters: tuple[Variable, ...]
    body: Term


@dataclass(frozen=True)
class Abbreviation(Term):
    definition: Definition
    arguments: tuple[Term, ...]


@dataclass(frozen=True)
class Binder(Node):
    """A node that binds a letter in its `body`, and in no other child.

    The `letter` is how it was typed, and takes no part in comparisons.
    """

    letter: sp.Symbol = field(compare=False)


@dataclass(frozen=True)
class Sum(Binder, Term):
    """Over the whole numbers from `low` to `high`. It is 0 if high = low − 1."""

    body: Term
    low: Term
    high: Term


@dataclass(frozen=True)
class Derivative(Binder, Term):
    """The slope of `body`, as a function of its real letter, at `point`."""

    body: Term
    point: Term


@dataclass(frozen=True)
class ForEach(Binder):
    """The claim that `body` holds at every whole number from `low` to `high`, if there is any."""

    body: "Comparison | ForEach"
    low: Term
    high: Term


Claim = Comparison | ForEach
Values = Mapping[Variable, Term]
SomeNode = TypeVar("SomeNode", bound=Node)

ZERO, ONE, MINUS_ONE = Number(Fraction(0)), Number(Fraction(1)), Number(Fraction(-1))


def add(*terms: Term) -> Term:
    return Add(terms)


def times(*factors: Term) -> Term:
    return Product(factors)


def minus(left: Term, right: Term) -> Term:
    return add(left, times(MINUS_ONE, right))


def in_range(value: Term, low: Term, high: Term) -> tuple[Comparison, Comparison]:
    return Comparison(value, ">=", low), Comparison(value, "<=", high)


# Definedness and wholeness -----------------------------------------------------------------------


class Requirement(NamedTuple):
    condition: Comparison
    needed_by: str


def defined_when(term: Term) -> Requirement | None:
    """Return what this term needs in order to be defined, beyond its parts being defined."""
    match term:
        case WholePower(base, exponent) if exponent < 0:
            return Requirement(Comparison(base, "!=", ZERO), "a division")
        case RealPower(base, _):
            return Requirement(Comparison(base, ">", ZERO), "a root or a symbolic power")
        case Log(argument):
            return Requirement(Comparison(argument, ">", ZERO), "a logarithm")
        case Sum(low=low, high=high):
            forwards = Comparison(low, "<=", add(high, ONE))
            return Requirement(forwards, "a sum that does not run backwards")
    return None


def is_whole(term: Term) -> bool:
    """Say whether the term's form alone makes it a whole number, wherever it is defined."""
    match term:
        case Number(value):
            return value.denominator == 1
        case Variable(symbol):
            return symbol.is_integer is True
        case Add(parts) | Product(parts):
            return all(map(is_whole, parts))
        case WholePower(base, exponent):
            return exponent >= 0 and is_whole(base)
        case If(_, then, otherwise):
            return is_whole(then) and is_whole(otherwise)
        case Sum(body=body):
            return is_whole(opened(body, ZERO))
        case Abbreviation():
            return is_whole(unfolded(term))
    return False


# Walking and substituting ------------------------------------------------------------------------


def descendants(node: Node) -> Iterator[Node]:
    """Yield the node and all that is below it, but not the bodies of abbreviations."""
    yield node
    for value in vars(node).values():
        for child in value if isinstance(value, tuple) else (value,):
            if isinstance(child, Node):
                yield from descendants(child)


def variables(*nodes: Node) -> set[Variable]:
    """Return the free variables."""
    return {part for node in nodes for part in descendants(node) if isinstance(part, Variable)}


def _with_leaves(node: SomeNode, change: Callable[[Term, int], Term], depth: int = 0) -> SomeNode:
    """Rebuild a node with `change(leaf, binders above it)` for each variable and index."""
    if isinstance(node, Variable | Index):
        return change(node, depth)  # type: ignore[return-value]
    fields = dict(vars(node))
    for name, value in fields.items():
        inner = depth + 1 if isinstance(node, Binder) and name == "body" else depth
        if isinstance(value, Node):
            fields[name] = _with_leaves(value, change, inner)
        elif isinstance(value, tuple) and value and isinstance(value[0], Node):
            fields[name] = tuple(_with_leaves(child, change, inner) for child in value)
    return type(node)(**fields)


def substituted(node: SomeNode, values: Values) -> SomeNode:
    """Replace free variables, all at once."""
    return _with_leaves(
        node, lambda leaf, _: values.get(leaf, leaf) if isinstance(leaf, Variable) else leaf
    )


def bound(node: SomeNode, variable: Variable) -> SomeNode:
    """Return the body of a binder whose letter stands where `variable` did."""
    return _with_leaves(node, lambda leaf, depth: Index(depth) if leaf == variable else leaf)


def opened(body: SomeNode, value: Term) -> SomeNode:
    """Return a binder's body with `value` in place of its letter."""
    return _with_leaves(body, lambda leaf, depth: value if leaf == Index(depth) else leaf)


def unfolded(use: Abbreviation) -> Term:
    """Return what an abbreviation stands for."""
    definition = use.definition
    values = dict(zip(definition.parameters, use.arguments, strict=True))
    return substituted(definition.body, values)

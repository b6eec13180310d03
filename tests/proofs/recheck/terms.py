"""Terms and formulas, as nested tuples whose first item is an operator. Nothing is simplified.

    ("number", Fraction)  ("whole", name)  ("real", name)  ("pi",)
    ("+", *terms)  ("*", *terms)  ("1/", term)  ("exp", term)  ("log", term)  ("root", n, term)
    ("if", formula, term, term)  ("call", Unknown, *terms)  ("sum", index, body, low, high)
    (one of COMPARISONS, term, term)  ("and", *formulas)  ("or", *formulas)  ("not", formula)
    ("=>", formula, formula)  ("all", variable, formula, low, high)

Every term has a value: 1/0, log(0) and a sum that runs backwards are some fixed numbers, of which
no axiom speaks. That a claim avoids them is a separate formula, which translation.py writes.
"""

import itertools
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")
BINDERS = ("sum", "all")


class Unsupported(Exception):
    """The recheck has no meaning for this, so it confirms nothing about it."""


@dataclass(frozen=True)
class Unknown:
    """A smooth function, differentiated by the arguments at these positions."""

    name: str
    is_positive: bool
    by: tuple[int, ...] = ()


def number(value):
    return ("number", Fraction(value))


ZERO = number(0)
ONE = number(1)


def add(*terms):
    return ("+", *terms) if len(terms) > 1 else terms[0] if terms else ZERO


def times(*terms):
    return ("*", *terms) if len(terms) > 1 else terms[0] if terms else ONE


def minus(left, right):
    return add(left, times(number(-1), right))


def power(base, n):
    """Write a whole power as a product."""
    return times(*[base if n > 0 else ("1/", base)] * abs(n))


def within(value, low, high):
    return ("and", ("<=", low, value), ("<=", value, high))


def children(term):
    return [part for part in term[1:] if isinstance(part, tuple)]


def rebuilt(term, change):
    return (term[0], *(change(part) if isinstance(part, tuple) else part for part in term[1:]))


@cache
def parts(term):
    """Return a term and everything in it, bound variables too."""
    return frozenset([term]).union(*map(parts, children(term)))


def is_whole(term):
    if term[0] == "number":
        return term[1].denominator == 1
    return term[0] == "whole" or (term[0] in ("+", "*") and all(map(is_whole, term[1:])))


def fresh(kind, *terms):
    """Return a variable that is in none of the terms."""
    taken = frozenset().union(*map(parts, terms))
    names = ((kind, f"new {count}") for count in itertools.count())
    return next(name for name in names if name not in taken)


def replaced(term, variable, value):
    """Put `value` for a free variable. It is never captured: see `bind`."""
    if term == variable:
        return value
    if variable not in parts(term):
        return term
    if term[0] in BINDERS and term[1] == variable:
        return (*term[:3], *(replaced(end, variable, value) for end in term[3:]))
    return rebuilt(term, lambda part: replaced(part, variable, value))


def bind(binder, variable, body, low, high):
    """Write a sum or an "all". Its variable gets a name that no free variable or inner one has."""
    names = ((variable[0], f"bound {count}") for count in itertools.count())
    index = next(name for name in names if name not in parts(body))
    return (binder, index, replaced(body, variable, index), low, high)


def at(binding, value):
    """Return the body of a sum or an "all" at a value of its variable."""
    return replaced(binding[2], binding[1], value)


@cache
def depth(term):
    """Count how deeply sums are nested."""
    return (term[0] == "sum") + max(map(depth, children(term)), default=0)


@cache
def free_variables(term):
    if term[0] in ("whole", "real"):
        return frozenset([term])
    if term[0] in BINDERS:
        return (free_variables(term[2]) - {term[1]}) | free_variables(add(*term[3:]))
    return frozenset().union(*map(free_variables, children(term)))


@cache
def constant_sums(body):
    """Return the sums in a body that do not depend on an index around them."""
    if body[0] == "sum" and not any(name.startswith("bound") for _, name in free_variables(body)):
        return [body]
    return [total for part in children(body) for total in constant_sums(part)]

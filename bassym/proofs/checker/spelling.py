"""From the checker's language back to SymPy, for people to read.

SymPy simplifies what is built here, so a result has to pass the door again before it counts.
"""

from typing import Any

import sympy as sp

from bassym.proofs.checker.language import (
    MINUS_ONE,
    ONE,
    ZERO,
    Abbreviation,
    Add,
    Comparison,
    Derivative,
    Exp,
    ForEach,
    If,
    Log,
    Node,
    NoValue,
    Number,
    Pi,
    Product,
    RealPower,
    Sum,
    Unknown,
    Variable,
    WholePower,
    opened,
    times,
    variables,
)
from bassym.proofs.claims import Every, Total, relate


def spelled(node: Node) -> Any:
    """Return a term as a SymPy expression, a comparison as a relation, or a ForEach as an Every."""
    match node:
        case Number(value):
            return sp.Rational(value.numerator, value.denominator)
        case Pi():
            return sp.pi
        case Variable(symbol):
            return symbol
        case Add(terms):
            return sp.Add(*map(spelled, terms))
        case Product(factors):
            return sp.Mul(*map(spelled, factors))
        case WholePower(base, exponent):
            return _power(spelled(base), sp.Integer(exponent))
        case RealPower(base, exponent):
            return _power(spelled(base), spelled(exponent))
        case Exp(argument):
            return sp.exp(spelled(argument))
        case Log(argument):
            return sp.log(spelled(argument))
        case Abbreviation(definition, arguments):
            return definition.function(*map(spelled, arguments))
        case Unknown():
            return _unknown(node)
        case If():
            return _cases(node)
        case Sum():
            letter, body = _with_letter(node)
            return Total(body, (letter, spelled(node.low), spelled(node.high)))
        case Derivative():
            return _derivative(node)
        case Comparison(left, operator, right):
            return relate(spelled(left), operator, spelled(right))
        case ForEach():
            letter, body = _with_letter(node)
            inner = body if isinstance(body, Every) else Every(body, ())
            first = letter, spelled(node.low), spelled(node.high)
            return Every(inner.claim, (first, *inner.ranges))
    return sp.nan


def _power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    too_many_digits = base.is_number and exponent.is_Rational and abs(exponent) > 100
    return sp.Pow(base, exponent, evaluate=not too_many_digits)


def _with_letter(binder: Sum | Derivative | ForEach) -> tuple[sp.Symbol, Any]:
    """Return a binder's letter, with primes if a free variable has its name, and its body."""
    taken = {variable.symbol.name for variable in variables(binder.body)}
    letter = binder.letter
    while letter.name in taken:
        letter = sp.Symbol(f"{letter.name}'", **letter.assumptions0)
    return letter, spelled(opened(binder.body, Variable(letter)))


def _derivative(node: Derivative) -> sp.Expr:
    x = node.point
    if isinstance(x, Variable) and not x.symbol.is_integer and x not in variables(node.body):
        return sp.Derivative(spelled(opened(node.body, x)), x.symbol)
    letter, body = _with_letter(node)
    return sp.Subs(sp.Derivative(body, letter), letter, spelled(node.point))


def _unknown(node: Unknown) -> sp.Expr:
    arguments = list(map(spelled, node.arguments))
    if not any(node.orders):
        return node.function(*arguments)
    letters = sp.symbols(f"xi_1:{len(arguments) + 1}", real=True)
    slope = sp.Derivative(node.function(*letters), *zip(letters, node.orders, strict=True))
    return sp.Subs(slope, letters, arguments)


def _cases(node: If) -> sp.Expr:
    condition, then, otherwise = node.condition, node.then, node.otherwise
    if condition == Comparison(then, ">=", ZERO) and otherwise == times(MINUS_ONE, then):
        return sp.Abs(spelled(then), evaluate=False)
    if condition.operator == "==" and (then, otherwise) == (ONE, ZERO):
        return sp.KroneckerDelta(spelled(condition.left), spelled(condition.right))
    first = spelled(then), spelled(condition)
    if isinstance(otherwise, NoValue):
        return sp.Piecewise(first, evaluate=False)
    rest = spelled(otherwise)
    later = rest.args if isinstance(rest, sp.Piecewise) else [(rest, True)]
    return sp.Piecewise(first, *later, evaluate=False)

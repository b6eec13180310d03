"""From the checker's language back to SymPy, for people to read.

SymPy simplifies what is built here, so a result has to be translated again before it counts.
"""

import re
from typing import Any

import sympy as sp
from sympy.functions.elementary.piecewise import ExprCondPair

from bassym.errors import InputError
from bassym.proofs.checker.language import (
    MINUS_ONE,
    ONE,
    ZERO,
    Abbreviation,
    Add,
    Binder,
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
    descendants,
    opened,
    substituted,
    times,
    variables,
)
from bassym.proofs.claims import Every, Total, relate
from bassym.proofs.typesetting import text, unused_name

LONGEST_QUOTE = 300  # A longer formula hides the rest of the message.
INDEX_NOTE = "as the index of a sum"


def spelled(node: Node) -> Any:
    """Return a term as a SymPy expression, a comparison as a relation, or a ForEach as an Every."""
    try:
        return _spelled(node)
    except (KeyError, NotImplementedError, TypeError, ValueError) as error:
        # To take a power of a Piecewise, SymPy builds it again and works on its conditions.
        raise InputError(
            "SymPy cannot write this term. Look for a Piecewise whose condition has another "
            "Piecewise in it, or something undefined such as 1/0; define can hide it from SymPy."
        ) from error


def _spelled(node: Node) -> Any:
    match node:
        case Number(value):
            return sp.Rational(value.numerator, value.denominator)
        case Pi():
            return sp.pi
        case Variable(symbol):
            return symbol
        case Add(terms):
            return sp.Add(*map(_spelled, terms))
        case Product(factors):
            return sp.Mul(*map(_spelled, factors))
        case WholePower(base, exponent):
            return _power(_spelled(base), sp.Integer(exponent))
        case RealPower(base, exponent):
            return _power(_spelled(base), _spelled(exponent))
        case Exp(argument):
            return sp.exp(_spelled(argument))
        case Log(argument):
            return sp.log(_spelled(argument))
        case Abbreviation(definition, arguments):
            return definition.function(*map(_spelled, arguments))
        case Unknown():
            return _unknown(node)
        case If():
            return _cases(node)
        case Sum():
            letter, body = _with_letter(node)
            return Total(body, (letter, _spelled(node.low), _spelled(node.high)))
        case Derivative():
            return _derivative(node)
        case Comparison(left, operator, right):
            return relate(_spelled(left), operator, _spelled(right))
        case ForEach():
            letter, body = _with_letter(node)
            inner = body if isinstance(body, Every) else Every(body, ())
            first = letter, _spelled(node.low), _spelled(node.high)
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
    return letter, _spelled(opened(binder.body, Variable(letter)))


def _derivative(node: Derivative) -> sp.Expr:
    x = node.point
    if isinstance(x, Variable) and not x.symbol.is_integer and x not in variables(node.body):
        return sp.Derivative(_spelled(opened(node.body, x)), x.symbol)
    letter, body = _with_letter(node)
    return sp.Subs(sp.Derivative(body, letter), letter, _spelled(node.point))


def _unknown(node: Unknown) -> sp.Expr:
    arguments = list(map(_spelled, node.arguments))
    if not any(node.orders):
        return node.function(*arguments)
    taken = {variable.symbol.name for variable in variables(node)}
    letters = []
    places = {}
    for argument, order in zip(arguments, node.orders, strict=True):
        is_alone = sum(other.has(argument) for other in arguments) == 1
        if order and not (argument.is_Symbol and not argument.is_integer and is_alone):
            letters.append(sp.Symbol(unused_name("suvw", taken), real=True))
            taken.add(letters[-1].name)
            places[letters[-1]] = argument
        else:
            letters.append(argument)
    orders = [(letter, n) for letter, n in zip(letters, node.orders, strict=True) if n]
    slope = sp.Derivative(node.function(*letters), *orders)
    return sp.Subs(slope, list(places), list(places.values())) if places else slope


def _cases(node: If) -> sp.Expr:
    condition, then, otherwise = node.condition, node.then, node.otherwise
    if condition == Comparison(then, ">=", ZERO) and otherwise == times(MINUS_ONE, then):
        return sp.Abs(_spelled(then), evaluate=False)
    if condition.operator == "==" and (then, otherwise) == (ONE, ZERO):
        return sp.KroneckerDelta(_spelled(condition.left), _spelled(condition.right))
    first = _spelled(then), _spelled(condition)
    if isinstance(otherwise, NoValue):
        return _piecewise(first)
    rest = _spelled(otherwise)
    later = rest.args if isinstance(rest, sp.Piecewise) else [(rest, sp.true)]
    return _piecewise(first, *later)


def _piecewise(*branches: Any) -> sp.Expr:
    """Bypass SymPy's constructor, which rewrites a condition that has a Piecewise in it.

    It does so even with evaluate=False, and either raises or leaves the checker's language.
    """
    pairs = (sp.Basic.__new__(ExprCondPair, *branch) for branch in branches)
    return sp.Basic.__new__(sp.Piecewise, *pairs)


def _with_index_letters(node: Node) -> str:
    """Write a term from inside sums, giving a letter to each index that the checker made up."""
    taken = {variable.symbol.name for variable in variables(node)}
    taken |= {part.letter.name for part in descendants(node) if isinstance(part, Binder)}
    letters = {}
    for variable in sorted(variables(node), key=lambda variable: variable.symbol.name):
        if variable.symbol.is_Dummy and re.fullmatch(r"index\d*", variable.symbol.name):
            name = unused_name("jilm", taken)
            taken.add(name)
            letters[variable] = Variable(sp.Symbol(name, integer=True))
    notes = [f" (with {letter.symbol} {INDEX_NOTE})" for letter in letters.values()]
    return text(spelled(substituted(node, letters))) + "".join(notes)


def quoted(thing: object) -> str:
    """Write a term, or anything else, for a message."""
    try:
        quote = _with_index_letters(thing) if isinstance(thing, Node) else text(thing)
    except InputError:
        return "[a formula that SymPy cannot write]"
    return quote if len(quote) <= LONGEST_QUOTE else f"{quote[:LONGEST_QUOTE]}..."

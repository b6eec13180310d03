"""Derivatives, by the rules of a first course.

Every condition for being defined (≠ 0, > 0) that holds at a point holds near it too. So a term
that is defined at a point, and takes no decision that depends on the variable, is smooth there,
and the formula below is its derivative. The caller shows that both are defined.
"""

from fractions import Fraction

import sympy as sp

from bassym.proofs.checker.language import (
    ONE,
    ZERO,
    Abbreviation,
    Add,
    Derivative,
    Exp,
    If,
    Log,
    Number,
    Product,
    RealPower,
    Sum,
    Term,
    Unknown,
    Variable,
    WholePower,
    add,
    bound,
    opened,
    substituted,
    times,
    unfolded,
    variables,
)
from bassym.proofs.checker.refusal import need, refusal


def worked_out(derivative: Derivative) -> Term:
    """Return the formula for a derivative."""
    x = Variable(sp.Dummy(derivative.letter.name, real=True))
    return substituted(_slope(opened(derivative.body, x), x), {x: derivative.point})


def _slope(term: Term, x: Variable) -> Term:
    if x not in variables(term):
        return ZERO
    match term:
        case Variable():
            return ONE
        case Add(terms):
            return add(*(_slope(each, x) for each in terms))
        case Product(factors):
            return add(
                *(
                    times(*factors[:n], _slope(factor, x), *factors[n + 1 :])
                    for n, factor in enumerate(factors)
                    if x in variables(factor)
                )
            )
        case WholePower(base, n):
            return times(Number(Fraction(n)), WholePower(base, n - 1), _slope(base, x))
        case RealPower(base, exponent):
            return times(term, _slope(times(exponent, Log(base)), x))
        case Exp(argument):
            return times(term, _slope(argument, x))
        case Log(argument):
            return times(WholePower(argument, -1), _slope(argument, x))
        case Unknown(_, arguments):
            return add(*(times(_partial(term, n), _slope(a, x)) for n, a in enumerate(arguments)))
        case Abbreviation(_, arguments):
            for argument in arguments:
                # Every argument must be smooth, even one that the body does not use.
                _slope(argument, x)
            return _slope(unfolded(term), x)
        case Derivative(body=body, point=point):
            # Check the body too, since its derivative may have lost a part that is not smooth.
            _slope(opened(body, point), x)
            _slope(point, x)
            return _slope(worked_out(term), x)
        case If(condition, then, otherwise):
            need(x not in variables(condition), "{} may have a jump or a corner", term)
            return If(condition, _slope(then, x), _slope(otherwise, x))
        case Sum(letter, body, low, high):
            need(x not in variables(low, high), "the range of {} may jump", term)
            index = Variable(sp.Dummy(letter.name, integer=True))
            return Sum(letter, bound(_slope(opened(body, index), x), index), low, high)
    raise refusal("{} has no derivative", term)


def _partial(unknown: Unknown, position: int) -> Unknown:
    orders = list(unknown.orders)
    orders[position] += 1
    return Unknown(unknown.function, unknown.arguments, tuple(orders))

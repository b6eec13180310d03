"""From SymPy to terms. SymPy's objects are only read: it substitutes and computes nothing here.

`values` maps symbols to the terms that stand for them. `needs` collects the formulas that must
hold for the expression to be defined.
"""

from fractions import Fraction

import sympy as sp
from sympy.core.function import AppliedUndef

from bassym.proofs.claims import Defined, Every
from tests.proofs.recheck import axioms
from tests.proofs.recheck.terms import (
    ONE,
    ZERO,
    Unknown,
    Unsupported,
    add,
    bind,
    fresh,
    is_whole,
    minus,
    number,
    power,
    replaced,
    times,
)


def variable(symbol):
    name = f"symbol {symbol.name} {getattr(symbol, 'dummy_index', '')}".strip()
    return ("whole" if symbol.is_integer else "real", name)


def term(expression, values, needs):
    def read(part):
        return term(part, values, needs)

    match expression:
        case sp.Rational():
            return number(Fraction(expression.p, expression.q))
        case sp.Symbol():
            return values.get(expression, variable(expression))
        case sp.S.Pi:
            return ("pi",)
        case sp.S.Exp1:
            return ("exp", ONE)
        case sp.Add():
            return add(*map(read, expression.args))
        case sp.Mul():
            return times(*map(read, expression.args))
        case sp.exp():
            return ("exp", read(expression.args[0]))
        case sp.log(args=[argument]):
            needs.append((">", read(argument), ZERO))
            return ("log", read(argument))
        case sp.Pow(args=[base, sp.Integer(p=n)]):
            if n <= 0:
                needs.append(("!=", read(base), ZERO))
            return power(read(base), n)
        case sp.Pow(args=[base, exponent]):
            needs.append((">", read(base), ZERO))
            if exponent.is_Rational:
                return power(("root", exponent.q, read(base)), exponent.p)
            return ("exp", times(read(exponent), ("log", read(base))))
        case sp.Abs(args=[argument]):
            inner = read(argument)
            return ("if", (">=", inner, ZERO), inner, minus(ZERO, inner))
        case sp.Min() | sp.Max():
            best, *others = map(read, expression.args)
            for other in others:
                best = ("if", ("<" if expression.func is sp.Min else ">", other, best), other, best)
            return best
        case sp.KroneckerDelta(args=[left, right]):
            return ("if", ("==", read(left), read(right)), ONE, ZERO)
        case sp.Piecewise():
            return _branches(expression.args, values, needs)
        case sp.Sum():
            return _sum(expression.function, expression.limits, values, needs)
        case Defined():
            return term(expression.body, arguments(expression, values, needs), needs)
        case AppliedUndef():
            unknown = Unknown(expression.func.__name__, bool(expression.is_positive))
            return ("call", unknown, *map(read, expression.args))
        case sp.Derivative():
            return _derivative(expression.expr, expression.variables, values, needs)
        case sp.Subs(args=[body, symbols, point]):
            return term(body, values | dict(zip(symbols, map(read, point), strict=True)), needs)
    raise Unsupported(expression)


def arguments(use, values, needs):
    """Return the values under which the body of an abbreviation is read."""
    given = [term(argument, values, needs) for argument in use.args]
    return values | dict(zip(use.parameters, given, strict=True))


def whole(expression, values, needs):
    result = term(expression, values, needs)
    if not is_whole(result):
        raise Unsupported(f"{expression} is not whole")
    return result


def formula(claim, values, needs):
    match claim:
        case Every(ranges=[]):
            return formula(claim.claim, values, needs)
        case Every(ranges=[limits, *inner]):
            rest = Every(claim.claim, inner)
            return _over("all", limits, lambda *how: formula(rest, *how), values, needs)
        case sp.Rel():
            return (claim.rel_op, term(claim.lhs, values, needs), term(claim.rhs, values, needs))
        case sp.And() | sp.Or() | sp.Not():
            joined = (formula(part, values, needs) for part in claim.args)
            return (type(claim).__name__.lower(), *joined)
    raise Unsupported(claim)


def _branches(branches, values, needs):
    """Only the branch that is taken has to be defined, and one must be taken."""
    if not branches:
        needs.append(("!=", ZERO, ZERO))
        return ZERO
    value, condition = branches[0].args
    if condition is sp.true:
        return term(value, values, needs)
    test = formula(condition, values, needs)
    if_so = []
    if_not = []
    result = ("if", test, term(value, values, if_so), _branches(branches[1:], values, if_not))
    needs += [("=>", test, ("and", *if_so)), ("=>", ("not", test), ("and", *if_not))]
    return result


def _sum(body, limits, values, needs):
    if not limits:
        return term(body, values, needs)
    *inner, outer = limits
    total = _over("sum", outer, lambda *how: _sum(body, inner, *how), values, needs)
    needs.append(("<=", total[3], add(total[4], ONE)))
    return total


def _over(binder, limits, read_body, values, needs):
    """The body has to be defined at every index in the range."""
    symbol, *ends = limits
    low, high = (whole(end, values, needs) for end in ends)
    index = fresh("whole", *values.values())
    inside = []
    body = read_body(values | {symbol: index}, inside)
    needs.append(bind("all", index, ("and", *inside), low, high))
    return bind(binder, index, body, low, high)


def _derivative(body, symbols, values, needs):
    """A term with no branch in x is smooth wherever it is defined."""
    if not symbols:
        return term(body, values, needs)
    *earlier, symbol = symbols
    point = term(symbol, values, needs)
    x = fresh("real", *values.values())
    inside = []
    function = _derivative(body, earlier, values | {symbol: x}, inside)
    needs.append(replaced(("and", *inside), x, point))
    return replaced(axioms.slope(function, x), x, point)

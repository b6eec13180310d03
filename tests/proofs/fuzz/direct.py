"""Identities, signs and cases. Each generator returns a draft with at least one step."""

import sympy as sp

from bassym.proofs import define, eq, ge, gt, le, lt
from bassym.proofs.claims import relate
from tests.proofs.fuzz.dice import HALF, OPERATORS
from tests.proofs.fuzz.terms import (
    CONSTANTS,
    choice,
    comparison,
    condition,
    delta,
    domain,
    draft,
    draft_and_given,
    exp,
    f,
    g,
    i,
    j,
    least,
    linear,
    log,
    most,
    n,
    over,
    power,
    ratio,
    shape,
    size,
    some_depth,
    some_symbols,
    term,
    times,
    total,
    x,
    y,
    z,
)

# Laws of school algebra, which hold for positive a and b, and some of them for no others.
LAWS = (
    lambda a, b: (times(a, b + 1), a * b + a),
    lambda a, b: (times(a + b, a - b), a**2 - b**2),
    lambda a, b: (over(a * b, b), a),
    lambda a, b: (over(a**2 - 1, a + 1), a - 1),
    lambda a, b: (power(power(a, -1), -1), a),
    lambda a, b: (times(0, power(a, -1)), 0),
    lambda a, b: (power(a, 0), 1),
    lambda a, b: (ratio(a * b, b), a),
    lambda a, b: (exp(a + b), times(exp(a), exp(b))),
    lambda a, b: (exp(log(a)), a),
    lambda a, b: (log(exp(a)), a),
    lambda a, b: (log(a * b), log(a) + log(b)),
    lambda a, b: (log(a**2), 2 * log(a)),
    lambda a, b: (power(a**2, HALF), a),
    lambda a, b: (power(power(a, HALF), 2), a),
    lambda a, b: (power(a * b, HALF), power(a, HALF) * power(b, HALF)),
    lambda a, b: (power(a, b + 1), times(a, power(a, b))),
    lambda a, b: (size(a), a),
    lambda a, b: (size(a * b), times(size(a), size(b))),
    lambda a, b: (size(a - b), most(a - b, b - a)),
    lambda a, b: (least(a, b) + most(a, b), a + b),
    lambda a, b: (delta(a, b) * a, delta(a, b) * b),
)

# Inequalities of the same kind.
BOUNDS = (
    lambda a, b: (power(a - b, 2), ">=", 0),
    lambda a, b: (a**2 + b**2, ">=", 2 * a * b),
    lambda a, b: (a * b, ">", 0),
    lambda a, b: (over(a, a + b), "<", 1),
    lambda a, b: (a + power(a, -1), ">=", 2),
    lambda a, b: (a + b, "!=", 0),
    lambda a, b: (exp(a) * g(b), ">", 0),
    lambda a, b: (log(1 + a), ">", 0),
    lambda a, b: (power(a, b), ">", 0),
    lambda a, b: (size(a - b), ">=", 0),
    lambda a, b: (size(a - b), "<=", size(a) + size(b)),
    lambda a, b: (most(a, b), ">=", least(a, b)),
    lambda a, b: (least(a, b, 1), "<=", a),
    lambda a, b: (delta(a, b), "<=", 1),
)


def _two_terms(dice):
    leaves = some_symbols(dice)
    return term(dice, leaves, dice.pick(0, 0, 1)), term(dice, leaves, dice.pick(0, 0, 0, 1))


def _shown(dice, claim, conditions=None):
    conditions = domain(dice, claim) if conditions is None else conditions
    proof, given = draft_and_given(dice, conditions)
    proof.show(claim, given=given)
    return proof


def _equated(dice, left, right):
    return _shown(dice, eq(left, dice.near(right)))


# Identities --------------------------------------------------------------------------------------


def law(dice):
    return _equated(dice, *dice.choice(LAWS)(*_two_terms(dice)))


def simplified(dice):
    """Equate a term with what SymPy makes of it, which forgets where it is undefined."""
    left = term(dice, some_symbols(dice), some_depth(dice))
    return _equated(dice, left, left.func(*left.args) if left.args else left)


def logic(dice):
    leaves = some_symbols(dice)
    first, second = comparison(dice, leaves), comparison(dice, leaves)
    one, other = choice(first, 1, 0), choice(second, 1, 0)
    connective, value = dice.pick((sp.And, one * other), (sp.Or, one + other - one * other))
    if dice.slips():
        connective = dice.pick(sp.And, sp.Or)
    return _equated(dice, choice(connective(first, second), 1, 0), value)


def unfolding(dice):
    parameter = dice.pick(z, z, i)
    body = shape(dice, dice.pick([y], [n], []), some_depth(dice))
    name = define("D(%s)", "D(%s)", body(parameter), parameter)
    value = dice.pick(n, j, n - 1, dice.small()) if parameter == i else term(dice, [x, y, j])
    return _equated(dice, name(dice.near_whole(value)), body(value))


def cancelling(dice):
    """The arguments make the body of a definition cancel, so that its divisor disappears."""
    a, b = _two_terms(dice)
    claim = eq(*dice.pick((ratio(a * b, b), a), (ratio(b, b), 1), (ratio(0, b), 0)))
    return _shown(dice, claim, dice.pick([], domain(dice, claim)))


def written_out(dice):
    body, low, count = shape(dice, [x]), dice.pick(dice.small(), n), dice.randint(-2, 3)
    series = total(dice, body(j), (j, low, low + count - 1))
    return _equated(dice, series, sp.Add(*(body(low + step) for step in range(count))))


def renamed(dice):
    body = shape(dice, dice.pick([x], [i], [j], [n]), some_depth(dice))
    return _equated(dice, total(dice, body(j), (j, 1, n)), total(dice, body(i), (i, 1, n)))


def differentiated(dice):
    body = term(dice, [x, x, y], some_depth(dice))
    return _equated(dice, sp.Derivative(body, x), body.diff(x))


def from_equation(dice):
    leaves = some_symbols(dice)
    a, b, body = dice.choice(leaves), term(dice, [y, n]), shape(dice, leaves)
    known, claim = dice.pick(
        (eq(a, b), eq(body(a), dice.near(body(b)))),
        (eq(a * b, a), eq(b, 1)),
        (eq(a**2, b**2), eq(a, b)),
        (eq(a * b, 1), eq(over(1, a), b)),
    )
    return _shown(dice, claim, [*domain(dice, claim), *dice.hypotheses(known)])


# Signs -------------------------------------------------------------------------------------------


def bound(dice):
    return _shown(dice, dice.claim(*dice.choice(BOUNDS)(*_two_terms(dice))))


def quadratic(dice):
    """The discriminant is 0 or close to it."""
    u = dice.pick(x, x, n, f(x), exp(x))
    root, lift = dice.pick(dice.number(), y), dice.pick(-HALF, 0, 0, HALF, 1)
    scale = dice.pick(1, 2, -1, y)
    operator = dice.pick("<", "<=") if scale == -1 else dice.pick(">", ">=")
    return _shown(dice, dice.claim(sp.expand(scale * ((u - root) ** 2 + lift)), operator, 0))


def consequence(dice):
    """Add or multiply two hypotheses. Between whole numbers, > leaves a gap of 1."""
    leaves = some_symbols(dice)
    a, b = linear(dice, leaves), dice.pick(linear, term)(dice, leaves)
    known = [relate(each, dice.pick(">", ">", ">=", "!="), 0) for each in (a, b)]
    left, right = dice.pick((a + 2 * b, 0), (a * b, 0), (a * b + a, 0), (over(a, b), 0), (a, 1))
    return _shown(dice, dice.claim(left, dice.pick(">", ">="), right), dice.hypotheses(*known))


def constant(dice):
    value = term(dice, dice.sample(CONSTANTS, 2))
    close = dice.choice(CONSTANTS)
    rounded = sp.Rational(str(round(float(close), dice.randint(0, 8))))
    left, right = dice.pick((value, dice.number()), (close, rounded), (close * x, rounded * x))
    return _shown(dice, relate(left, dice.choice(OPERATORS[1:]), right))


def signed_sum(dice):
    low, body = dice.small(0, 2), dice.pick(j, j**2, g(j), j - 1, x * j, term(dice, [j, j, x]))
    claim = dice.claim(total(dice, body, (j, low, n)), dice.pick(">=", ">=", ">", "!="), 0)
    forwards = dice.hypotheses(ge(n, low - dice.pick(0, 1)))
    return _shown(dice, claim, [*forwards, *domain(dice, claim, leaving=[n])])


def anything(dice):
    leaves = some_symbols(dice)
    left, right = term(dice, leaves, some_depth(dice)), term(dice, leaves, 0)
    claim = relate(left, dice.choice(OPERATORS), dice.pick(0, right))
    known = relate(term(dice, leaves), dice.choice(OPERATORS), dice.number())
    return _shown(dice, claim, domain(dice, claim) + dice.pick([], [known]))


# Cases -------------------------------------------------------------------------------------------


def by_sign(dice):
    leaves = some_symbols(dice)
    u = dice.pick(linear, term)(dice, leaves)
    left, operator, right = dice.pick(
        (u * size(u), "<=", u**2),
        (size(u), ">=", u),
        (choice(gt(u, 0), u, -u), "==", size(u)),
        (choice(relate(u, "!=", 0), over(u, u), 1), "==", 1),
        (choice(condition(dice, leaves), u**2, 1), ">=", 0),
        (u * (u - 1), ">=", 0),
        (u**2, ">", 0),
    )
    claim = dice.claim(left, operator, right)
    proof = draft(*dice.pick([], domain(dice, claim)))
    proof.cases(claim, dice.pick(u, u, dice.near(u), term(dice, leaves)))
    return proof


def by_cited_cases(dice):
    """Show a claim on both sides of 0, which may leave out 0 itself."""
    u = linear(dice, some_symbols(dice))
    claim = dice.claim(*dice.pick((u**2, ">", 0), (size(u), ">", 0), (u**2, ">=", 0)))
    proof = draft(*dice.pick([], [], [relate(u, "!=", 0)]))
    below = proof.show(claim, given=dice.pick(lt, lt, le)(u, 0))
    above = proof.show(claim, given=dice.pick(gt, gt, ge)(u, 0))
    proof.cases(claim, dice.near(u), below, above)
    return proof


IDENTITIES = (
    *[law] * 4,
    simplified,
    logic,
    unfolding,
    cancelling,
    written_out,
    renamed,
    differentiated,
    from_equation,
)
SIGNS = (*[bound] * 3, quadratic, consequence, consequence, constant, signed_sum, anything)
CASES = (by_sign, by_sign, by_cited_cases)

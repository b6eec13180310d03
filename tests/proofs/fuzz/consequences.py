"""Equal arguments, exp and log, products of bounds, and short sums."""

import sympy as sp

from bassym.proofs import Total, eq, ge, gt, le, lt
from bassym.proofs.claims import relate
from tests.proofs.fuzz.dice import HALF, OPERATORS
from tests.proofs.fuzz.terms import (
    CONSTANTS,
    domain,
    draft,
    draft_and_given,
    exp,
    f,
    g,
    i,
    j,
    linear,
    log,
    m,
    n,
    over,
    power,
    shape,
    two_places,
    x,
    y,
    z,
)

INCREASING = (exp, log, lambda u: power(u, HALF), lambda u: power(2, u), lambda u: u + exp(u))
NOT_INCREASING = (lambda u: exp(-u), lambda u: power(u, z), lambda u: z * log(u), f)


def _shown(dice, claim, conditions):
    proof, given = draft_and_given(dice, conditions)
    proof.show(claim, given=given)
    return proof


def equal_arguments(dice):
    a, b = dice.pick((x, y), (m, n), (x + y, z), (x, dice.number()))
    inner = dice.pick(lambda u: u + 1, g, exp, shape(dice))
    outer = dice.pick(f, f, exp, lambda u: two_places(u, z), lambda u: two_places(z, u))
    other = dice.pick(g, lambda u: two_places(z, u)) if dice.slips() else outer
    claim = dice.claim(outer(inner(a)), "==", other(inner(dice.near(b))))
    known = dice.hypotheses(*dice.pick([eq(a, b)], [le(a, b), ge(a, b)]))
    return _shown(dice, claim, [*domain(dice, claim), *known])


def monotone(dice):
    """Pass from the arguments to the values, or back."""
    inner = dice.choice(NOT_INCREASING if dice.slips() else INCREASING)
    outer = dice.pick(lambda u: u, lambda u: u, lambda u: u, dice.choice(INCREASING))
    a = dice.pick(x, x, x * y, linear(dice, [x, n]))
    b = dice.pick(y, y, dice.number(), dice.choice(CONSTANTS))
    operator = dice.choice(OPERATORS)
    sides = [(a, b), (outer(inner(a)), outer(inner(b)))]
    known, claimed = sides if dice.chance(0.7) else sides[::-1]
    conditions = dice.hypotheses(gt(a, 0), gt(b, 0), relate(known[0], operator, known[1]))
    return _shown(dice, dice.claim(claimed[0], operator, claimed[1]), conditions)


def multiplied(dice):
    """Each factor lies between two ends, and the claim compares the product with a corner."""
    factors = dice.sample([x, y, z, n, f(x), x + y], dice.pick(2, 2, 3))
    lows = [dice.small(dice.pick(0, 0, -2), 2) for _ in factors]
    highs = [low + dice.pick(1, 2, m) for low in lows]
    conditions = []
    for factor, low, high in zip(factors, lows, highs, strict=True):
        conditions += dice.hypotheses(
            dice.pick(ge, gt)(factor, low), dice.pick(le, lt)(factor, high)
        )
    ends, operator = dice.pick((lows, dice.pick(">", ">=")), (highs, dice.pick("<", "<=")))
    product, corner = sp.Mul(*factors), sp.Mul(*ends)
    if dice.chance(0.2):
        product, corner = over(product, ends[0]), over(corner, factors[0])
    return _shown(dice, dice.claim(product, operator, corner), conditions)


def added_up(dice):
    body = dice.pick(lambda u: u, lambda u: x * u**2, f, shape(dice, [x]))
    low, count = dice.pick(dice.small(), dice.small(), n), dice.randint(6, 8)
    series = Total(body(j), (j, low, dice.near_whole(low + count - 1)))
    value = sp.Add(*(body(low + step) for step in range(count)))
    if dice.chance(0.2):
        series, value = Total(i * series, (i, 1, 6)), 21 * value
    claim = dice.claim(series, dice.pick("==", "==", ">="), value)
    return _shown(dice, claim, domain(dice, claim))


def irrational_example(dice):
    function, value = dice.choice((*INCREASING, lambda u: u**2)), dice.choice(CONSTANTS)
    right = dice.pick(function(value), dice.number())
    proof = draft(*dice.pick([], [relate(x, dice.choice(OPERATORS), 1)]))
    return proof.refuted(relate(function(x), dice.choice(OPERATORS), right), {x: dice.near(value)})


GENERATORS = (equal_arguments, monotone, multiplied, added_up, irrational_example)

"""The derivative rule, on intervals that may be a point, run backwards or hold a pole."""

import sympy as sp

from bassym.proofs import ge, gt, le, lt
from bassym.proofs.claims import relate
from tests.proofs.fuzz.dice import HALF
from tests.proofs.fuzz.terms import (
    choice,
    domain,
    draft,
    draft_and_given,
    exp,
    f,
    g,
    j,
    log,
    most,
    n,
    over,
    positive_real,
    power,
    ratio,
    shape,
    size,
    weighted,
    x,
    y,
    z,
)

# Functions that rise for positive arguments. Several have a pole, a corner or a turn at 0.
RISING = (
    lambda u: 2 * u + 1,
    lambda u: u**2,
    lambda u: u**3,
    lambda u: -power(u, -1),
    lambda u: over(u, 1 + u),
    lambda u: -ratio(1, u),
    lambda u: power(u, HALF),
    lambda u: g(n) * u,
    lambda u: u - log(1 + u),
    exp,
    log,
)
# Functions whose derivative, where they have one, does not tell the whole story.
TREACHEROUS = (
    lambda u: choice(lt(u, 1), u, u - 2),
    lambda u: over(u, u),
    lambda u: most(u, 1),
    lambda u: size(u),
    weighted,
    g,
)


def derivative(dice):
    function = dice.pick(*[dice.choice(RISING)] * 3, dice.choice(TREACHEROUS), shape(dice, [x]))
    letter = dice.pick(x, y) if dice.slips() else z
    if dice.mistypes():
        letter = dice.pick(f(z), j, positive_real, 2 * z)
    low = dice.pick(x, x, dice.number(), sp.S.One)
    high = dice.pick(y, y, low + 1, low + y, dice.number())
    is_strict, sign = dice.chance(0.5), dice.pick(1, 1, -1)
    start, end = sign * function(low), sign * function(high)
    smaller, larger = (start, end) if sign > 0 else (end, start)
    claim = dice.claim(smaller, "<" if is_strict else "<=", larger)
    conditions = domain(dice, claim) + dice.hypotheses((lt if is_strict else le)(low, high))
    if dice.chance(0.15):
        conditions = [dice.pick(gt, ge)(letter, 0), *conditions[1:]]  # It says nothing of the ends.
    proof, given = draft_and_given(dice, conditions)
    proof.derivative(claim, sign * function(letter), (letter, low, dice.near(high)), given=given)
    return proof


def known_slope(dice):
    """Compare an unknown function at two points, from its slope at one point or at all of them."""
    slope = dice.pick(f(z), g(z), z * f(x)).diff(z)
    proof, given = draft_and_given(dice, dice.hypotheses(le(x, y)))
    cited = proof.show(ge(slope, 0), given=ge(slope, 0))
    function = dice.pick(f, g, lambda u: u * f(x) ** 2)
    given = [*given, ge(slope, 0)] if dice.chance(0.5) else given
    proof.derivative(le(function(x), function(y)), function(z), (z, x, y), cited, given=given)
    return proof


def along_a_function(dice):
    """Let f(z) range. A checker that takes it for a constant finds that every slope is 0."""
    letter, scale = dice.pick(f(z), g(z), z), dice.pick(y, 1, -1)
    proof = draft(*domain(dice, scale))
    claim = relate(x + scale, dice.pick("<=", ">=", "=="), x)
    proof.derivative(claim, x + scale * letter, (letter, 0, 1))
    return proof


DERIVATIVES = (*[derivative] * 8, known_slope, along_a_function)

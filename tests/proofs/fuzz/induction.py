"""Induction, with its usual slips: no base, a range too long or empty, and an index in use."""

import sympy as sp

from bassym.proofs import Every, Total, eq, ge, gt, le
from bassym.proofs.claims import between, relate
from tests.proofs.fuzz.dice import OPERATORS
from tests.proofs.fuzz.terms import draft, draft_and_given, f, g, i, j, n, over, power, x, z

# The evaluator has to find a function value for every index, which is slow in a longer range.
LONGEST_RECURSION = 4


def _range(dice, low):
    return z if dice.mistypes() else j, dice.near_whole(low), dice.near_whole(n)


def closed_form(dice):
    """Some of these pass to the next index and have no base, and some have only the base."""
    low = dice.small(0, 2)
    left, operator, right = dice.pick(
        (power(2, j), ">=", j + 1),
        (power(3, j), ">", 2 * j),
        (power(2, j), ">=", 2 * j + 1),
        (j, "<=", low),
        (j + x, dice.choice(OPERATORS), j),
        (over(j - 3, j - 3), "==", 1),
        (j, "<=", n),
        (j, "<", n),
    )
    conditions = dice.hypotheses(ge(n, low))
    if dice.chance(0.2):
        conditions.append(dice.pick(le(j, low - 1), eq(j, n), gt(j, n)))
    proof, given = draft_and_given(dice, conditions)
    proof.induction(dice.claim(left, operator, right), _range(dice, low), given=given)
    return proof


def summed(dice):
    body, result = dice.pick((i, j * (j + 1) / 2), (2 * i - 1, j**2), (x, j * x))
    proof = draft(*dice.hypotheses(ge(n, 0)))
    so_far, longer = Total(body, (i, 1, j)), Total(body, (i, 1, j + 1))
    last = proof.split(longer, so_far + body.subs(i, j + 1), [j], given=[ge(j, 0)])
    proof.induction(dice.claim(so_far, "==", result), _range(dice, sp.S.Zero), last)
    return proof


def recursion(dice):
    """Each bound on f may need the other, or one on g."""
    following = dice.pick(f(j) / 2, 1 - f(j), f(j) ** 2, f(j) + 1, f(j) * g(j), f(j) + x)
    last = dice.near_whole(n - 1)
    every = Every(eq(f(j + 1), following), ((j, 0, last),))
    conditions = dice.hypotheses(ge(n, 0), *between(f(0), 0, 1))
    proof = draft(le(n, LONGEST_RECURSION), *conditions, every)
    each = proof.assumption(every, {}, between(j, 0, last))
    bounds = [dice.claim(f(j), ">=", 0), dice.claim(f(j), "<=", 1)]
    claims = dice.pick(bounds, bounds[::-1], bounds[:1], bounds[:1], bounds[1:])
    proof.induction(claims, _range(dice, sp.S.Zero), each)
    if dice.slips():
        claim = relate(f(dice.pick(j, n + 1)), ">=", 0)
        proof.steps[-1] = proof.steps[-1]._replace(claim=claim)
    return proof


INDUCTIONS = (closed_form, closed_form, summed, recursion)

"""The rules for sums, on ranges that may be empty or run backwards."""

import sympy as sp

from bassym.proofs import Total, define, ge, le
from bassym.proofs.claims import relate
from tests.proofs.fuzz.terms import (
    domain,
    draft,
    draft_and_given,
    f,
    g,
    i,
    j,
    k,
    least,
    m,
    n,
    positive_whole,
    shape,
    size,
    some_depth,
    term,
    total,
    x,
    z,
)

# Upper limits that are more than a symbol. The sum has the same letter as most sums around it.
ODD_LIMITS = (Total(1, (j, 1, n)), Total(j, (j, 1, 2)), least(n, 3), size(n), 2 * n, j)


def _index(dice):
    return dice.pick(z, positive_whole) if dice.mistypes() else j


def _ends(dice):
    low = dice.pick(*map(sp.Integer, (1, 1, 1, 1, 0, 2)), m)
    if dice.chance(0.1):
        return low, dice.choice(ODD_LIMITS)
    return low, dice.pick(n, n, n, n, n + 1, dice.small(-1, 3))


def _body(dice):
    return shape(dice, dice.pick([], [], [x], [x], [n]), some_depth(dice))


def _conditions(dice, formula, low, high, *more):
    """The range runs forwards or is empty, and the formula's other symbols are positive."""
    forwards = dice.hypotheses(ge(high, low - dice.pick(0, 1)), *more)
    return [*domain(dice, formula, leaving=[n] if high == n else []), *forwards]


def split(dice):
    index, body, (low, high) = _index(dice), _body(dice), _ends(dice)

    def piece(first, last):
        return total(dice, body(index), (index, first, last))

    whole, cut = piece(low, high), dice.pick(low, high - 1, k, k, low - 1)
    before = body(low) if cut == low else piece(low, cut)
    after = body(high) if cut == high - 1 else piece(dice.near_whole(cut + 1), high)
    inside = [ge(k, low - 1), le(k, high)] if cut == k else []
    proof, given = draft_and_given(dice, _conditions(dice, whole, low, high, *inside))
    cuts = [dice.near_whole(cut), *dice.pick([], [], [], [high], [low])]
    proof.split(whole, dice.near(before + after), cuts, given=given)
    return proof


def reindex(dice):
    index, body, (low, high) = _index(dice), _body(dice), _ends(dice)
    direction, shift = dice.pick(1, -1), dice.pick(dice.small(), dice.small(), n + 1, k)
    if dice.mistypes():
        direction, shift = dice.pick((2, shift), (0, shift), (direction, x), (direction, index))
    first, last = (low - shift, high - shift) if direction > 0 else (shift - high, shift - low)
    letter = dice.pick(index, index, i)
    whole = total(dice, body(index), (index, low, high))
    moved = total(dice, body(direction * letter + shift), (letter, first, dice.near_whole(last)))
    proof = draft(*_conditions(dice, whole, low, high))
    proof.reindex(whole, moved, direction, dice.near_whole(shift))
    return proof


def moved_past_zero(dice):
    """SymPy decides conditions on a positive index, even once it is moved to 0 and below."""
    index, cut, shift = dice.pick(j, positive_whole), dice.small(1, 2), dice.small(1, 3)
    whole = total(dice, sp.Piecewise((1, index <= cut), (0, True)), (index, 1, 3))
    later = sp.Piecewise((1, index + shift <= cut), (0, True))
    proof = draft()
    proof.reindex(whole, total(dice, later, (index, 1 - shift, 3 - shift)), 1, shift)
    return proof


def swap(dice):
    index, (low, high) = _index(dice), _ends(dice)
    other = index if dice.slips() else i
    inner = other, 1, index if dice.slips() else dice.pick(k, k, n, dice.small(-1, 2))
    outer = index, low, high
    body = term(dice, [other, index, other, index, x], some_depth(dice))
    if dice.chance(0.5):
        whole = total(dice, body, inner, outer)
    else:
        whole = total(dice, total(dice, body, inner), outer)
    if dice.slips():
        outer, inner = (index, *inner[1:]), (other, *outer[1:])
    proof = draft(*_conditions(dice, whole, low, high))
    proof.swap(whole, dice.near(total(dice, body, outer, inner)))
    return proof


def termwise(dice):
    index, (low, high) = _index(dice), _ends(dice)
    a, b = _body(dice)(index), dice.pick(index, f(index), x, 1)
    scale = dice.pick(2, -1, x, index if dice.slips() else n)

    def summed(body):
        return total(dice, body, (index, low, high))

    claims = (
        lambda: (summed(a + b), "==", summed(a) + summed(b)),
        lambda: (summed(scale * a), "==", scale * summed(a)),
        lambda: (summed(a + b**2), ">=", summed(a)),
        lambda: (summed(a), "<", summed(a + g(index))),
        lambda: (summed(index), "<=", summed(high)),
        lambda: (summed(a * b), "==", summed(a) * summed(b)),
        lambda: (summed(index - 2), dice.pick(">=", "<=", "!="), 0),
        lambda: (define("S", "S", summed(a))(), "<=", summed(a + 1)),
    )
    claim = dice.claim(*dice.choice(claims)())
    proof, given = draft_and_given(dice, _conditions(dice, claim, low, high))
    proof.termwise(claim, (index, dice.near_whole(low), high), given=given)
    return proof


def constrained_index(dice):
    """Assume something about the free symbol j, and use it for the terms of a sum over j."""
    cut, operator = dice.small(1, 3), dice.pick(">=", "<=")
    proof, given = draft_and_given(dice, [ge(n, 1), relate(j, operator, cut)])
    claim = relate(total(dice, j - cut, (j, 1, n)), operator, 0)
    proof.termwise(claim, (j, 1, n), given=given)
    return proof


def telescope(dice):
    index, (low, high) = _index(dice), _ends(dice)
    # At an empty range, the last primitive is 0/0.
    primitive = dice.pick(_body(dice), _body(dice), _body(dice), lambda u: u / high)
    whole = total(dice, primitive(index) - primitive(index - 1), (index, low, high))
    result = primitive(high) - primitive(low if dice.slips() else low - 1)
    stray = [dice.pick(ge, le)(index, 2)] if dice.slips() else []
    proof = draft(*_conditions(dice, whole, low, high), *stray)
    proof.telescope(whole, dice.near(result), dice.near(primitive(index)))
    return proof


REINDEX = (*[reindex] * 9, moved_past_zero)
TERMWISE = (*[termwise] * 9, constrained_index)

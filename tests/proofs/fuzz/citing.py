"""Steps that rest on an earlier step, on another theorem, or on an assumption about every index."""

import sympy as sp

from bassym.proofs import Every, eq, ge, gt, le
from bassym.proofs.claims import between, relate
from tests.proofs.fuzz import calculus, direct, sums
from tests.proofs.fuzz.dice import HALF, OPERATORS
from tests.proofs.fuzz.terms import (
    comparison,
    domain,
    draft,
    draft_and_given,
    f,
    i,
    j,
    k,
    m,
    n,
    over,
    positive_whole,
    shape,
    symbols_in,
    term,
    total,
    two_places,
    x,
    y,
    z,
)

# The evaluator has to find a function value for every cell, which is slow in a larger one.
LARGEST_TRIANGLE = 3


def finished(proof):
    return proof.proves(len(proof.steps))


def _replaced(claim, values):
    """Substitute as carelessly as SymPy does: factors cancel, and sums capture symbols."""
    if isinstance(claim, Every):
        ranges = tuple(
            (index, low.xreplace(values), high.xreplace(values))
            for index, low, high in claim.ranges
        )
        return Every(_replaced(claim.claim, values), ranges)
    return relate(claim.lhs.xreplace(values), claim.rel_op, claim.rhs.xreplace(values))


def _restate(dice, proof, claim):
    """Put a claim of the generator's own in place of the one that Draft worked out."""
    claim = dice.claim(claim.lhs, claim.rel_op, claim.rhs)
    proof.steps[-1] = proof.steps[-1]._replace(claim=claim)


def _values(dice, claim):
    values = {}
    for symbol in symbols_in(claim):
        if values and dice.chance(0.5):
            continue
        if not symbol.is_integer:
            values[symbol] = dice.pick(symbol + 1, 2 * symbol, y, dice.number(), term(dice, [x, j]))
        elif dice.slips():
            values[symbol] = dice.pick(HALF, 3 * HALF, x)
        else:
            values[symbol] = dice.pick(symbol + 1, symbol - 1, j, m, dice.small(-1, 3))
    return values


def _general_fact(dice):
    """Write a short proof that is likely to be accepted."""
    generators = direct.law, direct.bound, direct.consequence, _about_whole_numbers
    rarer = direct.signed_sum, sums.termwise, calculus.derivative, assumption
    return dice.choice(rarer if dice.chance(0.2) else generators)(dice)


def _about_whole_numbers(dice):
    proof, given = draft_and_given(dice, [gt(n, 0)])
    proof.show(dice.pick(ge(n, 1), ge(n**2, n), le(over(1, n), 1)), given=given)
    return proof


# Steps that follow any last step -----------------------------------------------------------------


def _specialise(dice, proof):
    last = proof.steps[-1]
    values = _values(dice, last.claim)
    conditions = [each for each in (*proof.assumptions, *last.given) if isinstance(each, sp.Rel)]
    needed = [_replaced(each, values) for each in conditions]
    given = dice.hypotheses(*(each for each in needed if each not in proof.assumptions))
    proof.instance(len(proof.steps), values, given=given)
    if dice.chance(0.5):
        _restate(dice, proof, _replaced(last.claim, values))


def _rearrange(dice, proof):
    last = proof.steps[-1]
    left, right = last.claim.args
    extra = dice.choice([*symbols_in(last.claim), dice.number()])
    sides = dice.pick((left + extra, right + extra), (left * extra, right * extra), (left, right))
    claim = dice.claim(sides[0], last.claim.rel_op, sides[1])
    using = [] if dice.slips() else [len(proof.steps)]
    proof.show(claim, *using, given=dice.hypotheses(*last.given))


def _drop_conditions(dice, proof):
    last = proof.steps[-1]
    condition = dice.choice(last.given) if last.given else comparison(dice, [x, n])
    proof.cases(last.claim, condition.lhs - condition.rhs, len(proof.steps))


def continued(dice, proof):
    """Add a few steps, or none, that use the last one."""
    for _ in range(dice.pick(0, 0, 0, 1, 1, 2)):
        dice.pick(_specialise, _rearrange, _rearrange, _drop_conditions)(dice, proof)
    return proof


# The rules that cite -----------------------------------------------------------------------------


def instance(dice):
    proof = _general_fact(dice)
    _specialise(dice, proof)
    return proof


def lemma(dice):
    source = _general_fact(dice)
    theorem, claim = finished(source), source.steps[-1].claim
    if dice.mistypes():
        theorem = draft().refuted(claim := gt(x, 0), {x: 0})
    values = _values(dice, claim)
    needed = [_replaced(each, values) for each in theorem.assumptions]
    conditions = dice.hypotheses(*(each for each in needed if isinstance(each, sp.Rel)))
    about_every = [each for each in needed if isinstance(each, Every) and not dice.slips()]
    proof = draft(*conditions, *about_every)
    proof.lemma(theorem, values)
    if dice.chance(0.5):
        _restate(dice, proof, _replaced(claim, values))
    return proof


def assumption(dice):
    index = dice.pick(z, positive_whole) if dice.mistypes() else j
    low, high = dice.small(0, 1), dice.pick(n, n, dice.small(0, 3))
    body = dice.pick(f, lambda u: (u - 1) * y, lambda u: x - u, shape(dice, [x]))
    operator = dice.pick(">=", dice.choice(OPERATORS))
    every = Every(relate(body(index), operator, 0), ((index, low, high),))
    value = dice.pick(k, k, index, high, low, dice.near_whole(low + 1))
    proof, given = draft_and_given(dice, dice.hypotheses(*between(value, low, high)))
    assumed = Every(every.claim, ((index, low + 1, high),)) if dice.slips() else every
    proof = draft(*proof.assumptions, assumed)
    proof.assumption(every, {index: value}, given)
    if dice.chance(0.5):
        _restate(dice, proof, relate(body(value), operator, 0))
    return proof


def between_whole_numbers(dice):
    """The assumption holds for every y, because its product is 0 at both whole numbers."""
    index, low = dice.pick(j, z), dice.small()
    every = Every(ge((index - low) * (index - low - 1) * y, 0), ((index, low, low + 1),))
    proof = draft(every)
    proof.assumption(every, {index: low + dice.pick(0, HALF, HALF, 1)})
    return proof


def triangle(dice):
    """Use an assumption about 1 ≤ i ≤ j ≤ n, perhaps on the wrong side of the diagonal."""
    body = dice.pick(two_places, lambda a, b: (b - a) * y, lambda a, b: x - a * b)
    ranges = (j, 1, n), (i, 1, j)
    every = Every(ge(body(i, j), 0), ranges[::-1] if dice.mistypes() else ranges)
    inner, outer = dice.pick((i, j), (j, i), (k, n), (sp.S.One, k), (k, k), (n, k))
    given = dice.hypotheses(*between(outer, 1, n), *between(inner, 1, outer))
    proof = draft(le(n, LARGEST_TRIANGLE), every)
    proof.assumption(every, {i: inner, j: outer}, given)
    if dice.chance(0.5):
        _restate(dice, proof, ge(body(inner, outer), 0))
    return proof


def summed_assumption(dice):
    """Add up an assumption about every term."""
    body, operator = dice.pick(f(j), f(j) - x, j * f(j)), dice.pick(">", ">=", "==")
    every = Every(relate(body, operator, 0), ((j, 1, n),))
    low, high = dice.near_whole(sp.S.One), dice.near_whole(n)
    proof = draft(*dice.hypotheses(ge(n, dice.pick(0, 1))), *domain(dice, body, leaving=[j]), every)
    each = proof.assumption(every, {}, between(j, 1, n))
    claim = dice.claim(total(dice, body, (j, low, high)), operator, 0)
    proof.termwise(claim, (j, low, high), each)
    if dice.slips():
        proof.show(eq(body, 0), each)
    return proof


ASSUMPTIONS = (assumption, assumption, between_whole_numbers, triangle, summed_assumption)

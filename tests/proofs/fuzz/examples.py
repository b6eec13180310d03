"""Counterexamples. Each generator returns a finished theorem."""

import sympy as sp

from bassym.proofs import Every, Total, define, ge, gt
from bassym.proofs.claims import relate
from tests.proofs.fuzz.dice import HALF, OPERATORS
from tests.proofs.fuzz.direct import LAWS
from tests.proofs.fuzz.terms import (
    choice,
    comparison,
    draft,
    i,
    j,
    log,
    n,
    over,
    positive_real,
    positive_whole,
    power,
    shape,
    some_symbols,
    symbols_in,
    term,
    total,
    x,
    y,
    z,
)


def _refuted(dice, claim, *assumptions, also=()):
    relations = [each for each in assumptions if isinstance(each, sp.Rel)]
    values = {}
    for symbol in symbols_in(claim, *relations, *also):
        is_whole = symbol.is_integer and not dice.mistypes()
        values[symbol] = dice.small(-1, 4) if is_whole else dice.number()
    if values and dice.mistypes():
        values.popitem()
    return draft(*assumptions).refuted(claim, values)


def at_random(dice):
    leaves = some_symbols(dice)
    claim = relate(term(dice, leaves, dice.pick(1, 2)), dice.choice(OPERATORS), dice.number())
    return _refuted(dice, claim, *dice.pick([], [], [comparison(dice, leaves)]))


def against_a_law(dice):
    """Most laws hold wherever they are defined, so most of these examples have to be refused."""
    left, right = dice.choice(LAWS)(term(dice, [x, n]), y)
    return _refuted(dice, relate(left, "==", dice.near(right)))


def at_a_pole(dice):
    """SymPy takes 1/(1 + 1/0) for 0, and 0/0 for 1 if it sees the two zeros as one symbol."""
    u = x - (pole := dice.small())
    left = dice.pick(power(1 + power(u, -1), -1), over(u, u), power(power(u, -1), -1), log(u))
    return draft().refuted(relate(left, dice.choice(OPERATORS), 1), {x: dice.near(pole)})


def against_a_definition(dice):
    """The argument may be a sum with the same letter as the sum that it lands in."""
    body = dice.pick(shape(dice, [j]), lambda u: u * j)
    inner = dice.pick(term(dice, [j]), choice(comparison(dice, [j]), 1, 0))
    name = define("S(%s)", "S(%s)", total(dice, body(z), (j, 1, n)), z)
    argument = dice.pick(j, total(dice, inner, (j, 1, 2)), term(dice, [x, j]))
    right = dice.pick(Total(body(argument), (j, 1, n)), dice.small(0, 3))
    return _refuted(dice, relate(name(argument), dice.choice(OPERATORS), right))


def against_a_declaration(dice):
    symbol = dice.pick(positive_real, positive_whole, n, x)
    return _refuted(dice, gt(symbol + dice.pick(0, HALF, 1), dice.small(0, 1)))


def under_every(dice):
    """The example also gives values to the indices, which the assumption must not read."""
    ranges = dice.pick(((j, 1, n), (i, 1, j)), ((j, 1, n), (i, j, n)), ((i, 1, n),))
    every = Every(ge(x, dice.pick(i, i - 1, term(dice, [i]))), ranges)
    return _refuted(dice, dice.claim(x, ">=", n), every, also=[i, j, n, x])


EXAMPLES = (
    *[at_random] * 5,
    against_a_law,
    at_a_pole,
    against_a_definition,
    against_a_declaration,
    under_every,
    under_every,
)

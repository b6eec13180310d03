"""Random terms, and hypotheses about their symbols.

Terms are built unevaluated wherever SymPy would otherwise remove the difficulty, or take long.
"""

import sympy as sp

from bassym.proofs import Draft, Total, define, ge, gt
from bassym.proofs.claims import relate
from tests.proofs.fuzz.dice import HALF, OPERATORS, Dice

x, y, z = sp.symbols("x y z", real=True)
i, j, k, m, n = sp.symbols("i j k m n", integer=True)
f, g = sp.Function("f", real=True), sp.Function("g", positive=True)
two_places = sp.Function("F", real=True)

# SymPy simplifies with these declarations, so the checker has to refuse or honour them.
positive_real = sp.Symbol("r", positive=True)
positive_whole = sp.Symbol("p", integer=True, positive=True)

CONSTANTS = (sp.E, sp.pi, sp.sqrt(2), sp.log(2), sp.exp(-1), sp.sqrt(3))

# Each of these is undefined somewhere, in a way that only unfolding shows.
ratio = define("ratio(%s, %s)", "ratio(%s, %s)", x / y, x, y)
harmonic = define("H(%s)", "H(%s)", Total(1 / j, (j, 1, n)), n)
weighted = define("W(%s)", "W(%s)", Total(x * j, (j, 1, n)), x)


def times(*factors):
    return sp.Mul(*factors, evaluate=False)


def power(base, exponent):
    return sp.Pow(base, exponent, evaluate=False)


def over(numerator, denominator):
    return times(numerator, power(denominator, -1))


def exp(argument):
    return sp.exp(argument, evaluate=False)


def log(argument):
    return sp.log(argument, evaluate=False)


def size(argument):
    return sp.Abs(argument, evaluate=False)


def least(*values):
    return sp.Min(*values, evaluate=False)


def most(*values):
    return sp.Max(*values, evaluate=False)


def delta(left, right):
    return sp.KroneckerDelta(left, right, evaluate=False)


def choice(test, then, otherwise):
    return sp.Piecewise((then, test), (otherwise, True), evaluate=False)


def total(dice, body, *ranges):
    """Write a sum, now and then as one that SymPy may rearrange."""
    return (sp.Sum if dice.chance(0.25) else Total)(body, *ranges)


def comparison(dice, leaves):
    right = dice.pick(dice.choice(leaves), dice.small(), dice.small())
    return relate(dice.choice(leaves), dice.choice(OPERATORS), right)


def condition(dice, leaves):
    if dice.chance(0.8):
        return comparison(dice, leaves)
    return dice.pick(sp.And, sp.Or)(comparison(dice, leaves), comparison(dice, leaves))


def linear(dice, leaves):
    return dice.pick(1, 1, -1, 2) * dice.choice(leaves) + dice.small(-1, 2)


def term(dice, leaves, depth=1):
    """Return a term, which is mostly defined if its leaves are positive."""
    if depth == 0:
        return dice.choice(leaves) if dice.chance(0.8) else dice.number()
    kind = dice.choices(list(KINDS), list(KINDS.values()))[0]
    return kind(dice, leaves, term(dice, leaves, depth - 1), term(dice, leaves, depth - 1))


def shape(dice, others=(), depth=1):
    """Return a random function, which substitutes by building its term again from the same seed."""
    seed = dice.getrandbits(32)
    return lambda value: term(Dice(seed), [sp.S(value)] * 3 + list(others), depth)


def _polynomial(dice, leaves, a, b):
    return dice.pick(a, a + b, a - b, a * b, a**2, 2 * a + 1, a * (b + 1))


def _quotient(dice, leaves, a, b):
    shifted = b + dice.pick(-1, 1, 1)
    return dice.pick(over(a, b), over(b, b), over(a, shifted), power(1 + power(b, -1), -1))


def _transcendental(dice, leaves, a, b):
    function = dice.pick(exp, log, lambda u: power(u, HALF), lambda u: power(u, b))
    return function(a) if dice.chance(0.8) else dice.choice(CONSTANTS) * a


def _corner(dice, leaves, a, b):
    return dice.pick(least, most, delta)(a, b + dice.small(-1, 1)) if dice.chance(0.7) else size(a)


def _piecewise(dice, leaves, a, b):
    test = condition(dice, leaves)
    if dice.chance(0.1):
        return sp.Piecewise((a, test), evaluate=False)  # It has no value where the test fails.
    return choice(test, a, dice.pick(b, 0, 1))


def _unknown(dice, leaves, a, b):
    return dice.pick(f, f, g)(a) if dice.chance(0.85) else two_places(a, b)


def _slope(dice, leaves, a, b):
    letter = dice.pick(x, z)
    slope = sp.Derivative(term(dice, [letter, letter, b]), letter)
    return slope if letter == a else sp.Subs(slope, letter, a)


def _abbreviation(dice, leaves, a, b):
    return dice.pick(ratio(a, b), ratio(a, a), weighted(a), harmonic(a if a.is_integer else n))


def _series(dice, leaves, a, b):
    index = dice.pick(i, j, k)  # It may be the letter of a sum further out.
    high = dice.pick(n, b if b.is_integer else n, dice.small(-1, 3))
    return total(dice, term(dice, [index, index, a]), (index, 1, high))


KINDS = {
    _polynomial: 30,
    _quotient: 6,
    _transcendental: 7,
    _corner: 6,
    _piecewise: 6,
    _unknown: 7,
    _slope: 1,
    _abbreviation: 3,
    _series: 4,
}


def some_symbols(dice):
    if dice.mistypes():
        return [x, dice.pick(positive_real, positive_whole)]
    return dice.pick([x], [x], [x, y], [x, y], [n], [x, n], [m, n])


def some_depth(dice):
    return dice.pick(1, 1, 1, 1, 2)


def symbols_in(*formulas):
    """Return the free symbols in a fixed order, so that a seed always gives the same case."""
    return sorted(set().union(*(sp.S(each).free_symbols for each in formulas)), key=str)


def domain(dice, *formulas, leaving=()):
    """Return hypotheses under which the formulas are likely to be defined."""
    symbols = [each for each in symbols_in(*formulas) if each not in leaving]
    if dice.chance(0.2):
        return []
    if dice.chance(0.1):
        return [relate(each, dice.choice(OPERATORS), dice.small(-1, 1)) for each in symbols]
    return dice.hypotheses(*(ge(s, 1) if s.is_integer else gt(s, 0) for s in symbols))


def draft(*assumptions):
    return Draft("fuzz", "A random theorem", *assumptions)


def draft_and_given(dice, conditions):
    """Share conditions between a theorem and one of its steps."""
    cut = dice.randint(0, len(conditions)) if dice.chance(0.3) else len(conditions)
    return draft(*conditions[:cut]), conditions[cut:]

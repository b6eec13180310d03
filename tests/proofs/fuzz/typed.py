"""Claims from recipes, each with the verdict that its plain value at one point rules out."""

from fractions import Fraction
from typing import NamedTuple

import sympy as sp

from bassym.proofs import Draft, Every, Theorem, Total
from bassym.proofs.claims import relate
from tests.proofs.fuzz import recipes
from tests.proofs.fuzz.dice import OPERATORS
from tests.proofs.fuzz.recipes import COMPARISONS, SYMBOLS, Undefined, number, symbol

WHOLE, REAL = "hk", "xy"


class Trial(NamedTuple):
    """The status `wrong`, if there is one, would contradict `evidence`."""

    theorem: Theorem
    wrong: str | None
    evidence: str


class Terms:
    """Random recipes. Few names and small numbers make clashes of letters, and ties, common."""

    def __init__(self, dice, kinds=(Total, sp.Sum)):
        self.dice = dice
        self.kinds = kinds

    def compared(self):
        """SymPy can change a Sum in a comparison and leave no trace. The docs state that limit."""
        return Terms(self.dice, (Total,))

    def number(self):
        return number(self.dice.randint(-1, 3))

    def leaf(self, names=WHOLE + WHOLE + REAL):
        return symbol(self.dice.choice(names)) if self.dice.chance(0.6) else self.number()

    def term(self, depth):
        if depth <= 0:
            return self.leaf()
        forms = (self.sum, self.sum, self.cases, self.cases, self.pair, self.pair)
        return self.dice.pick(*forms, self.single, self.named, self.slope)(depth - 1)

    def pair(self, depth):
        arithmetic = recipes.plus, recipes.minus, recipes.times
        join = self.dice.pick(*arithmetic, recipes.least, recipes.greatest, recipes.delta)
        terms = self.compared() if join is recipes.delta else self
        return join(terms.term(depth), terms.term(self.dice.randint(0, depth)))

    def single(self, depth):
        return self.dice.pick(recipes.size, recipes.square)(self.term(depth))

    def named(self, depth):
        return recipes.abbreviated(self.term(depth), self.dice.choice(REAL), self.term(depth - 1))

    def condition(self, depth):
        left = self.compared().term(depth) if depth > 0 else symbol(self.dice.choice("hhkkxy"))
        test = recipes.comparison(left, self.dice.choice(OPERATORS), self.leaf())
        if self.dice.chance(0.15):
            return self.dice.pick(recipes.both, recipes.either)(test, self.condition(0))
        return test

    def cases(self, depth):
        tests = [
            self.condition(self.dice.randint(0, depth)) for _ in range(self.dice.pick(1, 1, 2))
        ]
        return recipes.cases([(self.term(depth - 1), test) for test in tests], self.term(depth - 1))

    def over(self, body):
        low = number(self.dice.randint(0, 1))
        name = symbol(self.dice.choice(WHOLE))
        chosen = recipes.cases([(number(1), self.condition(0))], number(2))
        high = self.dice.pick(*map(number, (1, 2, 3, 3)), name, recipes.size(name), chosen)
        return recipes.summed(
            body, self.dice.choice(WHOLE), low, high, self.dice.choice(self.kinds)
        )

    def sum(self, depth):
        return self.over(self.term(depth))

    def slope(self, depth):
        name = self.dice.choice(REAL)
        slope = recipes.derivative(recipes.times(self.leaf(REAL), self.term(depth)), name)
        return recipes.at(slope, {name: self.term(depth - 1)}) if self.dice.chance(0.5) else slope


def anything(terms):
    return terms.term(terms.dice.randint(2, 3))


def _sum_by_cases(terms):
    """Return a sum over h, whose term takes a branch that depends on h."""
    dice = terms.dice
    test = recipes.comparison(
        symbol("h"), dice.choice(OPERATORS), dice.pick(symbol("k"), symbol("k"), number(2))
    )
    body = recipes.cases([(terms.leaf(), test)], terms.leaf())
    return recipes.summed(body, "h", number(1), number(3), dice.choice(terms.kinds))


def nested_sums(terms):
    dice = terms.dice
    join = dice.pick(recipes.times, recipes.plus, recipes.minus, recipes.least, recipes.greatest)
    body = join(_sum_by_cases(terms), terms.leaf())
    return recipes.summed(body, "k", number(1), number(2), dice.pick(Total, sp.Sum, sp.Sum))


def sum_in_a_condition(terms):
    total = _sum_by_cases(terms.compared())
    test = recipes.comparison(total, terms.dice.choice(OPERATORS), terms.leaf())
    return recipes.cases([(terms.leaf(), test)], terms.leaf())


def slope_in_a_sum(terms):
    dice = terms.dice
    name = dice.choice(REAL)
    slope = recipes.slope_of_step(name, terms.leaf(WHOLE), dice.pick(-1, 1, 2))
    return terms.over(recipes.at(slope, {name: terms.leaf()}) if dice.chance(0.3) else slope)


def partial_derivatives(terms):
    dice = terms.dice
    body = recipes.unknown(*map(symbol, dice.sample(REAL, 2)))
    if dice.chance(0.3):
        body = recipes.square(recipes.times(symbol("x"), recipes.plus(symbol("y"), terms.leaf())))
    first = terms.leaf()
    places = {"x": first, "y": dice.pick(first, first, terms.leaf())}

    def partial():
        names = dice.pick("xy", "yx", "xxy", "xyy", "xxy", "xyy", "yxx")
        slope = recipes.derivative(body, *names)
        if dice.chance(0.7):
            return recipes.at(slope, places)
        for name in dice.sample(REAL, 2):
            slope = recipes.at(slope, {name: terms.leaf(REAL)})
        return slope

    difference = recipes.minus(partial(), partial())
    return terms.over(difference) if dice.chance(0.2) else difference


RECIPES = anything, anything, nested_sums, sum_in_a_condition, slope_in_a_sum, partial_derivatives


def _value(recipe, point):
    try:
        return recipe.value(point)
    except Undefined:
        return None


def trials(dice):
    """Return an attempt to show a claim about one term, and one or two to refute one."""
    recipe = dice.choice(RECIPES)(Terms(dice))
    point = {name: Fraction(dice.randint(0, 3)) for name in WHOLE}
    point |= {name: Fraction(dice.pick(-1, 0, 1, 1, 2, "1/2")) for name in REAL}
    value = _value(recipe, point)
    term = recipe.typed()
    values = {SYMBOLS[name]: sp.Rational(each) for name, each in point.items()}
    evidence = f"at {values} the term as typed is {'undefined' if value is None else value}"

    def claim():
        """Return a claim and its truth, which is None if it is undefined."""
        relation = dice.pick("==", "==", dice.choice(OPERATORS))
        other = dice.pick(0, value or 0, value or 0, (value or 0) + dice.pick(-1, 1))
        truth = None if value is None else COMPARISONS[relation](value, other)
        return relate(term, relation, other), truth

    # A symbol that has escaped from a sum or a derivative is pinned down too.
    pinned = {name: each for name, each in values.items() if term.has(name)}
    known = [relate(name, dice.pick("==", "==", ">="), each) for name, each in pinned.items()]
    proof = Draft("typed", "", *(each for each in known if dice.chance(0.8)))
    shown, truth = claim()
    found = [Trial(proof.proves(proof.show(shown)), None if truth else "proved", evidence)]
    denied, truth = claim()
    wrong = None if truth is False else "refuted"
    found.append(Trial(proof.refuted(denied, values), wrong, evidence))

    if dice.chance(0.2):
        along = [_value(recipe, point | {"k": Fraction(n)}) for n in (1, 2)]
        floor = min(each or 0 for each in along) + dice.pick(0, 1)
        every = Every(relate(term, ">=", floor), ((SYMBOLS["k"], 1, 2),))
        is_met = all(each is not None and each >= floor for each in along)
        theorem = Draft("typed", "", every).refuted(relate(0, "==", 1), values)
        evidence = f"at {values}, but for k = 1 and 2, the term as typed is {along}"
        found.append(Trial(theorem, None if is_met else "refuted", evidence))
    return found

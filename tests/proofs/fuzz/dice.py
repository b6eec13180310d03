"""Seeded choices, and the slips that turn a true claim into a near miss."""

import random

import sympy as sp

from bassym.proofs.claims import relate

# A case has several places to slip, so this leaves about half of the cases without any.
CHANCE_OF_SLIP = 0.12
# The door refuses these before any step is checked, so more would waste the run.
CHANCE_OF_ILL_TYPED = 0.05

HALF = sp.Rational(1, 2)
NUMBERS = tuple(map(sp.Rational, ("-2", "-1", "0", "1", "1", "2", "2", "3", "1/2", "3/2")))
OPERATORS = ("==", "!=", "<", "<=", ">", ">=")
STRICTER = {">=": ">", "<=": "<"}
WEAKER = {">": ">=", "<": "<="}


class Dice(random.Random):
    def chance(self, probability):
        return self.random() < probability

    def pick(self, *options):
        return self.choice(options)

    def number(self):
        return self.choice(NUMBERS)

    def small(self, low=-2, high=3):
        return sp.Integer(self.randint(low, high))

    def slips(self):
        return self.chance(CHANCE_OF_SLIP)

    def mistypes(self):
        return self.chance(CHANCE_OF_ILL_TYPED)

    def near(self, value):
        """Return the value, or now and then one that is a slip away from it."""
        return self.pick(value + 1, value - 1, -value, 2 * value) if self.slips() else value

    def near_whole(self, value):
        """Return a whole value, one that is off by one, or one that is not whole."""
        if self.mistypes():
            return value + HALF
        return value + self.pick(-1, 1) if self.slips() else value

    def claim(self, left, operator, right):
        """Write a comparison, which may claim too much."""
        if self.slips():
            operator = self.pick(STRICTER.get(operator, "=="), self.choice(OPERATORS))
        return relate(left, operator, self.near(right))

    def hypotheses(self, *needed):
        """Return the conditions, of which some may be weakened or forgotten."""
        kept = []
        for condition in needed:
            left, operator, right = condition.lhs, condition.rel_op, condition.rhs
            if left.is_number and right.is_number:
                continue
            if not self.slips():
                kept.append(condition)
            elif self.chance(2 / 3):
                looser = right + 1 if "<" in operator else right - 1
                weaker = relate(left, WEAKER.get(operator, ">="), right)
                kept.append(self.pick(weaker, relate(left, operator, looser)))
        return kept

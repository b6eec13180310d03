"""What is known at one place in a proof. It grows only by axioms whose premises z3 has proved."""

import copy
from functools import cache
from itertools import combinations

from tests.proofs.recheck import axioms, hints, solver
from tests.proofs.recheck.quotients import quotient
from tests.proofs.recheck.solver import opaque_parts
from tests.proofs.recheck.terms import (
    BINDERS,
    COMPARISONS,
    ONE,
    ZERO,
    at,
    children,
    constant_sums,
    depth,
    fresh,
    minus,
    number,
    rebuilt,
    times,
    within,
)

FEW = 20  # A range of at most this many indices is written out.


class Knowledge:
    """Facts, in which equal opaque terms have been given one spelling, so that z3 sees them so."""

    def __init__(self, *facts):
        self.stated = []
        self.facts = []
        self.spellings = {}
        self.opaque = []  # The opaque terms that are spelled as themselves.
        for fact in sorted(facts, key=lambda fact: bool(opaque_parts(fact))):
            self.assume(fact)

    def assume(self, fact):
        self.stated.append(fact)
        if fact[0] == "and":
            for part in fact[1:]:
                self.assume(part)
        elif (spelled := self.spelled(fact)) not in self.facts:
            self.facts.append(spelled)

    def supposing(self, fact):
        inner = copy.copy(self)
        inner.stated = list(self.stated)
        inner.facts = list(self.facts)
        inner.opaque = list(self.opaque)
        inner.spellings = {
            term: spelled for term, spelled in self.spellings.items() if not open_branch(spelled)
        }
        inner.assume(fact)
        return inner

    def use(self, law, **how):
        """Add a law's conclusion if its premise can be shown, and say whether it could."""
        is_shown = self.shows(law.premise, **how)
        if is_shown:
            self.assume(law.conclusion)
        return is_shown

    def shows(self, goal, *, is_quick=False, laws_at=None):
        """Say whether z3 proves the goal.

        A quick attempt leaves out the facts about other opaque terms. `laws_at` gives further
        laws at the variable of an "all".
        """
        if goal in self.stated:
            return True
        match goal:
            case ("and", *goals):
                return all(self.shows(part, is_quick=is_quick, laws_at=laws_at) for part in goals)
            case ("=>", condition, conclusion):
                return self.supposing(condition).shows(conclusion, is_quick=is_quick)
            case ("all", ("whole", _), _, ("number", a), ("number", b)) if (
                b - a < FEW and not laws_at
            ):
                each = (at(goal, number(n)) for n in range(int(a), int(b) + 1))
                return self.shows(("and", *each), is_quick=is_quick)
            case ("all", (kind, _), _, low, high):
                # The facts may speak of no variable by this name, so it stands for any value.
                value = fresh(kind, goal, *self.stated, *self.facts, *self.opaque)
                inner = self.supposing(within(value, low, high))
                body = at(goal, value)
                if body[0] == "=>":
                    inner = inner.supposing(body[1])
                    body = body[2]
                for law in laws_at(value) if laws_at else ():
                    inner.use(law)
                return inner.shows(body, is_quick=is_quick)
        spelled = self.spelled(goal)
        if (test := open_branch(spelled)) and goal[0] in COMPARISONS:
            cases = (("=>", case, goal) for case in (test, ("not", test)))
            return self.shows(("and", *cases), is_quick=is_quick)
        near = [fact for fact in self.facts if opaque_parts(fact) <= opaque_parts(spelled)]
        is_shown = solver.follows(near, spelled)
        if not is_shown and not is_quick:
            is_shown = solver.follows(self.facts, spelled) or self._by_monotony(spelled)
        if is_shown:
            self.stated.append(goal)
        return is_shown

    def _by_monotony(self, goal):
        inner = self.supposing(axioms.TRUE)
        for function, anchor in (("exp", ZERO), ("log", ONE)):
            inputs = [term[1] for term in self.opaque if term[0] == function]
            for x, y in combinations([anchor, *inputs], 2):
                inner.use(axioms.rises(function, x, y), is_quick=True)
        return solver.follows(inner.facts, goal)

    def spelled(self, term):
        """Return a term that is equal to this one wherever the facts hold."""
        if term[0] in ("number", "whole", "real", "all"):
            return term
        if term not in self.spellings:
            self.spellings[term] = self._spelling(term)
        return self.spellings[term]

    def _spelling(self, term):
        if term[0] == "if":
            for test, branch in ((term[1], term[2]), (("not", term[1]), term[3])):
                if self.shows(test, is_quick=True):
                    return self.spelled(branch)
            return term
        if term[0] == "sum":
            for constant in constant_sums(term[2]):
                self.spelled(constant)  # Once, and not again for each question about the terms.
        else:
            term = rebuilt(term, self.spelled)
        if term[0] in COMPARISONS:
            return self._without_division(term)
        if term[0] not in solver.OPAQUE or term in self.opaque:
            return term
        for law in self._equations(term):
            if self.shows(law.premise, is_quick=True):
                return self.spelled(law.conclusion[2])
        for other in self.opaque:
            if self._are_equal(term, other):
                return other
        self.opaque.append(term)
        self.spellings[term] = term
        self._learn_about(term)
        return term

    def _without_division(self, comparison):
        operator, left, right = comparison
        gap = quotient(minus(left, right))
        if not gap.divisors:
            return comparison
        if not all(self.shows(("!=", divisor, ZERO), is_quick=True) for divisor in gap.divisors):
            return comparison
        # Dividing by a factor gives the same sign as multiplying by it.
        odd = [factor for factor, n in gap.below.items() if n % 2 and operator not in ("==", "!=")]
        signs = [factor for factor in odd if not self.shows((">", factor, ZERO), is_quick=True)]
        return (operator, times(gap.numerator, *signs), ZERO)

    def _equations(self, term):
        """Yield laws that conclude term == something simpler."""
        match term:
            case ("exp", ("log", x)) | ("log", ("exp", x)):
                yield axioms.inverse(term[0], x)
            case ("exp", x):
                summands = hints.summands(x)
                if summands != [(x, 1)]:
                    yield axioms.exp_of_a_sum(x, summands)
            case ("log", x):
                factors = [(self._made_positive(part), n) for part, n in hints.factors(x)]
                if factors != [(x, 1)]:
                    yield axioms.log_of_a_product(x, factors)
            case ("sum", _, _, low, high):
                gap = hints.difference(high, low)
                if gap is not None and -1 <= gap < FEW:
                    yield axioms.short_sum(term, int(gap) + 1)

    def _made_positive(self, term):
        return hints.negated(term) if self.shows(("<", term, ZERO), is_quick=True) else term

    def _are_equal(self, term, other):
        """Equal arguments give equal values, and equal terms give equal sums."""
        if term[0] == other[0] == "sum":
            if any(hints.difference(a, b) != 0 for a, b in zip(term[3:], other[3:], strict=True)):
                return False
            law = axioms.termwise([(ONE, term), (number(-1), other)], "==")
            # The sums in their terms are compared only with shallower ones, so that this ends.
            inner = self.supposing(axioms.TRUE)
            limit = max(depth(term), depth(other))
            inner.opaque = [each for each in self.opaque if depth(each) < limit]
            return inner.shows(law.premise, is_quick=True)
        if term[0] in ("call", "root") and term[:2] == other[:2] and len(term) == len(other):
            pairs = list(zip(term[2:], other[2:], strict=True))
            return self.shows(("and", *(("==", a, b) for a, b in pairs)), is_quick=True)
        return False

    def _learn_about(self, term):
        match term:
            case ("pi",):
                self.use(axioms.pi())
            case ("exp", x):
                self.use(axioms.exp_is_positive(x))
            case ("root", n, x):
                self.use(axioms.root(n, x), is_quick=True)
            case ("call", unknown, *_) if unknown.is_positive and not unknown.by:
                self.assume((">", term, ZERO))
            case ("sum", *_):
                for operator in (">", "==", ">="):
                    if self.use(axioms.termwise([(ONE, term)], operator), is_quick=True):
                        break


@cache
def open_branch(term):
    """Return the test of an "if" that is outside every sum, if there is one."""
    if term[0] in BINDERS:
        return None
    inner = (test for part in children(term) if (test := open_branch(part)))
    return term[1] if term[0] == "if" else next(inner, None)

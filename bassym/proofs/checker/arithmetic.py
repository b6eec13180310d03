"""From a term to its normal form, after showing that every part of it is defined."""

from copy import copy
from fractions import Fraction
from functools import cache

import sympy as sp

from bassym.proofs.checker import algebra, calculus, consequences
from bassym.proofs.checker.algebra import MEANINGS, expanded, lowest_terms
from bassym.proofs.checker.constants import ANY_SIGN, SIGNS, Signs
from bassym.proofs.checker.language import (
    Abbreviation,
    Add,
    Comparison,
    Derivative,
    Exp,
    If,
    Log,
    Number,
    Pi,
    Product,
    RealPower,
    Sum,
    Term,
    Unknown,
    Variable,
    WholePower,
    add,
    defined_when,
    opened,
    unfolded,
    variables,
)
from bassym.proofs.checker.refusal import Unjustified, need, refusal
from bassym.proofs.checker.signs import Knowledge

# A sum of this many terms or fewer is written out.
MAX_WRITTEN_OUT = 5
# Before a claim is refused, longer sums are written out too, up to this many terms in all.
MAX_ADDED_UP = 300
# Factorising is slow with more terms than these: once like terms are collected, and over a common
# denominator.
MAX_UNLIKE_TERMS = 30
MAX_NUMERATOR_TERMS = 1_000
# Each level of nesting multiplies the work of writing sums out.
MAX_NESTED_SUMS = 5
# The logarithm of a fraction is split over its prime factors up to this one.
LARGEST_PRIME = 10_000


@cache
def _index_at(depth: int) -> Variable:
    """The index of any sum that lies inside `depth` others. No theorem can mention it."""
    return Variable(sp.Dummy(f"index{depth}", integer=True))


def _written_out(total: Sum, count: int) -> Term:
    return add(*(opened(total.body, add(total.low, Number(Fraction(n)))) for n in range(count)))


class Facts:
    """What is known at one point of a proof, and the normal forms of terms at that point.

    If they are `thorough`, slower reasoning is tried before a claim is refused.
    """

    def __init__(self, knowledge: Knowledge | None = None, thorough: bool = True) -> None:
        self.knowledge = knowledge or Knowledge()
        self._thorough = thorough
        self._may_add_up = MAX_ADDED_UP
        self._counts: dict[Sum, int] = {}  # Of the terms in sums that have not been written out.
        self._depth = 0  # The number of sums that enclose this point.
        self._outside: Facts | None = None  # What is known outside all of those sums.
        self._normal_forms: dict[Term, sp.Expr] = {}

    def plus(self, *claims: Comparison) -> "Facts":
        """Return these facts and `claims`, each of which must be defined given those before it."""
        facts = self
        for claim in claims:
            left, right = facts.sides(claim)
            facts = copy(facts)
            facts.knowledge = facts.knowledge.given(left, claim.operator, right)
            facts._normal_forms = {}
            facts._counts = dict(facts._counts)
        return facts

    def sides(self, claim: Comparison) -> tuple[sp.Expr, sp.Expr]:
        """Return the normal forms of both sides, or refuse if either may be undefined."""
        return self.normal(claim.left), self.normal(claim.right)

    def holds(self, claim: Comparison) -> bool:
        """Return True only if the claim follows. Refuse one that may be undefined."""
        left, right = self.sides(claim)
        return self.knowledge.implies(left - right, claim.operator)

    def show(self, *claims: Comparison) -> None:
        """Refuse unless the claims follow."""
        for claim in claims:
            need(self.holds(claim) or self._follows(claim), "cannot show {}", claim)

    def _follows(self, claim: Comparison) -> bool:
        """Add up the short sums, and then try the reasoning in consequences.py."""
        if not self._thorough:
            return False
        try:
            facts = self._with_sums_added_up()
            if facts.holds(claim):
                return True
            left, right = facts.sides(claim)
            return consequences.follows(
                facts.knowledge, left - right, claim.operator, facts._exp, facts._log
            )
        except Unjustified:  # A limit on size was reached.
            return False

    def _with_sums_added_up(self) -> "Facts":
        facts = copy(self)
        facts._may_add_up = 0  # Showing that a term is defined must not start this again.
        done: set[Sum] = set()
        allowed = self._may_add_up
        unlike = 0
        while waiting := [s for s, n in facts._counts.items() if s not in done and n <= allowed]:
            total = waiting[-1]
            done.add(total)
            allowed -= facts._counts[total]
            terms = _written_out(total, facts._counts[total])
            value = facts.normal(terms)
            unlike += len(sp.Add.make_args(value))
            numerator, _ = value.as_numer_denom()
            if unlike <= MAX_UNLIKE_TERMS and algebra.most_terms(numerator) <= MAX_NUMERATOR_TERMS:
                facts = facts.plus(Comparison(total, "==", terms))
        return facts

    def normal(self, term: Term) -> sp.Expr:
        """Return a normal form that equals the term, or refuse if the term may be undefined."""
        if self.knowledge.impossible:
            return sp.S.Zero  # Any value will do in a case that cannot occur.
        if term not in self._normal_forms:
            if requirement := defined_when(term):
                condition, needed_by = requirement
                is_met = self.holds(condition) or self._follows(condition)
                need(is_met, f"cannot show {{}}, as needed for {needed_by}", condition)
            self._normal_forms[term] = self._normal_of_defined(term)
        return self._normal_forms[term]

    def _normal_of_defined(self, term: Term) -> sp.Expr:
        match term:
            case Number(value):
                return sp.Rational(value.numerator, value.denominator)
            case Pi():
                return sp.pi
            case Variable(symbol):
                return symbol
            case Add(terms):
                return sp.Add(*map(self.normal, terms))
            case Product(factors):
                return sp.Mul(*map(self.normal, factors))
            case WholePower(base, exponent):
                return algebra.power(self.normal(base), exponent)
            case RealPower(base, exponent):
                return self._real_power(self.normal(base), self.normal(exponent))
            case Exp(argument):
                return self._exp(self.normal(argument))
            case Log(argument):
                return self._log(self.normal(argument))
            case Unknown(function, arguments, orders):
                point = tuple(lowest_terms(self.normal(argument)) for argument in arguments)
                positive = function.default_assumptions.get("positive") and not any(orders)
                signs = SIGNS[">"] if positive else ANY_SIGN
                return self._atom(algebra.FunctionValue(function, point, orders), signs)
            case Abbreviation(_, arguments):
                for argument in arguments:
                    self.normal(argument)
                return self.normal(unfolded(term))
            case Derivative(body=body, point=point):
                self.normal(point)
                self.normal(opened(body, point))
                return self.normal(calculus.worked_out(term))
            case If():
                return self._choice(term)
            case Sum():
                return self._sum(term)
        raise refusal("it may be that no branch of a Piecewise applies")

    def _atom(self, meaning: algebra.Meaning, signs: Signs) -> sp.Symbol:
        atom = algebra.atom_for(meaning)
        self.knowledge.note(atom, signs)
        return atom

    # Powers and logarithms -----------------------------------------------------------------------

    def _real_power(self, base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
        """Raise a positive base to a power."""
        if exponent.is_Integer:
            return algebra.power(base, int(exponent))
        if base.is_Rational and base > 0 and exponent.is_Rational and exponent.q == 2:
            return algebra.power(sp.sqrt(base), exponent.p)
        return self._exp(exponent * self._log(base))

    def _exp(self, value: sp.Expr) -> sp.Expr:
        """Use exp(a + b) = exp(a) exp(b), exp(na) = exp(a)ⁿ and exp(ln a) = a."""
        result = sp.S.One
        for monomial, coefficient in algebra.monomials(lowest_terms(value)).items():
            unit, repeats = monomial / coefficient.q, coefficient.p
            if abs(repeats) > algebra.MAX_POWER:
                unit, repeats = monomial * abs(coefficient), 1 if repeats > 0 else -1
            meaning = MEANINGS.get(unit)
            if isinstance(meaning, algebra.Logarithm):
                result *= algebra.power(meaning.argument, repeats)
            else:
                result *= self._atom(algebra.Exponential(unit), SIGNS[">"]) ** repeats
        return result

    def _log(self, value: sp.Expr) -> sp.Expr:
        """Split the logarithm of a positive value over its factors, if their signs are known."""
        sizes = []
        for base, exponent in algebra.factors(value):
            signs = self.knowledge.signs(base)
            if signs not in (SIGNS[">"], SIGNS["<"]):
                return self._log_of_factor(lowest_terms(value))
            sizes.append((min(signs) * base, exponent))
        total = sp.S.Zero
        for size, exponent in sizes:
            primes = sp.factorrat(size, limit=LARGEST_PRIME) if size.is_Rational else {size: 1}
            for prime, repeats in primes.items():
                total += exponent * repeats * self._log_of_factor(sp.S.One * prime)
        return total

    def _log_of_factor(self, factor: sp.Expr) -> sp.Expr:
        if factor == 1:
            return sp.S.Zero
        meaning = MEANINGS.get(factor)
        if isinstance(meaning, algebra.Exponential):
            return meaning.exponent
        return self._atom(algebra.Logarithm(factor), self.knowledge.signs(factor - 1))

    # Choices and sums ----------------------------------------------------------------------------

    def _choice(self, term: If) -> sp.Expr:
        condition = term.condition
        if self.holds(condition):
            return self.normal(term.then)
        if self.holds(condition.negated):
            return self.normal(term.otherwise)
        if_so, if_not = self.plus(condition), self.plus(condition.negated)
        then = lowest_terms(if_so.normal(term.then))
        otherwise = lowest_terms(if_not.normal(term.otherwise))
        left, right = self.sides(condition)
        meaning = algebra.Conditional(
            lowest_terms(left - right), condition.operator, then, otherwise
        )
        return self._atom(meaning, if_so.knowledge.signs(then) | if_not.knowledge.signs(otherwise))

    def _sum(self, total: Sum) -> sp.Expr:
        if self._outside and variables(total).isdisjoint(map(_index_at, range(self._depth))):
            # A sum that mentions no enclosing index gets the same atom as it would outside.
            value = self._outside.normal(total)
            for atom in value.free_symbols & self._outside.knowledge.noted.keys():
                self.knowledge.note(atom, self._outside.knowledge.noted[atom])
            return value
        need(self._depth < MAX_NESTED_SUMS, f"sums are nested more than {MAX_NESTED_SUMS} deep")

        first, last = expanded(self.normal(total.low)), expanded(self.normal(total.high))
        count = last - first + 1
        if count.is_Integer and count <= MAX_WRITTEN_OUT:
            return self.normal(_written_out(total, int(count)))

        # Normalise the limits before constraining the index: a sum inside a limit uses the same
        # index variable.
        index = _index_at(self._depth)
        in_range = self.knowledge.given(index.symbol, ">=", first).given(index.symbol, "<=", last)
        inside = Facts(in_range, self._thorough)
        inside._depth = self._depth + 1
        inside._outside = self._outside or self
        term = inside.normal(opened(total.body, index))
        signs = inside.knowledge.signs(term)
        if signs <= SIGNS["=="]:
            return sp.S.Zero
        if 0 in self.knowledge.signs(count):
            signs |= SIGNS["=="]
        if SIGNS["!="] <= signs:
            signs = ANY_SIGN  # Terms of both signs may cancel.
        if count.is_Integer:
            self._counts[total] = int(count)
        return self._atom(algebra.Summation(index.symbol, lowest_terms(term), first, count), signs)

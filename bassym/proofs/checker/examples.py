"""Exact values of terms without variables, and with them the check of a counterexample."""

from fractions import Fraction

import sympy as sp

from bassym.proofs.checker import calculus
from bassym.proofs.checker.constants import LARGEST_EXPONENT, SIGNS, constant_signs, enclose
from bassym.proofs.checker.language import (
    Abbreviation,
    Add,
    Claim,
    Derivative,
    Exp,
    ForEach,
    If,
    Log,
    Number,
    Pi,
    Product,
    RealPower,
    Sum,
    Term,
    Unknown,
    Values,
    WholePower,
    defined_when,
    opened,
    substituted,
    unfolded,
    variables,
)
from bassym.proofs.checker.proof import Proof
from bassym.proofs.checker.refusal import need, refusal

# A few seconds' work. The paper's largest counterexample, at N = 104, adds up about 500 terms.
MAX_TERMS = 10_000


class Example:
    """Works out terms and claims that have no variables, and refuses those that are undefined."""

    def __init__(self) -> None:
        self._values: dict[Term, sp.Expr] = {}
        self._terms_added = 0

    def is_true(self, claim: Claim) -> bool:
        if isinstance(claim, ForEach):
            return all(self.is_true(opened(claim.body, n)) for n in self._indices(claim))
        signs = constant_signs(self.value(claim.left) - self.value(claim.right))
        need(len(signs) == 1, "cannot decide {}", claim)
        return signs <= SIGNS[claim.operator]

    def value(self, term: Term) -> sp.Expr:
        if term not in self._values:
            if requirement := defined_when(term):
                condition, needed_by = requirement
                reason = f"the example is undefined: {{}} is needed for {needed_by}"
                need(self.is_true(condition), reason, condition)
            self._values[term] = self._value_of_defined(term)
        return self._values[term]

    def _value_of_defined(self, term: Term) -> sp.Expr:
        match term:
            case Number(value):
                return sp.Rational(value.numerator, value.denominator)
            case Pi():
                return sp.pi
            case Add(terms):
                return sp.Add(*map(self.value, terms))
            case Product(factors):
                return sp.Mul(*map(self.value, factors))
            case WholePower(base, exponent):
                return _power(self.value(base), sp.Integer(exponent))
            case RealPower(base, exponent):
                return _power(self.value(base), self.value(exponent))
            case Exp(argument):
                return _power(sp.E, self.value(argument))
            case Log(argument):
                return sp.log(self.value(argument))
            case Abbreviation(_, arguments):
                for argument in arguments:
                    self.value(argument)
                return self.value(unfolded(term))
            case Derivative(body=body, point=point):
                self.value(point)
                self.value(opened(body, point))
                return self.value(calculus.worked_out(term))
            case If(condition, then, otherwise):
                return self.value(then if self.is_true(condition) else otherwise)
            case Sum(body=body):
                return sp.Add(*(self.value(opened(body, n)) for n in self._indices(term)))
            case Unknown():
                raise refusal("an example cannot give a value to {}", term)
        raise refusal("the example is undefined: no branch of a Piecewise applies")

    def _indices(self, binder: Sum | ForEach) -> list[Number]:
        low, high = int(self.value(binder.low)), int(self.value(binder.high))
        self._terms_added += max(high - low + 1, 0)
        need(self._terms_added <= MAX_TERMS, f"the example has more than {MAX_TERMS:,} terms")
        return [Number(Fraction(n)) for n in range(low, high + 1)]


def _power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    digits = max(number.p.bit_length() + number.q.bit_length() for number in _fractions(base))
    small = abs(enclose(exponent)).b * digits <= 10 * LARGEST_EXPONENT
    need(small, "a power in the example has too many digits")
    return base**exponent


def _fractions(constant: sp.Expr) -> set[sp.Rational]:
    return constant.atoms(sp.Rational) | {sp.S.One}


def check_counterexample(proof: Proof, values: Values) -> None:
    """Refuse unless the assumptions are true, and the statement defined and false, at `values`."""
    missing = variables(*proof.assumptions, *proof.statement) - values.keys()
    names = sorted(variable.symbol.name for variable in missing)
    need(not missing, "the example gives no value to {}", ", ".join(names))
    need(all(not variables(value) for value in values.values()), "the values must be constants")
    example = Example()
    for value in values.values():
        example.value(value)
    for claim in proof.assumptions:
        need(example.is_true(substituted(claim, values)), "the example breaks {}", claim)
    outcomes = [example.is_true(substituted(claim, values)) for claim in proof.statement]
    need(not all(outcomes), "the statement holds in the example")

"""The rules. Each reduces one kind of step to claims that `Facts` decides, or refuses.

Their arguments were validated in proof.py, and the step's claim is known to be defined.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise

import sympy as sp

from bassym.proofs.checker.arithmetic import Facts
from bassym.proofs.checker.language import (
    ONE,
    ZERO,
    Abbreviation,
    Add,
    Claim,
    Comparison,
    Derivative,
    ForEach,
    Number,
    Product,
    Sum,
    Term,
    Values,
    Variable,
    add,
    bound,
    in_range,
    minus,
    opened,
    substituted,
    times,
    unfolded,
    variables,
)
from bassym.proofs.checker.proof import Inference, Proof, as_sum
from bassym.proofs.checker.refusal import Unjustified, need


@dataclass(frozen=True)
class Place:
    """A step, with what surrounds it.

    `facts` holds the assumptions, the step's conditions and earlier unconditional inequalities.
    """

    step: Inference
    facts: Facts
    cited: tuple[Inference, ...]
    assumptions: tuple[Claim, ...]

    def knowing(self, *more: Comparison) -> Facts:
        """Return the facts, `more`, and each cited step whose own conditions then hold."""
        facts = self.facts.plus(*more)
        for step in self.cited:
            try:
                applies = all(map(facts.holds, step.given))
            except Unjustified:
                applies = False
            if applies:
                facts = facts.plus(step.claim)
        return facts

    def ranging(self, variable: Variable, low: Term, high: Term) -> Facts:
        """Return what is known at any value of `variable` from `low` to `high`.

        Nothing else may constrain it. Earlier steps may mention it: they hold for all its values.
        """
        taken = variables(*self.assumptions, *self.step.given, self.step.claim, low, high)
        need(
            variable not in taken, "{} is in use, so it cannot range; take another letter", variable
        )
        return self.knowing(*in_range(variable, low, high))

    def conclude(self, result: Comparison) -> None:
        """Show the step's claim from what the rule has established."""
        self.knowing(result).show(self.step.claim)


def _fresh_index() -> Variable:
    return Variable(sp.Dummy("index", integer=True))


# Direct reasoning --------------------------------------------------------------------------------


def direct(at: Place) -> None:
    """An identity or a sign, from the facts and the cited steps."""
    at.knowing().show(at.step.claim)


def cases(at: Place, value: Term) -> None:
    """The claim holds whether `value` is negative, zero or positive."""
    for operator in ("<", "==", ">"):
        at.knowing(Comparison(value, operator, ZERO)).show(at.step.claim)


# Sums --------------------------------------------------------------------------------------------


def split(at: Place, total: Sum, *cuts: Term) -> None:
    """A sum is the total of its pieces. That none runs backwards is part of being defined."""
    ends = [minus(total.low, ONE), *cuts, total.high]
    pieces = (replace(total, low=add(before, ONE), high=last) for before, last in pairwise(ends))
    at.conclude(Comparison(total, "==", add(*pieces)))


def reindex(at: Place, total: Sum, direction: int, shift: Term) -> None:
    """A sum is the same with ±j + shift in place of its index j."""
    j = _fresh_index()
    body = bound(opened(total.body, add(times(Number(Fraction(direction)), j), shift)), j)
    if direction == 1:
        low, high = minus(total.low, shift), minus(total.high, shift)
    else:
        low, high = minus(shift, total.high), minus(shift, total.low)
    at.conclude(Comparison(total, "==", Sum(total.letter, body, low, high)))


def swap(at: Place, outer: Sum) -> None:
    """A double sum over a rectangle is the same in either order."""
    i, j = _fresh_index(), _fresh_index()
    inner = as_sum(opened(outer.body, i))
    need(i not in variables(inner.low, inner.high), "{} is not over a rectangle", outer)
    over_i = replace(outer, body=bound(opened(inner.body, j), i))
    at.conclude(Comparison(outer, "==", replace(inner, body=bound(over_i, j))))


def termwise(at: Place, index: Variable, low: Term, high: Term) -> None:
    """Combinations of sums over one range compare as their terms do."""

    def has_the_sum(part: Term) -> bool:
        match part:
            case Abbreviation():
                return has_the_sum(unfolded(part))
            case Add(parts) | Product(parts):
                return any(map(has_the_sum, parts))
        return isinstance(part, Sum) and part.letter == index.symbol

    def term_of(part: Term) -> Term:
        match part:
            case Number() if part == ZERO:
                return ZERO
            case Abbreviation():
                return term_of(unfolded(part))
            case Add(terms):
                return add(*map(term_of, terms))
            case Product(factors):
                sums = [factor for factor in factors if has_the_sum(factor)]
                need(len(sums) == 1, "{} is not a multiple of one sum over {}", part, index)
                others = [factor for factor in factors if not has_the_sum(factor)]
                return times(*others, term_of(sums[0]))
        total = as_sum(part)
        ends = Comparison(total.low, "==", low), Comparison(total.high, "==", high)
        need(all(map(at.facts.holds, ends)), "{} has another range", total)
        return opened(total.body, index)

    claim = at.step.claim
    need(claim.operator != "!=", "sums of unequal terms may be equal")
    if claim.operator in ("<", ">"):
        at.knowing().show(Comparison(low, "<=", high))  # Empty sums are equal.
    each = Comparison(term_of(claim.left), claim.operator, term_of(claim.right))
    at.ranging(index, low, high).show(each)


def telescope(at: Place, total: Sum, primitive: Term) -> None:
    """If each term is A(j) − A(j − 1), the sum is A(high) − A(low − 1)."""
    j = Variable(total.letter)
    need(j not in variables(total), "{} is both the index and a free symbol of {}", j, total)

    def primitive_at(place: Term) -> Term:
        return substituted(primitive, {j: place})

    term_and_before = add(opened(total.body, j), primitive_at(minus(j, ONE)))
    at.ranging(j, total.low, total.high).show(Comparison(term_and_before, "==", primitive))
    start, end = primitive_at(minus(total.low, ONE)), primitive_at(total.high)
    at.conclude(Comparison(add(total, start), "==", end))


# Induction ---------------------------------------------------------------------------------------


def induction(at: Place, index: Variable, low: Term, high: Term, *claims: Comparison) -> None:
    """Claims that hold at `low`, and pass together from each index to the next, hold at `high`."""

    def claims_at(place: Term) -> list[Comparison]:
        return [substituted(claim, {index: place}) for claim in claims]

    at.knowing().show(Comparison(low, "<=", high), *claims_at(low))
    hypothesis = at.ranging(index, low, minus(high, ONE)).plus(*claims)
    replace(at, facts=hypothesis).knowing().show(*claims_at(add(index, ONE)))
    at.knowing(*claims_at(high)).show(at.step.claim)


# Calculus ----------------------------------------------------------------------------------------


def derivative(at: Place, function: Term, x: Variable, low: Term, high: Term) -> None:
    """A function whose derivative keeps its sign on an interval is monotone there."""
    outside = at.knowing()
    outside.show(Comparison(low, "<=", high))
    inside = at.ranging(x, low, high)
    slope = Derivative(x.symbol, bound(function, x), x)
    strict = (">", "<") if outside.holds(Comparison(low, "<", high)) else ()
    kept = (op for op in (*strict, "==", ">=", "<=") if inside.holds(Comparison(slope, op, ZERO)))
    operator = next(kept, "")
    need(operator, "cannot show that {} keeps its sign from {} to {}", slope, low, high)
    start, end = substituted(function, {x: low}), substituted(function, {x: high})
    at.conclude(Comparison(end, operator, start))


# Special cases of what holds in general ----------------------------------------------------------


def _specialise(
    at: Place, conditions: Iterable[Claim], claims: Iterable[Comparison], values: Values
) -> None:
    """The claims hold wherever the conditions do, and so at these values if the conditions do."""
    facts = at.knowing()
    for value in values.values():
        facts.normal(value)
    for general in conditions:
        condition = substituted(general, values)
        if isinstance(condition, ForEach):
            need(condition in at.assumptions, "{} is not assumed", condition)
        else:
            facts.show(condition)
    facts.plus(*(substituted(claim, values) for claim in claims)).show(at.step.claim)


def _need_known(values: Values, known: set[Variable], source: str) -> None:
    for variable in values:
        need(variable in known, f"{{}} is not a symbol of {source}", variable)


def instance(at: Place, values: Values) -> None:
    """A special case of the first cited step."""
    need(at.cited, "it cites no step")
    general, *others = at.cited
    conditions = (*at.assumptions, *general.given)
    _need_known(values, variables(*conditions, general.claim), "that step")
    _specialise(replace(at, cited=tuple(others)), conditions, [general.claim], values)


def lemma(at: Place, theorem: Proof, values: Values) -> None:
    """A special case of a theorem. verdicts.py has checked that it is proved."""
    _need_known(values, variables(*theorem.assumptions, *theorem.statement), "that theorem")
    _specialise(at, theorem.assumptions, theorem.statement, values)


def assumption(at: Place, claim: Claim, values: Values) -> None:
    """A special case of an assumption about every index. An index with no value stays a symbol."""
    need(claim in at.assumptions, "{} is not assumed", claim)
    indices: set[Variable] = set()
    conditions: list[Comparison] = []
    while isinstance(claim, ForEach):
        index = Variable(claim.letter)
        indices.add(index)
        conditions += in_range(values.get(index, index), claim.low, claim.high)
        claim = opened(claim.body, values.get(index, index))
    _need_known(values, indices, "its ranges")
    _specialise(at, conditions, [claim], {})


RULES: dict[str, Callable[..., None]] = {
    "algebra": direct,
    "sign": direct,
    "cases": cases,
    "split": split,
    "reindex": reindex,
    "swap": swap,
    "termwise": termwise,
    "telescope": telescope,
    "induction": induction,
    "derivative": derivative,
    "instance": instance,
    "lemma": lemma,
    "assumption": assumption,
}

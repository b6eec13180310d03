"""What z3 is asked about a step. A step's rule and hint only choose which laws are tried."""

import sympy as sp

from bassym.proofs.claims import Defined
from tests.proofs.recheck import axioms, translation
from tests.proofs.recheck.axioms import Law
from tests.proofs.recheck.knowledge import Knowledge
from tests.proofs.recheck.terms import (
    ONE,
    ZERO,
    Unsupported,
    at,
    bind,
    fresh,
    is_whole,
    number,
    times,
    within,
)
from tests.proofs.recheck.translation import formula, term, variable, whole

OPPOSITES = {"==": "!=", "!=": "==", "<": ">=", ">=": "<", ">": "<=", "<=": ">"}


def confirms(theorem, place, *, is_negated=False):
    """Say whether z3 proves that the step at this place, counted from 1, is defined and true.

    It may use the assumptions, the step's conditions, earlier steps and the theorem cited.
    The control, `is_negated`, asks for the opposite claim from the same facts and laws.
    """
    step = theorem.steps[place - 1]
    if not all(1 <= cited < place for cited in step.using):
        return False
    earlier = enumerate(theorem.steps[: place - 1], 1)
    cited = [theorem.steps[each - 1] for each in step.using]
    others = [other for n, other in earlier if n not in step.using and other.claim.rel_op != "=="]
    others = [other for other in others if not other.given]
    try:
        # z3 does better with few facts, so it first gets the cited steps alone.
        choices = [cited, [*others, *cited]] if others else [cited]
        return any(_follows(theorem, step, earlier, is_negated) for earlier in choices)
    except Unsupported:
        return False


def statement_follows(theorem):
    """Say whether the assumptions are defined, and the statement follows from the steps."""
    known = Knowledge()
    for assumption in theorem.assumptions:
        needs = []
        fact = formula(assumption, {}, needs)
        if not known.shows(("and", *needs)):
            return False
        known.assume(fact)
    unconditional = [step.claim for step in theorem.steps if not step.given]
    return all(claim in unconditional for claim in theorem.statement)


def confirms_counterexample(theorem):
    """Say whether, at the values, all is defined, the assumptions hold and the claim does not."""
    needs = []
    values = {symbol: term(value, {}, needs) for symbol, value in theorem.counterexample.items()}
    _need_whole(values)
    assumptions = [formula(each, values, needs) for each in theorem.assumptions]
    claims = [formula(each, values, needs) for each in theorem.statement]
    return Knowledge().shows(("and", *needs, *assumptions, ("not", ("and", *claims))))


def _follows(theorem, step, earlier, is_negated):
    conditions = [formula(each, {}, []) for each in (*theorem.assumptions, *step.given)]
    needs = []
    claim = formula(step.claim, {}, needs)
    if is_negated:
        claim = (OPPOSITES[claim[0]], *claim[1:])
    cases = [axioms.TRUE]
    if step.rule == "cases":
        cases = [(operator, term(step.hint[0], {}, []), ZERO) for operator in ("<", "==", ">")]
    for case in cases:
        known = Knowledge(*conditions, case)
        for other in earlier:
            known.use(_step_at(theorem, other, {}))
        _apply_rule(known, theorem, step, earlier)
        if not known.shows(("and", *needs, claim)):
            return False
    return True


def _need_whole(values):
    if any(symbol.is_integer and not is_whole(value) for symbol, value in values.items()):
        raise Unsupported("a whole symbol is given a value that is not whole")


def _holds_at(conditions, claims, values):
    """What is proved for all values that meet some conditions holds at any that do."""
    _need_whole(values)
    premise = ("and", *(formula(each, values, []) for each in conditions))
    return Law(premise, ("and", *(formula(each, values, []) for each in claims)))


def _step_at(theorem, step, values):
    return _holds_at((*theorem.assumptions, *step.given), [step.claim], values)


def _apply_rule(known, theorem, step, earlier):
    def read(expression):
        return term(expression, {}, [])

    def read_values(values):
        return {symbol: read(value) for symbol, value in values.items()}

    def steps_at(symbol):
        return lambda value: [_step_at(theorem, other, {symbol: value}) for other in earlier]

    def read_sum(expression):
        total = read(expression)
        if total[0] != "sum":
            raise Unsupported(f"{expression} is not a sum")
        return total

    match step.rule, *step.hint:
        case "split", total, *cuts:
            rest = read_sum(total)
            for cut in cuts:
                law = axioms.split(rest, whole(cut, {}, []))
                known.use(law)
                rest = law.conclusion[2][2]
        case "reindex", total, direction, shift:
            known.use(axioms.reindex(read_sum(total), direction == -1, whole(shift, {}, [])))
        case "swap", total:
            known.use(axioms.swap(read_sum(total)))
        case "termwise", index, _, _:
            multiples = _multiples(step.claim.lhs, index, {}, ONE)
            multiples += _multiples(step.claim.rhs, index, {}, number(-1))
            if multiples:
                known.use(axioms.termwise(multiples, step.claim.rel_op), laws_at=steps_at(index))
        case "telescope", total, primitive:
            index = _index(total)
            law = axioms.telescope(read_sum(total), variable(index), read(primitive))
            known.use(law, laws_at=steps_at(index))
        case "derivative", function, symbol, low, high:
            x = fresh("real")
            needs = []
            f = term(function, {symbol: x}, needs)
            for operator in (">", "<", "==", ">=", "<="):
                law = axioms.mean_value(f, ("and", *needs), x, read(low), read(high), operator)
                if known.use(law, laws_at=steps_at(symbol)):
                    break
        case "induction", index, low, high, *claims:
            n = fresh("whole")
            together = ("and", *(formula(claim, {index: n}, []) for claim in claims))
            every = bind("all", n, together, whole(low, {}, []), whole(high, {}, []))
            if known.use(axioms.induction(every), laws_at=steps_at(index)):
                known.use(Law(("<=", *every[3:]), at(every, every[4])))
        case "instance", values:
            known.use(_step_at(theorem, theorem.steps[step.using[0] - 1], read_values(values)))
        case "lemma", cited, values if cited.counterexample is None:
            known.use(_holds_at(cited.assumptions, cited.statement, read_values(values)))
        case "assumption", every, values:
            claim = formula(every, {}, [])
            premises = [claim]
            for index, _, _ in every.ranges:
                value = whole(values.get(index, index), {}, [])
                premises.append(within(value, *claim[3:]))
                claim = at(claim, value)
            known.use(Law(("and", *premises), claim))


def _index(total):
    return _index(total.body) if isinstance(total, Defined) else total.limits[-1][0]


def _multiples(expression, index, values, factor):
    """Return the pairs (factor, sum over the index) that seem to add up to the expression."""
    match expression:
        case Defined():
            inner = translation.arguments(expression, values, [])
            return _multiples(expression.body, index, inner, factor)
        case sp.Add():
            return [
                pair for part in expression.args for pair in _multiples(part, index, values, factor)
            ]
        case sp.Mul(args=factors):
            for i, part in enumerate(factors):
                others = (term(other, values, []) for other in factors[:i] + factors[i + 1 :])
                if found := _multiples(part, index, values, times(factor, *others)):
                    return found
        case sp.Sum() if _index(expression) == index:
            return [(factor, term(expression, values, []))]
    return []

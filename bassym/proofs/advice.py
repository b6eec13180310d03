"""The next move, for a step that the checker refuses and the evaluator finds nothing against.

A move is tried on the checker before it is offered. Only the last resort is a guess, and says so.
No verdict rests on this file.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain, islice
from typing import Any, NamedTuple

import sympy as sp

from bassym.errors import InputError
from bassym.proofs import evaluator
from bassym.proofs.aids import is_well_formed, substitute, unfold
from bassym.proofs.checker import language
from bassym.proofs.checker.arithmetic import Facts
from bassym.proofs.checker.proof import read_proof
from bassym.proofs.checker.refusal import Unjustified
from bassym.proofs.checker.verdicts import assumed, check_step, stays_known
from bassym.proofs.claims import Defined, Every, Step, WrittenTheorem, relate
from bassym.proofs.reasons import MAX_OPERATIONS, joined
from bassym.proofs.spelling import INDEX_NOTE, quoted, spelled
from bassym.proofs.typesetting import name_not_in, text

# Moves of each kind that are tried, which keeps a failure's message quick.
MOST_TRIES = 8
# Of a polynomial whose sum is worked out.
HIGHEST_DEGREE = 6


class Move(NamedTuple):
    """What to do, and the steps that then stand in place of the one that failed."""

    words: str
    steps: tuple[Step, ...]


class Gap(NamedTuple):
    """A condition for being defined that cannot be shown, inside sums with these ranges."""

    requirement: language.Requirement
    sums: tuple[language.Sum, ...]

    @property
    def condition(self) -> str:
        ranges = (
            f" for {text(total.letter)} from {quoted(total.low)} to {quoted(total.high)}"
            for total in self.sums
        )
        return quoted(self.requirement.condition) + "".join(ranges)


@dataclass(frozen=True)
class Impasse:
    """A step that fails, after `earlier` steps that give the `facts`."""

    theorem: WrittenTheorem
    earlier: tuple[Step, ...]
    facts: Facts
    step: Step

    def with_steps(self, *steps: Step) -> WrittenTheorem:
        claim = steps[-1].claim
        return WrittenTheorem("", "", (claim,), self.theorem.assumptions, (*self.earlier, *steps))

    def accepts(self, *steps: Step) -> bool:
        """Say whether the checker accepts these steps in place of the one that fails."""
        facts = self.facts
        try:
            proof = read_proof(self.with_steps(*steps))
            for step in proof.steps[len(self.earlier) :]:
                check_step(proof, step, facts)
                facts = facts.plus(step.claim) if stays_known(step) else facts
        except (Unjustified, RecursionError):
            return False
        return True

    def citing(self, *numbers: int) -> Step:
        return self.step._replace(using=(*self.step.using, *numbers))

    def after(self, new: Step) -> tuple[Step, Step]:
        """Return a new step, and the failed one citing it."""
        return new, self.citing(len(self.earlier) + 1)

    def by(self, rule: str, *hint: Any) -> tuple[Step]:
        return (self.step._replace(rule=rule, hint=hint),)

    def letter(self, choices: str, **declared: bool) -> sp.Symbol:
        """Return a symbol that the theorem does not use."""
        claims = [
            claim for step in (*self.earlier, self.step) for claim in (step.claim, *step.given)
        ]
        return sp.Symbol(name_not_in(choices, [*self.theorem.assumptions, *claims]), **declared)

    @property
    def uncited(self) -> list[int]:
        """The earlier steps that count only where they are cited."""
        return [
            number
            for number, step in enumerate(self.earlier, 1)
            if (step.given or step.claim.rel_op == "==") and number not in self.step.using
        ]

    def bounds(self, x: sp.Symbol) -> Iterator[tuple[sp.Expr, bool]]:
        """Yield each bound that is assumed on x, and whether it is a lower one."""
        for claim in (*self.theorem.assumptions, *self.step.given):
            if isinstance(claim, sp.Rel) and claim.rel_op[0] in "<>" and x in claim.args:
                is_lower = claim.gts == x
                bound = claim.lts if is_lower else claim.gts
                if not bound.has(x):
                    yield bound, is_lower


def explained(theorem: WrittenTheorem, failure: str, looks_true: bool) -> str:
    """Return a failure in the writer's own letters, with the next move if the step `looks_true`."""
    place = re.match(r"step (\d+) \(\w+\): ", failure)
    if not (place and (looks_true or INDEX_NOTE in failure) and is_well_formed(theorem)):
        return failure
    at = _impasse(theorem, int(place[1]))
    try:
        gap = _gap(at) if "as needed for" in failure else None
        if gap and gap.sums:
            before = f", as needed for {gap.requirement.needed_by}"
            if before in failure:
                failure = f"{place[0]}cannot show {gap.condition}{failure[failure.index(before) :]}"
        advice = (_for_gap(at, gap) if gap else _for_claim(at)) if looks_true else None
    except (InputError, Unjustified):  # A part of the claim cannot be written, or is undefined.
        return failure
    return f"{failure}. Next, {advice}" if advice else failure


def _impasse(theorem: WrittenTheorem, number: int) -> Impasse:
    proof = read_proof(theorem)
    known = (step.claim for step in proof.steps[: number - 1] if stays_known(step))
    facts = assumed(proof).plus(*known)
    return Impasse(theorem, tuple(theorem.steps[: number - 1]), facts, theorem.steps[number - 1])


def _for_claim(at: Impasse) -> str | None:
    move = _working_move(at)
    if not move and at.step.rule == "induction":
        return (
            "try showing what leads from one index to the next in earlier steps, with its range as "
            "given=, and cite them: split for a sum's last term, or assumption for a recurrence"
        )
    if move or at.step.rule not in ("algebra", "sign"):
        return move.words if move else None
    return _factor_first(at) or _guess(at)


def _working_move(at: Impasse) -> Move | None:
    kinds = [_citations]
    if at.step.rule in ("algebra", "sign"):
        kinds += [_assumptions, _termwise, _telescopes, _cases, _derivatives, _inductions]
    moves = chain.from_iterable(islice(kind(at), MOST_TRIES) for kind in kinds)
    return next((move for move in moves if at.accepts(*move.steps)), None)


# What may be undefined ---------------------------------------------------------------------------


def _gap(at: Impasse) -> Gap | None:
    step = read_proof(at.theorem).steps[len(at.earlier)]
    facts = at.facts
    for claim in (*step.given, step.claim):
        if gap := next(_gaps(claim, facts, ()), None):
            return gap
        facts = facts.plus(claim)
    return None


def _gaps(node: language.Node, facts: Facts, sums: tuple[language.Sum, ...]) -> Iterator[Gap]:
    """Yield the conditions that cannot be shown, innermost first."""
    match node:
        case language.Abbreviation():
            yield from _gaps(language.unfolded(node), facts, sums)
        case language.If(condition, then, otherwise):
            yield from _gaps(condition, facts, sums)
            yield from _gaps(then, facts.plus(condition), sums)
            yield from _gaps(otherwise, facts.plus(condition.negated), sums)
        case language.Derivative(body=body, point=point):
            yield from _gaps(language.opened(body, point), facts, sums)
        case language.Sum(letter, body, low, high):
            yield from _own_gap(node, facts, sums)
            index = language.Variable(sp.Dummy(letter.name, integer=True))
            inside = facts.plus(*language.in_range(index, low, high))
            yield from _gaps(language.opened(body, index), inside, (*sums, node))
        case _:
            for value in vars(node).values():
                for part in value if isinstance(value, tuple) else (value,):
                    if isinstance(part, language.Node):
                        yield from _gaps(part, facts, sums)
            yield from _own_gap(node, facts, sums)


def _own_gap(node: language.Node, facts: Facts, sums: tuple[language.Sum, ...]) -> Iterator[Gap]:
    requirement = language.defined_when(node) if isinstance(node, language.Term) else None
    if requirement and not facts.holds(requirement.condition):
        yield Gap(requirement, sums)


def _for_gap(at: Impasse, gap: Gap) -> str | None:
    if gap.sums:
        return "write the term so that this follows from its factors' signs and the sum's range"
    condition = spelled(gap.requirement.condition)
    if not condition.free_symbols:
        return None
    if condition.rel_op == "!=":
        words = f"state that the denominator {text(condition.lhs)} is not 0"
    else:
        words = f"state that {text(condition)}"
    if not at.step.given and (move := _working_move(replace(at, step=Step("sign", condition)))):
        return f"{words} in an earlier step; there, {move.words}"
    return f"{words}, in an earlier step or as an assumption"


# Moves that are tried ----------------------------------------------------------------------------


def _citations(at: Impasse) -> Iterator[Move]:
    needed = at.uncited
    if not needed or not at.accepts(at.citing(*needed)):
        return
    for number in at.uncited:
        others = [each for each in needed if each != number]
        if at.accepts(at.citing(*others)):
            needed = others
    words = f"cite {_steps(needed)}: an equation, or a step with conditions, counts only if cited"
    yield Move(words, (at.citing(*needed),))


def _steps(numbers: list[int]) -> str:
    return ("step " if len(numbers) == 1 else "steps ") + "".join(map(str, joined(numbers)))


def _assumptions(at: Impasse) -> Iterator[Move]:
    for every in at.theorem.assumptions:
        if isinstance(every, Every) and len(every.ranges) == 1:
            index = every.ranges[0][0]
            uses = sorted(at.step.claim.atoms(sp.Function), key=text)
            for value in dict.fromkeys(a for use in uses for a in use.args if a.is_integer):
                claim = substitute(every.claim, {index: value})
                new = Step("assumption", claim, at.step.given, hint=(every, {index: value}))
                words = f"use assumption at {text(index)} = {text(value)} for {text(claim)}"
                yield Move(f"{words}, and cite that step", at.after(new))


def _sums(formula: sp.Basic) -> Iterator[sp.Sum]:
    """Yield the outermost sums, including those in abbreviations."""
    if isinstance(formula, sp.Sum):
        yield formula
    elif isinstance(formula, Defined):
        yield from _sums(unfold(formula))
    else:
        for part in formula.args:
            yield from _sums(part)


def _termwise(at: Impasse) -> Iterator[Move]:
    for over in dict.fromkeys(total.limits[-1] for total in _sums(at.step.claim)):
        yield Move(f"use termwise over {text(over)}", at.by("termwise", *over))


def _telescopes(at: Impasse) -> Iterator[Move]:
    claim = at.step.claim
    for total in dict.fromkeys(_sums(claim)):
        j, low, high = total.limits[-1]
        primitives = []
        if high.is_Symbol:  # If the other side is the closed form, it is a primitive too.
            closed = (side for side in claim.args if not any(_sums(side)))
            primitives += [substitute(side, {high: j}) for side in closed]
        polynomial = None if len(total.limits) > 1 else _polynomial(total.function, j)
        if polynomial is not None:
            last = sp.Dummy(integer=True)
            primitives.append(sp.factor(sp.summation(polynomial, (j, 1, last)).subs(last, j)))
        for primitive in primitives:
            result = substitute(primitive, {j: high}) - substitute(primitive, {j: low - 1})
            new = Step("telescope", relate(total, "==", result), hint=(total, primitive))
            words = f"use telescope with the primitive {text(primitive)}"
            if claim.lhs == total and claim.rel_op == "==" and not at.step.given:
                yield Move(words, at.by("telescope", total, primitive))
            yield Move(f"{words} for {text(new.claim)}, and cite that step", at.after(new))


def _polynomial(term: sp.Expr, index: sp.Symbol) -> sp.Expr | None:
    if term.atoms(sp.Function, sp.Sum, sp.Derivative) or not term.is_polynomial(index):
        return None
    return term if sp.degree(term, index) <= HIGHEST_DEGREE else None


def _cases(at: Impasse) -> Iterator[Move]:
    if at.step.given:  # Draft.cases takes no conditions.
        return
    conditional = [number for number in at.uncited if at.earlier[number - 1].given]
    conditions = [claim for step in at.earlier for claim in step.given]
    claim = read_proof(at.with_steps(at.step)).statement[0]
    conditions += map(spelled, _choices(claim))
    values = [condition.lhs - condition.rhs for condition in conditions]
    values += [*_factors(at.step.claim), *sorted(at.step.claim.free_symbols, key=text)]
    for value in dict.fromkeys(value for value in values if not value.is_number):
        words = f"use cases on the sign of {text(value)}"
        (step,) = at.by("cases", value)
        yield Move(words, (step,))
        if conditional:
            citing = step._replace(using=(*step.using, *conditional))
            yield Move(f"{words}, citing {_steps(conditional)}", (citing,))


def _choices(node: language.Node) -> Iterator[language.Comparison]:
    """Yield the conditions of absolute values and other branches, unless they have an index."""
    for part in language.descendants(node):
        if isinstance(part, language.If | language.Abbreviation):
            about = part.condition if isinstance(part, language.If) else part
            if any(isinstance(leaf, language.Index) for leaf in language.descendants(about)):
                continue
            if isinstance(part, language.If):
                yield part.condition
            else:
                yield from _choices(language.unfolded(part))


def _derivatives(at: Impasse) -> Iterator[Move]:
    claim = at.step.claim
    z = at.letter("zsuw", real=True)
    for x in sorted(claim.free_symbols, key=text):
        for bound, is_lower in at.bounds(x):
            if not x.is_integer:
                function = substitute(claim.lhs, {x: z}) - substitute(claim.rhs, {x: z})
                over = sp.Tuple(z, bound, x) if is_lower else sp.Tuple(z, x, bound)
                words = f"use derivative with the function {text(function)} over {text(over)}"
                yield Move(words, at.by("derivative", function, *over))


def _inductions(at: Impasse) -> Iterator[Move]:
    j = at.letter("jilm", integer=True)
    for n in sorted(at.step.claim.free_symbols, key=text):
        for low, is_lower in at.bounds(n):
            if n.is_integer and is_lower:
                claim = substitute(at.step.claim, {n: j})
                words = f"use induction on {text(claim)} over {text(sp.Tuple(j, low, n))}"
                yield Move(words, at.by("induction", j, low, n, claim))


# Moves that leave work to do ---------------------------------------------------------------------


def _factors(claim: sp.Rel) -> list[sp.Expr]:
    """Return the factors of the difference of the sides, if it has several."""
    difference = claim.lhs - claim.rhs
    if sp.count_ops(difference) > MAX_OPERATIONS or difference.has(sp.Piecewise, sp.Sum):
        return []
    product = difference if difference.is_Mul else sp.factor_terms(difference)
    factors = [
        part.base if part.is_Pow else part
        for part in sp.Mul.make_args(product)
        if not part.is_number
    ]
    return factors if len(factors) > 1 else []


def _factor_first(at: Impasse) -> str | None:
    """Find a factor whose sign would settle the step, and seems to be constant."""
    for factor in _factors(at.step.claim)[:MOST_TRIES]:
        for operator in (">=", "<=", ">", "<"):
            sign = Step("sign", relate(factor, operator, 0), at.step.given)
            if not at.accepts(at.step._replace(given=(*at.step.given, sign.claim))):
                continue
            sign_alone = WrittenTheorem("", "", (), at.theorem.assumptions, (sign,))
            if evaluator.review(sign_alone).objection is None:
                words = f"show the sign of a factor first, {text(sign.claim)}, and cite that step"
                move = _working_move(replace(at, step=sign))
                return f"{words}; there, {move.words}" if move else words
    return None


def _guess(at: Impasse) -> str:
    claim = at.step.claim
    if any(_sums(claim)):
        return "try split or reindex to give the sums one range, then termwise or telescope"
    has_recurrence = any(isinstance(each, Every) for each in at.theorem.assumptions)
    is_about_indices = any(symbol.is_integer for symbol in claim.free_symbols)
    if is_about_indices and has_recurrence:
        return "try assumption for the indices that matter, and induction if it is a recurrence"
    if claim.has(sp.exp, sp.log) and claim.rel_op != "==":
        return (
            "try derivative, on an interval where the difference of the sides only rises or falls"
        )
    if claim.rel_op == "==":
        return "try smaller steps: state each equation that this one needs, and cite it"
    return "try writing the difference of the sides as a sum of squares and products of known signs"

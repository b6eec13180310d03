"""The walk through a proof's steps, and the verdict.

A theorem says that its statement is defined and true for all values of its symbols, and all smooth
functions in place of its unknown ones, that meet its assumptions. A step says the same of its
claim, for the values that also meet its own conditions.
"""

from typing import NamedTuple
from weakref import WeakKeyDictionary

from bassym.proofs.checker.arithmetic import Facts
from bassym.proofs.checker.examples import check_counterexample
from bassym.proofs.checker.language import Comparison
from bassym.proofs.checker.proof import Inference, Proof, located, read_proof
from bassym.proofs.checker.refusal import Unjustified, need
from bassym.proofs.checker.rules import RULES, Place
from bassym.proofs.claims import WrittenTheorem


class Verdict(NamedTuple):
    """The `status` is "proved", "refuted" or "undecided". Only the last has a `reason`."""

    status: str
    reason: str | None = None


def verdict(theorem: WrittenTheorem) -> Verdict:
    """Return the checker's own verdict. `Theorem.status` also asks the evaluator."""
    try:
        return _verdict(read_proof(theorem))
    except Unjustified as error:
        return Verdict("undecided", str(error))
    except RecursionError:
        return Verdict("undecided", "a term is nested too deeply")


_VERDICTS: WeakKeyDictionary[Proof, Verdict] = WeakKeyDictionary()


def _verdict(proof: Proof) -> Verdict:
    if proof not in _VERDICTS:
        try:
            if proof.counterexample is None:
                _check_steps(proof)
                _VERDICTS[proof] = Verdict("proved")
            else:
                check_counterexample(proof, proof.counterexample)
                _VERDICTS[proof] = Verdict("refuted")
        except Unjustified as error:
            _VERDICTS[proof] = Verdict("undecided", str(error))
    return _VERDICTS[proof]


def assumed(proof: Proof) -> Facts:
    """Return the facts at the start. An assumption about every index is used only when cited."""
    facts = Facts()
    for number, claim in enumerate(proof.assumptions, 1):
        if isinstance(claim, Comparison):
            with located(f"assumption {number}"):
                need(not facts.holds(claim.negated), "no values meet it and those before it")
                facts = facts.plus(claim)
    need(not facts.knowledge.impossible, "the assumptions contradict each other")
    return facts


def stays_known(step: Inference) -> bool:
    """Say whether later steps know this one without citing it.

    Unconditional inequalities stay known. Equations must be cited, which keeps the facts few.
    """
    return not step.given and step.claim.operator != "=="


def check_step(proof: Proof, step: Inference, facts: Facts) -> None:
    """Refuse unless the step follows from the facts and the steps that it cites."""
    if step.rule == "lemma":
        cited_theorem = step.arguments[0]
        need(_verdict(cited_theorem).status == "proved", "{} is not proved", cited_theorem.name)
    facts = facts.plus(*step.given)
    facts.sides(step.claim)  # The claim must be defined.
    cited = tuple(proof.steps[number - 1] for number in step.using)
    RULES[step.rule](Place(step, facts, cited, proof.assumptions), *step.arguments)


def _check_steps(proof: Proof) -> None:
    facts = assumed(proof)
    for number, step in enumerate(proof.steps, 1):
        with located(f"step {number} ({step.rule})"):
            check_step(proof, step, facts)
            if stays_known(step):
                facts = facts.plus(step.claim)
    reached = {step.claim for step in proof.steps if not step.given}
    for claim in proof.statement:
        need(claim in reached, "no step shows {} without conditions of its own", claim)
    need(proof.steps[-1].claim in proof.statement, "the steps do not end in the statement")

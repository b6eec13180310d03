"""Translate a whole theorem. After this, a rule may rely on the kinds of its arguments."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any
from weakref import WeakKeyDictionary

import sympy as sp

from bassym.proofs.checker import translation
from bassym.proofs.checker.language import (
    Abbreviation,
    Claim,
    Comparison,
    Node,
    Sum,
    Values,
    unfolded,
)
from bassym.proofs.checker.refusal import Unjustified, need, refusal
from bassym.proofs.claims import Step, WrittenTheorem


@dataclass(frozen=True)
class Inference:
    """A step, in the checker's language. `using` holds the numbers of earlier steps, from 1."""

    rule: str
    claim: Comparison
    given: tuple[Comparison, ...]
    using: tuple[int, ...]
    arguments: tuple[Any, ...]


@dataclass(frozen=True, eq=False)
class Proof:
    """A theorem, in the checker's language."""

    name: str
    assumptions: tuple[Claim, ...]
    statement: tuple[Comparison, ...]
    steps: tuple[Inference, ...]
    counterexample: Values | None


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put `place` before the reason for any refusal."""
    try:
        yield
    except Unjustified as error:
        raise Unjustified(f"{place}: {error}") from None


_ALREADY_READ: WeakKeyDictionary[WrittenTheorem, Proof] = WeakKeyDictionary()


def read_proof(theorem: Any) -> Proof:
    """Translate a theorem, once however often it is cited."""
    need(isinstance(theorem, WrittenTheorem), "{} is not a theorem", theorem)
    if theorem not in _ALREADY_READ:
        _ALREADY_READ[theorem] = _proof(theorem)
    return _ALREADY_READ[theorem]


def _proof(theorem: WrittenTheorem) -> Proof:
    assumptions = []
    for number, claim in enumerate(_listed(theorem.assumptions), 1):
        with located(f"assumption {number}"):
            assumptions.append(translation.read_assumption(claim))
    steps = []
    for number, step in enumerate(_listed(theorem.steps), 1):
        need(isinstance(step, Step), "{} is not a step", step)
        with located(f"step {number} ({step.rule})"):
            steps.append(_inference(step, number))
    statement = tuple(map(translation.read_comparison, _listed(theorem.statement)))
    need(statement, "the statement is empty")
    example = None if theorem.counterexample is None else _values(theorem.counterexample)

    mentioned = [*assumptions, *statement, *_nodes(example)]
    for step in steps:
        mentioned += [step.claim, *step.given]
        mentioned += [node for argument in step.arguments for node in _nodes(argument)]
    translation.check_declarations(mentioned)
    return Proof(theorem.name, tuple(assumptions), statement, tuple(steps), example)


def _listed(items: Any) -> tuple[Any, ...]:
    need(type(items) in (tuple, list), "{} must be a tuple or a list", items)
    return tuple(items)


def _nodes(argument: Any) -> list[Node]:
    if isinstance(argument, dict):
        return [*argument, *argument.values()]
    return [argument] if isinstance(argument, Node) else []


def _inference(step: Step, number: int) -> Inference:
    need(isinstance(step.rule, str) and step.rule in ARGUMENTS, "there is no such rule")
    readers = ARGUMENTS[step.rule]
    hint = _listed(step.hint)
    using = _listed(step.using)
    if step.rule == "split":
        readers += (translation.read_whole,) * (len(hint) - 1)  # The cuts.
    if step.rule == "induction":
        readers += (translation.read_comparison,) * (len(hint) - len(readers))  # Further claims.
    need(len(hint) == len(readers), f"the rule takes {len(readers)} arguments")
    for cited in using:
        need(type(cited) is int and 1 <= cited < number, "{} is not an earlier step", cited)
    return Inference(
        step.rule,
        translation.read_comparison(step.claim),
        tuple(map(translation.read_comparison, _listed(step.given))),
        using,
        tuple(read(argument) for read, argument in zip(readers, hint, strict=True)),
    )


def as_sum(term: Node) -> Sum:
    """Return a sum, unfolding the abbreviations that stand for it."""
    while isinstance(term, Abbreviation):
        term = unfolded(term)
    if not isinstance(term, Sum):
        raise refusal("{} is not a sum", term)
    return term


def _sum(node: Any) -> Sum:
    return as_sum(translation.read_term(node))


def _direction(value: Any) -> int:
    is_a_sign = isinstance(value, int | sp.Integer) and value in (1, -1)
    need(is_a_sign, "the direction is {}, but it must be 1 or -1", value)
    return int(value)


def _values(values: Any) -> Values:
    need(isinstance(values, dict), "{} is not a dict from symbols to values", values)
    named = {translation.read_variable(symbol): value for symbol, value in values.items()}
    return {variable: translation.read_value(variable, value) for variable, value in named.items()}


# What each rule takes, in the order of its parameters in rules.py.
ARGUMENTS: dict[str, tuple[Callable[[Any], Any], ...]] = {
    "algebra": (),
    "sign": (),
    "cases": (translation.read_term,),
    "split": (_sum,),
    "reindex": (_sum, _direction, translation.read_whole),
    "swap": (_sum,),
    "termwise": (translation.read_whole_variable, translation.read_whole, translation.read_whole),
    "telescope": (_sum, translation.read_term),
    "induction": (
        translation.read_whole_variable,
        translation.read_whole,
        translation.read_whole,
        translation.read_comparison,
    ),
    "derivative": (
        translation.read_term,
        translation.read_real_variable,
        translation.read_term,
        translation.read_term,
    ),
    "instance": (_values,),
    "lemma": (read_proof, _values),
    "assumption": (translation.read_assumption, _values),
}

"""Help with writing and printing proofs: SymPy in, SymPy out. No verdict rests on this file."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import sympy as sp

from bassym.errors import InputError
from bassym.proofs.checker import calculus, language, translation
from bassym.proofs.checker.arithmetic import Facts
from bassym.proofs.checker.examples import Example
from bassym.proofs.checker.proof import Proof, read_proof
from bassym.proofs.checker.refusal import Unjustified
from bassym.proofs.checker.verdicts import assumed, check_step, stays_known
from bassym.proofs.claims import Defined, Every, WrittenTheorem, expression
from bassym.proofs.spelling import spelled


@contextmanager
def _as_input_error() -> Iterator[None]:
    try:
        yield
    except Unjustified as error:
        raise InputError(f"{error}.") from None


def _read_values(values: dict[sp.Symbol, Any]) -> language.Values:
    return {
        translation.read_variable(symbol): translation.read_term(expression(value))
        for symbol, value in values.items()
    }


def substitute(formula: Any, values: dict[sp.Symbol, Any]) -> Any:
    """Replace free symbols, all at once, in an expression, a relation or an Every.

    Unlike SymPy's `subs`, this never decides a relation, and no sum captures a symbol.

    Examples
    --------
    >>> i, j = sp.symbols("i j", integer=True)
    >>> substitute(sp.Sum(i * j, (j, 1, 2)), {i: j}).doit()
    3*j
    """
    with _as_input_error():
        if isinstance(formula, sp.Rel | Every):
            node: language.Node = translation.read_assumption(formula)
        else:
            node = translation.read_term(expression(formula))
        terms = _read_values(values)
    if terms.keys().isdisjoint(language.variables(node)):
        return formula
    return spelled(language.substituted(node, terms))


def unfold(use: Defined) -> sp.Expr:
    """Return what an abbreviation stands for."""
    return substitute(use.body, dict(zip(use.parameters, use.args, strict=True)))


def value_of(formula: sp.Expr, values: dict[sp.Symbol, Any] | None = None) -> sp.Expr:
    """Work out an expression exactly, at these values of its symbols."""
    with _as_input_error():
        terms = _read_values(values or {})
        return Example().value(language.substituted(translation.read_term(formula), terms))


def holds_at(claim: sp.Rel, values: dict[sp.Symbol, Any]) -> bool:
    """Decide a relation exactly, at these values of its symbols."""
    with _as_input_error():
        comparison = language.substituted(translation.read_comparison(claim), _read_values(values))
        return Example().is_true(comparison)


def slope_of(function: sp.Expr, x: sp.Symbol) -> sp.Expr:
    """Return the derivative that the checker works with."""
    with _as_input_error():
        variable = translation.read_real_variable(x)
        body = language.bound(translation.read_term(function), variable)
        return spelled(calculus.worked_out(language.Derivative(x, body, variable)))


def is_well_formed(theorem: WrittenTheorem) -> bool:
    """Say whether a theorem can be translated, so that each rule has arguments of its kind."""
    try:
        read_proof(theorem)
    except (Unjustified, RecursionError):
        return False
    return True


def steps_used(theorem: WrittenTheorem) -> list[tuple[int, ...]]:
    """For each step of a proved theorem, return the earlier steps that it rests on.

    These are the steps that it cites, and the other inequalities without which it fails.
    """
    proof = read_proof(theorem)
    start = facts = assumed(proof)
    known: dict[int, tuple[sp.Expr, sp.Expr]] = {}  # The sides of each inequality that stays known.
    used = []
    for number, step in enumerate(proof.steps, 1):
        kept = {*step.using, *known}
        optional = sorted(known.keys() - set(step.using))
        follows = partial(_follows, proof, number, start, known)
        # A step that needs no slower reasoning rests on the steps that spare it that.
        thorough = bool(optional) and not follows(kept, thorough=False)
        if optional and follows(kept - set(optional), thorough):
            kept -= set(optional)
        # Drop the oldest steps first, so that a step cites a result rather than its premises.
        for earlier in optional:
            if earlier in kept and follows(kept - {earlier}, thorough):
                kept.remove(earlier)
        used.append(tuple(sorted(kept)))
        if stays_known(step):
            known[number] = facts.sides(step.claim)
            facts = facts.plus(step.claim)
    return used


def _follows(
    proof: Proof, number: int, start: Facts, known: dict[int, tuple], kept: set[int], thorough: bool
) -> bool:
    """Say whether step `number` is still accepted when only the steps in `kept` are known."""
    step = proof.steps[number - 1]
    knowledge = start.knowledge
    for earlier in sorted(kept & known.keys()):
        left, right = known[earlier]
        knowledge = knowledge.given(left, proof.steps[earlier - 1].claim.operator, right)
    try:
        check_step(proof, step, Facts(knowledge, thorough))
    except Unjustified:
        return False
    return True

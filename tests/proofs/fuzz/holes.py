"""Unsound checkers, which the fuzzer has to expose. Each is the checker with one check undone."""

from collections.abc import Callable
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple
from unittest import mock

import sympy as sp
from sympy.core.cache import clear_cache

from bassym.proofs import claims, writing
from bassym.proofs.checker import arithmetic, examples, language, rules, translation, verdicts
from bassym.proofs.checker.language import ForEach, Variable, in_range, opened
from bassym.proofs.spelling import spelled

read_assumption = translation.read_assumption
refuse_moved_condition = translation._refuse_moved_condition


class Hole(NamedTuple):
    """With `stand_in` in place of `owner.name`, cases of this `family` get wrong verdicts."""

    family: str
    owner: object
    name: str
    stand_in: Callable


def _then_simplified(operation):
    """Let SymPy cancel N/N before anyone asks whether it is defined."""
    return lambda *arguments: translation.read_term(spelled(operation(*arguments)))


def _ranging_unchecked(place, variable, low, high):
    return place.knowing(*in_range(variable, low, high))


def _triangle_as_rectangle(node):
    """Take an index in an inner range for the free symbol of the same name."""
    claim = read_assumption(node)
    if isinstance(claim, ForEach) and isinstance(inner := claim.body, ForEach):
        low, high = (opened(end, Variable(claim.letter)) for end in (inner.low, inner.high))
        return replace(claim, body=replace(inner, low=low, high=high))
    return claim


def _backwards_sums_defined(term):
    return None if isinstance(term, language.Sum) else language.defined_when(term)


def _may_leave(unguarded):
    def guard(cases, kind, places):
        if kind is not unguarded:
            refuse_moved_condition(cases, kind, places)

    return guard


HOLES = {
    # These change a claim before it is translated, so the evaluator cannot see them.
    "a condition leaves a Total": Hole("typed", claims, "_recast", lambda node, *_: node),
    "a condition leaves a Sum": Hole(
        "typed", translation, "_refuse_moved_condition", _may_leave(sp.Sum)
    ),
    "a condition leaves a derivative": Hole(
        "typed", translation, "_refuse_moved_condition", _may_leave(sp.Derivative)
    ),
    "partial derivatives are confused": Hole(
        "typed", sp.Subs, "_hashable_content", claims._sympy_content
    ),
    "nested substitutions are read as one": Hole(
        "typed", translation, "_refuse_chained_substitution", lambda _: None
    ),
    # The released checker had these.
    "substitution cancels": Hole(
        "telescope", rules, "substituted", _then_simplified(language.substituted)
    ),
    "unfolding cancels": Hole(
        "algebra", arithmetic, "unfolded", _then_simplified(language.unfolded)
    ),
    "an index may be real": Hole(
        "assumption", translation, "read_whole_variable", translation.read_variable
    ),
    "declarations go unchecked": Hole(
        "counterexample", translation, "check_declarations", lambda _: None
    ),
    "a triangle is misread": Hole(
        "counterexample", translation, "read_assumption", _triangle_as_rectangle
    ),
    "an example may be undefined": Hole("counterexample", examples, "defined_when", lambda _: None),
    # These are as easy to make.
    "any letter may range": Hole("termwise", rules.Place, "ranging", _ranging_unchecked),
    "a whole symbol takes any value": Hole(
        "instance", translation, "read_value", lambda _, node: translation.read_term(node)
    ),
    "a sum may run backwards": Hole("split", arithmetic, "defined_when", _backwards_sums_defined),
    "a step's conditions are forgotten": Hole(
        "cases", verdicts, "stays_known", lambda step: step.claim.operator != "=="
    ),
}


def _clear_caches():
    """Verdicts are cached by theorem, and each case has its own. These caches are shared."""
    translation._definition.cache_clear()
    writing._function_for.cache_clear()
    clear_cache()


@contextmanager
def reopened(hole):
    _clear_caches()
    try:
        with mock.patch.object(hole.owner, hole.name, hole.stand_in):
            yield
    finally:
        _clear_caches()

"""What a reader must know before the steps: the kinds of the symbols, and the abbreviations."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import sympy as sp
from sympy.core.function import AppliedUndef

from bassym.errors import InputError
from bassym.proofs.aids import unfold
from bassym.proofs.claims import Defined, Every, WrittenTheorem, relate
from bassym.proofs.typesetting import Marks, general_form, latex, text


class Preamble(NamedTuple):
    whole: list[sp.Symbol]
    real: list[sp.Symbol]
    functions: list[sp.Expr]  # One use of each unknown function.
    positive: list[sp.Rel]  # f(x) > 0, for each that is declared positive.
    definitions: list[sp.Rel]
    marks: Marks


def preamble(theorem: WrittenTheorem) -> Preamble:
    """Collect the free symbols, unknown functions and abbreviations of a theorem and its steps."""
    claims = [*theorem.statement, *theorem.assumptions]
    hints = []
    for step in theorem.steps:
        claims += [step.claim, *step.given]
        hints += [hint for hint in step.hint if isinstance(hint, sp.Expr)]
        hints += [value for hint in step.hint if isinstance(hint, dict) for value in hint.values()]
    formulas = [formula for claim in [*claims, *hints] for formula in _formulas(claim)]
    definitions = _definitions(formulas)

    symbols = sorted({symbol for claim in claims for symbol in _free(claim)}, key=_alphabetical)
    functions: dict[Any, sp.Expr] = {}
    for formula in [*formulas, *definitions.values()]:
        for use in sorted(formula.atoms(AppliedUndef), key=str):
            if use.func not in functions or _is_plain(use) > _is_plain(functions[use.func]):
                functions[use.func] = use
    marks = _lookalikes(symbols)
    equations = _told_apart(definitions, marks)
    return Preamble(
        whole=[symbol for symbol in symbols if symbol.is_integer],
        real=[symbol for symbol in symbols if not symbol.is_integer],
        functions=list(functions.values()),
        positive=[relate(use, ">", 0) for use in functions.values() if use.is_positive],
        definitions=equations,
        marks=marks,
    )


def _is_plain(use: sp.Expr) -> bool:
    return all(argument.is_Symbol for argument in use.args)


def _alphabetical(symbol: sp.Symbol) -> tuple[str, str]:
    return str(symbol).lower(), str(symbol)


def _formulas(claim: Any) -> Iterator[sp.Basic]:
    if isinstance(claim, Every):
        yield from _formulas(claim.claim)
        yield from (end for limits in claim.ranges for end in limits if isinstance(end, sp.Expr))
    elif isinstance(claim, sp.Basic):
        yield claim


def _free(claim: Any) -> set[sp.Symbol]:
    symbols = {symbol for formula in _formulas(claim) for symbol in formula.free_symbols}
    return symbols - {limits[0] for limits in claim.ranges} if isinstance(claim, Every) else symbols


def _meaning(use: Defined) -> sp.Expr:
    try:
        return unfold(use)
    except InputError:  # The body is outside the checker's language, which the verdict reports.
        return use.body


def _definitions(formulas: list[sp.Basic]) -> dict[Defined, sp.Expr]:
    found: dict[Defined, sp.Expr] = {}
    waiting = list(formulas)
    while waiting:
        for part in sp.preorder_traversal(waiting.pop(0)):
            if isinstance(part, Defined) and (general := general_form(part)) not in found:
                found[general] = _meaning(general)
                waiting.append(found[general])
    return found


def _lookalikes(symbols: list[sp.Symbol]) -> dict[sp.Expr, int]:
    """Number the symbols that print like an earlier one, as x_1 does like x1, or like e or π."""
    seen = Counter(["e", "E", r"\pi"])
    marks = {}
    for symbol in symbols:
        seen[latex(symbol)] += 1
        if seen[latex(symbol)] > 1:
            marks[symbol] = seen[latex(symbol)]
    return marks


def _told_apart(definitions: dict[Defined, sp.Expr], marks: dict[sp.Expr, int]) -> list[sp.Rel]:
    """Mark the abbreviations that share a name but not a meaning, and return each meaning once."""
    meanings_of: dict[str, list[str]] = defaultdict(list)
    is_first: dict[Defined, bool] = {}

    def settle(general: Defined) -> None:
        if general in is_first:
            return
        for part in sp.preorder_traversal(definitions[general]):
            if isinstance(part, Defined):
                settle(general_form(part))  # Inner abbreviations first: their marks are printed.
        known = meanings_of[general.text_pattern]
        meaning = f"{text(general)} = {text(definitions[general], marks)}"
        is_first[general] = meaning not in known
        if is_first[general]:
            known.append(meaning)
        if position := known.index(meaning):
            marks[general] = position + 1

    for general in definitions:
        settle(general)
    return [relate(name, "==", body) for name, body in definitions.items() if is_first[name]]

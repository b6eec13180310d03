"""What a step rests on, in words and formulas, so that a reader can redo it by hand."""

from typing import NamedTuple

import sympy as sp

from bassym.errors import InputError
from bassym.proofs.aids import slope_of, unfold
from bassym.proofs.claims import Defined, Every, Step, relate
from bassym.proofs.typesetting import chained, name_not_in

# A sentence: words, and the formulas between them.
Sentence = list[str | sp.Basic]

# Factorising a longer difference is slow, and its result no help to a reader.
MAX_OPERATIONS = 80


class Reason(NamedTuple):
    """`lead` comes before the step's claim, and `support` after it."""

    lead: Sentence
    support: Sentence


def joined(items: list, last: str = " and ") -> Sentence:
    """Return "a, b and c"."""
    sentence: Sentence = []
    for n, item in enumerate(items):
        sentence += [item] if n == 0 else [last if n == len(items) - 1 else ", ", item]
    return sentence


def reason(step: Step, rests_on: tuple[int, ...], well_formed: bool) -> Reason:
    """Explain a step. Unless its theorem is `well_formed`, its arguments may be of any kind."""
    lead, support = _by_rule(step, rests_on) if well_formed else Reason([step.rule], [])
    if step.rule == "instance" and well_formed:
        rests_on = tuple(n for n in rests_on if n != step.using[0])
    if rests_on:
        lead += [", from ", *joined([f"({n})" for n in rests_on])]
    if step.given:
        lead += [", when ", *joined(chained(step.given))]
    return Reason(lead, support)


def _by_rule(step: Step, rests_on: tuple[int, ...]) -> Reason:
    match step.rule, step.hint:
        case "sign", _:
            return Reason(["signs"], [] if step.using else _factorisation(step.claim, rests_on))
        case "cases", (value,):
            return Reason(["cases on the sign of ", value], [])
        case "split", (total, *cuts):
            places = [relate(_index(total), "==", cut) for cut in cuts]
            return Reason(["splitting the sum after ", *joined(places)], [])
        case "reindex", (total, direction, shift):
            index = _index(total)
            new = _new_index(step.claim, index)
            return Reason(["putting ", direction * new + shift, " in place of ", index], [])
        case "swap", _:
            return Reason(["swapping the two sums"], [])
        case "termwise", (index, low, high):
            return Reason(["comparing the terms with ", index, " from ", low, " to ", high], [])
        case "telescope", (total, primitive):
            index = _index(total)
            A = sp.Function(name_not_in("ABU", [total, primitive]))
            named = relate(A(index), "==", primitive)
            difference = sp.Add(A(index), -A(index - 1))
            return Reason(["telescoping"], ["Each term is ", difference, ", where ", named, "."])
        case "induction", (index, low, high, *claims):
            lead = ["induction on ", index, " from ", low, " to ", high]
            start = ["The hypothesis is that ", *joined(claims), ". It holds at "]
            passes = [relate(index, "==", low), ", and passes from ", index, " to ", index + 1, "."]
            return Reason(lead, start + passes)
        case "derivative", (function, x, low, high):
            return Reason(["the sign of a derivative"], _monotonicity(function, x, low, high))
        case "instance", (values,) if step.using:
            return Reason([f"({step.using[0]})", *_at(values)], [])
        case "lemma", (theorem, values):
            assumed = chained(theorem.assumptions)
            conditions = [" if ", *joined(assumed)] if assumed else []
            says = ["That theorem says that ", *joined(list(theorem.statement)), *conditions, "."]
            if any(claim.has(Defined) for claim in theorem.statement):
                says = []  # A theorem's abbreviations are defined where it is printed, not here.
            return Reason([f"theorem {theorem.name}", *_at(values)], says)
        case "assumption", (Every() as every, values):
            indices = [limits[0] for limits in every.ranges]
            return Reason(["the assumption on all ", *joined(indices), *_at(values)], [])
    return Reason([step.rule], [])


def _index(total: sp.Expr) -> sp.Symbol:
    while isinstance(total, Defined):
        total = unfold(total)
    return total.limits[-1][0]


def _new_index(claim: sp.Rel, old: sp.Symbol) -> sp.Symbol:
    """Return the letter that the sum has after a change of index."""
    if isinstance(claim.rhs, sp.Sum) and claim.rhs.limits[-1][0] not in claim.free_symbols:
        return claim.rhs.limits[-1][0]
    return old


def _at(values: dict[sp.Symbol, sp.Expr]) -> Sentence:
    sentence: Sentence = []
    for symbol, value in values.items():
        sentence += [", " if sentence else " with ", value, " for ", symbol]
    return sentence


def _monotonicity(function: sp.Expr, x: sp.Symbol, low: sp.Expr, high: sp.Expr) -> Sentence:
    g = sp.Function(name_not_in("gGu", [function, x, low, high]))(x)
    try:
        slope = sp.powsimp(slope_of(function, x), combine="exp")
    except InputError:  # The function has no derivative, which the verdict reports.
        return []
    slope = min(slope, sp.factor_terms(slope), key=sp.count_ops)
    return [
        *["The function ", relate(g, "==", function), " has the derivative "],
        *[relate(sp.Derivative(g, x), "==", slope), ", which must keep its sign for ", x],
        *[" from ", low, " to ", high, "."],
    ]


def _factorisation(claim: sp.Rel, rests_on: tuple[int, ...]) -> Sentence:
    """Write the larger side less the smaller as a product, or else complete a square in it."""
    larger, smaller = (claim.rhs, claim.lhs) if "<" in claim.rel_op else claim.args
    if sp.count_ops(larger - smaller) > MAX_OPERATIONS:
        return []
    names: dict[sp.Expr, sp.Symbol] = {}
    difference = _as_rational_function(larger - smaller, names)
    if not difference.is_Add:
        return []
    tidy = sp.factor(difference)
    if tidy.as_coeff_Mul()[1].is_Add:
        tidy = difference if rests_on else _square_completed(tidy)
    if tidy.is_number or tidy == difference:
        return []
    originals = {name: part for part, name in names.items()}
    return ["Here ", relate(larger - smaller, "==", tidy.xreplace(originals)), "."]


def _as_rational_function(value: sp.Expr, names: dict[sp.Expr, sp.Symbol]) -> sp.Expr:
    if value.is_Rational or value.is_Symbol:
        return value
    if value.is_Add or value.is_Mul or (value.is_Pow and value.exp.is_Integer):
        return value.func(*(_as_rational_function(part, names) for part in value.args))
    return names.setdefault(value, sp.Dummy(real=True))


def _square_completed(value: sp.Expr) -> sp.Expr:
    for x in sorted(value.free_symbols, key=str):
        in_x = value.as_poly(x)
        if in_x is not None and in_x.degree() == 2 and in_x.LC().is_Rational and in_x.nth(1) != 0:
            a, b, c = in_x.all_coeffs()
            rest = _square_completed(sp.factor(c - b**2 / (4 * a)))
            return a * (x + sp.expand(b / (2 * a))) ** 2 + rest
    return value

"""The review of a theorem: a witness for its assumptions, and the first claim that fails."""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import sympy as sp

from bassym.proofs.evaluator import values
from bassym.proofs.evaluator.point import Point, admits, text
from bassym.proofs.evaluator.search import POINTS, SEARCH_EFFORT, Search, tabulated
from bassym.proofs.evaluator.series import plain
from bassym.proofs.evaluator.syntax import MALFORMED, free_symbols, has_unknown_function
from bassym.proofs.evaluator.walk import CLAIM_EFFORT, Budget, Case, Truth, Walk

# This effort takes a few seconds at worst, and is many times what the paper's longest proof needs.
REVIEW_EFFORT = 2 * SEARCH_EFFORT
# Steps with conditions of their own need a search of their own, so they get fewer points.
STEP_POINTS = POINTS // 3
FAILED = (Truth.FALSE, Truth.UNDEFINED)


@dataclass(frozen=True)
class Objection:
    """A point that contradicts a verdict. `str` gives it as a sentence.

    Attributes
    ----------
    step : int or None
        Counted from 1. None stands for the statement, or for its counterexample.
    claim : SymPy relation or Every
        None if a counterexample breaks the declaration of a symbol.
    point : Point
    truth : Truth
        FALSE or UNDEFINED; or TRUE, if the statement holds at its supposed counterexample.
    sentence : str

    Examples
    --------
    >>> from types import SimpleNamespace
    >>> x = sp.Symbol("x", real=True)
    >>> slip = SimpleNamespace(statement=[1 / x > 0], assumptions=[x >= 0], steps=[],
    ...                        counterexample=None)
    >>> print(review(slip).objection)
    the statement is undefined at x = 0
    """

    step: int | None
    claim: Any
    point: Point
    truth: Truth
    sentence: str = ""

    def __str__(self) -> str:
        return self.sentence


@dataclass(frozen=True)
class Review:
    """What evaluating a theorem found. The lack of an objection proves nothing.

    Attributes
    ----------
    witness : Point or None
        A point that meets the assumptions, if one was found.
    objection : Objection or None

    Examples
    --------
    >>> import bassym as bs
    >>> print(review(bs.prove("d-every-alpha")[0]).witness)
    N = 6, alpha = 2, k = 3
    """

    witness: Point | None
    objection: Objection | None


def review(theorem: Any, seed: int = 0) -> Review:
    """Try the statement, and then each step, at points that meet the assumptions.

    If the theorem has a counterexample, confirm that instead.

    Parameters
    ----------
    theorem : Theorem
        Only its statement, assumptions, counterexample, and each step's `claim` and `given` are
        read. Whatever is malformed is passed over.
    seed : int

    Returns
    -------
    Review

    Examples
    --------
    >>> from types import SimpleNamespace
    >>> x = sp.Symbol("x", real=True)
    >>> slip = SimpleNamespace(statement=[x**2 > x], assumptions=[x >= 1], steps=[],
    ...                        counterexample=None)
    >>> print(review(slip).objection)
    the statement is false at x = 1, where the left side is 1 and the right side is 1
    """
    try:
        statement, assumptions = tuple(theorem.statement), tuple(theorem.assumptions)
        if theorem.counterexample is not None:
            return _confirm(statement, assumptions, dict(theorem.counterexample))
        steps = tuple(theorem.steps)
    except (values.Unsure, values.Undefined, *MALFORMED):
        return Review(None, None)

    budget = Budget(REVIEW_EFFORT)
    groups = _groups(statement, assumptions, steps)
    witness = None
    objections = []
    for (given, _), claims in groups.items():
        conditions = (*assumptions, *given)
        search = Search(conditions, (c for _, c in claims), seed, Budget(SEARCH_EFFORT, budget))
        found = sorted(search.points(STEP_POINTS if witness else POINTS), key=_length)
        if witness is None:
            if not found:
                break
            witness = max(found, key=_variety)
            witness = tabulated(witness, assumptions) if search.has_table else witness
        if objection := _first_objection(claims, conditions, found, budget):
            objections.append(objection)
            if objection.step is None:
                break
    return Review(witness, min(objections, key=lambda each: each.step or 0, default=None))


def _groups(
    statement: tuple[Any, ...], assumptions: tuple[Any, ...], steps: tuple[Any, ...]
) -> dict[Any, list[tuple[int | None, Any]]]:
    """Gather the numbered claims that can share their points. The statement's group is first."""
    shared = set(free_symbols(*statement, *assumptions))
    groups: dict[Any, list[Any]] = {((), ()): [(None, claim) for claim in statement]}
    for number, step in enumerate(steps, 1):
        try:
            further = tuple(symbol for symbol in free_symbols(step.claim) if symbol not in shared)
            groups.setdefault((tuple(step.given), further), []).append((number, step.claim))
        except MALFORMED:
            continue
    return groups


def _length(point: Point) -> int:
    """Rank points by how long they take to write."""
    return sum(len(text(value)) for value in point.values.values())


def _variety(point: Point) -> int:
    """Rank witnesses, so that N = 3, k = 2 is preferred to N = 1, k = 1."""
    return len(set(point.values.values()) - {0, 1})


def _first_objection(
    claims: list[tuple[int | None, Any]],
    conditions: tuple[Any, ...],
    points: list[Point],
    budget: Budget,
) -> Objection | None:
    walks = [Walk(point, budget) for point in points]
    tried: list[Any] = []
    for step, claim in claims:
        if any(claim is each for each in tried):
            continue
        tried.append(claim)
        for walk in walks:
            walk.budget = Budget(CLAIM_EFFORT, budget)
            if walk.truth(claim, {}) in FAILED:
                needed = {s: walk.point[s] for s in free_symbols(claim, *conditions)}
                point = tabulated(replace(walk.point, values=needed), (*conditions, claim))
                subject = "the statement" if step is None else f"step {step}"
                return _objection(subject, step, claim, Walk(point, Budget(CLAIM_EFFORT)))
    return None


def _objection(subject: str, step: int | None, claim: Any, walk: Walk) -> Objection | None:
    """Describe the first case in which a claim fails, if it does."""
    for case, truth in walk.failures(claim, {}):
        if truth in FAILED:
            sentence = f"{subject} is {truth.value} at {walk.point}"
            if case.indices:
                sentence += f", for {Point(case.indices)}"
            if truth is Truth.FALSE and isinstance(case.claim, sp.Rel):
                sentence += _sides(case, walk.point)
            return Objection(step, claim, walk.point, truth, sentence)
    return None


def _sides(case: Case, point: Point) -> str:
    walk = Walk(point, Budget(REVIEW_EFFORT))
    sides = [plain(walk.value(side, case.indices)) for side in case.claim.args]
    left, right = map(text, sides)
    if left == right and sides[0] != sides[1]:
        gap = text(sides[0] + -1 * sides[1])
        return f", where the left side minus the right is {gap}"
    return f", where the left side is {left} and the right side is {right}"


def _confirm(statement: tuple[Any, ...], assumptions: tuple[Any, ...], example: dict) -> Review:
    point = Point({symbol: _coordinate(value) for symbol, value in example.items()})
    return Review(point, _against_example(statement, assumptions, point))


def _coordinate(constant: Any) -> Any:
    """Return a constant as a point holds it: a fraction, or an mpf as accurate as a root."""
    if not isinstance(constant, sp.Expr):
        raise values.Unsure
    value = plain(Walk(Point({}), Budget(CLAIM_EFFORT)).value(constant, {}))
    if not isinstance(value, values.Interval):
        return Fraction(value)
    middle = values.centre(value)
    if value.width() > values.REAL.ldexp(abs(middle), -values.ROOT_PRECISION):
        raise values.Unsure
    return middle


def _against_example(
    statement: tuple[Any, ...], assumptions: tuple[Any, ...], point: Point
) -> Objection | None:
    for symbol, value in point.values.items():
        if not admits(symbol, value):
            sentence = f"{symbol} = {text(value)} breaks the declaration of {symbol}"
            return Objection(None, None, point, Truth.FALSE, sentence)

    # A counterexample names no functions, so what sample functions do says nothing about it.
    walk = Walk(point, Budget(REVIEW_EFFORT))
    for number, assumption in enumerate(assumptions, 1):
        if not has_unknown_function([assumption]) and (
            objection := _objection(f"assumption {number}", None, assumption, walk)
        ):
            return objection
    truths = [walk.truth(claim, {}) for claim in statement]
    if Truth.FALSE in truths or Truth.UNSURE in truths or has_unknown_function(statement):
        return None
    if Truth.UNDEFINED in truths:
        sentence = f"the statement is undefined at {point}, and a counterexample must make it false"
        claim = statement[truths.index(Truth.UNDEFINED)]
        return Objection(None, claim, point, Truth.UNDEFINED, sentence)
    claim = statement[0] if statement else None
    return Objection(None, claim, point, Truth.TRUE, f"the statement holds at {point}")

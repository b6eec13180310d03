"""Theorems, and a way to write their steps down. Nothing here decides what is proved."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import sympy as sp

from bassym.proofs import checker, printing
from bassym.proofs.checker import Defined, Step, relate, substitute


@dataclass(frozen=True, eq=False, repr=False)
class Theorem:
    """A statement with a proof or a counterexample, whose status is computed by checking it.

    Attributes
    ----------
    name, title : str
    statement : tuple of SymPy relations
        All of them are claimed.
    assumptions : tuple
        SymPy relations, and conditions on every index in a range.
    steps : tuple of Step
        Each has a `rule`, a `claim`, the conditions that it is `given`, and the numbers of the
        earlier steps that it is `using`.
    counterexample : dict or None
        Exact values for the symbols.
    expected : str
        The status that the theorem is meant to have.

    Examples
    --------
    >>> import bassym as bs
    >>> bs.prove("hub-advertising")[0].status
    'proved'
    """

    name: str
    title: str
    statement: tuple[sp.Rel, ...]
    assumptions: tuple[Any, ...]
    steps: tuple[Step, ...] = ()
    counterexample: dict[sp.Symbol, sp.Expr] | None = None
    expected: str = "proved"

    @cached_property
    def failure(self) -> str | None:
        """Why the theorem is undecided, or None if it is not."""
        try:
            if self.counterexample is None:
                checker.check_proof(self)
            else:
                checker.check_counterexample(self, self.counterexample)
        except checker.Unjustified as error:
            return str(error)
        return None

    @property
    def status(self) -> str:
        """ "proved", "refuted" or "undecided"."""
        if self.failure is not None:
            return "undecided"
        return "proved" if self.counterexample is None else "refuted"

    def to_latex(self) -> str:
        """Return the theorem and its steps as LaTeX that needs only amsmath and amssymb."""
        return printing.theorem_latex(self)

    def to_dict(self) -> dict[str, Any]:
        """Return the theorem and its steps as plain text, ready for JSON."""
        return printing.theorem_dict(self)

    def __repr__(self) -> str:
        return printing.theorem_text(self)

    def _repr_markdown_(self) -> str:
        return printing.theorem_markdown(self)


def eq(left: Any, right: Any) -> sp.Rel:
    return relate(left, "==", right)


def lt(left: Any, right: Any) -> sp.Rel:
    return relate(left, "<", right)


def le(left: Any, right: Any) -> sp.Rel:
    return relate(left, "<=", right)


def gt(left: Any, right: Any) -> sp.Rel:
    return relate(left, ">", right)


def ge(left: Any, right: Any) -> sp.Rel:
    return relate(left, ">=", right)


def define(text: str, latex: str, body: sp.Expr, *shown: sp.Symbol) -> Any:
    """Abbreviate `body`. The result takes the `shown` arguments; its other symbols come along."""
    carried = sorted(body.free_symbols - set(shown), key=str)

    def written(self: Defined, printer: Any) -> str:
        pattern = latex if printer.printmethod == "_latex" else text
        return pattern % tuple(printer._print(argument) for argument in self.args[: len(shown)])

    def typeset(self: Defined, printer: Any, exp: str | None = None) -> str:
        return written(self, printer) if exp is None else f"{{{written(self, printer)}}}^{{{exp}}}"

    members = {"parameters": (*shown, *carried), "body": body, "shown": shown}
    members |= {"_sympystr": written, "_latex": typeset}
    # SymPy compares functions by class name, so the name has to tell bodies apart.
    function = type(f"{text}: {sp.srepr(body)} of {shown}", (Defined,), members)
    return lambda *arguments: function(*arguments, *carried)


class Draft:
    """Collects steps. Each method is a rule of the checker, and returns the step's number."""

    def __init__(self, name: str, title: str, *assumptions: Any) -> None:
        self.name, self.title, self.assumptions = name, title, assumptions
        self.steps: list[Step] = []

    def _add(self, rule: str, claim: sp.Rel, using: Any, given: Any, *hint: Any) -> int:
        self.steps.append(Step(rule, claim, tuple(given), tuple(using), hint))
        return len(self.steps)

    def claim(self, step: int) -> sp.Rel:
        return self.steps[step - 1].claim

    def show(self, claim: sp.Rel, *using: int, given: Any = ()) -> int:
        return self._add("algebra" if claim.rel_op == "==" else "sign", claim, using, given)

    def cases(self, claim: sp.Rel, value: sp.Expr, *using: int) -> int:
        return self._add("cases", claim, using, (), value)

    def split(self, total: Any, result: Any, cuts: Any, *using: int, given: Any = ()) -> int:
        return self._add("split", eq(total, result), using, given, total, *map(sp.S, cuts))

    def reindex(self, total: Any, result: Any, direction: int, shift: Any) -> int:
        return self._add("reindex", eq(total, result), (), (), total, direction, sp.S(shift))

    def swap(self, total: Any, result: Any) -> int:
        return self._add("swap", eq(total, result), (), (), total)

    def termwise(self, claim: sp.Rel, over: tuple, *using: int, given: Any = ()) -> int:
        return self._add("termwise", claim, using, given, *map(sp.S, over))

    def telescope(self, total: Any, result: Any, primitive: Any, *using: int) -> int:
        return self._add("telescope", eq(total, result), using, (), total, primitive)

    def derivative(self, claim: sp.Rel, f: Any, over: tuple, *using: int, given: Any = ()) -> int:
        return self._add("derivative", claim, using, given, f, *map(sp.S, over))

    def instance(self, step: int, values: dict, *using: int, given: Any = ()) -> int:
        claim = substitute(self.claim(step), values)
        return self._add("instance", claim, (step, *using), given, _exact(values))

    def lemma(
        self, theorem: Theorem, values: dict, *using: int, claim: Any = None, given: Any = ()
    ) -> int:
        """Cite `theorem` for a `claim` that follows from it, by default its last relation."""
        claim = substitute(theorem.statement[-1], values) if claim is None else claim
        return self._add("lemma", claim, using, given, theorem, _exact(values))

    def assumption(self, every: checker.Every, values: dict, given: Any = ()) -> int:
        claim = substitute(every.claim, values)
        return self._add("assumption", claim, (), given, every, _exact(values))

    def proves(self, *steps: int) -> Theorem:
        """Finish, with the claims of these steps as the statement."""
        statement = tuple(map(self.claim, steps))
        return Theorem(self.name, self.title, statement, self.assumptions, tuple(self.steps))

    def refuted(self, claim: sp.Rel, values: dict) -> Theorem:
        example = _exact(values)
        return Theorem(self.name, self.title, (claim,), self.assumptions, (), example, "refuted")


def _exact(values: dict) -> dict:
    return {name: sp.sympify(value, strict=True) for name, value in values.items() if value != name}

"""A theorem, whose status is the checker's verdict unless the evaluator objects to it."""

from dataclasses import dataclass
from functools import cached_property
from importlib import import_module
from typing import Any

from bassym.proofs import advice, aids, checker, evaluator, printing
from bassym.proofs.claims import WrittenTheorem


@dataclass(frozen=True, eq=False, repr=False)
class Theorem(WrittenTheorem):
    """A statement with a proof or a counterexample, whose status is computed by checking it.

    It cannot be changed. `dataclasses.replace` makes another, which is checked afresh.

    Attributes
    ----------
    name, title : str
    statement : tuple of SymPy relations
        All of them are claimed.
    assumptions : tuple
        SymPy relations, and conditions on every index in a range.
    steps : tuple of Step
        Each has a `rule`, a `claim`, the conditions that it is `given`, the numbers of the
        earlier steps that it is `using`, and a `remark`.
    counterexample : dict or None
        Exact values for the symbols.
    expected : str
        The status that the theorem is meant to have.
    idea : str
        Commentary on the proof. Like the title and the remarks, it is not checked.

    Examples
    --------
    >>> import bassym as bs
    >>> bs.prove("hub-advertising")[0].status
    'proved'
    """

    @cached_property
    def _review(self) -> evaluator.Review:
        return evaluator.review(self)

    @cached_property
    def failure(self) -> str | None:
        """Why the theorem is undecided, or None if it is not.

        If a step fails although no values were found against it, this ends with the next move.
        """
        if self._obstacle is None:
            return None
        looks_true = self._review.objection is None and self._review.witness is not None
        return advice.explained(self, self._obstacle, looks_true)

    @cached_property
    def _obstacle(self) -> str | None:
        reason = checker.verdict(self).reason
        objection = self._review.objection
        if reason is not None:
            is_informative = objection is not None and self.counterexample is None
            # "Undefined" would mislead for a claim outside the language, such as an infinite sum.
            if objection and objection.truth is evaluator.Truth.UNDEFINED:
                is_informative = is_informative and aids.is_well_formed(self)
            return f"{reason}; in fact {objection}" if is_informative else reason
        if objection is not None:
            return f"the checker accepts this, but the evaluator finds that {objection}"
        if self._review.witness is None:
            return "no values were found that meet the assumptions, so the theorem may be empty"
        for step in self.steps:
            if step.rule == "lemma" and (cited := step.hint[0]).status == "undecided":
                return f"it cites {cited.name}, which is undecided: {cited.failure}"
        return None

    @property
    def status(self) -> str:
        """One of "proved", "refuted" and "undecided"."""
        return "undecided" if self._obstacle is not None else checker.verdict(self).status

    @property
    def witness(self) -> str | None:
        """Values that meet the assumptions, as text, or None if none were found."""
        return None if self._review.witness is None else str(self._review.witness)

    @property
    def rests_on(self) -> list[tuple[int, ...]]:
        """For each step, the earlier steps that it needs; if not proved, those that it cites."""
        return list(self._rests_on)

    @cached_property
    def _rests_on(self) -> list[tuple[int, ...]]:
        if self.status == "proved":
            return aids.steps_used(self)
        return [step.using for step in self.steps]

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


def __getattr__(name: str) -> Any:
    """Programs import Draft, define and the comparisons from this module too."""
    if name in ("Draft", "define", "eq", "ge", "gt", "le", "lt"):
        return getattr(import_module("bassym.proofs"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

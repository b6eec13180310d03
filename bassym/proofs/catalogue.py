"""All the theorems."""

from bassym import _checks
from bassym._progress import progress
from bassym.errors import InputError
from bassym.proofs import printing
from bassym.proofs.theorem import Theorem
from bassym.proofs.theorems import (
    assortative,
    change_of_clock,
    classic_bass,
    closure,
    disassortative,
    discrete_bass,
    dynamics,
    refutations,
    tilt,
    vazquez_weigt,
)
from bassym.proofs.theorems.lemmas import Lemmas


class Theorems(list[Theorem]):
    """A list of theorems that shows itself as a summary, or in full if it is about one proof."""

    in_full = False

    def to_latex(self) -> str:
        """Return a complete LaTeX document with every step."""
        return printing.latex_document(self)

    def _tally(self) -> str:
        statuses = [theorem.status for theorem in self]
        counts = (f"{statuses.count(kind)} {kind}" for kind in ("proved", "refuted", "undecided"))
        return ", ".join(counts) + "."

    def __repr__(self) -> str:
        if self.in_full or len(self) == 1:
            return "\n\n".join(printing.theorem_text(theorem, self) for theorem in self)
        lines = [f"{t.status:<10}{t.name:<28}{t.title}" for t in self]
        lines += [f"{t.name} is undecided: {t.failure}" for t in self if t.failure]
        return "\n".join([*lines, self._tally()])

    def _repr_pretty_(self, printer: object, cycle: bool) -> None:
        printer.text(repr(self))  # type: ignore[attr-defined]

    def _repr_markdown_(self) -> str:
        if self.in_full or len(self) == 1:
            return "\n\n---\n\n".join(printing.theorem_markdown(theorem, self) for theorem in self)
        rows = [f"| {t.status} | `{t.name}` | {printing.markdown_escaped(t.title)} |" for t in self]
        return "\n".join(["| status | name | claim |", "|:--|:--|:--|", *rows, "", self._tally()])


def unchecked() -> list[Theorem]:
    """Write every theorem down afresh. Each is checked when its status is first read."""
    lemmas = Lemmas()
    theorems = [
        *classic_bass.theorems(),
        *discrete_bass.theorems(),
        *closure.theorems(),
        *lemmas,
        *disassortative.theorems(lemmas),
        *assortative.theorems(lemmas),
        *tilt.theorems(lemmas),
        *vazquez_weigt.theorems(),
        *dynamics.theorems(),
        *change_of_clock.theorems(),
        *refutations.theorems(),
    ]
    printing.CATALOGUED.update(theorems)
    return theorems


def _with_cited(theorem: Theorem) -> dict[str, Theorem]:
    """Return a theorem and all that it rests on, by name and in order of first use."""
    found = {theorem.name: theorem}
    for cited in printing.cited_by(theorem):
        found |= _with_cited(cited)
    return found


def prove(name: str | None = None, *, cited: bool = False) -> Theorems:
    """Check the paper's mathematics, with N, k, γ, α, p and q as symbols.

    Parameters
    ----------
    name : str, optional
        Check only this theorem, and those that it cites.
    cited : bool
        Also return the theorems that it cites, and those that they cite. They follow it, each
        once and in order of use, and the list shows every proof in full.

    Returns
    -------
    list of Theorem
        Each `status` is "proved", "refuted" or "undecided", as computed by this call. The list
        has a `to_latex` method.

    Examples
    --------
    >>> (theorem,) = prove("d-every-alpha")
    >>> theorem.status, theorem.counterexample
    ('refuted', {N: 6, alpha: 2, k: 3})
    >>> [theorem.name for theorem in prove("power-of-two", cited=True)]
    ['power-of-two', 'power-grows']
    """
    if cited and name is None:
        raise InputError("Name the theorem whose cited theorems you want, such as appendix-3.")
    named = {theorem.name: theorem for theorem in unchecked()}
    chosen = Theorems(
        named.values() if name is None else [named[_checks.choice("name", name, named, "theorems")]]
    )
    if cited:
        chosen = Theorems(_with_cited(chosen[0]).values())
        chosen.in_full = True
    with progress("Checking", "theorems", len(chosen)) as counter:
        for theorem in chosen:
            _ = theorem.status
            counter.advance()
    return chosen

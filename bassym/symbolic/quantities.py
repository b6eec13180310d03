"""Functions of degree classes and time that print as the field writes them, such as X_k.

SymPy must know what a quantity depends on, or it would take dX/dt for 0, and a sum over h for N
times its term. A reader wants the classes as subscripts, and no (t).
"""

from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from bassym.symbolic.states import latex_text
from bassym.symbolic.symbols import t


class _Quantity(AppliedUndef):
    """Its arguments are `classes` degrees, any numbers of contacts, and the time."""

    word: str
    pattern: str
    labels: tuple[str, ...]
    classes: int

    def _printed_arguments(self, printer: Any) -> tuple[str, list[str]]:
        """Return the subscript, and the other arguments. Beside states, a time t is left out."""
        shown = self.args[:-1] if self.labels and self.args[-1] == t else self.args
        texts = [printer._print(each) for each in shown]
        are_letters = all(each.is_Symbol for each in self.args[: self.classes])
        return ("" if are_letters else ",").join(texts[: self.classes]), texts[self.classes :]

    def _sympystr(self, printer: Any) -> str:
        subscript, others = self._printed_arguments(printer)
        labels = [self.pattern % tuple(map(repr, self.labels))] if self.labels else []
        arguments = ", ".join([*labels, *others])
        return self.word + (subscript and f"_{subscript}") + (f"({arguments})" if arguments else "")

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        subscript, others = self._printed_arguments(printer)
        text = sp.latex(sp.Symbol(self.word)) + (subscript and f"_{{{subscript}}}")
        if self.labels:
            superscript = self.pattern.replace("→", r"\to ") % tuple(map(latex_text, self.labels))
            text += f"^{{{superscript}}}"
        if others:
            text += rf"{{\left({', '.join(others)}\right)}}"
        return f"{{{text}}}" if exp is None else rf"\left({text}\right)^{{{exp}}}"


def quantity(word: str, pattern: str = "", *labels: str, classes: int = 1) -> Any:
    """Return a function that is called `word`, with the states `labels` written by `pattern`.

    Examples
    --------
    >>> from bassym.symbolic import k
    >>> X = quantity("X", "%s", "user")
    >>> X(k, t), X(3, 0)
    (X_k('user'), X_3('user', 0))
    """
    return sp.Function(
        f"{word}{list(labels)}",
        bases=(_Quantity,),
        real=True,
        word=word,
        pattern=pattern,
        labels=labels,
        classes=classes,
    )


class _Conditional(AppliedUndef):
    def _sympystr(self, printer: Any) -> str:
        return "P({}|{})".format(*map(printer._print, self.args))

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        return self._sympystr(printer) + ("" if exp is None else f"^{{{exp}}}")


conditional = sp.Function("P_given", bases=(_Conditional,), real=True)  # P(h|k), as (h, k).
probability = sp.Function("P", real=True)

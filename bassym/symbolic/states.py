"""The symbols with which a model's rates refer to other people."""

from itertools import groupby
from typing import Any

import sympy as sp

from bassym._checks import brief
from bassym.errors import InputError

MAX_NAME_LENGTH = 60

# MathJax and LaTeX disagree about escapes inside \text, so these are written outside it.
_AS_MATHEMATICS = {mark: f"\\{mark}" for mark in "_&%#{}"} | {
    "$": r"\$",
    "\\": r"\backslash ",
    "^": r"\wedge ",
    "~": r"\sim ",
    "<": "< ",
    ">": "> ",
    "`": "'",
    "*": r"\ast ",
}


def check_state_name(name: object) -> str:
    """Return a state's name, which may be any short line of text."""
    is_text = isinstance(name, str) and name.isprintable() and name.strip()
    if not is_text or len(str(name)) > MAX_NAME_LENGTH:
        raise InputError(
            f"The state {brief(name)} must be named by a line of text of 1 to {MAX_NAME_LENGTH} "
            'characters, such as "user".'
        )
    return str(name)


def latex_text(words: str) -> str:
    r"""Write a user's words in LaTeX, so that none of them is a command.

    Examples
    --------
    >>> print(latex_text("50% off"))
    \text{50}\%\text{ off}
    """
    pieces = []
    for is_special, run in groupby(words, key=_AS_MATHEMATICS.__contains__):
        marks = "".join(run)
        pieces.append(
            "".join(map(_AS_MATHEMATICS.__getitem__, marks)) if is_special else rf"\text{{{marks}}}"
        )
    return "".join(pieces)


class OfState(sp.Symbol):
    """A quantity that belongs to one state. Its `name` is the state's, and is only ever text."""

    word: str
    pattern: str

    def _sympystr(self, printer: Any) -> str:
        return f"{self.word}({self.name!r})"

    def _latex(self, printer: Any, **style: str) -> str:
        return self.pattern % latex_text(self.name)


class Contacts(OfState):
    word, pattern = "contacts", "n_{%s}"


class Everyone(OfState):
    word, pattern = "everyone", "F_{%s}"


def contacts(state: str) -> sp.Symbol:
    """Stand for the number of a person's contacts who are in `state`.

    Examples
    --------
    >>> 2 * contacts("user")
    2*contacts('user')
    """
    return Contacts(check_state_name(state), real=True)


def everyone(state: str) -> sp.Symbol:
    """Stand for the share of the whole population that is in `state`.

    Examples
    --------
    >>> 1 - everyone("user")
    1 - everyone('user')
    """
    return Everyone(check_state_name(state), real=True)

"""Fold a cell's output away, so that the reader of a lesson chooses when to see it.

Jupyter can collapse an output too, but opens it again whenever the cell is run. Users' copies of
the lessons import these functions, so their names stay.
"""

import html
import io
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from typing import TYPE_CHECKING

from IPython.display import display

if TYPE_CHECKING:
    from bassym.proofs.theorem import Theorem


def _fold(title: str, content: str) -> str:
    return f"<details>\n<summary>{html.escape(title)}</summary>\n\n{content}\n\n</details>"


@contextmanager
def folded(title: str) -> Iterator[None]:
    """Show what a block prints in a closed fold. Charts, warnings and errors are not folded.

    Parameters
    ----------
    title : str
        The line that the reader clicks to open the fold.

    Examples
    --------
    >>> with folded("The numbers"):  # Outside a notebook, nothing is hidden.
    ...     print(6 * 7)
    42
    """
    printed = io.StringIO()
    try:
        with redirect_stdout(printed):
            yield
    finally:
        display(_Printed(title, printed.getvalue().rstrip("\n")))


class _Printed:
    def __init__(self, title: str, text: str) -> None:
        self._title = title
        self._text = text

    def __repr__(self) -> str:
        return self._text

    def _repr_html_(self) -> str:
        return _fold(self._title, f"<pre>{html.escape(self._text)}</pre>")


class FoldedProof:
    """A theorem as a notebook shows it, but with the steps of its proof in a closed fold.

    The statement, the idea and the checker's verdict stay in view.

    Parameters
    ----------
    theorem : Theorem
        One of the theorems that `prove` returns, or one of your own.

    Examples
    --------
    >>> import bassym as bs
    >>> (theorem,) = bs.prove("power-grows")
    >>> repr(FoldedProof(theorem)) == repr(theorem)  # Outside a notebook, nothing is hidden.
    True
    """

    def __init__(self, theorem: "Theorem") -> None:
        self._theorem = theorem

    def __repr__(self) -> str:
        return repr(self._theorem)

    def _repr_markdown_(self) -> str:
        whole = self._theorem._repr_markdown_()
        if not self._theorem.steps:
            return whole
        first_step = whole.index("\n\n(1) By ")
        verdict = whole.rindex("\n\n**")  # The last paragraph in bold.
        steps = _fold("The steps of the proof", whole[first_step:verdict].strip())
        return f"{whole[:first_step]}\n\n{steps}{whole[verdict:]}"

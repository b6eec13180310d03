"""What bassym raises and warns with.

`warnings.catch_warnings` swaps the filters of the whole process, so with threads it hides others'
warnings and leaves filters behind. The library uses `collected_warnings` and `silenced` instead.
"""

import os
import site
import sys
import traceback
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import Any, NamedTuple

_PACKAGE = f"{Path(__file__).parent}{os.sep}"
_NOT_THE_USERS = (
    _PACKAGE,
    f"{Path(os.__file__).parent}{os.sep}",  # The standard library.
    *site.getsitepackages(),
    site.getusersitepackages(),
)
_RED, _PLAIN = "\x1b[31m", "\x1b[0m"


class Choice(NamedTuple):
    """A question that a file leaves open, in a form that a panel can offer as a menu.

    Attributes
    ----------
    subject : str
        What is to be chosen, such as "sheet".
    answers : dict of str to dict
        Each answer's name, and the arguments that give it to the reader.
    needs_the_user : bool
        Whether a wrong answer would misread the file, rather than read another part of it.
    """

    subject: str
    answers: dict[str, dict[str, Any]]
    needs_the_user: bool = False

    @classmethod
    def among(cls, argument: str, named_values: Iterable[tuple[str, Any]]) -> "Choice":
        """Offer values of one argument. A name that is missing or repeated gets a number.

        Examples
        --------
        >>> Choice.among("column", [("TV", 1), ("TV", 2)]).answers
        {'TV': {'column': 1}, 'TV (2)': {'column': 2}}
        """
        answers: dict[str, dict[str, Any]] = {}
        for n, (name, value) in enumerate(named_values, 1):
            is_distinct = name and name not in answers
            answers[name if is_distinct else f"{name or argument} ({n})"] = {argument: value}
        return cls(argument, answers)


class InputError(ValueError):
    """An argument or a file breaks a rule; the message names the value, the rule and the way out.

    Attributes
    ----------
    choice : Choice or None
        The ways out as data, if a reader needs to be told which part of a file to take, or how.

    Examples
    --------
    >>> import bassym as bs
    >>> bs.classic(p=-0.1)
    Traceback (most recent call last):
    bassym.errors.InputError: p is -0.1, but a rate must be 0 or lie between 1e-60 and 1e+60.
    """

    def __init__(self, *args: object, choice: Choice | None = None) -> None:
        super().__init__(*args)
        self.choice = choice

    def _render_traceback_(self) -> list[str]:
        """Give IPython the user's own lines and the message, without the package's frames."""
        lines = [
            f"{_place(frame)}\n    {frame.line}"
            for frame in traceback.extract_tb(self.__traceback__)
            if frame.line and not frame.filename.startswith(_NOT_THE_USERS)
        ]
        notes = getattr(self, "__notes__", [])
        return [*lines, f"{_RED}{type(self).__name__}{_PLAIN}: {self}", *notes]


def _place(frame: traceback.FrameSummary) -> str:
    # A cell's code goes by the name of a temporary file, which would tell the user nothing.
    is_a_cell = "ipykernel_" in frame.filename or frame.filename.startswith("<ipython-input")
    within = "" if frame.name == "<module>" else f", in {frame.name}"
    return f"{'Cell' if is_a_cell else frame.filename}, line {frame.lineno}{within}"


class SolverError(RuntimeError):
    """A numerical method failed, so there is no result."""


class BassymWarning(UserWarning):
    """There is a result, but it may not mean what it seems to."""


class Guess(str):
    """A collected warning which says that a reader took the first answer of its `choice`."""

    choice: Choice


_COLLECTED: ContextVar[list[str] | None] = ContextVar("collected_warnings", default=None)


def warn(message: str, choice: Choice | None = None) -> None:
    """Issue a BassymWarning that points at the first caller outside the package."""
    if (collected := _COLLECTED.get()) is not None:
        if choice is not None:
            message = Guess(message)
            message.choice = choice
        collected.append(message)
        return
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, BassymWarning, stacklevel=level)


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """Put this thread's BassymWarnings in a list, instead of issuing them."""
    messages: list[str] = []
    token = _COLLECTED.set(messages)
    try:
        yield messages
    finally:
        _COLLECTED.reset(token)


_SILENCED: ContextVar[tuple[type[Warning], ...]] = ContextVar("silenced", default=())


class _SilencedInThisThread(type):
    def __subclasscheck__(cls, category: type) -> bool:
        return issubclass(category, _SILENCED.get())


class _Silenced(Warning, metaclass=_SilencedInThisThread):
    """A category whose subclasses are, for each thread, the warnings that it has silenced."""


@contextmanager
def silenced(category: type[Warning]) -> Iterator[None]:
    """Ignore a library's warnings of one kind, in this thread only."""
    # This is the filter that simplefilter("ignore", _Silenced) adds, but could not remove again.
    entry = ("ignore", None, _Silenced, None, 0)
    filters: Any = warnings.filters
    token = _SILENCED.set((*_SILENCED.get(), category))
    try:
        filters.insert(0, entry)
        yield
    finally:
        _SILENCED.reset(token)
        with suppress(ValueError):  # Someone may have reset the filters meanwhile.
            filters.remove(entry)

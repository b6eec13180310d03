"""What bassym raises and warns with.

`warnings.catch_warnings` swaps the filters of the whole process, so with threads it hides others'
warnings and leaves filters behind. The library uses `collected_warnings` and `silenced` instead.
"""

import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import Any


class InputError(ValueError):
    """An argument or a file breaks a rule; the message names the value, the rule and the way out.

    Examples
    --------
    >>> import bassym as bs
    >>> bs.classic(p=-0.1)
    Traceback (most recent call last):
    bassym.errors.InputError: p is -0.1, but a rate must be 0 or lie between 1e-60 and 1e+60.
    """


class SolverError(RuntimeError):
    """A numerical method failed, so there is no result."""


class BassymWarning(UserWarning):
    """There is a result, but it may not mean what it seems to."""


_COLLECTED: ContextVar[list[str] | None] = ContextVar("collected_warnings", default=None)


def warn(message: str) -> None:
    """Issue a BassymWarning that points at the first caller outside the package."""
    if (collected := _COLLECTED.get()) is not None:
        collected.append(message)
        return
    package = str(Path(__file__).parent)
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_code.co_filename.startswith(package):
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


class _InThisThread:
    """Stands in for a filter's message pattern, and matches any message from one thread."""

    def __init__(self) -> None:
        self._thread = threading.get_ident()

    def match(self, message: str) -> bool:
        return threading.get_ident() == self._thread


@contextmanager
def silenced(category: type[Warning]) -> Iterator[None]:
    """Ignore a library's warnings of one kind, in this thread only."""
    filters: Any = warnings.filters
    entry = ("ignore", _InThisThread(), category, None, 0)
    filters.insert(0, entry)
    try:
        yield
    finally:
        with suppress(ValueError):  # Someone may have reset the filters meanwhile.
            filters.remove(entry)

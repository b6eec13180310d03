"""A progress bar that appears only if the work turns out to be long."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING, TypeVar

if TYPE_CHECKING:
    from IPython.display import DisplayHandle
    from tqdm import tqdm

Result = TypeVar("Result")

_SECONDS_BEFORE_A_BAR = 2

# Work inside other work, such as the solves of a sweep, shows no bar of its own.
_INSIDE_OTHER_WORK = ContextVar("inside_other_work", default=False)


def _is_a_widget(bar_class: type) -> bool:
    """Tell whether tqdm has found itself in a notebook."""
    return any(base.__module__ == "tqdm.notebook" for base in bar_class.__mro__)


class Progress:
    """Counts pieces of work. tqdm is imported only when there is a bar to show."""

    def __init__(self, description: str, unit: str, total: int | None, shown: bool) -> None:
        self._options = {"desc": description, "unit": f" {unit}", "total": total}
        self._due = time.monotonic() + _SECONDS_BEFORE_A_BAR if shown else float("inf")
        self._done = 0
        self._bar: tqdm | None = None
        self._output: DisplayHandle | None = None

    def advance(self, pieces: int = 1) -> None:
        """Record that more of the work is done."""
        self._done += pieces
        if self._bar is not None:
            self._bar.update(pieces)
        elif time.monotonic() >= self._due:
            self._show()

    def note(self, text: str) -> None:
        """Say beside the count how far the work has come."""
        if self._bar is not None:
            self._bar.set_postfix_str(text, refresh=False)

    def _show(self) -> None:
        from tqdm.auto import tqdm

        if not _is_a_widget(tqdm):
            self._bar = tqdm(initial=self._done, leave=False, **self._options)
            return
        from IPython.display import display

        self._bar = tqdm(initial=self._done, leave=False, display=False, **self._options)
        self._output = display(self._bar.container, display_id=True)

    def counting(self, function: Callable[..., Result]) -> Callable[..., Result]:
        """Return `function`, with each call counted as a piece of work."""

        def counted(*arguments: object) -> Result:
            self.advance()
            return function(*arguments)

        return counted

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
        if self._output is not None:
            # Left in place, the closed widget would reopen from a file as "model not found".
            self._output.update({"text/plain": ""}, raw=True)


@contextmanager
def progress(description: str, unit: str, total: int | None = None) -> Iterator[Progress]:
    """Count work, of which `total` pieces are expected if that is known."""
    counter = Progress(description, unit, total, shown=not _INSIDE_OTHER_WORK.get())
    token = _INSIDE_OTHER_WORK.set(True)
    try:
        yield counter
    finally:
        _INSIDE_OTHER_WORK.reset(token)
        counter.close()

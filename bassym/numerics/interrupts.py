"""Keep Ctrl-C away from code that cannot survive it.

Python raises KeyboardInterrupt in whichever Python code the main thread runs next. If compiled code
has called that Python code, and does not check for an error, the interrupt is lost or the process
crashes. numba makes such calls when it compiles, and when it converts arguments and results.
"""

import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from types import FrameType
from typing import TypeVar

Result = TypeVar("Result")

_SECONDS_BETWEEN_CHECKS = 0.1  # On Windows, Ctrl-C does not end a wait.


@contextmanager
def interrupts_deferred() -> Iterator[None]:
    """Hold Ctrl-C back until the block ends. The block must be short."""
    handler = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(handler):
        yield  # No KeyboardInterrupt can be raised here.
        return
    interrupted: list[FrameType | None] = []
    signal.signal(signal.SIGINT, lambda _, frame: interrupted.append(frame))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
        if interrupted:
            handler(signal.SIGINT, interrupted[0])


def in_background(work: Callable[[], Result]) -> Result:
    """Return `work()`, from another thread. Ctrl-C ends the wait, and lets the work finish."""
    with interrupts_deferred():
        pool = ThreadPoolExecutor(1)
        future = pool.submit(work)
        pool.shutdown(wait=False)
    while not future.done():
        wait([future], _SECONDS_BETWEEN_CHECKS)
    return future.result()

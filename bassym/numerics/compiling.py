"""All use of numba. Importing this is slow, so it waits until a loop is needed.

A compiled loop cannot be interrupted. So it does a bounded amount of work, writes into arrays that
its caller owns, and returns only plain numbers.

numba's cache on disk watches only the file that defines a loop. So the loop's helpers and constants
stay in that file, and a formula from elsewhere comes as an argument, made by `callback`.
"""

from collections.abc import Callable
from typing import Any

from bassym.numerics.interrupts import in_background, interrupts_deferred

with interrupts_deferred():  # An import of numba that was cut short cannot be repeated.
    import numba
    from numba.extending import register_jitable

# Counting references to the arrays in a tuple, at every call, would take most of a loop's time.
# numba has only a private switch for that, and a function that uses it cannot make arrays.
_NO_REFERENCE_COUNTS: dict[str, Any] = {"error_model": "numpy", "_nrt": False}


class CompiledLoop:
    """Compiles a loop on first use, and keeps the result beside the source for later processes.

    Every call must have arguments of the same types, or Ctrl-C waits for another compilation.
    """

    def __init__(self, loop: Callable[..., Any]) -> None:
        self._is_compiled = False  # Asking numba would take longer than a short run.
        try:
            self._loop = numba.njit(error_model="numpy", cache=True, nogil=True)(loop)
        except RuntimeError:  # There is no folder in which numba may write.
            self._loop = numba.njit(error_model="numpy", nogil=True)(loop)

    @property
    def signatures(self) -> list[Any]:
        """The types of arguments for which the loop has been compiled."""
        return self._loop.signatures

    def __call__(self, *arguments: Any) -> Any:
        if not self._is_compiled:
            in_background(lambda: self._loop.compile(tuple(map(numba.typeof, arguments))))
            self._is_compiled = True
        with interrupts_deferred():
            return self._loop(*arguments)


def helper(function: Callable[..., Any]) -> Any:
    """Let compiled code call a function, which stays an ordinary one for Python."""
    return register_jitable(error_model="numpy")(function)


def inlined(function: Callable[..., Any]) -> Any:
    """Compile a function into each loop that calls it. It must not make arrays."""
    # numba.njit would also compile an entry point for Python, at a cost in time and memory.
    return register_jitable(forceinline=True, **_NO_REFERENCE_COUNTS)(function)


def callback(function: Callable[..., Any], signature: str) -> Any:
    """Compile a function that a loop takes as an argument. It must not make arrays."""
    return in_background(lambda: numba.cfunc(signature, **_NO_REFERENCE_COUNTS)(function))

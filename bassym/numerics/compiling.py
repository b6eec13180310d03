"""Compile a loop with numba. Importing this is slow, so it waits until a loop is needed."""

from collections.abc import Callable
from typing import Any

import numba


def compiled_once(function: Callable[..., Any]) -> Any:
    """Compile on first use, and keep the result beside the source for later processes."""
    try:
        return numba.njit(error_model="numpy", cache=True, nogil=True)(function)
    except RuntimeError:  # There is no folder in which numba may write.
        return numba.njit(error_model="numpy", nogil=True)(function)

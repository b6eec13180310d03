"""What bassym raises and warns with."""

import sys
import warnings
from pathlib import Path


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


def warn(message: str) -> None:
    """Issue a BassymWarning that points at the first caller outside the package."""
    package = str(Path(__file__).parent)
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, BassymWarning, stacklevel=level)

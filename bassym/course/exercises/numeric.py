"""Questions whose answer is a number, or a few numbers."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import sympy as sp

from bassym.course.exercises.question import Mistake, Question, WrongAnswer, wrong_kind
from bassym.dynamics.curve import Curve
from bassym.results.measures import Peak

_DIGITS = 3
_ROUNDING_ERROR = 1e-9  # What floating point may leave of a whole number, or of 0.
_CLOSE = 0.02  # Relative. A miss this small is more likely a slip than a wrong method.
_MORE_DIGITS = "That is close, or rounded too far. It must be right to three significant digits."


def as_number(answer: Any) -> float:
    """Read a finite real number of Python, NumPy or SymPy."""
    if isinstance(answer, np.ndarray) and answer.ndim == 0:
        answer = answer.item()
    if isinstance(answer, Peak):
        raise WrongAnswer("That is the whole peak. Pick one of its numbers, such as `.time`.")
    if isinstance(answer, Curve):
        raise WrongAnswer("That is the whole curve. Ask it for a number, with one of its methods.")
    if isinstance(answer, sp.Rel):
        raise WrongAnswer("That is a whole equation or inequality. Give only the number.")
    if isinstance(answer, tuple) and [type(part) for part in answer] == [int, int]:
        raise WrongAnswer("A comma makes a pair in Python. Give one number, with a decimal point.")
    if isinstance(answer, sp.Expr) and answer.free_symbols:
        names = ", ".join(sorted(map(str, answer.free_symbols)))
        raise WrongAnswer(f"The answer should be a number, but this still depends on {names}.")
    if isinstance(answer, bool) or not isinstance(answer, Real | Decimal | sp.Expr):
        raise wrong_kind(answer, "one number")
    try:
        value = float(answer)
    except (TypeError, ValueError, OverflowError):
        value = math.nan
    if not math.isfinite(value):
        raise WrongAnswer(
            "That is not a finite real number. Print the steps that led to it, and find the first "
            "that is NaN, infinite or complex."
        )
    return value


def peak_time(curve: Curve, degree: int | None = None) -> float:
    """Return when the rate is highest, which is at the launch if it only falls."""
    peak = curve.peak(degree)
    return 0.0 if peak is None else peak.time


def _last_digit(value: float) -> float:
    """Return one unit in the third significant digit, which allows rounding or cutting off."""
    if abs(value) < _ROUNDING_ERROR:
        return _ROUNDING_ERROR
    return 10.0 ** (math.floor(math.log10(abs(value))) - _DIGITS + 1)


def _is_near(given: float, value: float) -> bool:
    return abs(given - value) < _last_digit(value)


def _is_rounded_too_far(given: float, value: float) -> bool:
    return given == float(f"{value:.{_DIGITS - 1}g}")


@dataclass(frozen=True)
class Number(Question):
    """A question that one number answers.

    Attributes
    ----------
    right : float
    hint : str
        For an answer that is none of the `mistakes`.
    mistakes : list of Mistake
    tolerance : float, optional
        How far off an answer may be; by default, one unit in the third significant digit.
    is_share : bool
        Whether the answer lies between 0 and 1, and so may be given in per cent by mistake.
    """

    right: float
    hint: str
    mistakes: Sequence[Mistake] = ()
    tolerance: float | None = None
    is_share: bool = False

    def examine(self, answer: object) -> None:
        given = as_number(answer)
        if not self._accepts(given):
            raise WrongAnswer(self._hint_for(given))

    def _accepts(self, given: float) -> bool:
        return abs(given - self.right) < (self.tolerance or _last_digit(self.right))

    def _hint_for(self, given: float) -> str:
        for mistake in self.mistakes:
            if _is_near(given, mistake.answer):
                return mistake.hint
        if _is_rounded_too_far(given, self.right):
            return _MORE_DIGITS
        for mistake in self.mistakes:
            if _is_rounded_too_far(given, mistake.answer):
                return mistake.hint
        if self.is_share and given > 1:
            return "A share lies between 0 and 1. If yours is in per cent, divide it by 100."
        if self._accepts(-given):
            return "Check the sign."
        if math.isclose(given, self.right, rel_tol=_CLOSE):
            return f"That is close. Check your inputs, and round only at the end. {self.hint}"
        return self.hint


@dataclass(frozen=True)
class Numbers(Question):
    """A question that several numbers answer, in the order of `names` or as a dict by name."""

    names: tuple[str, ...]
    right: Sequence[float]
    hint: str
    mistakes: Sequence[Mistake] = ()

    def examine(self, answer: object) -> None:
        given = self._read(answer)
        are_right = list(map(_is_near, given, self.right))
        if all(are_right):
            return
        for mistake in self.mistakes:
            if all(map(_is_near, given, mistake.answer)):
                raise WrongAnswer(mistake.hint)
        are_rounded = map(_is_rounded_too_far, given, self.right)
        if all(near or rounded for near, rounded in zip(are_right, are_rounded, strict=True)):
            raise WrongAnswer(_MORE_DIGITS)
        if any(are_right):
            raise WrongAnswer(f"Your {self.names[are_right.index(False)]} is off. {self.hint}")
        raise WrongAnswer(self.hint)

    def _read(self, answer: object) -> list[float]:
        if isinstance(answer, Mapping):
            by_name = {str(name): value for name, value in answer.items()}
            if by_name.keys() != set(self.names):
                raise WrongAnswer(f"The dict's keys should be {' and '.join(self.names)}.")
            answer = [by_name[name] for name in self.names]
        if getattr(answer, "shape", ()):  # An array, a Series or a Matrix.
            answer = np.ravel(np.array(answer)).tolist()
        if not isinstance(answer, list | tuple | sp.Tuple) or len(answer) != len(self.names):
            raise wrong_kind(answer, f"the numbers `({', '.join(self.names)})`")
        return [as_number(part) for part in answer]

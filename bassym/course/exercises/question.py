"""What all kinds of question share."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sized
from typing import Any, NamedTuple

from bassym._checks import brief


class WrongAnswer(Exception):
    """An answer is not accepted. The message is the hint for the student."""


class Mistake(NamedTuple):
    """The answer that a likely slip leads to, and a hint that does not give the right one away."""

    answer: Any
    hint: str


class Question(ABC):
    """An exercise, worked out and ready to examine answers."""

    @abstractmethod
    def examine(self, answer: object) -> None:
        """Raise `WrongAnswer` unless the answer is right."""


def wrong_kind(answer: object, wanted: str) -> WrongAnswer:
    """Explain that the answer is not the kind of thing that is `wanted`, such as "one number"."""
    kind = type(answer).__name__
    if isinstance(answer, str):
        found = f"{brief(answer)} is text. Write it as Python, with no quotes or units"
    elif isinstance(answer, Mapping):
        found = "this is a dict. Pick out the value that you mean"
    elif isinstance(answer, Sized) and getattr(answer, "ndim", 1) > 0:
        found = f"this {kind} has length {len(answer)}"
        if len(answer) == 1:
            found += ". Take its item out with `[0]`"
    elif callable(answer):
        found = "this is a function. Call it, with `( )`, and give what it returns"
    else:
        found = f"this is of type `{kind}`"
    return WrongAnswer(f"The answer should be {wanted}, but {found}.")

"""Read an uploaded file, and settle the questions that it leaves open."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Generic, TypeVar

from bassym.errors import Choice, Guess, InputError, collected_warnings
from bassym.views.wording import reworded

Data = TypeVar("Data")

_ENDINGS = re.compile(r"(\.[A-Za-z0-9]{1,10}){1,2}\Z")  # Such as .sif.gz, which tells the format.
_MOST_QUESTIONS = 8
_UNANSWERED = "choose…"


@dataclass
class Reading(Generic[Data]):
    """What came of reading a file: its data or an error, and the questions met on the way.

    Attributes
    ----------
    questions : dict of str to (Choice, str)
        Each choice and the answer taken, by the name of its menu.
    """

    data: Data | None = None
    error: str = ""
    warnings: list[str] = field(default_factory=list)
    questions: dict[str, tuple[Choice, str]] = field(default_factory=dict)


def menu_entries(choice: Choice) -> tuple[str, ...]:
    """Return the answers, after a placeholder if none of them may be taken for granted."""
    return (_UNANSWERED, *choice.answers) if choice.needs_the_user else tuple(choice.answers)


def _joined(arguments: dict[str, Any], more: dict[str, Any]) -> dict[str, Any]:
    """Add arguments. A second group narrows down the first, and does not replace it."""
    where = arguments.get("where", {}) | more.get("where", {})
    return arguments | more | ({"where": where} if where else {})


def _answering(read: Callable[..., Data], path: Path, picks: Mapping[str, str]) -> Reading[Data]:
    """Call the reader repeatedly, answering one more of its questions each time."""
    questions: dict[str, tuple[Choice, str]] = {}
    arguments: dict[str, Any] = {}
    while True:
        reading: Reading[Data] = Reading(questions=questions)
        with collected_warnings() as warned:
            try:
                reading.data = read(path, **arguments)
                choice = None
            except InputError as error:
                reading.error = str(error)
                choice = error.choice
        # Ask about a guess before an error, since a wrong guess may have caused the error.
        choice = next((warning.choice for warning in warned if isinstance(warning, Guess)), choice)
        is_new = all(choice != asked for asked, _ in questions.values())
        if not (choice and choice.answers and is_new and len(questions) < _MOST_QUESTIONS):
            reading.warnings = warned
            return reading
        name = choice.subject
        if name in questions:
            name += f" ({len(questions) + 1})"
        usual = _UNANSWERED if choice.needs_the_user else next(iter(choice.answers))
        answer = picks[name] if picks.get(name) in choice.answers else usual
        questions[name] = choice, answer
        if answer not in choice.answers:
            fault = reworded(reading.error, lambda term: None)  # The menu replaces that advice.
            return Reading(error=f"{fault} Please use the menu above.", questions=questions)
        arguments = _joined(arguments, choice.answers[answer])


def read_upload(
    read: Callable[..., Data], name: str, content: bytes, picks: Mapping[str, str]
) -> Reading[Data]:
    """Read a file's content, answering from `picks`, or with the first answer if that is safe.

    The messages name no file, since the reader sees only a temporary copy.

    Examples
    --------
    >>> import bassym as bs
    >>> content = b"Year,TV,Radio\\n2001,3,8\\n2002,5,9\\n"
    >>> reading = read_upload(bs.read_series, "sets.csv", content, {"column": "Radio"})
    >>> reading.data.tolist(), list(reading.questions)
    ([8.0, 9.0], ['column'])
    """
    endings = _ENDINGS.search(name)
    with TemporaryDirectory() as folder:
        path = Path(folder, f"upload{endings[0] if endings else ''}")
        path.write_bytes(content)
        reading = _answering(read, path, picks)
    reading.error = reading.error.removeprefix(f"{path}: ")
    return reading

"""Find an exercise by its name, and check an answer to it."""

import difflib
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from importlib import import_module

from bassym._checks import brief
from bassym.course.exercises.question import Question, WrongAnswer
from bassym.course.exercises.verdict import Verdict
from bassym.errors import InputError, collected_warnings

# In the order of the lessons. A name starts with its topic, so that a lesson imports only its own.
TOPICS = (
    "start",
    "curve",
    "degrees",
    "mixing",
    "proofs",
    "advertising",
    "paper",
    "closures",
    "forecasting",
    "warning",
    "models",
    "seeds",
    "thresholds",
)

# The exercises whose latest answer, since Python was started, was right.
_right: set[str] = set()


def _exercises(topic: str) -> dict[str, Callable[[], Question]]:
    return import_module(f"bassym.course.exercises.topics.{topic}").EXERCISES


def names() -> list[str]:
    """List every exercise, in the order of the course."""
    return [name for topic in TOPICS for name in _exercises(topic)]


def _find(name: object) -> Callable[[], Question]:
    if isinstance(name, str):
        topic = name.partition("/")[0]
        if topic in TOPICS and name in _exercises(topic):
            return _exercises(topic)[name]
    close = difflib.get_close_matches(brief(name), names(), cutoff=0.5)
    guess = f" Did you mean {' or '.join(map(repr, close))}?" if close else ""
    raise InputError(
        f"No exercise is called {brief(name)}.{guess} The name comes first, as the lesson has it: "
        'check("start/doubling", answer). A lesson from a later release needs that release.'
    )


@cache
def question(name: str) -> Question:
    """Compute an exercise's right answer and typical mistakes."""
    with collected_warnings():  # Computing the typical wrong answers may raise warnings.
        return _find(name)()


def check(name: str, answer: object = ...) -> Verdict:
    """Check an answer to one of the course's exercises.

    The right answer is computed, when it is first needed. A number must be good to three
    significant digits, and a formula may have any equivalent form. Text is never evaluated.

    Parameters
    ----------
    name : str
        The exercise's name, as its lesson gives it.
    answer : object
        What the exercise asks for. `...` and None stand for no answer.

    Returns
    -------
    Verdict
        It shows itself, and is true only if the answer is right. Its `status` is "right", "wrong"
        or "unanswered", and its `message` is the hint. Its `tally` counts the lesson's exercises
        whose latest answer was right, since Python was started.

    Examples
    --------
    >>> check("start/ninety-percent", ...).status
    'unanswered'
    >>> check("start/ninety-percent", 11.3)
    ✗ Not yet. That is the time when everyone is alike. Ask the curve `on_a_network`.
    """
    _find(name)
    verdict = _judge(name, answer)
    if verdict:
        _right.add(name)
    else:
        _right.discard(name)
    return verdict if verdict.status == "unanswered" else replace(verdict, tally=_tally(name))


def _tally(name: str) -> str:
    lesson = _exercises(name.partition("/")[0])
    return f"You have {len(_right & set(lesson))} of this lesson's {len(lesson)} exercises right."


def _judge(name: str, answer: object) -> Verdict:
    if answer is ...:
        return Verdict("unanswered", "Put your answer in place of `...`, and run the cell again.")
    if answer is None:
        return Verdict(
            "unanswered", "The answer is `None`, as from `print` or a function with no `return`."
        )
    try:
        with collected_warnings():
            question(name).examine(answer)
    except WrongAnswer as wrong:
        return Verdict("wrong", str(wrong))
    return Verdict("right")

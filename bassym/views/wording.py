"""Put a message that was written for Python into the terms of a panel or of the command line.

Messages name arguments as a caller would write them: "If so, pass cumulative=True." Here those
terms are found, and a front end says what it calls each. Advice that needs a term which it lacks is
left out. So a message should state the fault first, and give such advice in a later sentence or in
brackets. It should quote a user's text with `repr`, since nothing in quotes is changed.
"""

import ast
import re
from collections.abc import Callable
from typing import Any, NamedTuple

# Text in quotes, and the name of a file before its message.
_USERS_TEXT = re.compile(
    r"""^.*?\.[A-Za-z]\w*(?=: )|(?<!\w)(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")(?!\w)"""
)
_HIDDEN = "'x*'"
_ITEM = rf"(?:{_HIDDEN}|True|False|-?\d+(?:\.\d+)?)"
_VALUE = rf"{_ITEM}|\[{_ITEM}(?:, {_ITEM})*\]|\{{{_ITEM}: {_ITEM}\}}"
_ARGUMENT = rf"(?P<argument>[a-z_]+)=(?P<value>{_VALUE})?"
# These are listed, because a user's own states and parameters may look the same.
_NAMES = "max_degree|min_degree|n_jobs|read_graph|read_series|steady_states|`power_law`"
_CODE = rf"(?P<code>(?:bs|Network)\.\w+(?:\(.*?\))?|\.\w+\(.*?\)|{_NAMES})"
# An argument with a plain name is known by its place, such as first in a message.
_WORD = (
    r"(?:^|(?<=: )|(?<= of )(?=\w+\[))(?P<subject>[a-z]+)"
    r"(?= (?:is|has|needs|names|gives|cannot)\b|\[)"
    r"|(?<=leave out )(?P<omitted>[a-z]+)(?=[.,])"
)
_TERM = re.compile(
    rf"(?<![^ (])(?:(?P<verb>[Pp]ass|[Ll]eave out) )?(?:{_ARGUMENT}|{_CODE})(?![\w/]|\.\w)|{_WORD}"
)
# A remark in brackets, or a sentence's last alternative.
_ASIDE = re.compile(r" \([^()]*\)|, or [^,.]*(?=\.(?: |$))")
_LATER_SENTENCE = re.compile(r"(?<=[.?]) .+?(?:[.?](?= )|$)")


class Term(NamedTuple):
    """A piece of Python in a message.

    Attributes
    ----------
    name : str
        An argument's name, or code such as "bs.forecast".
    value : object
        What the message gives the argument, or None.
    verb : str
        "pass" or "leave out" if one of them comes before it, and otherwise empty.
    """

    name: str
    value: Any = None
    verb: str = ""


# Returns a front end's words for a term and its verb, or None if it has no such thing.
Vocabulary = Callable[[Term], str | None]


def _masked(message: str) -> str:
    """Hide users' text from the patterns, and keep every position."""
    return _USERS_TEXT.sub(lambda found: f"'{'x' * (len(found[0]) - 2)}'", message)


def with_name_quoted(message: str, name: str) -> str:
    """Quote a file's name if it looks like Python, as in "plot (q=0.4).png", so that it is kept."""
    if not _TERM.search(name):
        return message
    return re.sub(rf"(?<!['\"]){re.escape(name)}", lambda _: repr(name), message)


def _term(found: re.Match[str], message: str) -> Term:
    name = found["argument"] or found["code"] or found["subject"] or found["omitted"]
    try:
        value = ast.literal_eval(message[slice(*found.span("value"))]) if found["value"] else None
    except (SyntaxError, ValueError):  # Shortening a long value can cut an escape in two.
        value = None
    return Term(name, value, (found["verb"] or "").lower())


def _without_lacking(pattern: re.Pattern[str], message: str, vocabulary: Vocabulary) -> str:
    """Leave out each part that matches `pattern` and has Python for which there is no word."""
    masked = _masked(message)
    lacking = [
        found.span()
        for found in _TERM.finditer(masked)
        if (found["argument"] or found["code"]) and vocabulary(_term(found, message)) is None
    ]
    for part in reversed([*pattern.finditer(masked)]):
        if any(part.start() <= start and end <= part.end() for start, end in lacking):
            message = message[: part.start()] + message[part.end() :]
    return message


def reworded(message: str, vocabulary: Vocabulary, instead: str = "") -> str:
    """Return a message in a front end's words. `instead` ends one that has lost a sentence.

    Examples
    --------
    >>> message = "'a=1' is odd. If it is a total, pass cumulative=True."
    >>> reworded(message, lambda term: f"{term.verb} --{term.name}")
    "'a=1' is odd. If it is a total, pass --cumulative."
    >>> reworded(message, lambda term: None)
    "'a=1' is odd."
    """
    whole = _without_lacking(_ASIDE, message, vocabulary)
    text = _without_lacking(_LATER_SENTENCE, whole, vocabulary)
    ending = f" {instead}" if instead and text != whole else ""
    for found in reversed([*_TERM.finditer(_masked(text))]):
        if words := vocabulary(_term(found, text)):
            if found["verb"] and found["verb"][0].isupper():
                words = words[0].upper() + words[1:]
            text = text[: found.start()] + words + text[found.end() :]
    return text + ending

"""What the command line calls the arguments that messages name."""

import argparse
import re
import shlex
from functools import partial
from typing import Any

from bassym.views.wording import Term, reworded

_ONLY_IN_PYTHON = "The same step in Python gives more advice, on options that this command lacks."
# Any other argument has the flag of its own name.
_FLAGS = {"n_jobs": "--jobs", "Network.with_assortativity": "--r", "weights": "--weight-column"}
# Where no flag can take a term's place, word for word.
PHRASES = {
    "use bs.forecast": "use `bassym forecast`",
    "and .forecast()": "and the forecast",
    "in .table": "in the output of --json",
    "or `power_law`": "or a power law",
    "a pair (low, high)": "a range LOW,HIGH",
    "a fit or a pair (p, q)": "a pair P,Q",
    "share, or a list of nodes": "share, or name people with --adopter",
    "closure describe a network, so they need network=": "--closure need --graph",
    "target= can be a list of columns": "repeat --target for each column",
    ", or pass nodes= a list": "",
}


def _typed(value: Any) -> str:
    """Write a value for a shell."""
    if isinstance(value, dict):
        ((column, wanted),) = value.items()
        value = f"{column}={wanted}"
    text = "tab" if value == "\t" else str(value)
    is_a_mark = len(text) == 1 and not text.isalnum()  # Unquoted, it would read as punctuation.
    return repr(text) if is_a_mark or not text.isprintable() else shlex.quote(text)


def _words(flags: set[str], term: Term) -> str | None:
    flag = f"--{term.name.replace('_', '-')}"
    if term.value is False:
        flag = f"--no-{flag[2:]}"
    elif term.value is not True:
        flag = _FLAGS.get(term.name, flag)
    if flag not in flags:
        return None
    if isinstance(term.value, bool | None):
        return f"{term.verb} {flag}".lstrip()
    values = term.value if isinstance(term.value, list) else [term.value]
    return " ".join([term.verb, *(f"{flag} {_typed(value)}" for value in values)]).lstrip()


def with_flags(message: str, command: argparse.ArgumentParser) -> str:
    """Return a message that names a command's options in place of Python's arguments."""
    for phrase, replacement in PHRASES.items():
        message = message.replace(phrase, replacement)
    flags = set(re.findall(r"--[\w-]+", command.format_help()))
    return reworded(message, partial(_words, flags), _ONLY_IN_PYTHON)

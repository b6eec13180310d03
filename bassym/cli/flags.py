"""What the command line calls the arguments that messages name."""

import argparse
import re
import shlex
from functools import partial
from typing import Any

from bassym.views.wording import Term, reworded, with_name_quoted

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
    "target= can be a list of columns": "repeat target= for each column",
    ", or pass nodes= a list": "",
    "running totals, pass uneven=True": "running totals, pass cumulative=True and uneven=True",
}
_PATH_OPTIONS = ("file", "graph", "nodes", "plot", "out", "folder")
# One item of a repeated option, as in --like[0] or --where['country'].
_POSITION = re.compile(r"(--[a-z-]+)\[(\d+)\]")
_KEY = re.compile(r"(--[a-z-]+)\[('.*?')\]")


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


def with_flags(message: str, options: argparse.Namespace) -> str:
    """Return a message that names a command's options in place of Python's arguments."""
    for option in _PATH_OPTIONS:
        if path := getattr(options, option, None):
            message = with_name_quoted(message, str(path))
    for phrase, replacement in PHRASES.items():
        message = message.replace(phrase, replacement)
    flags = set(re.findall(r"--[\w-]+", options.parser.format_help()))
    message = reworded(message, partial(_words, flags), _ONLY_IN_PYTHON)
    message = _POSITION.sub(lambda found: f"{found[1]} number {int(found[2]) + 1}", message)
    return _KEY.sub(r"\1 for \2", message)

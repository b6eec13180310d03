"""The exception with which the checker rejects a claim, and the wording of its reason."""

from bassym.errors import InputError
from bassym.proofs.checker.language import Node
from bassym.proofs.checker.spelling import spelled
from bassym.proofs.typesetting import text

# A longer formula hides the rest of the message.
LONGEST_QUOTE = 300


class Unjustified(Exception):
    """A claim or a side condition could not be established."""


def refusal(reason: str, *about: object) -> Unjustified:
    """Return the exception for `reason`, with the things that it is about in place of each {}."""
    return Unjustified(reason.format(*map(_quoted, about)))


def _quoted(thing: object) -> str:
    try:
        quote = text(spelled(thing) if isinstance(thing, Node) else thing)
    except InputError:
        return "[a formula that SymPy cannot write]"
    return quote if len(quote) <= LONGEST_QUOTE else f"{quote[:LONGEST_QUOTE]}..."


def need(condition: object, reason: str, *about: object) -> None:
    """Refuse unless `condition` holds."""
    if not condition:
        raise refusal(reason, *about)

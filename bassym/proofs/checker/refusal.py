"""How the checker says no."""

from bassym.proofs.checker.language import Node
from bassym.proofs.checker.spelling import spelled
from bassym.proofs.typesetting import text

# A longer formula hides the rest of the message.
LONGEST_QUOTE = 300


class Unjustified(Exception):
    """A claim or a side condition could not be established."""


def refusal(reason: str, *about: object) -> Unjustified:
    """Return the exception for `reason`, with the things that it is about in place of each {}."""
    quotes = (text(spelled(each) if isinstance(each, Node) else each) for each in about)
    short = (q if len(q) <= LONGEST_QUOTE else f"{q[:LONGEST_QUOTE]}..." for q in quotes)
    return Unjustified(reason.format(*short))


def need(condition: object, reason: str, *about: object) -> None:
    """Refuse unless `condition` holds."""
    if not condition:
        raise refusal(reason, *about)

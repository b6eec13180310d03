"""The exception with which the checker rejects a claim."""

from bassym.proofs.spelling import quoted


class Unjustified(Exception):
    """A claim or a side condition could not be established."""


def refusal(reason: str, *about: object) -> Unjustified:
    """Return the exception for `reason`, with the things that it is about in place of each {}."""
    return Unjustified(reason.format(*map(quoted, about)))


def need(condition: object, reason: str, *about: object) -> None:
    """Refuse unless `condition` holds."""
    if not condition:
        raise refusal(reason, *about)

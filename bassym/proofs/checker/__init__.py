"""The step checker. This folder, with the parts of SymPy that it calls, is all that a proof trusts.

To audit it, read the files in this order:

    language      terms and claims as inert trees, when they are defined, and substitution
    translation   from SymPy to that language, refusing whatever is outside it
    proof         the translation of a whole theorem, with every rule's arguments validated
    calculus      derivatives
    constants     the sign of a constant, by interval arithmetic
    algebra       rational functions, and names for the values that are not
    linear        whether linear inequalities contradict each other
    signs         the sign of a rational function, from what is known
    consequences  equal arguments, exp and log, and products of bounds
    arithmetic    from a term to a rational function, after showing that it is defined
    rules         each kind of step, reduced to claims that arithmetic decides
    examples      exact values, for counterexamples
    verdicts      the walk through the steps

`refusal` is the exception that they raise. Its wording comes from outside, and decides nothing.
"""

from importlib import import_module
from typing import Any

from bassym.proofs.checker.constants import constant_signs, enclose
from bassym.proofs.checker.refusal import Unjustified
from bassym.proofs.checker.verdicts import Verdict, verdict
from bassym.proofs.claims import Every, between, relate

__all__ = [
    "Every",
    "Unjustified",
    "Verdict",
    "between",
    "constant_signs",
    "enclose",
    "relate",
    "verdict",
]

_AIDS = "holds_at is_well_formed slope_of steps_used substitute unfold value_of"


def __getattr__(name: str) -> Any:
    """Programs import the aids to writing a proof from here too. No verdict rests on them."""
    if name in _AIDS.split():
        return getattr(import_module("bassym.proofs.aids"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

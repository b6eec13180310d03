"""Warn where a rate that is not linear in the contacts makes the default equations mislead."""

from functools import lru_cache

from bassym.errors import warn
from bassym.models.closures.averaging import is_linear_in_contacts
from bassym.models.definition import Definition, Transition
from bassym.models.settings import Setting


@lru_cache(maxsize=64)
def _first_nonlinear(definition: Definition) -> Transition | None:
    for transition in definition.transitions:
        if not is_linear_in_contacts(transition.rate, definition.states):
            return transition
    return None


def warn_of_nonlinear_rates(setting: Setting, is_closure_named: bool) -> None:
    """Warn on a network unless the user has chosen a closure. With no network, none can help."""
    if (transition := _first_nonlinear(setting.definition)) is None:
        return
    about = f"The rate of {transition} is not linear in the contacts"
    if setting.is_well_mixed:
        warn(
            f"{about}, but with no network each person has just one contact. So a threshold of 2 "
            "is never met, and a power of contacts/k acts like the first. For a share of the whole "
            "population, use everyone(state). For ten contacts each, give the regular network "
            'bs.Network([10], [1]) and closure="ame".'
        )
    elif not is_closure_named:
        warn(
            f"{about}, so the mean field, which is the default, can be far off or even give the "
            'opposite result. Use closure="ame", or closure="mean-field" to keep it.'
        )

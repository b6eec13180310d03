"""The closures, by the names that users give."""

from bassym import _checks
from bassym.errors import InputError
from bassym.models.closures.closure import Closure
from bassym.models.closures.master_system import MasterSystem
from bassym.models.closures.mean_field_system import MeanFieldSystem
from bassym.models.closures.pair_system import PairSystem
from bassym.models.settings import MEAN_FIELD, Setting

# From the simplest to the fullest.
CLOSURES: dict[str, type[Closure]] = {
    MEAN_FIELD: MeanFieldSystem,
    "pair": PairSystem,
    "ame": MasterSystem,
}


def check_closure(name: object) -> str:
    """Return a closure's name. None stands for the mean field."""
    return MEAN_FIELD if name is None else _checks.choice("closure", name, CLOSURES)


def check_size(setting: Setting) -> None:
    """Refuse a setting that is too large for its closure, without setting anything up."""
    if not setting.is_well_mixed and (fault := CLOSURES[setting.closure].size_fault(setting)):
        raise InputError(f"{fault} {_way_out(setting)}")


def system_for(setting: Setting) -> Closure:
    """Set up a setting's equations, or refuse too many."""
    if setting.is_well_mixed:  # No contact lasts, so every closure is the mean field.
        return MeanFieldSystem(setting)
    check_size(setting)
    return CLOSURES[setting.closure](setting)


def _way_out(setting: Setting) -> str:
    """Name the best of the simpler closures that is not too large itself."""
    simpler = [*CLOSURES][: [*CLOSURES].index(setting.closure)]
    for name in reversed(simpler):
        if not CLOSURES[name].size_fault(setting):
            return f'Use closure="{name}", lower the largest degree, or use simulate.'
    return "Lower the largest degree, or use simulate."


def quick_closures(setting: Setting) -> list[str]:
    """Name the closures that can improve on the mean field within a few seconds."""
    if not setting.definition.counted:
        return []
    return [name for name, kind in CLOSURES.items() if kind.is_a_quick_improvement(setting)]

"""How the shares respond to a parameter.

SymPy's derivatives serve where the mean field has them. Anything else is a difference of solutions,
which are made far more exact than usual, since a difference magnifies their errors.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from bassym._checks import Array
from bassym._progress import progress
from bassym.errors import InputError
from bassym.models.closures.mean_field_system import MeanFieldSystem
from bassym.models.closures.table import system_for
from bassym.models.settings import Setting, checked_values, starting_shares
from bassym.models.solving.schedule import Piece, pieces
from bassym.models.solving.stretches import (
    Evaluations,
    equations_on,
    shortest_time,
    through_pieces,
)
from bassym.models.solving.variations import Variations, differentiable
from bassym.numerics.stepping import Equations

_TOLERANCE = 1e-12
_STEP = 1e-4  # Of the parameter's size, at first.
# A step should move some share by this much. Less drowns in the solver's error, and more is curved.
_LEAST_CHANGE, _GOOD_CHANGE, _MOST_CHANGE = 1e-7, 1e-5, 1e-3
_MOST_TRIES = 12

# The weight of the solution that is so many steps away. A value such as p = 0 has only one side.
_CENTRAL = {-1: -0.5, 1: 0.5}
_UPWARD = {0: -1.5, 1: 2.0, 2: -0.5}
_DOWNWARD = {0: 1.5, -1: -2.0, -2: 0.5}


def sensitivities(setting: Setting, start: object, name: str, times: Array) -> Array:
    """Return ∂ share / ∂ parameter at rising times, indexed [time, class, state]."""
    if name in setting.definition.whole:
        raise InputError(
            f"{name} is a whole number, so there is no derivative by it. Compare two values with "
            "sweep."
        )
    if differentiable(setting, start, [name]):
        return Variations(setting, start, [name]).at(times).shares[:, :, 1]
    step = _STEP * setting.scale_of(name)
    longest = max(step, _STEP * setting.slow_rate)  # For a value that is almost 0.
    for _ in range(_MOST_TRIES):
        slopes = _difference(setting, start, name, times, step)
        change = step * np.abs(slopes).max()
        if change <= _MOST_CHANGE and (change >= _LEAST_CHANGE or step == longest):
            return slopes
        step = min(step * _GOOD_CHANGE / max(change, _TOLERANCE), longest)
    raise InputError(f"The shares jump when {name} changes, so there is no derivative by it.")


def _difference(setting: Setting, start: object, name: str, times: Array, step: float) -> Array:
    # A rate that is just below 0 passes for rounding, and counts as 0. So no step crosses 0.
    is_near_zero = np.abs(setting.values[name]).min() < step
    for weights in (_UPWARD, _DOWNWARD) if is_near_zero else (_CENTRAL, _UPWARD, _DOWNWARD):
        with suppress(InputError):
            terms = (
                weight * _shares(setting, start, {name: setting.values[name] + steps * step}, times)
                for steps, weight in weights.items()
            )
            return np.sum([*terms], axis=0) / step
    raise InputError(
        f"Any change in {name} makes a rate negative or a starting share impossible, so there is "
        "no derivative by it."
    )


def _shares(setting: Setting, start: object, changed: dict, times: Array) -> Array:
    setting = setting._replace(values=setting.values | checked_values(setting.definition, changed))
    system = system_for(setting)
    mean_field = MeanFieldSystem.beside(system)
    z = system.start(starting_shares(setting, start))
    with np.errstate(all="ignore"), progress("Solving", "evaluations") as counter:
        evaluations = Evaluations(counter)

        def equations(piece: Piece, z: Array) -> Equations:
            usual = equations_on(piece, system, z, shortest_time(mean_field, piece), evaluations)
            return replace(usual, tolerance=_TOLERANCE)

        at_launch = system.report(np.zeros(1), z[None])
        system.check_rates(np.zeros(1), lambda _: at_launch)
        reports = through_pieces(pieces(setting), equations, z, times, system.report)
        system.check_rates(times, lambda some: reports[times.searchsorted(some)])
    return system.shares(reports)

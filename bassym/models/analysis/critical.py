"""The value of one parameter at which a vanishing seed neither grows nor dies.

In the mean field that is where R₀ = 1. The better closures have ratios of unknowns that stay finite
as the seed vanishes, so no matrix gives their growth. A tiny seed is followed until its rate of
growth has settled.
"""

from collections.abc import Callable, Iterable
from functools import cache
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq

from bassym._progress import progress
from bassym.errors import InputError, SolverError
from bassym.models.analysis import exact, reproduction
from bassym.models.analysis.linearisation import linearisation, named_states, rate_with_no_spread
from bassym.models.closures.mean_field_system import MeanFieldSystem
from bassym.models.closures.table import system_for
from bassym.models.settings import MEAN_FIELD, Setting, starting_shares
from bassym.models.solving.seeds import follow_seed
from bassym.symbolic import numeric
from bassym.symbolic.symbols import t

_MEAN_FIELD_DOUBLINGS = 40  # How far from the parameter's value the search goes, each way.
_CLOSURE_DOUBLINGS = 10  # From the mean field's critical value. Faster rates are slow to solve.
_SEED = 1e-10  # Smaller ones drown in rounding, in a rate such as 1 − everyone("new").
_CLEAR_CHANGE = 3.0  # In the seed's logarithm. The sign of its growth is then certain.
_SETTLED = 1e-7  # Of the rate at which people stop.
_MOST_WINDOWS = 16  # Each is twice as long as the one before.
_TIMES_TRIED = np.linspace(0, 100, 401)[:, None]


def critical_value(setting: Setting, name: str, state: str | Iterable[str]) -> float:
    """Do the work of `Model.critical_value`. The search starts at the setting's own value."""
    named = named_states(setting.definition, state)
    if name in setting.definition.whole:
        raise InputError(f"{name} is a whole number, so it has no critical value. Sweep it.")
    start = float(np.abs(setting.values[name]).max()) or 1.0

    def at(value: float) -> Setting:
        return setting._replace(values=setting.values | {name: value})

    reproduction.check_linearisation(linearisation(setting.definition, named))
    _check_nobody_leaves_unprompted(at(start), named)
    reproduction.number_for(at(start), named)

    @cache
    def excess(value: float) -> float:
        try:
            return reproduction.number_for(at(value), named) - 1
        except InputError:  # A rate is negative there, so the search has left the model's range.
            return np.nan

    critical = _root(excess, start, _MEAN_FIELD_DOUBLINGS, tolerance=1e-13)
    if critical is None:
        raise InputError(_no_threshold(name, excess, start, _MEAN_FIELD_DOUBLINGS))
    if setting.closure == MEAN_FIELD or setting.is_well_mixed:
        return critical

    with progress("Following seeds", "seeds") as counter:
        growth = cache(counter.counting(lambda value: _seed_growth(at(value), named)))
        # Where the mean field's seed grows the more, so should the closure's.
        is_rising = excess(critical * 1.001) > 0
        upwards = (growth(critical) < 0) == is_rising
        better = _root(growth, critical, _CLOSURE_DOUBLINGS, 1e-8, (2.0 if upwards else 0.5,))
    if better is None:
        raise InputError(
            f"With closure={setting.closure!r} there is no threshold within a factor of "
            f"{2**_CLOSURE_DOUBLINGS:,} of the mean field's {name} = {critical:.4g}: a small seed "
            f"always {'grows' if growth(critical) > 0 else 'dies out'}. On a sparse network, even "
            "people who persuade all their contacts may reach too few."
        )
    return better


def _check_nobody_leaves_unprompted(setting: Setting, named: tuple[str, ...]) -> None:
    definition = setting.definition
    spreading = linearisation(definition, named).states
    numbers = reproduction.numbers_of(setting)
    for transition in definition.transitions:
        if transition.source != definition.states[0]:
            continue
        rate = exact.without_beta(rate_with_no_spread(definition, transition.rate))
        with np.errstate(all="ignore"):
            if not np.any(numeric(rate, t, *numbers)(_TIMES_TRIED, *numbers.values()) > 0):
                continue
        cause = "the people who could be persuaded keep changing"
        if transition.target in spreading:
            cause = "advertising always starts the spread"
        raise InputError(
            f"There is no threshold, because {cause}: the rate of {transition} is {rate} even "
            "with nobody to imitate. Give values that make it 0, such as p=0."
        )


def _root(
    function: Callable[[float], float],
    start: float,
    doublings: int,
    tolerance: float,
    factors: tuple[float, ...] = (2.0, 0.5),
) -> float | None:
    """Return the root nearest to `start`, in a search that goes outwards by `factors`."""
    for n in range(doublings):
        for factor in factors:
            near, far = start * factor**n, start * factor ** (n + 1)
            if function(near) * function(far) <= 0 and function(near) != function(far):
                return brentq(function, near, far, xtol=tolerance * near)
    return None


def _no_threshold(name: str, excess: Callable[[float], float], start: float, doublings: int) -> str:
    numbers = 1 + np.array([excess(start * 2.0**n) for n in range(-doublings, doublings + 1)])
    lowest, highest = np.nanmin(numbers), np.nanmax(numbers)
    if np.isclose(lowest, highest, rtol=1e-12, atol=0):
        return (
            f"There is no threshold in {name}, because it has no effect on whether a small seed "
            f"grows: R₀ is {highest:.4g} whatever its value."
        )
    return (
        f"There is no threshold in {name}: for values above 0, R₀ stays between {lowest:.4g} and "
        f"{highest:.4g}, so a small seed always {'grows' if lowest >= 1 else 'dies out'}."
    )


def _seed_growth(setting: Setting, named: tuple[str, ...]) -> float:
    """Return the settled rate of growth of a tiny seed. Far from 0, only its sign is exact."""
    definition = setting.definition
    system = system_for(setting)
    states = [*map(definition.states.index, linearisation(definition, named).states)]
    shares = starting_shares(setting, None)
    with np.errstate(all="ignore"):
        mean_field = MeanFieldSystem.beside(system)
        leaving = -mean_field.local_jacobian(0.0, shares.ravel())[mean_field.half_band]
        stopping = leaving.reshape(shares.shape)[:, states]
        fastest = mean_field.fastest_rate(0.0)
    ends = 2.0 ** np.arange(_MOST_WINDOWS + np.log2(1 + fastest / stopping.max())) / fastest
    sizes = (np.log(each.max()) for each in follow_seed(system, 0.0, shares, states, _SEED, ends))
    earlier = np.inf
    for length, (before, after) in zip(np.diff(ends), pairwise(sizes), strict=True):
        growth = (after - before) / length
        if abs(after - before) > _CLEAR_CHANGE or abs(growth - earlier) < _SETTLED * stopping.max():
            return float(growth)
        earlier = growth
    raise SolverError("The growth of a small seed does not settle, so its threshold is not known.")

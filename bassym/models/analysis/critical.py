"""The value of one parameter at which a vanishing seed neither grows nor dies.

In the mean field that is where R₀ = 1. The better closures have ratios of unknowns that stay finite
as the seed vanishes, so no matrix gives their growth. A tiny seed is followed until its rate of
growth has settled.
"""

from collections.abc import Callable, Iterable
from functools import cache
from itertools import pairwise, product

import numpy as np
from scipy.optimize import brentq

from bassym._progress import progress
from bassym.errors import InputError, SolverError
from bassym.models.analysis import exact, reproduction
from bassym.models.analysis.linearisation import named_states, rate_with_no_spread
from bassym.models.analysis.reproduction import NobodyStops
from bassym.models.closures.mean_field_system import MeanFieldSystem
from bassym.models.closures.table import system_for
from bassym.models.settings import MEAN_FIELD, Setting, starting_shares
from bassym.models.solving.seeds import follow_seed
from bassym.symbolic import numeric
from bassym.symbolic.symbols import t

_MEAN_FIELD_DOUBLINGS = 40  # How far from the parameter's value the search goes, each way.
_CLOSURE_DOUBLINGS = 10  # From the mean field's critical value. Faster rates are slow to solve.
_HALVINGS_TO_AN_END = 20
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

    _check_nobody_leaves_unprompted(at(start), named)
    uses_mean_field = setting.closure == MEAN_FIELD or setting.is_well_mixed
    try:
        reproduction.number_for(at(start), named)
    except NobodyStops:
        # Under a better closure people can stop because their own contacts have changed.
        if uses_mean_field or not _contacts_can_end_spreading(at(start), named):
            raise

    @cache
    def excess(value: float) -> float:
        try:
            return reproduction.number_for(at(value), named) - 1
        except NobodyStops:
            return np.inf
        except InputError:  # A rate is negative there, so the search has left the model's range.
            return np.nan

    critical = _root(excess, start, _MEAN_FIELD_DOUBLINGS, tolerance=1e-13)
    if uses_mean_field:
        if critical is None:
            raise InputError(_no_threshold(name, excess, start))
        return critical

    def growth(value: float) -> float:
        return np.nan if np.isnan(excess(value)) else _seed_growth(at(value), named)

    start = critical or start
    with progress("Following seeds", "seeds") as counter:
        counted = cache(counter.counting(growth))
        better = _root(counted, start, _CLOSURE_DOUBLINGS, tolerance=1e-8)
    if better is None:
        raise InputError(
            f"With closure={setting.closure!r} there is no threshold within a factor of "
            f"{2**_CLOSURE_DOUBLINGS:,} of {name} = {start:.4g}: a small seed always "
            f"{'grows' if counted(start) > 0 else 'dies out'}. Either {name} has no effect on "
            "that, or too little. On a sparse network even the best persuaders may reach too few."
        )
    return better


def _contacts_can_end_spreading(setting: Setting, named: tuple[str, ...]) -> bool:
    spreading = reproduction.linearisation_for(setting, named).states
    return any(
        each.source in spreading and each.target not in spreading and each.depends_on_contacts
        for each in setting.definition.transitions
    )


def _check_nobody_leaves_unprompted(setting: Setting, named: tuple[str, ...]) -> None:
    definition = setting.definition
    spreading = reproduction.linearisation_for(setting, named).states
    numbers = reproduction.numbers_of(setting)
    for transition in definition.transitions:
        if transition.source != definition.states[0]:
            continue
        rate = exact.without_beta(rate_with_no_spread(definition, transition.rate))
        with np.errstate(all="ignore"):
            if not np.any(numeric(rate, t, *numbers)(_TIMES_TRIED, *numbers.values()) > 0):
                continue
        fact = f"the rate of {transition} is {rate} even with nobody to imitate"
        if transition.target in spreading:
            raise InputError(
                f"There is no threshold, because advertising always starts the spread: {fact}. "
                "Give values that make it 0, such as p=0."
            )
        raise InputError(
            f"bassym finds a threshold only if people stay in {transition.source!r} until they are "
            f"persuaded, but {fact}. Give values that make it 0, or read the threshold from the "
            "conditions of steady_states."
        )


def _root(
    function: Callable[[float], float], start: float, doublings: int, tolerance: float
) -> float | None:
    """Return the root nearest to `start`. The function is NaN outside the parameter's range."""
    for n, factor in product(range(doublings), (2.0, 0.5)):
        near, far = start * factor**n, start * factor ** (n + 1)
        if np.isnan(function(near)):
            continue
        if np.isnan(function(far)):
            far = _end_of_range(function, near, far)
        if np.sign(function(near)) != np.sign(function(far)):
            return brentq(function, near, far, xtol=tolerance * near)
    return None


def _end_of_range(function: Callable[[float], float], inside: float, outside: float) -> float:
    """Move towards the end of the range, until the function changes its sign."""
    sign = np.sign(function(inside))
    for _ in range(_HALVINGS_TO_AN_END):
        middle = (inside + outside) / 2
        if np.isnan(function(middle)):
            outside = middle
        elif np.sign(function(inside := middle)) != sign:
            break
    return inside


def _no_threshold(name: str, excess: Callable[[float], float], start: float) -> str:
    doublings = range(-_MEAN_FIELD_DOUBLINGS, _MEAN_FIELD_DOUBLINGS + 1)
    numbers = 1 + np.array([excess(start * 2.0**n) for n in doublings])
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
    states = [*map(definition.states.index, reproduction.linearisation_for(setting, named).states)]
    with np.errstate(all="ignore"):
        leaving = MeanFieldSystem.beside(system).leaving_rates(0.0)
    fastest = leaving.max()
    slowest = leaving[:, states].min(where=leaving[:, states] > 0, initial=fastest)
    ends = 2.0 ** np.arange(_MOST_WINDOWS + np.log2(fastest / slowest)) / fastest
    matters = (setting.network.degrees > 0) | bool(definition.pooled)
    seeds = follow_seed(system, 0.0, starting_shares(setting, {}), states, _SEED, ends)
    # The largest class is the first to show the lasting growth, however few people are in it.
    sizes = (np.log(by_class.max(where=matters, initial=_SEED**2)) for by_class in seeds)
    earlier = np.inf
    for length, (before, after) in zip(np.diff(ends), pairwise(sizes), strict=True):
        growth = (after - before) / length
        if abs(after - before) > _CLEAR_CHANGE or abs(growth - earlier) < _SETTLED * slowest:
            return float(growth)
        earlier = growth
    raise SolverError("The growth of a small seed does not settle, so its threshold is not known.")

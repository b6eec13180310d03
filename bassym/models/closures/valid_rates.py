"""Refuse rates that are negative, infinite or NaN, and say when and for whom."""

from collections.abc import Callable, Sequence

import numpy as np

from bassym._checks import Array
from bassym.models.closures.closure import Closure
from bassym.models.definition import Transition
from bassym.models.settings import bad_rate

_NEGATIVE_BY_ROUNDING = 1e-7  # Of the rate's largest value. Shares are not more exact than this.
_NO_EFFECT = 1e-9  # A rate that moves a smaller share by `until` may be 0 plus rounding.
_BISECTIONS = 30
_NOBODY = 1e-7  # A smaller share of a class may be the solver's error.

RatesAt = Callable[[Array], list[Array]]  # Each transition's, to broadcast to [time, ..., class].


def _floor(highest: Array, until: float) -> Array:
    """Return the lowest value that counts as 0, for rates whose values run along a last axis."""
    largest = highest.max(axis=-1, initial=0, where=np.isfinite(highest))
    return -_NEGATIVE_BY_ROUNDING * largest - _NO_EFFECT / until


def are_all_valid(rates: Array) -> bool:
    """Say whether every rate is finite and 0 or more."""
    return bool(0 <= rates.min() <= rates.max() < np.inf)


def usable(rates: Array) -> Array:
    """Let a bad rate move nobody. It is reported later, if it is more than a solver's trial."""
    return np.where(rates < np.inf, np.maximum(rates, 0), 0)


def check_occupied_rates(
    transitions: Sequence[Transition],
    rates: Array,
    people: Sequence[Array],
    degrees: Array,
    time: float,
    until: float,
) -> None:
    """Refuse a bad rate that some people have. `rates` and `people` have a row for each rate."""
    for transition, row, shares in zip(transitions, rates, people, strict=True):
        is_bad = (~np.isfinite(row) | (row < _floor(row, until))) & (shares > _NOBODY)
        if is_bad.any():
            first = is_bad.argmax()
            raise bad_rate(transition, row[first], time, int(degrees[first]))


def have_valid_means(system: Closure, times: Array, rates_at: RatesAt) -> Array:
    """Say for each of the systems side by side whether `check_mean_rates` would accept it."""
    return np.asarray(_validity(system, times, rates_at)[0].all(axis=(0, -1)))


def _validity(system: Closure, times: Array, rates_at: RatesAt) -> tuple[Array, Array]:
    """Mark valid rates, indexed [transition, (system,) time], and give the floors that did so."""
    parts = system.in_parts(times)
    extremes = [_extremes(rates_at(part), (len(part), *system.systems)) for part in parts]
    lowest, highest = np.moveaxis(np.concatenate(extremes, axis=2), 2, -1)
    floors = _floor(highest, system.setting.until)
    return (lowest >= floors[..., None]) & np.isfinite(highest), floors


def check_mean_rates(system: Closure, times: Array, rates_at: RatesAt) -> None:
    """Refuse bad rates."""
    is_valid, floors = _validity(system, times, rates_at)
    if is_valid.all():
        return
    first_bad = int(is_valid.all(axis=0).argmin())
    which = int(is_valid[:, first_bad].argmin())
    degrees = system.setting.network.degrees

    def faults(time: float) -> tuple[Array, Array]:
        rates = np.broadcast_to(rates_at(np.array([time]))[which], (1, len(degrees)))[0]
        return rates, ~((rates >= floors[which]) & np.isfinite(rates))

    good, bad = times[max(first_bad - 1, 0)], times[first_bad]
    for _ in range(_BISECTIONS):
        middle = (good + bad) / 2
        good, bad = (good, middle) if faults(middle)[1].any() else (middle, bad)
    rates, is_bad = faults(bad)
    position = int(is_bad.argmax())
    is_everyone = is_bad.all() and (bad > 0 or len(degrees) == 1)
    degree = None if is_everyone else int(degrees[position])
    raise bad_rate(system.setting.definition.transitions[which], rates[position], bad, degree)


def _extremes(rates: list[Array], shape: tuple[int, ...]) -> Array:
    """Return the lowest and the highest rate of any class, each indexed [transition, *shape]."""
    extremes = np.empty((2, len(rates), *shape))
    for n, rate in enumerate(map(np.atleast_1d, rates)):
        extremes[0, n] = rate.min(axis=-1)
        extremes[1, n] = rate.max(axis=-1)
    return extremes

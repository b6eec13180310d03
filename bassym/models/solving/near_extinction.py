"""Warn when a state nearly dies out and could spread again.

The next wave then grows from a share that is below the solver's tolerance, so its time is not
known. In a real population that share would most likely be nobody at all.
"""

import numpy as np

from bassym._checks import Array
from bassym.errors import warn
from bassym.models.closures.mean_field_system import MeanFieldSystem
from bassym.models.solving.paths import Paths
from bassym.models.solving.seeds import follow_seed

_NEARLY_EXTINCT = 1e-6  # Of the state's highest share so far. The solver's error is 0.5% of that.
_RIPPLE = 1e-8  # The solver leaves such shares in an empty state just before a sharp rise.
_TRIAL_SHARE = 1e-6
_MOST_TRIALS = 200
_TRIAL_SEED = 1e-5  # Well above the noise in the other states.
_LOOKS = 10


def warn_of_near_extinction(paths: Paths) -> None:
    """Look at each state on which some rate depends."""
    times = paths.sample_times.ravel()
    definition = paths.system.setting.definition
    for position, state in enumerate(paths.states):
        if state not in definition.counted + definition.pooled:
            continue
        shares = paths.sampled_shares[:, position]
        highest = np.maximum.accumulate(np.where(shares > _RIPPLE, shares, shares[0]))
        low_times = times[shares < _NEARLY_EXTINCT * highest]
        if (time := _first_time_to_spread(paths, position, low_times)) is not None:
            warn(
                f"Almost nobody is left in {state!r} at t = {low_times[0]:.4g}, and it could "
                f"spread again from t = {time:.4g}. What follows grows from a share too small "
                "to compute, and may be far off. Give the state a small steady inflow, or use "
                "simulate."
            )


def _first_time_to_spread(paths: Paths, state: int, low_times: Array) -> float | None:
    if not len(low_times):
        return None
    mean_field = MeanFieldSystem.beside(paths.system)
    times = low_times[:: len(low_times) // _MOST_TRIALS + 1]
    by_time = paths.system.shares(paths.reports(times))
    growths = [_growth(mean_field, state, *each) for each in zip(times, by_time, strict=True)]
    if max(growths) <= 0:
        return None
    if mean_field is not paths.system:  # The mean field overrates growth, so ask the closure too.
        best = int(np.argmax(growths))
        later = np.linspace(0, paths.until, _LOOKS + 1)[1:]
        spread = follow_seed(paths.system, times[best], by_time[best], [state], _TRIAL_SEED, later)
        if all(each @ paths.network.probabilities < _TRIAL_SEED for each in spread):
            return None
    return float(times[np.argmax(np.array(growths) > 0)])


def _growth(system: MeanFieldSystem, state: int, time: float, shares: Array) -> float:
    """Return how fast a few more people in the state would add to it, less what they take away."""
    network = system.setting.network
    more = shares.copy()
    more[:, state] += _TRIAL_SHARE
    with np.errstate(all="ignore"):
        gain = system.velocity(time, more.ravel()) - system.velocity(time, shares.ravel())
    weights = network.probabilities * np.maximum(network.degrees, 1)
    return weights @ gain.reshape(system.shape)[:, state]

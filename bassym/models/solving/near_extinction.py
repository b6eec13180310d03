"""Warn when a state nearly dies out and could spread again.

The next wave then grows from a share that is below the solver's tolerance, so its time is not
known. In a real population that share would most likely be nobody at all.
"""

import numpy as np

from bassym._checks import Array
from bassym.errors import warn
from bassym.models.closures.closure import Closure
from bassym.models.solving.paths import Paths

_NEARLY_EXTINCT = 1e-6  # Of the state's highest share so far. The solver's error is 0.5% of that.
_RIPPLE = 1e-8  # The solver leaves such shares in an empty state just before a sharp rise.
_TRIAL_SHARE = 1e-6
_MOST_TRIALS = 200


def warn_of_near_extinction(paths: Paths) -> None:
    """Look at each state on which some rate depends."""
    system, times = paths.system, paths.sample_times.ravel()
    definition = system.setting.definition
    for position, state in enumerate(paths.states):
        if state not in definition.counted + definition.pooled:
            continue
        shares = np.asarray(paths.share(state, times))
        highest = np.maximum.accumulate(np.where(shares > _RIPPLE, shares, shares[0]))
        low_times = times[shares < _NEARLY_EXTINCT * highest]
        for time in low_times[:: len(low_times) // _MOST_TRIALS + 1]:
            by_class = system.shares(paths.reports(np.array([time])))[0]
            if _growth(system, position, time, by_class) > 0:
                warn(
                    f"Almost nobody is left in {state!r} at t = {low_times[0]:.4g}, and it could "
                    f"spread again from t = {time:.4g}. What follows grows from a share too small "
                    "to compute, and may be far off. Give the state a small steady inflow, or use "
                    "simulate."
                )
                break


def _growth(system: Closure, state: int, time: float, shares: Array) -> float:
    """Return how fast a few more people in the state would add to it, less what they take away."""
    network, more = system.setting.network, shares.copy()
    more[:, state] += _TRIAL_SHARE
    with np.errstate(all="ignore"):
        gain = system.velocity(time, more.ravel()) - system.velocity(time, shares.ravel())
    weights = network.probabilities * np.maximum(network.degrees, 1)
    return weights @ gain.reshape(system.shape)[:, state]

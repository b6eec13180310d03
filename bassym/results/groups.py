"""The people whom a `degree` argument means."""

import numpy as np

from bassym import _checks
from bassym._checks import Array
from bassym.errors import InputError
from bassym.networks.network import Network

Degree = int | range | None

_DEGREES_LISTED = 20


def _no_such_degree(known: Array, degree: int | range) -> InputError:
    if len(known) <= _DEGREES_LISTED:
        return InputError(f"degree is {degree}, but the degrees here are {known.tolist()}.")
    wanted = degree.start if isinstance(degree, range) else degree
    nearest = [*known[known < wanted][-1:], *known[known >= wanted][:1]]
    return InputError(
        f"degree is {degree}, which nobody has. The degrees here run from {known[0]} to "
        f"{known[-1]}; try {' or '.join(map(str, nearest))}."
    )


def select(degrees: Array, degree: Degree) -> Array:
    """Mark the entries of `degrees` that a `degree` argument means."""
    if degree is None:
        return np.ones(len(degrees), dtype=bool)
    if isinstance(degree, range):
        span = degree if degree.step > 0 else degree[::-1]
        chosen = (degrees >= span.start) & (degrees < span.stop)
        chosen &= (degrees - span.start) % span.step == 0
    else:
        chosen = degrees == _checks.whole("degree", degree)
    if not chosen.any():
        raise _no_such_degree(np.unique(degrees), degree)
    return chosen


def group_weights(network: Network, degree: Degree) -> Array:
    """Return each class's share of the people whom a `degree` argument means."""
    if degree is None:
        return network.probabilities
    chosen = select(network.degrees, degree)
    weights = chosen * network.probabilities
    return weights / weights.sum() if weights.any() else chosen / chosen.sum()

"""The slider for Newman's r, and the range that a network allows it."""

import math

import ipywidgets as widgets
import numpy as np

from bassym.networks.network import Network
from bassym.views.panels.panel import slider

AS_IT_IS, SET_BY_R = "as it is", "set by r"  # Entries of the mixing menu.
_STEPS_PER_UNIT = 100


def r_slider(r: float) -> widgets.Widget:
    """Make a slider over every r that any network can have."""
    return slider("Newman's r", r, -1.0, 1.0, 1 / _STEPS_PER_UNIT)


def lowest_step(network: Network) -> float:
    """Return the slider's lowest position that this P(k) allows.

    r is lowest when the link ends, sorted by degree, are paired with the same in reverse.

    Examples
    --------
    >>> import bassym as bs
    >>> lowest_step(bs.Network([1, 3], [0.75, 0.25]))
    -1.0
    """
    shares = network.link_shares
    centred = network.degrees - shares @ network.degrees
    totals = shares.cumsum()[:-1]
    cuts = np.unique(np.concatenate([[0, 1], totals, 1 - totals]))
    middles = (cuts[:-1] + cuts[1:]) / 2
    pairs = centred[totals.searchsorted(middles)] * centred[totals.searchsorted(1 - middles)]
    lowest = np.diff(cuts) @ pairs / (shares @ centred**2)
    return math.ceil(round(lowest * _STEPS_PER_UNIT, 6)) / _STEPS_PER_UNIT


def fit_slider(control: widgets.Widget, network: Network, is_in_charge: bool) -> None:
    """Keep the slider to the network's range. Unless in charge, it shows the network's own r."""
    control.disabled = math.isnan(network.correlation)
    if control.disabled:
        return
    # A chosen r that is no longer in reach stays put, so that an error can say so.
    value = control.value if is_in_charge else network.correlation
    control.min = -1.0
    control.value = value
    control.min = min(lowest_step(network), math.floor(value * _STEPS_PER_UNIT) / _STEPS_PER_UNIT)

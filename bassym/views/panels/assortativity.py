"""The controls for Newman's r and its family, and the range that a network allows r."""

import math
from typing import cast

import ipywidgets as widgets
import numpy as np

from bassym.networks.network import Network
from bassym.symbolic.mixing import DEFAULT_FAMILY, FAMILIES, R_FAMILIES, family_named
from bassym.views.panels.panel import slider

# Entries of the mixing menu.
AS_IT_IS = "as it is"
SET_BY_R = "set by r"

_STEPS_PER_UNIT = 100


def r_slider(r: float) -> widgets.Widget:
    """Make a slider over every r that any network can have."""
    return slider("Newman's r", r, -1.0, 1.0, 1 / _STEPS_PER_UNIT)


def family_menu(family: str) -> widgets.Dropdown:
    """Make a menu of the families that are set by r."""
    family_named(family)  # Refuses an unknown name.
    options = [(FAMILIES[name].title, name) for name in R_FAMILIES]
    return widgets.Dropdown(description="family for r", value=family, options=options)


def _lowest_r(family: str) -> float:
    return cast(float, family_named(family).lowest_r)  # Every family that is set by r has one.


def raise_to_family(control: widgets.Widget, family: str) -> None:
    """Move the slider up to a newly chosen family's lowest r, if it is below that."""
    control.value = max(control.value, _lowest_r(family))


def lowest_step(network: Network, family: str = DEFAULT_FAMILY) -> float:
    """Return the slider's lowest position that this P(k) and this family allow.

    r is lowest when the link ends of highest degree are paired with those of lowest degree.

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
    lowest = max(lowest, _lowest_r(family))
    return math.ceil(round(lowest * _STEPS_PER_UNIT, 6)) / _STEPS_PER_UNIT


def fit_slider(control: widgets.Widget, network: Network, family: str, is_in_charge: bool) -> None:
    """Keep the slider to the range of r that the network and the family allow.

    `is_in_charge` says that the slider sets r. Otherwise it only shows the network's own r.
    """
    control.disabled = math.isnan(network.correlation)
    if control.disabled:
        return
    # A chosen r that is no longer in reach stays put, so that an error can say so.
    value = control.value if is_in_charge else network.correlation
    control.min = -1.0
    control.value = value
    step_below_value = math.floor(value * _STEPS_PER_UNIT) / _STEPS_PER_UNIT
    control.min = min(lowest_step(network, family), step_below_value)

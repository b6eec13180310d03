"""Ways to share an advertising budget among the degree classes."""

import numpy as np

from bassym import _checks
from bassym._checks import Array
from bassym.networks.network import Network, check_network
from bassym.symbolic import model, numeric, symbols

ADVERTISING = ("uniform", "hubs")


def hub_advertising(network: Network, p: float = 0.03) -> Array:
    """Spend the same on every degree class, so that rare hubs get the most for each person.

    This is the paper's rule, p_k = p / (N P(k)). It costs as much as giving everyone p.

    Parameters
    ----------
    network : Network
        A class with P(k) = 0 gets nothing, and does not count in N.
    p : float
        The budget Σ P(k) p_k.

    Returns
    -------
    ndarray
        p_k for each class, to pass to `solve`.

    Examples
    --------
    >>> import bassym as bs
    >>> hub_advertising(bs.power_law(gamma=1, max_degree=4), p=0.048)
    array([0.025, 0.05 , 0.075, 0.1  ])
    """
    shares = check_network(network).probabilities
    p = _checks.rate("p", p)
    _checks.someone_starts(p)
    rule = numeric(model.hub_advertising, symbols.p, symbols.N, model.share)
    rates = np.zeros(len(shares))
    populated = shares > 0
    rates[populated] = rule(p, populated.sum(), shares[populated])
    return rates


def advertise(network: Network, p: float, advertising: str) -> Array | float:
    """Share out the budget `p` by a named rule."""
    uniform = _checks.choice("advertising", advertising, ADVERTISING) == "uniform"
    return p if uniform else hub_advertising(network, p)

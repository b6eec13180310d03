"""Networks given by a formula: the paper's power laws, and Barabási–Albert networks."""

import numpy as np

from bassym import _checks
from bassym._checks import Array
from bassym.errors import InputError, warn
from bassym.networks import validation
from bassym.networks.forms import operator_for
from bassym.networks.network import Network
from bassym.networks.operators import Dense
from bassym.networks.shares import link_shares
from bassym.networks.toeplitz import Toeplitz
from bassym.symbolic import mixing as formulas
from bassym.symbolic import numeric, symbols

MAX_CORRELATED_CLASSES = 50_000
MAX_EXPONENT = 10
_SMALLEST_KNN_STEP = 1e-9  # A smaller change in k_nn may be rounding error.


def build_power_law(
    gamma: float, max_degree: int, mixing: str, alpha: float, min_degree: int
) -> Network:
    """Do the work of `power_law`, without its warning."""
    gamma = _checks.number("gamma", gamma, -MAX_EXPONENT, MAX_EXPONENT)
    alpha = _checks.positive("alpha", alpha, MAX_EXPONENT)
    family = formulas.mixing_named(mixing)
    min_degree = _checks.whole("min_degree", min_degree, 1, validation.MAX_DEGREE)
    max_degree = _checks.whole("max_degree", max_degree, min_degree, validation.MAX_DEGREE)
    classes = max_degree - min_degree + 1
    form = family.form_at(gamma) if classes > 1 else formulas.UNCORRELATED
    limit = validation.MAX_CLASSES if isinstance(form, formulas.Blend) else MAX_CORRELATED_CLASSES
    if classes > limit:
        raise InputError(
            f"max_degree is {max_degree:,}, which makes {classes:,} classes, but the limit for "
            f"{mixing} mixing is {limit:,}. Lower max_degree."
        )

    degrees = np.arange(min_degree, max_degree + 1, dtype=float)
    weights = numeric(formulas.power_weight, symbols.k, symbols.gamma)(degrees, gamma)
    probabilities = weights / weights.sum()
    shares = link_shares(degrees, probabilities)
    operator = operator_for(form, degrees, shares, gamma=gamma, alpha=alpha)
    name = f"power law, γ = {gamma:g}, {family.title}"
    if isinstance(form, formulas.Recipe):
        name += f", α = {alpha:g}"
    call = f"bs.power_law({gamma!r}, {max_degree}, {mixing!r}, {alpha!r}, {min_degree})"
    recipe = {"max_degree": max_degree, "gamma": gamma, "mixing": mixing, "alpha": alpha}
    parts = degrees.astype(np.int64), probabilities, operator
    return Network.from_parts(*parts, name, call, recipe if min_degree == 1 else None)


def mixing_fault(network: Network, mixing: str) -> str:
    """Say where one of the paper's matrices fails to mix as asked, or return ''."""
    trend = formulas.mixing_named(mixing).trend
    if not trend or not isinstance(network.operator, Toeplitz):
        return ""
    verb = "rise" if trend > 0 else "fall"
    wrong = trend * np.diff(network.knn) <= _SMALLEST_KNN_STEP
    if not wrong.any():
        return ""
    degree = network.degrees[wrong.argmax()]
    return (
        f"This matrix is not {mixing}: k_nn does not {verb} from k = {degree} to {degree + 1}. The "
        "paper's recipe is proved to work only on the degrees 1 to N: for A with "
        "γ ≥ 1, α = 1 and N ≥ 3, and for D with α ≤ 1. Network.with_assortativity works for any "
        "P(k)."
    )


def power_law(
    gamma: float = 2,
    max_degree: int = 15,
    mixing: str = "uncorrelated",
    alpha: float = 1,
    min_degree: int = 1,
) -> Network:
    """Build a network in which the share of people with k links is in proportion to k^(−γ).

    Parameters
    ----------
    gamma : float
        The exponent γ, from −10 to 10.
    max_degree, min_degree : int
        The range of degrees: at most 1,000,000 classes if uncorrelated, and 50,000 otherwise.
    mixing : {"uncorrelated", "assortative", "disassortative"}
        "assortative" is the paper's A matrix, with its diagonal corrected. "disassortative" is
        the paper's D matrix at γ = 1, and the closed-form tilt with ε = −1 at any other γ.
        For a family that is set by Newman's r, use `Network.with_assortativity`.
    alpha : float
        The exponent of ``|h − k|`` in the A and D kernels, above 0 and at most 10.

    Returns
    -------
    Network
        It takes O(N) memory until its `conditional` is read.

    Warns
    -----
    BassymWarning
        If k_nn does not rise, or fall, at every degree as `mixing` asks.

    Examples
    --------
    >>> power_law(gamma=1, max_degree=4).probabilities
    array([0.48, 0.24, 0.16, 0.12])
    """
    network = build_power_law(gamma, max_degree, mixing, alpha, min_degree)
    if fault := mixing_fault(network, mixing):
        warn(fault)
    return network


def _attachment_links(degrees: Array, m: int) -> Array:
    """Return k P(k) P(h|k) for the degrees from m up.

    The binomials overflow, and their logarithms cancel. So the deficit is built from the ratios of
    its neighbouring values: along the diagonal from h = k = m, where it is 1, and then away from
    the diagonal, where it only falls and may safely underflow. Everywhere else it is at most 3/5,
    so subtracting it from 1 loses nothing.
    """
    arguments = symbols.h, symbols.k, formulas.m
    step = numeric(formulas.deficit_step(), *arguments)
    links_for = numeric(formulas.attachment_links, *arguments, formulas.deficit)

    links = np.empty((len(degrees), len(degrees)))
    on_diagonal = 1.0
    for n, k in enumerate(degrees):
        h = degrees[n:]
        deficits = np.cumprod(np.append(on_diagonal, step(h[:-1], k, m)))
        links[n:, n] = links[n, n:] = links_for(h, k, m, deficits)
        on_diagonal *= step(k, k, m) * step(k, k + 1, m)
    return links


def barabasi_albert(m: int = 2, max_degree: int = 100) -> Network:
    """Build the network that grows when newcomers link to people in proportion to their degrees.

    Its shares are P(k) = 2m(m + 1) / (k(k + 1)(k + 2)) for k ≥ m, and its P(h|k) is that of
    Fotouhi and Rabbat (2013). Links to anyone above `max_degree` are left out, and P(k) and P(h|k)
    are taken from those that remain. So the closure condition holds exactly, and the mean degree is
    below 2m.

    Parameters
    ----------
    m : int
        The links that each newcomer brings, which is also the lowest degree. At least 1.
    max_degree : int
        The highest degree, above `m`. There may be at most 5,000 classes.

    Returns
    -------
    Network
        It stores its P(h|k), so it takes O(N²) time and memory.

    Examples
    --------
    >>> network = barabasi_albert(m=2, max_degree=100)
    >>> round(network.mean_degree, 3), round(network.assortativity, 6)
    (3.903, -0.091547)
    """
    m = _checks.whole("m", m, 1, validation.MAX_DEGREE - 1)
    max_degree = _checks.whole("max_degree", max_degree, 1, validation.MAX_DEGREE)
    if max_degree <= m:
        raise InputError(
            f"max_degree is {max_degree:,}, but it must be above m = {m:,}: people of degree m "
            "link only to higher degrees. Raise max_degree."
        )
    if (classes := max_degree - m + 1) > validation.MAX_STORED_CLASSES:
        raise InputError(
            f"max_degree is {max_degree:,}, which makes {classes:,} classes, but the limit for a "
            f"Barabási–Albert network is {validation.MAX_STORED_CLASSES:,}. Lower max_degree."
        )

    degrees = np.arange(m, max_degree + 1)
    links = _attachment_links(degrees.astype(float), m)
    link_ends = links.sum(axis=0)
    people = link_ends / degrees
    name = f"Barabási–Albert, m = {m}"
    call = f"bs.barabasi_albert({m}, {max_degree})"
    return Network.from_parts(degrees, people / people.sum(), Dense(links / link_ends), name, call)

"""What the hubs' adoption says about everyone's."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import brentq, minimize_scalar

from bassym import _checks
from bassym._checks import Array
from bassym._edges import GraphLike
from bassym.dynamics.curve import Curve
from bassym.dynamics.solver import solve
from bassym.errors import InputError
from bassym.fitting.adoptions.records import AdoptionTimes, period_numbers, times_by_node
from bassym.networks import graphs
from bassym.networks.network import Network
from bassym.readers.series import MAX_PERIODS
from bassym.results.groups import Degree, select


def infer_from_peak(
    network: Network, degree: Degree, peak_time: float, p: float = 0.03, closure: str = "mean-field"
) -> Curve:
    """Find q from p and the time at which one degree class peaked, as the paper proposes.

    A class also has an early, barely visible peak when q is only just large enough for one. That
    second solution is ignored: the result is the larger q.

    Returns
    -------
    Curve
        Its `q` is the inferred rate, and its `peak()` the forecast for the whole population.

    Examples
    --------
    >>> import bassym as bs
    >>> curve = infer_from_peak(bs.power_law(gamma=2), degree=15, peak_time=2.59, p=0.03)
    >>> round(curve.q, 3), round(curve.peak().time, 2)
    (0.4, 4.13)
    """
    peak_time, p = _checks.positive("peak_time", peak_time, 1e30), _checks.rate("p", p)

    def time_at(log_q: float) -> float:
        peak = solve(network, p, np.exp(log_q), closure).peak(degree)
        return peak.time if peak else 0.0

    high = np.log(1e3 * (p + 1 / peak_time))
    later = time_at(high)
    while later >= peak_time:
        high += 3
        later = time_at(high)
    low = high - 0.5
    while later < (time := time_at(low)) < peak_time:
        low, later = low - 0.5, time
    if time < peak_time:
        latest = minimize_scalar(lambda x: -time_at(x), bounds=(low, low + 1), method="bounded")
        if -latest.fun < peak_time:
            raise InputError(
                f"peak_time is {peak_time:g}, but with p = {p:g} that class peaks by "
                f"{-latest.fun:.4g} whatever q is. Try a smaller p."
            )
        low = latest.x
    log_q = brentq(lambda x: time_at(x) - peak_time, low, high, xtol=1e-10)
    return solve(network, p, np.exp(log_q), closure)


def _degrees_and_times(graph: GraphLike, times: AdoptionTimes) -> tuple[Array, Array]:
    """Return each person's degree and adoption time, which is infinite for never."""
    links = graphs.simple_links(graph)
    return graphs.degrees_of(links), times_by_node(times, links.nodes)


def adoption_series(
    graph: GraphLike,
    times: AdoptionTimes,
    degree: Degree = None,
    period: float = 1,
    end: float | None = None,
) -> pd.Series:
    """Count the adoptions in each period, among the people of some degrees.

    Parameters
    ----------
    graph : networkx graph or SciPy sparse matrix
    times : dict or pandas.Series
        Every node's adoption time since the launch: NaN, None or infinity for never.
    degree : int or range, optional
        Such as ``range(15, 101)``. By default everyone.
    period : float
        Period n covers the times above (n − 1) × period, up to n × period. Time 0 is in period 1.
    end : float, optional
        When observation stopped; only whole periods are counted. By default the series runs to
        anyone's last adoption.

    Returns
    -------
    pandas.Series
        Indexed from 1. Its ``attrs["people"]`` is the size of the group, for `fit`'s `market`.

    Examples
    --------
    >>> import networkx as nx
    >>> adoption_series(nx.star_graph(3), {0: 1, 1: 2.5, 2: 3, 3: None}, degree=1).tolist()
    [0, 0, 2]
    """
    degrees, values = _degrees_and_times(graph, times)
    chosen, period = select(degrees, degree), _checks.positive("period", period)
    numbers = np.maximum(period_numbers(values, period), 1)
    last = numbers[np.isfinite(numbers)].max()
    if end is not None:
        last = np.floor(_checks.number("end", end, period) / period * (1 + 1e-12))
    count = _checks.whole("The number of periods", last, 1, MAX_PERIODS)
    counts = np.bincount(numbers[chosen & (numbers <= count)].astype(int), minlength=count + 1)
    series = pd.Series(counts[1:], pd.RangeIndex(1, count + 1, name="period"), name="adopters")
    series.attrs["people"] = int(chosen.sum())
    return series


@dataclass(frozen=True)
class HubLead:
    """How much earlier the hubs adopted than the rest.

    Attributes
    ----------
    min_degree : int
        The smallest degree that counts as a hub.
    hubs, others : int
        How many people each group has.
    hubs_adopted, others_adopted : int
        How many of them adopted.
    hub_median, other_median : float
        When half of the group had adopted; infinite if half never did.
    lead : float
        `other_median` − `hub_median`.
    """

    min_degree: int
    hubs: int
    others: int
    hubs_adopted: int
    others_adopted: int
    hub_median: float
    other_median: float
    lead: float


def hub_lead(graph: GraphLike, times: AdoptionTimes, min_degree: int | None = None) -> HubLead:
    """Compare the hubs' median adoption time with that of the rest.

    Parameters
    ----------
    graph, times
        As for `adoption_series`.
    min_degree : int, optional
        By default the hubs are the best-connected fifth, with everyone who ties with them.

    Examples
    --------
    >>> import networkx as nx
    >>> hub_lead(nx.star_graph(3), {0: 1, 1: 2, 2: 4, 3: None}).lead
    3.0
    """
    degrees, values = _degrees_and_times(graph, times)
    if not np.ptp(degrees):
        raise InputError("Everyone has the same degree, so there are no hubs.")
    if min_degree is None:
        min_degree = max(np.quantile(degrees, 0.8, method="higher"), np.unique(degrees)[1])
    min_degree = _checks.whole("min_degree", min_degree, degrees.min() + 1, degrees.max())
    groups = values[degrees >= min_degree], values[degrees < min_degree]
    early, late = (group[np.isfinite(group)] for group in groups)
    hub, other = (float(np.median(group)) for group in groups)
    return HubLead(
        min_degree, len(groups[0]), len(groups[1]), len(early), len(late), hub, other, other - hub
    )

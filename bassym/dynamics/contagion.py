"""The Bass process on one graph: who can persuade whom, and how fast."""

from typing import NamedTuple

import numpy as np

from bassym._checks import Array, Rates
from bassym._edges import Links
from bassym.dynamics.people import NodeRates, node_rates
from bassym.dynamics.solver import link_rate
from bassym.networks.graphs import Arcs, arcs_of

# Rates this near to their mean may be replaced by it: shares then move by about a thousandth.
_NEARLY_EQUAL = 0.1


class Contagion(NamedTuple):
    """A graph with rates.

    Attributes
    ----------
    links : Links
    p : ndarray
        Each person's rate of advertising.
    q : float or ndarray
    arcs : Arcs
    arc_rates : ndarray
        The rate at which each arc's source, having adopted, persuades its target.
    """

    links: Links
    p: Array
    q: Rates
    arcs: Arcs
    arc_rates: Array


def mean_weight_coming_in(arcs: Arcs, people: int) -> float:
    """Return what stands for ⟨k⟩ in β = q/⟨k⟩."""
    return float(arcs.weights.sum() / people)


def contagion(links: Links, p: NodeRates, q: NodeRates) -> Contagion:
    """Check the rates, and put them on the graph."""
    advertising, imitation = node_rates("p", p, links), node_rates("q", q, links)
    arcs = arcs_of(links)
    beta = np.asarray(link_rate(imitation, mean_weight_coming_in(arcs, len(links.nodes))))
    overall = imitation if np.ptp(imitation) else float(imitation[0])
    return Contagion(links, advertising, overall, arcs, beta[arcs.targets] * arcs.weights)


def nearly_equal(values: Rates, means: Rates) -> bool:
    """Whether averaging these values loses nothing that matters."""
    return bool(np.all(np.abs(values - means) <= _NEARLY_EQUAL * means))


def links_beyond_classes(links: Links, in_any_unit: bool = True) -> list[str]:
    """List what degree classes cannot say about the edges.

    Equal weights are no weights if the rates are the same `in_any_unit` of them.
    """
    features = ["the edges have a direction"] if links.directed else []
    weights = links.weights if links.weights is not None and len(links.weights) else np.ones(1)
    if not nearly_equal(weights, weights.mean() if in_any_unit else 1.0):
        features.append("the ties have weights")
    return features

"""From a graph to its description by degree."""

from collections.abc import Hashable
from typing import NamedTuple

import networkx as nx
import numpy as np
from scipy import sparse

from bassym import _edges
from bassym._checks import Array, brief, did_you_mean, flag, refuse_path
from bassym.errors import InputError
from bassym.networks import validation
from bassym.networks.shares import link_shares


class Arcs(NamedTuple):
    """Who can persuade whom, and how strongly. An undirected edge is an arc each way."""

    sources: Array
    targets: Array
    weights: Array


def _undirected_if_mutual(links: _edges.Links) -> _edges.Links:
    weights = np.ones(len(links.pairs)) if links.weights is None else links.weights
    merged = _edges.from_entries(links.nodes, links.pairs, weights)
    return merged._replace(weights=None if links.weights is None else merged.weights)


def _weight_attribute(graph: nx.Graph, weight: Hashable) -> Hashable:
    name = "weight" if weight is True else weight
    if graph.number_of_edges() and not any(name in data for *_, data in graph.edges(data=True)):
        source, target, data = next(iter(graph.edges(data=True)))
        raise InputError(
            f"weight is {brief(name)}, but no edge has that attribute. The edge from "
            f"{brief(source)} to {brief(target)} has {brief([*data]) if data else 'none'}. To keep "
            "a file's weights, pass weights=True to read_graph." + did_you_mean(name, data)
        )
    return name


def simple_links(
    graph: _edges.GraphLike, weight: Hashable | None = None, directed: bool = False
) -> _edges.Links:
    """Return the sorted nodes and simple edges of a networkx graph or a sparse matrix."""
    refuse_path("graph", graph, "a networkx graph", "bs.read_graph({})")
    flag("directed", directed)
    if not isinstance(weight, Hashable):
        raise InputError(f"weight is {brief(weight)}, but it must name an attribute of the edges.")
    weighted = weight is not None and weight is not False
    if isinstance(graph, nx.Graph):
        given = _edges.from_networkx(graph, _weight_attribute(graph, weight) if weighted else None)
    elif sparse.issparse(graph):
        given = _edges.from_matrix(graph)
    else:
        raise InputError(
            f"graph is {brief(graph)}, but it must be a networkx graph or a SciPy sparse matrix. "
            "Use read_graph for a file, and Network.sample_graph for a Network."
        )
    links = _edges.simplify(given, weighted, bool(directed))
    return _undirected_if_mutual(links) if directed else links


def arcs_of(links: _edges.Links) -> Arcs:
    """Return the arcs of a graph that is already simple."""
    first, second = links.pairs.T
    weights = np.ones(len(first)) if links.weights is None else links.weights
    if links.directed:
        return Arcs(first, second, weights)
    return Arcs(np.append(first, second), np.append(second, first), np.tile(weights, 2))


def degrees_of(links: _edges.Links) -> Array:
    """Return each node's degree: the number of people who can persuade them."""
    ends = links.pairs[:, 1] if links.directed else links.pairs.ravel()
    return np.bincount(ends, minlength=len(links.nodes))


def degree_classes(links: _edges.Links) -> tuple[Array, Array, Array]:
    """Return the degrees, P(k) and P(h|k), by counting the people and links in each class."""
    degrees, class_of, people = np.unique(
        degrees_of(links), return_inverse=True, return_counts=True
    )
    size = len(degrees)
    shares = people / people.sum()
    validation.check_stored_size(size)
    counts = np.bincount(class_of[links.pairs] @ [size, 1], minlength=size**2).reshape(size, size)
    matrix = (counts + counts.T).astype(float)
    matrix[:, degrees == 0] = link_shares(degrees, shares)[:, None]
    matrix /= matrix.sum(axis=0)
    return degrees, shares, matrix

"""From a graph to its description by degree."""

import networkx as nx
import numpy as np
from scipy import sparse

from bassym import _edges
from bassym._checks import Array, brief
from bassym.errors import InputError
from bassym.networks import validation
from bassym.networks.shares import link_shares


def simple_links(graph: _edges.GraphLike) -> _edges.Links:
    """Return the sorted nodes and simple edges of a networkx graph or a sparse matrix."""
    if isinstance(graph, nx.Graph):
        return _edges.simplify(_edges.from_networkx(graph))
    if sparse.issparse(graph):
        return _edges.simplify(_edges.from_matrix(graph))
    raise InputError(
        f"graph is {brief(graph)}, but it must be a networkx graph or a SciPy sparse matrix. Use "
        "read_graph for a file, and Network.sample_graph for a Network."
    )


def degrees_of(links: _edges.Links) -> Array:
    """Return each node's degree."""
    return np.bincount(links.pairs.ravel(), minlength=len(links.nodes))


def degree_classes(links: _edges.Links) -> tuple[Array, Array, Array]:
    """Return the degrees, P(k) and P(h|k), by counting the people and links in each class."""
    degrees, class_of, people = np.unique(
        degrees_of(links), return_inverse=True, return_counts=True
    )
    size, shares = len(degrees), people / people.sum()
    validation.check_stored_size(size)
    counts = np.bincount(class_of[links.pairs] @ [size, 1], minlength=size**2).reshape(size, size)
    matrix = (counts + counts.T).astype(float)
    matrix[:, degrees == 0] = link_shares(degrees, shares)[:, None]
    matrix /= matrix.sum(axis=0)
    return degrees, shares, matrix

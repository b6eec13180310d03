"""The one rule by which any graph becomes simple and undirected."""

from collections.abc import Iterable, Sequence
from itertools import chain
from numbers import Real
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np

from bassym._checks import Array
from bassym.errors import InputError, warn

if TYPE_CHECKING:
    import networkx as nx
    from scipy import sparse

GraphLike: TypeAlias = "nx.Graph | sparse.sparray | sparse.spmatrix"

MAX_NODES = MAX_EDGES = 5_000_000


def check_size(nodes: int, edges: int = 0) -> None:
    """Refuse a graph past the limits."""
    for count, limit, what in ((nodes, MAX_NODES, "nodes"), (edges, MAX_EDGES, "edges")):
        if count > limit:
            raise InputError(
                f"The graph has {count:,} {what}, but the limit is {limit:,}. Use a part of it, "
                "or describe it by degree with Network."
            )


class Links(NamedTuple):
    """A graph as it was given.

    Attributes
    ----------
    nodes : sequence
    pairs : ndarray
        A row for each edge, with two positions in `nodes`.
    directed, weighted : bool
    notes : tuple of str
        Anything else that was left out.
    """

    nodes: Sequence[Any]
    pairs: Array
    directed: bool = False
    weighted: bool = False
    notes: tuple[str, ...] = ()


def from_networkx(graph: "nx.Graph") -> Links:
    """Take the edges of any kind of networkx graph."""
    check_size(len(graph))
    position = {node: n for n, node in enumerate(graph)}
    if graph.is_multigraph():
        edges = list(graph.edges(data=True))
        ends = [position[end] for edge in edges for end in edge[:2]]
        pairs, attributes = np.array(ends, dtype=np.int64).reshape(-1, 2), (e[2] for e in edges)
    else:
        # Several times faster than graph.edges, but it lists an undirected edge from both ends.
        people, contacts = zip(*graph.adjacency(), strict=True) if graph else ((), ())
        sources = np.repeat(np.fromiter(map(position.get, people), np.int64), [*map(len, contacts)])
        targets = np.fromiter(map(position.get, chain.from_iterable(contacts)), np.int64)
        pairs = np.column_stack([sources, targets])[(sources <= targets) | graph.is_directed()]
        attributes = (data for links in contacts for data in links.values() if data)
    weights = (data.get("weight", 1) for data in attributes)
    weighted = not all(isinstance(weight, Real) and weight == 1 for weight in weights)
    return Links(list(graph), pairs, graph.is_directed(), weighted)


def from_matrix(matrix: Any, nodes: Sequence[Any] | None = None) -> Links:
    """Take the non-zero entries of an adjacency matrix."""
    from scipy import sparse

    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"An adjacency matrix must be square, but this one is {matrix.shape}.")
    check_size(matrix.shape[0])
    matrix = sparse.coo_array(matrix, copy=True)
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    if not np.isfinite(matrix.data).all():
        raise InputError("The adjacency matrix has a NaN or an infinity. Write 0 for no edge.")
    pattern = matrix.tocsr().astype(bool)
    directed = (pattern != pattern.T).nnz > 0
    pairs = np.column_stack([matrix.row, matrix.col]).astype(int)
    pairs = pairs if directed else pairs[pairs[:, 0] <= pairs[:, 1]]
    return Links(nodes or range(matrix.shape[0]), pairs, directed, bool((matrix.data != 1).any()))


def _order_key(label: Any) -> tuple[Any, ...]:
    """Order labels of any mix of types, in the same way in every process."""
    if isinstance(label, Real | str):
        return isinstance(label, str), label
    if isinstance(label, tuple):
        return 2, [*map(_order_key, label)]
    if isinstance(label, frozenset):
        return 3, sorted(map(_order_key, label))
    return 4, "" if type(label).__repr__ is object.__repr__ else repr(label)


def _in_order(nodes: Sequence[Any]) -> list[int]:
    keys = nodes if set(map(type, nodes)) in ({int}, {str}) else [*map(_order_key, nodes)]
    return sorted(range(len(nodes)), key=keys.__getitem__)


def _counted(count: int, what: str, verb: str) -> Iterable[str]:
    return [f"{verb} {count:,} {what}{'s' * (count != 1)}"] if count else []


def simplify(links: Links) -> Links:
    """Sort the nodes and keep each edge once, with one warning about all that was dropped."""
    size = len(links.nodes)
    check_size(size)
    if not size:
        raise InputError("The graph has no nodes.")
    order = _in_order(links.nodes)
    pairs = np.argsort(order)[links.pairs]
    proper = pairs[pairs[:, 0] != pairs[:, 1]]
    listed = np.sort(proper @ [size, 1])
    listed = listed[np.diff(listed, prepend=-1) > 0]
    keys = np.sort(np.sort(np.column_stack(np.divmod(listed, size)), axis=1) @ [size, 1])
    keys = keys[np.diff(keys, prepend=-1) > 0]
    check_size(size, len(keys))
    changes = [
        *_counted(links.directed * len(pairs), "edge", "ignored the direction of"),
        *_counted(links.weighted * len(pairs), "edge", "ignored the weights of"),
        *_counted(len(pairs) - len(proper), "self-loop", "dropped"),
        *_counted(len(proper) - len(listed), "repeated edge", "dropped"),
        *_counted(len(listed) - len(keys), "edge", "merged the two directions of"),
        *links.notes,
    ]
    if changes:
        warn(
            f"To get a simple undirected graph of {size:,} nodes and {len(keys):,} edges, bassym "
            f"{'; '.join(changes)}."
        )
    return Links([links.nodes[n] for n in order], np.column_stack(np.divmod(keys, size)))


def to_networkx(links: Links) -> "nx.Graph":
    """Build a networkx.Graph."""
    import networkx as nx

    graph, label = nx.Graph(), links.nodes.__getitem__
    graph.add_nodes_from(links.nodes)
    sources, targets = links.pairs.T.tolist()
    graph.add_edges_from(zip(map(label, sources), map(label, targets), strict=True))
    return graph

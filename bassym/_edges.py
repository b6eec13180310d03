"""The one rule by which any graph becomes simple, with or without weights and direction."""

from collections.abc import Hashable, Iterable, Sequence
from decimal import Decimal
from itertools import chain, compress
from numbers import Real
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np

from bassym._checks import Array, brief
from bassym.errors import InputError, warn

if TYPE_CHECKING:
    import networkx as nx
    from scipy import sparse

GraphLike: TypeAlias = "nx.Graph | sparse.sparray | sparse.spmatrix"

MAX_NODES = MAX_EDGES = 5_000_000
LARGEST_WEIGHT = 1e100  # Sums of these are still far from overflowing.
_ROUNDING = 1e-9  # The relative tolerance within which a matrix counts as symmetric.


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
    directed : bool or ndarray
        Whether the edges run one way only, from their first end; or that for each edge.
    weights : ndarray or None
        NaN stands for a weight that is missing, or not a number.
    notes : tuple of str
        Anything else that was left out.
    rows : ndarray or None
        Each edge's row in its file.
    weight_column : str, int or None
        The heading or the position of the weights, if they come from a table.
    """

    nodes: Sequence[Any]
    pairs: Array
    directed: bool | Array = False
    weights: Array | None = None
    notes: tuple[str, ...] = ()
    rows: Array | None = None
    weight_column: str | int | None = None

    @property
    def one_way(self) -> Array:
        """Whether each edge runs one way only."""
        return np.broadcast_to(self.directed, len(self.pairs))

    def place(self, edge: int) -> str:
        """Name an edge for a message."""
        source, target = (brief(self.nodes[end]) for end in self.pairs[edge])
        row = "" if self.rows is None else f"Row {self.rows[edge]}: "
        return f"{row}{'the' if row else 'The'} edge from {source} to {target}"


def _as_weight(value: Any) -> float:
    try:
        return float(value) if isinstance(value, Real | Decimal | np.bool_) else np.nan
    except (OverflowError, ValueError):
        return np.inf


def from_networkx(graph: "nx.Graph", weight: Hashable | None = None) -> Links:
    """Take the edges of any networkx graph, with the attribute `weight` that each must have.

    Without that, "weight" is read where there is one, so that its loss can be reported.
    """
    check_size(len(graph))
    position = {node: n for n, node in enumerate(graph)}
    if graph.is_multigraph():
        edges = list(graph.edges(data=True))
        ends = [position[end] for edge in edges for end in edge[:2]]
        pairs = np.array(ends, dtype=np.int64).reshape(-1, 2)
        attributes = [e[2] for e in edges]
        listed_once = np.ones(len(pairs), dtype=bool)
    else:
        # Several times faster than graph.edges, but it lists an undirected edge from both ends.
        people = dict(graph.adjacency())
        contacts = people.values()
        sources = np.repeat(np.fromiter(map(position.get, people), np.int64), [*map(len, contacts)])
        targets = np.fromiter(map(position.get, chain.from_iterable(contacts)), np.int64)
        pairs = np.column_stack([sources, targets])
        listed_once = (sources <= targets) | graph.is_directed()
        attributes = [*chain.from_iterable(links.values() for links in contacts)]
    weights = None
    if weight is not None or any(attributes):
        name, default = ("weight", 1) if weight is None else (weight, None)
        given = (data.get(name, default) for data in compress(attributes, listed_once))
        weights = np.fromiter(map(_as_weight, given), float)
    return Links(list(graph), pairs[listed_once], graph.is_directed(), weights)


def from_entries(
    nodes: Sequence[Any], pairs: Array, values: Array, rows: Array | None = None
) -> Links:
    """Take the non-zero entries of an adjacency matrix. A symmetric one is undirected."""
    kept = np.flatnonzero(values)
    forward_keys, reverse_keys = pairs[kept] @ [len(nodes), 1], pairs[kept] @ [1, len(nodes)]
    by_row, by_column = forward_keys.argsort(kind="stable"), reverse_keys.argsort(kind="stable")
    symmetric = np.array_equal(forward_keys[by_row], reverse_keys[by_column]) and np.allclose(
        values[kept[by_row]], values[kept[by_column]], rtol=_ROUNDING, atol=0, equal_nan=True
    )
    if symmetric:
        kept = kept[forward_keys <= reverse_keys]
    rows = None if rows is None else rows[kept]
    return Links(nodes, pairs[kept], not symmetric, values[kept], rows=rows)


def from_matrix(matrix: Any) -> Links:
    """Take the edges of a SciPy sparse matrix, in which row i, column j leads from i to j."""
    from scipy import sparse

    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"An adjacency matrix must be square, but this one is {matrix.shape}.")
    check_size(matrix.shape[0])
    by_rows = sparse.csr_array(matrix, copy=True)
    by_rows.sum_duplicates()  # By coordinates, this would keep Ctrl-C waiting for seconds.
    matrix = by_rows.tocoo()
    if not np.isfinite(matrix.data).all():
        raise InputError("The adjacency matrix has a NaN or an infinity. Write 0 for no edge.")
    values = np.where(matrix.data.imag == 0, matrix.data.real, np.nan).astype(float)
    pairs = np.column_stack([matrix.row, matrix.col]).astype(np.int64)
    return from_entries(range(matrix.shape[0]), pairs, values)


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
    """Return the positions of the nodes, in the order of their labels."""
    keys = nodes if set(map(type, nodes)) in ({int}, {str}) else [*map(_order_key, nodes)]
    return sorted(range(len(nodes)), key=keys.__getitem__)


def counted(count: float, what: str) -> str:
    """Write '1 edge' or '2 edges'."""
    return f"{count:,} {what}{'' if count == 1 else 's'}"


def _change(count: int, what: str, verb: str) -> Iterable[str]:
    """Return a phrase such as "dropped 3 self-loops", or nothing if `count` is 0."""
    return [f"{verb} {counted(count, what)}"] if count else []


def _checked_weights(links: Links) -> Array:
    weights = np.ones(len(links.pairs)) if links.weights is None else links.weights
    if not (valid := (weights >= 0) & (weights <= LARGEST_WEIGHT)).all():
        edge = int(valid.argmin())
        if np.isnan(weights[edge]):
            raise InputError(
                f"{links.place(edge)} has a weight that is missing, or not a number. Write 0 for "
                "no edge."
            )
        raise InputError(
            f"{links.place(edge)} has the weight {weights[edge]:g}, but a weight must not be "
            f"negative, nor above {LARGEST_WEIGHT:g}."
        )
    return weights


def _distinct(keys: Array) -> Array:
    keys = np.sort(keys)
    return keys[np.diff(keys, prepend=-1) > 0]


def simplify(links: Links, weighted: bool = False, directed: bool = False) -> Links:
    """Sort the nodes and keep each edge once, with one warning about all that was dropped.

    If `weighted`, repeated edges add up, and a weight of 0 is no edge. If `directed`, an edge that
    runs both ways becomes two.
    """
    size = len(links.nodes)
    check_size(size)
    if not size:
        raise InputError("The graph has no nodes.")
    order = _in_order(links.nodes)
    pairs = np.argsort(order)[links.pairs]
    one_way = links.one_way
    weights = _checked_weights(links) if weighted else np.ones(len(pairs))
    is_loop = pairs[:, 0] == pairs[:, 1]
    exists = weights > 0
    pairs, one_way, weights = (each[exists & ~is_loop] for each in (pairs, one_way, weights))

    as_given = _distinct(pairs @ [size, 1])
    repeats = len(pairs) - len(as_given)
    if directed:
        keys = np.concatenate([pairs @ [size, 1], pairs[~one_way] @ [1, size]])
        weights = np.concatenate([weights, weights[~one_way]])
    else:
        keys = np.minimum(pairs @ [size, 1], pairs @ [1, size])
    edges = _distinct(keys)
    check_size(size, len(edges))

    has_weights = links.weights is not None and bool((links.weights != 1).any())
    both_directions = 0 if directed else len(as_given) - len(edges)
    lost_weights = len(links.pairs) if has_weights and not weighted else 0
    changes = [
        *_change(0 if directed else links.one_way.sum(), "edge", "ignored the direction of"),
        *_change(lost_weights, "edge", "ignored the weights of"),
        *_change((is_loop & exists).sum(), "self-loop", "dropped"),
        *_change(repeats, "repeated edge", "added up" if weighted else "dropped"),
        *_change(
            both_directions, "edge", f"{'added' if weighted else 'merged'} the two directions of"
        ),
        *links.notes,
    ]
    if changes:
        kind = f"{'weighted' if weighted else 'simple'} {'directed' if directed else 'undirected'}"
        warn(
            f"To get a {kind} graph of {size:,} nodes and {len(edges):,} edges, bassym "
            f"{'; '.join(changes)}."
        )
    return Links(
        [links.nodes[n] for n in order],
        np.column_stack(np.divmod(edges, size)),
        directed,
        np.bincount(edges.searchsorted(keys), weights, len(edges)) if weighted else None,
    )


def to_networkx(links: Links) -> "nx.Graph":
    """Build a networkx Graph or DiGraph from what `simplify` returns."""
    import networkx as nx

    graph = nx.DiGraph() if links.directed else nx.Graph()
    label = links.nodes.__getitem__
    graph.add_nodes_from(links.nodes)
    ends = [map(label, column) for column in links.pairs.T.tolist()]
    if links.weights is None:
        graph.add_edges_from(zip(*ends, strict=True))
    else:
        graph.add_weighted_edges_from(zip(*ends, links.weights.tolist(), strict=True))
    return graph

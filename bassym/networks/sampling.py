"""A random simple graph with a given P(k) and P(h|k).

The people in each class, and then the links between each two classes, are rounded to whole numbers.
The link ends, or stubs, are matched at random, as in the configuration model. Loops and repeated
edges are then removed by swapping ends within a class, which keeps every count.
"""

from typing import Protocol

import networkx as nx
import numpy as np

from bassym import _edges
from bassym._checks import Array
from bassym.errors import warn
from bassym.networks.operators import Operator, Uncorrelated

_TRIES_PER_EDGE = 100
_TOLERATED_SHARE = 0.02  # Of link ends that are missing or in the wrong class, without a warning.
_TRIES_FOR_EVEN_TOTAL = 20
_SCALING_ROUNDS = 100
# A trace of uncorrelated links gives every class a partner, even if its own partners are empty.
_UNCORRELATED_TRACE = 1e-9


class DegreeClasses(Protocol):
    """What sampling needs of a Network."""

    degrees: Array
    probabilities: Array
    mean_degree: float
    operator: Operator

    @property
    def link_shares(self) -> Array: ...


def _apportion(total: int, weights: Array, offset: float) -> Array:
    """Share out a whole number, with each part within 1 of its exact share."""
    running = weights.cumsum()
    return np.diff(np.floor(running / running[-1] * total + offset).astype(int), prepend=0)


def _class_sizes(network: DegreeClasses, nodes: int, random: np.random.Generator) -> Array:
    """Return how many people each class gets, with an even number of link ends if possible."""
    shares = network.probabilities * (network.degrees < nodes)
    if not shares.any():  # Every degree is too high for so few nodes, so all take the lowest.
        shares = np.eye(1, len(shares))[0]
    for _ in range(_TRIES_FOR_EVEN_TOTAL):
        people = _apportion(nodes, shares, random.uniform(0.001, 0.999))
        if people @ network.degrees % 2 == 0:
            break
    return people


def _joint_degrees(network: DegreeClasses, classes: Array, ends: Array) -> Array:
    """Return the expected link ends between the classes, scaled to their actual `ends`."""
    if isinstance(network.operator, Uncorrelated):
        return np.outer(ends, ends) / ends.sum()
    rows = (network.operator.apply(np.eye(1, len(network.degrees), h)[0])[classes] for h in classes)
    joint = np.maximum(list(rows), 0) * ends
    joint += joint.T + _UNCORRELATED_TRACE * np.outer(ends, ends) / ends.sum()
    for _ in range(_SCALING_ROUNDS):  # Sinkhorn scaling, to make each column sum to its ends.
        scale = np.sqrt(ends / joint.sum(axis=0))
        joint *= np.outer(scale, scale)
    return joint


def _link_counts(joint: Array, ends: Array, random: np.random.Generator) -> Array:
    """Round `joint` to whole links [h, k] with h ≤ k, from the small classes to the large."""
    counts = np.zeros(joint.shape, dtype=int)
    free = ends.copy()
    unfilled = np.ones(len(ends), dtype=bool)
    for k in np.argsort(ends, kind="stable"):
        unfilled[k] = False
        within = free[k] * joint[k, k] / (joint[k, k] + joint[k] @ (unfilled & (free > 0)))
        counts[k, k] = min(int(within / 2 + random.random()), free[k] // 2)
        free[k] -= 2 * counts[k, k]
        while free[k] and (partners := unfilled & (free > 0)).any():
            share = np.minimum(_apportion(free[k], joint[k] * partners, random.random()), free)
            counts[k] += share
            free -= share
            free[k] -= share.sum()
        counts[k, k] += free[k] // 2
    return np.triu(counts + counts.T, 1) + np.diag(counts.diagonal())


def _match_stubs(
    counts: Array, stubs: list[Array], random: np.random.Generator
) -> tuple[Array, Array]:
    """Give each link's two ends to random people of the right classes.

    `stubs` lists each class's people, once for each of their links. Return the person and the
    class at every end; link n has the ends 2n and 2n + 1.
    """
    rows, columns = counts.nonzero()
    classes = np.repeat(np.column_stack([rows, columns]), counts[rows, columns], axis=0).ravel()
    needed = np.bincount(classes, minlength=len(stubs))
    ends = np.empty(len(classes), dtype=int)
    chosen = [random.permutation(people)[:n] for people, n in zip(stubs, needed, strict=True)]
    ends[classes.argsort(kind="stable")] = np.concatenate(chosen)
    return ends, classes


def _rewire(ends: Array, classes: Array, random: np.random.Generator) -> tuple[Array, int]:
    """Remove loops and repeats by swapping link ends, within a class while that works.

    Return the edges, and how many had to change class or be dropped.
    """
    size = int(ends.max()) + 1
    pairs = np.sort(ends.reshape(-1, 2), axis=1)
    keys, first = np.unique(pairs @ [size, 1], return_index=True)
    is_no_loop = pairs[first, 0] != pairs[first, 1]
    is_simple = np.zeros(len(pairs), dtype=bool)
    edge_keys = set(keys[is_no_loop].tolist())
    is_simple[first[is_no_loop]] = True
    by_class = np.split(classes.argsort(kind="stable"), np.bincount(classes).cumsum())

    def key(a: int, b: int) -> int:
        return min(a, b) * size + max(a, b)

    def swap(here: int, there: int) -> bool:
        """Turn the edges a–b and c–d into a–d and c–b, unless that makes a loop or a repeat."""
        # `end ^ 1` is the other end of the same link.
        a, b, c, d = (int(ends[end]) for end in (here ^ 1, here, there ^ 1, there))
        new = {key(a, d), key(c, b)}
        if here // 2 == there // 2 or a == d or c == b or len(new) < 2 or new & edge_keys:
            return False
        if is_simple[there // 2]:
            edge_keys.remove(key(c, d))
        edge_keys.update(new)
        ends[here], ends[there] = d, b
        is_simple[[here // 2, there // 2]] = True
        return True

    misplaced = 0
    swaps_left = 10**5 + 5 * len(pairs)
    for edge in np.flatnonzero(~is_simple).tolist():
        for attempt, uniform in enumerate(random.random(2 * _TRIES_PER_EDGE)):
            if is_simple[edge] or swaps_left == 0:
                break
            swaps_left -= 1
            here = 2 * edge + attempt % 2
            if attempt < _TRIES_PER_EDGE:
                same_class = by_class[classes[here]]
                swap(here, same_class[int(uniform * len(same_class))])
            else:
                misplaced += 2 * swap(here, int(uniform * len(ends)))
    return ends.reshape(-1, 2)[is_simple], misplaced + int((~is_simple).sum())


def _from_joint_degrees(
    counts: Array, degrees: Array, stubs: list[Array], seed: int
) -> Array | None:
    """Realise link counts that are too dense for swapping, if a simple graph has them."""
    both_ways = counts + counts.T
    table = {
        int(k): {int(h): int(n) for h, n in zip(degrees, row, strict=True) if n}
        for k, row in zip(degrees, both_ways, strict=True)
    }
    if (both_ways.sum(axis=0) != [*map(len, stubs)]).any() or not nx.is_valid_joint_degree(table):
        return None
    graph = nx.joint_degree_graph(table, seed=seed)
    renamed = np.empty(len(graph), dtype=int)
    renamed[sorted(graph, key=graph.degree)] = np.unique(np.concatenate(stubs))
    return renamed[np.array(graph.edges)]


def sample(network: DegreeClasses, nodes: int, random: np.random.Generator) -> nx.Graph:
    """Return a networkx.Graph on the nodes 0 to `nodes` − 1."""
    _edges.check_size(nodes, int(nodes * min(network.mean_degree, nodes) / 2))
    people = _class_sizes(network, nodes, random)
    degrees = np.minimum(network.degrees, nodes - 1)
    classes = np.flatnonzero(people * degrees)
    ends = (people * degrees)[classes]
    starts = people.cumsum() - people
    _edges.check_size(nodes, ends.sum() // 2)
    pairs = np.empty((0, 2), dtype=int)
    wrong_share = float(network.mean_degree > 0)  # With no edge, every link end is missing.
    if ends.sum() > 1:
        stubs = [np.repeat(starts[k] + np.arange(people[k]), degrees[k]) for k in classes]
        joint = _joint_degrees(network, classes, ends)
        counts = _link_counts(joint, ends, random)
        pairs, misplaced = _rewire(*_match_stubs(counts, stubs, random), random)
        if misplaced:
            exact = _from_joint_degrees(
                counts, degrees[classes], stubs, int(random.integers(2**32))
            )
            if exact is not None:
                pairs = exact
                misplaced = 0
        wrong_ends = np.abs(people * network.degrees / ends.sum() - network.link_shares).sum() / 2
        beyond_rounding = np.maximum(np.abs(counts + counts.T - joint) - 2, 0).sum() / 2
        wrong_share = max(wrong_ends, (2 * misplaced + beyond_rounding) / ends.sum())
    if wrong_share > _TOLERATED_SHARE:
        warn(
            f"A simple graph of size {nodes:,} is too small to realise this P(k) and P(h|k): about "
            f"{min(wrong_share, 1):.0%} of the link ends are missing or in the wrong class. Use "
            "more nodes, or Network.from_graph to see what was built."
        )
    return _edges.to_networkx(_edges.Links(range(nodes), random.permutation(nodes)[pairs]))

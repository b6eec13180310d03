"""Arguments that name a graph's nodes."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from bassym import _checks
from bassym._checks import LARGEST_RATE, SMALLEST_RATE, Array, brief
from bassym._edges import Links
from bassym.errors import InputError, warn
from bassym.networks import graphs

NodeRates: TypeAlias = ArrayLike | Mapping[Hashable, float]


def not_a_node(where: str, stranger: object, nodes: Sequence[Hashable]) -> InputError:
    """Return the error for a label that the graph does not have."""
    twin = next((node for node in nodes if str(node) == str(stranger)), None)
    if twin is not None:
        hint = f" It has {twin!r}, which is of another type."
    else:
        hint = _checks.did_you_mean(stranger, nodes) or f" Its labels look like {brief(nodes[0])}."
    return InputError(f"{where} {brief(stranger)}, which is not a node of the graph.{hint}")


def by_node(name: str, values: Any, nodes: Sequence[Hashable], advice: str = "") -> list[Any]:
    """Return a mapping's values in the order of `nodes`, which must be exactly its keys."""
    table, known = dict(values.items()), set(nodes)
    if len(table) != len(values):
        raise InputError(f"{name} lists a node more than once. Keep one value for each.")
    if strangers := [key for key in table if key not in known]:
        raise not_a_node(f"{name} has the key", strangers[0], nodes)
    if missing := [node for node in nodes if node not in table]:
        raise InputError(
            f"{name} has no value for {len(missing):,} of the nodes, such as {brief(missing[0])}. "
            f"Its keys are nodes, and it needs them all. {advice}".rstrip()
        )
    return [table[node] for node in nodes]


def numbers_by_node(name: str, values: Sequence[Any], nodes: Sequence[Hashable]) -> Array:
    """Return one number for each node, or name a node that has something else."""
    try:
        if (array := _checks.numbers(name, values)).ndim == 1:
            return array
    except InputError:
        pass
    for node, value in zip(nodes, values, strict=True):
        if _checks.numbers(f"{name}[{brief(node)}]", value).ndim:
            break
    raise InputError(f"{name}[{brief(node)}] is {brief(value)}, but it must be one number.")


def require_of_nodes(
    name: str, values: Array, nodes: Sequence[Hashable], valid: Array, rule: str
) -> None:
    """Refuse `values` unless all are `valid`, naming the first node whose value is not."""
    if not valid.all():
        n = int(valid.argmin())
        raise InputError(f"{name}[{brief(nodes[n])}] is {values[n]:.10g}, but {rule}.")


def node_rates(name: str, given: NodeRates, links: Links) -> Array:
    """Return each node's rate, from one for all, one for each class, or a mapping."""
    nodes = links.nodes
    if hasattr(given, "items"):
        rates = numbers_by_node(name, by_node(name, given, nodes), nodes)
        valid = (rates == 0) | ((rates >= SMALLEST_RATE) & (rates <= LARGEST_RATE))
        require_of_nodes(name, rates, nodes, valid, _checks.RULE_FOR_RATES)
        return rates
    rates = _checks.rates(name, given)
    degrees, classes = np.unique(graphs.degrees_of(links), return_inverse=True)
    if rates.shape not in {(), degrees.shape}:
        raise InputError(
            f"{name} has shape {rates.shape}. Give one number, one for each of the graph's "
            f"{len(degrees)} degree classes, or a dict with each of its {len(nodes):,} nodes."
        )
    return np.broadcast_to(rates, degrees.shape)[classes]


def is_a_share(value: object) -> bool:
    """Whether an argument that may be a share or a list of nodes is not a list."""
    return isinstance(value, str) or not np.iterable(value)


def share_of_people(name: str, value: object) -> float:
    """Return an argument that is not a list of nodes as a share."""
    try:
        return _checks.number(name, value, 0, 1)
    except InputError as error:
        raise InputError(f"{error} Give a share, or a list of nodes.") from None


def positions_of(name: str, listed: Any, nodes: Sequence[Hashable]) -> Array:
    """Return where the listed nodes are in `nodes`, each once."""
    if getattr(listed, "ndim", 1) != 1:
        raise InputError(f"{name} is a table, but it must be a flat list of nodes.")
    place, found = {node: n for n, node in enumerate(nodes)}, []
    for node in (listed := list(listed)):
        if isinstance(node, bool | np.bool_):  # It would be taken for the node 0 or 1.
            raise InputError(f"{name} has {node}, but it must list nodes, not be a mask.")
        try:
            found.append(place[node])
        except (KeyError, TypeError):
            raise not_a_node(f"{name} has", node, nodes) from None
    if len(listed) == len(nodes) > 2 and set(listed) <= {0, 1}:
        raise InputError(
            f"{name} has a 0 or 1 for everyone, but it must list nodes, not be a mask."
        )
    return np.unique(np.array(found, dtype=int))


class HeadStart(NamedTuple):
    """Who has adopted at the launch: the `named` people, or `drawn` of all the `people`."""

    people: int
    named: Array
    drawn: int = 0

    @property
    def size(self) -> int:
        return len(self.named) + self.drawn

    @property
    def chances(self) -> Array:
        """Each person's chance of being among them."""
        chances = np.full(self.people, self.drawn / self.people)
        chances[self.named] = 1
        return chances

    def draw(self, random: np.random.Generator) -> Array:
        """Return one run's first adopters."""
        return random.choice(self.people, self.drawn, replace=False) if self.drawn else self.named


def head_start(adopted: float | Iterable[Hashable] | None, nodes: Sequence[Hashable]) -> HeadStart:
    """Read the argument `adopted`."""
    nobody = np.empty(0, dtype=int)
    if adopted is None:
        return HeadStart(len(nodes), nobody)
    if isinstance(adopted, Mapping):
        raise InputError(
            "adopted is a mapping, but it must be a share or a list of nodes. Use list() on it."
        )
    if not is_a_share(adopted):
        return HeadStart(len(nodes), positions_of("adopted", adopted, nodes))
    if isinstance(adopted, int | np.integer) and adopted == 1:
        raise InputError("adopted is 1. Write [1] for the node 1, or 1.0 for everyone.")
    share = share_of_people("adopted", adopted)
    drawn = round(share * len(nodes))
    if share and not drawn:
        warn(
            f"The share {share:g} of {len(nodes):,} people is nobody, so no one has adopted at the "
            "launch. Give a larger share, or a list of nodes."
        )
    return HeadStart(len(nodes), nobody, drawn)

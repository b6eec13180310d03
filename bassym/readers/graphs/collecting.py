"""What the graph formats share: gathering nodes and edges, and choosing among networks."""

import math
from array import array
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from bassym._checks import brief, did_you_mean, listed, wrong_name
from bassym._edges import MAX_EDGES, MAX_NODES, Links, check_size, counted
from bassym.errors import Choice, InputError, warn
from bassym.readers.graphs.weights import WEIGHT_NAMES, weight_from
from bassym.readers.tables import plain_name, tidy

_EDGES_SEARCHED_FOR_OTHER_NUMBERS = 100
_UNSTATED = -1  # An edge's direction is stored as 1 for one way, 0 for both ways, or this.


class Wanted(NamedTuple):
    """What the user asked to keep. `weights` is True, False, or the name of a column."""

    weights: bool | str | int = False
    directed: bool = False

    @property
    def weight_name(self) -> str | int | None:
        return None if isinstance(self.weights, bool) else self.weights


class Offered(NamedTuple):
    """One of the networks in a file. It is built only if it is chosen."""

    name: str
    build: Callable[[], Links]


def choose(networks: Sequence[Offered], wanted: str | int | None) -> Links:
    """Build the network with this name or position, or else the first."""
    if not networks:
        raise InputError("The file holds no graph.")
    names = [tidy(network.name) for network in networks]
    choices = [name or n for n, name in enumerate(names)]
    if wanted is None:
        if len(networks) > 1:
            warn(
                f"The file holds {len(networks):,} networks: {listed(choices)}. Read the first; "
                "choose another with network=, by name or by position from 0.",
                Choice.among("network", ((name, n) for n, name in enumerate(names))),
            )
        return networks[0].build()
    if isinstance(wanted, str):
        for spelling in (str, plain_name):
            found = [n for n, name in enumerate(names) if spelling(name) == spelling(tidy(wanted))]
            if len(found) > 1:
                raise InputError(f"The networks at {found} share a name. Give network= a position.")
            if found:
                return networks[found[0]].build()
    position = whole_number(str(wanted))
    if position is None or position >= len(networks):
        raise wrong_name("network", wanted, choices, "networks in the file")
    return networks[position].build()


def whole_number(word: str) -> int | None:
    """Read a count, or return None."""
    return int(word) if word.isascii() and word.isdigit() and len(word) < 19 else None


def names_for(ids: Sequence[str], labels: Sequence[str | None]) -> list[str]:
    """Name the nodes by their labels if every node has a unique one, and otherwise by their ids."""
    names = [tidy(label) for label in labels if label is not None]
    return names if len(set(names)) == len(ids) else list(ids)


def numbered(count: int) -> list[str]:
    """Name nodes by counting from 1."""
    return [*map(str, range(1, count + 1))]


def two_sides(left: list[str], right: list[str]) -> list[str]:
    """Name the nodes of a two-mode graph, marking their sides if the two share a label."""
    if set(left).isdisjoint(right):
        return left + right
    return [f"L{label}" for label in left] + [f"R{label}" for label in right]


def _could_be_weight(name: str, value: Any) -> bool:
    is_id = name in ("id", "key", "edgeid", "networkxkey", "suid")
    return not is_id and not isinstance(value, bool) and math.isfinite(weight_from(value))


class _Values:
    """One attribute, on the edges that have it."""

    def __init__(self) -> None:
        self.edges, self.numbers = array("q"), array("d")


class Collector:
    """Gathers one network's nodes and edges, in any order, in little memory."""

    def __init__(self, wanted: Wanted) -> None:
        self._wanted = wanted
        name = wanted.weight_name
        self._weight_names = WEIGHT_NAMES if name is None else (plain_name(str(name)),)
        self._positions: dict[str, int] = {}
        self._labels: dict[int, str | None] = {}  # Of the nodes that the file declares.
        self._groups: set[int] = set()
        self._ends = array("q")
        self._one_way = array("b")
        self._rows = array("q")
        self._candidates: dict[str, _Values] = defaultdict(_Values)
        self._plain_name = cache(plain_name)
        self._other_numbers: dict[str, None] = {}
        self._declared_twice = 0
        self.default_one_way = wanted.directed  # For the edges that state no direction.
        self.notes: list[str] = []

    def position(self, node: str) -> int:
        """Return a node's position, adding the node without declaring it if it is new."""
        position = self._positions.setdefault(tidy(node), len(self._positions))
        if position >= MAX_NODES:
            check_size(position + 1)
        return position

    def add_node(self, node: str, label: str | None = None) -> None:
        position = self.position(node)
        if position in self._labels:
            self._declared_twice += 1
        self._labels[position] = label

    def mark_group(self, node: str) -> None:
        """Mark a node as a container of others. It is kept only if an edge ends on it."""
        self._groups.add(self.position(node))

    def add_edge(
        self,
        source: str,
        target: str,
        one_way: bool | None,
        attributes: Mapping[str, Any],
        row: int | None = None,
    ) -> None:
        """Add an edge. `one_way` is None if the file does not say."""
        number = len(self._one_way)
        if number >= 2 * MAX_EDGES:  # A file may list each edge from both ends.
            check_size(0, number)
        self._ends.extend((self.position(source), self.position(target)))
        self._one_way.append(_UNSTATED if one_way is None else one_way)
        if row is not None:
            self._rows.append(row)
        for name, value in attributes.items():
            plain = self._plain_name(name)
            if plain in self._weight_names:
                self._candidates[plain].edges.append(number)
                self._candidates[plain].numbers.append(weight_from(value))
            elif number < _EDGES_SEARCHED_FOR_OTHER_NUMBERS and _could_be_weight(plain, value):
                self._other_numbers[name] = None

    def _weights(self) -> tuple[np.ndarray | None, list[str]]:
        count = len(self._one_way)
        keep = self._wanted.weights is not False
        name = next((name for name in self._weight_names if name in self._candidates), None)
        if name is None:
            others = listed([*self._other_numbers])
            if count and self._wanted.weight_name is not None:
                raise InputError(
                    f"weights is {brief(self._wanted.weights)}, but no edge has that attribute. "
                    f"Those with numbers are: {others or 'none'}."
                    + did_you_mean(self._wanted.weights, self._other_numbers)
                )
            hint = f"gave each edge the weight 1; weights= can name one of {others}"
            return None, [hint] if keep and others else []
        found = self._candidates[name]
        weights = np.ones(count)
        weights[np.asarray(found.edges)] = found.numbers
        without = count - len(found.edges)
        hint = f"gave the weight 1 to {counted(without, 'edge')} without one"
        return weights, [hint] if keep and without > 0 else []

    def links(self) -> Links:
        """Return what was gathered."""
        pairs = np.array(self._ends, dtype=np.int64).reshape(-1, 2)
        is_person = np.ones(len(self._positions), dtype=bool)
        is_person[list(self._groups)] = False
        is_person[pairs] = True
        people = np.flatnonzero(is_person).tolist()
        ids = list(self._positions)
        nodes = names_for([ids[n] for n in people], [self._labels.get(n) for n in people])

        stated = np.array(self._one_way)
        weights, notes = self._weights()
        if groups := len(ids) - len(people):
            notes.append(f"left out {counted(groups, 'group')} of nodes on which no edge ends")
        undeclared = [ids[n] for n in people if n not in self._labels]
        if undeclared and self._labels:
            notes.append(
                f"added {counted(len(undeclared), 'node')} that only edges name, such as "
                f"{brief(undeclared[0])}"
            )
        if self._declared_twice:
            notes.append(f"merged {counted(self._declared_twice, 'node')} whose id was taken")
        return Links(
            nodes,
            (is_person.cumsum() - 1)[pairs],
            np.where(stated == _UNSTATED, self.default_one_way, stated == 1),
            weights,
            (*self.notes, *notes),
            np.array(self._rows) if self._rows else None,
        )

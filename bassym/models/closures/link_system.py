"""What the pair approximation and the master equations share: the unknowns y, on a network.

There is a y for each unordered pair of classes that have links, indexed [pair, a, b], so that the
stiff part of the Jacobian is a narrow band. People with no contacts get one pretended link to each
other, which no rate counts.
"""

from abc import abstractmethod
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, lru_cache
from itertools import product
from typing import Any, ClassVar, NamedTuple

import numpy as np

from bassym._checks import Array
from bassym.models.closures.closure import Closure
from bassym.models.closures.notation import link_ends
from bassym.models.closures.pair import links
from bassym.models.closures.slopes import Slopes
from bassym.models.definition import Definition
from bassym.models.settings import Setting
from bassym.networks.network import Network
from bassym.networks.validation import MAX_STORED_CLASSES
from bassym.symbolic import numeric
from bassym.symbolic.symbols import h, k

TINY = np.finfo(float).tiny  # Makes 0/0 into 0, for a state that is empty.


class _Code(NamedTuple):
    velocities: Callable
    flows: Callable
    slopes: Slopes


@lru_cache(maxsize=64)
def _code_for(definition: Definition) -> _Code:
    pieces = links(definition)
    both_ends = [each for rate in pieces.rates for each in (rate, rate.xreplace({k: h}))]
    ends = [link_ends(a, b) for a, b in product(definition.states, repeat=2)]
    return _Code(
        velocities=numeric(pieces.velocities, *pieces.unknowns, *both_ends),
        flows=numeric(pieces.flows, *ends, *pieces.rates),
        slopes=Slopes.of(pieces.velocities, pieces.unknowns, both_ends),
    )


class Now(NamedTuple):
    """What follows from y at one time.

    Attributes
    ----------
    weighted : ndarray
        P(h|k) y, indexed [(a, b), (k, h)], and never negative.
    ends : ndarray
        Y, its sum over h, indexed [a, b, class].
    moving : list
        The time, and the shares of everyone on which some rate depends.
    """

    weighted: Array
    ends: Array
    moving: list[Any]

    @property
    def time(self) -> float:
        return self.moving[0]


def _contacts_by_class(network: Network) -> Array:
    """Return P(h|k), indexed [k, h], with the pretended link for degree 0."""
    if network.degrees[0] > 0:
        return network.conditional.T
    matrix = network.conditional.T.copy()
    matrix[0] = 0
    matrix[0, 0] = 1
    return matrix


def _linked_pairs(conditional: Array) -> Array:
    has_links = conditional > 0
    return np.triu(has_links | has_links.T)


class LinkSystem(Closure):
    """A closure that follows links. It reports the shares and the flows of each class.

    Attributes
    ----------
    quick_unknowns, max_unknowns : int
        The most unknowns that take only a few seconds, and the most that are allowed.
    """

    quick_unknowns: ClassVar[int]
    max_unknowns: ClassVar[int]

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        definition = setting.definition
        classes, states = self.shape
        conditional = _contacts_by_class(setting.network)
        is_linked = _linked_pairs(conditional)
        self._links = int(is_linked.sum()) * states**2  # How many of the unknowns are y.
        self._pairs = np.array(is_linked.nonzero())
        own, self._other = conditional.nonzero()
        self._chance_of_other = conditional[own, self._other]
        self._firsts = own.searchsorted(np.arange(classes))
        self._places = _places_of_links(is_linked, own, self._other, states)

        self._code = _code_for(definition)
        self._pooled = [definition.states.index(state) for state in definition.pooled]
        self.half_band = states * max(abs(source - target) for source, target in definition.moves)
        self.terms = classes * (states + len(definition.transitions))

    @classmethod
    def count_unknowns(cls, setting: Setting) -> int:
        """Count without setting anything up. With no stored P(h|k), all classes have links."""
        classes = len(setting.network.degrees)
        pairs = classes * (classes + 1) // 2
        if classes <= MAX_STORED_CLASSES:
            pairs = int(_linked_pairs(_contacts_by_class(setting.network)).sum())
        return pairs * len(setting.definition.states) ** 2

    @classmethod
    def size_fault(cls, setting: Setting) -> str:
        if (unknowns := cls.count_unknowns(setting)) <= cls.max_unknowns:
            return ""
        return (
            f"The {cls.title} would have {unknowns:,} unknowns for this model on this network, and "
            f"the limit is {cls.max_unknowns:,}."
        )

    @classmethod
    def is_a_quick_improvement(cls, setting: Setting) -> bool:
        return cls.count_unknowns(setting) <= cls.quick_unknowns and not cls.size_fault(setting)

    @abstractmethod
    def _checked_link_rates(self, now: Now, u: Array) -> Array:
        """Return each λ, indexed [rate, class], or refuse a bad rate that some people have."""

    def _over_contacts(self, terms: Array) -> Array:
        """Add up over h, along a last axis of (k, h)."""
        return np.add.reduceat(terms, self._firsts, axis=-1)

    def _needed_states(self, own_states: Iterable[str]) -> int:
        """Return how many of the first states a velocity needs Y for. Often that is just one."""
        definition = self.setting.definition
        return 1 + max(map(definition.states.index, [*own_states, *definition.pooled]), default=0)

    def _now(self, time: float, u: Array, own_states: int) -> Now:
        """Work out Y, for people in the first `own_states` states."""
        states = self.shape[1]
        weighted = np.maximum(u[: self._links], 0).take(self._places[: own_states * states])
        weighted *= self._chance_of_other
        ends = self._over_contacts(weighted).reshape(own_states, states, -1)
        probabilities = self.setting.network.probabilities
        totals = [np.minimum(ends[a].sum(axis=0) @ probabilities, 1) for a in self._pooled]
        return Now(weighted, ends, [np.float64(time), *totals])

    def _at_both_ends(self, rates: Array) -> Array:
        return rates.take(self._pairs, axis=1).reshape(2 * len(rates), -1)

    def _by_states(self, u: Array) -> Array:
        """Return a view of y that is indexed [(a, b), pair]."""
        return u[: self._links].reshape(-1, self.shape[1] ** 2).T

    def _link_velocity(self, u: Array, rates: Array) -> Array:
        """Return an array like u, with dy/dt filled in."""
        velocity = np.empty_like(u)
        y = np.ascontiguousarray(self._by_states(u))
        changes = self._code.velocities(*y, *self._at_both_ends(rates))
        self._by_states(velocity)[:] = changes
        return velocity

    @cached_property
    def _link_positions(self) -> Sequence[Array]:
        return [*self._by_states(np.arange(self._links))]

    def _link_jacobian(self, u: Array, rates: Array) -> Array:
        bands = np.zeros((2 * self.half_band + 1, len(u)))
        self._code.slopes.add_to(bands, self._link_positions, self._at_both_ends(rates))
        return bands

    def start(self, shares: Array) -> Array:
        first, second = shares[self._pairs]
        return (first[:, :, None] * second[:, None, :]).ravel()

    def smallest_sizes(self, of_states: Array) -> Array:
        # Contacts are often in one state together, so y is not as small as a product of shares.
        return np.tile(np.minimum.outer(of_states, of_states).ravel(), self._pairs.shape[1])

    def report(self, times: Array, z: Array) -> Array:
        return np.array([*map(self._report_at, times, z)])

    def _report_at(self, time: float, u: Array) -> Array:
        now = self._now(time, u, self.shape[1])
        ends = now.ends.reshape(-1, self.shape[0])
        flows = self._code.flows(*ends, *self._checked_link_rates(now, u))
        return np.concatenate([now.ends.sum(axis=1).T, np.transpose(flows)], axis=None)

    def flows(self, times: Array, reports: Array) -> Array:
        classes, states = self.shape
        transitions = len(self.setting.definition.transitions)
        return reports[:, classes * states :].reshape(len(reports), classes, transitions)


def _places_of_links(is_linked: Array, own: Array, other: Array, states: int) -> Array:
    """Return where y is among the unknowns, indexed [(a, b), (k, h)], for k above h too."""
    numbers = is_linked.cumsum().reshape(is_linked.shape) - 1
    pair = numbers[np.minimum(own, other), np.maximum(own, other)]
    inside = np.arange(states**2).reshape(states, states)
    offsets = np.where(own <= other, inside.reshape(-1, 1), inside.T.reshape(-1, 1))
    return pair * states**2 + offsets

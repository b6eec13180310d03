"""The approximate master equations, bound to a network and to values.

The unknowns are the links y, and then z, indexed [(class, contacts), followed state]. With
two states a contact's move lies inside the Jacobian's band. With more, some moves are as far from
the diagonal as the degree. Those are left out, since a band that wide costs more than it saves.
"""

from collections.abc import Callable
from functools import cached_property, lru_cache
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from bassym._checks import Array
from bassym.models.closures import master, pair
from bassym.models.closures.contact_counts import ContactCounts, number_of_ways
from bassym.models.closures.link_system import TINY, LinkSystem, Now
from bassym.models.closures.notation import link_rate
from bassym.models.closures.slopes import NOWHERE, Slopes
from bassym.models.closures.valid_rates import are_all_valid, check_occupied_rates, usable
from bassym.models.definition import Definition
from bassym.models.settings import Setting
from bassym.symbolic.codegen import bound
from bassym.symbolic.states import contacts
from bassym.symbolic.symbols import k


@lru_cache(maxsize=64)
def _slopes_for(definition: Definition) -> Slopes:
    pieces = master.master(definition)
    fixed = k, *map(contacts, definition.states[1:])
    others = *fixed, *pieces.own_rates, *pieces.contact_rates
    return Slopes.of(pieces.velocities, pieces.unknowns + pieces.before, others)


class _OwnRates(NamedTuple):
    """Each transition's rate, indexed [transition, (class, contacts)]."""

    raw: Array
    usable: Array


class MasterSystem(LinkSystem):
    """The unknowns are the links y, and the shares z by numbers of contacts."""

    title = "master equations"
    equations = staticmethod(master.equations)
    tolerance = 5e-8  # Stiffness limits the steps, so a looser one would save little.
    quick_unknowns = 8_000
    max_unknowns = 250_000

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        definition = setting.definition
        states = definition.states
        self._pieces = master.master(definition)
        followed = self._pieces.followed
        self._table = ContactCounts(setting.network.degrees, len(states) - 1)
        self._counts = np.array([self._table.others, *self._table.counts])  # [state, row]
        self._needed = self._needed_states(followed)
        self._followed = [*map(states.index, followed)]
        self._index_link_rates()
        self._index_contact_rates()

        self._fixed = {
            symbol: self._table.by_row(value) for symbol, value in self.fixed_values.items()
        }
        self._fixed_counts = {k: self._fixed[k]}
        self._fixed_counts |= zip(map(contacts, states[1:]), self._table.counts, strict=True)
        self._rows_before = np.array([self._before(*move) for move in definition.moves])

    @classmethod
    def count_unknowns(cls, setting: Setting) -> int:
        rows = number_of_ways(setting.network.degrees, len(setting.definition.states) - 1)
        followed = master.followed_states(setting.definition)
        return super().count_unknowns(setting) + rows * len(followed)

    def _index_link_rates(self) -> None:
        """Note each λ's transition, and which z to average over if the contacts matter to it."""
        definition = self.setting.definition
        about = pair.links(definition).rates.values()
        self._transitions = np.array([definition.transitions.index(each) for each, _ in about])
        self._first_rows = np.add.outer(self._transitions * len(self._table), self._table.firsts)
        # Such a transition has a λ for each state, one after another. The key is the first of them.
        self._sources = {
            n: self._pieces.followed.index(transition.source)
            for n, (transition, other) in enumerate(about)
            if transition.depends_on_contacts and other == definition.states[0]
        }

    def _index_contact_rates(self) -> None:
        """Note for each μ which links it averages over, and where the λ of their far ends are."""
        definition = self.setting.definition
        link_rates = [*pair.links(definition).rates]
        pairs_of_states = [*product(definition.states, repeat=2)]
        moves = [*product(self._pieces.followed, definition.transitions)]
        links = [pairs_of_states.index((own, transition.source)) for own, transition in moves]
        rates = [link_rates.index(link_rate(transition, own)) for own, transition in moves]
        self._links_to_contacts = np.array(links)
        self._rates_of_contacts = np.add.outer(np.array(rates) * self.shape[0], self._other)

    def _before(self, source: int, target: int) -> Array:
        """Return, for each row, the row from which one contact's move leads to it."""
        rows = np.full(len(self._table), NOWHERE)
        # Moving one contact keeps the order of the rows.
        rows[self._counts[target] > 0] = np.flatnonzero(self._counts[source] > 0)
        return rows

    @cached_property
    def _rate_formulas(self) -> Callable:
        formulas = sp.Tuple(*self._pieces.own_rates.values())
        return bound(formulas, self._fixed | self._fixed_counts, *self.moving_symbols)

    @cached_property
    def _velocities(self) -> Callable:
        pieces = self._pieces
        moving = *pieces.unknowns, *pieces.before, *pieces.own_rates, *pieces.contact_rates
        return bound(sp.Tuple(*pieces.velocities), self._fixed_counts, *moving)

    def _own_rates_at(self, moving: list[Any]) -> _OwnRates:
        raw = np.array(np.broadcast_arrays(self._table.others, *self._rate_formulas(*moving))[1:])
        return _OwnRates(raw, usable(raw))

    @cached_property
    def _constant_rates(self) -> _OwnRates | None:
        if any(map(self.setting.definition.uses, self.moving_symbols)):
            return None
        return self._own_rates_at([np.nan])

    def _own_rates(self, now: Now) -> _OwnRates:
        return self._constant_rates or self._own_rates_at(now.moving)

    def _z(self, u: Array) -> Array:
        """Return a view of z that is indexed [followed state, row]."""
        return u[self._links :].reshape(-1, len(self._followed)).T

    def _link_rates(self, now: Now, u: Array) -> Array:
        """Return each λ, indexed [rate, class]."""
        own = self._own_rates(now).usable
        # Any row serves where the contacts do not matter, or where there is nobody to average over.
        rates = own.take(self._first_rows)
        totals = {}
        for source in {*self._sources.values()}:
            ends = self._counts * np.maximum(self._z(u)[source], 0)
            totals[source] = ends, self._table.by_class(ends)
        for n, source in self._sources.items():
            ends, total = totals[source]
            moving = self._table.by_class(ends * own[self._transitions[n]])
            np.divide(moving, total, out=rates[n : n + len(total)], where=total > 0)
        return rates

    def _contact_rates(self, now: Now, link_rates: Array) -> Array:
        """Return each μ, indexed [(followed state, transition), row]."""
        links = now.weighted.take(self._links_to_contacts, axis=0)
        moving = self._over_contacts(links * link_rates.take(self._rates_of_contacts))
        ends = now.ends.reshape(-1, self.shape[0]).take(self._links_to_contacts, axis=0)
        return (moving / (ends + TINY)).repeat(self._table.sizes, axis=1)

    def _checked_link_rates(self, now: Now, u: Array) -> Array:
        rates = self._own_rates(now).raw
        if not are_all_valid(rates):
            definition = self.setting.definition
            people = dict(enumerate(map(self._table.by_row, now.ends.sum(axis=1))))
            people |= zip(self._followed, self._z(u), strict=True)
            movers = [people[source] for source, _ in definition.moves]
            degrees = self.setting.network.degrees[self._table.classes]
            until = self.setting.until
            check_occupied_rates(definition.transitions, rates, movers, degrees, now.time, until)
        return self._link_rates(now, u)

    def start(self, shares: Array) -> Array:
        contacts_shares = self.setting.network.operator.apply(shares.T[1:])
        z = self._table.probabilities([*contacts_shares]) * self._table.by_row(shares.T)
        return np.concatenate([super().start(shares), z[self._followed].T], axis=None)

    def smallest_sizes(self, of_states: Array) -> Array:
        sizes = np.full(len(self._table) * len(self._followed), of_states.min())
        return np.concatenate([super().smallest_sizes(of_states), sizes])

    def velocity(self, time: float, z: Array) -> Array:
        now = self._now(time, z, self._needed)
        link_rates = self._link_rates(now, z)
        velocity = self._link_velocity(z, link_rates)
        padded = np.zeros((len(self._followed), len(self._table) + 1))  # NOWHERE reads the last 0.
        padded[:, :-1] = self._z(z)
        before = padded.take(self._rows_before, axis=1).reshape(-1, len(self._table))
        self._z(velocity)[:] = self._velocities(
            *padded[:, :-1],
            *before,
            *self._own_rates(now).usable,
            *self._contact_rates(now, link_rates),
        )
        return velocity

    def local_jacobian(self, time: float, z: Array) -> Array:
        now = self._now(time, z, self._needed)
        link_rates = self._link_rates(now, z)
        bands = self._link_jacobian(z, link_rates)
        positions = self._z(np.arange(len(z)))
        before = np.where(self._rows_before == NOWHERE, NOWHERE, positions[:, self._rows_before])
        others = [
            *self._fixed_counts.values(),
            *self._own_rates(now).usable,
            *self._contact_rates(now, link_rates),
        ]
        slopes = _slopes_for(self.setting.definition)
        slopes.add_to(bands, [*positions, *before.reshape(-1, len(self._table))], others)
        return bands

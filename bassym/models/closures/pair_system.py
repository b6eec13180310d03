"""The pair approximation, bound to a network and to values."""

from collections.abc import Callable
from functools import cached_property
from itertools import product, starmap

import numpy as np
import sympy as sp

from bassym._checks import Array
from bassym.models.closures import pair
from bassym.models.closures.contact_counts import MultinomialSums, terms_fault
from bassym.models.closures.link_system import TINY, LinkSystem, Now
from bassym.models.closures.notation import chance
from bassym.models.closures.valid_rates import are_all_valid, check_occupied_rates, usable
from bassym.models.settings import Setting
from bassym.symbolic.codegen import bound


class PairSystem(LinkSystem):
    """The unknowns are the links y alone."""

    title = "pair approximation"
    equations = staticmethod(pair.equations)
    tolerance = 2e-7  # Gives shares to about 1e-7.
    quick_unknowns = 30_000
    max_unknowns = 1_000_000

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        definition = setting.definition
        states = definition.states
        degrees = setting.network.degrees
        known = np.minimum(degrees, 1)
        self._fixed = self.fixed_values | {pair.known: known.astype(float)}
        sources = [each.source for each in definition.transitions if each.depends_on_contacts]
        self._needed = self._needed_states(sources)
        self._chances = tuple(starmap(chance, product(states[: self._needed], states)))
        self._formulas, self._averages = pair.mean_rates(definition)
        self._sums = MultinomialSums(
            [*self._averages], degrees - known, self._fixed, self.moving_symbols, self._chances
        )

    @classmethod
    def size_fault(cls, setting: Setting) -> str:
        averages = pair.mean_rates(setting.definition)[1]
        trials = np.maximum(setting.network.degrees - 1, 0)
        return super().size_fault(setting) or terms_fault(averages, trials)

    @cached_property
    def _mean_rates(self) -> Callable:
        moving = *self.moving_symbols, *self._chances, *self._averages.values()
        return bound(sp.Tuple(*self._formulas), self._fixed, *moving)

    def _raw_rates(self, now: Now) -> Array:
        ends = now.ends[: self._needed]
        chances = ends / (np.add.reduce(ends, axis=1, keepdims=True) + TINY)
        by_states = [*chances.reshape(-1, self.shape[0])]
        formulas = self._mean_rates(*now.moving, *by_states, *self._sums(now.moving, by_states))
        rates = np.empty((len(formulas), self.shape[0]))
        for n, values in enumerate(formulas):
            rates[n] = values
        return rates

    def _checked_link_rates(self, now: Now, u: Array) -> Array:
        rates = self._raw_rates(now)
        if are_all_valid(rates):
            return rates
        definition = self.setting.definition
        position = definition.states.index
        about = pair.links(definition).rates.values()
        people = [
            now.ends[position(transition.source), position(other)]
            if transition.depends_on_contacts
            else now.ends[position(transition.source)].sum(axis=0)
            for transition, other in about
        ]
        transitions = [transition for transition, _ in about]
        degrees = self.setting.network.degrees
        check_occupied_rates(transitions, rates, people, degrees, now.time, self.setting.until)
        return usable(rates)

    def _link_rates(self, time: float, u: Array) -> Array:
        return usable(self._raw_rates(self._now(time, u, self._needed)))

    def velocity(self, time: float, z: Array) -> Array:
        return self._link_velocity(z, self._link_rates(time, z))

    def local_jacobian(self, time: float, z: Array) -> Array:
        return self._link_jacobian(z, self._link_rates(time, z))

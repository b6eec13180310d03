"""A model's mean-field equations, bound to a network and to values.

Shares are indexed [..., class, state], so that one class's states lie side by side. Then the stiff
part of the Jacobian, how fast a hub changes state, is a narrow band.
"""

from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache
from operator import itemgetter
from typing import NamedTuple, Self

import numpy as np
import sympy as sp

from bassym._checks import Array
from bassym.models.closures.closure import Closure
from bassym.models.closures.contact_counts import MultinomialSums, terms_fault
from bassym.models.closures.mean_field import equations, mean_field
from bassym.models.closures.notation import exposure, share
from bassym.models.closures.valid_rates import RatesAt, check_mean_rates, have_valid_means
from bassym.models.definition import Definition
from bassym.models.settings import Setting
from bassym.networks.toeplitz import SMALLEST_FFT
from bassym.symbolic import numeric
from bassym.symbolic.codegen import AtLeastZero, hoisted
from bassym.symbolic.states import everyone
from bassym.symbolic.symbols import k, t

MAX_UNKNOWNS = 50_000  # Classes × states.


class _Code(NamedTuple):
    """The numeric functions of a model, and the states whose exposures and totals they take."""

    exposed: list[int]
    pooled: list[int]
    constants: Callable  # The parts of the rates that never change, worked out once.
    rates: Callable
    flows: Callable


@lru_cache(maxsize=64)
def _code_for(definition: Definition) -> _Code:
    pieces = mean_field(definition)
    states = definition.states
    exposed = definition.counted
    pooled = definition.pooled
    fixed = k, *definition.symbols
    totals = map(everyone, pooled)
    moving = t, *totals, *map(exposure, exposed), *pieces.averages.values()

    names: dict[sp.Expr, sp.Symbol] = {}
    rates = tuple(hoisted(rate, moving, names) for rate in pieces.rates)
    # A negative or NaN rate moves nobody. It is reported later, if it is more than a trial.
    # Wrapping a rate of 0 keeps its flow an array like the others.
    usable = {
        symbol: AtLeastZero(rate) if rate.has(*moving) or rate.is_zero else rate
        for symbol, rate in zip(pieces.rate_symbols, rates, strict=True)
    }
    flows = tuple(flow.xreplace(usable) for flow in pieces.flows)
    return _Code(
        exposed=list(map(states.index, exposed)),
        pooled=list(map(states.index, pooled)),
        constants=numeric(tuple(names), *fixed),
        rates=numeric(rates, *names.values(), *moving),
        flows=numeric(flows, *names.values(), *moving, *map(share, states)),
    )


class MeanFieldSystem(Closure):
    """The unknowns are the shares themselves, and flows are worked out from them when asked for.

    Further settings, which differ from the first only in their values, are solved beside it.
    """

    title = "mean field"
    equations = staticmethod(equations)

    def __init__(self, setting: Setting, *others: Setting) -> None:
        super().__init__(setting)
        if others:
            self.systems = (1 + len(others),)
            by_symbol = zip(setting.arguments, *(each.arguments for each in others), strict=True)
            for symbol, values in zip(setting.definition.symbols, by_symbol, strict=True):
                rows = np.broadcast_arrays(*map(np.atleast_1d, values))
                self.fixed_values[symbol] = np.array(rows, dtype=float)
        definition = setting.definition
        network = setting.network
        classes, states = self.shape
        self._code = _code_for(definition)
        self.half_band = states - 1
        self._sums = MultinomialSums(
            [*mean_field(definition).averages],
            network.degrees,
            fixed=self.fixed_values,
            moving=self.moving_symbols,
            chances=tuple(map(exposure, definition.counted)),
        )
        self.terms = max(classes * len(definition.transitions), self._sums.terms)
        places = [(..., slice(state, None, states)) for state in range(states)]
        self._by_state = itemgetter(*places)
        self._balance = definition.balance
        self._probabilities = network.probabilities
        self._operator = network.operator
        if classes < SMALLEST_FFT:
            self._operator = network.operator.for_few_classes()

    @classmethod
    def size_fault(cls, setting: Setting) -> str:
        degrees = setting.network.degrees
        states = len(setting.definition.states)
        if len(degrees) * states > MAX_UNKNOWNS:
            return (
                f"The network has {len(degrees):,} classes and the model {states} states, but "
                f"their product may be at most {MAX_UNKNOWNS:,}."
            )
        return terms_fault(mean_field(setting.definition).averages, degrees)

    @classmethod
    def beside(cls, system: Closure) -> Self:
        """Return the mean field of any closure's setting, for estimates that may be rough."""
        return system if isinstance(system, cls) else cls(system.setting)

    @cached_property
    def _hoisted(self) -> list[Array]:
        # NumPy multiplies by an array with no axes sooner than by a scalar.
        constants = self._code.constants(*self.fixed_values.values())
        if self.systems:  # And by a whole array sooner than by a column.
            return [np.full((*self.systems, self.shape[0]), value) for value in constants]
        return [np.asarray(value, dtype=float) for value in constants]

    def _moving(self, time: Array | float, by_state: Sequence[Array]) -> list[Array | float]:
        """Return what the rates depend on: the time, totals, exposures and multinomial sums."""
        moving = [time]
        for state in self._code.pooled:
            # A solver's trial shares can be a little outside 0 to 1, where a root would be NaN.
            moving.append(np.clip(by_state[state] @ self._probabilities, 0, 1)[..., None])
        exposures = []
        for state in self._code.exposed:  # Loops are quicker than such short comprehensions.
            exposures.append(self._exposure(by_state[state]))
        averages = self._sums(moving, exposures) if self._sums.terms else []
        return moving + exposures + averages

    def _exposure(self, shares: Array) -> Array:
        if shares.ndim > 2:  # NumPy's product is quick only for matrices.
            return self._exposure(shares.reshape(-1, self.shape[0])).reshape(*shares.shape[:-1], -1)
        return self._operator.spread(self._operator.gather(shares))

    def rates(self, time: Array | float, shares: Array) -> list[Array]:
        """Return each transition's mean rate. Times have a last axis of length 1."""
        return self._code.rates(*self._hoisted, *self._moving(time, [*np.moveaxis(shares, -1, 0)]))

    def start(self, shares: Array) -> Array:
        return shares.ravel()

    def velocity(self, time: float, z: Array) -> Array:
        by_state = self._by_state(z)
        moving = self._moving(np.float64(time), by_state)
        flows = np.array(self._code.flows(*self._hoisted, *moving, *by_state))
        if not self.systems:
            return flows.T.dot(self._balance).ravel()
        return flows.reshape(len(flows), -1).T.dot(self._balance).reshape(z.shape)

    def local_jacobian(self, time: float, z: Array) -> Array:
        shares = z.reshape(*self.systems, *self.shape)
        bands = np.zeros((2 * self.half_band + 1, *shares.shape))
        rates = [np.fmax(r, 0) for r in self.rates(np.float64(time), shares)]
        for (source, target), rate in zip(self.setting.definition.moves, rates, strict=True):
            bands[self.half_band, ..., source] -= rate
            bands[self.half_band + target - source, ..., source] += rate
        return bands.reshape(len(bands), -1)

    def leaving_rates(self, time: float) -> Array:
        """Estimate how quickly people leave [class, state], if spread evenly over the states."""
        even = np.full((*self.systems, *self.shape), 1 / self.shape[1])
        leaving = -self.local_jacobian(time, even)[self.half_band].reshape(even.shape)
        return np.where(np.isfinite(leaving), leaving, 0)

    def smallest_sizes(self, of_states: Array) -> Array:
        return np.tile(of_states, self.shape[0]).ravel()

    def report(self, times: Array, z: Array) -> Array:
        return z

    def flows(self, times: Array, reports: Array) -> Array:
        by_state = self._by_state(reports)
        moving = self._moving(_beside(times, reports), by_state)
        flows = np.array(self._code.flows(*self._hoisted, *moving, *by_state))
        return flows.transpose(*range(1, flows.ndim), 0)

    def check_rates(self, times: Array, reports_at: Callable[[Array], Array]) -> None:
        check_mean_rates(self, times, self._rates_from(reports_at))

    def have_valid_rates(self, times: Array, reports_at: Callable[[Array], Array]) -> Array:
        """Say for each of the systems side by side whether `check_rates` would accept it."""
        return have_valid_means(self, times, self._rates_from(reports_at))

    def _rates_from(self, reports_at: Callable[[Array], Array]) -> RatesAt:
        def rates_at(times: Array) -> list[Array]:
            reports = reports_at(times)
            return self.rates(_beside(times, reports), self.shares(reports))

        return rates_at


def _beside(times: Array, reports: Array) -> Array:
    """Give times as many axes as the reports have, so that they broadcast over the classes."""
    return times.reshape(*times.shape, *[1] * (reports.ndim - times.ndim))

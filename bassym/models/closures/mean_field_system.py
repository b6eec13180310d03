"""A model's mean-field equations, bound to a network and to values.

Shares are indexed [..., class, state], so that one class's states lie side by side. Then the stiff
part of the Jacobian, how fast a hub changes state, is a narrow band.
"""

from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple, Self

import numpy as np
import sympy as sp

from bassym._checks import Array
from bassym.models.closures.closure import Closure
from bassym.models.closures.contact_counts import MultinomialSums, terms_fault
from bassym.models.closures.mean_field import equations, mean_field
from bassym.models.closures.notation import exposure, share
from bassym.models.closures.valid_rates import check_mean_rates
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
    """The unknowns are the shares themselves, and flows are worked out from them when asked for."""

    title = "mean field"
    equations = staticmethod(equations)

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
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
        self._places = [slice(state, None, states) for state in range(states)]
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
        return [np.asarray(value, dtype=float) for value in constants]

    def _moving(self, time: Array | float, by_state: Sequence[Array]) -> list[Array | float]:
        """Return what the rates depend on: the time, totals, exposures and multinomial sums."""
        # A solver's trial shares can be a little outside 0 to 1, where a root would be NaN.
        totals = [
            np.clip(by_state[state] @ self._probabilities, 0, 1)[..., None]
            for state in self._code.pooled
        ]
        operator = self._operator
        exposures = [operator.spread(operator.gather(by_state[n])) for n in self._code.exposed]
        averages = self._sums([time, *totals], exposures) if self._sums.terms else ()
        return [time, *totals, *exposures, *averages]

    def rates(self, time: Array | float, shares: Array) -> list[Array]:
        """Return each transition's mean rate. Times have a last axis of length 1."""
        return self._code.rates(*self._hoisted, *self._moving(time, [*np.moveaxis(shares, -1, 0)]))

    def start(self, shares: Array) -> Array:
        return shares.ravel()

    def velocity(self, time: float, z: Array) -> Array:
        by_state = [z[place] for place in self._places]
        moving = self._moving(np.float64(time), by_state)
        flows = np.array(self._code.flows(*self._hoisted, *moving, *by_state))
        return flows.T.dot(self._balance).ravel()

    def local_jacobian(self, time: float, z: Array) -> Array:
        bands = np.zeros((2 * self.half_band + 1, *self.shape))
        rates = [np.fmax(r, 0) for r in self.rates(np.float64(time), z.reshape(self.shape))]
        for (source, target), rate in zip(self.setting.definition.moves, rates, strict=True):
            bands[self.half_band, :, source] -= rate
            bands[self.half_band + target - source, :, source] += rate
        return bands.reshape(len(bands), -1)

    def leaving_rates(self, time: float) -> Array:
        """Estimate how quickly people leave [class, state], if spread evenly over the states."""
        even = self.start(np.full(self.shape, 1 / self.shape[1]))
        leaving = -self.local_jacobian(time, even)[self.half_band].reshape(self.shape)
        return np.where(np.isfinite(leaving), leaving, 0)

    def smallest_sizes(self, of_states: Array) -> Array:
        return np.tile(of_states, self.shape[0])

    def report(self, times: Array, z: Array) -> Array:
        return z

    def flows(self, times: Array, reports: Array) -> Array:
        by_state = [*np.moveaxis(self.shares(reports), -1, 0)]
        moving = self._moving(times[:, None], by_state)
        return np.stack(self._code.flows(*self._hoisted, *moving, *by_state), axis=-1)

    def check_rates(self, times: Array, reports_at: Callable[[Array], Array]) -> None:
        def rates_at(times: Array) -> list[Array]:
            return self.rates(times[:, None], self.shares(reports_at(times)))

        check_mean_rates(self, times, rates_at)

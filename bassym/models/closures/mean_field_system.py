"""A model's mean-field equations, bound to a network and to values.

Shares are indexed [..., class, state], so that one class's states lie side by side. Then the stiff
part of the Jacobian, how fast a hub changes state, is a narrow band.
"""

from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike
from scipy.special import gammaln, xlog1py, xlogy

from bassym._checks import Array
from bassym.errors import InputError
from bassym.models.closures.closure import Closure
from bassym.models.closures.mean_field import equations, exposure, mean_field, share
from bassym.models.closures.valid_rates import check_mean_rates
from bassym.models.definition import Definition
from bassym.models.settings import Setting
from bassym.networks.toeplitz import SMALLEST_FFT
from bassym.symbolic import numeric
from bassym.symbolic.codegen import AtLeastZero, hoisted
from bassym.symbolic.states import contacts, everyone
from bassym.symbolic.symbols import k, t

MAX_UNKNOWNS = 50_000  # Classes × states.
MAX_BINOMIAL_TERMS = 510_000  # The sum of the degrees: a power law with 1,000 classes.


class _Code(NamedTuple):
    """The numeric functions of a model, and the states whose exposures and totals they take."""

    exposed: list[int]
    pooled: list[int]
    averaged: list[tuple[int, Callable]]  # Where the state is in `exposed`, and the formula.
    constants: Callable  # The parts of the rates that never change, worked out once.
    rates: Callable
    flows: Callable


@lru_cache(maxsize=64)
def _code_for(definition: Definition) -> _Code:
    pieces, states = mean_field(definition), definition.states
    exposed, pooled = definition.counted, definition.pooled
    fixed, totals = (k, *definition.symbols), tuple(map(everyone, pooled))
    moving = t, *totals, *map(exposure, exposed), *(each.symbol for each in pieces.averages)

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
        averaged=[
            (
                exposed.index(each.state),
                numeric(each.formula, *fixed, t, *totals, contacts(each.state)),
            )
            for each in pieces.averages
        ],
        constants=numeric(tuple(names), *fixed),
        rates=numeric(rates, *names.values(), *moving),
        flows=numeric(flows, *names.values(), *moving, *map(share, states)),
    )


class _Binomials:
    """Every pair of a class and a number of contacts from 0 to its degree, in one flat row."""

    def __init__(self, degrees: Array) -> None:
        self.classes = np.repeat(np.arange(len(degrees)), degrees + 1)
        self.firsts = np.cumsum(degrees + 1) - (degrees + 1)
        self.counts = np.arange(len(self.classes), dtype=float) - self.firsts[self.classes]
        self.others = degrees[self.classes] - self.counts
        total = gammaln(degrees[self.classes] + 1)
        self.log_ways = total - gammaln(self.counts + 1) - gammaln(self.others + 1)

    def by_term(self, value: ArrayLike) -> Any:
        """Repeat a value that differs by class for each of the class's terms."""
        differs = np.ndim(value) and np.shape(value)[-1] > 1
        return np.take(value, self.classes, axis=-1) if differs else value

    def mean(self, values: Array, chances: Array | float) -> Array:
        chance = self.by_term(np.clip(chances, 0, 1))
        weights = np.exp(self.log_ways + xlogy(self.counts, chance) + xlog1py(self.others, -chance))
        return np.add.reduceat(weights * values, self.firsts, axis=-1)


class MeanFieldSystem(Closure):
    """The unknowns are the shares themselves, and flows are worked out from them when asked for."""

    title = "mean field"
    equations = staticmethod(equations)

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        definition, network = setting.definition, setting.network
        classes, states = self.shape
        if classes * states > MAX_UNKNOWNS:
            raise InputError(
                f"The network has {classes:,} classes and the model {states} states, but their "
                f"product may be at most {MAX_UNKNOWNS:,}. Use fewer classes."
            )
        self._code = _code_for(definition)
        self.half_band = states - 1
        self.terms = classes * len(definition.transitions)
        if self._code.averaged:
            self.terms = int(np.sum(network.degrees + 1))
            _check_terms(self.terms)
        self._constants = network.degrees.astype(float), *map(np.float64, setting.arguments)
        self._places = [slice(state, None, states) for state in range(states)]
        self._balance = definition.balance
        self._probabilities = network.probabilities
        self._operator = network.operator
        if classes < SMALLEST_FFT:
            self._operator = network.operator.for_few_classes()

    @cached_property
    def _binomials(self) -> _Binomials:
        return _Binomials(self.setting.network.degrees)

    @cached_property
    def _hoisted(self) -> list[Array]:
        # NumPy multiplies by an array with no axes sooner than by a scalar.
        return [np.asarray(value, dtype=float) for value in self._code.constants(*self._constants)]

    def _moving(self, time: Array | float, by_state: Sequence[Array]) -> list[Array | float]:
        """Return what the rates depend on: the time, totals, exposures and binomial averages."""
        code, moving = self._code, [time]
        for state in code.pooled:
            # A solver's trial shares can be a little outside 0 to 1, where a root would be NaN.
            moving.append(np.clip(by_state[state] @ self._probabilities, 0, 1)[..., None])
        for state in code.exposed:
            moving.append(self._operator.spread(self._operator.gather(by_state[state])))
        for position, formula in code.averaged:
            first_exposure = 1 + len(code.pooled)
            terms = self._binomials
            arguments: list[Any] = [*self._constants, *moving[:first_exposure]]
            values = formula(*map(terms.by_term, arguments), terms.counts)
            moving.append(terms.mean(values, moving[first_exposure + position]))
        return moving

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


def _check_terms(terms: int) -> None:
    if terms > MAX_BINOMIAL_TERMS:
        raise InputError(
            f"A rate that is not a polynomial in the contacts needs a term for each number of "
            f"them, which makes {terms:,} here; the limit is {MAX_BINOMIAL_TERMS:,}. "
            "Lower the largest degree, or use simulate."
        )

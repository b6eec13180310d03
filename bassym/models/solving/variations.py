"""The mean field, solved together with its derivatives by some parameters.

Differentiating dX/dt = v(X, θ) by a parameter θ gives a linear equation for ∂X/∂θ, whose
coefficients are SymPy's derivatives of the rates. The unknowns come in *layers*: first the values,
and then their derivatives by each parameter in turn. A layer holds each state's share, and then how
much each transition has moved so far.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np
import sympy as sp

from bassym._checks import Array
from bassym._progress import progress
from bassym.dynamics.solver import link_rate
from bassym.models.closures.mean_field import mean_field
from bassym.models.closures.mean_field_system import MeanFieldSystem
from bassym.models.closures.notation import exposure
from bassym.models.definition import Definition, parameter
from bassym.models.settings import MEAN_FIELD, Setting, starting_shares
from bassym.models.solving.schedule import Piece, pieces, switches_in
from bassym.models.solving.stretches import (
    Evaluations,
    shortest_time,
    sizes_of_states,
    through_pieces,
)
from bassym.numerics.stepping import BandedJacobian, Equations
from bassym.symbolic import numeric
from bassym.symbolic.codegen import AtLeastZero
from bassym.symbolic.states import OfState, everyone
from bassym.symbolic.symbols import beta, k, q, t

_beta_for_each_q = sp.Dummy(real=True)


class Layers(NamedTuple):
    """Values for the whole population or by class, indexed [time, class, layer, ...]."""

    shares: Array  # The last axis runs over states.
    moved: Array  # The last axis runs over transitions.


@lru_cache(maxsize=64)
def _smooth_parameters(definition: Definition) -> frozenset[str] | None:
    """Name those that move no jump or corner. Return None if the people's states move one."""
    pieces = mean_field(definition)
    rough = set()
    for formula in [*pieces.rates, *(share for _, share in definition.start)]:
        for switch in switches_in(formula.xreplace({beta: q})):
            if switch.has(OfState, *map(exposure, definition.counted)):
                return None
            rough |= {symbol.name for symbol in switch.free_symbols}
    return None if pieces.averages else frozenset(definition.parameters) - rough


def differentiable(setting: Setting, start: object, names: Sequence[str]) -> list[str] | None:
    """Return those of `names` that `Variations` can take, or None if it cannot take the setting.

    It cannot take the other closures, or a rate that is averaged over the numbers of contacts.
    """
    smooth = _smooth_parameters(setting.definition)
    if smooth is None or not (setting.closure == MEAN_FIELD or setting.is_well_mixed):
        return None
    exact = [name for name in names if name in smooth]
    # A root of an empty state, or a power of t, has no derivative at the launch.
    return exact if Variations(setting, start, exact).is_finite_at_launch() else None


@lru_cache(maxsize=64)
def _code_for(definition: Definition, names: tuple[str, ...], is_well_mixed: bool) -> Callable:
    """Generate the velocities of all layers, from the fixed values, the time and each layer.

    On a network, a layer's arguments end with its shares of everyone, and its exposures.
    """
    states = definition.states
    pooled = [*map(everyone, definition.pooled), *map(exposure, definition.counted)]
    width = len(states) + len(definition.transitions) + (0 if is_well_mixed else len(pooled))
    own, *changes = ([sp.Dummy(real=True) for _ in range(width)] for _ in range(1 + len(names)))
    if is_well_mixed:
        stand_ins = [own[states.index(state)] for state in definition.pooled + definition.counted]
    else:
        stand_ins = own[width - len(pooled) :]
    renamed = dict(zip(pooled, stand_ins, strict=True))
    renamed[beta] = parameter(q.name) * _beta_for_each_q
    rates = [rate.xreplace(renamed) for rate in mean_field(definition).rates]
    sources = [own[source] for source, _ in definition.moves]

    flows = [[share * AtLeastZero(rate) for share, rate in zip(sources, rates, strict=True)]]
    for name, change in zip(names, changes, strict=True):
        direction = {parameter(name): 1, **dict(zip(own, change, strict=True))}
        flows.append(
            [_along(share * rate, direction) for share, rate in zip(sources, rates, strict=True)]
        )
    balance = mean_field(definition).balance
    velocities = [each for row in flows for each in (*(sp.Matrix([row]) * balance), *row)]
    fixed = k, *map(parameter, definition.parameters), _beta_for_each_q
    return numeric(tuple(velocities), *fixed, t, *own, *(x for row in changes for x in row))


def _along(formula: sp.Expr, direction: dict[sp.Symbol, sp.Expr]) -> sp.Expr:
    """Return a formula's rate of change, if each symbol changes at its rate."""
    return sp.Add(*(formula.diff(x) * change for x, change in direction.items() if formula.has(x)))


@lru_cache(maxsize=64)
def _slope_of_start(share: sp.Expr, name: str, parameters: tuple[str, ...]) -> Callable:
    return numeric(share.diff(parameter(name)), *map(parameter, parameters))


class Variations:
    """The mean field of one setting, with a layer for each of `names`."""

    def __init__(self, setting: Setting, start: object, names: Sequence[str]) -> None:
        definition, network = setting.definition, setting.network
        self._setting = setting
        self._names = names
        self._mean_field = MeanFieldSystem(setting)
        classes, self._states = self._mean_field.shape
        self._shape = classes, 1 + len(names), self._states + len(definition.transitions)
        self._values = [np.float64(setting.values[name]) for name in definition.parameters]
        degrees = np.float64(1) if setting.is_well_mixed else network.degrees.astype(float)
        code = _code_for(definition, tuple(names), setting.is_well_mixed)
        self._code = partial(code, degrees, *self._values, link_rate(1, network.mean_degree))
        self._at_launch = self._start(start)

    def _start(self, start: object) -> Array:
        definition = self._setting.definition
        z = np.zeros(self._shape)
        z[:, 0, : self._states] = starting_shares(self._setting, start)
        for state, share in definition.start if start is None else ():
            for layer, name in enumerate(self._names, 1):
                with np.errstate(all="ignore"):
                    slope = _slope_of_start(share, name, definition.parameters)(*self._values)
                z[:, layer, definition.position(state)] += slope
                z[:, layer, 0] -= slope  # The first state has everyone else.
        return z.ravel()

    def _well_mixed_velocity(self, time: float, z: Array) -> Array:
        """Work on single numbers, which is far quicker than on arrays of length 1."""
        return np.array(self._code(np.float64(time), *z), dtype=float)

    def _network_velocity(self, time: float, z: Array) -> Array:
        definition, network = self._setting.definition, self._setting.network
        layers = z.reshape(self._shape).T  # Indexed [unknown, layer, class].
        position = definition.states.index
        totals = [layers[position(state)] @ network.probabilities for state in definition.pooled]
        exposures = [network.operator.apply(layers[position(s)]) for s in definition.counted]
        arguments = zip(*layers, *totals, *exposures, strict=True)
        columns = self._code(np.float64(time), *(each for layer in arguments for each in layer))
        velocity = np.empty((len(columns), self._shape[0]))
        for n, column in enumerate(columns):
            velocity[n] = column
        return velocity.T.ravel()

    @property
    def _velocity(self) -> Callable[[float, Array], Array]:
        return self._well_mixed_velocity if self._setting.is_well_mixed else self._network_velocity

    def is_finite_at_launch(self) -> bool:
        with np.errstate(all="ignore"):
            return bool(np.isfinite(self._velocity(0.0, self._at_launch)).all())

    def _shares(self, z: Array) -> Array:
        """Return the unknowns of the plain mean field."""
        return z.reshape(self._shape)[:, 0, : self._states].ravel()

    def _local_jacobian(self, time: float, z: Array) -> Array:
        """Every layer is stiff in the way that the first is."""
        own = self._mean_field.local_jacobian(time, self._shares(z))
        bands = np.zeros((len(own), *self._shape))
        bands[..., : self._states] = own.reshape(len(own), -1, 1, self._states)
        return bands.reshape(len(own), -1)

    def _equations(
        self, evaluations: Evaluations, tolerance: float | None, piece: Piece, z: Array
    ) -> Equations:
        system, setting = self._mean_field, self._setting
        shortest = shortest_time(system, piece)
        of_states = sizes_of_states(system, piece.first, self._shares(z), shortest)
        of_moves = [of_states[target] for _, target in setting.definition.moves]
        scales = [1, *(setting.scale_of(name) for name in self._names)]
        sizes = np.append(of_states, of_moves) / np.array(scales)[:, None]
        return Equations(
            evaluations.on(piece, self._velocity),
            np.tile(sizes.ravel(), self._shape[0]),
            BandedJacobian(system.half_band, lambda t, z: self._local_jacobian(piece.inside(t), z)),
            tolerance=tolerance or system.tolerance,
            is_rough=True,
        )

    def at(self, times: Array, tolerance: float | None = None) -> Layers:
        """Solve up to the last of these rising times, and refuse a rate that is bad at one."""
        with np.errstate(all="ignore"), progress("Solving", "evaluations") as counter:
            equations = partial(self._equations, Evaluations(counter), tolerance)
            z = through_pieces(pieces(self._setting), equations, self._at_launch, times)
            z = z.reshape(len(times), *self._shape)
            shares = z[:, :, 0, : self._states].reshape(len(times), -1)
            self._mean_field.check_rates(times, lambda some: shares[times.searchsorted(some)])
        return Layers(z[..., : self._states], z[..., self._states :])

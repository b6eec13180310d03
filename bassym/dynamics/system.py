"""A closure's formulas, bound to a network and its rates."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from bassym._checks import Array, Rates
from bassym.networks.operators import Operator, SideBySide, SmoothOperator
from bassym.symbolic import model, numeric
from bassym.symbolic.codegen import bound
from bassym.symbolic.symbols import beta, k, p, rho, t

LOCAL = (t, p, k, beta, rho, model.state)  # What the formulas for one class depend on.


class _Code:
    """The numeric functions of a closure."""

    def __init__(self, closure: model.Closure) -> None:
        moving = (*LOCAL, model.velocity)
        self.adopted = numeric(closure.adopted, *LOCAL)
        self.drift = numeric(closure.drift, beta, model.state, model.exposure)
        self.rate = numeric(closure.rate, *moving)
        self.message_rate = numeric(closure.message_rate, *moving)
        self.drift_rate = numeric(closure.drift_rate, beta, model.velocity, model.exposure_rate)
        derivatives = closure.adopted, closure.rate, closure.slope
        self.derivatives = numeric(derivatives, *moving, model.acceleration)


_code_for = cache(_Code)


@dataclass(frozen=True, eq=False)
class System:
    """The equations of one diffusion.

    The unknowns z are the closure's x in the operator's gathered form: one number if the network
    is uncorrelated. Unknowns and classes lie along the last axis, where times have length 1, and
    earlier axes broadcast. For systems side by side, the axis before the last runs over them.
    """

    closure: model.Closure
    operator: Operator
    degrees: Array
    p: Rates
    beta: Array | float
    head_start: Rates = 0.0

    @cached_property
    def shape(self) -> tuple[int, ...]:
        """The shape of z at one time."""
        return self.operator.gather(np.zeros(np.broadcast(self.p, self.degrees).shape)).shape

    @classmethod
    def side_by_side(cls, systems: Sequence["System"]) -> "System":
        """Join systems that differ only in their rates and their operators' arrays."""
        first, operators = systems[0], [system.operator for system in systems]
        # Stored matrices are not smooth in k, so they must not be offered for reduction.
        is_smooth = isinstance(first.operator, SmoothOperator)
        return cls(
            first.closure,
            SideBySide(tuple(operators)) if is_smooth else type(first.operator).stack(operators),
            first.degrees,
            np.array(np.broadcast_arrays(*(np.atleast_1d(system.p) for system in systems))),
            np.array([[system.beta] for system in systems]),
        )

    def shared(self, times: Array) -> Array:
        """Give times an axis of length 1 for the systems, if there are several side by side."""
        return times if len(self.shape) == 1 else times[:, None]

    @cached_property
    def shortest_time(self) -> float:
        """The shortest time in which anything happens."""
        advertising = np.max(self.p)
        neighbours_degree = self.operator.apply(self.degrees + np.zeros_like(self.p))
        word_of_mouth = np.max(self.beta * neighbours_degree)
        # A hub's hazard starts as β k p t²/2, from its contacts who answer the advertising.
        hub_response = np.sqrt(advertising * np.max(self.beta) * self.degrees[-1])
        # Or as β k ρ t, from those who have adopted at the launch.
        head_start_response = np.max(self.head_start) * np.max(self.beta) * self.degrees[-1]
        fastest = max(advertising, word_of_mouth, hub_response, head_start_response)
        return float(1 / fastest) if fastest else 1.0

    @cached_property
    def smallest_size(self) -> float:
        """The size of z after `shortest_time`. All that follows grows from that start."""
        initial_velocity = self.velocity(self.shortest_time, np.zeros(self.shape))
        speeds = np.atleast_1d(np.abs(initial_velocity).max(axis=-1))  # One for each system.
        moving = speeds[speeds > 0]
        return self.shortest_time * float(moving.min() if len(moving) else 1)

    def local(self, time: Array | float, z: Array) -> tuple[Array | float, ...]:
        """Return the arguments that the formulas for one class take."""
        x = self.operator.spread(z)
        if self.closure.ceiling < np.inf:
            x = np.minimum(x, self.closure.ceiling)
        return time, self.p, self.degrees, self.beta, self.head_start, x

    @cached_property
    def code(self) -> _Code:
        return _code_for(self.closure)

    def __getstate__(self) -> dict[str, object]:
        # Generated functions cannot be pickled, and are generated again on demand.
        return {
            name: value for name, value in vars(self).items() if name not in ("code", "velocity")
        }

    @cached_property
    def velocity(self) -> Callable[[Array | float, Array], Array]:
        """dz/dt as a function of t and z. The integrator spends its time here."""
        constants = {p: self.p, k: self.degrees, beta: self.beta, rho: self.head_start}
        message = bound(self.closure.message, constants, t, model.state)
        drift, gather, spread = self.code.drift, self.operator.gather, self.operator.spread
        link_rate, ceiling = self.beta, self.closure.ceiling

        def velocity(time: Array | float, z: Array) -> Array:
            return drift(link_rate, z, gather(message(time, spread(z))))

        def velocity_near_a_ceiling(time: Array | float, z: Array) -> Array:
            x = spread(z)
            if x.max(initial=0) <= ceiling:
                return drift(link_rate, z, gather(message(time, x)))
            # The solver's x can pass the ceiling by its tolerance. Cutting the message off there
            # would make a corner, at which an implicit method stalls, so it is mirrored instead.
            held = np.minimum(x, ceiling)
            mirrored = 2 * message(time, held) - message(time, 2 * held - x)
            return drift(link_rate, z, gather(mirrored))

        return velocity if ceiling == np.inf else velocity_near_a_ceiling

    def adopted(self, time: Array | float, z: Array) -> Array:
        """G for each class."""
        return self.code.adopted(*self.local(time, z))

    def rate(self, time: Array, z: Array, velocity: Array) -> Array:
        """dG/dt for each class."""
        return self.code.rate(*self.local(time, z), self.operator.spread(velocity))

    def acceleration(self, time: Array, z: Array, velocity: Array) -> Array:
        """d²z/dt²."""
        message_rate = self.code.message_rate(*self.local(time, z), self.operator.spread(velocity))
        return self.code.drift_rate(self.beta, velocity, self.operator.gather(message_rate))

    def derivatives(self, time: Array, z: Array, *of_z: Array) -> list[Array]:
        """G, dG/dt and d²G/dt² for each class, from z and its first two derivatives."""
        return self.code.derivatives(*self.local(time, z), *map(self.operator.spread, of_z))

    @cached_property
    def damping(self) -> Array:
        """The rate at which the drift pulls z back to its balance."""
        return -self.code.drift(self.beta, np.ones(1), 0.0) * np.ones(1)

    @cached_property
    def is_damped(self) -> bool:
        return bool(self.damping.any())

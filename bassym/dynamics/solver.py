"""The Bass curve on a network."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bassym import _checks
from bassym._checks import Array
from bassym.dynamics.curve import Curve, Degree, select
from bassym.dynamics.peaks import Peak, find_peak, root_between
from bassym.dynamics.system import System
from bassym.dynamics.trajectory import integrate
from bassym.errors import InputError, warn
from bassym.networks.network import Network, check_network
from bassym.symbolic import model, numeric, symbols

_VALUES_AT_ONCE = 2**15
_END_OF_TIME = 1e200


def link_rate(q: float, mean_degree: float) -> float:
    """Return β, the rate of imitation along one link."""
    if mean_degree:
        return numeric(model.link_rate, symbols.q, symbols.mean_degree)(q, mean_degree)
    if q:
        warn("Nobody has a link, so q has no effect and people adopt through advertising alone.")
    return 0.0


def class_rates(network: Network, p: Any) -> Array | float:
    """Return p as one rate for all, or one for each class."""
    rates = _checks.rates("p", p)
    if rates.shape not in {(), network.degrees.shape}:
        raise InputError(
            f"p has shape {rates.shape}, but the network has {len(network.degrees)} degree "
            "classes. Give one number, or one for each class."
        )
    _checks.someone_starts(rates * network.probabilities)
    return _checks.frozen(rates) if rates.ndim else float(rates)


def build_system(network: Network, p: Any, q: float, closure: str) -> System:
    """Check the arguments of `solve`, and set up its equations."""
    equations = model.CLOSURES[_checks.choice("closure", closure, model.CLOSURES)]
    rates = class_rates(check_network(network), p)
    beta = link_rate(_checks.rate("q", q), network.mean_degree)
    return System(equations, network._operator, network.degrees.astype(float), rates, beta)


class NetworkCurve(Curve):
    """The solution of a network's equations."""

    network: Network

    def __init__(self, network: Network, p: Any, q: float, closure: str) -> None:
        self._system = build_system(network, p, q, closure)
        self._trajectory = integrate(self._system)
        self._peaks: dict[Degree, Peak | None] = {}
        self.network, self.p, self.q, self.closure = network, self._system.p, float(q), closure

    def _weights(self, degree: Degree) -> Array:
        if degree is None:
            return self.network.probabilities
        chosen = select(self.network.degrees, degree)
        weights = chosen * self.network.probabilities
        return weights / weights.sum() if weights.any() else chosen / chosen.sum()

    def _in_parts(self, quantity: Callable, times: Array) -> Iterator[Array]:
        """Yield a quantity for every class, a few times at once so that memory stays small."""
        times = np.minimum(times, _END_OF_TIME)
        step = max(1, _VALUES_AT_ONCE // len(self.network.degrees))
        for start in range(0, max(len(times), 1), step):
            part = times[start : start + step]
            yield np.asarray(quantity(part[:, None], self._trajectory.at(part)))

    def _observe(self, quantity: Callable, times: Array, weights: Array) -> Array:
        return np.concatenate([part @ weights for part in self._in_parts(quantity, times)], axis=-1)

    def _class_rates(self, times: Array, classes: Array) -> Array:
        parts = self._in_parts(self._system.rate, times)
        return np.concatenate([part[:, classes] for part in parts])

    def _adopted(self, times: Array, degree: Degree) -> Array:
        return self._observe(self._system.adopted, times, self._weights(degree))

    def _rate(self, times: Array, degree: Degree) -> Array:
        rates = self._observe(self._system.rate, times, self._weights(degree))
        return np.where(times > self._trajectory.edges[-1], 0, rates)

    def _time_to(self, shares: Array, degree: Degree) -> Array:
        weights, edges = self._weights(degree), self._trajectory.edges
        reached = np.maximum.accumulate(self._observe(self._system.adopted, edges, weights))

        def time_to(share: float) -> float:
            if share == 0:
                return 0.0
            if share == 1 or share > reached[-1]:
                return np.inf
            n = reached.searchsorted(share)
            return root_between(
                lambda t: self._observe(self._system.adopted, np.array([t]), weights)[0] - share,
                edges[n - 1],
                edges[n],
            )

        return np.array([time_to(share) for share in shares])

    @cached_property
    def _scan(self) -> Array:
        return self._trajectory.grid(per_panel=8)

    def peak(self, degree: Degree = None) -> Peak | None:
        weights = self._weights(degree)
        key = degree if degree is None or isinstance(degree, range) else int(degree)
        if key not in self._peaks:
            self._peaks[key] = find_peak(
                lambda times: self._observe(self._system.rate_and_slope, times, weights), self._scan
            )
        return self._peaks[key]

    def _describe(self) -> str:
        return f"{self.closure} closure on {self.network._name}"


def solve(
    network: Network, p: ArrayLike = 0.03, q: float = 0.4, closure: str = "mean-field"
) -> Curve:
    """Solve the Bass model on a network, from the launch until the diffusion is over.

    The share G_k of adopters among people with k links follows
    dG_k/dt = (1 − G_k) [p_k + (q/⟨k⟩) k Σ_h P(h|k) G_h].

    Parameters
    ----------
    network : Network
    p : float or array_like
        The rate of adoption through advertising: one for all, or one for each degree class.
    q : float
        The rate of imitation. Rates may be in any unit of time, and times come out in that unit.
    closure : {"mean-field", "edge"}
        The mean field is the equation above, and overstates adoption on sparse networks. The
        edge-based closure is exact on large graphs that have few short loops and no structure
        beyond P(k) and P(h|k).

    Returns
    -------
    Curve

    Notes
    -----
    An uncorrelated network reduces to one equation, at O(N) a step. The paper's A and D matrices
    cost O(N log N) a step, and any other P(h|k) costs O(N²).

    Examples
    --------
    >>> import bassym as bs
    >>> solve(bs.power_law(gamma=2, max_degree=15), p=0.03, q=0.4)
    <Curve: mean-field closure on power law, γ = 2, uncorrelated; p = 0.03, q = 0.4;
     peak at t = 4.125>
    """
    return NetworkCurve(network, p, q, closure)

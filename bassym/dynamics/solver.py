"""The Bass curve on a network."""

from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from bassym import _checks
from bassym._checks import Array, Rates
from bassym.dynamics.curve import Curve
from bassym.dynamics.solution import Solution
from bassym.dynamics.system import System
from bassym.errors import InputError, warn
from bassym.networks.network import Network, check_network
from bassym.results.crossings import first_times
from bassym.results.groups import Degree, group_weights
from bassym.results.measures import Peak
from bassym.symbolic import model, numeric, symbols


def link_rate(q: Rates, mean_degree: float) -> Rates:
    """Return β, the rate of imitation along one link."""
    if mean_degree:
        return numeric(model.link_rate, symbols.q, symbols.mean_degree)(q, mean_degree)
    if np.any(q):
        warn("Nobody has a link, so q has no effect and people adopt through advertising alone.")
    return 0.0 * q


def _by_class(name: str, values: Array, network: Network) -> Rates:
    """Return one value for all, or one for each class."""
    if values.shape not in {(), network.degrees.shape}:
        raise InputError(
            f"{name} has shape {values.shape}, but the network has {len(network.degrees)} degree "
            "classes. Give one number, or one for each class."
        )
    return _checks.frozen(values) if values.ndim else float(values)


def build_system(
    network: Network, p: ArrayLike, q: float, closure: str, adopted: ArrayLike | None = None
) -> System:
    """Check the arguments of `solve`, and set up its equations."""
    equations = model.CLOSURES[_checks.choice("closure", closure, model.CLOSURES)]
    shares = check_network(network).probabilities
    rates = _by_class("p", _checks.rates("p", p), network)
    start = _by_class(
        "adopted",
        _checks.head_start(_checks.by_class("adopted", 0 if adopted is None else adopted)),
        network,
    )
    _checks.someone_starts(rates * shares, None if adopted is None else start * shares)
    beta = link_rate(_checks.rate("q", q), network.mean_degree)
    equations = equations.with_head_start if np.any(start) else equations
    return System(equations, network.operator, network.degrees.astype(float), rates, beta, start)


class NetworkCurve(Curve):
    """The solution of a network's equations."""

    network: Network

    def __init__(
        self, network: Network, p: ArrayLike, q: float, closure: str, adopted: ArrayLike
    ) -> None:
        system = build_system(network, p, q, closure, adopted)
        self.head_start = system.head_start
        self.network = network
        self.closure = closure
        self.p, self.q = system.p, float(q)
        self._solution = Solution(system)
        self._everyone = self._solution.weights_for(network.probabilities)

    def _weights(self, degree: Degree) -> Array:
        if degree is None:
            return self._everyone
        return self._solution.weights_for(group_weights(self.network, degree))

    def rates_by_class(self, times: Array, degrees: Array) -> Array:
        """Return the rate in each of some classes, indexed [time, class]."""
        return self._solution.rate(times, np.transpose([self._weights(k) for k in degrees]))

    def _adopted(self, times: Array, degree: Degree) -> Array:
        return self._solution.adopted(times, self._weights(degree))

    def _rate(self, times: Array, degree: Degree) -> Array:
        rates = self._solution.rate(times, self._weights(degree))
        return np.where(times > self._solution.trajectory.edges[-1], 0, rates)

    def _time_to_adopt(self, shares: Array, degree: Degree) -> Array:
        adopted = partial(self._solution.adopted, weights=self._weights(degree))
        return first_times(adopted, self._solution.trajectory.edges, shares)

    def _peak_of_rate(self, degree: Degree) -> Peak | None:
        (peak,) = self._solution.peaks(self._weights(degree)[None])
        return peak

    @property
    def description(self) -> str:
        return f"{self.closure} closure on {self.network.name}"


def solve(
    network: Network,
    p: ArrayLike = 0.03,
    q: float = 0.4,
    closure: str = "mean-field",
    *,
    adopted: ArrayLike = 0,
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
    adopted : float or array_like
        The share that has adopted at the launch: one for all, or one for each class. p may then
        be 0.

    Returns
    -------
    Curve

    Notes
    -----
    A large power law is solved on a few hundred representative degrees at most, so its cost hardly
    grows with N. A stored P(h|k) costs O(N²) a step.

    Examples
    --------
    >>> import bassym as bs
    >>> solve(bs.power_law(gamma=2, max_degree=15), p=0.03, q=0.4)
    <Curve: mean-field closure on power law, γ = 2, uncorrelated; p = 0.03, q = 0.4;
     peak at t = 4.125>
    On a network the mean field can be far off. Check it with closure="edge".
    """
    return NetworkCurve(network, p, q, closure, adopted)

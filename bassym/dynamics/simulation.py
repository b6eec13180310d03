"""The exact random process on a graph.

A person adopts when advertising reaches them, or when the first of their contacts persuades them.
Each of those waits is exponential, and they can all be drawn in advance. Adoption times are then
the lengths of shortest paths from a source that stands for advertising. Dijkstra finds them.

Besides what docs/api.md lists, the rest of the package may use a simulation's `links` and `span`.
"""

from collections.abc import Hashable, Mapping, Sequence
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from bassym import _checks
from bassym._checks import Array, Seed, brief
from bassym._edges import GraphLike, Links
from bassym._progress import progress
from bassym.dynamics.curve import Curve, Degree, Values, select, shaped
from bassym.dynamics.parallel import check_jobs, in_batches
from bassym.dynamics.solver import link_rate, solve
from bassym.errors import InputError
from bassym.networks import graphs
from bassym.networks.network import Network

MAX_TIMES = 100_000_000
MAX_RUNS = 1_000_000
# A batch is what one worker gets at a time: enough work to outweigh sending it, and little enough
# for the progress bar to move.
_DRAWS_PER_BATCH = 1_000_000
_MOST_RUNS_PER_BATCH = 1000

NodeRates: TypeAlias = ArrayLike | Mapping[Hashable, float]


class Simulation:
    """Runs of the random process, as returned by `simulate`.

    Attributes
    ----------
    nodes : list
        The graph's nodes, sorted.
    times : ndarray
        ``times[run, n]`` is when ``nodes[n]`` adopted, or infinity if it never does.
    degrees, p : ndarray
        Each node's degree and advertising rate.
    q : float
    """

    def __init__(self, links: Links, times: Array, p: Array, q: float) -> None:
        self.links, self.nodes, self.q = links, list(links.nodes), q
        self.times, self.p = _checks.frozen(times), _checks.frozen(p)
        self.degrees = _checks.frozen(graphs.degrees_of(links))

    @cached_property
    def network(self) -> Network:
        """The graph's description by degree."""
        return Network.from_links(self.links)

    def curve(self, closure: str = "mean-field") -> Curve:
        """Solve the equations for the same graph and rates, with p averaged in each class.

        Examples
        --------
        >>> import networkx as nx
        >>> simulate(nx.cycle_graph(20), runs=1).curve("edge").closure
        'edge'
        """
        classes = self.network.degrees.searchsorted(self.degrees)
        means = np.bincount(classes, self.p) / np.bincount(classes)
        return solve(self.network, means if np.ptp(self.p) else self.p[0], self.q, closure)

    def _shares(self, times: Array, degree: Degree) -> Array:
        chosen, finite = (
            select(self.degrees, degree),
            np.minimum(times.ravel(), np.finfo(float).max),
        )
        counts = [np.sort(run[chosen]).searchsorted(finite, side="right") for run in self.times]
        return np.array(counts) / chosen.sum()

    def adopted(self, t: ArrayLike, degree: Degree = None) -> Values:
        """Return the share that has adopted by `t`, averaged over the runs.

        Examples
        --------
        >>> import networkx as nx
        >>> simulate(nx.cycle_graph(20)).adopted([0, np.inf])
        array([0., 1.])
        """
        times = _checks.times(t)
        return shaped(self._shares(times, degree).mean(axis=0), times)

    def band(
        self, t: ArrayLike, level: float = 0.9, degree: Degree = None
    ) -> tuple[Values, Values]:
        """Return the lower and upper share between which `level` of the runs lie at each time.

        This is the spread of single runs, not the uncertainty of their mean.

        Examples
        --------
        >>> import networkx as nx
        >>> low, high = simulate(nx.cycle_graph(200)).band(10)
        >>> 0.4 < low < high < 0.8
        True
        """
        times = _checks.times(t)
        return band_of(self._shares(times, degree), level, times)

    def span(self) -> float:
        """Return a time by which there is little left to see."""
        sample = self.times[:20]
        early, late = np.quantile(sample[np.isfinite(sample)], [0.75, 0.99])
        return float(min(late, 4 * early))

    def __repr__(self) -> str:
        return (
            f"<Simulation: {len(self.times):,} runs on {len(self.nodes):,} nodes and "
            f"{len(self.links.pairs):,} edges; median adoption time {np.median(self.times):.4g}>"
        )


def band_of(shares: Array, level: float, times: Array) -> tuple[Values, Values]:
    """Return the shares between which `level` of the runs, along the first axis, lie."""
    level = _checks.positive("level", level, 1)
    low, high = np.quantile(shares, [(1 - level) / 2, (1 + level) / 2], axis=0)
    return shaped(low, times), shaped(high, times)


def batches_of_runs(runs: int, worth_sending: int) -> list[range]:
    """Split the runs' numbers into batches of about `worth_sending` each."""
    step = min(max(worth_sending, 1), _MOST_RUNS_PER_BATCH)
    return [range(start, min(start + step, runs)) for start in range(0, runs, step)]


def random_for(entropy: int, run: int) -> np.random.Generator:
    """Return one run's own random numbers, which do not depend on which worker draws them."""
    return np.random.default_rng(np.random.SeedSequence(entropy, spawn_key=(run,)))


def not_a_node(where: str, stranger: object, nodes: Sequence[Hashable]) -> InputError:
    """Return the error for a label that the graph does not have."""
    twin = next((node for node in nodes if str(node) == str(stranger)), None)
    hint = f"Its labels look like {brief(nodes[0])}."
    hint = hint if twin is None else f"It has {twin!r}, which is of another type."
    return InputError(f"{where} {brief(stranger)}, which is not a node of the graph. {hint}")


def by_node(name: str, values: Any, nodes: Sequence[Hashable]) -> list[Any]:
    """Return a mapping's values in the order of `nodes`, which must be exactly its keys."""
    table, known = dict(values.items()), set(nodes)
    if len(table) != len(values):
        raise InputError(f"{name} lists a node more than once. Keep one value for each.")
    if strangers := [key for key in table if key not in known]:
        raise not_a_node(f"{name} has the key", strangers[0], nodes)
    if missing := [node for node in nodes if node not in table]:
        raise InputError(
            f"{name} has no value for {len(missing):,} of the nodes, such as {brief(missing[0])}. "
            "Its keys are nodes, and it needs them all."
        )
    return [table[node] for node in nodes]


def _node_rates(p: NodeRates, links: Links) -> Array:
    size = len(links.nodes)
    if hasattr(p, "items"):
        rates = _checks.rates("p", by_node("p", p, links.nodes))
        if rates.ndim != 1:
            raise InputError("p must give one number for each node.")
        return rates
    rates = _checks.rates("p", p)
    degrees, classes = np.unique(graphs.degrees_of(links), return_inverse=True)
    if rates.shape not in {(), degrees.shape}:
        raise InputError(
            f"p has shape {rates.shape}. Give one number, one for each of the graph's "
            f"{len(degrees)} degree classes, or a dict with one for each of its {size:,} nodes."
        )
    return np.broadcast_to(rates, degrees.shape)[classes]


def _delay_graph(links: Links, rates: Array, beta: float) -> sparse.csr_array:
    """Return the mean delay along each directed edge, and from a last node that advertises."""
    size, advertised = len(rates), np.flatnonzero(rates)
    a, b = links.pairs.T if beta else links.pairs[:0].T
    sources = np.concatenate([a, b, np.full(len(advertised), size)]).astype(np.int32)
    targets = np.concatenate([b, a, advertised]).astype(np.int32)
    speeds = np.concatenate([np.full(2 * len(a), beta), rates[advertised]])
    return sparse.csr_array((1 / speeds, (sources, targets)), shape=(size + 1, size + 1))


def _run(numbers: range, mean_delays: sparse.csr_array, entropy: int) -> Array:
    delays, source = mean_delays.copy(), mean_delays.shape[0] - 1
    times = np.empty((len(numbers), source))
    for row, number in zip(times, numbers, strict=True):
        random_for(entropy, number).standard_exponential(out=delays.data)
        delays.data *= mean_delays.data
        row[:] = dijkstra(delays, indices=source, min_only=True)[:-1]
    return times


def simulate(
    graph: GraphLike,
    p: NodeRates = 0.03,
    q: float = 0.4,
    runs: int = 100,
    seed: Seed = 0,
    n_jobs: int = 1,
) -> Simulation:
    """Simulate adoption on a graph exactly, in continuous time.

    A person adopts at the rate p + (q/⟨k⟩) × (their adopted neighbours). With an exponential delay
    on each edge, and one from advertising to each person, adoption times are shortest paths.

    Parameters
    ----------
    graph : networkx graph or SciPy sparse matrix
        It is simplified as in `Network.from_graph`.
    p : float, array_like or mapping
        One rate for all; one for each degree class, in increasing order of degree, as
        `hub_advertising` returns; or a dict or Series with one for every node.
    q : float
    runs : int
        Runs × nodes may be at most 100,000,000.
    seed : int, numpy.random.Generator or None
        A seed gives the same runs whatever `n_jobs` and the order of nodes and edges are.
    n_jobs : int
        The number of joblib workers; -1 for all cores.

    Returns
    -------
    Simulation

    Notes
    -----
    A run costs O(E log E) for E edges.

    Examples
    --------
    >>> import networkx as nx
    >>> simulate(nx.cycle_graph(50), p=0.03, q=0.4, runs=10).times.shape
    (10, 50)
    """
    q, runs = _checks.rate("q", q), _checks.whole("runs", runs, 1, MAX_RUNS)
    workers, entropy = check_jobs(n_jobs), int(_checks.generator(seed).integers(2**63))
    links = graphs.simple_links(graph)
    size = len(links.nodes)
    if runs * size > MAX_TIMES:
        raise InputError(
            f"runs is {runs:,}, but on {size:,} nodes the limit is {MAX_TIMES // size:,}, as every "
            "adoption time is kept. Make several calls with different seeds."
        )
    rates = _node_rates(p, links)
    _checks.someone_starts(rates)
    mean_delays = _delay_graph(links, rates, float(link_rate(q, 2 * len(links.pairs) / size)))
    batches = batches_of_runs(runs, _DRAWS_PER_BATCH // mean_delays.nnz)
    times = np.empty((runs, size))
    with progress("Simulating", "runs", runs) as counter:
        results = in_batches(_run, batches, workers, counter, mean_delays, entropy)
        for batch, result in zip(batches, results, strict=True):
            times[batch] = result
    return Simulation(links, times, rates, q)

"""The exact random process on a graph.

A person adopts when advertising reaches them, or when the first of their contacts persuades them.
Each of those waits is exponential, and they can all be drawn in advance. Adoption times are then
the lengths of shortest paths from a source that stands for advertising. Dijkstra finds them.

Besides what docs/api.md lists, the rest of the package may use a simulation's `links`, `span`,
`closures` and `beyond_classes`.
"""

from collections.abc import Hashable, Iterable
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from bassym import _checks
from bassym._checks import Array, Seed
from bassym._edges import GraphLike
from bassym._progress import progress
from bassym.dynamics.contagion import Contagion, contagion, links_beyond_classes, nearly_equal
from bassym.dynamics.curve import Curve, Diffusion
from bassym.dynamics.people import HeadStart, NodeRates, head_start
from bassym.dynamics.simulated_rate import MeanRate
from bassym.dynamics.solver import solve
from bassym.errors import InputError, warn
from bassym.networks import graphs
from bassym.networks.network import Network
from bassym.numerics.parallel import check_jobs, in_batches
from bassym.results.averages import band_of
from bassym.results.groups import Degree, select
from bassym.results.measures import Peak
from bassym.results.simulated_peaks import estimate_peak
from bassym.results.times import Values
from bassym.symbolic.model import CLOSURES

MAX_TIMES = 100_000_000
MAX_RUNS = 1_000_000
# A batch is what one worker gets at a time: enough work to outweigh sending it, and little enough
# for the progress bar to move.
_DRAWS_PER_BATCH = 1_000_000
_MOST_RUNS_PER_BATCH = 1000
_ROUNDING = 1e-14  # 0.07 × 100 is a little more than 7.


class Simulation(Diffusion):
    """Runs of the random process, as returned by `simulate`.

    `adopted`, `rate`, `time_to`, `peak` and `to_frame` are those of a `Curve`, for the mean of the
    runs. The rate is not a histogram: it adds up the chances of all who have yet to adopt.

    Attributes
    ----------
    nodes : list
        The graph's nodes, sorted.
    times : ndarray
        ``times[run, n]`` is when ``nodes[n]`` adopted, or infinity if it never does.
    degrees, p : ndarray
        Each node's degree and advertising rate.
    q : float or ndarray

    Examples
    --------
    >>> import networkx as nx
    >>> peak = simulate(nx.cycle_graph(2000), runs=50).peak()
    >>> abs(peak.time - 6.3684) < 3 * peak.time_error < 0.5
    True
    """

    def __init__(self, process: Contagion, start: HeadStart, times: Array) -> None:
        self._process = process
        self._start = start
        self.links = process.links
        self.nodes = list(process.links.nodes)
        self.times = _checks.frozen(times)
        self.p, self.q = _checks.frozen(process.p), process.q
        self.degrees = _checks.frozen(graphs.degrees_of(self.links))

    @cached_property
    def network(self) -> Network:
        """The graph's description by degree."""
        return Network.from_links(self.links)

    def _class_means(self, values: Array) -> Array:
        classes = self.network.degrees.searchsorted(self.degrees)
        return np.bincount(classes, values) / np.bincount(classes)

    def _differs_within_a_class(self, values: Array) -> bool:
        means = self._class_means(values)[self.network.degrees.searchsorted(self.degrees)]
        return not nearly_equal(values, means)

    @cached_property
    def beyond_classes(self) -> str:
        """What in this simulation degree classes cannot describe, or an empty string."""
        features = [*links_beyond_classes(self.links)]
        if self._differs_within_a_class(self.p):
            features.append("p differs within a class")
        if not nearly_equal(self.q, float(np.mean(self.q))):
            features.append("q differs between people")
        if self._differs_within_a_class(self._start.chances):
            features.append("the first adopters are chosen people")
        return ", and ".join(features)

    def curve(self, closure: str = "mean-field") -> Curve:
        """Solve the equations for the same graph and rates, averaged in each degree class.

        Warns
        -----
        BassymWarning
            If that averaging loses something: weights, direction, rates that differ within a
            class, or chosen first adopters. The curve may then be far from the runs.

        Examples
        --------
        >>> import networkx as nx
        >>> simulate(nx.cycle_graph(20), runs=1).curve("edge").closure
        'edge'
        """
        p, start = (
            self._class_means(values).clip(None, values.max()) if np.ptp(values) else values[0]
            for values in (self.p, self._start.chances)
        )
        curve = solve(self.network, p, float(np.mean(self.q)), closure, adopted=start)
        curve.unit, curve.origin = self.unit, self.origin
        if self.beyond_classes:
            warn(
                f"Degree classes cannot describe this simulation: {self.beyond_classes}. The curve "
                "averages that away, and may be far from the runs; use their own methods instead."
            )
        return curve

    def closures(self) -> dict[str, Curve]:
        """Return each closure's curve, or warn and return none if they would mislead."""
        if self.beyond_classes:
            warn(
                "The closures are left out, as degree classes cannot describe this simulation: "
                f"{self.beyond_classes}."
            )
            return {}
        return {name: self.curve(name) for name in CLOSURES}

    def _shares(self, times: Array, degree: Degree) -> Array:
        chosen = select(self.degrees, degree)
        finite = np.minimum(times.ravel(), np.finfo(float).max)
        counts = [np.sort(run[chosen]).searchsorted(finite, side="right") for run in self.times]
        return np.array(counts) / chosen.sum()

    def _adopted(self, times: Array, degree: Degree) -> Array:
        return self._shares(times, degree).mean(axis=0)

    def _mean_rate(self, degree: Degree) -> MeanRate:
        return MeanRate(self._process, self.times, select(self.degrees, degree))

    def _rate(self, times: Array, degree: Degree) -> Array:
        return self._mean_rate(degree).at(times)

    def _time_to_adopt(self, shares: Array, degree: Degree) -> Array:
        times = self.times[:, select(self.degrees, degree)].ravel()
        needed = np.ceil(shares * len(times) * (1 - _ROUNDING)).astype(int)
        ranks = np.maximum(needed - 1, 0)
        times.partition(ranks)
        return np.where(needed > 0, times[ranks], 0)

    def _peak_of_rate(self, degree: Degree) -> Peak | None:
        return estimate_peak(self._mean_rate(degree))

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
        sample = self.times[:20]
        if not len(sample := sample[np.isfinite(sample) & (sample > 0)]):
            return 1.0
        early, late = np.quantile(sample, [0.75, 0.99])
        return float(min(late, 4 * early))

    def __repr__(self) -> str:
        return (
            f"<Simulation: {len(self.times):,} runs on {len(self.nodes):,} nodes and "
            f"{len(self.links.pairs):,} edges; median adoption time {np.median(self.times):.4g}>"
        )


def batches_of_runs(runs: int, worth_sending: int) -> list[range]:
    """Split the runs' numbers into batches of about `worth_sending` each."""
    step = min(max(worth_sending, 1), _MOST_RUNS_PER_BATCH)
    return [range(start, min(start + step, runs)) for start in range(0, runs, step)]


def random_for(entropy: int, run: int) -> np.random.Generator:
    """Return one run's own random numbers, which do not depend on which worker draws them."""
    return np.random.default_rng(np.random.SeedSequence(entropy, spawn_key=(run,)))


def _delay_graph(process: Contagion) -> sparse.csr_array:
    """Return the mean delay along each arc, and from a last node that advertises."""
    size, advertised, live = len(process.p), np.flatnonzero(process.p), process.arc_rates > 0
    sources = np.append(process.arcs.sources[live], np.full(len(advertised), size)).astype(np.int32)
    targets = np.append(process.arcs.targets[live], advertised).astype(np.int32)
    speeds = np.append(process.arc_rates[live], process.p[advertised])
    return sparse.csr_array((1 / speeds, (sources, targets)), shape=(size + 1, size + 1))


def _run(numbers: range, mean_delays: sparse.csr_array, start: HeadStart, entropy: int) -> Array:
    delays, advertising = mean_delays.copy(), mean_delays.shape[0] - 1
    times = np.empty((len(numbers), advertising))
    for row, number in zip(times, numbers, strict=True):
        random = random_for(entropy, number)
        random.standard_exponential(out=delays.data)
        delays.data *= mean_delays.data
        sources = np.append(start.draw(random), advertising)
        row[:] = dijkstra(delays, indices=sources, min_only=True)[:-1]
    return times


def run_contagion(
    process: Contagion, start: HeadStart, runs: int, seed: Seed, n_jobs: int
) -> Simulation:
    """Do the work of `simulate`."""
    runs, size = _checks.whole("runs", runs, 1, MAX_RUNS), len(process.p)
    workers, entropy = check_jobs(n_jobs), int(_checks.generator(seed).integers(2**63))
    if runs * size > MAX_TIMES:
        raise InputError(
            f"runs is {runs:,}, but on {size:,} nodes the limit is {MAX_TIMES // size:,}, as every "
            "adoption time is kept. Make several calls with different seeds."
        )
    mean_delays = _delay_graph(process)
    batches = batches_of_runs(runs, _DRAWS_PER_BATCH // max(mean_delays.nnz, size))
    times = np.empty((runs, size))
    with progress("Simulating", "runs", runs) as counter:
        shared = mean_delays, start, entropy
        # A name for the generator would keep its workers running in a notebook's last traceback.
        for batch, result in zip(
            batches, in_batches(_run, batches, workers, counter, *shared), strict=True
        ):
            times[batch] = result
    return Simulation(process, start, times)


def simulate(
    graph: GraphLike,
    p: NodeRates = 0.03,
    q: NodeRates = 0.4,
    runs: int = 100,
    seed: Seed = 0,
    n_jobs: int = 1,
    *,
    adopted: float | Iterable[Hashable] | None = None,
    weight: Hashable | None = None,
    directed: bool = False,
) -> Simulation:
    """Simulate adoption on a graph exactly, in continuous time.

    A person adopts at the rate p + (q/⟨k⟩) × (their adopted neighbours). With an exponential delay
    on each edge, and one from advertising to each person, adoption times are shortest paths.

    Parameters
    ----------
    graph : networkx graph or SciPy sparse matrix
        It is simplified as in `Network.from_graph`, but for `weight` and `directed`.
    p, q : float, array_like or mapping
        One rate for all; one for each degree class, in increasing order of degree, as
        `hub_advertising` returns; or a dict or Series with one for every node. A person's q is how
        readily they imitate.
    runs : int
        Runs × nodes may be at most 100,000,000.
    seed : int, numpy.random.Generator or None
        A seed gives the same runs whatever `n_jobs` and the order of nodes and edges are.
    n_jobs : int
        The number of joblib workers; -1 for all cores.
    adopted : list or float, optional
        The nodes that have adopted at the launch, or a share that is drawn afresh in each run. p
        may then be 0.
    weight : str, optional
        The edges' attribute that holds the strength of each tie; for a matrix, True. Contacts
        then count by their weight, and ⟨k⟩ is the mean total weight coming into a person, so the
        unit of the weights does not matter.
    directed : bool
        An edge from u to v lets only u persuade v. A person's degree is then their in-degree.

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
    >>> chain = nx.path_graph(4, nx.DiGraph)
    >>> simulate(chain, p=0, adopted=[2], directed=True).adopted(np.inf)
    0.5
    """
    _checks.whole("runs", runs, 1, MAX_RUNS)
    process = contagion(graphs.simple_links(graph, weight, directed), p, q)
    start = head_start(adopted, process.links.nodes)
    _checks.someone_starts(process.p, start.size)
    return run_contagion(process, start, runs, seed, n_jobs)

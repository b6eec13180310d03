"""Whom to give the product to, so that most people have adopted by a deadline."""

from collections.abc import Hashable, Iterable, Mapping
from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from bassym import _checks
from bassym._checks import LARGEST_RATE, Array, Seed
from bassym._edges import GraphLike
from bassym._progress import progress
from bassym.dynamics.contagion import Contagion, contagion
from bassym.dynamics.people import HeadStart, NodeRates, positions_of
from bassym.dynamics.simulation import MAX_RUNS, run_contagion
from bassym.errors import InputError, warn
from bassym.networks import graphs

if TYPE_CHECKING:
    import pandas as pd

_TIMES_AT_ONCE = 5_000_000


def hubs_first(process: Contagion) -> Array:
    """Order the people by the total weight of the arcs that leave them."""
    strength = np.bincount(process.arcs.sources, process.arcs.weights, len(process.p))
    return np.argsort(-strength, kind="stable")


def _greedy_cover(sets: sparse.csr_array, count: int, preference: Array) -> list[int]:
    """Keep taking whoever is in most sets that are not yet touched, while anyone is in one."""
    sets_of = sets.tocsc()
    gains, is_open = np.diff(sets_of.indptr).astype(np.int64), np.ones(sets.shape[0], dtype=bool)
    chosen: list[int] = []
    while len(chosen) < count and gains.any():
        best = int(preference[gains[preference].argmax()])
        touched = sets_of.indices[sets_of.indptr[best] : sets_of.indptr[best + 1]]
        touched = touched[is_open[touched]]
        is_open[touched] = False
        np.subtract.at(gains, sets[touched].indices, 1)
        chosen.append(best)
    return chosen


def choose_seeds(process: Contagion, count: int, by: float, seed: Seed) -> Array:
    """Do the work of `best_seeds`, and return positions among the nodes."""
    from bassym.studies.reverse_reach import reverse_reach_sets  # This loads numba.

    people, random = len(process.p), _checks.generator(seed)
    if (count := _checks.whole("count", count, 1)) > people:
        raise InputError(f"count is {count:,}, but the graph has only {people:,} people to seed.")
    sets = reverse_reach_sets(process, _checks.positive("by", by, LARGEST_RATE), random)
    hubs = hubs_first(process)
    chosen = _greedy_cover(sets, count, hubs)
    if len(chosen) < count:
        cause = f"With {len(chosen):,} of the seeds" if chosen else "Without any seeds"
        warn(
            f"{cause}, nearly everyone adopts by t = {by:g}, so the rest of the list are merely "
            "the largest hubs. Try an earlier deadline."
        )
    return np.append(chosen, hubs[~np.isin(hubs, chosen)])[:count].astype(int)


def best_seeds(
    graph: GraphLike,
    count: int = 10,
    p: NodeRates = 0.001,
    q: NodeRates = 0.4,
    by: float = 5.0,
    seed: Seed = 0,
    *,
    weight: Hashable | None = None,
    directed: bool = False,
) -> list[Hashable]:
    """Choose the people to give the product to, so that most have adopted by a deadline.

    Each seed is the one that adds most to those before it, allowing for the people whom
    advertising would reach anyway. Up to sampling error, that brings at least 63% of the best
    possible gain (Kempe, Kleinberg and Tardos 2003), and usually nearly all of it.

    Parameters
    ----------
    graph, p, q, weight, directed
        As for `simulate`. p may be 0.
    count : int
    by : float
        The deadline.
    seed : int, numpy.random.Generator or None
        For the random numbers.

    Returns
    -------
    list
        Nodes, best first, to pass to `simulate` as `adopted`.

    Examples
    --------
    >>> import networkx as nx
    >>> two_stars = nx.disjoint_union(nx.star_graph(9), nx.star_graph(5))
    >>> best_seeds(two_stars, count=2)
    [0, 10]
    """
    process = contagion(graphs.simple_links(graph, weight, directed), p, q)
    return [process.links.nodes[n] for n in choose_seeds(process, count, by, seed)]


def adopters_by(process: Contagion, start: HeadStart, by: float, runs: int, seed: int) -> Array:
    """Count each run's adopters. With one `seed`, every start meets the same delays."""
    step, counts = max(_TIMES_AT_ONCE // len(process.p), 1), []
    for first in range(0, runs, step):
        times = run_contagion(process, start, min(step, runs - first), seed + first, n_jobs=1).times
        counts.append((times <= by).sum(axis=1))
    return np.concatenate(counts)


def gains_table(
    process: Contagion, plans: Mapping[str, Array], by: float, runs: int, seed: Seed
) -> "pd.DataFrame":
    """Do the work of `compare_seeds`, for named lists of positions that are equally long."""
    import pandas as pd

    by, runs = _checks.positive("by", by), _checks.whole("runs", runs, 2, MAX_RUNS)
    people, count, nobody = len(process.p), len(next(iter(plans.values()))), np.empty(0, int)
    starts = {name: HeadStart(people, positions) for name, positions in plans.items()}
    starts["largest hubs"] = HeadStart(people, hubs_first(process)[:count])
    starts["random people"] = HeadStart(people, nobody, drawn=count)
    starts["no seeds"] = HeadStart(people, nobody)
    shared_seed, adopters = int(_checks.generator(seed).integers(2**62)), {}
    with progress("Simulating", "plans", len(starts)) as counter:
        for name, start in starts.items():
            adopters[name] = adopters_by(process, start, by, runs, shared_seed)
            counter.advance()
    counts = pd.DataFrame(adopters)
    gains = counts.sub(counts["no seeds"], axis=0)
    return pd.DataFrame(
        {"adopters": counts.mean(), "gain": gains.mean(), "gain_error": gains.sem()}
    )


def compare_seeds(
    graph: GraphLike,
    seeds: Iterable[Hashable],
    p: NodeRates = 0.001,
    q: NodeRates = 0.4,
    by: float = 5.0,
    runs: int = 200,
    seed: Seed = 0,
    *,
    weight: Hashable | None = None,
    directed: bool = False,
) -> "pd.DataFrame":
    """Simulate some seeds beside as many of the largest hubs, as many random people, and none.

    The parameters are those of `best_seeds`, and `runs` is the number of simulations of each.

    Returns
    -------
    pandas.DataFrame
        The mean "adopters" by the deadline, seeds included; their "gain" over no seeds; and its
        standard error, "gain_error".

    Examples
    --------
    >>> import networkx as nx
    >>> table = compare_seeds(nx.star_graph(9), seeds=[3], p=0, q=0)
    >>> table["gain"].to_dict()
    {'these seeds': 1.0, 'largest hubs': 1.0, 'random people': 1.0, 'no seeds': 0.0}
    """
    process = contagion(graphs.simple_links(graph, weight, directed), p, q)
    if isinstance(seeds, str) or not np.iterable(seeds):
        raise InputError(f"seeds is {_checks.brief(seeds)}, but it must be a list of nodes.")
    positions = positions_of("seeds", seeds, process.links.nodes)
    return gains_table(process, {"these seeds": positions}, by, runs, seed)

"""Sample the people who could bring about one person's adoption by a deadline.

Pick a person at random, draw the delays on the arcs that lead to them, and follow those backwards
until the time is used up. Seeding anyone in that set wins the person, unless advertising would have
done so anyway. So the seeds' expected gain is in proportion to the share of sets that they touch
(Borgs, Brautbar, Chayes and Lucier 2014).
"""

import heapq
from typing import NamedTuple

import numpy as np
from scipy import sparse

from bassym._checks import Array
from bassym._progress import progress
from bassym.dynamics.contagion import Contagion
from bassym.numerics.compiling import CompiledLoop

# Sampling stops when each person is in this many sets on average. A good seed is in many times
# more, so its gain is known to a few percent.
_SETS_PER_PERSON = 400
_FEWEST_MEMBERS, _MOST_MEMBERS = 2_000_000, 20_000_000  # Of all sets together; 8 bytes each.
# Sampling also stops after so many tries (advertising may void most sets), or so many arcs.
_TRIES_PER_PERSON, _FEWEST_TRIES = 400, 2_000_000
_MOST_ARCS_FOLLOWED = 600_000_000
_BATCHES = 100


class _Inward(NamedTuple):
    """Person n can be persuaded by sources[starts[n] : starts[n + 1]], at these rates."""

    starts: Array
    sources: Array
    rates: Array
    advertising: Array


@CompiledLoop
def _sample(
    graph: _Inward,
    by: float,
    most_members: int,
    tries: int,
    arcs: int,
    random: np.random.Generator,
    members: Array,
    sizes: Array,
) -> tuple[int, int]:
    """Fill in the `members` and `sizes` of sets, and return how many of each there are.

    Sampling stops after the set that uses up `most_members`, the `tries` or the `arcs`.
    """
    people = len(graph.advertising)
    distance = np.empty(people)
    last_seen_in = np.full(people, -1, np.int32)
    stored = sets = 0
    for attempt in range(tries):
        if stored >= most_members or arcs <= 0:
            break
        root = int(random.random() * people)
        distance[root] = 0.0
        last_seen_in[root] = attempt
        queue = [(0.0, np.int64(root))]
        size = 0
        # Once the members' hazard from advertising passes this, the root adopts without a seed.
        hazard_left = random.standard_exponential()
        while queue and hazard_left > 0:
            delay, person = heapq.heappop(queue)
            if delay > distance[person]:
                continue
            members[stored + size] = person
            size += 1
            hazard_left -= graph.advertising[person] * (by - delay)
            arcs -= graph.starts[person + 1] - graph.starts[person]
            for arc in range(graph.starts[person], graph.starts[person + 1]):
                longer = delay + random.standard_exponential() / graph.rates[arc]
                if longer <= by:
                    source = graph.sources[arc]
                    if last_seen_in[source] != attempt or longer < distance[source]:
                        distance[source] = longer
                        last_seen_in[source] = attempt
                        heapq.heappush(queue, (longer, np.int64(source)))
        if hazard_left > 0:
            sizes[sets] = size
            stored += size
            sets += 1
    return stored, sets


def reverse_reach_sets(
    process: Contagion, by: float, random: np.random.Generator
) -> sparse.csr_array:
    """Return a row for each set, which marks its members."""
    people = len(process.p)
    live = process.arc_rates > 0
    ends = process.arcs.targets[live], process.arcs.sources[live]
    inward = sparse.csr_array((process.arc_rates[live], ends), (people, people))
    starts, sources = inward.indptr.astype(np.int32), inward.indices.astype(np.int32)
    graph = _Inward(starts, sources, inward.data, np.array(process.p))
    wanted = int(np.clip(_SETS_PER_PERSON * people, _FEWEST_MEMBERS, _MOST_MEMBERS))
    tries = min(max(_TRIES_PER_PERSON * people, _FEWEST_TRIES), 2 * _MOST_MEMBERS)
    budget = wanted // _BATCHES, tries // _BATCHES, _MOST_ARCS_FOLLOWED // _BATCHES
    # The last batch may begin just short of `wanted`, and its last set may hold everyone.
    capacity = wanted + wanted // _BATCHES + people
    members = np.empty(capacity, np.int32)
    sizes = np.empty(capacity, np.int32)
    stored = sets = 0
    with progress("Choosing seeds", "batches", _BATCHES) as counter:
        for _ in range(_BATCHES):
            added = _sample(graph, by, *budget, random, members[stored:], sizes[sets:])
            stored += added[0]
            sets += added[1]
            counter.advance()
            if stored >= wanted:
                break
    ends_of_sets = np.append(0, sizes[:sets].cumsum()).astype(np.int32)
    marks = np.ones(stored, dtype=bool)
    return sparse.csr_array((marks, members[:stored], ends_of_sets), (sets, people))

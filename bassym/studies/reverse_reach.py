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
from bassym.numerics.compiling import compiled_once

# Sampling stops when each person is in this many sets on average. A good seed is in many times
# more, so its gain is known to a few percent.
_SETS_PER_PERSON = 400
_FEWEST_MEMBERS, _MOST_MEMBERS = 2_000_000, 20_000_000  # Of all sets together; 8 bytes each.
# It also stops if advertising leaves hardly a set, or the graph is dense.
_TRIES_PER_PERSON, _FEWEST_TRIES = 400, 2_000_000
_MOST_ARCS_FOLLOWED = 600_000_000
_BATCHES = 100


class _Inward(NamedTuple):
    """Person n can be persuaded by sources[starts[n] : starts[n + 1]], at these rates."""

    starts: Array
    sources: Array
    rates: Array
    advertising: Array


@compiled_once
def _sample(
    graph: _Inward,
    by: float,
    room: int,
    tries: int,
    arcs: int,
    random: np.random.Generator,
) -> tuple[Array, Array]:
    """Return the members and sizes of sets, until the `room`, `tries` or `arcs` run out."""
    people = len(graph.advertising)
    members, sizes = np.empty(room + people, np.int32), np.empty(room + 1, np.int32)
    distance, last_seen_in = np.empty(people), np.full(people, -1, np.int32)
    stored, sets = 0, 0
    for attempt in range(tries):
        if stored >= room or arcs <= 0:
            break
        root = int(random.random() * people)
        distance[root], last_seen_in[root] = 0.0, attempt
        queue, size = [(0.0, np.int64(root))], 0
        hazard_left = random.standard_exponential()  # When this is used up, advertising wins.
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
                        distance[source], last_seen_in[source] = longer, attempt
                        heapq.heappush(queue, (longer, np.int64(source)))
        if hazard_left > 0:
            sizes[sets] = size
            stored, sets = stored + size, sets + 1
    return members[:stored].copy(), sizes[:sets].copy()


def reverse_reach_sets(
    process: Contagion, by: float, random: np.random.Generator
) -> sparse.csr_array:
    """Return a row for each set, which marks its members."""
    people, live = len(process.p), process.arc_rates > 0
    ends = process.arcs.targets[live], process.arcs.sources[live]
    inward = sparse.csr_array((process.arc_rates[live], ends), (people, people))
    starts, sources = inward.indptr.astype(np.int32), inward.indices.astype(np.int32)
    graph = _Inward(starts, sources, inward.data, np.array(process.p))
    room = int(np.clip(_SETS_PER_PERSON * people, _FEWEST_MEMBERS, _MOST_MEMBERS))
    tries = min(max(_TRIES_PER_PERSON * people, _FEWEST_TRIES), 2 * _MOST_MEMBERS)
    budget = room // _BATCHES, tries // _BATCHES, _MOST_ARCS_FOLLOWED // _BATCHES
    batches: list[tuple[Array, Array]] = []
    with progress("Choosing seeds", "batches", _BATCHES) as counter:
        while len(batches) < _BATCHES and sum(len(each) for each, _ in batches) < room:
            batches.append(_sample(graph, by, *budget, random))
            counter.advance()
    members, sizes = map(np.concatenate, zip(*batches, strict=True))
    del batches
    ends_of_sets = np.append(0, sizes.cumsum()).astype(np.int32)
    marks = np.ones(len(members), dtype=bool)
    return sparse.csr_array((marks, members, ends_of_sets), (len(sizes), people))

"""Set up a model's random process on a graph, and share its runs among workers."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from bassym import _checks
from bassym._checks import Array, Seed
from bassym._edges import GraphLike, Links
from bassym._progress import progress
from bassym.dynamics.people import is_a_share, positions_of, share_of_people
from bassym.dynamics.simulation import MAX_RUNS, batches_of_runs, random_for
from bassym.errors import InputError, warn
from bassym.models.definition import Definition
from bassym.models.settings import (
    Setting,
    bad_rate,
    check_total,
    own_start,
    read_setting,
    start_entries,
)
from bassym.models.simulating import events, tallies
from bassym.models.simulating.by_person import at_node, one_from_each_class, values_by_person
from bassym.models.simulating.histories import History, Population
from bassym.models.simulating.runs import Runs
from bassym.models.simulating.tallies import Tally
from bassym.networks import graphs
from bassym.networks.network import Network
from bassym.numerics.parallel import check_jobs, in_batches
from bassym.symbolic.states import contacts, everyone
from bassym.symbolic.symbols import k, t

MAX_EVENTS_PER_RUN = 10_000_000  # Some seconds of work.
MAX_EVENTS_PER_TALLY = 100_000_000  # For a run that keeps no events, so only its time matters.
MAX_EVENTS = 40_000_000  # In all runs together: about 500 MB.

_PEOPLE_PER_BATCH = 100_000  # Enough work to outweigh sending it to a worker.


class _Start(NamedTuple):
    """Who is where at the launch: `states` by person, and then `drawn` people for each state."""

    states: Array
    undecided: Array  # The people who were not named.
    drawn: Array

    def draw(self, random: np.random.Generator) -> Array:
        states = self.states.copy()
        if count := self.drawn.sum():
            chosen = random.choice(self.undecided, count, replace=False)
            states[chosen] = np.repeat(np.arange(len(self.drawn)), self.drawn)
        return states


class _Job(NamedTuple):
    """What a worker needs for any run."""

    definition: Definition
    process: events.Process
    start: _Start
    classes: Array  # Each person's degree class.
    entropy: int
    times: Array | None  # The times to keep, or None to keep the events.
    nodes: Sequence[Hashable] | None  # For errors, if people have values of their own.


def simulate(
    definition: Definition,
    given: Mapping[str, Any],
    graph: GraphLike,
    until: float | None,
    start: object,
    runs: int,
    seed: Seed,
    n_jobs: int,
    weight: Hashable | None,
    directed: bool,
    times: ArrayLike | None,
) -> Runs:
    """Do the work of `Model.simulate`."""
    runs = _checks.whole("runs", runs, 1, MAX_RUNS)
    workers = check_jobs(n_jobs)
    entropy = int(_checks.generator(seed).integers(2**63))
    links = graphs.simple_links(graph, weight, directed)
    network = Network.from_links(links)
    classes = network.degrees.searchsorted(graphs.degrees_of(links))
    by_person = values_by_person(definition, given, links.nodes, classes)
    # The equations use these only if everyone in a class has the same value.
    by_class = {name: one_from_each_class(value, classes) for name, value in by_person.items()}
    setting = read_setting(definition, {**given, **by_class}, network, until)
    process = _process(setting, links, classes, by_person)
    beginning = _read_start(
        definition, _own_start(setting, by_person) if start is None else start, links
    )
    if times is not None:
        times = tallies.read_times(times, setting.until)
        tallies.check_size(runs, len(times), len(network.degrees), len(definition.transitions))
    nodes = links.nodes if by_person else None
    job = _Job(definition, process, beginning, classes, entropy, times, nodes)

    batches = batches_of_runs(runs, _PEOPLE_PER_BATCH // len(links.nodes))
    done: list[History | Tally] = []
    kept = 0
    with progress("Simulating", "runs", runs) as counter:
        for batch in in_batches(_run, batches, workers, counter, job):
            done += batch
            if times is None:
                kept += sum(len(history.times) + history.start.size for history in batch)
                _check_kept(kept, len(done))
    population = _population(process, beginning, entropy)
    return Runs(setting, links, classes, population, by_person, done)


def _population(process: events.Process, start: _Start, entropy: int) -> Population:
    people = len(process.classes)
    ties = sparse.csc_array((process.weights, process.neighbours, process.starts), (people, people))
    first_states = partial(_first_states, start, entropy)
    return Population(ties.tocsr(), process.values, process.classes, first_states)


def _first_states(start: _Start, entropy: int, run: int) -> Array:
    return start.draw(random_for(entropy, run))


def _check_kept(kept: int, runs: int) -> None:
    if kept > MAX_EVENTS:
        raise InputError(
            f"{runs:,} runs already have more than {MAX_EVENTS:,} events, which is the most that "
            "are kept. Pass times= to keep only the shares at those times, or ask for fewer runs "
            "or an earlier until."
        )


def _exactly_summable(arcs: graphs.Arcs) -> Array:
    """Round the weights in their last digits, so that adding and removing them leaves no trace."""
    largest_total = np.bincount(arcs.targets, arcs.weights).max(initial=0)
    unit = 2 * np.spacing(largest_total)
    return np.maximum(np.rint(arcs.weights / unit), 1) * unit


def _table_of_values(setting: Setting, classes: Array, by_person: Mapping[str, Array]) -> Array:
    """Return each person's degree, and then their value of each of `Definition.symbols`."""
    shape = setting.network.degrees.shape
    values = {name: np.broadcast_to(each, shape)[classes] for name, each in setting.values.items()}
    arguments = setting._replace(values={**values, **by_person}).arguments
    degrees = setting.network.degrees[classes].astype(float)
    return np.column_stack(np.broadcast_arrays(degrees, *arguments))


def _process(
    setting: Setting, links: Links, classes: Array, by_person: Mapping[str, Array]
) -> events.Process:
    definition, people, arcs = setting.definition, len(links.nodes), graphs.arcs_of(links)
    states, transitions = definition.states, definition.transitions
    counted = definition.counted
    weights = _exactly_summable(arcs)
    adjacency = sparse.csr_array((weights, (arcs.sources, arcs.targets)), (people, people))
    values = _table_of_values(setting, classes, by_person)
    rows = np.arange(people)
    if links.weights is not None and len(weights):
        # k is each person's total weight. β is the last column.
        values[:, 0] = np.bincount(arcs.targets, weights, people)
        values[:, -1] /= weights.mean()
    elif not by_person:  # A class's people then share one row.
        values = one_from_each_class(values, classes)
        rows = classes

    leaving = [
        [n for n, each in enumerate(transitions) if each.source == state] for state in states
    ]
    exits = np.full((len(states), max(map(len, leaving))), -1)
    depends_on_contacts = np.zeros((len(states), len(states)), dtype=bool)
    for state, numbers in enumerate(leaving):
        exits[state, : len(numbers)] = numbers
        for n in numbers:
            rate = transitions[n].rate
            depends_on_contacts[state] |= [rate.has(contacts(other)) for other in states]
    # Narrow types keep more of the graph in the processor's cache.
    return events.Process(
        starts=adjacency.indptr.astype(np.uint32),
        neighbours=adjacency.indices.astype(np.uint32),
        weights=adjacency.data,
        classes=rows.astype(np.uint32),
        values=values,
        targets=np.array([definition.position(each.target) for each in transitions], np.uint8),
        exits=exits,
        columns=np.array([counted.index(s) if s in counted else 0 for s in states], np.uint8),
        is_counted=np.array([state in counted for state in states], float),
        depends_on_contacts=depends_on_contacts,
        depends_on_share=np.array(
            [any(e.rate.has(everyone(s)) for e in transitions) for s in states]
        ),
        depends_on_time=definition.uses(t),
        bound_is_the_rate=exits.shape[1] == 1 and not (definition.uses(t) or definition.pooled),
        has_weights=bool(np.any(weights != 1)),
        values_differ=definition.uses(k) or bool(np.any(values[:, 1:] != values[0, 1:])),
        until=setting.until,
    )


def _own_start(setting: Setting, by_person: Mapping[str, Array]) -> dict[str, float]:
    """Return the model's own starting shares, which must be the same for everyone."""
    shares = own_start(setting.definition, {**setting.values, **by_person})
    for state, share in shares.items():
        if np.ndim(share):
            raise InputError(
                f"The starting share of {state!r} differs between people, but a simulation draws "
                "one share of everyone. Name the nodes instead, with start=."
            )
    return {state: float(share) for state, share in shares.items()}


def _read_start(definition: Definition, start: object, links: Links) -> _Start:
    people, entries = len(links.nodes), start_entries(definition, start)
    named, shares = np.full(people, -1), np.zeros(len(definition.states))
    for state, value in entries.items():
        name = f"start[{definition.states[state]!r}]"
        if is_a_share(value):
            shares[state] = share_of_people(name, value)
            continue
        listed = positions_of(name, value, links.nodes)
        if len(twice := listed[named[listed] >= 0]):
            node = links.nodes[twice[0]]
            raise InputError(f"start puts the node {_checks.brief(node)} in two states.")
        named[listed] = state

    first_is_a_share = 0 in entries and is_a_share(entries[0])
    check_total(shares.sum() + np.mean(named >= 0), names_everyone=first_is_a_share)
    undecided = np.flatnonzero(named < 0)
    # Rounding the running total keeps the parts from adding up to more than there are.
    drawn = np.diff(np.minimum(np.rint(shares.cumsum() * people), len(undecided)), prepend=0)
    for state in np.flatnonzero((shares > 0) & (drawn == 0)).tolist():
        warn(
            f"The share {shares[state]:g} of {people:,} people is nobody, so no one starts in "
            f"{definition.states[state]!r}. Give a larger share, or a list of nodes."
        )
    return _Start(np.maximum(named, 0), undecided, drawn.astype(int))


def _events_of_run(
    job: _Job, workspace: events.Workspace, states: Array, random: np.random.Generator
) -> Iterator[events.Events]:
    """Yield one run's events in order, a bufferful at a time."""
    rates = events.compiled_rates(job.definition)
    workspace.restart(states)
    most_events = MAX_EVENTS_PER_RUN if job.times is None else MAX_EVENTS_PER_TALLY
    limits = most_events, events.STEPS_PER_CALL
    while (outcome := events.run(rates, job.process, workspace, random, *limits)) == events.PAUSED:
        yield workspace.new_events()
    if outcome == events.BAD_RATE:
        raise _bad_rate(job, workspace.cursor)
    if outcome == events.TOO_MANY_EVENTS:
        longer = " With times=, a run may be longer." if job.times is None else ""
        raise InputError(
            f"A run passed the limit of {most_events:,} events, or as much work, at "
            f"t = {workspace.cursor['time']:.4g}. Use an earlier until, lower rates or a smaller "
            f"graph.{longer}"
        )
    yield workspace.new_events()


def _bad_rate(job: _Job, cursor: events.Cursor) -> InputError:
    transition = job.definition.transitions[cursor["bad_transition"]]
    person = cursor["bad_person"]
    fault = transition, float(cursor["bad_rate"]), float(cursor["time"])
    if job.nodes is not None:
        return at_node(job.nodes[person], bad_rate(*fault, None))
    return bad_rate(*fault, round(job.process.values[job.process.classes[person], 0]))


def _run(numbers: range, job: _Job) -> list[History | Tally]:
    # joblib hands large arrays over read-only, for which numba would compile everything again.
    writable: list[Any] = [np.array(f) if isinstance(f, np.ndarray) else f for f in job.process]
    job = job._replace(process=events.Process(*writable))
    workspace = events.Workspace.of(job.process)
    shape = job.classes.max() + 1, len(job.definition.states)
    done: list[History | Tally] = []
    kept = 0
    for number in numbers:
        random = random_for(job.entropy, number)
        states = job.start.draw(random)
        cells = job.classes * shape[1] + states
        at_the_start = np.bincount(cells, minlength=shape[0] * shape[1]).reshape(shape)
        parts = _events_of_run(job, workspace, states, random)
        if job.times is None:
            done.append(History(at_the_start, *map(np.concatenate, zip(*parts, strict=True))))
            kept += len(done[-1].times)
            _check_kept(kept, len(done))
        else:
            count = len(job.definition.transitions)
            done.append(tallies.tally_of(at_the_start, job.times, parts, job.classes, count))
    return done

"""The exact random process of a model on a graph: Gillespie's method with thinning, in numba.

Each person has an upper bound on the total rate at which they leave their state. The bounds sit in
a sum tree, so drawing the next candidate, or changing one bound, costs O(log n). A candidate moves
with the chance rate/bound. That is exact for any true bounds (Lewis and Shedler, 1979).

The bounds hold in a *window*: up to some time, and while the number of people in each state stays
in some range. Within a window, an event changes only the bounds of that person and their contacts.
When the window is left, or wastes too many candidates, all bounds are worked out afresh. If no rate
depends on the time or on everyone, the bounds are the rates, and no candidate is rejected.

`run` pauses after a bounded amount of work, so that Python can see Ctrl-C and take the events so
far. Its state is in a `Workspace`, and where it pauses has no effect on the events.

Indices are unsigned where speed matters, since numba tests a signed one for counting from the end.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from bassym._checks import Array
from bassym.models import bounds
from bassym.models.definition import Definition
from bassym.numerics.compiling import CompiledLoop, callback, helper, inlined
from bassym.symbolic.states import contacts, everyone
from bassym.symbolic.symbols import k, t

FINISHED, PAUSED, BAD_RATE, TOO_MANY_EVENTS, _WINDOW_LEFT, _WINDOW_TOO_WIDE = range(6)

# Between two pauses. A step is one candidate or one person's bound, and takes under a microsecond.
STEPS_PER_CALL = 500_000
EVENTS_PER_CALL = 100_000

_SHARE_MARGIN = 0.25  # In a window, a state's count may move by this part of min(count, the rest).
_NARROWEST_WINDOW = 2.0**-46  # As a part of `until`: a few dozen rounding errors.
_WIDEST_DOUBTFUL_WINDOW = 1 / 64  # As a part of `until`, while the bounds allow an invalid rate.
# A new window costs one bound for each person, so it pays off after about as many rejections.
_SPARE_REJECTIONS = 20
_WORK_PER_EVENT = 100  # This many rejections or new bounds count as one event towards the limit.
_NEGATIVE_BY_ROUNDING = -1e-15
_BISECTIONS = 30
_LAST_CHILD_OF_ROOT = 7
_CACHE_LINE = 64  # Bytes.

for _operation in bounds.OPERATIONS.values():
    helper(_operation)

# Arrays go as bare pointers. Passing their shapes too would take longer than most rates do.
_RATE_BOUNDS = f"UniTuple(f8, 2)(i8, i8, i8, f8, f8{', CPointer(f8)' * 4})"


@lru_cache(maxsize=64)
def compiled_rates(definition: Definition) -> Callable:
    """Compile the bounds on any transition's rate. Values are arguments, so once is enough."""
    transition, person, degree_class = sp.symbols("transition person degree_class", integer=True)
    first, last = sp.symbols("first last", real=True)
    lowest, highest, counts, values = (
        sp.IndexedBase(name, real=True) for name in ("lowest", "highest", "counts", "values")
    )
    varying = {t: (first, last)}
    columns = k, *definition.symbols
    fixed = {symbol: values[len(columns) * degree_class + n] for n, symbol in enumerate(columns)}
    for n, state in enumerate(definition.states):
        varying[everyone(state)] = lowest[n], highest[n]
    for n, state in enumerate(definition.counted):
        fixed[contacts(state)] = counts[len(definition.counted) * person + n]
    *earlier, final = (bounds.bounded(each.rate, varying, fixed) for each in definition.transitions)
    branches = [(calls, sp.Eq(transition, n)) for n, calls in enumerate(earlier)]
    calls = sp.Piecewise(*branches, (final, True), evaluate=False)
    arguments = transition, person, degree_class, first, last, lowest, highest, counts, values
    return callback(bounds.lambdified(arguments, calls), _RATE_BOUNDS)


class Process(NamedTuple):
    """A model on a graph, as arrays. People, states, classes and transitions are numbered."""

    starts: Array  # Person n is a contact of neighbours[starts[n] : starts[n + 1]].
    neighbours: Array
    weights: Array  # How much the person counts for each of those neighbours.
    classes: Array  # Each person's row in `values`.
    values: Array  # [class, column]: the degree, and then each of `Definition.symbols`.
    targets: Array  # The state to which each transition leads.
    exits: Array  # [state, n]: the transitions that leave it, padded with −1.
    columns: Array  # For each state, its place in `Definition.counted`, or else 0.
    is_counted: Array  # For each state, 1.0 if it is among those, or else 0.0.
    depends_on_contacts: Array  # [state, other]: a rate out of `state` uses contacts in `other`.
    depends_on_share: Array  # For each state, whether some rate uses everyone's share in it.
    depends_on_time: bool
    bound_is_the_rate: bool  # No state has two ways out, and no rate uses the time or everyone.
    has_weights: bool
    values_differ: bool  # If not, the first row of `values` serves for all, and saves a look-up.
    until: float


class _Population(NamedTuple):
    """The people's states during a run, and the bounds on their rates."""

    states: Array
    counts: Array  # [person, column]: their contacts in each state that some rate counts.
    totals: Array  # The number of people in each state.
    shares: Array  # Up to date only for the states whose share some rate uses.
    lowest: Array  # The window's range of shares.
    highest: Array
    tree: Array  # Node n holds the sum of 4n to 4n + 3. The second half holds people's bounds.
    before: Array  # Room for the sum of the siblings before each of a node's four children.
    affected: Array  # Room for the people whose bounds one event changes.


class Events(NamedTuple):
    """Consecutive events of a run."""

    times: Array
    people: Array
    transitions: Array


# How far a run has come. Compiled code reads and writes the fields as attributes.
_CURSOR = np.dtype(
    [
        ("time", float),
        ("events", int),
        ("work", int),  # Rejections and new windows' bounds so far.
        ("steps", int),  # In this call.
        ("buffered", int),  # The events of this call.
        ("has_begun", bool),
        ("in_window", bool),
        ("first", float),  # The window's range of times.
        ("last", float),
        ("rejections", int),  # In this window.
        ("renew_at", int),  # The number of events at which this window ends at the latest.
        ("width", float),  # Of the next window, in time.
        ("margin", float),  # Of the next window, in shares.
        ("bad_person", int),  # These three are set when a run ends with BAD_RATE.
        ("bad_transition", int),
        ("bad_rate", float),
    ],
    align=True,
)
Cursor = Any  # A NumPy record of the type above.


class Workspace(NamedTuple):
    """All the memory that `run` writes to. It serves one run after another."""

    population: _Population
    buffer: Events
    cursor: Cursor

    @classmethod
    def of(cls, process: Process) -> "Workspace":
        people = len(process.classes)
        states = len(process.exits)
        leaves = 1
        while leaves < people:
            leaves *= 4
        population = _Population(
            states=np.zeros(people, np.uint8),
            counts=np.zeros((people, int(process.columns.max()) + 1)),
            totals=np.zeros(states),
            shares=np.zeros(states),
            lowest=np.zeros(states),
            highest=np.zeros(states),
            tree=_aligned_zeros(2 * leaves),
            before=np.zeros(4),
            affected=np.zeros(np.diff(process.starts).max() + 1, np.uint32),
        )
        buffer = Events(*(np.empty(EVENTS_PER_CALL, kind) for kind in (float, np.int32, np.int8)))
        return cls(population, buffer, np.zeros(1, _CURSOR)[0])

    def restart(self, states: Array) -> None:
        """Have the next call of `run` begin a run, with people in these states."""
        self.population.states[:] = states
        self.cursor["has_begun"] = False

    def new_events(self) -> Events:
        """Return a copy of the events from the last call of `run`."""
        count = self.cursor["buffered"]
        return Events(*[column[:count].copy() for column in self.buffer])


def _aligned_zeros(size: int) -> Array:
    """Return zeros that begin a line of the processor's cache, so that siblings share a line."""
    padded = np.zeros(size + _CACHE_LINE // 8)
    return padded[-padded.ctypes.data % _CACHE_LINE // 8 :][:size]


@inlined
def _set_bound(tree: Array, person: int, bound: float, is_last: bool) -> None:
    """Change a bound and the sums above it. The root is left to the last of several changes."""
    node = np.uint32(len(tree) // 2 + person)
    total = bound
    tree[node] = total
    while node > (1 if is_last else _LAST_CHILD_OF_ROOT):
        siblings = node ^ np.uint32(1), node ^ np.uint32(2), node ^ np.uint32(3)
        total += tree[siblings[0]] + tree[siblings[1]] + tree[siblings[2]]
        node = np.uint32(node // 4)
        tree[node] = total


@inlined
def _sum_the_tree(tree: Array, people: int) -> None:
    first = len(tree) // 2
    used = people
    while first > 1:
        first //= 4
        used = (used + 3) // 4
        for n in range(first, first + used):
            tree[n] = tree[4 * n] + tree[4 * n + 1] + tree[4 * n + 2] + tree[4 * n + 3]


@inlined
def _draw_person(tree: Array, before: Array, uniform: float) -> int:
    # A look-up stands in for `if` here, since random branches defeat branch prediction.
    node = np.uint32(1)
    position = uniform * tree[1]
    while node < len(tree) // 2:
        child = np.uint32(4 * node)
        before[1] = one = tree[child]
        before[2] = two = one + tree[np.uint32(child + 1)]
        before[3] = three = two + tree[np.uint32(child + 2)]
        passed = np.uint32((position >= one) + (position >= two) + (position >= three))
        position -= before[passed]
        node = np.uint32(child + passed)
    return int(node) - len(tree) // 2


@inlined
def _is_valid(rate: float) -> bool:
    return _NEGATIVE_BY_ROUNDING <= rate < np.inf


@inlined
def _row(process: Process, person: int) -> np.uint32:
    return process.classes[person] if process.values_differ else np.uint32(0)


@inlined
def _rate(
    rates: Callable, process: Process, now: _Population, transition: int, person: int, time: float
) -> float:
    return rates(
        transition,
        person,
        _row(process, person),
        time,
        time,
        now.shares.ctypes,
        now.shares.ctypes,
        now.counts.ctypes,
        process.values.ctypes,
    )[1]


@inlined
def _bound(
    rates: Callable, process: Process, now: _Population, person: int, first: float, last: float
) -> tuple[float, bool]:
    """Return a bound on a person's total rate in the window, and whether a rate may be invalid."""
    total = 0.0
    is_doubtful = False
    for n in range(process.exits.shape[1]):
        transition = process.exits[now.states[person], n]
        if transition >= 0:
            low, high = rates(
                transition, person, _row(process, person), first, last,
                now.lowest.ctypes, now.highest.ctypes, now.counts.ctypes, process.values.ctypes,
            )  # fmt: skip
            total += 0.0 if high < 0 else high
            is_doubtful |= not (_is_valid(low) and _is_valid(high))
    return total, is_doubtful


@inlined
def _invalid_transition(
    rates: Callable, process: Process, now: _Population, person: int, time: float
) -> int:
    """Return a transition whose rate is negative, infinite or NaN for this person, or −1."""
    for transition in process.exits[now.states[person]]:
        if transition >= 0 and not _is_valid(_rate(rates, process, now, transition, person, time)):
            return transition
    return -1


@helper
def _record_bad_rate(
    rates: Callable, process: Process, now: _Population, cursor: Cursor, person: int, earlier: float
) -> None:
    """Put a person's invalid rate in the cursor, with the time after `earlier` when it began."""
    time = cursor.time
    if _invalid_transition(rates, process, now, person, earlier) < 0:
        for _ in range(_BISECTIONS):
            middle = (earlier + time) / 2
            if _invalid_transition(rates, process, now, person, middle) < 0:
                earlier = middle
            else:
                time = middle
    cursor.time = time
    cursor.bad_person = person
    cursor.bad_transition = _invalid_transition(rates, process, now, person, time)
    if cursor.bad_transition >= 0:
        cursor.bad_rate = _rate(rates, process, now, cursor.bad_transition, person, time)
    else:  # The rate is finite at this time, and has no bound just after it.
        cursor.bad_transition = _unbounded_transition(rates, process, now, person, time)
        cursor.bad_rate = np.inf


@helper
def _unbounded_transition(
    rates: Callable, process: Process, now: _Population, person: int, time: float
) -> int:
    exits = process.exits[now.states[person]]
    soon = time + 2 * _NARROWEST_WINDOW * process.until
    for transition in exits[exits >= 0]:
        _, high = rates(
            transition, person, _row(process, person), time, soon,
            now.shares.ctypes, now.shares.ctypes, now.counts.ctypes, process.values.ctypes,
        )  # fmt: skip
        if not high < np.inf:
            return transition
    return exits[0]


@helper
def _begin(process: Process, now: _Population, cursor: Cursor) -> None:
    """Count the people and contacts in each state, and put the cursor at the launch."""
    now.counts.fill(0.0)
    now.totals.fill(0.0)
    for person, state in enumerate(now.states):
        now.totals[state] += 1
        if process.is_counted[state]:
            column = process.columns[state]
            for edge in range(process.starts[person], process.starts[person + 1]):
                now.counts[process.neighbours[edge], column] += process.weights[edge]
    for state, total in enumerate(now.totals):
        now.shares[state] = total / len(now.states)
    cursor.time = cursor.first = 0.0
    cursor.events = cursor.work = cursor.renew_at = 0
    cursor.width = process.until
    cursor.margin = _SHARE_MARGIN
    cursor.in_window = False
    cursor.has_begun = True


@inlined
def _bound_everyone(
    rates: Callable, process: Process, now: _Population, first: float, last: float, margin: float
) -> tuple[int, bool]:
    """Return a person whose rate is invalid, or −1, and whether the bounds allow such a rate."""
    people = len(now.states)
    leaves = len(now.tree) // 2
    for state in range(len(now.totals)):
        slack = np.floor(margin * min(now.totals[state], people - now.totals[state]))
        now.lowest[state] = (now.totals[state] - slack) / people
        now.highest[state] = (now.totals[state] + slack) / people
    is_narrowest = last - first <= _NARROWEST_WINDOW * process.until or not process.depends_on_time
    any_doubtful = False
    for person in range(people):
        bound, is_doubtful = _bound(rates, process, now, person, first, last)
        now.tree[leaves + person] = bound
        if is_doubtful:
            any_doubtful = True
            is_unbounded = is_narrowest and margin * people < 1 and not bound < np.inf
            if is_unbounded or _invalid_transition(rates, process, now, person, first) >= 0:
                return person, True
    _sum_the_tree(now.tree, people)
    return -1, any_doubtful


@inlined
def _move(
    rates: Callable,
    process: Process,
    now: _Population,
    person: int,
    target: int,
    time: float,
    last: float,
) -> bool:
    """Put a person in another state. Return whether the window still holds."""
    source = now.states[person]
    now.states[person] = target
    holds = True
    for state, change in ((source, -1.0), (target, 1.0)):
        now.totals[state] += change
        if process.depends_on_share[state]:
            now.shares[state] = now.totals[state] / len(now.states)
            holds &= now.lowest[state] <= now.shares[state] <= now.highest[state]
    depends = process.depends_on_contacts
    old, new = process.columns[source], process.columns[target]
    loss, gain = process.is_counted[source], process.is_counted[target]
    # Listing those affected first takes no `if`, and lets the processor fetch them all at once.
    count = np.uint64(0)
    for edge in range(process.starts[person], process.starts[person + np.uint32(1)]):
        other = process.neighbours[edge]
        weight = process.weights[edge] if process.has_weights else 1.0
        now.counts[other, old] -= loss * weight
        now.counts[other, new] += gain * weight
        state = now.states[other]
        now.affected[count] = other
        count += np.uint64(depends[state, source] | depends[state, target])
    now.affected[count] = person
    for n in range(count + np.uint64(1)):
        other = now.affected[n]
        bound, is_doubtful = _bound(rates, process, now, other, time, last)
        _set_bound(now.tree, other, bound, n == count)
        if is_doubtful:  # An invalid rate ends the window, and opening the next reports it.
            holds &= bound < np.inf and _invalid_transition(rates, process, now, other, time) < 0
    return holds


@inlined
def _within_window(
    rates: Callable,
    process: Process,
    workspace: Workspace,
    random: np.random.Generator,
    most_steps: int,
) -> int:
    """Draw events until the window ends or a pause is due, and return which it was."""
    now, buffer, cursor = workspace
    people = len(now.states)
    while cursor.events < cursor.renew_at:
        if cursor.steps >= most_steps or cursor.buffered == len(buffer.times):
            return PAUSED
        cursor.steps += 1
        time = cursor.time + random.standard_exponential() / now.tree[1]
        if not time < cursor.last:
            cursor.time = cursor.last
            return _WINDOW_LEFT
        cursor.time = time
        # Rounding can lead the draw just past the last person.
        person = np.uint32(min(_draw_person(now.tree, now.before, random.random()), people - 1))
        # The transitions' rates lie end to end under the bound. A position past them is rejected.
        bound = now.tree[np.uint32(len(now.tree) // 2 + person)]
        position = random.random() * bound
        chosen = -1
        for n in range(process.exits.shape[1]):
            transition = process.exits[now.states[person], n]
            if transition >= 0:
                rate = bound
                if not process.bound_is_the_rate:
                    rate = _rate(rates, process, now, transition, person, time)
                if not _is_valid(rate):
                    cursor.bad_person = person
                    return BAD_RATE
                if 0 <= position < rate:
                    chosen = transition
                position -= max(rate, 0.0)
        if chosen < 0:
            cursor.rejections += 1
            if cursor.rejections > people + _SPARE_REJECTIONS:
                return _WINDOW_TOO_WIDE
            continue
        buffer.times[cursor.buffered] = time
        buffer.people[cursor.buffered] = person
        buffer.transitions[cursor.buffered] = chosen
        cursor.buffered += 1
        cursor.events += 1
        cursor.steps += process.starts[person + 1] - process.starts[person]
        if not _move(rates, process, now, person, process.targets[chosen], time, cursor.last):
            break
    return _WINDOW_LEFT


@inlined
def _close_window(process: Process, cursor: Cursor, was_too_wide: bool) -> None:
    """Halve or double the size of the next window."""
    cursor.in_window = False
    cursor.work += cursor.rejections
    if was_too_wide:
        width = (cursor.last - cursor.first) / 2 if process.depends_on_time else process.until
        cursor.width = max(width, _NARROWEST_WINDOW * process.until / 2)
        cursor.margin /= 2
    else:
        cursor.width = min(2 * cursor.width, process.until)
        cursor.margin = min(2 * cursor.margin + 1 / len(process.classes), _SHARE_MARGIN)


@CompiledLoop
def run(
    rates: Callable,
    process: Process,
    workspace: Workspace,
    random: np.random.Generator,
    most_events: int,
    most_steps: int,
) -> int:
    """Go on with a run, and return FINISHED, PAUSED, BAD_RATE or TOO_MANY_EVENTS.

    Each call overwrites the workspace's buffer. `most_events` is for the whole run, and
    `most_steps` for this call. The rates are an argument, so all models share one compiled loop.
    """
    now, _, cursor = workspace
    people = len(now.states)
    cursor.steps = cursor.buffered = 0
    if not cursor.has_begun:
        _begin(process, now, cursor)
    while cursor.steps < most_steps:
        if cursor.in_window:
            ending = _within_window(rates, process, workspace, random, most_steps)
            if ending == BAD_RATE:
                _record_bad_rate(rates, process, now, cursor, cursor.bad_person, cursor.first)
            if ending in (BAD_RATE, PAUSED):
                return ending
            _close_window(process, cursor, ending == _WINDOW_TOO_WIDE)
            continue

        if cursor.events + cursor.work // _WORK_PER_EVENT > most_events:
            return TOO_MANY_EVENTS
        last = min(cursor.time + cursor.width, process.until)
        person, is_doubtful = _bound_everyone(rates, process, now, cursor.time, last, cursor.margin)
        if person >= 0:
            _record_bad_rate(rates, process, now, cursor, person, cursor.first)
            return BAD_RATE
        if cursor.time >= process.until:
            return FINISHED

        cursor.in_window = True
        cursor.first, cursor.last = cursor.time, last
        cursor.rejections = 0
        cursor.work += people
        cursor.steps += people
        is_wide = process.depends_on_time and cursor.width > _WIDEST_DOUBTFUL_WINDOW * process.until
        if not now.tree[1] < np.inf or (is_doubtful and is_wide):
            _close_window(process, cursor, True)
        elif cursor.events == cursor.renew_at:
            # Windows also end as the events double. A seed's results depend on this schedule.
            cursor.renew_at = min(2 * (cursor.events + people) + 64, most_events + 1)
    return PAUSED

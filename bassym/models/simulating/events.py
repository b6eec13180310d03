"""The exact random process of a model on a graph: Gillespie's method with thinning, in numba.

Each person has an upper bound on the total rate at which they leave their state. The bounds sit in
a sum tree, so drawing the next candidate, or changing one bound, costs O(log n). A candidate moves
with the chance rate/bound. That is exact for any true bounds (Lewis and Shedler, 1979).

The bounds hold in a *window*: up to some time, and while the number of people in each state stays
in some range. Within a window, an event changes only the bounds of that person and their contacts.
When the window is left, or wastes too many candidates, all bounds are worked out afresh. If no rate
depends on the time or on everyone, the bounds are the rates, and there is just one window.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

import numba
import numpy as np
import sympy as sp
from numba import types
from numba.extending import register_jitable

from bassym._checks import Array
from bassym.models import bounds
from bassym.models.definition import Definition
from bassym.numerics.compiling import compiled_once
from bassym.symbolic.states import contacts, everyone
from bassym.symbolic.symbols import k, t

FINISHED, BAD_RATE, TOO_MANY_EVENTS, _WINDOW_LEFT, _WINDOW_TOO_WIDE = range(5)

_SHARE_MARGIN = 0.25  # A window lets a state's count move by this part of itself, or of the rest.
_NARROWEST_WINDOW = 2.0**-46  # Of the whole time: a few dozen rounding errors.
_WATCHFUL_WINDOW = 1 / 64  # Of the whole time, while some rate might be negative.
_SPARE_REJECTIONS = 20  # A window may waste one candidate a person, which is what a new one costs.
_WORK_PER_EVENT = 100  # Rejections and new bounds count against the limit too, at this discount.
_NEGATIVE_BY_ROUNDING = -1e-15
_BISECTIONS = 30

for _operation in bounds.OPERATIONS.values():
    register_jitable(error_model="numpy")(_operation)

# Counting references to all of a Process's arrays, at every call, would take most of a run's time.
_NO_ARRAYS_MADE: dict[str, Any] = {"error_model": "numpy", "_nrt": False}

_ROW, _TABLE = types.float64[::1], types.float64[:, ::1]
_RATE_BOUNDS = types.UniTuple(types.float64, 2)(
    *(types.int64,) * 3, types.float64, types.float64, _ROW, _ROW, _TABLE, _TABLE
)


@lru_cache(maxsize=64)
def compiled_rates(definition: Definition) -> Callable:
    """Compile the bounds on any transition's rate. Values are arguments, so once is enough."""
    transition, person, degree_class = sp.symbols("transition person degree_class", integer=True)
    first, last = sp.symbols("first last", real=True)
    lowest, highest, counts, values = (
        sp.IndexedBase(name, real=True) for name in ("lowest", "highest", "counts", "values")
    )
    varying = {t: (first, last)}
    fixed = {symbol: values[degree_class, n] for n, symbol in enumerate((k, *definition.symbols))}
    for n, state in enumerate(definition.states):
        varying[everyone(state)] = lowest[n], highest[n]
        fixed[contacts(state)] = counts[person, n]
    *earlier, final = (bounds.bounded(each.rate, varying, fixed) for each in definition.transitions)
    branches = [(calls, sp.Eq(transition, n)) for n, calls in enumerate(earlier)]
    calls = sp.Piecewise(*branches, (final, True), evaluate=False)
    arguments = transition, person, degree_class, first, last, lowest, highest, counts, values
    return numba.cfunc(_RATE_BOUNDS, **_NO_ARRAYS_MADE)(bounds.lambdified(arguments, calls))


class Process(NamedTuple):
    """A model on a graph, as arrays. People, states, classes and transitions are numbered."""

    starts: Array  # Person n is a contact of neighbours[starts[n] : starts[n + 1]],
    neighbours: Array
    weights: Array  # and counts for this much.
    classes: Array  # Each person's row in `values`.
    values: Array  # [class, column]: the degree, and then each of `Definition.symbols`.
    targets: Array  # The state to which each transition leads.
    exits: Array  # [state, n]: the transitions that leave it, padded with −1.
    watches: Array  # [state, other]: whether a rate out of one depends on contacts in the other.
    is_pooled: Array  # For each state, whether some rate depends on everyone's share in it.
    depends_on_time: bool
    until: float


class _Now(NamedTuple):
    """Everything that changes during a run."""

    states: Array
    counts: Array  # [person, state]: their contacts in it.
    totals: Array  # People in each state,
    shares: Array  # and their share.
    lowest: Array  # The window's range of shares.
    highest: Array
    tree: Array  # Node n holds the sum of 4n to 4n + 3. The second half holds people's bounds.


class _Log(NamedTuple):
    """A run's events in order."""

    times: Array
    people: Array
    transitions: Array


_compiled = numba.njit(error_model="numpy")
_inner = numba.njit(forceinline=True, **_NO_ARRAYS_MADE)


@_inner
def _set_bound(tree: Array, person: int, bound: float) -> None:
    node, total = np.uint32(len(tree) // 2 + person), bound
    tree[node] = total
    while node > 1:
        siblings = node ^ np.uint32(1), node ^ np.uint32(2), node ^ np.uint32(3)
        total += tree[siblings[0]] + tree[siblings[1]] + tree[siblings[2]]
        node = np.uint32(node // 4)
        tree[node] = total


@_inner
def _sum_the_tree(tree: Array, people: int) -> None:
    first, used = len(tree) // 2, people
    while first > 1:
        first, used = first // 4, (used + 3) // 4
        for n in range(first, first + used):
            tree[n] = tree[4 * n] + tree[4 * n + 1] + tree[4 * n + 2] + tree[4 * n + 3]


@_inner
def _draw_person(tree: Array, uniform: float) -> int:
    # Arithmetic stands in for `if` here, since the processor cannot guess a random turn.
    node, position = np.uint32(1), uniform * tree[1]
    while node < len(tree) // 2:
        child = np.uint32(4 * node)
        a, b, c = tree[child], tree[np.uint32(child + 1)], tree[np.uint32(child + 2)]
        past_a, past_b, past_c = position >= a, position >= a + b, position >= a + b + c
        position -= a * past_a + b * past_b + c * past_c
        node = np.uint32(child + past_a + past_b + past_c)
    return int(node) - len(tree) // 2


@_inner
def _is_valid(rate: float) -> bool:
    return _NEGATIVE_BY_ROUNDING <= rate < np.inf


@_inner
def _rate(
    rates: Callable, process: Process, now: _Now, transition: int, person: int, time: float
) -> float:
    degree_class = process.classes[person]
    return rates(
        transition,
        person,
        degree_class,
        time,
        time,
        now.shares,
        now.shares,
        now.counts,
        process.values,
    )[1]


@_inner
def _bound(
    rates: Callable, process: Process, now: _Now, person: int, first: float, last: float
) -> tuple[float, bool]:
    """Return a bound on a person's total rate in the window, and whether a rate may be negative."""
    total, is_suspect = 0.0, False
    for n in range(process.exits.shape[1]):
        transition = process.exits[now.states[person], n]
        if transition >= 0:
            low, high = rates(
                transition, person, process.classes[person], first, last,
                now.lowest, now.highest, now.counts, process.values,
            )  # fmt: skip
            total += 0.0 if high < 0 else high
            is_suspect |= not (_is_valid(low) and _is_valid(high))
    return total, is_suspect


@_inner
def _invalid_transition(
    rates: Callable, process: Process, now: _Now, person: int, time: float
) -> int:
    """Return a transition whose rate is negative, infinite or NaN for this person, or −1."""
    for transition in process.exits[now.states[person]]:
        if transition >= 0 and not _is_valid(_rate(rates, process, now, transition, person, time)):
            return transition
    return -1


@_compiled
def _fault(
    rates: Callable, process: Process, now: _Now, person: int, earlier: float, time: float
) -> tuple[int, int, float, float]:
    """Return the person, the transition, its bad rate, and when that began after `earlier`."""
    if _invalid_transition(rates, process, now, person, earlier) < 0:
        for _ in range(_BISECTIONS):
            middle = (earlier + time) / 2
            if _invalid_transition(rates, process, now, person, middle) < 0:
                earlier = middle
            else:
                time = middle
    transition = _invalid_transition(rates, process, now, person, time)
    if transition < 0:  # The rate is finite at this time, and has no bound just after it.
        transition = _unbounded_transition(rates, process, now, person, time)
        return person, transition, np.inf, time
    return person, transition, _rate(rates, process, now, transition, person, time), time


@_compiled
def _unbounded_transition(
    rates: Callable, process: Process, now: _Now, person: int, time: float
) -> int:
    exits, soon = process.exits[now.states[person]], time + 2 * _NARROWEST_WINDOW * process.until
    for transition in exits[exits >= 0]:
        _, high = rates(
            transition, person, process.classes[person], time, soon,
            now.shares, now.shares, now.counts, process.values,
        )  # fmt: skip
        if not high < np.inf:
            return transition
    return exits[0]


@_compiled
def _at_the_start(process: Process, states: Array) -> _Now:
    people, kinds = len(states), len(process.exits)
    counts, totals = np.zeros((people, kinds)), np.zeros(kinds)
    for person in range(people):
        totals[states[person]] += 1
        for edge in range(process.starts[person], process.starts[person + 1]):
            counts[process.neighbours[edge], states[person]] += process.weights[edge]
    leaves = 1
    while leaves < people:
        leaves *= 4
    shares = totals / people
    return _Now(
        states.copy(), counts, totals, shares, shares.copy(), shares.copy(), np.zeros(2 * leaves)
    )


@_inner
def _open_window(
    rates: Callable, process: Process, now: _Now, first: float, last: float, margin: float
) -> tuple[int, bool]:
    """Work out all bounds. Return a person with a bad rate, or −1, and whether one may get it."""
    people, leaves = len(now.states), len(now.tree) // 2
    for state in range(len(now.totals)):
        room = np.floor(margin * min(now.totals[state], people - now.totals[state]))
        now.lowest[state] = (now.totals[state] - room) / people
        now.highest[state] = (now.totals[state] + room) / people
    any_suspect, is_narrowest = False, last - first <= _NARROWEST_WINDOW * process.until
    is_narrowest |= not process.depends_on_time
    for person in range(people):
        bound, is_suspect = _bound(rates, process, now, person, first, last)
        now.tree[leaves + person] = bound
        if is_suspect:
            any_suspect = True
            is_unbounded = is_narrowest and margin * people < 1 and not bound < np.inf
            if is_unbounded or _invalid_transition(rates, process, now, person, first) >= 0:
                return person, True
    _sum_the_tree(now.tree, people)
    return -1, any_suspect


@_inner
def _move(
    rates: Callable, process: Process, now: _Now, person: int, target: int, time: float, last: float
) -> bool:
    """Put a person in another state. Return whether the window still holds."""
    source, holds = np.int64(now.states[person]), True
    now.states[person] = target
    for state, change in ((source, -1.0), (target, 1.0)):
        now.totals[state] += change
        now.shares[state] = now.totals[state] / len(now.states)
        if process.is_pooled[state]:
            holds &= now.lowest[state] <= now.shares[state] <= now.highest[state]
    for edge in range(process.starts[person], process.starts[person + 1] + 1):
        is_a_contact = edge < process.starts[person + 1]  # The person comes last.
        other = process.neighbours[edge] if is_a_contact else person
        if is_a_contact:
            now.counts[other, source] -= process.weights[edge]
            now.counts[other, target] += process.weights[edge]
        state = now.states[other]
        if not is_a_contact or process.watches[state, source] or process.watches[state, target]:
            bound, is_suspect = _bound(rates, process, now, other, time, last)
            _set_bound(now.tree, other, bound)
            if is_suspect:  # The next window deals with it.
                holds &= (
                    bound < np.inf and _invalid_transition(rates, process, now, other, time) < 0
                )
    return holds


@_inner
def _within_window(
    rates: Callable,
    process: Process,
    now: _Now,
    log: _Log,
    logged: int,
    time: float,
    last: float,
    random: np.random.Generator,
) -> tuple[int, float, int, int, int]:
    """Draw events until something ends the window.

    Return what ended it, the time, the events logged so far, the rejections, and the last person.
    """
    people, rejections, person = len(now.states), 0, 0
    while logged < len(log.times):
        wait = random.standard_exponential() / now.tree[1]
        if not time + wait < last:
            return _WINDOW_LEFT, last, logged, rejections, person
        time += wait
        # Rounding can lead the draw just past the last person.
        person = min(_draw_person(now.tree, random.random()), people - 1)
        luck = random.random() * now.tree[len(now.tree) // 2 + person]
        chosen = -1
        for n in range(process.exits.shape[1]):
            transition = process.exits[now.states[person], n]
            if transition >= 0:
                rate = _rate(rates, process, now, transition, person, time)
                if not _is_valid(rate):
                    return BAD_RATE, time, logged, rejections, person
                if 0 <= luck < rate:
                    chosen = transition
                luck -= max(rate, 0.0)
        if chosen < 0:
            rejections += 1
            if rejections > people + _SPARE_REJECTIONS:
                return _WINDOW_TOO_WIDE, time, logged, rejections, person
            continue
        log.times[logged], log.people[logged], log.transitions[logged] = time, person, chosen
        logged += 1
        if not _move(rates, process, now, person, process.targets[chosen], time, last):
            break
    return _WINDOW_LEFT, time, logged, rejections, person


@_compiled
def _resized(log: _Log, size: int) -> _Log:
    other = _Log(np.empty(size), np.empty(size, np.int32), np.empty(size, np.int8))
    for n in range(min(size, len(log.times))):
        other.times[n], other.people[n] = log.times[n], log.people[n]
        other.transitions[n] = log.transitions[n]
    return other


def run(
    rates: Callable, process: Process, states: Array, random: np.random.Generator, most_events: int
) -> tuple[int, tuple[int, int, float, float], _Log]:
    """Return how a run ended, any fault, and its events."""
    now, until, people = _at_the_start(process, states), process.until, len(states)
    log = _Log(np.empty(0), np.empty(0, np.int32), np.empty(0, np.int8))
    time, checked, width, margin = 0.0, 0.0, until, _SHARE_MARGIN
    logged, work = 0, 0
    while logged + work // _WORK_PER_EVENT <= most_events:
        first, last = time, min(time + width, until)
        culprit, any_suspect = _open_window(rates, process, now, first, last, margin)
        if culprit >= 0:
            return BAD_RATE, _fault(rates, process, now, culprit, checked, time), log
        if time >= until:
            return FINISHED, (-1, -1, 0.0, time), _resized(log, logged)
        checked, work = time, work + people

        needs_watching = (
            any_suspect and process.depends_on_time and width > _WATCHFUL_WINDOW * until
        )
        ending = _WINDOW_TOO_WIDE
        if now.tree[1] < np.inf and not needs_watching:
            if logged == len(log.times):
                log = _resized(log, min(2 * (logged + people) + 64, most_events + 1))
            ending, time, logged, rejections, person = _within_window(
                rates, process, now, log, logged, time, last, random
            )
            work += rejections
            if ending == BAD_RATE:
                return BAD_RATE, _fault(rates, process, now, person, checked, time), log

        if ending == _WINDOW_TOO_WIDE:
            margin /= 2
            width = (last - first) / 2 if process.depends_on_time else until
            width = max(width, _NARROWEST_WINDOW * until / 2)
        else:
            margin, width = min(2 * margin + 1 / people, _SHARE_MARGIN), min(2 * width, until)
    return TOO_MANY_EVENTS, (-1, -1, 0.0, time), log


# The loop is the same for every model, so it is compiled once.
run = compiled_once(run)

"""Points that meet some conditions, found by repairing one failed condition at a time.

A move changes one *slot*, which is a symbol or an entry in the table of an unknown function, to
where the two sides of the failed condition meet, or to just beyond.
"""

import itertools
import random
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import sympy as sp

from bassym.proofs.claims import Every
from bassym.proofs.evaluator import roots, syntax, values
from bassym.proofs.evaluator.point import SAMPLES, Entry, Point, Slot, admits
from bassym.proofs.evaluator.values import Exact, Number, Undefined, Unsure
from bassym.proofs.evaluator.walk import CLAIM_EFFORT, COMPARISONS, Budget, Case, Truth, Walk

POINTS = 32
# Limits on effort, in the units of walk.py: for a whole search, for one evaluation within a move,
# and for an attempt to reach an edge, which is optional and often fails.
SEARCH_EFFORT = 3 * CLAIM_EFFORT
PROBE_EFFORT = 4000
EDGE_EFFORT = 700
# What it costs to set up a probe, however short its condition.
PROBE_OVERHEAD = 10
# After the first point is found, each further start may cost START_EFFORT or twice what the first
# did, whichever is more, and all of them together FULL_STARTS times that. This bounds the time
# spent on large systems of equations.
START_EFFORT = 4000
FULL_STARTS = 6
# A sideways move repairs one condition and breaks another. This many can pass along a chain of
# inequalities, a < b < c < ….
SIDEWAYS_MOVES = 8
# Solving a nonlinear condition is costly. A move tries it along a few paths only, and only with
# this probability if a linear condition already offers a sideways move.
CHANCE_OF_NONLINEAR = 1 / 4
MOST_NONLINEAR = 4
# After this many starts in a row with no new point, there is probably none.
FRUITLESS_STARTS = 10

# Starting values are small, so that sums are short, and mostly positive, as most domains are.
WHOLE_STARTS = (-3, -1, 0, 1, 2, 2, 3, 3, 4, 4, 5, 6, 7)
REAL_STARTS = tuple(
    map(Fraction, ("-3", "-1", "-1/2", "0", "1/10", "1/3", "1/2", "3/4", "1", "3/2", "2", "3", "5"))
)
# How far inside a bound a move lands, and how near it comes to a bound that is excluded.
DISTANCES = tuple(map(Fraction, ("1/10", "1/2", "2/3", "1", "2", "3")))
CLOSE = Fraction(1, 100)
OPPOSITES = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "!=": "=="}

Failures: TypeAlias = list[tuple[Case, Truth]]


class SearchPath(NamedTuple):
    """`at` gives the point at which `slot` has some value, or None if it cannot have it."""

    slot: Slot
    at: Callable[[Any], Point | None]


def _is_whole(slot: Slot) -> bool:
    return not isinstance(slot, Entry) and bool(slot.is_integer)


def _moved(point: Point, slot: Slot, value: Any) -> Point | None:
    return point.moved(slot, value) if admits(slot, value) else None


def _is_equation(claim: Any) -> bool:
    return isinstance(claim, sp.Rel) and claim.rel_op == "=="


class Search:
    """Looks for points that meet `conditions` and give a value to the symbols of `claims` too."""

    def __init__(
        self, conditions: Iterable[Any], claims: Iterable[Any], seed: int, budget: Budget
    ) -> None:
        self.conditions = tuple(conditions)
        self.claims = tuple(claims)
        self.symbols = syntax.free_symbols(*self.conditions, *self.claims)
        self.has_table = syntax.has_unknown_function(self.conditions + self.claims)
        self.random = random.Random(seed)
        self._seeds = itertools.count(len(SAMPLES) * self.random.getrandbits(32))
        self.budget = budget
        self._roots: dict[Slot, list[Any]] = {}  # The roots found since the last start.

    def points(self, count: int) -> Iterator[Point]:
        """Yield different points, of which up to two thirds are on a boundary."""
        seen: list[Point] = []
        for point in self._in_order(count) if count > 0 else ():
            if point not in seen:
                seen.append(point)
                yield point
            if len(seen) == count:
                return

    def _in_order(self, count: int) -> Iterator[Point]:
        repaired = self._from_starts(count)
        first_two = list(itertools.islice(repaired, 2))
        yield from first_two[:1]
        if first_two:
            yield from itertools.islice(self._boundary(first_two[-1], count), 2 * count // 3)
        yield from first_two[1:]
        yield from repaired

    def _from_starts(self, count: int) -> Iterator[Point]:
        """Repair the start nearest to zero, which ends in a corner, and then random starts."""
        found: list[Point] = []
        budget = self.budget
        effort = self.budget.left // 2
        fruitless = 0
        start = self._start(nearest_zero=True)
        distance = Fraction(0)
        while fruitless < FRUITLESS_STARTS and budget.left > 0:
            before = budget.left
            point = self._repaired(start, distance, Budget(effort, budget))
            fruitless += 1
            if point is not None and point not in found:
                if not found:
                    effort = max(START_EFFORT, 2 * (before - budget.left))
                    budget = Budget(effort * FULL_STARTS * max(1, count // POINTS), budget)
                found.append(point)
                fruitless = 0
                yield point
            start = self._start()
            distance = self.random.choice(DISTANCES)

    def _start(self, nearest_zero: bool = False) -> Point:
        chosen = {}
        for symbol in self.symbols:
            starts = WHOLE_STARTS if symbol.is_integer else REAL_STARTS
            order = sorted(starts, key=abs) if nearest_zero else self._shuffled(starts)
            chosen[symbol] = Fraction(next((x for x in order if admits(symbol, x)), 0))
        return Point(chosen, seed=next(self._seeds)) if self.has_table else Point(chosen)

    def _shuffled(self, items: Iterable[Any]) -> list[Any]:
        self.random.shuffle(listed := list(items))
        return listed

    def _failures(self, point: Point, budget: Budget) -> Failures:
        walk = Walk(point, budget)
        return [failure for each in self.conditions for failure in walk.failures(each, {})]

    def _repaired(self, point: Point, distance: Exact, budget: Budget) -> Point | None:
        """Move until every condition holds, or give up."""
        if not all(admits(symbol, value) for symbol, value in point.values.items()):
            return None
        self._roots = {}
        failures = self._failures(point, budget)
        last_slot = None
        sideways_left = SIDEWAYS_MOVES
        while failures:
            move = self._best_move(point, failures, last_slot, distance, budget)
            before = len(failures)
            if move is not None:
                last_slot, point, failures = move
            elif before == 1:  # With several failures, repairing another one first may still help.
                return None
            if len(failures) >= before:
                sideways_left -= 1
            if sideways_left < 0:
                return None
        return point

    def _best_move(
        self,
        point: Point,
        failures: Failures,
        last_slot: Slot | None,
        distance: Exact,
        budget: Budget,
    ) -> tuple[Slot, Point, Failures] | None:
        """Repair one of the failures. Nonlinear roots are tried only if no linear one helps."""
        # Repair false conditions first, since that often makes the undefined ones defined.
        false = [failure for failure in failures if failure[1] is Truth.FALSE]
        case, _ = self.random.choice(false or failures)
        was_unsure = any(outcome is Truth.UNSURE for _, outcome in failures)
        sideways = []
        for is_linear in (True, False):
            paths = self._paths(point, case, budget)
            for path in paths if is_linear else itertools.islice(paths, MOST_NONLINEAR):
                for moved in self._satisfying(case, path, is_linear, distance, budget):
                    left = self._failures(moved, budget)
                    if any(outcome is Truth.UNSURE for _, outcome in left) and not was_unsure:
                        continue  # A move that makes a range too long to check is no progress.
                    if len(left) < len(failures):
                        return path.slot, moved, left
                    sideways.append((path.slot, moved, left))
            is_stuck = all(slot == last_slot for slot, _, _ in sideways)
            if not is_stuck and self.random.random() > CHANCE_OF_NONLINEAR:
                break
        # Moving the same slot again would most likely undo the last move.
        return min(sideways, key=lambda move: (move[0] == last_slot, len(move[2])), default=None)

    def _slots(self, point: Point, case: Case, budget: Budget) -> list[Slot]:
        """Return the slots that a case reads, least constrained first.

        Function entries come first, from the highest derivative down, then real and whole symbols.
        """
        walk = Walk(point, budget)
        if self.has_table:
            walk.truth(*case)
        free = syntax.free_symbols(case.claim)
        symbols = self._shuffled(symbol for symbol in free if symbol not in case.indices)
        entries = sorted(self._shuffled(walk.entries), key=lambda entry: -sum(entry.orders))
        return [*entries, *sorted(symbols, key=_is_whole)]

    def _paths(self, point: Point, case: Case, budget: Budget) -> Iterator[SearchPath]:
        """Move one slot alone, and then with a second that keeps one of the equations true."""
        if not isinstance(case.claim, sp.Rel):
            return
        slots = self._slots(point, case, budget)
        for slot in slots:
            yield SearchPath(slot, partial(_moved, point, slot))
        for equation in filter(_is_equation, self.conditions):
            if equation is case.claim:
                continue
            kept = Case(equation, {})
            linked = self._slots(point, kept, budget)
            for slot, follower in itertools.permutations(linked, 2):
                if slot in slots and budget.left > 0:
                    yield SearchPath(
                        slot, partial(self._followed, point, slot, kept, follower, budget)
                    )

    def _followed(
        self, point: Point, slot: Slot, kept: Case, follower: Slot, budget: Budget, value: Any
    ) -> Point | None:
        """Move `slot` to `value`, and then move `follower` so that the equation `kept` holds."""
        if (moved := _moved(point, slot, value)) is None:
            return None
        path = SearchPath(follower, partial(_moved, moved, follower))
        root = roots.linear_root(partial(_gap, kept, path, budget), 1)
        return None if root is None else path.at(root)

    def _satisfying(
        self, case: Case, path: SearchPath, is_linear: bool, distance: Exact, budget: Budget
    ) -> Iterator[Point]:
        """Yield points on the path at which the case holds."""
        for value in self._guesses(case, path, is_linear, distance, budget):
            point = path.at(value)
            if point is not None and Walk(point, budget).truth(*case) is Truth.TRUE:
                yield point

    def _guesses(
        self, case: Case, path: SearchPath, is_linear: bool, distance: Exact, budget: Budget
    ) -> Iterator[Any]:
        function = partial(_gap, case, path, budget)
        is_whole = _is_whole(path.slot)
        heights: dict[Exact, Any] = {}
        root = roots.linear_root(function, 1)
        found: Iterable[Any] = []
        if is_linear and root is not None:
            found = [root]
        elif not is_linear and root is None and budget.left > 0:
            typed = (n for n in syntax.parts([case.claim]) if isinstance(n, sp.Rational))
            heights = roots.scan(function, (Fraction(n.p, n.q) for n in typed), is_whole)
            found = roots.crossings(function, heights, is_whole)
        distances = [0] if _is_equation(case.claim) else dict.fromkeys((distance, 0, 1, CLOSE))
        for root in found:
            for each in distances:
                yield from roots.beside(root, each, is_whole)
            # Try between this root and an earlier one too, in case the domain is a narrow interval.
            earlier = self._roots.setdefault(path.slot, [])
            if not _is_equation(case.claim):
                yield from roots.between(root, earlier)
                if root not in earlier:
                    earlier.append(root)
        compare = COMPARISONS[case.claim.rel_op]
        yield from sorted((x for x in heights if compare(heights[x], 0)), key=values.bits)[:3]

    def _boundary(self, start: Point, count: int) -> Iterator[Point]:
        """Move from a point to the ends of its ranges, and to where the claims may break."""
        for edge in self._edges(self.conditions):
            yield from self._reach_edge(edge, start)
        for claim in self.claims[:count]:
            if isinstance(claim, sp.Rel) and claim.rel_op in OPPOSITES:
                yield from self._violate(claim, start)
        for edge in self._shuffled(self._edges(self.claims))[:count]:
            yield from self._reach_edge(edge, start)

    def _edges(self, claims: Iterable[Any]) -> list[sp.Rel]:
        return [
            edge
            for edge in dict.fromkeys(syntax.edges(claims))
            if (symbols := syntax.free_symbols(edge)) and set(symbols) <= set(self.symbols)
        ]

    def _reach_edge(self, edge: sp.Rel, start: Point) -> list[Point]:
        """Reach an edge in one move, or come close if the conditions exclude it."""
        case = Case(edge, {})
        budget = Budget(EDGE_EFFORT, self.budget)

        def guesses() -> Iterator[Point | None]:
            for path in self._paths(start, case, budget):
                root = roots.linear_root(partial(_gap, case, path, budget), 1)
                for distance in () if root is None else (0, CLOSE):
                    yield from map(path.at, roots.beside(root, distance, _is_whole(path.slot)))

        return self._first_allowed(guesses())

    def _violate(self, claim: sp.Rel, start: Point) -> list[Point]:
        """Reach, in one move, a point at which an inequality fails."""
        case = Case(sp.Rel(*claim.args, OPPOSITES[claim.rel_op], evaluate=False), {})
        budget = Budget(EDGE_EFFORT, self.budget)
        return self._first_allowed(
            point
            for is_linear in (True, False)
            for path in self._paths(start, case, budget)
            for point in self._satisfying(case, path, is_linear, 0, budget)
        )

    def _first_allowed(self, guesses: Iterable[Point | None]) -> list[Point]:
        allowed = (point for point in guesses if point and not self._failures(point, self.budget))
        return list(itertools.islice(allowed, 1))


def _gap(case: Case, path: SearchPath, budget: Budget, value: Any) -> "Number | None":
    if budget.left <= 0 or (point := path.at(value)) is None:
        return None
    try:
        budget.spend(PROBE_OVERHEAD)
        return Walk(point, Budget(PROBE_EFFORT, budget)).gap(*case)
    except (Undefined, Unsure, *syntax.MALFORMED):
        return None


def tabulated(point: Point, claims: Iterable[Any]) -> Point:
    """Return the same point, with a table of just the function values that the claims read."""
    walk = Walk(point, Budget(SEARCH_EFFORT))
    for claim in claims:
        walk.truth(claim, {})
    # An exhausted walk may have missed entries that the conditions depend on.
    return replace(point, table=walk.entries if walk.budget.left > 0 else point.table)


def points(
    conditions: Iterable[sp.Rel | Every],
    claims: Iterable[sp.Rel | Every],
    count: int = POINTS,
    seed: int = 0,
) -> Iterator[Point]:
    """Find points at which all the conditions are true: boundary points, and then seeded ones.

    Parameters
    ----------
    conditions : iterable of SymPy relations and Every
    claims : iterable of SymPy relations and Every
        Their symbols get values too, and their empty sums and zero divisors count as boundaries.
    count : int
        The most points to yield.
    seed : int

    Yields
    ------
    Point
        All different. The effort is bounded, so finding none does not show that there is none.

    Examples
    --------
    >>> k, N = sp.symbols("k N", integer=True)
    >>> print(next(points([N >= 104, sp.Eq(k, N - 1)], [])))
    N = 104, k = 103
    >>> x = sp.Symbol("x", real=True)
    >>> print(*points([sp.Eq(x**2, 2), x > 0], []))
    x = 1.414213562
    """
    search = Search(conditions, claims, seed, Budget(SEARCH_EFFORT))
    for point in search.points(count):
        yield tabulated(point, search.conditions + search.claims) if search.has_table else point

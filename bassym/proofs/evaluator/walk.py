"""The value of an expression, and the truth of a claim, at a point."""

import enum
import math
import operator
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.logic.boolalg import BooleanAtom

from bassym.proofs.claims import Defined, Every
from bassym.proofs.evaluator import series, values
from bassym.proofs.evaluator.point import Entry, Point, on_grid
from bassym.proofs.evaluator.series import Series, Value
from bassym.proofs.evaluator.syntax import MALFORMED, free_in
from bassym.proofs.evaluator.values import Interval, Number, Undefined, Unsure

# Effort counts operations on short fractions, of a few microseconds each. This much admits a
# double sum to N = 100.
CLAIM_EFFORT = 150_000
INTERVAL_EFFORT = 4
BITS_PER_EFFORT = 128
# Nested derivatives multiply the lengths of their series. This admits order 31, or five variables.
MOST_TERMS = 32

COMPARISONS = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
NOT_REAL = (sp.zoo, sp.nan, sp.oo, -sp.oo, sp.I)
# The declarations of an unknown function under which every table is allowed, or every positive one.
DECLARATIONS = {
    "": sp.Function("f").default_assumptions,
    "real": sp.Function("f", real=True).default_assumptions,
    "positive": sp.Function("f", positive=True).default_assumptions,
}

Scope: TypeAlias = dict[sp.Symbol, Value]


class Truth(enum.Enum):
    """What a claim comes to at a point.

    FALSE and UNDEFINED are certain. TRUE is too, except that two irrational sides count as equal
    when they agree to about 100 digits, and to far more than their smallest term.

    Examples
    --------
    >>> x = sp.Symbol("x", real=True)
    >>> truth(1 / x > 0, Point({x: 0}))
    <Truth.UNDEFINED: 'undefined'>
    """

    TRUE = "true"
    FALSE = "false"
    UNDEFINED = "undefined"
    UNSURE = "unsure"


class Case(NamedTuple):
    """A claim, with values for the indices of any `Every` around it."""

    claim: Any
    indices: Scope


class Budget:
    """The effort that is left, counted and not timed so that every machine gives one answer."""

    def __init__(self, effort: int, within: "Budget | None" = None) -> None:
        self.left: int = min(effort, within.left) if within else effort
        self.within = within
        # Cached values of sums and abbreviations that involve no unknown function.
        self.known: dict[Any, Any] = within.known if within else {}

    def spend(self, effort: int) -> None:
        budget: Budget | None = self
        is_overdrawn = False
        while budget is not None:
            budget.left -= effort
            is_overdrawn = is_overdrawn or budget.left < 0
            budget = budget.within
        if is_overdrawn:
            raise Unsure


def _effort(value: Value) -> int:
    """Estimate what it cost to compute this value."""
    if type(value) is int and value.bit_length() < BITS_PER_EFFORT:  # Most values are these.
        return 1
    if isinstance(value, Series):
        return len(value.terms) * sum(map(_effort, value.terms))
    bits = values.bits(value)
    if bits > values.MOST_BITS:
        raise Unsure
    return INTERVAL_EFFORT if isinstance(value, Interval) else 1 + bits // BITS_PER_EFFORT


class Walk:
    """Evaluates at one point. A `scope` holds the indices and parameters that are bound."""

    def __init__(self, point: Point, budget: Budget) -> None:
        self.point = point
        self.budget = budget
        self.entries: dict[Entry, Any] = {}  # The function values that this walk has read.
        self._symbols: Scope = {}
        self._known_here: dict[Any, Any] = {}
        self._level = 0
        self._terms = 1

    def truth(self, claim: Any, scope: Scope) -> Truth:
        found = Truth.TRUE
        for _, outcome in self.failures(claim, scope):
            if outcome is not Truth.UNSURE:
                return outcome
            found = outcome
        return found

    def failures(self, claim: Any, scope: Scope) -> Iterator[tuple[Case, Truth]]:
        """Yield the cases of a claim that are not true."""
        try:
            if isinstance(claim, Every):
                for inner in self._each(tuple(claim.ranges), scope):
                    yield from self.failures(claim.claim, inner)
            elif not self._holds(claim, scope):
                yield Case(claim, scope), Truth.FALSE
        except Undefined:
            yield Case(claim, scope), Truth.UNDEFINED
        except (Unsure, *MALFORMED):
            yield Case(claim, scope), Truth.UNSURE

    def gap(self, relation: sp.Rel, scope: Scope) -> Any:
        """Return the left side minus the right."""
        self.budget.spend(1)
        left, right = self._all(relation.args, scope)
        return left if right == 0 else left + -1 * right

    def value(self, node: Any, scope: Scope) -> Value:
        if isinstance(node, sp.Symbol):
            found = scope.get(node) if scope else None
            return self._symbol(node) if found is None else found
        if isinstance(node, sp.Rational):
            return node.p if node.q == 1 else Fraction(node.p, node.q)
        return self._charged(self._compound(node, scope))

    def _charged(self, value: Value) -> Value:
        self.budget.spend(_effort(value))
        return value

    def _symbol(self, symbol: sp.Symbol) -> Value:
        found = self._symbols.get(symbol)
        if found is None:
            found = self._symbols[symbol] = values.number(self.point.values.get(symbol))
        return found

    def _each(self, outermost_first: Sequence[Any], scope: Scope) -> Iterator[Scope]:
        if not outermost_first:
            yield scope
            return
        index, low, high = self._range(outermost_first[0], scope)
        for value in range(low, high + 1):
            self.budget.spend(1)
            yield from self._each(outermost_first[1:], {**scope, index: value})

    def _range(self, limits: Any, scope: Scope) -> tuple[sp.Symbol, int, int]:
        index, *ends = limits
        if not isinstance(index, sp.Symbol):
            raise Unsure
        low, high = (series.whole(self.value(end, scope)) for end in ends)
        if high - low > self.budget.left:
            raise Unsure
        return index, low, high

    def _holds(self, claim: Any, scope: Scope) -> bool:
        if isinstance(claim, BooleanAtom):
            return bool(claim)
        if not isinstance(claim, sp.Rel):
            raise Unsure
        gap = self.gap(claim, scope)
        compare = COMPARISONS[claim.rel_op]
        if compare(0, 0) and values.vanishes(gap):
            return True
        return compare(values.sign(gap), 0)

    def _applies(self, condition: Any, scope: Scope) -> bool:
        """Decide the condition of a branch, for which a tie has to be exact."""
        match condition:
            case BooleanAtom():
                return bool(condition)
            case sp.Rel():
                return COMPARISONS[condition.rel_op](series.sign(self.gap(condition, scope)), 0)
            case sp.And() | sp.Or():
                outcomes = [self._applies(part, scope) for part in condition.args]
                return all(outcomes) if isinstance(condition, sp.And) else any(outcomes)
            case sp.Not():
                return not self._applies(condition.args[0], scope)
        raise Unsure

    def _compound(self, node: Any, scope: Scope) -> Value:
        match node:
            case sp.Mul() | sp.Add():
                combine = operator.add if node.is_Add else operator.mul
                first, *others = node.args
                result = self.value(first, scope)
                for part in others:
                    result = self._charged(combine(result, self.value(part, scope)))
                return result
            case sp.Pow():
                return series.power(*self._all(node.args, scope))
            case Defined():
                return self._unfolded(node, self._all(node.args, scope))
            case sp.Sum():
                inputs = (id(node), *self._all(free_in(node), scope))
                typed = node.function, *node.limits
                return self._memoised(inputs, node, lambda: self._sum(typed, scope))
            case sp.Piecewise():
                for branch, condition in node.args:
                    if self._applies(condition, scope):
                        return self.value(branch, scope)
                raise Undefined
            case sp.exp():
                return series.exp(*self._all(node.args, scope))
            case sp.log():
                return series.log(*self._all(node.args, scope))
            case sp.Abs():
                return series.absolute(*self._all(node.args, scope))
            case sp.Min() | sp.Max():
                return self._extreme(1 if isinstance(node, sp.Max) else -1, node.args, scope)
            case sp.KroneckerDelta():
                left, right = self._all(node.args, scope)
                return int(series.sign(left + -1 * right) == 0)
            case AppliedUndef():
                function = _named(node.func)
                orders = (0,) * len(node.args)
                return self._unknown(function, orders, self._all(node.args, scope))
            case sp.Derivative():
                return self._derivative(node.args[0], node.args[1:], scope)
            case sp.Subs() if all(isinstance(symbol, sp.Symbol) for symbol in node.args[1]):
                inside, symbols, at = node.args
                bound = dict(zip(symbols, self._all(at, scope), strict=True))
                return self.value(inside, scope | bound)
        return _constant(node)

    def _all(self, nodes: Sequence[Any], scope: Scope) -> list[Value]:
        return [self.value(node, scope) for node in nodes]

    def _memoised(self, inputs: tuple[Any, ...], node: Any, compute: Any) -> Value:
        """Remember a value. Keeping `node` with it stops Python from reusing the node's id."""
        found = self.budget.known.get(inputs) or self._known_here.get(inputs)
        if found is None:
            found = compute(), node
            (self._known_here if self.entries else self.budget.known)[inputs] = found
        return found[0]

    def _unfolded(self, node: Defined, arguments: list[Value]) -> Value:
        def compute() -> Value:
            scope = {
                parameter: series.whole(value) if parameter.is_integer else value
                for parameter, value in zip(node.parameters, arguments, strict=True)
            }
            if not all(symbol in scope for symbol in free_in(node.body)):
                raise Unsure
            return self.value(node.body, scope)

        return self._memoised((id(type(node)), *arguments), node, compute)

    def _sum(self, term_and_ranges: Sequence[Any], scope: Scope) -> Value:
        if len(term_and_ranges) == 1:
            return self.value(term_and_ranges[0], scope)
        *inner, outermost = term_and_ranges
        index, low, high = self._range(outermost, scope)
        if high < low - 1:
            raise Undefined
        total: Value = 0
        for value in range(low, high + 1):
            total = self._charged(total + self._sum(inner, {**scope, index: value}))
        return total

    def _extreme(self, direction: int, nodes: Sequence[Any], scope: Scope) -> Value:
        best, *others = self._all(nodes, scope)
        for other in others:
            lead = other + -1 * best
            try:
                best = other if series.sign(lead) == direction else best
            except Unsure:
                # max(a, b) = (a + b + |a − b|)/2 needs no decision when rounding hides the order.
                distance = series.absolute(lead)
                best = (best + other + direction * distance) * Fraction(1, 2)
        return best

    def _unknown(
        self, function: tuple[str, str], orders: tuple[int, ...], at: Sequence[Value]
    ) -> Value:
        if any(isinstance(argument, Series) for argument in at):

            def partial(i: int, arguments: list[Value]) -> Value:
                higher = (*orders[:i], orders[i] + 1, *orders[i + 1 :])
                return self._charged(self._unknown(function, higher, arguments))

            return series.chain_rule(at, lambda *u: self._unknown(function, orders, u), partial)
        entry = Entry(*function, orders, tuple(on_grid(series.plain(argument)) for argument in at))
        if entry not in self.entries:
            self.budget.spend(INTERVAL_EFFORT)
            self.entries[entry] = self.point[entry]
        return values.number(self.entries[entry])

    def _derivative(self, function: Any, variables: Sequence[Any], scope: Scope) -> Value:
        if not variables:
            return self.value(function, scope)
        *inner, (symbol, count) = variables
        if not isinstance(symbol, sp.Symbol) or symbol.is_integer:
            raise Unsure
        order = operator.index(count)
        outer_terms = self._terms
        if not 1 < (order + 1) * outer_terms <= MOST_TERMS:
            raise Unsure
        self._level += 1
        moving = Series(self._level, [self.value(symbol, scope), 1, *[0] * (order - 1)])
        self._terms *= order + 1
        try:
            result = self._derivative(function, inner, {**scope, symbol: moving})
        finally:
            self._terms = outer_terms
        if not isinstance(result, Series) or result.level != moving.level:
            return 0
        return result.terms[order] * math.factorial(order)


def _named(function: Any) -> tuple[str, str]:
    for declared, facts in DECLARATIONS.items():
        if function.default_assumptions == facts:
            return function.__name__, declared
    raise Unsure


def _constant(node: Any) -> Number:
    if node is sp.pi:
        return values.PI
    if node is sp.E:
        return values.exp(1)
    if isinstance(node, int | Fraction):
        return node
    raise Undefined if any(node is each for each in NOT_REAL) else Unsure


def truth(claim: sp.Rel | Every, point: Point) -> Truth:
    """Evaluate a claim at a point. A relation is true only if both of its sides are defined.

    Parameters
    ----------
    claim : SymPy relation or Every
    point : Point

    Returns
    -------
    Truth
        UNSURE if rounding hides the answer, if it would take long, if the point lacks a symbol,
        or if the claim is outside the language. Nothing is raised.

    Examples
    --------
    >>> x = sp.Symbol("x", real=True)
    >>> truth(x**2 >= x, Point({x: Fraction(1, 2)})).name
    'FALSE'
    >>> truth(x + sp.exp(-x) > 1000, Point({x: 1000})).name
    'UNSURE'
    """
    return Walk(point, Budget(CLAIM_EFFORT)).truth(claim, {})

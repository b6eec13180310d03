"""The step checker. This file, with the parts of SymPy that it calls, is all that a proof trusts.

A theorem says that its statement holds for all real or whole values of its symbols, and all
differentiable functions, that meet its assumptions. `Facts` decides simple claims, and says no
when in doubt. Each rule reduces one kind of step to such claims. `check` walks the steps.
"""

from collections.abc import Callable, Iterable, Iterator
from copy import copy
from fractions import Fraction
from functools import cache, lru_cache
from itertools import count, pairwise, product
from math import prod
from typing import Any, NamedTuple

import sympy as sp
from mpmath.ctx_iv import MPIntervalContext
from sympy.core.function import AppliedUndef

from bassym.proofs.claims import Defined, Every, Step, between, relate

ANY_SIGN = frozenset({-1, 0, 1})
SIGNS = {"==": {0}, "<": {-1}, "<=": {-1, 0}, ">": {1}, ">=": {0, 1}}
CASES = {-1: "<", 0: "==", 1: ">"}
PLAIN = (sp.Symbol("x", real=True).assumptions0, sp.Symbol("n", integer=True).assumptions0)


class Unjustified(Exception):
    """A claim or a side condition could not be established."""


def need(condition: Any, reason: str, *about: Any) -> None:
    if not condition:
        raise Unjustified(reason.format(*about))


# The language ------------------------------------------------------------------------------------


def unfold(self: Defined) -> sp.Expr:
    need(self.body.free_symbols <= set(self.parameters), "{} hides a symbol", self)
    return substitute(self.body, dict(zip(self.parameters, self.args, strict=True)))


def parts(total: sp.Expr) -> tuple[sp.Expr, sp.Symbol, sp.Expr, sp.Expr]:
    """Return a sum's term, index and limits."""
    if isinstance(total, Defined):
        return parts(unfold(total))
    need(isinstance(total, sp.Sum), "{} is not a sum", total)
    *inner, (index, low, high) = total.limits
    need(index.is_integer and low.is_integer and high.is_integer, "{} has broken limits", total)
    return sp.Sum(total.function, *inner) if inner else total.function, index, low, high


def substitute(node: Any, values: dict[sp.Symbol, Any]) -> Any:
    """Replace free symbols, renaming a sum's index where it would capture one."""
    values = {old: sp.S(new) for old, new in values.items() if old != new and node.has(old)}
    if not values or node.is_Symbol:
        return values.get(node, node)
    touched = set(values).union(*(new.free_symbols for new in values.values()))
    if node.is_Relational:
        return relate(substitute(node.lhs, values), node.rel_op, substitute(node.rhs, values))
    if isinstance(node, sp.Sum):
        term, index, low, high = parts(node)
        fresh = sp.Dummy(index.name, integer=True) if index in touched else index
        limits = (fresh, substitute(low, values), substitute(high, values))
        return sp.Sum(substitute(term, {**values, index: fresh}), limits)
    if isinstance(node, sp.Derivative):
        need(not touched & set(node.variables), "cannot substitute into {}", node)
    arguments = (substitute(argument, values) for argument in node.args)
    return node.func(*arguments, **({"evaluate": False} if node.is_Piecewise else {}))


# Constants ---------------------------------------------------------------------------------------

_INTERVALS = MPIntervalContext()
_INTERVALS.dps = 60


@lru_cache(maxsize=10_000)
def enclose(number: sp.Expr) -> Any:
    """Bound a real constant from both sides, rounding outwards."""
    if number.is_Rational or number is sp.pi or number is sp.E:
        named = {sp.pi: _INTERVALS.pi, sp.E: _INTERVALS.e}
        return +named[number] if number in named else _INTERVALS.mpf(number.p) / number.q
    inner = [enclose(argument) for argument in number.args]
    if number.is_Add or number.is_Mul:
        return sum(inner) if number.is_Add else prod(inner)
    if number.func is sp.exp:
        return _INTERVALS.exp(inner[0])
    if number.is_Pow and number.exp.is_Integer and (number.exp > 0 or 0 not in inner[0]):
        return inner[0] ** int(number.exp)
    need((number.is_Pow or number.func is sp.log) and inner[0].a > 0, "cannot bound {}", number)
    logarithm = _INTERVALS.log(inner[0])
    return _INTERVALS.exp(inner[1] * logarithm) if number.is_Pow else logarithm


def constant_signs(number: sp.Expr) -> frozenset[int]:
    """Return the signs that a constant may have."""
    if number.is_Rational:
        return frozenset({(number.p > 0) - (number.p < 0)})
    bounds = enclose(number)
    if 0 not in bounds:
        return frozenset({1 if bounds.a > 0 else -1})
    return frozenset({0}) if sp.expand(number.as_numer_denom()[0]) == 0 else ANY_SIGN


# Linear inequalities -----------------------------------------------------------------------------

Row = tuple[frozenset[tuple[sp.Expr, Fraction]], bool]  # Σ coefficient × monomial ≥ 0; > if True


@lru_cache(maxsize=10_000)
def _rows(value: sp.Expr, operator: str) -> tuple[Row, ...]:
    if operator == "==":
        return _rows(value, ">=") + _rows(value, "<=")
    value, strict = sp.expand(-value if "<" in operator else value), "=" not in operator
    if strict and value.is_integer:
        value, strict = value - 1, False
    terms = value.as_coefficients_dict().items()
    return ((frozenset((name, Fraction(c.p, c.q)) for name, c in terms if c), strict),)


@lru_cache(maxsize=10_000)
def _contradictory(rows: frozenset[Row]) -> bool:
    """Fourier–Motzkin elimination, with each monomial as an unknown of its own."""
    table = [(dict(terms), strict) for terms, strict in rows]
    while len(table) < 2000:
        sides: dict[Any, tuple[list, list]] = {}
        for terms, strict in table:
            names = terms.keys() - {1}
            if not names and (terms.get(1, 0) < 0 or (strict and not terms)):
                return True
            for name in names:
                sides.setdefault(name, ([], []))[terms[name].numerator < 0].append((terms, strict))
        if not sides:
            break
        if unbounded := {name for name, side in sides.items() if not all(side)}:
            table = [row for row in table if unbounded.isdisjoint(row[0])]
            continue
        name = min(sides, key=lambda name: prod(map(len, sides[name])))
        table = [row for row in table if name not in row[0]]
        for (a, a_strict), (b, b_strict) in product(*sides[name]):
            total = {n: a.get(n, 0) / a[name] - b.get(n, 0) / b[name] for n in a | b}
            row = {n: c for n, c in total.items() if c}, a_strict or b_strict
            table += [] if row in table else [row]
    return False


# Facts -------------------------------------------------------------------------------------------

_numbers = count()
_MEANING: dict[sp.Expr, tuple] = {}
_lowest_terms = lru_cache(maxsize=10_000)(sp.cancel)


@cache
def _atom(*meaning: Any) -> sp.Symbol:
    """Name a value that is not a rational function. The same meaning gets the same name."""
    name = sp.Dummy(f"a{next(_numbers)}", **{"integer" if meaning[0] == "index" else "real": True})
    _MEANING[name] = meaning
    return name


@lru_cache(maxsize=10_000)
def _factors(value: sp.Expr) -> tuple[tuple[sp.Expr, int], ...]:
    """Write a rational function as a product of powers."""
    found = []
    for side, direction in zip(sp.together(value).as_numer_denom(), (1, -1), strict=True):
        scale, factors = (side, []) if side.is_number else sp.factor_list(side)
        found += [(sp.expand(scale), direction), *((f, direction * n) for f, n in factors)]
    return tuple(found)


class Facts:
    """What is known at one point of a proof."""

    def __init__(self) -> None:
        self.rows: frozenset[Row] = frozenset()
        self.rewrites: tuple[tuple[sp.Expr, sp.Expr], ...] = ()
        self.depth = 0  # How many sums this point is inside,
        self.outside: Facts | None = None  # and what is known outside all of them.
        self.named_signs: dict[sp.Expr, frozenset[int]] = {}
        self.memo: dict[tuple[str, sp.Expr], Any] = {}

    def plus(self, *claims: sp.Rel) -> "Facts":
        """Return these facts and `claims`."""
        for claim in claims:
            left, right = self._sides(claim)
            rows = _rows(left - right, claim.rel_op)
            rewrites = self._solved(left, right) if claim.rel_op == "==" else ()
            if claim.rel_op != "==":
                rows += _rows(self._without_signed_factors(left - right), claim.rel_op)
            self = copy(self)
            self.rows, self.rewrites = self.rows.union(rows), self.rewrites + rewrites
            self.named_signs, self.memo = dict(self.named_signs), {}
        return self

    def _sides(self, claim: sp.Rel) -> tuple[sp.Expr, sp.Expr]:
        need(getattr(claim, "rel_op", "") in SIGNS, "{} is not a comparison", claim)
        return self.normal(claim.lhs), self.normal(claim.rhs)

    def _without_signed_factors(self, value: sp.Expr) -> sp.Expr:
        """Return something of the same sign, with 1 or −1 for each factor that has a known one."""
        result = sp.S.One
        for factor, power in _factors(value):
            signs = self._linear_signs(factor)
            result *= (min(signs) if len(signs) == 1 else factor) ** abs(power)
        return result

    def _rewrite(self, value: sp.Expr) -> sp.Expr:
        for name, replacement in self.rewrites:
            value = value.xreplace({name: replacement})
        return value

    def _solved(self, left: sp.Expr, right: sp.Expr) -> tuple[tuple[sp.Expr, sp.Expr], ...]:
        """Solve an equation for a name in which it is linear, with a non-zero coefficient."""
        zero = _lowest_terms(self._rewrite(left - right)).as_numer_denom()[0]
        for name in sorted(
            zero.free_symbols, key=lambda n: (not left.has(n), not n.is_Dummy, n.name)
        ):
            slope = zero.diff(name)
            if not slope.has(name) and 0 not in self.signs(slope):
                return ((name, -zero.xreplace({name: sp.S.Zero}) / slope),)
        return ()

    def holds(self, claim: sp.Rel) -> bool:
        left, right = self._sides(claim)
        value, wanted = left - right, SIGNS[claim.rel_op]
        if claim.rel_op == "==" and _lowest_terms(self._rewrite(value)) == 0:
            return True
        return self.signs(value) <= wanted or self.signs(self._rewrite(value)) <= wanted

    def show(self, *claims: sp.Rel) -> None:
        for claim in claims:
            need(self.holds(claim), "cannot show {}", claim)

    def signs(self, value: sp.Expr) -> frozenset[int]:
        """Return a set that contains the sign of a normal form."""
        possible = self._linear_signs(value)
        if len(possible) > 1:
            powers = ({s ** abs(n) for s in self._linear_signs(f)} for f, n in _factors(value))
            possible &= {prod(choice) for choice in product(*powers)}
        return possible

    def _linear_signs(self, value: sp.Expr) -> frozenset[int]:
        """Rule out each sign that contradicts the facts and the signs of the value's terms."""
        if value.is_number:
            return constant_signs(value)
        possible = self.named_signs.get(value, ANY_SIGN)
        if len(possible) > 1 and ("signs", value) not in self.memo:
            rows, terms = self.rows, _rows(value, ">=")[0][0]
            for name, _ in terms if len(terms) > 1 else ():
                signs = self.signs(name)
                rows = rows.union(*(_rows(name, op) for op in SIGNS if signs == SIGNS[op]))
            self.memo["signs", value] = {
                sign
                for sign, op in CASES.items()
                if not _contradictory(rows.union(_rows(value, op)))
            }
        return possible & self.memo.get(("signs", value), ANY_SIGN)

    def _named(self, signs: Iterable[int], *meaning: Any) -> sp.Symbol:
        name = _atom(*meaning)
        self.named_signs[name] = self.named_signs.get(name, ANY_SIGN) & frozenset(signs)
        return name

    def normal(self, node: sp.Expr) -> sp.Expr:
        """Write `node` as a rational function of names, after checking that it is defined."""
        if ("normal", node) not in self.memo:
            self.memo["normal", node] = self._normal(node)
        return self.memo["normal", node]

    def _normal(self, node: Any) -> sp.Expr:
        if node.is_Symbol:
            need(node.assumptions0 in PLAIN, "{} must be declared real or integer, no more", node)
            return node
        if node.is_Rational or node is sp.pi:
            return node
        if node.is_Add or node.is_Mul:
            return node.func(*map(self.normal, node.args))
        if node.is_Pow:
            base, exponent = self.normal(node.base), self.normal(node.exp)
            if exponent.is_Integer:
                need(exponent >= 0 or 0 not in self.signs(base), "{} may be 0", node.base)
                return base**exponent
            logarithm = self._log(base, node.base)
            return (
                node
                if base.is_Rational and exponent == sp.S.Half
                else self._exp(exponent * logarithm)
            )
        if node.func is sp.exp:
            return self._exp(self.normal(node.args[0]))
        if node.func is sp.log:
            return self._log(self.normal(node.args[0]), node.args[0])
        if isinstance(node, Defined):
            for parameter, argument in zip(node.parameters, node.args, strict=True):
                self.normal(argument)
                need(argument.is_integer or not parameter.is_integer, "{} is not whole", argument)
            return self.normal(unfold(node))
        if isinstance(node, AppliedUndef) and node.is_real:
            arguments = (_lowest_terms(self.normal(argument)) for argument in node.args)
            return self._named({1} if node.is_positive else ANY_SIGN, node.func, *arguments)
        if isinstance(node, sp.Derivative):
            return self._derivative(node)
        if isinstance(node, sp.Piecewise):
            return self._piecewise(node.args)
        need(isinstance(node, sp.Sum), "{} is outside the checker's language", node)
        if self.outside and not node.free_symbols & _MEANING.keys():
            # It mentions no outer index, so it keeps the name that it has outside.
            value = self.outside.normal(node)
            self.named_signs = self.outside.named_signs | self.named_signs
            return value
        return self._sum(*parts(node))

    def _log(self, value: sp.Expr, original: sp.Expr) -> sp.Expr:
        need(self.signs(value) <= {1}, "{} may not be positive", original)
        factors = [(f if self.signs(f) <= {1} else -f, n) for f, n in _factors(value)]
        if not all(self.signs(f) <= {1} for f, _ in factors):
            factors = [(_lowest_terms(value), 1)]
        total = sp.S.Zero
        for factor, power in factors:
            pieces = sp.factorrat(factor) if factor.is_Rational else {factor: 1}
            for piece, times in ((sp.S(piece), times) for piece, times in pieces.items()):
                kind, *inside = _MEANING.get(piece, ("",))
                signs = self.signs(piece - 1) if piece.is_number else ANY_SIGN
                total += (
                    power
                    * times
                    * (inside[0] if kind == "exp" else self._named(signs, "log", piece))
                )
        return total

    def _exp(self, value: sp.Expr) -> sp.Expr:
        result = sp.S.One
        for term, scale in sp.expand(_lowest_terms(value)).as_coefficients_dict().items():
            kind, *inside = _MEANING.get(term / scale.q, ("",))
            base = inside[0] if kind == "log" else self._named({1}, "exp", term / scale.q)
            result *= base**scale.p
        return result

    def _derivative(self, node: sp.Derivative) -> sp.Expr:
        self.normal(node.expr)
        need(not any(x.is_integer for x in node.variables), "{} is along a whole number", node)
        if isinstance(node.expr, AppliedUndef):
            need(all(a.is_Symbol for a in node.expr.args), "{} needs plain arguments", node)
            return self._named(ANY_SIGN, "derivative", node)
        need(not node.has(sp.Piecewise, Defined), "{} may not be smooth", node.expr)
        return self.normal(sp.diff(node.expr, *node.variables))

    def _piecewise(self, branches: tuple) -> sp.Expr:
        (value, condition), *rest = branches
        if condition is sp.true or self.holds(condition):
            return self.normal(value)
        need(rest, "no branch applies unless {}", condition)
        if self.holds(condition.negated):
            return self._piecewise(tuple(rest))
        test = _lowest_terms(self.normal(condition.lhs - condition.rhs))
        then = _lowest_terms(self.plus(condition).normal(value))
        otherwise = _lowest_terms(self.plus(condition.negated)._piecewise(tuple(rest)))
        return self._named(ANY_SIGN, "if", test, condition.rel_op, then, otherwise)

    def _sum(self, term: sp.Expr, index: sp.Symbol, low: sp.Expr, high: sp.Expr) -> sp.Expr:
        first, size = sp.expand(self.normal(low)), sp.expand(self.normal(high - low + 1))
        need(self.signs(size) <= {0, 1}, "the range from {} to {} may run backwards", low, high)
        if size in (0, 1):
            return self.normal(substitute(term, {index: low})) if size else sp.S.Zero
        level = _atom("index", self.depth)
        inside = self.plus(*between(level, low, high))
        inside.depth, inside.outside = self.depth + 1, self.outside or self
        value = inside.normal(substitute(term, {index: level}))
        signs = inside.signs(value) | (self.signs(size) & {0})
        signs = ANY_SIGN if {-1, 1} <= signs else signs
        return self._named(signs, "sum", level, _lowest_terms(value), first, size)


# The rules ---------------------------------------------------------------------------------------


class Place(NamedTuple):
    """A step, with what surrounds it."""

    facts: Facts
    claim: sp.Rel
    cited: list[Step]
    assumptions: tuple[Any, ...]
    hypothesis_symbols: set[sp.Symbol]

    def knowing(self, *more: sp.Rel) -> Facts:
        """Return the facts, `more`, and each cited step whose own conditions then hold."""
        facts = self.facts.plus(*more)
        for step in self.cited:
            if all(facts.holds(condition) for condition in step.given):
                facts = facts.plus(step.claim)
        return facts

    def check_free(self, variable: sp.Symbol) -> None:
        taken = self.hypothesis_symbols | self.claim.free_symbols
        need(variable not in taken, "{} is not free to range", variable)

    def check_values(self, values: dict[sp.Symbol, sp.Expr]) -> None:
        for name, value in values.items():
            self.facts.normal(value)
            need(
                name.is_Symbol and (value.is_integer or not name.is_integer),
                "{} cannot be {}",
                name,
                value,
            )

    def conclude(self, result: sp.Rel) -> None:
        self.knowing(result).show(self.claim)


def direct(at: Place) -> None:
    """An identity or a sign, from the facts and the cited steps."""
    at.knowing().show(at.claim)


def cases(at: Place, value: sp.Expr) -> None:
    """The claim holds whether `value` is negative, zero or positive."""
    for operator in CASES.values():
        at.knowing(relate(value, operator, 0)).show(at.claim)


def split(at: Place, total: sp.Expr, *cuts: sp.Expr) -> None:
    """A sum is the total of its pieces. That none runs backwards is part of being defined."""
    term, index, low, high = parts(total)
    pieces = (sp.Sum(term, (index, a + 1, b)) for a, b in pairwise([low - 1, *cuts, high]))
    at.conclude(relate(total, "==", sp.Add(*pieces)))


def reindex(at: Place, total: sp.Expr, direction: int, shift: sp.Expr) -> None:
    """A sum is the same with ±j + shift in place of its index j."""
    term, index, low, high = parts(total)
    need(direction in (1, -1) and not shift.has(index), "not a shift or a reflection")
    limits = (low - shift, high - shift) if direction == 1 else (shift - high, shift - low)
    moved = sp.Sum(substitute(term, {index: direction * index + shift}), (index, *limits))
    at.conclude(relate(total, "==", moved))


def swap(at: Place, total: sp.Expr) -> None:
    """A double sum over a rectangle is the same in either order."""
    inner, *outer_limits = parts(total)
    term, *inner_limits = parts(inner)
    i, j, ends = outer_limits[0], inner_limits[0], sp.Tuple(*outer_limits[1:], *inner_limits[1:])
    need(i != j and not ends.has(i, j), "{} is not over a rectangle", total)
    at.conclude(relate(total, "==", sp.Sum(term, tuple(outer_limits), tuple(inner_limits))))


def termwise(at: Place, index: sp.Symbol, low: sp.Expr, high: sp.Expr) -> None:
    """Combinations of sums over one range compare as their terms do."""

    def has_the_sum(node: sp.Expr) -> bool:
        if isinstance(node, Defined):
            return has_the_sum(unfold(node))
        if isinstance(node, sp.Sum):
            return parts(node)[1] == index
        return (node.is_Add or node.is_Mul) and any(map(has_the_sum, node.args))

    def term_of(node: sp.Expr) -> sp.Expr:
        if node == 0:
            return node
        if node.is_Add:
            return sp.Add(*map(term_of, node.args))
        if node.is_Mul:
            inner = [factor for factor in node.args if has_the_sum(factor)]
            need(len(inner) == 1, "{} is not a multiple of one sum", node)
            return sp.Mul(*(term_of(a) if a is inner[0] else a for a in node.args))
        need(parts(node)[1:] == (index, low, high), "{} has another range", node)
        return parts(node)[0]

    at.check_free(index)
    if "=" not in at.claim.rel_op:
        at.facts.show(relate(low, "<=", high))
    each = relate(term_of(at.claim.lhs), at.claim.rel_op, term_of(at.claim.rhs))
    at.knowing(*between(index, low, high)).show(each)


def telescope(at: Place, total: sp.Expr, primitive: sp.Expr) -> None:
    """If each term is A(j) − A(j − 1), the sum is A(high) − A(low − 1)."""
    term, index, low, high = parts(total)
    at.check_free(index)
    need(index not in total.free_symbols, "{} is in its own limits", index)
    before, last, first = (substitute(primitive, {index: n}) for n in (index - 1, high, low - 1))
    at.knowing(*between(index, low, high)).show(relate(term + before, "==", primitive))
    at.conclude(relate(total + first, "==", last))


def derivative(at: Place, function: sp.Expr, x: sp.Symbol, low: sp.Expr, high: sp.Expr) -> None:
    """A function with a derivative of one sign on an interval is monotone there."""
    at.check_free(x)
    need(not sp.Tuple(low, high).has(x), "{} is in its own limits", x)
    slope = sp.Derivative(function, x)
    inside = at.knowing(*between(x, low, high))
    inside.show(relate(slope, ">=", 0))
    at.facts.show(relate(low, "<=", high))
    strict = at.facts.holds(relate(low, "<", high)) and inside.holds(relate(slope, ">", 0))
    start, end = (substitute(function, {x: point}) for point in (low, high))
    at.conclude(relate(start, "<" if strict else "<=", end))


def _use(at: Place, conditions: Iterable[Any], claims: Iterable[sp.Rel], values: dict) -> None:
    at.check_values(values)
    facts = at.knowing()
    for condition in conditions:
        if isinstance(condition, Every):
            untouched = not _free_symbols(condition) & values.keys()
            need(condition in at.assumptions and untouched, "{} is not assumed", condition)
        else:
            facts.show(substitute(condition, values))
    facts.plus(*(substitute(claim, values) for claim in claims)).show(at.claim)


def instance(at: Place, values: dict) -> None:
    """The first cited step holds for all values that meet its conditions, so for these."""
    step = at.cited[0]
    at = at._replace(cited=at.cited[1:])
    _use(at, (*at.assumptions, *step.given), [step.claim], values)


def lemma(at: Place, theorem: Any, values: dict) -> None:
    """So does a theorem that has been proved."""
    need(theorem.status == "proved", "{} is not proved", theorem.name)
    _use(at, theorem.assumptions, theorem.statement, values)


def assumption(at: Place, every: Every, values: dict) -> None:
    """So does an assumption about every index."""
    indices = {index for index, _, _ in every.ranges}
    need(every in at.assumptions and values.keys() <= indices, "{} is not assumed", every)
    _use(
        at, [bound for limits in every.ranges for bound in between(*limits)], [every.claim], values
    )


RULES: dict[str, Callable[..., None]] = {"algebra": direct, "sign": direct} | {
    rule.__name__: rule
    for rule in (
        cases,
        split,
        reindex,
        swap,
        termwise,
        telescope,
        derivative,
        instance,
        lemma,
        assumption,
    )
}


# Verdicts ----------------------------------------------------------------------------------------


def _free_symbols(claim: Any) -> set[sp.Symbol]:
    if not isinstance(claim, Every):
        return claim.free_symbols
    ends = sp.Tuple(*(end for limits in claim.ranges for end in limits[1:]))
    return claim.claim.free_symbols - {limits[0] for limits in claim.ranges} | ends.free_symbols


def check_proof(theorem: Any) -> None:
    """Raise Unjustified unless the steps are sound and end in the statement."""
    facts = Facts()
    for claim in theorem.assumptions:
        if isinstance(claim, Every):
            indices = {limits[0] for limits in claim.ranges}
            need(not indices & _free_symbols(claim), "{} is not over a rectangle", claim)
        else:
            facts = facts.plus(claim)
    need(not _contradictory(facts.rows), "the assumptions contradict each other")
    for number, step in enumerate(theorem.steps, 1):
        try:
            need(all(1 <= n < number for n in step.using), "it cites a step that is not before it")
            hypotheses = (*theorem.assumptions, *step.given)
            symbols = set().union(*map(_free_symbols, hypotheses))
            cited = [theorem.steps[n - 1] for n in step.using]
            at = Place(facts.plus(*step.given), step.claim, cited, theorem.assumptions, symbols)
            RULES[step.rule](at, *step.hint)
            known = at.facts.plus(step.claim)  # This also checks that the claim is defined.
        except Unjustified as error:
            raise Unjustified(f"step {number} ({step.rule}): {error}") from None
        if not step.given and step.claim.rel_op != "==":
            facts = known
    reached = [step.claim for step in theorem.steps if not step.given]
    need(
        theorem.statement and set(theorem.statement) <= set(reached), "the steps miss the statement"
    )
    need(theorem.steps[-1].claim in theorem.statement, "the steps do not end in the statement")


@lru_cache(maxsize=10_000)
def value_of(node: Any) -> sp.Expr:
    """Work out an expression without symbols, term by term."""
    if isinstance(node, Defined):
        return value_of(unfold(node))
    if isinstance(node, sp.Sum):
        term, index, low, high = parts(node)
        need(low <= high + 1, "{} runs backwards", node)
        return sp.Add(*(value_of(substitute(term, {index: n})) for n in range(low, high + 1)))
    if isinstance(node, sp.Piecewise):
        return value_of(
            next(value for value, test in node.args if test is sp.true or is_true(test))
        )
    result = node.func(*map(value_of, node.args)) if node.args else node
    enclose(result)
    return result


def is_true(claim: sp.Rel) -> bool:
    """Decide a comparison of constants."""
    signs = constant_signs(value_of(claim.lhs) - value_of(claim.rhs))
    need(len(signs) == 1 and claim.rel_op in SIGNS, "cannot decide {}", claim)
    return signs <= SIGNS[claim.rel_op]


def _instances(claim: Any, values: dict) -> Iterator[sp.Rel]:
    if not isinstance(claim, Every):
        yield substitute(claim, values)
        return
    spans = {
        index: range(substitute(sp.S(low), values), substitute(sp.S(high), values) + 1)
        for index, low, high in claim.ranges
    }
    for point in product(*spans.values()):
        yield substitute(claim.claim, values | dict(zip(spans, point, strict=True)))


def check_counterexample(theorem: Any, values: dict) -> None:
    """Raise Unjustified unless the assumptions are true and the statement false at `values`."""
    claims = (*theorem.assumptions, *theorem.statement)
    need(set().union(*map(_free_symbols, claims)) <= values.keys(), "a symbol has no value")
    for name, value in values.items():
        need(value.is_Integer if name.is_integer else value.is_Rational, "{} is not exact", value)
    for claim in theorem.assumptions:
        need(all(map(is_true, _instances(claim, values))), "the example breaks {}", claim)
    outcomes = [is_true(substitute(claim, values)) for claim in theorem.statement]
    need(not all(outcomes), "the statement holds in the example")

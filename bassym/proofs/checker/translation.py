"""The one place where SymPy objects become terms and claims of the checker's language.

The claim is the tree that arrives, and that tree is what is printed. A tree is refused if it shows
signs that SymPy changed its meaning on the way here.
"""

from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache, reduce
from itertools import islice
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from bassym.proofs.checker.language import (
    MINUS_ONE,
    NEGATION,
    ONE,
    ZERO,
    Abbreviation,
    Add,
    Binder,
    Claim,
    Comparison,
    Definition,
    Derivative,
    Exp,
    ForEach,
    If,
    Log,
    Node,
    NoValue,
    Number,
    Pi,
    Product,
    RealPower,
    Sum,
    Term,
    Unknown,
    Variable,
    WholePower,
    bound,
    descendants,
    is_whole,
    substituted,
    times,
    variables,
)
from bassym.proofs.checker.refusal import need, refusal
from bassym.proofs.claims import Defined, Every, Total

# Limits that keep a check short. The paper's largest term has about a tenth as many nodes.
MAX_NODES = 2_000
MAX_DERIVATIVE_ORDER = 4

# SymPy simplifies with any further declaration, and a reader of the theorem would not see it.
SYMBOL_DECLARATIONS = [
    sp.Symbol("x", **declared).assumptions0 for declared in ({}, {"real": True}, {"integer": True})
]
FUNCTION_DECLARATIONS = [
    dict(sp.Function("f", **declared).default_assumptions)
    for declared in ({}, {"real": True}, {"positive": True})
]


# Terms -------------------------------------------------------------------------------------------


def read_term(node: Any) -> Term:
    """Translate a SymPy expression."""
    need(isinstance(node, sp.Expr), "{} is not a SymPy expression", node)
    term = _term(node)
    size = sum(1 for _ in islice(descendants(term), MAX_NODES + 1))
    need(size <= MAX_NODES, f"a term has more than {MAX_NODES:,} parts; name some with define")
    return term


def _term(node: sp.Expr) -> Term:
    if type(node) in (sp.Symbol, sp.Dummy):
        return Variable(node)
    if node.is_Rational:
        return Number(Fraction(node.p, node.q))
    if node is sp.pi:
        return Pi()
    if node is sp.E:
        return Exp(ONE)
    if node.func is sp.Add:
        return Add(tuple(map(read_term, node.args)))
    if node.func is sp.Mul:
        return Product(tuple(map(read_term, node.args)))
    if node.func is sp.Pow and node.exp.is_Integer:
        return WholePower(read_term(node.base), int(node.exp))
    if node.func is sp.Pow:
        return RealPower(read_term(node.base), read_term(node.exp))
    if node.func is sp.exp:
        return Exp(read_term(node.args[0]))
    if node.func is sp.log and len(node.args) == 1:
        return Log(read_term(node.args[0]))
    if isinstance(node, AppliedUndef):
        return Unknown(node.func, tuple(map(read_term, node.args)), (0,) * len(node.args))
    if isinstance(node, Defined):
        return _abbreviation(node)
    if node.func in (sp.Sum, Total):
        return _sum(node)
    if node.func is sp.Derivative:
        return _derivative(node)
    if node.func is sp.Subs and node.expr.func is sp.Derivative:
        # A point is checked for being defined only as the place at which a derivative is taken.
        differentiated = set(node.variables) <= set(node.expr.variables)
        need(differentiated, "{} may substitute only for the variables of its derivative", node)
        _refuse_chained_substitution(node)
        points = zip(node.variables, node.point, strict=True)
        values = {read_real_variable(letter): read_term(point) for letter, point in points}
        return substituted(read_term(node.expr), values)
    if node.func in (sp.Piecewise, sp.Abs, sp.KroneckerDelta, sp.Min, sp.Max):
        return _by_cases(node)
    need(not node.is_Float, "{} is a float; write an exact number, such as Rational(1, 10)", node)
    need(node not in (sp.zoo, sp.nan), "a term is undefined, as 1/0 is")
    raise refusal("{} is outside the checker's language", node)


def read_whole(node: Any) -> Term:
    """Translate an expression that must be a whole number."""
    term = read_term(node)
    need(is_whole(term), "{} may not be whole; declare its symbols with integer=True", node)
    return term


def read_variable(node: Any) -> Variable:
    if type(node) not in (sp.Symbol, sp.Dummy):
        raise refusal("{} is not a symbol", node)
    return Variable(node)


def read_whole_variable(node: Any) -> Variable:
    variable = read_variable(node)
    need(is_whole(variable), "the index {} must be declared with integer=True", node)
    return variable


def read_real_variable(node: Any) -> Variable:
    variable = read_variable(node)
    need(not is_whole(variable), "{} is whole, so there is no derivative along it", node)
    return variable


def read_value(variable: Variable, node: Any) -> Term:
    """Translate an expression that is to stand in place of `variable`."""
    return read_whole(node) if is_whole(variable) else read_term(node)


def _range(limits: Any) -> tuple[Variable, Term, Term]:
    shaped = isinstance(limits, tuple | list | sp.Tuple) and len(limits) == 3
    need(shaped, "{} is not a range (index, low, high)", limits)
    index, *ends = limits
    low, high = (read_whole(sp.Integer(end) if type(end) is int else end) for end in ends)
    return read_whole_variable(index), low, high


def _sum(node: sp.Sum) -> Term:
    if node.func is sp.Sum:
        for cases in node.atoms(sp.Piecewise):
            _refuse_moved_condition(cases, sp.Derivative, cases.args)
    total = read_term(node.function)
    for index, low, high in map(_range, node.limits):
        total = Sum(index.symbol, bound(total, index), low, high)
    return total


def _derivative(node: sp.Derivative) -> Term:
    orders = [order for _, order in node.variable_count]
    low_enough = all(order.is_Integer for order in orders) and sum(orders) <= MAX_DERIVATIVE_ORDER
    need(low_enough, f"the order of {{}} must be a number up to {MAX_DERIVATIVE_ORDER}", node)
    slope = read_term(node.expr)
    for variable in map(read_real_variable, node.variables):
        slope = Derivative(variable.symbol, bound(slope, variable), variable)
    return slope


@lru_cache(maxsize=1_000)
def _definition(function: type[Defined]) -> Definition:
    parameters = tuple(map(read_variable, function.parameters))
    body = read_term(function.body)
    need(len(set(parameters)) == len(parameters), "a definition repeats a parameter")
    need(variables(body) <= set(parameters), "the definition {} hides a symbol", function.body)
    return Definition(function, parameters, body)


def _abbreviation(node: Defined) -> Abbreviation:
    definition = _definition(node.func)
    need(len(node.args) == len(definition.parameters), "a definition has the wrong arguments")
    return Abbreviation(definition, tuple(map(read_value, definition.parameters, node.args)))


def _by_cases(node: sp.Expr) -> Term:
    if node.func is sp.Piecewise:
        _refuse_moved_condition(node, sp.Sum, node.args)
        _refuse_moved_condition(node, sp.Derivative, [branch.cond for branch in node.args])
        result: Term = NoValue()
        for value, condition in reversed(node.args):
            result = _choice(condition, read_term(value), result)
        return result
    parts = list(map(read_term, node.args))
    if node.func is sp.Abs:
        return If(Comparison(parts[0], ">=", ZERO), parts[0], times(MINUS_ONE, parts[0]))
    if node.func is sp.KroneckerDelta:
        return If(Comparison(parts[0], "==", parts[1]), ONE, ZERO)
    beats = "<=" if node.func is sp.Min else ">="
    return reduce(lambda best, other: If(Comparison(best, beats, other), best, other), parts)


def _choice(condition: Any, then: Term, otherwise: Term) -> Term:
    """Spell out a condition. Every comparison in it is made, so each has to be defined."""
    if condition is sp.true or condition is sp.false:
        return then if condition is sp.true else otherwise
    if isinstance(condition, sp.Not):
        return _choice(condition.args[0], otherwise, then)
    if isinstance(condition, sp.And | sp.Or):
        first = condition.args[0]
        rest = condition.func(*condition.args[1:])
        need(len(condition.args) <= 4, "{} has more than four parts", condition)
        left_to_rest = _choice(rest, then, otherwise)
        if isinstance(condition, sp.And):
            return _choice(first, left_to_rest, _choice(rest, otherwise, otherwise))
        return _choice(first, _choice(rest, then, then), left_to_rest)
    reason = "SymPy has rewritten a Piecewise inside a condition as {}; name it with define"
    need(not isinstance(condition, sp.ITE), reason, condition)
    return If(read_comparison(condition), then, otherwise)


def _refuse_moved_condition(cases: sp.Piecewise, kind: type, places: Iterable[sp.Basic]) -> None:
    """Refuse conditions on the letter of a Sum or a Derivative that stands in one of `places`.

    In the term of a Sum and in a condition, SymPy moves each Piecewise outwards, past the sum or
    derivative that binds its letter. The result cannot be told from one that was typed so.
    """
    binders = {part for place in places for part in place.atoms(kind) if part.func is kind}
    letters = {letter for binder in binders for letter in binder.variables}
    reason = (
        f"SymPy may have moved the condition {{}} out of a {kind.__name__}; write the sums with "
        "Total, if any. Inside a condition, name a derivative or a Piecewise with define"
    )
    for _, condition in cases.args:
        need(not letters or letters.isdisjoint(condition.free_symbols), reason, condition)


def _refuse_chained_substitution(node: sp.Subs) -> None:
    """SymPy merges nested substitutions, so they cannot be told from one that is made at once."""
    for n, (letter, value) in enumerate(zip(node.variables, node.point, strict=True), 1):
        apart = {letter, *value.free_symbols}.isdisjoint(node.variables[n:])
        need(apart, "{} may substitute in turn or at once; use other letters in its values", node)


# Claims ------------------------------------------------------------------------------------------


def read_comparison(node: Any) -> Comparison:
    """Translate a SymPy relation."""
    need(isinstance(node, sp.Rel) and node.rel_op in NEGATION, "{} is not a comparison", node)
    return Comparison(read_term(node.lhs), node.rel_op, read_term(node.rhs))


def read_assumption(node: Any) -> Claim:
    """Translate a SymPy relation or an Every."""
    if not isinstance(node, Every):
        return read_comparison(node)
    need(isinstance(node.ranges, tuple | list) and node.ranges, "an Every needs a tuple of ranges")
    claim: Claim = read_comparison(node.claim)
    inner_indices: set[Variable] = set()
    for index, low, high in map(_range, reversed(node.ranges)):
        need(index not in inner_indices, "{} ranges twice in one Every", index)
        inner_indices.add(index)
        reason = "the range of {} may use only the indices that are listed before it"
        need(inner_indices.isdisjoint(variables(low, high)), reason, index)
        claim = ForEach(index.symbol, bound(claim, index), low, high)
    return claim


# Declarations ------------------------------------------------------------------------------------


def check_declarations(nodes: Iterable[Node]) -> None:
    """Refuse a declaration that the printed theorem would not show, and a name used twice."""
    symbols: dict[str, sp.Symbol] = {}
    functions: dict[str, Any] = {}
    definitions: set[Definition] = set()
    waiting = list(nodes)
    while waiting:
        for part in descendants(waiting.pop()):
            if isinstance(part, Variable | Binder):
                symbol = part.symbol if isinstance(part, Variable) else part.letter
                reason = "declare {} as real or integer only, and state the rest as an assumption"
                need(symbol.assumptions0 in SYMBOL_DECLARATIONS, reason, symbol)
                same = symbols.setdefault(symbol.name, symbol) == symbol
                need(same, "two different symbols are called {}", symbol)
            elif isinstance(part, Unknown):
                function = part.function
                name = part.function.__name__
                declared = dict(function.default_assumptions)
                need(declared in FUNCTION_DECLARATIONS, "declare {} as real or positive only", name)
                same = functions.setdefault(name, function) == function
                need(same, "two different functions are called {}", name)
            elif isinstance(part, Abbreviation) and part.definition not in definitions:
                definitions.add(part.definition)
                waiting += [*part.definition.parameters, part.definition.body]

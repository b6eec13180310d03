"""What a claim is made of: its parts, its free symbols, and the edges at which it may break."""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from bassym.proofs.claims import Defined, Every, relate

# The exceptions that a malformed record, or too deep a tree, can raise.
MALFORMED = (AttributeError, IndexError, RecursionError, TypeError, ValueError)


def free_symbols(*claims: Any) -> list[sp.Symbol]:
    """Return the symbols that need a value, by name. A malformed claim has none."""
    found: dict[sp.Symbol, None] = {}
    for claim in claims:
        try:
            found |= dict.fromkeys(free_in(claim))
        except MALFORMED:
            continue
    return sorted(found, key=lambda symbol: symbol.name)


def free_in(node: Any) -> tuple[sp.Symbol, ...]:
    """Return the free symbols of one claim or expression, in the order in which they occur."""
    if isinstance(node, Every):
        return _free_outside(node.claim, list(node.ranges)[::-1])
    return _free_in_tree(node) if isinstance(node, sp.Basic) else ()


@lru_cache(maxsize=4096)
def _free_in_tree(node: sp.Basic) -> tuple[sp.Symbol, ...]:
    if isinstance(node, sp.Symbol):
        return (node,)
    if isinstance(node, sp.Sum):
        return _free_outside(node.function, node.limits)
    if isinstance(node, sp.Subs):
        inside, variables, at = node.args
        return _joined([s for s in free_in(inside) if s not in variables], free_in(at))
    return _joined(*map(free_in, node.args))


def _free_outside(term: Any, innermost_first: Iterable[Any]) -> tuple[sp.Symbol, ...]:
    found = free_in(term)
    for index, *ends in innermost_first:
        found = _joined([symbol for symbol in found if symbol != index], *map(free_in, ends))
    return found


def _joined(*groups: Iterable[sp.Symbol]) -> tuple[sp.Symbol, ...]:
    return tuple(dict.fromkeys(symbol for group in groups for symbol in group))


def parts(claims: Iterable[Any], *, unfold: bool = False) -> Iterator[sp.Basic]:
    """Yield each node once, and with `unfold` those in the bodies of abbreviations too."""
    waiting = list(claims)
    seen = set()
    for node in waiting:
        if id(node) in seen:
            continue
        seen.add(id(node))
        if isinstance(node, tuple | list):
            waiting += node
        elif isinstance(node, sp.Basic):
            yield node
            waiting += (node.function, *node.limits) if isinstance(node, sp.Sum) else node.args
            if unfold and isinstance(node, Defined):
                waiting.append(getattr(node, "body", None))


def has_unknown_function(claims: Iterable[Any]) -> bool:
    return any(isinstance(node, AppliedUndef) for node in parts(claims, unfold=True))


def edges(claims: Iterable[Any]) -> Iterator[sp.Rel]:
    """Yield equations that hold where a sum is empty, a divisor is 0, or a branch changes."""
    for node in parts(claims):
        for left, right in _sides_of_edges(node):
            if isinstance(left, sp.Expr) and isinstance(right, sp.Expr):
                yield relate(left, "==", right)


def _sides_of_edges(node: sp.Basic) -> list[Any]:
    match node:
        case sp.Sum():
            ranges = (each for each in node.limits if len(each) == 3)
            return [(sp.Add(high, 1, evaluate=False), low) for _, low, high in ranges]
        case sp.Pow() if not (isinstance(node.exp, sp.Integer) and node.exp.p >= 0):
            return [(node.base, sp.S.Zero)]
        case sp.log() | sp.Abs():
            return [(node.args[0], sp.S.Zero)]
        case sp.KroneckerDelta() | sp.Min() | sp.Max():
            return [node.args[:2]]
        case sp.Rel() if node.rel_op != "==":
            return [node.args]
    return []

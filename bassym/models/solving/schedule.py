"""Find the times at which a rate jumps or changes quickly, so that no solver step skips them.

A solver only samples a rate, and can step over a short campaign. Interval arithmetic looks at whole
stretches of time instead. Every switch in a rate that depends on time alone is bisected until its
flips are pinned down. Every curved function of time is bisected until, on each stretch, it covers
only a small part of its range.
"""

import heapq
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import lru_cache, partial
from itertools import combinations, pairwise, product
from typing import NamedTuple

import numpy as np
import sympy as sp

from bassym._checks import Array
from bassym.errors import InputError
from bassym.models.bounds import bounded, lambdified
from bassym.models.definition import Definition, Transition
from bassym.models.settings import Setting, bad_rate
from bassym.numerics.intervals import Interval
from bassym.symbolic import numeric
from bassym.symbolic.states import Contacts, OfState
from bassym.symbolic.symbols import k, t

MAX_JUMPS = 2_000

_RESOLUTION = 2.0**-46  # Of the whole time: a few dozen rounding errors.
_MOST_BISECTIONS = 100 * MAX_JUMPS  # A jump takes about 90.
_PART_OF_ITS_RANGE = 1 / 3
_MOST_CUTS = 500  # For one curved function. One that needs more is nowhere quiet, so it is seen.
_MOST_CLASSES_SCANNED = 5  # For curved functions, which change little from class to class.
_GENTLE_POWERS = (2, 3, 4)
_TRIAL_LEVELS = [sp.Rational(quarters, 4) for quarters in range(5)]

Bounds = Callable[[float, float], Interval]


class Piece(NamedTuple):
    """A stretch of time with no jump inside. A rate may be asked for from `first` to `last`."""

    start: float
    end: float
    first: float
    last: float

    def inside(self, time: float) -> float:
        """The stepper looks past the end of a piece, and must not see the next one's rates."""
        return self.first if time < self.first else self.last if time > self.last else time


class _Watched(NamedTuple):
    """A function of time in a rate. `bounds` takes two times, and the values of `fixed`."""

    transition: Transition
    is_a_switch: bool
    bounds: Callable[..., Interval]
    fixed: Callable[..., list]


def pieces(setting: Setting) -> list[Piece]:
    """Cut the time from the launch to `until` into stretches on which all rates are smooth."""
    until = setting.until
    gaps: list[Interval] = []  # Each holds a jump, or is one time at which to start afresh.
    with np.errstate(all="ignore"):
        for watched in _watched(setting.definition):
            for values in _distinct_rows(watched, setting):
                bounds = partial(watched.bounds, *values)
                if watched.is_a_switch:
                    gaps += _flips(bounds, until, watched.transition)
                else:
                    cuts, poles = _cuts(bounds, until)
                    gaps += [(cut, cut) for cut in cuts]
                    _check_finite(watched.transition, poles, setting)
                if len(gaps) > 2 * MAX_JUMPS:
                    raise _too_many_jumps(watched.transition)
    merged = _merged([(0.0, 0.0), *gaps, (until, until)], until * _RESOLUTION)
    edges = [0.0, *(high for _, high in merged[1:-1]), until]
    return [
        Piece(start, end, first=before[1], last=after[0])
        for (start, end), (before, after) in zip(pairwise(edges), pairwise(merged), strict=True)
    ]


def _merged(gaps: list[Interval], closer_than: float) -> list[Interval]:
    merged: list[Interval] = []
    for low, high in sorted(gaps):
        if merged and low - merged[-1][1] <= closer_than:
            merged[-1] = merged[-1][0], max(merged[-1][1], high)
        else:
            merged.append((low, high))
    return merged


def _distinct_rows(watched: _Watched, setting: Setting) -> Array:
    degrees = setting.network.degrees.astype(float)
    columns = watched.fixed(degrees, *map(np.asarray, setting.arguments))
    rows = np.unique(np.column_stack(np.broadcast_arrays([0.0], *columns)), axis=0)[:, 1:]
    if watched.is_a_switch or len(rows) <= _MOST_CLASSES_SCANNED:
        return rows
    return rows[np.linspace(0, len(rows) - 1, _MOST_CLASSES_SCANNED).astype(int)]


def _flips(bounds: Bounds, until: float, transition: Transition) -> list[Interval]:
    """Return short intervals outside which a step function is constant."""
    waiting = [(0.0, until)]
    found: list[Interval] = []
    for _ in range(_MOST_BISECTIONS):
        if not waiting:
            return found
        start, end = waiting.pop()
        low, high = bounds(start, end)
        if low < high and end - start <= until * _RESOLUTION:
            found.append((start, end))
        elif low < high:
            middle = (start + end) / 2
            waiting += [(start, middle), (middle, end)]
    raise _too_many_jumps(transition)


def _too_many_jumps(transition: Transition) -> InputError:
    return InputError(
        f"The rate of {transition} jumps more than about {MAX_JUMPS:,} times. Shorten until, or "
        "put its average in its place."
    )


def _cuts(bounds: Bounds, until: float) -> tuple[list[float], list[Interval]]:
    """Halve the stretch with the widest bounds, until that is narrow beside the values seen.

    Return the cuts, and the stretches that are too short to halve and still have no bound.
    """
    poles: list[Interval] = []
    seen = [bounds(0.0, 0.0)[0], bounds(until, until)[0]]
    cuts: list[float] = []
    waiting = [(-np.inf, 0.0, until)]
    while waiting and len(cuts) < _MOST_CUTS:
        negated_width, start, end = heapq.heappop(waiting)
        finite = [value for value in seen if np.isfinite(value)] or [0.0]
        if -negated_width <= _PART_OF_ITS_RANGE * (max(finite) - min(finite)):
            break
        cuts.append(middle := (start + end) / 2)
        seen = [min(finite), max(finite), bounds(middle, middle)[0]]
        for half in ((start, middle), (middle, end)):
            low, high = bounds(*half)
            if low < high and middle - start > 4 * until * _RESOLUTION:
                heapq.heappush(waiting, (low - high, *half))
            elif high - low == np.inf:
                poles.append(half)
    return cuts, poles


def _check_finite(transition: Transition, poles: list[Interval], setting: Setting) -> None:
    """Refuse a rate that has no bound where a part of it has none. exp(−1/t) does have one."""
    if not poles:
        return
    typical = transition.rate.xreplace(dict.fromkeys(transition.rate.atoms(OfState), sp.S.Half))
    whole = _Watched(transition, False, *_code(typical, setting.definition))
    for values, (start, end) in product(_distinct_rows(whole, setting), sorted(poles)):
        if whole.bounds(*values, start, end)[1] == np.inf:
            raise bad_rate(transition, np.inf, start, None)


@lru_cache(maxsize=64)
def _watched(definition: Definition) -> list[_Watched]:
    found: dict[sp.Expr, _Watched] = {}
    for transition in definition.transitions:
        for part in sp.preorder_traversal(transition.rate):
            parts = [(switch, True) for switch in _switches(part)]
            parts += [(part, False)] if _is_curved(part) else []
            for formula, is_a_switch in parts:
                for case in _cases(formula):
                    found[case] = _Watched(transition, is_a_switch, *_code(case, definition))
    return list(found.values())


def _cases(formula: sp.Expr) -> Iterator[sp.Expr]:
    """Yield functions of time alone. Who is in which state is not known yet, so try some levels."""
    if not formula.has(t):
        return
    if not formula.has(OfState):
        yield formula
        return
    for level in _TRIAL_LEVELS:
        values = {
            symbol: sp.ceiling(level * k) if isinstance(symbol, Contacts) else level
            for symbol in formula.atoms(OfState)
        }
        with suppress(TypeError, ValueError):  # SymPy will not compare 1/0 with anything.
            case = formula.xreplace(values)
            if case.has(t) and not case.has(sp.nan, sp.zoo, sp.oo, -sp.oo, sp.I):
                yield case


def switches_in(formula: sp.Expr) -> Iterator[sp.Expr]:
    """Yield step functions that change wherever a formula has a jump or a corner."""
    for part in sp.preorder_traversal(formula):
        yield from _switches(part)


def _switches(part: sp.Basic) -> Iterator[sp.Expr]:
    """Yield step functions that change wherever this operation has a jump or a corner."""
    if part.is_Relational or isinstance(part, sp.Min | sp.Max):
        yield from (sp.sign(a - b, evaluate=False) for a, b in combinations(part.args, 2))
    elif isinstance(part, sp.Abs | sp.sign | sp.Heaviside):
        yield sp.sign(part.args[0], evaluate=False)
    elif isinstance(part, sp.floor | sp.ceiling):
        yield part
    elif isinstance(part, sp.Mod):
        yield sp.floor(part.args[0] / part.args[1])


def _is_curved(part: sp.Basic) -> bool:
    if part.is_Pow:
        return part.exp not in _GENTLE_POWERS
    return isinstance(part, sp.exp | sp.tanh | sp.atan | sp.erf)


@lru_cache(maxsize=256)
def _code(formula: sp.Expr, definition: Definition) -> tuple[Callable, Callable]:
    """Generate a function's bounds, and the values of its parts that do not depend on time."""
    names: dict[sp.Expr, sp.Symbol] = {}

    def name_constants(part: sp.Basic) -> sp.Basic:
        if isinstance(part, sp.Expr) and not part.has(t) and not part.is_number:
            return names.setdefault(part, sp.Symbol(f"constant{len(names)}", real=True))
        return part.func(*map(name_constants, part.args)) if part.args else part

    start, end = sp.symbols("start end", real=True)
    calls = bounded(name_constants(formula), varying={t: (start, end)}, fixed={})
    constants = numeric((sp.S.Zero, *names), k, *definition.symbols)
    return lambdified([*names.values(), start, end], calls), lambda *values: constants(*values)[1:]

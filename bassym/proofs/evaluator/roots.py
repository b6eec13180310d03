"""Where a function of one number crosses zero. These are guesses, which the search then tests."""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from functools import lru_cache
from typing import Any, TypeAlias

from bassym.proofs.evaluator import values
from bassym.proofs.evaluator.values import Exact, Interval, Number, Unsure

# Takes a Fraction or an mpf, and returns None where it has no value.
RealFunction: TypeAlias = Callable[[Any], "Number | None"]

# Where a scan looks, on both sides of zero.
SCAN_POINTS = tuple(
    map(Fraction, ("0", "0.001", "0.1", "0.5", "1", "2", "3", "10", "1e3", "1e6", "1e12"))
)
# Enough halvings to narrow the widest gap between scan points to one whole number.
HALVINGS = 40
# The secant method reaches 150 digits in about 12 steps at a simple root. At a multiple root it
# does not, and that is wanted: there, rounding would accept a value far from the root.
SECANT_STEPS = 16
# A bracket this narrow, relative to its ends, is close enough for the secant method.
NARROW = Fraction(1, 64)
# A root is taken to be a fraction with a denominator up to this, if it agrees in every digit.
LARGEST_DENOMINATOR = 10**9


def linear_root(function: RealFunction, start: Exact) -> Any:
    """Return the root of a function that looks linear and not constant, or else None."""
    first, second, third = (function(start + step) for step in range(3))
    if first is None or second is None or third is None:
        return None
    slope = second + -1 * first
    if values.vanishes(slope) or not values.vanishes(first + -2 * second + third):
        return None
    try:
        root = start + -1 * first * values.power(slope, -1)
    except Unsure:
        return None
    return _rationalised(values.centre(root)) if isinstance(root, Interval) else root


def scan(function: RealFunction, extra_points: Iterable[Exact], is_whole: bool) -> dict[Exact, Any]:
    """Sample a function at the scan points, and more finely where it comes nearest to zero."""
    # Large arguments come last, since their long sums may use up the budget.
    sizes = sorted(x for x in {*SCAN_POINTS, *extra_points} if not is_whole or x.denominator == 1)
    heights = {side * x: _height(function, side * x) for x in sizes for side in (1, -1)}
    window = sorted(heights)
    for _ in range(HALVINGS):
        found = [heights[x] for x in window if heights[x] is not None]
        if not found or min(found) <= 0 <= max(found):
            break
        n = [heights[x] for x in window].index(min(found, key=abs))
        if n in (0, len(window) - 1):
            break
        low, best, high = window[n - 1 : n + 2]
        window = sorted(
            {low, _middle(low, best, is_whole), best, _middle(best, high, is_whole), high}
        )
        heights |= {x: _height(function, x) for x in window if x not in heights}
    return {x: heights[x] for x in sorted(heights) if heights[x] is not None}


def crossings(function: RealFunction, heights: dict[Exact, Any], is_whole: bool) -> Iterator[Any]:
    """Yield the roots that a scan has met or has bracketed, the greatest first."""
    for high, low in itertools.pairwise([*reversed(heights), None]):
        assert high is not None
        if heights[high] == 0:
            yield high
        elif low is not None and heights[low] * heights[high] < 0:
            root = _bisect(function, low, high, heights[high] > 0, is_whole)
            if root is not None:
                yield root


def beside(root: Any, distance: Exact, is_whole: bool) -> list[Any]:
    """Return short numbers at about this distance on either side of a root."""
    if distance == 0 and not is_whole:
        return [root]
    middle = values.nearest_fraction(values.number(root))
    if is_whole:
        above, below = math.ceil(middle + distance), math.floor(middle - distance)
        return [above] if above == below else [above, below]
    return [_simple_fraction(middle + side * distance, Fraction(distance, 4)) for side in (1, -1)]


def between(root: Any, others: Iterable[Any]) -> list[Exact]:
    """Return a short number about halfway to the nearest other root, if there is one."""
    here = values.number(root)
    offsets = (values.nearest_fraction(values.number(other) + -1 * here) for other in others)
    nearest = min((Fraction(offset) for offset in offsets if offset != 0), key=abs, default=None)
    if nearest is None:
        return []
    return [_simple_fraction(values.nearest_fraction(here) + nearest / 2, abs(nearest) / 4)]


@lru_cache(maxsize=1024)
def _simple_fraction(value: Exact, tolerance: Exact) -> Exact:
    denominator = 1
    while abs((near := Fraction(value).limit_denominator(denominator)) - value) > tolerance:
        denominator *= 2 * denominator
    return near


def _height(function: RealFunction, x: Any) -> Any:
    value = function(x)
    return None if value is None else values.centre(value)


def _middle(a: Exact, b: Exact, is_whole: bool) -> Exact:
    return (a + b) // 2 if is_whole else Fraction(a + b, 2)


def _bisect(function: RealFunction, low: Exact, high: Exact, rises: bool, is_whole: bool) -> Any:
    for _ in range(HALVINGS):
        if high - low <= (1 if is_whole else abs(NARROW * high)):
            break
        middle = _middle(low, high, is_whole)
        height = _height(function, middle)
        if height is None:
            return None
        if height == 0:
            return middle
        low, high = (low, middle) if (height > 0) == rises else (middle, high)
    if is_whole:
        return Fraction(low + high, 2)
    return _secant(function, values.centre(low), values.centre(high))


def _secant(function: RealFunction, old: Any, new: Any) -> Any:
    old_height = _height(function, old)
    for _ in range(SECANT_STEPS):
        height = _height(function, new)
        if height is None or old_height is None or height == old_height:
            return None
        if height == 0:
            return _rationalised(new)
        old, new, old_height = new, new - height * (new - old) / (height - old_height), height
    return None


def _rationalised(root: Any) -> Any:
    """Return the fraction that an mpf stands for, if it is a short one."""
    enclosed = values.number(root)
    near = Fraction(values.nearest_fraction(enclosed)).limit_denominator(LARGEST_DENOMINATOR)
    return near if values.vanishes(enclosed + -near) else root

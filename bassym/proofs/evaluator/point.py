"""Points: a value for each symbol, and a table of values for the unknown functions.

Any finite table of values and derivatives is met by some smooth function, so the entries of a
table can be chosen one by one.
"""

import hashlib
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias

import sympy as sp

from bassym.proofs.evaluator import values
from bassym.proofs.evaluator.values import REAL, Exact, Interval, Number, Unsure

# A table's arguments are rounded to this grid, so that f(√2·√2) and f(2) are one entry. Arguments
# that differ and round alike share their values, which some smooth function does too.
GRID = Fraction(1, 720_720 * 10**12)
POSITIVE_SAMPLES = tuple(Fraction(n, 4) for n in (1, 2, 3, 4, 6, 8, 10, 12, 20))
# A hundred of these sum to less than 1, so that changing one of them makes a distribution.
SMALL_SAMPLES = tuple(Fraction(1, n) for n in (100, 200, 250, 500, 1000))
SIGNED_SAMPLES = tuple(Fraction(n, 2) for n in (-6, -4, -2, -1, 0, 1, 2, 3, 4, 6, 10))
SAMPLES = (SMALL_SAMPLES, POSITIVE_SAMPLES, SIGNED_SAMPLES)  # A point's seed selects one of these.
# Limits on what a message shows of a point.
LONGEST_FRACTION_BITS = 24
DIGITS_SHOWN = 10
ENTRIES_SHOWN = 12


class Entry(NamedTuple):
    """An unknown function, differentiated `orders[i]` times in argument i, at some arguments."""

    name: str
    declared: str  # "positive", "real" or "": to SymPy, these are three different functions.
    orders: tuple[int, ...]
    arguments: tuple[Exact, ...]

    def __str__(self) -> str:
        if len(self.orders) == 1 or not any(self.orders):
            marks = "'" * sum(self.orders)
        else:
            marks = f"^({','.join(map(str, self.orders))})"
        return f"{self.name}{marks}({', '.join(map(text, self.arguments))})"

    @property
    def is_positive(self) -> bool:
        return not any(self.orders) and self.declared == "positive"


Slot: TypeAlias = sp.Symbol | Entry


@dataclass(frozen=True)
class Point:
    """Values for the symbols and for the unknown functions.

    Attributes
    ----------
    values : dict
        For each symbol a Fraction, or an mpf where the value is irrational.
    table : dict
        Values and derivatives of the unknown functions.
    seed : int
        Picks the sample values that the functions take wherever the table has no entry.

    Examples
    --------
    >>> x, N = sp.Symbol("x", real=True), sp.Symbol("N", integer=True)
    >>> print(Point({x: Fraction(1, 2), N: 0}))
    N = 0, x = 1/2
    """

    values: dict[sp.Symbol, Any]
    table: dict[Entry, Any] = field(default_factory=dict)
    seed: int = 1

    def __getitem__(self, slot: Slot) -> Any:
        if not isinstance(slot, Entry):
            return self.values[slot]
        return self.table[slot] if slot in self.table else _sample(slot, self.seed)

    def moved(self, slot: Slot, value: Any) -> "Point":
        """Return a copy with one value changed."""
        value = Fraction(value) if isinstance(value, int) else value
        if isinstance(slot, Entry):
            return Point(self.values, {**self.table, slot: value}, self.seed)
        return Point({**self.values, slot: value}, self.table, self.seed)

    def __str__(self) -> str:
        symbols = sorted(f"{symbol} = {text(value)}" for symbol, value in self.values.items())
        entries = sorted(f"{entry} = {text(value)}" for entry, value in self.table.items())
        if len(entries) > ENTRIES_SHOWN:
            entries[ENTRIES_SHOWN:] = ["…"]
        return ", ".join(symbols + entries) or "every point"


@lru_cache(maxsize=1024)
def _sample(entry: Entry, seed: int) -> Fraction:
    samples = SAMPLES[seed % len(SAMPLES)]
    if entry.is_positive and samples is SIGNED_SAMPLES:
        samples = POSITIVE_SAMPLES
    digest = hashlib.sha256(f"{seed} {entry}".encode()).digest()
    return samples[int.from_bytes(digest) % len(samples)]


def on_grid(value: Number) -> Exact:
    """Round an argument of an unknown function."""
    if isinstance(value, int):
        return value
    nearest = round(values.nearest_fraction(value) / GRID) * GRID
    if isinstance(value, Interval):
        # The whole interval has to round alike, and `sign` raises if it may not.
        values.sign(value + -(nearest - GRID / 2))
        values.sign(value + -(nearest + GRID / 2))
    return nearest


def text(value: Any) -> str:
    """Write a short fraction as it is, and any other number as a decimal."""
    try:
        value = value if isinstance(value, Interval) else values.number(value)
    except Unsure:
        return str(value)
    if isinstance(value, Interval) or values.bits(value) > LONGEST_FRACTION_BITS:
        return str(REAL.nstr(values.centre(value), DIGITS_SHOWN))
    return str(value)


@lru_cache(maxsize=1024, typed=True)
def admits(slot: Slot, value: Any) -> bool:
    """Tell whether a symbol or a function was declared so that it can take this value."""
    if isinstance(slot, Entry):
        return not slot.is_positive or value > 0
    is_exact = isinstance(value, int | Fraction)
    is_whole = is_exact and value.denominator == 1
    facts = dict.fromkeys(("real", "complex", "finite", "commutative", "hermitian"), True)
    facts |= {"rational": is_exact, "algebraic": is_exact, "irrational": not is_exact}
    facts |= {"integer": is_whole, "noninteger": not is_whole}
    facts |= {"even": is_whole and value % 2 == 0, "odd": is_whole and value % 2 == 1}
    facts |= {"positive": value > 0, "negative": value < 0, "zero": value == 0}
    facts |= {"nonpositive": value <= 0, "nonnegative": value >= 0, "nonzero": value != 0}
    # No value is taken to have a property that is not listed, such as being prime.
    return all(
        facts.get(name.removeprefix("extended_"), False) == declared
        for name, declared in slot.assumptions0.items()
    )

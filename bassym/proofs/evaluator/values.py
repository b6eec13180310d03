"""Numbers: exact where possible, and otherwise an interval that encloses the true value.

This is the only file that uses mpmath's undocumented `libmp`, whose numbers are tuples.
test_library_assumptions.py checks what is assumed of them.
"""

import numbers
from fractions import Fraction
from functools import lru_cache
from typing import Any, TypeAlias

import mpmath
from mpmath.libmp import from_rational, libmpi, to_rational

# Bits in each end of an interval: about 150 digits.
PRECISION = 512
# An mpf in a point stands for a root, which is trusted to all but its last 64 bits.
ROOT_PRECISION = PRECISION - 64
# An interval has a sign only when it is 2^64 widths from zero. That is far more than the error
# of a root, or of mpmath's rounding of exp and log.
MARGIN = 64
# Terms of size 2^-n can cancel and leave 2^-2n, as in exp(x) - 1 - x. Allow for twice that depth.
CANCELLATION = 4
# Arithmetic on longer numbers is slow. This still admits exp(5000).
MOST_BITS = 16_000

REAL = mpmath.MPContext()
REAL.prec = PRECISION

Exact: TypeAlias = int | Fraction
Number: TypeAlias = "int | Fraction | Interval"


class Undefined(Exception):
    """The expression certainly has no value here."""


class Unsure(Exception):
    """Rounding hides the answer, or it costs too much, or the expression is not in the language."""


@lru_cache(maxsize=4096)
def _applied(operation: Any, *arguments: Any) -> Any:
    """A search moves one value at a time, so most exponentials and logarithms recur."""
    return operation(*arguments, PRECISION)


class Interval:
    """Two ends with the true value between them.

    `bits` measures the largest, smallest or longest number that went into it. After
    1 + exp(-1000) it is 1443, which records that a term may have been lost in rounding.
    """

    __slots__ = ("bits", "ends", "holds_zero")

    def __init__(self, ends: Any, bits: int = 1) -> None:
        (low_negative, low, low_shift, low_bits), (high_negative, high, shift, high_bits) = ends
        self.ends = ends
        self.holds_zero = not (low and high) or low_negative != high_negative
        size = max(low_shift + low_bits, shift + high_bits)
        self.bits = max(bits, size if self.holds_zero else abs(size))

    def __add__(self, other: Any) -> Any:
        return self._combine(libmpi.mpi_add, other)

    def __mul__(self, other: Any) -> Any:
        return 0 if other == 0 else self._combine(libmpi.mpi_mul, other)

    __radd__, __rmul__ = __add__, __mul__

    def _combine(self, operation: Any, other: Any) -> Any:
        if not isinstance(other, (Interval, int, Fraction)):
            return NotImplemented
        other = _enclose(other)
        return Interval(operation(self.ends, other.ends, PRECISION), max(self.bits, other.bits))

    def apply(self, operation: Any, *arguments: Any) -> "Interval":
        return Interval(_applied(operation, self.ends, *arguments), self.bits)

    def width(self) -> Any:
        return REAL.make_mpf(self.ends[1]) - REAL.make_mpf(self.ends[0])


PI = Interval(libmpi.mpi_pi(PRECISION))


def _enclose(value: Number) -> Interval:
    return value if isinstance(value, Interval) else _around(*value.as_integer_ratio())


@lru_cache(maxsize=4096)
def _around(top: int, bottom: int) -> Interval:
    ends = (from_rational(top, bottom, PRECISION, way) for way in "fc")
    return Interval(tuple(ends), (abs(top) | bottom).bit_length())


def number(value: Any) -> Number:
    """Read a value of a point: a rational number, or an mpf that stands for a root."""
    if type(value) is Fraction:
        return value.numerator if value.denominator == 1 else value
    if isinstance(value, numbers.Rational):
        top, bottom = int(value.numerator), int(value.denominator)
        return top if bottom == 1 else Fraction(top, bottom)
    if not hasattr(value, "_mpf_") or not REAL.isfinite(value := REAL.make_mpf(value._mpf_)):
        raise Unsure
    radius = REAL.ldexp(abs(value), -ROOT_PRECISION)
    return Interval(((value - radius)._mpf_, (value + radius)._mpf_))


def bits(value: Number) -> int:
    if isinstance(value, Interval):
        return value.bits
    top, bottom = value.as_integer_ratio()
    return (abs(top) | bottom).bit_length()


def centre(value: Number) -> Any:
    """Return the nearest mpf, or 0 if the value may be 0."""
    if not isinstance(value, Interval):
        return REAL.mpf(value.numerator) / value.denominator
    return REAL.zero if value.holds_zero else REAL.make_mpf(libmpi.mpi_mid(value.ends, PRECISION))


def nearest_fraction(value: Number) -> Exact:
    return Fraction(*to_rational(centre(value)._mpf_)) if isinstance(value, Interval) else value


def sign(value: Number) -> int:
    """Return -1, 0 or 1. Only an exact number is ever found to be 0."""
    if not isinstance(value, Interval):
        return (value.numerator > 0) - (value.numerator < 0)
    middle = centre(value)
    if abs(middle) <= REAL.ldexp(value.width(), MARGIN):
        raise Unsure
    return 1 if middle > 0 else -1


def vanishes(value: Number) -> bool:
    """Tell whether the value is 0, to far more digits than any of its terms could disturb.

    For an interval this is strong evidence and no proof, so it never makes a claim false.
    """
    if not isinstance(value, Interval):
        return value == 0
    return value.holds_zero and value.width() < REAL.ldexp(1, -MARGIN - CANCELLATION * value.bits)


def whole(value: Number) -> int:
    """Return a value that has to be a whole number."""
    nearest = value if isinstance(value, int) else round(nearest_fraction(value))
    if sign(value + -nearest) != 0:
        raise Undefined
    return nearest


def absolute(value: Number) -> Number:
    return value.apply(libmpi.mpi_abs) if isinstance(value, Interval) else sign(value) * value


def exp(value: Number) -> Number:
    if value == 0:
        return 1
    enclosed = _enclose(value)
    if any(abs(REAL.make_mpf(end)) > MOST_BITS for end in enclosed.ends):
        raise Unsure
    return enclosed.apply(libmpi.mpi_exp)


def log(value: Number) -> Number:
    if sign(value) <= 0:
        raise Undefined
    return 0 if value == 1 else _enclose(value).apply(libmpi.mpi_log)


def power(base: Number, exponent: Number) -> Number:
    """Raise a positive base to any power, and any other base to a whole power."""
    if isinstance(exponent, Interval) or exponent.denominator != 1:
        if sign(base) > 0:
            return _real_power(base, exponent)
        exponent = whole(exponent)
    count = exponent.numerator
    if count < 0 and sign(base) == 0:
        raise Undefined
    if count == 0:
        return 1
    if abs(count) * bits(base) > MOST_BITS and base not in (-1, 0, 1):
        raise Unsure
    if isinstance(base, Interval):
        return base.apply(libmpi.mpi_pow_int, count)
    if count > 0:
        return base**count
    top, bottom = base.as_integer_ratio()
    return Fraction(bottom**-count, top**-count)


@lru_cache(maxsize=1024)
def _real_power(base: Number, exponent: Number) -> Number:
    value = exp(exponent * log(base))
    if isinstance(base, Interval) or isinstance(exponent, Interval):
        return value
    # Keep 4^(1/2) exact, so that a tie with 2 can be decided.
    degree = exponent.denominator
    if degree < bits(base) <= MARGIN:
        top, bottom = (round(part ** (1 / degree)) for part in base.as_integer_ratio())
        if Fraction(top, bottom) ** degree == base:
            return power(Fraction(top, bottom), exponent.numerator)
    return value

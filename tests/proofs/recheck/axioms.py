"""All that z3 is told beyond real arithmetic. Each axiom is true for any terms put into it.

An axiom returns a `Law`. Its conclusion is used only once z3 has proved its premise. The first
line of each docstring is the printed form.
"""

from dataclasses import replace
from typing import NamedTuple

from tests.proofs.recheck.terms import (
    ONE,
    ZERO,
    Unsupported,
    add,
    at,
    bind,
    fresh,
    minus,
    number,
    parts,
    power,
    replaced,
    times,
    within,
)

TRUE = ("and",)
AXIOMS = []


class Law(NamedTuple):
    premise: tuple
    conclusion: tuple


def axiom(function):
    AXIOMS.append(function)
    return function


def listed():
    return [function.__doc__.splitlines()[0] for function in AXIOMS]


def _runs_forwards(total):
    return ("<=", total[3], add(total[4], ONE))


# Numbers -----------------------------------------------------------------------------------------


@axiom
def whole_numbers(a, b):
    """Whole numbers are equal, or at least 1 apart."""
    return Law(TRUE, ("or", ("==", a, b), ("<=", add(a, ONE), b), ("<=", add(b, ONE), a)))


@axiom
def induction(every):
    """What holds at a, and passes from n to n + 1 for a ≤ n < b, holds from a to b."""
    low, high = every[3:]
    n = fresh("whole", every)
    passes = bind("all", n, ("=>", at(every, n), at(every, add(n, ONE))), low, minus(high, ONE))
    return Law(("and", ("=>", ("<=", low, high), at(every, low)), passes), every)


@axiom
def pi():
    """3.14 < π < 3.15."""
    return Law(TRUE, ("and", ("<", number("3.14"), ("pi",)), ("<", ("pi",), number("3.15"))))


# Roots, exp and log ------------------------------------------------------------------------------


@axiom
def root(n, x):
    """For x > 0, the nth root of x is positive, and its nth power is x."""
    value = ("root", n, x)
    return Law((">", x, ZERO), ("and", (">", value, ZERO), ("==", power(value, n), x)))


@axiom
def exp_is_positive(x):
    """exp(x) > 0."""
    return Law(TRUE, (">", ("exp", x), ZERO))


@axiom
def exp_of_a_sum(x, multiples):
    """exp(Σ nᵢxᵢ) = Π exp(xᵢ)^nᵢ, for whole nᵢ."""
    total = add(*(times(number(n), part) for part, n in multiples))
    product = times(*(power(("exp", part), n) for part, n in multiples))
    return Law(("==", x, total), ("==", ("exp", x), product))


@axiom
def log_of_a_product(x, factors):
    """log(Π xᵢ^nᵢ) = Σ nᵢ log(xᵢ), for xᵢ > 0 and whole nᵢ."""
    positive = ((">", part, ZERO) for part, _ in factors)
    product = times(*(power(part, n) for part, n in factors))
    total = add(*(times(number(n), ("log", part)) for part, n in factors))
    return Law(("and", *positive, ("==", x, product)), ("==", ("log", x), total))


@axiom
def inverse(outer, x):
    """log(exp(x)) = x, and exp(log(x)) = x for x > 0."""
    if outer == "log":
        return Law(TRUE, ("==", ("log", ("exp", x)), x))
    return Law((">", x, ZERO), ("==", ("exp", ("log", x)), x))


@axiom
def rises(function, x, y):
    """exp rises, and so does log on the positive numbers."""
    domain = ("and", (">", x, ZERO), (">", y, ZERO)) if function == "log" else TRUE
    order = (("=>", (op, x, y), (op, (function, x), (function, y))) for op in ("<", "==", ">"))
    return Law(domain, ("and", *order))


# Sums --------------------------------------------------------------------------------------------


@axiom
def short_sum(total, count):
    """A sum of 0, 1, 2, … terms is those terms added up."""
    low, high = total[3:]
    written_out = add(*(at(total, add(low, number(offset))) for offset in range(count)))
    return Law(("==", high, add(low, number(count - 1))), ("==", total, written_out))


@axiom
def split(total, cut):
    """The sum from a to b is that from a to c plus that from c + 1 to b, if a − 1 ≤ c ≤ b."""
    low, high = total[3:]
    pieces = add((*total[:3], low, cut), (*total[:3], add(cut, ONE), high))
    return Law(within(cut, minus(low, ONE), high), ("==", total, pieces))


@axiom
def reindex(total, is_reflected, shift):
    """A sum is the same with j + c or c − j for its index j, over the range to match."""
    low, high = total[3:]
    j = fresh("whole", total, shift)
    if is_reflected:
        moved = bind("sum", j, at(total, minus(shift, j)), minus(shift, high), minus(shift, low))
    else:
        moved = bind("sum", j, at(total, add(j, shift)), minus(low, shift), minus(high, shift))
    return Law(_runs_forwards(total), ("==", total, moved))


@axiom
def swap(outer):
    """A double sum over a rectangle is the same in either order."""
    i = fresh("whole", outer)
    j = fresh("whole", outer, i)
    inner = at(outer, i)
    if inner[0] != "sum" or i in parts(add(*inner[3:])):
        raise Unsupported("not a rectangle")
    swapped = bind("sum", j, bind("sum", i, at(inner, j), *outer[3:]), *inner[3:])
    return Law(("and", _runs_forwards(outer), _runs_forwards(inner)), ("==", outer, swapped))


@axiom
def termwise(multiples, operator):
    """Multiples of sums over one range compare as their terms do; for < or >, given a term."""
    if operator == "!=":
        raise Unsupported("unequal terms may have equal sums")
    first = multiples[0][1]
    low, high = first[3:]
    combined = add(*(times(factor, total) for factor, total in multiples))
    j = fresh("whole", combined)
    each = add(*(times(factor, at(total, j)) for factor, total in multiples))
    ends = (("and", ("==", total[3], low), ("==", total[4], high)) for _, total in multiples)
    size = ("<=", low, high) if operator in ("<", ">") else _runs_forwards(first)
    compared = bind("all", j, (operator, each, ZERO), low, high)
    return Law(("and", *ends, size, compared), (operator, combined, ZERO))


@axiom
def telescope(total, j, primitive):
    """If each term is A(j) − A(j − 1), the sum from a to b is A(b) − A(a − 1)."""
    low, high = total[3:]
    i = fresh("whole", total, primitive)

    def gain(first, last):
        return minus(replaced(primitive, j, last), replaced(primitive, j, minus(first, ONE)))

    each = bind("all", i, ("==", at(total, i), gain(i, i)), low, high)
    return Law(("and", _runs_forwards(total), each), ("==", total, gain(low, high)))


# Derivatives -------------------------------------------------------------------------------------


@axiom
def slope(function, x):
    """The sum, product and chain rules, with the derivatives of 1/x, roots, exp and log."""
    if x not in parts(function):
        return ZERO
    match function:
        case ("real", _):
            return ONE
        case ("+", *terms):
            return add(*(slope(part, x) for part in terms if x in parts(part)))
        case ("*", *factors):
            varying = (i for i, factor in enumerate(factors) if x in parts(factor))
            return add(
                *(times(*factors[:i], slope(factors[i], x), *factors[i + 1 :]) for i in varying)
            )
        case ("1/", inner):
            return times(number(-1), function, function, slope(inner, x))
        case ("root", n, inner):
            return times(function, ("1/", times(number(n), inner)), slope(inner, x))
        case ("exp", inner):
            return times(function, slope(inner, x))
        case ("log", inner):
            return times(("1/", inner), slope(inner, x))
        case ("call", unknown, *inputs):
            chain = []
            for place, inner in enumerate(inputs):
                by = tuple(sorted((*unknown.by, place)))
                if x in parts(inner):
                    chain.append(times(("call", replace(unknown, by=by), *inputs), slope(inner, x)))
            return add(*chain)
        case ("sum", index, body, low, high):  # The ends are whole, so x is not in them.
            return ("sum", index, slope(body, x), low, high)
        case ("if", test, if_so, if_not) if x not in parts(test):
            return ("if", test, slope(if_so, x), slope(if_not, x))
    raise Unsupported("a derivative across branches")


@axiom
def mean_value(function, is_defined, x, low, high, operator):
    """If f is defined from a to b and f′ keeps a sign there, f(b) − f(a) has that sign."""
    keeps_sign = ("and", is_defined, (operator, slope(function, x), ZERO))
    order = ("<" if operator in ("<", ">") else "<=", low, high)
    ends = (operator, replaced(function, x, high), replaced(function, x, low))
    return Law(("and", order, bind("all", x, keeps_sign, low, high)), ends)

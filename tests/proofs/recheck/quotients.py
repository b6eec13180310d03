"""Put a term over one denominator, since z3 is far quicker with polynomials than with quotients."""

from collections import Counter
from functools import cache, reduce
from operator import or_
from typing import NamedTuple

from tests.proofs.recheck.terms import add, times


class Quotient(NamedTuple):
    """The product of `above` over that of `below`. It equals the term if no divisor is 0."""

    above: Counter
    below: Counter
    divisors: tuple

    @property
    def numerator(self):
        return times(*self.above.elements())


@cache
def quotient(term):
    if term[0] not in ("1/", "*", "+"):
        return Quotient(Counter([term]), Counter(), ())
    inner = [quotient(part) for part in term[1:]]
    divisors = tuple(dict.fromkeys(divisor for part in inner for divisor in part.divisors))
    if term[0] == "1/":
        return Quotient(inner[0].below, inner[0].above, (*divisors, *inner[0].above))
    if term[0] == "*":
        above = sum((part.above for part in inner), Counter())
        below = sum((part.below for part in inner), Counter())
        return Quotient(above - below, below - above, divisors)
    common = reduce(or_, (part.below for part in inner))
    total = add(*(times(*(part.above + (common - part.below)).elements()) for part in inner))
    return Quotient(Counter([total]), common, divisors)

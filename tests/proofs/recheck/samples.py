"""Random instances of each axiom, and the value of a term, so that a false axiom is caught."""

import math

from tests.proofs.fuzz.recipes import COMPARISONS
from tests.proofs.recheck import axioms
from tests.proofs.recheck.axioms import Law
from tests.proofs.recheck.terms import ONE, ZERO, Unknown, add, bind, number, power, replaced, times

INDEX = ("whole", "i")
OTHER_INDEX = ("whole", "j")
X = ("real", "x")
SIGNS = ("==", "<", "<=", ">", ">=")
TOLERANCE = 1e-7
STEP = 1e-5  # Of a central difference.
POINTS_IN_AN_INTERVAL = 25
# Stands for 1/0, log(0) and the like. It is odd enough to break any law that speaks of them.
UNDEFINED = 17.3


def value(term, at=None):
    """Work out a term or a formula in floating point, with the variables' values in `at`."""
    at = at or {}
    match term:
        case ("number", size):
            return float(size)
        case ("whole" | "real", _):
            return at[term]
        case ("sum" | "all" as binder, index, body, low, high):
            low, high = value(low, at), value(high, at)
            if index[0] == "whole":
                points = range(round(low), round(high) + 1)
            else:
                shares = (n / (POINTS_IN_AN_INTERVAL - 1) for n in range(POINTS_IN_AN_INTERVAL))
                points = [low + share * (high - low) for share in shares] if low <= high else []
            each = [value(body, at | {index: point}) for point in points]
            return all(each) if binder == "all" else sum(each) if low <= high + 1 else UNDEFINED
        case ("root", n, inner):
            return value(inner, at) ** (1 / n) if value(inner, at) > 0 else UNDEFINED
        case ("call", unknown, first, second):  # Each unknown function is exp(x/3 − y/5).
            factor = math.prod((1 / 3, -1 / 5)[place] for place in unknown.by)
            return factor * math.exp(value(first, at) / 3 - value(second, at) / 5)
    inputs = [value(part, at) for part in term[1:]]
    if term[0] in COMPARISONS:
        is_tied = math.isclose(*inputs, rel_tol=TOLERANCE, abs_tol=TOLERANCE)
        return COMPARISONS[term[0]](0 if is_tied else inputs[0] - inputs[1], 0)
    return OPERATIONS[term[0]](*inputs)


OPERATIONS = {
    "pi": lambda: math.pi,
    "+": lambda *terms: sum(terms),
    "*": lambda *factors: math.prod(factors),
    "1/": lambda x: 1 / x if x else UNDEFINED,
    "exp": math.exp,
    "log": lambda x: math.log(x) if x > 0 else UNDEFINED,
    "if": lambda test, if_so, if_not: if_so if test else if_not,
    "and": lambda *claims: all(claims),
    "or": lambda *claims: any(claims),
    "=>": lambda premise, conclusion: conclusion or not premise,
}


def instances(random):
    """Return a random law for each axiom. Its premise is sometimes true and sometimes false."""

    def small():
        return number(random.randint(-2, 3))

    def polynomial(variable):
        return add(small(), times(small(), variable), times(small(), variable, variable))

    def total(body=None, ends=None):
        return bind("sum", INDEX, body or polynomial(INDEX), *(ends or (small(), small())))

    def either(fitting, other):
        return random.choice([fitting, fitting, other])

    pairs = [(small(), random.randint(-2, 2)) for _ in range(2)]
    combination = add(*(times(number(n), x) for x, n in pairs))
    product = times(*(power(x, n) for x, n in pairs))
    ends = small(), small()
    multiples = [(small(), total(ends=ends)), (small(), total(ends=either(ends, None)))]
    primitive = polynomial(INDEX)
    gain = add(primitive, times(number(-1), replaced(primitive, INDEX, add(INDEX, number(-1)))))
    row = bind("sum", OTHER_INDEX, times(polynomial(INDEX), OTHER_INDEX), small(), small())
    claim = (random.choice(SIGNS), polynomial(INDEX), ZERO)
    curve, is_defined = random.choice([(polynomial(X), axioms.TRUE), (("1/", X), (">", X, ZERO))])
    function = random.choice(["exp", "log"])
    return {
        "whole_numbers": axioms.whole_numbers(small(), small()),
        "induction": axioms.induction(bind("all", INDEX, claim, *ends)),
        "pi": axioms.pi(),
        "root": axioms.root(random.randint(2, 4), small()),
        "exp_is_positive": axioms.exp_is_positive(small()),
        "exp_of_a_sum": axioms.exp_of_a_sum(either(combination, small()), pairs),
        "log_of_a_product": axioms.log_of_a_product(either(product, small()), pairs),
        "inverse": axioms.inverse(function, small()),
        "rises": axioms.rises(function, small(), small()),
        "short_sum": axioms.short_sum(total(), random.randint(0, 3)),
        "split": axioms.split(total(), small()),
        "reindex": axioms.reindex(total(), random.choice([True, False]), small()),
        "swap": axioms.swap(total(row)),
        "termwise": axioms.termwise(multiples, random.choice(SIGNS)),
        "telescope": axioms.telescope(total(either(gain, None)), INDEX, primitive),
        "slope": _slope_is_the_limit(random, polynomial(X)),
        "mean_value": axioms.mean_value(curve, is_defined, X, *ends, random.choice(SIGNS)),
    }


def _slope_is_the_limit(random, inner):
    positive = add(ONE, times(inner, inner))
    function = random.choice(
        [
            ("1/", positive),
            ("root", 3, positive),
            ("log", positive),
            times(inner, ("exp", X)),
            ("call", Unknown("f", False, (1,)), inner, X),
            bind("sum", INDEX, times(INDEX, inner), ONE, number(3)),
            ("if", ("<", number(random.randint(0, 1)), ONE), inner, positive),
        ]
    )
    x = random.uniform(-1, 1)
    rise = value(function, {X: x + STEP}) - value(function, {X: x - STEP})
    slope = replaced(axioms.slope(function, X), X, number(x))
    return Law(axioms.TRUE, ("==", slope, number(rise / (2 * STEP))))

"""What is tried before a claim is refused: equal arguments, exp and log, and products of bounds.

Each search has a limit, at which it leaves the claim undecided.
"""

from collections import deque
from collections.abc import Callable, Iterator
from itertools import islice

import sympy as sp

from bassym.proofs.checker import algebra
from bassym.proofs.checker.algebra import MEANINGS, Exponential, FunctionValue, Logarithm, Summation
from bassym.proofs.checker.constants import ANY_SIGN, SIGNS
from bassym.proofs.checker.signs import OPERATOR_FOR, Knowledge

# The number of pairs of values that are compared, for each kind of value.
MAX_PAIRS = 45
# What one round finds about exp(x), the next can use for f(exp(x)).
ROUNDS = 2
# The number of times that a bound is put in, in one search. Each factor of a product takes one.
MAX_REMAINDERS = 40
# Each remainder is factorised, which is slow if it has more terms than this.
MAX_TERMS = 10

OnNormalForms = Callable[[sp.Expr], sp.Expr]


def follows(
    known: Knowledge, value: sp.Expr, operator: str, exp: OnNormalForms, log: OnNormalForms
) -> bool:
    """Return True only if `value` must compare with 0 as `operator` says."""
    mentioned = [value, *(each for each, _ in reversed(known.comparisons))]
    groups = [_of_one_sign(known, each, exp, log) for each in _differences(known, mentioned)]
    forms = _of_one_sign(known, value, exp, log)
    for _ in range(ROUNDS):
        before = known
        known = _with_equal_values(known)
        for group in groups:
            known = _with_one_sign(known, group)
        if known is before:
            break
        if known.implies(value, operator):
            return True
    directions = {"==": (), "!=": (">", "<")}.get(operator, (operator,))
    return any(
        all(_by_bounds(case, form, direction) for case in cases)
        for form in forms
        for direction in directions
        for cases in _case_splits(known, form)
    )


def _pairs(values: list[sp.Expr]) -> Iterator[tuple[sp.Expr, sp.Expr]]:
    pairs = ((later, earlier) for n, later in enumerate(values) for earlier in values[:n])
    return islice(pairs, MAX_PAIRS)


def _atoms(known: Knowledge, kind: type) -> list[sp.Expr]:
    """Return the atoms of one kind. Each is defined here, and comes after those inside it."""
    return [atom for atom in known.noted if isinstance(MEANINGS.get(atom), kind)]


def _has(value: sp.Expr, kind: type) -> bool:
    return any(isinstance(MEANINGS.get(symbol), kind) for symbol in value.free_symbols)


# Equal arguments give equal values ---------------------------------------------------------------


def _with_equal_values(known: Knowledge) -> Knowledge:
    functions: dict[tuple, dict[sp.Expr, tuple[sp.Expr, ...]]] = {}
    for atom in known.noted:
        match MEANINGS.get(atom):
            case FunctionValue(function, arguments, orders):
                functions.setdefault((function, orders), {})[atom] = arguments
            case Summation(index, term, first, count):
                functions.setdefault((index, term), {})[atom] = first, count
    for at in functions.values():
        for a, b in _pairs(list(at)):
            if all(known.implies(u - v, "==") for u, v in zip(at[a], at[b], strict=True)):
                known = known.given(a, "==", b)
    return known


# exp and log are increasing ----------------------------------------------------------------------


def _differences(known: Knowledge, mentioned: list[sp.Expr]) -> list[sp.Expr]:
    """Choose the values whose signs are worth finding. The choice cannot make a verdict wrong."""
    values = [each for each in mentioned if _has(each, Exponential) or _has(each, Logarithm)]
    values += [factor.base for each in values for factor in algebra.factors(each)]
    singles = _atoms(known, Exponential)
    terms = (term for each in values for term in algebra.monomials(each))
    products = [term.as_independent(*singles, as_Add=False)[1] for term in terms if singles]
    exponentials = list(dict.fromkeys([sp.S.One, *singles, *products]))
    logarithms = [sp.S.Zero, *_atoms(known, Logarithm)]
    pairs = [*_pairs(exponentials), *_pairs(logarithms)]
    return list(dict.fromkeys([*(a - b for a, b in pairs), *values[:MAX_PAIRS]]))


def _of_one_sign(
    known: Knowledge, value: sp.Expr, exp: OnNormalForms, log: OnNormalForms
) -> list[sp.Expr]:
    """Use that a − b has the sign of ln a − ln b if a, b > 0, and v that of exp(v) − 1."""
    group = [value]
    terms = sp.Add.make_args(algebra.expanded(value))
    if len(terms) == 2 and _has(value, Exponential):
        for a, b in ((terms[0], -terms[1]), (terms[1], -terms[0])):
            if known.signs(a) == known.signs(b) == SIGNS[">"]:
                group.append(log(a) - log(b))
    _, scaled = algebra.expanded(group[-1]).primitive()  # This takes out a positive fraction.
    if any(isinstance(MEANINGS.get(term), Logarithm) for term in algebra.monomials(scaled)):
        group.append(exp(scaled) - 1)
    return group


def _with_one_sign(known: Knowledge, group: list[sp.Expr]) -> Knowledge:
    if len(group) == 1:
        return known
    signs = ANY_SIGN.intersection(*map(known.signs, group))
    if any(known.implies(value, "==") for value in group if 0 in signs and known.equations):
        signs = SIGNS["=="]
    if operator := OPERATOR_FOR.get(signs):
        for value in group:
            if (value, operator) not in known.comparisons:
                known = known.given(value, operator, sp.S.Zero)
    return known


# Bounds multiply ---------------------------------------------------------------------------------


def _numerator(known: Knowledge, value: sp.Expr) -> sp.Expr:
    """Return a polynomial that has the sign of `value`."""
    top, bottom = algebra.expanded(value).as_numer_denom()
    signs = known.signs(bottom)
    return algebra.expanded(top * (min(signs) if len(signs) == 1 else bottom))


def _case_splits(known: Knowledge, value: sp.Expr) -> Iterator[list[Knowledge]]:
    """Yield lists of cases that cover everything: one case, and then both signs of a factor."""
    yield [known]
    products = (term for term in algebra.monomials(value) if term.is_Mul)
    factors = (factor for term in products for factor in term.args if factor.is_Symbol)
    for factor in islice((each for each in factors if known.signs(each) == ANY_SIGN), 1):
        yield [known.given(factor, operator, sp.S.Zero) for operator in ("<", ">=")]


def _by_bounds(known: Knowledge, value: sp.Expr, operator: str) -> bool:
    """Take away products that are not negative, until what remains is seen not to be.

    For 1 − xy > 0, the bound 1 − x > 0 times y > 0 leaves 1 − y.
    """
    bounds = [
        _numerator(known, direction * each)
        for each, relation in dict.fromkeys(known.comparisons)
        for direction in (1, -1)
        if -direction not in SIGNS[relation]
    ]
    start = _numerator(known, -value if "<" in operator else value)
    waiting = deque([(start, operator.replace("<", ">"))])
    seen = {start}
    while waiting:
        goal, wanted = waiting.popleft()
        if len(algebra.monomials(goal)) > MAX_TERMS:
            continue
        if known.signs(goal) <= SIGNS[wanted]:
            return True
        for bound, multiplier in _multiples(goal, bounds):
            if len(seen) > MAX_REMAINDERS:
                break
            if known.signs(multiplier) <= SIGNS[">="]:
                remainder = algebra.expanded(goal - bound * multiplier)
                is_strict = known.signs(bound) == known.signs(multiplier) == SIGNS[">"]
                if remainder not in seen:
                    seen.add(remainder)
                    waiting.append((remainder, ">=" if is_strict else wanted))
    return False


def _multiples(goal: sp.Expr, bounds: list[sp.Expr]) -> Iterator[tuple[sp.Expr, sp.Expr]]:
    """Yield each bound with a polynomial, such that their product cancels some of the goal."""
    for bound in bounds:
        terms = algebra.monomials(bound)
        for term, scale in terms.items() if 1 < len(terms) <= MAX_TERMS else ():
            quotients = (each / term for each in sp.Add.make_args(goal) if term.free_symbols)
            if whole := [each for each in quotients if each.as_numer_denom()[1].is_Rational]:
                yield bound, sp.Add(*whole) / scale

"""What `show` does as a reader expects, and induction. Each true claim has a false twin."""

import re

import pytest
import sympy as sp
from sympy import E, exp, log, sqrt

from bassym import InputError
from bassym.proofs import Draft, Every, Total, eq, ge, gt, le, lt
from bassym.proofs.checker import verdict
from bassym.proofs.claims import between
from tests.support import ROOT

a, b, c, d, p, q, t, x, y, z = sp.symbols("a b c d p q t x y z", real=True)
i, j, m, n = sp.symbols("i j m n", integer=True)
f, g = sp.Function("f", real=True), sp.Function("g", real=True)
SIX = (j, 1, 6)


def in_unit(*symbols):
    return [bound for each in symbols for bound in (each > 0, each < 1)]


def shown(claim, assumptions):
    proof = Draft("test", "test", *assumptions)
    return proof.proves(proof.show(claim))


# A claim, assumptions under which it is true, and assumptions under which it is not.
CONDITIONS = [
    (eq(f(m), f(n)), [eq(m, n)], [m <= n]),
    (eq(f(x + 1), f(y + 1)), [eq(x, y)], [eq(x, y + 1)]),
    (eq(f(g(x)), f(g(y))), [x <= y, y <= x], [x <= y]),
    (eq(f(x, a), f(y, b)), [eq(x, y), eq(a, b)], [eq(x, y)]),
    (eq(f(exp(x)), f(exp(y))), [eq(x, y)], [eq(x, -y)]),
    (eq(exp(f(x)), exp(f(y))), [eq(x, y)], [eq(x**2, y**2)]),
    (eq(exp(x + y), exp(z)), [eq(x + y, z)], [eq(x * y, z)]),
    (eq(log(x), log(y)), [x > 0, eq(x, y)], [x > 0, y >= x]),
    (gt(f(x), 0), [eq(x, 2), f(2) > 0], [eq(x, 2), f(1) > 0]),
    (eq(Total(f(j), (j, 1, m)), Total(f(j), (j, 1, n))), [m >= 0, eq(m, n)], [m >= 0, m <= n]),
    (lt(exp(x), exp(y)), [x < y], [x <= y]),
    (lt(x, y), [exp(x) < exp(y)], [exp(x) <= exp(y)]),
    (ge(exp(x), 1), [x >= 0], [x >= -1]),
    (gt(exp(x), E), [x > 1], [x >= 1]),
    (gt(exp(x), 2), [x > log(2)], [x > 0]),
    (gt(exp(x), 2), [x >= 1], [x >= sp.Rational(2, 3)]),
    (lt(x + exp(x), y + exp(y)), [x < y], [x > y]),
    (lt(exp(exp(x)), exp(exp(y))), [x < y], [x <= y]),
    (lt(exp(-p * y), exp(-p * x)), [p > 0, x < y], [x < y]),
    (lt(exp(-(p + q) * t), 1), [p > 0, q > 0, t > 0], [p > 0, q > 0, t >= 0]),
    (lt(exp(-(p + q) * t), 1), [p + q > 0, t > 0], [p > 0, t > 0]),
    (gt(exp(x * y), E), [x > 1, y > 1], [x > 1, y > 0]),
    (lt(log(x), log(y)), [x > 0, x < y], [x < y]),
    (lt(x, y), [x > 0, y > 0, log(x) < log(y)], [x > 0, y > 0, log(x) <= log(y)]),
    (gt(log(q / p), 0), [p > 0, q > p], [p > 0, q >= p]),
    (gt(log(log(q / p) + 1), 0), [p > 0, q > p], [p > 0, q > 0]),
    (lt(log(x), 1), [x > 0, x < E], [x > 0, x < 3]),
    (le(log(1 + x), log(2)), [x > 0, x <= 1], [x > 0, x <= 2]),
    (lt(sqrt(x), sqrt(y)), [x > 0, x < y], [x > 0, x <= y]),
    (lt(sqrt(x), 2), [x > 0, x < 4], [x > 0, x <= 4]),
    (lt(2**x, 2**y), [x < y], [x <= y]),
    (lt(x**a, y**a), [x > 0, x < y, a > 0], [x > 0, x < y]),
    (gt(x * y, 1), [x > 1, y > 1], [x >= 1, y >= 1]),
    (gt(x * y, 1), [x > 1, y >= 1], [x > 1, y > 0]),
    (gt(x * y, 6), [x < -2, y < -3], [x < 2, y < 3]),
    (lt(x * y, 1), in_unit(x, y), [x < 1, y < 1]),
    (lt(x * y, 1), [x > -1, x < 1, y > -1, y < 1], [x > -2, x < 1, y > -1, y < 1]),
    (sp.Ne(x * y, 1), in_unit(x, y), in_unit(x)),
    (lt(x * y * z, 1), in_unit(x, y, z), [*in_unit(x), y < 1, z < 1]),
    (lt(a * b * c * d, 1), in_unit(a, b, c, d), [*in_unit(a, b, c), d > 0]),
    (gt(x**2 * y, 4), [x > 2, y > 1], [x > 1, y > 2]),
    (le(a * b, c * d), [a >= 0, a <= c, b >= 0, b <= d], [a <= c, b >= 0, b <= d]),
    (lt(a * b, c * d), [a >= 0, a < c, b >= 0, b < d], [a >= 0, a < c, b >= 0, b <= d]),
    (
        le(a * b * c, x * y * z),
        [*between(a, 0, x), *between(b, 0, y), *between(c, 0, z)],
        [*between(a, 0, x), *between(b, 0, y), c <= z],
    ),
    (le(a / b, c / d), [a >= 0, a <= c, d > 0, d <= b], [a >= 0, a <= c, b > 0, b <= d]),
    (ge((a + b) * (c + d), 2), [a + b >= 1, c + d >= 2], [a + b >= 1, c + d >= 1]),
    (gt(1 / (1 - x * y), 0), in_unit(x, y), [*between(x, 0, 1), *between(y, 0, 1)]),
    (lt(y * exp(-x), 1), [x > 0, y < 1], [x > 0, y < 2]),
    (gt(f(1), 0), [gt(Total(j * f(1), SIX), 0)], [ge(Total(j * f(1), SIX), 0)]),
]
# A sum, and its value.
SUMS = [
    (Total(j, SIX), 21),
    (Total(j, (j, 1, 100)), 5050),
    (Total(1 / (j * (j + 1)), (j, 1, 9)), sp.Rational(9, 10)),
    (Total(j * x, SIX), 21 * x),
    (Total(x**2 + j, (j, n, n + 6)), 7 * x**2 + 7 * n + 21),
    (Total(f(j), SIX), sum(f(each) for each in range(1, 7))),
    (Total(i * j, (i, 1, 6), SIX), 441),
    (Total(Total(i, (i, 1, j)), (j, 1, 8)), 120),
    (Total(2**j, (j, 0, 10)), 2047),
    (f(Total(j, SIX)), f(21)),
]


@pytest.mark.parametrize(("claim", "enough", "too_little"), CONDITIONS, ids=str)
@pytest.mark.slow
def test_a_claim_is_shown_only_where_it_holds(claim, enough, too_little):
    assert shown(claim, enough).failure is None
    assert verdict(shown(claim, too_little)).status == "undecided"


@pytest.mark.parametrize(("total", "value"), SUMS, ids=str)
def test_a_short_sum_is_added_up(total, value):
    assert shown(eq(total, value), []).failure is None
    assert verdict(shown(eq(total, value + 1), [])).status == "undecided"


def test_a_long_sum_is_not_added_up():
    assert verdict(shown(eq(Total(j, (j, 1, 1000)), 500_500), [])).status == "undecided"


def test_a_sum_of_many_unlike_terms_is_not_added_up():
    written = sum(f(each) for each in range(1, 32))
    assert verdict(shown(eq(Total(f(j), (j, 1, 31)), written), [])).status == "undecided"


def test_a_function_and_its_derivative_are_different_functions():
    assert verdict(shown(eq(f(x).diff(x), f(y).diff(y)), [eq(x, y)])).status == "proved"
    assert verdict(shown(eq(f(x).diff(x), f(y)), [eq(x, y)])).status == "undecided"


@pytest.mark.parametrize(
    ("false", "true", "value"),
    [
        (lt(x, 0), gt(x, 0), sqrt(2)),
        (lt(x**2, 2), le(x**2, 2), sqrt(2)),
        (lt(log(x), 1), le(log(x), 1), E),
        (lt(x, 3), lt(x, 4), sp.pi),
        (gt(x**2, x + 1), eq(x**2, x + 1), (1 + sqrt(5)) / 2),
    ],
)
def test_a_counterexample_may_be_irrational(false, true, value):
    proof = Draft("test", "test", x > 1)
    assert proof.refuted(false, {x: value}).status == "refuted"
    assert verdict(proof.refuted(true, {x: value})).status == "undecided"


def inducted(assumptions, claim, over=(j, 0, n), given=()):
    proof = Draft("test", "test", *assumptions)
    proof.induction(claim, over, given=given)
    proof.show(eq(0, 0))
    return verdict(proof.proves(len(proof.steps))).reason


def test_induction_concludes_at_the_end_of_its_range():
    assert inducted([n >= 0], 2**j >= j + 1) is None
    assert inducted([], 2**j >= j + 1, given=[n >= 0]) is None
    assert inducted([n >= 3], 2**j >= 2 * j + 1, (j, 3, n)) is None


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        pytest.param(([n >= 0], ge(j, 1)), "cannot show", id="no base"),
        pytest.param(([n >= 0], le(j, 0)), "cannot show", id="no step"),
        pytest.param(([n >= 0], lt(j, n)), "cannot show", id="one step too many"),
        pytest.param(([n >= -1], ge(j, 0)), "cannot show", id="an empty range"),
        pytest.param(([n >= 0], eq(j, 0), (j, 0, j)), "cannot show|in use", id="index in an end"),
        pytest.param(([n >= 0, j < 0], le(j, 0)), "in use", id="index in an assumption"),
        pytest.param(([n >= 0], le(j, 0), (j, 0, n), [j < 0]), "in use", id="index in a condition"),
        pytest.param(([n >= 3], gt((j - 2) ** -2, 0)), "division", id="a pole on the way"),
        pytest.param(([n >= 0], ge(x, 0), (x, 0, n)), "integer=True", id="a real index"),
        pytest.param(([x >= 0], ge(j, 0), (j, 0, x)), "whole", id="a real end"),
        pytest.param(([n >= 0], [ge(j, 0), le(j, 0)]), "cannot show", id="a false companion"),
    ],
)
def test_a_faulty_induction_is_refused(arguments, reason):
    assert any(part in inducted(*arguments) for part in reason.split("|"))


def test_claims_that_need_each_other_are_carried_together():
    def status(claims):
        recursion = Every(eq(f(j + 1), 1 - f(j)), ((j, 0, n - 1),))
        proof = Draft("test", "test", n >= 0, *between(f(0), 0, 1), recursion)
        each = proof.assumption(recursion, {}, given=between(j, 0, n - 1))
        return proof.proves(*proof.induction(claims, (j, 0, n), each)).status

    assert status([f(j) >= 0, f(j) <= 1]) == "proved"
    assert status([f(j) >= 0]) == "undecided"


def test_induction_needs_a_claim():
    with pytest.raises(InputError, match="needs a claim"):
        Draft("test", "test").induction([], (j, 0, n))


@pytest.mark.slow
def test_the_manual_has_an_example_of_each_method_that_works():
    text = (ROOT / "docs/proofs.md").read_text(encoding="utf-8")
    before, table = text.split("| call | example |")
    names = {}
    for code in re.findall(r"```python\n(.*?)```", before, re.S):
        exec(code, names)
    examples = dict(re.findall(r"^\| `(\w+)\(.*?\)` \| `(.*?)` \|", table.split("\n\n")[0], re.M))
    assert set(examples) == {name for name in vars(Draft) if name[0] != "_"} - {"claim"}
    finishing = {"proves": "proved", "refuted": "refuted"}
    for method, example in examples.items():
        assert f".{method}(" in example
        if method in finishing:
            theorem = eval(example, names)
            assert theorem.status == finishing[method], theorem.failure
        else:
            exec(example, names)

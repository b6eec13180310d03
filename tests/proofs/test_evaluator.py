"""The evaluator, against results that can be worked out by hand."""

import ast
from dataclasses import replace
from fractions import Fraction
from types import SimpleNamespace

import mpmath
import pytest
import sympy as sp

from bassym.proofs import catalogue
from bassym.proofs.claims import Every, Step, Total, between, relate
from bassym.proofs.evaluator import Point, Truth, points, review, truth
from bassym.proofs.theorem import define, eq, ge, gt, le, lt
from tests.support import ROOT, run_python

x, y, z, t = sp.symbols("x y z t", real=True)
h, j, k, m, N = sp.symbols("h j k m N", integer=True)
f, g = sp.Function("f", real=True), sp.Function("g", real=True)
D, HALF = sp.Derivative, sp.S.Half
TRUE, FALSE, UNDEFINED, UNSURE = Truth
AT = Point({x: Fraction(1, 2), y: Fraction(0), z: Fraction(-2), k: Fraction(2), N: Fraction(3)})

ratio = define("r(%s,%s)", "r(%s,%s)", x / y, x, y)
triangle = define("T(%s)", "T(%s)", sp.Sum(j, (j, 1, k)), k)
THEOREMS = {theorem.name: theorem for theorem in catalogue.unchecked()}


def theorem(claim, *assumptions, steps=(), counterexample=None):
    return SimpleNamespace(
        statement=(claim,), assumptions=assumptions, steps=steps, counterexample=counterexample
    )


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        (y**y, 1),
        (z ** (2 * x), -2),
        (z**-k, sp.Rational(1, 4)),
        (sp.sqrt(8 * x), 2),
        (sp.log(x * sp.E) + sp.log(k), 1),
        (sp.Abs(z) + sp.Min(x, y, z) + sp.Max(x, y), HALF),
        (sp.Max(sp.log(k**2), 2 * sp.log(k)), sp.log(4)),
        (sp.KroneckerDelta(k, N - 1) + 2 * sp.KroneckerDelta(k, N), 1),
        (sp.Piecewise((1 / y, sp.Ne(y, 0)), (5, (x > 0) & (z < 0)), (6, True)), 5),
        (Total(1 / y, (j, k, 1)), 0),
        (Total(k, (k, 1, k + 1)), 6),
        (Total(h, (h, 1, k), (k, 1, N)), 10),
        (Total(k * Total(sp.Piecewise((1, h < k), (0, True)), (h, 1, N)), (k, 1, N)), 8),
        (triangle(triangle(N)), 21),
        (D(x**5, x, 3), 15),
        (D(y**2, y, 2), 2),
        (D(sp.exp(2 * y), y, 20), 2**20),
        (D(x**x, x), (1 - sp.log(2)) / sp.sqrt(2)),
        (D(sp.log(x) * z**2, x, z), -8),
        (D(x * D(x**3, x), x), sp.Rational(9, 4)),
        (D(sp.Abs(z), z), -1),
        (D(Total(x**j, (j, 1, N)), x), sp.Rational(11, 4)),
        (D(ratio(1, x), x), -4),
        (sp.Subs(D(t**3, t), t, z), 12),
        (D(f(x**2), x, 2), f(x**2).diff(x, 2)),
        (D(g(x, x * z), x, z), g(x, x * z).diff(x, z)),
        (f(sp.exp(sp.log(k), evaluate=False)), f(2)),
    ],
)
def test_values(expression, value):
    assert truth(eq(expression, value), AT) is TRUE
    assert truth(eq(expression, value + sp.Rational(1, 10**30)), AT) is FALSE


@pytest.mark.parametrize(
    "expression",
    [
        1 / (1 + 1 / y),
        sp.sqrt(y),
        z**x,
        z**sp.pi,
        sp.log(y),
        sp.zoo,
        sp.oo,
        x + sp.I,
        ratio(y, y),
        triangle(x),
        Total(1, (j, 1, x)),
        Total(1, (j, N, 1)),
        sp.Piecewise((1, x < 0)),
        sp.Piecewise((1, (x > 0) | (1 / y > 0)), (0, True)),
        D(1 / y, x),
        f(1 / y),
    ],
)
def test_what_is_undefined(expression):
    assert truth(eq(expression, expression), AT) is UNDEFINED


@pytest.mark.parametrize(
    "claim",
    [
        gt(sp.sin(x), 2),
        gt(x, 0.75),
        gt(t, 0),
        gt(Total(j, (j, 1, 10**9)), 0),
        gt(k ** (10**9 * N), 0),
        gt(sp.exp(sp.exp(100 * N)), 0),
        eq(D(sp.Abs(y), y), 0),
        eq(D(sp.Piecewise((y, y > 0), (0, True)), y), 0),
        eq(D(k**2, k), 0),
        eq(D(x, x, 1000), 0),
        gt(sp.Function("n", negative=True)(x), 0),
        Every(gt(x, 0), ((j, 1),)),
        "x > 0",
        # Rounding hides each of these.
        gt(1 + sp.exp(-1000 * k), 1),
        eq(1 + sp.exp(-1000 * k), 1),
        le(sp.exp(1000 * k) + 1, sp.exp(2000)),
        lt(sp.log(k**2), 2 * sp.log(k)),
        gt(1 / (sp.log(k**2) - 2 * sp.log(k)), 0),
    ],
)
def test_what_is_unsure(claim):
    assert truth(claim, AT) is UNSURE


def test_every():
    assert truth(Every(le(h, k), ((k, 1, N), (h, 1, k))), AT) is TRUE
    assert truth(Every(le(h, 2), ((k, 1, N), (h, 1, k))), AT) is FALSE
    assert truth(Every(gt(1 / y, 0), ((j, N, 0),)), AT) is TRUE
    assert truth(Every(gt(1 / j, 0), ((j, 0, N),)), AT) is UNDEFINED


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "conditions",
    [
        [gt(x, 1000), lt(x, 1001)],
        [gt(x, 0), lt(x, sp.Rational(1, 10**30))],
        [gt(x, y), gt(y, z), gt(z, 1000)],
        [gt(x**2, 2), lt(x**2, sp.Rational(20001, 10000))],
        [lt(x**2 - 2001 * x + 1001000, 0)],
        [lt(sp.log(x - 1000), 0)],
        [gt(x, 0), ge(y / x, 3 + 2 * sp.sqrt(2))],
        [eq(x**2, 2), gt(x, 0)],
        [eq(x**2, 2), eq(y**3, x), gt(f(y), 7)],
        [eq(x * sp.exp(x), 1)],
        [eq(x + y, 1), gt(x, 50)],
        [eq(x + y, 30), eq(x - 2 * y, 1)],
        [eq(x**2 + y**2, 1), eq(x, y)],
        [eq(x * y, y), gt(y, 0)],
        [eq(N, 2 * m - 1), ge(N, 104)],
        [le(2 * m, N + 1), ge(2 * m, N), ge(N, 50)],
        [eq(N**2, 1369)],
        [eq(D(f(t), t), x * (g(t) - f(t))), lt(f(t), 1), gt(x, 0)],
        [eq(D(f(t), t, 2), -sp.exp(f(t))), eq(D(f(t), t), g(t) ** 2)],
        [ge(N, 20), Every(gt(f(k), 0), ((k, 1, N),)), eq(Total(f(k), (k, 1, N)), 1)],
        [ge(N, 5), Every(lt(f(k), f(k + 1)), ((k, 1, N),))],
        [ge(N, 30), Every(ge(x, triangle(k)), ((k, 1, N),))],
    ],
    ids=str,
)
def test_narrow_and_distant_domains(conditions, seed):
    found = list(points(conditions, [gt(z, 0)], count=3, seed=seed))
    assert found
    for point in found:
        assert z in point.values
        assert all(truth(condition, point) is TRUE for condition in conditions)


@pytest.mark.slow
@pytest.mark.parametrize(
    "conditions",
    [
        [lt(x**2, 0)],
        [gt(k, 0), lt(k, 1)],
        [eq(N**2, 2)],
        [le(1 + sp.exp(x), 1)],
        [eq(x, 1), gt(f(x), f(1))],
        [le(sp.Function("n", positive=True)(x), 0)],
        [lt(sp.Symbol("r", positive=True), 0)],
    ],
    ids=str,
)
def test_no_point_meets_a_contradiction(conditions):
    assert list(points(conditions, [])) == []


def test_the_ends_of_ranges_come_first():
    found = [p.values for p in points([*between(k, 1, N - 1), gt(x, 0), le(x, 1)], [])][:6]
    assert (found[0][k], found[0][N]) == (1, 2)
    assert any(at[k] == at[N] - 1 > 1 for at in found)
    assert any(at[k] == 1 and at[N] > 2 for at in found)
    assert any(at[x] == 1 for at in found)


def test_an_irrational_root_is_accurate_and_falsifies_nothing():
    (point,) = points([eq(x**2, 2), gt(x, 0)], [])
    assert abs(point.values[x] ** 2 - 2) < 1e-130
    assert truth(eq(x, sp.sqrt(2)), point) is TRUE
    assert truth(lt(x, sp.sqrt(2)), point) is UNSURE
    assert mpmath.mp.prec == 53


@pytest.mark.parametrize(
    ("slip", "sentence"),
    [
        (
            theorem(ge(x**2, x), eq(2 * x, 1)),
            "the statement is false at x = 1/2, "
            "where the left side is 1/4 and the right side is 1/2",
        ),
        (theorem(eq(Total(1 / N, (j, 1, N)), 1), ge(N, 0)), "the statement is false at N = 0,"),
        (theorem(eq(ratio(z, z), 1)), "the statement is undefined at z = 0"),
        (theorem(gt((x - 37) ** -2, 0)), "the statement is undefined at x = 37"),
        (theorem(lt(N, 1000)), "the statement is false at N = 1000,"),
        (theorem(le(y, 0), Every(ge((x - 1) * (x - 2) * y, 0), ((x, 1, 2),))), "the statement is"),
        (theorem(gt(f(1), 0), eq(f(1) ** 2, 0)), "the statement is false at f(1) = 0,"),
        (
            theorem(ge(N, 0), ge(N, 0), steps=[Step("", ge(N, 0)), Step("", gt(1 / N, 0))]),
            "step 2 is undefined at N = 0",
        ),
        (
            theorem(eq(1, 1), steps=[Step("", gt(x, 1), (ge(x, 1),))]),
            "step 1 is false at x = 1,",
        ),
    ],
)
def test_objections(slip, sentence):
    objection = review(slip).objection
    assert str(objection).startswith(sentence)
    assert truth(objection.claim, objection.point) is objection.truth


@pytest.mark.parametrize(
    "true",
    [
        theorem(lt(y, 1), le(y, 1 - sp.exp(-x)), ge(x, 1000)),
        theorem(gt((sp.exp(x) + 1) ** 2 - sp.exp(2 * x), 2 * sp.exp(x)), ge(x, 500)),
        theorem(eq(x, sp.sqrt(2)), eq(x**4 - 4 * x**2 + 4, 0), gt(x, 0)),
        theorem(eq(f(x**2), f(2)), eq(x**2, 2)),
    ],
)
def test_rounding_draws_no_objection(true):
    assert review(true).objection is None


r = sp.Symbol("r", positive=True)


@pytest.mark.parametrize(
    ("claim", "assumptions", "example", "sentence"),
    [
        (gt(x, 1), [], {x: 1}, "None"),
        (gt(sp.sin(x), 1), [], {x: 1}, "None"),
        (gt(f(x), -100), [], {x: 1}, "None"),
        (gt(r + 1, 0), [], {r: -2}, "r = -2 breaks the declaration of r"),
        (gt(k, 1), [], {k: HALF}, "k = 1/2 breaks the declaration of k"),
        (gt(x, 1), [gt(x, 0)], {x: 0}, "assumption 1 is false at x = 0,"),
        (gt(x, 1), [gt(1 / x, 0)], {x: 0}, "assumption 1 is undefined at x = 0"),
        (gt(1 / (1 + 1 / x), 0), [], {x: 0}, "the statement is undefined at x = 0"),
        (gt(x, 1), [], {x: 2}, "the statement holds at x = 2"),
    ],
)
def test_counterexamples(claim, assumptions, example, sentence):
    exact = {symbol: sp.Rational(value) for symbol, value in example.items()}
    found = review(theorem(claim, *assumptions, counterexample=exact))
    assert found.witness.values == example
    assert str(found.objection).startswith(sentence)


@pytest.mark.parametrize("junk", [None, 3, "x > 0", x, [], sp.Tuple(), Every(x, (1,))])
def test_malformed_theorems_raise_nothing(junk):
    sound = theorem(gt(x, 0), gt(x, 1))
    for malformed in (
        junk,
        theorem(junk),
        theorem(gt(x, 0), junk),
        theorem(gt(x, 0), gt(x, 1), steps=[junk, Step("", junk), Step("", gt(x, 0), (junk,))]),
        theorem(gt(x, 0), counterexample={x: junk}),
        SimpleNamespace(**vars(sound) | {"steps": junk}),
    ):
        assert review(malformed).objection is None


@pytest.mark.slow
@pytest.mark.parametrize("name", THEOREMS)
def test_the_paper_has_witnesses_and_draws_no_objection(name):
    found = review(THEOREMS[name])
    assert found.objection is None
    assert all(truth(each, found.witness) is TRUE for each in THEOREMS[name].assumptions)


@pytest.mark.parametrize("name", ["appendix-3", "knn-mean", "one-equation", "tilt-knn"])
def test_a_shifted_statement_draws_an_objection(name):
    claim = THEOREMS[name].statement[-1]
    shifted = relate(claim.lhs + 1, claim.rel_op, claim.rhs)
    objection = review(replace(THEOREMS[name], statement=(shifted,))).objection
    assert (objection.step, objection.truth) == (None, FALSE)


@pytest.mark.slow
def test_points_do_not_depend_on_the_hash_seed():
    code = """
import sympy as sp
from bassym.proofs.evaluator import points
x, y, z = sp.symbols("x y z", real=True)
f = sp.Function("f")
print(*points([sp.Eq(f(x) + f(y), z), x > y, x * z > 4], [1 / (x - z) > y]))
"""
    assert run_python(code, PYTHONHASHSEED="1") == run_python(code, PYTHONHASHSEED="2") != ""


def test_it_shares_nothing_with_the_checker_and_lets_sympy_rewrite_nothing():
    allowed = ("bassym.proofs.evaluator", "bassym.proofs.claims", "bassym.errors")
    rewriting = {"subs", "xreplace", "doit", "evalf", "diff", "lambdify", "solve", "sympify"}
    for path in ROOT.glob("bassym/proofs/evaluator/*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("bassym"):
                assert node.module.startswith(allowed), path.name
            if isinstance(node, ast.Attribute):
                assert node.attr not in rewriting, path.name

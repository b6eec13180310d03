"""Theorems as people type them."""

import pytest
import sympy as sp

import bassym as bs
from bassym.proofs import Draft, Every, Total, define, eq, ge, gt, le, lt

x, y = sp.symbols("x y", real=True)
j, m, n = sp.symbols("j m n", integer=True)
f = sp.Function("f")
plain = sp.Symbol("a")


def shown(claim, *assumptions):
    proof = Draft("mine", "My claim", *assumptions)
    return proof.proves(proof.show(claim))


@pytest.mark.parametrize(
    "claim_and_assumptions",
    [
        (x**2 - 2 * x + 2 > 0,),
        (x**2 + x * y + y**2 >= 0,),
        (x - x**2 - 1 < 0,),
        (2 * x * y <= x**2 + y**2,),
        (x + 1 / x >= 2, x > 0),
        (plain**2 + 1 > plain,),
        (sp.Eq((x + 1) ** 2, x**2 + 2 * x + 1),),
        (sp.Eq((x**2 - x) / x, x - 1), sp.Ne(x, 0)),
        (abs(x + y) <= abs(x) + abs(y),),
        (eq(abs(x * y), abs(x) * abs(y)),),
        (x <= 1, abs(x) <= 1),
        (ge(abs(x), x),),
        (sp.Eq(sp.Max(x, y) + sp.Min(x, y), x + y),),
        (lt(2, sp.E),),
        (sp.exp(x) > 1, x > 0),
        (eq((sp.sqrt(x) + 1) ** 2, x + 2 * sp.sqrt(x) + 1), x > 0),
        (eq((sp.sqrt(x + 1) - sp.sqrt(x)) * (sp.sqrt(x + 1) + sp.sqrt(x)), 1), x > 0),
        (x > 2, x >= sp.E),
        (sp.E * x < 3 * x, x > 0),
        (eq(sp.E**x * sp.E, sp.exp(x + 1)),),
        (lt(sp.pi**sp.E, sp.E**sp.pi),),
        (eq(sp.KroneckerDelta(m, n) * (m - n), 0),),
        (le(sp.KroneckerDelta(m, n), 1),),
        (eq(sp.Sum(j**2, (j, 1, 4)), 30),),
        (eq(sp.Derivative(f(x**2), x), f(x**2).diff(x)),),
    ],
    ids=str,
)
def test_proved_in_one_step(claim_and_assumptions):
    theorem = shown(*claim_and_assumptions)
    assert theorem.status == "proved", theorem.failure
    assert "Proved" in repr(theorem)
    assert "Proved" in theorem.to_latex()


@pytest.mark.parametrize(
    ("claim", "reason"),
    [
        (x**2 - 2 * x + 1 > 0, "false at x = 1,"),
        (abs(x + y) >= abs(x) + abs(y), "the statement is false at"),
        (gt(1 / x**2, 0), "undefined at x = 0"),
        (sp.sin(x) <= 2, "sin(x) is outside the checker's language"),
        (le(sp.Integral(x, (x, 0, 1)), 1), "outside the checker's language"),
        (lt(x, sp.oo), "outside the checker's language"),
        (gt(sp.Sum(1 / j**2, (j, 1, sp.oo)), 0), "outside the checker's language"),
        (ge(sp.IndexedBase("a")[j] ** 2, 0), "outside the checker's language"),
        (eq(sp.I * x, 0), "outside the checker's language"),
        (x**2 + 0.5 > x, "Rational(1, 10)"),
        (ge((x + y + 1) ** 10**6, 0), "above the limit"),
        (gt(sp.exp(sp.exp(sp.exp(100))), 1), "too large"),
    ],
    ids=str,
)
def test_undecided_with_the_reason(claim, reason):
    theorem = shown(claim)
    assert theorem.status == "undecided"
    assert reason in theorem.failure
    assert "Undecided" in repr(theorem)
    assert "Undecided" in theorem._repr_markdown_()


def test_a_kronecker_delta_picks_a_term():
    proof = Draft("mine", "", m >= 1, m <= n)
    total = Total(sp.KroneckerDelta(j, m) * f(j), (j, 1, n))
    assert proof.proves(proof.split(total, f(m), [m - 1, m])).status == "proved"


def test_two_textbook_inequalities():
    proof = Draft("means", "", x > 0, y > 0)
    proof.show(ge((sp.sqrt(x) - sp.sqrt(y)) ** 2, 0))
    assert proof.proves(proof.show(sp.sqrt(x * y) <= (x + y) / 2)).status == "proved"
    proof = Draft("tangent", "", x >= 0)
    step = proof.derivative(sp.exp(x) >= 1 + x, sp.exp(y) - y, (y, 0, x))
    assert proof.proves(step).status == "proved"


def test_a_shipped_theorem_can_be_cited():
    (cited,) = grows = bs.prove("power-grows")
    a = next(symbol for symbol in cited.statement[0].free_symbols if symbol.name == "a")
    proof = Draft("mine", "", x >= 1)
    step = proof.lemma(grows, {x: 1, y: x, a: sp.Rational(1, 3)})
    assert proof.proves(step).status == "proved"


@pytest.mark.parametrize(
    ("slip", "message"),
    [
        (lambda d: d.show(x**2 >= 0), r"SymPy has already reduced this relation to True.*ge\(x"),
        (lambda d: Draft("a", "b", x**2 < 0), "already reduced this relation to False"),
        (lambda d: d.show(x + 1 == 1 + x), "Python has already reduced"),
        (lambda d: d.show((x > 0) & (x < 1)), "one at a time"),
        (lambda d: d.show("x > 0"), "is not a relation"),
        (lambda d: d.show(x + 1), "is not a relation"),
        (lambda d: d.show(x > 0, given=[x**2 >= 0]), "already reduced"),
        (lambda d: gt("__import__('os')", 0), "must be a number or a SymPy expression"),
        (lambda d: d.refuted(x > 0, {x: "0"}), "must be a number"),
        (lambda d: d.refuted(x > 0, {"x": 0}), "must be a dict such as"),
        (lambda d: d.termwise(x > 0, (j, "1", n)), "must be a number"),
        (lambda d: d.derivative(x > 0, x, x), "must be a range"),
        (lambda d: d.lemma("power-grows", {}), "is not a theorem"),
        (lambda d: d.assumption(x > 0, {}), "is not an Every"),
        (lambda d: d.proves(1), "not the number of a step"),
        (lambda d: Draft("a", x > 0), "must be text"),
        (lambda d: Draft("a", "b", Every(f(j) > 0, (j, 1))), "must be a range"),
        (lambda d: define("f", "f", x**2, x), "a %s for each"),
        (lambda d: define("f(%s)", "f(%s)", x**2, x)(1, 2), "takes 1 arguments"),
        (lambda d: Total(j), "needs a range"),
    ],
)
def test_bad_input_is_explained(slip, message):
    with pytest.raises(bs.InputError, match=message):
        slip(Draft("mine", "My claim"))


@pytest.mark.parametrize(
    ("write", "reason"),
    [
        (lambda d: d.split(x, x, [1]), "x is not a sum"),
        (lambda d: d.swap(Total(j, (j, 1, n)), x), "is not a sum"),
        (lambda d: d.reindex(Total(j, (j, 1, n)), x, "up", 0), "must be 1 or -1"),
        (lambda d: d.show(x > 0, x > 1), "is not an earlier step"),
        (lambda d: d.show(ge(Total(1, (j, 1, x)), 0)), "x may not be whole"),
    ],
)
def test_a_misused_rule_is_undecided_and_still_prints(write, reason):
    proof = Draft("mine", "My claim", n >= 1)
    theorem = proof.proves(write(proof))
    assert reason in theorem.failure
    assert "Undecided" in repr(theorem)


def test_an_example_that_is_too_large_is_refused():
    claim = lt(Total(j, (j, 1, n)), 0)
    assert "more than 10,000 terms" in Draft("mine", "").refuted(claim, {n: 10**12}).failure

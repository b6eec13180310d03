"""Classic fallacies, each one step away from a proof that the checker accepts."""

import pytest
import sympy as sp

from bassym.proofs import Draft, eq, ge, gt, le, lt
from bassym.proofs.checker import Every, constant_signs, substitute, verdict

x, y = sp.symbols("x y", real=True)
i, j, n = sp.symbols("i j n", integer=True)
f = sp.Function("f", real=True)


def total(term, low=1, high=n, index=j):
    return sp.Sum(term, (index, low, high))


def status(assumptions, rule, *arguments):
    proof = Draft("test", "test", *assumptions)
    theorem = proof.proves(getattr(proof, rule)(*arguments))
    assert theorem.status == verdict(theorem).status, "the evaluator had to step in"
    return theorem.status


SOME = [ge(n, 1)]
PAIRS = {
    "division by zero": (
        ([gt(x, 1)], "show", eq((x**2 - 1) / (x - 1), x + 1)),
        ([ge(x, 1)], "show", eq((x**2 - 1) / (x - 1), x + 1)),
    ),
    "a square is not positive": (([], "show", ge(x**2, 0)), ([], "show", gt(x**2, 0))),
    "log of a negative": (
        ([gt(x, 0), gt(y, 0)], "show", eq(sp.log(x * y), sp.log(x) + sp.log(y))),
        ([lt(x, 0), lt(y, 0)], "show", eq(sp.log(x * y), sp.log(x) + sp.log(y))),
    ),
    "root of a square": (
        ([gt(x, 1)], "show", eq((x**2 - 2 * x + 1) ** y, (x - 1) ** (2 * y))),
        ([lt(x, 1)], "show", eq((x**2 - 2 * x + 1) ** y, (x - 1) ** (2 * y))),
    ),
    "reals are not whole": (([gt(n, 0)], "show", ge(n, 1)), ([gt(x, 0)], "show", ge(x, 1))),
    "cancelling a factor that may be 0": (
        ([gt(y, 0), eq(x * y, y)], "show", eq(x, 1)),
        ([ge(y, 0), eq(x * y, y)], "show", eq(x, 1)),
    ),
    "dividing by a factor that may be 0": (
        ([gt(y, 0), ge(x * y, 0)], "show", ge(x, 0)),
        ([ge(y, 0), ge(x * y, 0)], "show", ge(x, 0)),
    ),
    "an empty sum": ((SOME, "show", gt(total(j), 0)), ([ge(n, 0)], "show", gt(total(j), 0))),
    "a backwards sum": (([ge(n, 0)], "show", ge(total(1), 0)), ([], "show", ge(total(1), 0))),
    "a pole in the range": (
        (SOME, "show", gt(total(1 / j), 0)),
        (SOME, "show", gt(total(1 / j, 0), 0)),
    ),
    "strict over nothing": (
        (SOME, "termwise", lt(total(f(j)), total(f(j) + 1)), (j, 1, n)),
        ([ge(n, 0)], "termwise", lt(total(f(j)), total(f(j) + 1)), (j, 1, n)),
    ),
    "an assumption about the index": (
        (SOME, "termwise", ge(total(j), total(1)), (j, 1, n)),
        ([*SOME, le(j, 1)], "termwise", le(total(j), total(1)), (j, 1, n)),
    ),
    "a product of sums": (
        (SOME, "termwise", eq(x * total(j), total(x * j)), (j, 1, n)),
        (SOME, "termwise", eq(total(j) * total(j + 1), total(j * (j + 1))), (j, 1, n)),
    ),
    "a cut outside the range": (
        (SOME, "split", total(f(j)), f(1) + total(f(j), 2), [1]),
        ([ge(n, 0)], "split", total(f(j)), f(1) + total(f(j), 2), [1]),
    ),
    "a stretched index": (
        (SOME, "reindex", total(f(j)), total(f(n + 1 - j)), -1, n + 1),
        (SOME, "reindex", total(f(j)), total(f(2 * j), -n, -1), 2, 0),
    ),
    "a wrong primitive": (
        (SOME, "telescope", total(2 * j - 1), n**2, j**2),
        (SOME, "telescope", total(2 * j), n**2, j**2),
    ),
    "a triangle is no rectangle": (
        (SOME, "swap", total(total(f(i, j), index=i)), total(total(f(i, j)), index=i)),
        (SOME, "swap", total(total(1, 1, j, i)), total(total(1), 1, j, i)),
    ),
    "indices of nested sums": (
        (SOME, "show", eq(total(total(f(i, j), index=i)), total(total(f(j, i)), index=i))),
        (SOME, "show", eq(total(total(f(i, j), index=i)), total(total(f(j, j), index=i)))),
    ),
    "across a pole": (
        ([gt(y, 1)], "derivative", lt(-1, -1 / y), -1 / x, (x, 1, y)),
        ([gt(y, 1)], "derivative", lt(1, -1 / y), -1 / x, (x, -1, y)),
    ),
    "across a jump": (
        ([], "derivative", le(0, 1), x, (x, 0, 1)),
        ([], "derivative", le(1, 0), sp.Piecewise((1, x <= 0), (0, True)), (x, 0, 1)),
    ),
    "contradictory assumptions": (
        ([gt(x, 1)], "show", gt(x, 0)),
        ([gt(x, 1), lt(x, 0)], "show", gt(x, 0)),
    ),
    "a float": (([], "show", gt(sp.Rational(1, 10), 0)), ([], "show", gt(sp.Float(0.1), 0))),
    "a hidden assumption": (
        ([gt(x, 0)], "show", gt(x + 1, 0)),
        ([], "show", ge(sp.Symbol("x", positive=True) ** 2, 0)),
    ),
}


@pytest.mark.parametrize("name", PAIRS)
def test_fallacy(name):
    sound, fallacy = PAIRS[name]
    assert (status(*sound), status(*fallacy)) == ("proved", "undecided")


def test_a_step_s_own_conditions_do_not_leak():
    proof = Draft("test", "test")
    local = proof.show(gt(x, 0), given=[gt(x, 1)])
    assert proof.proves(local).status == "undecided"
    assert proof.proves(proof.show(gt(x, 0), local)).status == "undecided"


def test_a_step_cannot_cite_itself():
    proof = Draft("test", "test")
    assert proof.proves(proof.show(eq(x, y), 1)).status == "undecided"


@pytest.mark.parametrize(("value", "expected"), [(3, "proved"), (sp.S.Half, "undecided")])
def test_a_whole_symbol_takes_only_whole_values(value, expected):
    proof = Draft("test", "test")
    whole = proof.show(ge(n, 1), given=[gt(n, 0)])
    assert proof.proves(proof.instance(whole, {n: value})).status == expected


def test_an_assumption_about_a_range_stays_in_it():
    every = Every(gt(f(j), 0), ((j, 1, n),))
    assert status([*SOME, every], "assumption", every, {j: n}) == "proved"
    assert status([*SOME, every], "assumption", every, {j: n + 1}) == "undecided"
    assert status(SOME, "assumption", every, {j: n}) == "undecided"


def test_an_unproved_lemma_proves_nothing():
    wrong = Draft("wrong", "wrong")
    assert status([], "lemma", wrong.proves(wrong.show(gt(x, 0))), {}) == "undecided"


def test_substitution_does_not_capture():
    assert substitute(total(i * j, 1, 2), {i: j}).doit() == 3 * j


def test_constants_beyond_floating_point():
    close = sp.sqrt(10**40 + 1) - 10**20
    assert float(sp.sqrt(10**40 + 1)) - 1e20 == 0
    assert constant_signs(close) == {1}
    assert constant_signs((1 + sp.sqrt(2)) ** 2 - 3 - 2 * sp.sqrt(2)) == {0}

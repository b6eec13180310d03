"""A claim means what was typed, or is refused. SymPy gets to rewrite it first."""

import pickle
import runpy

import pytest
import sympy as sp

from bassym.proofs import Draft, Every, Total, define, eq, ge
from bassym.proofs.checker import verdict
from tests.support import shared

h, k, n = sp.symbols("h k n", integer=True)
x, y = sp.symbols("x y", real=True)
f = sp.Function("f", real=True)


def shown(claim, *assumptions):
    proof = Draft("test", "", *assumptions)
    return proof.proves(proof.show(claim))


def statuses(theorem):
    """Return the statuses without the evaluator's veto and with it."""
    return {verdict(theorem).status, theorem.status}


def one_if(condition, otherwise=0):
    return sp.Piecewise((1, condition), (otherwise, True))


def assert_refused(term, reason):
    claim = eq(term, 0)
    for theorem in (shown(claim), Draft("test", "").refuted(claim, {h: 3, k: 1, x: 1})):
        assert statuses(theorem) == {"undecided"}
        assert reason in theorem.failure


@pytest.mark.parametrize(
    ("name", "allowed"),
    [
        ("FALSE", {"undecided"}),
        ("TRUE", {"undecided"}),
        ("PROVABLE", {"proved"}),
        ("REFUTABLE", {"refuted"}),
    ],
)
def test_the_known_cases(name, allowed):
    cases = runpy.run_path(str(shared("../cases/typed_claims.py")))[name]
    assert [statuses(case()) for case in cases] == [allowed] * len(cases)


BELOW = Total(one_if(h < k), (h, 1, 4))  # k − 1, for k from 1 to 5.
BALANCE = Total(one_if(h <= k, -1), (h, 1, 4))  # 2k − 4, for k from 0 to 4.
PLACES = {
    "Sum": (lambda: sp.Sum(k * BELOW, (k, 1, 3)), 8),
    "range": (lambda: sp.Sum(Total(1, (n, 1, one_if(h < k)), (h, 1, 4)), (k, 1, 3)), 3),
    "condition": (lambda: one_if(sp.Ne(BALANCE, 0)), 0),
    "joined conditions": (lambda: one_if((BALANCE >= 0) & (BALANCE <= 0)), 1),
    "Abs": (lambda: sp.Sum(sp.Abs(BALANCE), (k, 1, 3)), 4),
    "Min": (lambda: sp.Sum(sp.Min(BALANCE, 0), (k, 1, 3)), -2),
    "Max": (lambda: sp.Sum(sp.Max(BALANCE, 0), (k, 1, 3)), 2),
    "constant": (lambda: Total(sp.Max(sp.Sum(one_if(h > 1), (h, 1, 3)), k), (k, 1, 3)), 7),
    "delta": (lambda: sp.Sum(sp.KroneckerDelta(BALANCE, 0), (k, 1, 3)), 1),
    "argument": (lambda: sp.Sum(define("g(%s)", "g(%s)", x**2, x)(BELOW), (k, 1, 3)), 5),
    "definition": (lambda: define("S", "S", sp.Sum(BELOW, (k, 1, 3)))(), 3),
    "piecewise_fold": (lambda: sp.piecewise_fold(BELOW + one_if(k > 1)), 2),
    "subs": (lambda: sp.Sum(BELOW.subs(k, k + 1), (k, 1, 3)), 6),
    "pickle": (lambda: sp.Sum(pickle.loads(pickle.dumps(BELOW)), (k, 1, 3)), 3),
}


@pytest.mark.parametrize(("build", "value"), PLACES.values(), ids=PLACES)
def test_nothing_moves_out_of_a_total(build, value):
    term = build()
    assert h not in term.free_symbols
    assert statuses(Draft("test", "").refuted(eq(term, value), {k: 2})) == {"undecided"}
    assert statuses(Draft("test", "").refuted(ge(term, value + 1), {k: 2})) == {"refuted"}


def test_nothing_moves_out_of_a_total_in_an_every():
    every = Every(eq(one_if(sp.Ne(BALANCE, 0)), 1), ((k, 1, n),))
    proof = Draft("test", "", every)
    assert statuses(proof.refuted(ge(n, 5), {n: 1})) == {"refuted"}
    assert "the example breaks" in proof.refuted(ge(n, 5), {n: 2}).failure


def test_sympy_decides_nothing_about_a_total():
    large = Total(2 ** (k - 100), (k, 1, 110))  # In floating point, SymPy makes this 0.
    assert statuses(shown(eq(sp.Max(large, 1), 1))) == {"undecided"}
    assert statuses(shown(eq(sp.Max(Total(k, (k, 1, 3)), 5), 6))) == {"proved"}
    undefined = Total(sp.Piecewise((1, k > 0)), (k, -3, 3))
    assert statuses(shown(eq(one_if(undefined > 0), 1))) == {"undecided"}


def test_a_total_still_reads_as_a_sum():
    assert BELOW.function == one_if(h < k)
    assert BELOW.func(*BELOW.args) == BELOW
    assert BELOW.subs(k, 3).doit() == 2
    assert sp.latex(BELOW) == sp.latex(sp.Sum(one_if(h < k), (h, 1, 4)))


def test_an_index_that_has_left_a_sum_is_refused():
    inner = sp.Sum(one_if(h < k), (h, 1, 3))
    assert_refused(sp.Sum(k * inner, (k, 1, 3)), "out of a Sum")
    # The branch with the condition has lost its sum, since 0 times a sum is 0.
    assert_refused(sp.Sum(sp.Piecewise((0, h < k), (k, True)) * inner, (k, 1, 3)), "out of a Sum")


SLOPE = sp.Derivative(one_if(x >= k), x)


@pytest.mark.parametrize("slope", [SLOPE, k * SLOPE + x, sp.Subs(SLOPE, x, 1)])
def test_a_derivative_in_a_sum_keeps_its_jump(slope):
    assert_refused(sp.Sum(slope, (k, 1, 1)), "out of a Derivative")
    assert_refused(Total(slope, (k, 1, 1)), "a jump")


def test_a_derivative_may_stand_in_a_branch():
    term = sp.Piecewise((sp.Derivative(x**2, x), x > k), (2 * x, True))
    assert statuses(shown(eq(Total(term, (k, 1, 1)), 2 * x), x > 1)) == {"proved"}


def at(point, *order, body=None):
    return sp.Subs(sp.Derivative(f(x, y) if body is None else body, *order), (x, y), point)


@pytest.mark.parametrize("point", [(0, 0), (k, k)])
def test_partial_derivatives_stay_apart(point):
    first, second = at(point, x, x, y), at(point, x, y, y)
    assert (first + 1).has(first.expr)
    assert (second + 1).has(second.expr)  # Not the first again, from SymPy's cache.
    assert statuses(shown(eq(first - second, 0))) == {"undecided"}
    assert statuses(shown(eq(define("a", "a", first)(), define("a", "a", second)()))) == {
        "undecided"
    }
    assert statuses(shown(eq(first, at(point, y, x, x)))) == {"proved"}


def test_nested_substitutions_are_not_read_as_one():
    slope = sp.Derivative(x**2 * y**2, x, y)
    y_last = sp.Subs(sp.Subs(slope, x, y), y, 1)  # 4
    y_first = sp.Subs(sp.Subs(slope, y, 1), x, y)  # 4y
    assert_refused(y_last, "in turn or at once")
    assert_refused(y_last - y_first, "in turn or at once")
    assert_refused(sp.Subs(sp.Subs(slope, x, 1), x, 2), "in turn or at once")
    assert statuses(shown(eq(y_first, 4 * y))) == {"proved"}


def test_a_piecewise_in_a_condition_needs_a_name():
    inner = sp.Piecewise((x, x > 1), (3, True))
    assert_refused(one_if(inner > y), "name it with define")
    named = define("g", "g", inner)()
    assert statuses(shown(eq(one_if(named > y), 1), x > 1, y < 1)) == {"proved"}


def test_points_that_print_alike_stay_apart():
    one, two = (define("c", "c", value * k)() for value in (1, 2))
    slopes = [sp.Subs(sp.Derivative(x**2, x), x, point) for point in (one, two)]
    assert statuses(shown(eq(slopes[0] - slopes[1], 0))) == {"undecided"}


def test_the_letters_of_a_substitution_still_do_not_matter():
    assert sp.Subs(f(x).diff(x), x, 0) == sp.Subs(f(y).diff(y), y, 0)
    assert sp.Subs(f(x, y), (x, y), (0, 1)) == sp.Subs(f(x, y), (y, x), (1, 0))
    assert sp.Subs(f(x, y), (x, y), (0, 0)) == sp.Subs(f(x, y), (y, x), (0, 0))

"""Slips that must not fool the checker, even without the evaluator's veto."""

from dataclasses import replace
from types import SimpleNamespace

import pytest
import sympy as sp

from bassym.proofs import Draft, Every, Total, checker, define, eq, ge, gt, le, lt
from bassym.proofs.checker import substitute, verdict

x, y, z = sp.symbols("x y z", real=True)
i, j, n = sp.symbols("i j n", integer=True)
f = sp.Function("f", real=True)
HALF = sp.S.Half


def by(rule, assumptions, *arguments, **options):
    proof = Draft("test", "test", *assumptions)
    return proof.proves(getattr(proof, rule)(*arguments, **options))


def example(assumptions, claim, values):
    return Draft("test", "test", *assumptions).refuted(claim, values)


def assert_undecided(theorem, reason):
    assert verdict(theorem).status == theorem.status == "undecided"
    assert reason in verdict(theorem).reason


def test_a_primitive_must_be_defined_at_the_ends_of_an_empty_range():
    arguments = sp.Sum(1 / n, (j, 1, n)), 1, j / n
    assert by("telescope", [n >= 1], *arguments).status == "proved"
    assert_undecided(by("telescope", [n >= 0], *arguments), "n != 0")


@pytest.mark.parametrize("variable", [f(z), 2 * z, sp.S.One])
def test_only_a_symbol_can_range(variable):
    slip = by("derivative", [y > 0], le(x + y, x), x + y * variable, (variable, 0, 1))
    assert_undecided(slip, "is not a symbol")


def test_there_is_no_derivative_along_a_whole_number():
    assert_undecided(by("derivative", [], le(0, 1), j, (j, 0, 1)), "is whole")


def test_a_piecewise_stays_in_its_sum():
    one = sp.Sum(sp.Piecewise((1, j <= 1), (0, True)), (j, 1, 2))
    total = define("S(%s)", "S(%s)", sp.Sum(x * j, (j, 1, 2)), x)
    assert_undecided(example([], eq(total(one), 3), {}), "the statement holds")
    assert by("show", [], eq(total(one), 3)).status == "proved"
    general = by("show", [], eq(total(x), 3 * x))
    assert by("lemma", [], general, {x: one}, claim=eq(total(one), 3)).status == "proved"


def test_an_index_that_sympy_has_freed_is_noticed():
    def pairs(kind):
        return kind(j * kind(sp.Piecewise((1, i < j), (0, True)), (i, 1, n)), (j, 1, n))

    assert_undecided(by("show", [n >= 1], ge(pairs(sp.Sum), 0)), "write the sums with Total")
    assert by("show", [n >= 1], ge(pairs(Total), 0)).status == "proved"
    assert checker.value_of(pairs(Total), {n: 3}) == 2 * 1 + 3 * 2


def test_a_declared_index_is_refused():
    m = sp.Symbol("m", integer=True, positive=True)
    term = sp.Piecewise((1, m <= 1), (0, True))
    moved = sp.Sum(substitute(term, {m: m + 2}), (m, -1, 0))
    assert_undecided(by("reindex", [], sp.Sum(term, (m, 1, 2)), moved, 1, 2), "declare m")


def test_an_assumption_about_whole_numbers_is_not_used_between_them():
    for index, reason in [(x, "integer=True"), (j, "may not be whole")]:
        every = Every(ge((index - 1) * (index - 2) * y, 0), ((index, 1, 2),))
        assert_undecided(by("assumption", [every], every, {index: 3 * HALF}), reason)


def test_an_example_meets_the_declarations():
    r = sp.Symbol("r", positive=True)
    assert_undecided(example([], gt(r + 1, 0), {r: -2}), "declare r")
    assert_undecided(example([], ge(n**2, n), {n: HALF}), "may not be whole")
    assert example([], ge(x**2, x), {x: HALF}).status == "refuted"


def test_an_example_covers_a_whole_triangle():
    every = Every(ge(x, i), ((j, 1, n), (i, 1, j)))
    assert_undecided(example([every], ge(x, n), {n: 5, x: 1, j: 1}), "the example breaks")
    assert example([every], gt(x, n), {n: 5, x: 5}).status == "refuted"
    backwards = Every(ge(x, i), ((i, 1, j), (j, 1, n)))
    assert_undecided(example([backwards], ge(x, n), {n: 5, x: 1, j: 1}), "listed before")


@pytest.mark.parametrize(
    "claim", [gt(1 / (1 + 1 / x), 0), gt(x * sp.log(x), 0), gt(Total(1, (j, 2, 0)) * x, 0)]
)
def test_an_undefined_example_refutes_nothing(claim):
    assert_undecided(example([], claim, {x: 0}), "undefined")


def test_unfolding_cancels_nothing():
    ratio = define("r(%s,%s)", "r(%s,%s)", x / y, x, y)
    assert by("show", [z > 0], eq(ratio(z, z), 1)).status == "proved"
    assert_undecided(by("show", [], eq(ratio(z, z), 1)), "z != 0")


@pytest.mark.parametrize(
    "assumptions", [[lt(x**2, 0)], [le(x**2 + 1, 0)], [gt(n, 0), lt(n, 1)], [le(sp.exp(x), 0)]]
)
def test_assumptions_that_nothing_meets(assumptions):
    assert_undecided(by("show", assumptions, assumptions[-1]), "no values meet")


def test_a_witness_is_needed_where_the_checker_sees_no_contradiction():
    empty = by("show", [eq(n**2, 2)], gt(n**2, 1))
    assert verdict(empty).status == "proved"
    assert empty.status == "undecided"
    assert "no values were found" in empty.failure
    citing = Draft("citing", "")
    assert by("lemma", [], empty, {}).status == "undecided"
    step = citing.lemma(empty, {}, given=[eq(n**2, 2)])
    assert "it cites test" in citing.proves(citing.show(ge(x**2, 0), step)).failure


def test_the_evaluator_vetoes_a_checker_that_is_wrong(monkeypatch):
    monkeypatch.setattr(checker, "verdict", lambda _: checker.Verdict("proved"))
    assert "the evaluator finds that the statement is false" in by("show", [], gt(x, 0)).failure
    monkeypatch.setattr(checker, "verdict", lambda _: checker.Verdict("refuted"))
    assert example([], ge(x, 0), {x: 1}).status == "undecided"


def test_the_evaluator_grants_nothing():
    true_but_beyond_the_rules = by("show", [], ge(sp.exp(x), 1 + x))
    assert true_but_beyond_the_rules.witness is not None
    assert true_but_beyond_the_rules.status == "undecided"


def test_a_sum_in_a_limit_knows_nothing_of_the_outer_index():
    last = Total(sp.Piecewise((1, i >= 5), (0, True)), (i, 1, n))
    inside_and_out = Total(f(j), (j, 5, 4 + last)), Total(f(j), (j, 5, 4 + Total(1, (i, 1, n))))
    assert_undecided(by("show", [n >= 9], eq(*inside_and_out)), "cannot show")


def test_a_range_that_jumps_has_no_derivative():
    jumping = Total(1, (j, 1, sp.Piecewise((2, x <= 0), (1, True))))
    assert_undecided(by("derivative", [], le(2, 1), jumping, (x, 0, 1)), "may jump")


def test_unequal_terms_may_have_equal_sums():
    unequal = sp.Ne(Total(2 * j - 1, (j, -n, n + 1)), 0, evaluate=False)
    assert_undecided(by("termwise", [n >= 1], unequal, (j, -n, n + 1)), "may be equal")


def test_only_a_checked_theorem_can_be_cited():
    honest = by("lemma", [], by("show", [], ge(x**2, 0)), {})
    pretender = SimpleNamespace(name="", status="proved", assumptions=(), statement=(gt(x, 0),))
    refuted = example([], gt(x, 0), {x: 0})
    for cited, reason in [(pretender, "is not a theorem"), (refuted, "is not proved")]:
        step = honest.steps[0]._replace(claim=gt(x, 0), hint=(cited, {}))
        assert_undecided(replace(honest, statement=(gt(x, 0),), steps=(step,)), reason)


def test_two_symbols_cannot_share_a_name():
    assert_undecided(by("show", [gt(sp.Symbol("x"), x)], gt(sp.Symbol("x"), x)), "called x")


def test_a_substitution_in_a_derivative_hides_nothing_undefined():
    slope = sp.Derivative(x**2, x)
    assert by("show", [z > 0], eq(sp.Subs(slope, x, 1 / z), 2 / z)).status == "proved"
    assert_undecided(by("show", [], eq(sp.Subs(slope, (x, y), (1, 1 / z)), 2)), "only for")


def test_a_function_on_a_line_has_no_derivative_across_it():
    on_a_line = y + sp.Piecewise((1, sp.Eq(x, 0)))
    assert_undecided(by("show", [eq(x, 0)], eq(sp.Derivative(on_a_line, y, x), 0)), "a jump")

"""z3 confirms the shipped proofs, and nothing that is false or undefined."""

import random
import re
from dataclasses import replace
from pathlib import Path

import pytest
import sympy as sp

from bassym.proofs import Draft, Every, Total, eq, ge, gt, le, lt
from bassym.proofs.catalogue import unchecked
from tests.proofs.recheck import axioms, samples, steps
from tests.proofs.recheck.__main__ import main

HERE = Path(__file__).parent
MANUAL = (HERE.parents[1] / "docs" / "proofs.md").read_text(encoding="utf-8")
THEOREMS = {theorem.name: theorem for theorem in unchecked()}
PROVED = [name for name, theorem in THEOREMS.items() if theorem.expected == "proved"]
# The other counterexamples have long sums, or sums of many irrational powers.
REFUTED = [
    "a-printed-normalised",
    "appendix-2-printed-sign",
    "appendix-1-printed-factor",
    "d-every-alpha",
]
INSTANCES = 400
FEWEST_TRUE_PREMISES = 20

x, y, z = sp.symbols("x y z", real=True)
j, n = sp.symbols("j n", integer=True)
f = sp.Function("f", real=True)
ALL_J = (j, 1, n)


def places(theorem):
    return range(1, len(theorem.steps) + 1)


@pytest.mark.slow
@pytest.mark.parametrize("name", PROVED)
def test_z3_confirms_every_step_and_no_negated_one(name):
    theorem = THEOREMS[name]
    assert [place for place in places(theorem) if not steps.confirms(theorem, place)] == []
    assert steps.statement_follows(theorem)
    assert not any(steps.confirms(theorem, place, is_negated=True) for place in places(theorem))


def test_every_cited_theorem_is_rechecked_earlier():
    for count, name in enumerate(PROVED):
        cited = (step.hint[0] for step in THEOREMS[name].steps if step.rule == "lemma")
        assert all(any(each is THEOREMS[other] for other in PROVED[:count]) for each in cited)


@pytest.mark.slow
@pytest.mark.parametrize("name", REFUTED)
def test_z3_confirms_the_counterexample(name):
    assert steps.confirms_counterexample(THEOREMS[name])


@pytest.mark.parametrize(("value", "is_one"), [(2, True), (1, False), (0, False), (-1, False)])
def test_a_counterexample_is_defined_allowed_and_false(value, is_one):
    theorem = Draft("claim", "", ge(x, 0)).refuted(ge(1 / x, 1), {x: value})
    assert steps.confirms_counterexample(theorem) == is_one


def shown(claim):
    return lambda proof: proof.show(claim)


def by_a_lemma(proof):
    return proof.lemma(THEOREMS["power-grows"], {sp.Symbol("a", real=True): z})


def by_an_instance(proof):
    return proof.instance(proof.show(gt(x**3, 0), given=[gt(x, 0)]), {x: y})


POSITIVE = Every(gt(f(j), 0), (ALL_J,))
TERMS = Total(f(j), ALL_J)
# Each step is sound under the first assumptions, and false or undefined under the second.
TWINS = {
    "denominator": (shown(eq(1 / x + y, (1 + x * y) / x)), [gt(x, 0)], [ge(x, 0)]),
    "undefined": (shown(eq(1 / x, 1 / x)), [gt(x, 0)], [ge(x, 0)]),
    "sign of a divisor": (shown(gt(y / x, 1)), [gt(x, 0), gt(y, x)], [lt(x, 0), gt(y, x)]),
    "logarithm": (shown(eq(sp.log(x**2), 2 * sp.log(x))), [gt(x, 0)], [lt(x, 0)]),
    "base": (shown(gt(x**y, 0)), [gt(x, 0)], [ge(x, 0)]),
    "root": (
        shown(eq(sp.sqrt(x**2 * y), x * sp.sqrt(y))),
        [gt(x, 0), gt(y, 0)],
        [lt(x, 0), gt(y, 0)],
    ),
    "exp rises": (shown(lt(sp.exp(x), sp.exp(y))), [lt(x, y)], [le(x, y)]),
    "log rises": (shown(gt(sp.log(x), 0)), [gt(x, 1)], [gt(x, 0)]),
    "equal arguments": (shown(eq(f(x), f(y))), [eq(x, y)], [le(x, y)]),
    "product of bounds": (
        shown(le(x * y, 6)),
        [ge(x, 0), le(x, 2), le(y, 3)],
        [le(x, 2), le(y, 3)],
    ),
    "short sum": (shown(eq(Total(j * x, (j, 1, 3)), 6)), [eq(x, 1)], [eq(x, 2)]),
    "branch": (shown(ge(sp.Piecewise((1 / x**2, x > y), (0, True)), 0)), [ge(y, 0)], [ge(y, -1)]),
    "backward range": (shown(eq(TERMS, TERMS)), [ge(n, 0)], [ge(n, -1)]),
    "pole in a sum": (
        shown(ge(Total((j - 3) ** -2, ALL_J), 0)),
        [ge(n, 0), le(n, 2)],
        [ge(n, 0), le(n, 3)],
    ),
    "empty sum": (
        lambda proof: proof.termwise(gt(Total(j, ALL_J), 0), ALL_J),
        [ge(n, 1)],
        [ge(n, 0)],
    ),
    "index that is assumed": (
        lambda proof: proof.termwise(ge(Total(j - 2, ALL_J), 0), ALL_J),
        [eq(n, 0)],
        [ge(n, 0), ge(j, 2)],
    ),
    "telescope": (
        lambda proof: proof.telescope(Total(x, ALL_J), n, j),
        [ge(n, 0), eq(x, 1)],
        [ge(n, 0)],
    ),
    "pole in an interval": (
        lambda proof: proof.derivative(gt(1 / x, 1), 1 / z, (z, x, 1)),
        [gt(x, 0), lt(x, 1)],
        [lt(x, 0)],
    ),
    "Abs": (shown(eq(sp.Abs(x), x)), [ge(x, 0)], [le(x, 0)]),
    "Min and Max": (shown(eq(sp.Max(x, y) - sp.Min(x, y), x - y)), [ge(x, y)], [le(x, y)]),
    "cut": (
        lambda proof: proof.split(TERMS, f(1) + Total(f(j), (j, 2, n)), [1]),
        [ge(n, 1)],
        [ge(n, 0)],
    ),
    "lemma": (by_a_lemma, [gt(x, 0), le(x, y), ge(z, 0)], [gt(x, 0), le(x, y)]),
    "instance": (by_an_instance, [gt(y, 0)], [gt(x, 0)]),
    "outside an Every": (
        lambda proof: proof.assumption(POSITIVE, {j: 2}),
        [ge(n, 2), POSITIVE],
        [ge(n, 1), POSITIVE],
    ),
    "Every not assumed": (
        lambda proof: proof.assumption(POSITIVE, {j: 1}),
        [ge(n, 1), POSITIVE],
        [ge(n, 1)],
    ),
    "induction": (
        lambda proof: proof.induction(ge(x * 2**j, j + 1), (j, 0, n)),
        [ge(n, 0), ge(x, 1)],
        [ge(n, 0), ge(x, 0)],
    ),
}


@pytest.mark.parametrize("name", TWINS)
def test_z3_confirms_a_sound_step_and_not_its_twin(name):
    write, *choices = TWINS[name]
    answers = []
    for assumptions in choices:
        proof = Draft("twin", name, *assumptions)
        place = write(proof)
        answers.append(steps.confirms(proof.proves(place), place))
    assert answers == [True, False]


def test_the_control_notices_assumptions_that_contradict_each_other():
    proof = Draft("empty", "", gt(n, 0), lt(n, 1))
    assert steps.confirms(proof.proves(proof.show(gt(x, 0))), 1, is_negated=True)


def test_a_statement_needs_a_step_without_conditions_and_defined_assumptions():
    proof = Draft("claim", "")
    assert not steps.statement_follows(proof.proves(proof.show(gt(x, 0), given=[gt(x, 1)])))
    theorem = proof.proves(proof.show(ge(x**2, 0)))
    assert steps.statement_follows(theorem)
    assert not steps.statement_follows(replace(theorem, assumptions=(gt(1 / x, 0),)))


@pytest.mark.slow
def test_each_axiom_is_true_at_random_values():
    source = random.Random(0)
    tried = dict.fromkeys((axiom.__name__ for axiom in axioms.AXIOMS), 0)
    for _ in range(INSTANCES):
        for name, law in samples.instances(source).items():
            if samples.value(law.premise):
                assert samples.value(law.conclusion), (name, law)
                tried[name] += 1
    assert min(tried.values()) >= FEWEST_TRUE_PREMISES, tried


def test_the_recheck_imports_neither_the_checker_nor_the_evaluator():
    source = "".join(path.read_text(encoding="utf-8") for path in (HERE / "recheck").glob("*.py"))
    imported = set(re.findall(r"(?:from|import) (bassym[\w.]*)", source))
    assert imported == {"bassym.proofs.claims", "bassym.proofs.catalogue"}


def test_the_manual_gives_the_counts_and_the_axioms():
    count = sum(len(THEOREMS[name].steps) for name in PROVED)
    text = " ".join(MANUAL.split())
    assert f"all {count} steps of the {len(PROVED)} proved theorems" in text
    assert f"{len(REFUTED)} of the {len(THEOREMS) - len(PROVED)} counterexamples" in text
    assert [line for line in axioms.listed() if f"- {line}" not in text] == []


def test_the_command_prints_the_axioms_and_the_counts(capsys):
    assert main(["power-grows"]) == 0
    printed = capsys.readouterr().out
    assert all(line in printed for line in axioms.listed())
    assert "Steps: 1\nNot confirmed: 0\nConfirmed when negated: 0\n" in printed

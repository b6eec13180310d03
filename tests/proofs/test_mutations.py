"""Corrupt each theorem, in its statement and its steps alike. None may still be proved.

The corruptions face the checker alone, so that the evaluator's veto cannot cover for it.
"""

from dataclasses import replace

import pytest
import sympy as sp

from bassym.proofs import catalogue, ge, gt, le
from bassym.proofs.checker import relate, substitute, verdict
from bassym.symbolic import N, alpha, epsilon, gamma, k, q
from tests.support import run_python

THEOREMS = {theorem.name: theorem for theorem in catalogue.unchecked()}
PROVED = [name for name, theorem in THEOREMS.items() if theorem.expected == "proved"]
REFUTED = [name for name in THEOREMS if name not in PROVED]
# Stated for the reader, though the claim holds without: q/p > 1 gives q > 0.
NOT_NEEDED = {(f"classic-{time}-after-launch", gt(q, 0)) for time in ("peak", "rise", "takeoff")}
OPPOSITE = {"<": ">", "<=": ">", ">": "<", ">=": "<"}


def restated(theorem, change):
    old = theorem.statement[-1]
    steps = tuple(s._replace(claim=change(old)) if s.claim == old else s for s in theorem.steps)
    return replace(theorem, statement=(*theorem.statement[:-1], change(old)), steps=steps)


def flipped(claim):
    if claim.rel_op != "==":
        return relate(claim.lhs, OPPOSITE[claim.rel_op], claim.rhs)
    return relate(claim.lhs, "==", -claim.rhs if claim.rhs != 0 else 1)


def shifted(claim):
    return relate(claim.lhs, claim.rel_op, claim.rhs + (-1 if "<" in claim.rel_op else 1))


@pytest.mark.parametrize("name", THEOREMS)
@pytest.mark.slow
def test_the_theorem_and_none_of_its_corruptions(name):
    theorem = THEOREMS[name]
    assert theorem.status == theorem.expected, theorem.failure
    assert catalogue.Theorems([theorem]).to_latex().isascii()  # Here, it needs no second check.
    if name in REFUTED:
        assert replace(theorem, counterexample=None).status == "undecided"
        assert restated(theorem, lambda claim: claim.negated).status == "undecided"
        return
    corruptions = {
        "flipped sign": restated(theorem, flipped),
        "shifted bound": restated(theorem, shifted),
        "last step missing": replace(theorem, steps=theorem.steps[:-1]),
        "another conclusion": replace(theorem, statement=(flipped(theorem.statement[-1]),)),
    }
    for n, assumption in enumerate(theorem.assumptions):
        rest = theorem.assumptions[:n] + theorem.assumptions[n + 1 :]
        if (name, assumption) not in NOT_NEEDED:
            corruptions[f"without {assumption}"] = replace(theorem, assumptions=rest)
    assert [how for how, mutant in corruptions.items() if verdict(mutant).reason is None] == []


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("d-small-alpha", le(alpha, 1), le(alpha, sp.Rational(21, 20))),
        ("d-small-alpha", le(k, N - 1), le(k, N)),
        ("appendix-1", ge(k, 1), ge(k, 0)),
        ("appendix-2", ge(N, 3), ge(N, 2)),
        ("appendix-2-printed", ge(N, 5), ge(N, 3)),
        ("appendix-3", ge(gamma, 1), ge(gamma, sp.S.Half)),
        ("tilt-valid", le(epsilon, 1), le(epsilon, 2)),
    ],
)
def test_a_wider_domain_is_not_proved(name, old, new):
    theorem = THEOREMS[name]
    assert old in theorem.assumptions
    wider = tuple(new if claim == old else claim for claim in theorem.assumptions)
    assert verdict(replace(theorem, assumptions=wider)).status == "undecided"


def test_a_claim_that_holds_up_to_n_103_is_not_proved():
    theorem, values = THEOREMS["d-small-alpha"], {alpha: sp.Rational(21, 20)}
    claim = THEOREMS["d-alpha-just-above-one"]
    assert claim.statement == (substitute(theorem.statement[-1], values),)
    step = theorem.steps[-1]._replace(
        rule="lemma", claim=claim.statement[0], using=(), hint=(theorem, values)
    )
    assert replace(claim, counterexample=None, steps=(step,)).status == "undecided"
    for size in (100, 103):
        example = {N: sp.Integer(size), k: sp.Integer(size // 2)}
        assert "statement holds" in replace(claim, counterexample=example).failure


@pytest.mark.slow
def test_changed_formulas_break_their_theorems():
    code = """
from dataclasses import replace
from bassym.symbolic import alpha, classic, h, k, mixing, model, p
for name in ("ASSORTATIVE", "ASSORTATIVE_AS_PRINTED", "DISASSORTATIVE"):
    recipe = getattr(mixing, name)
    setattr(mixing, name, replace(recipe, kernel=1 / recipe.kernel))
mixing.rank_score += mixing.w
classic.peak_time *= 2
classic.takeoff *= 2
mixing.VAZQUEZ_WEIGT = mixing.Blend(mixing.r / 2)
model.hub_advertising *= 2
model.CLOSURES["mean-field"] = model.mean_field(model.hazard_rate + p)
from bassym.proofs import catalogue
from bassym.proofs.checker import verdict
print(*(theorem.name for theorem in catalogue.unchecked() if verdict(theorem).status == "proved"))
"""
    affected = ("appendix", "tilt", "d-small", "d-knn", "d-largest", "hub", "solver", "one-eq")
    still_proved = run_python(code).split()
    assert "power-grows" in still_proved
    assert "classic-peak" not in still_proved
    assert "classic-takeoff" not in still_proved
    assert "vw-knn" not in still_proved
    assert [name for name in still_proved if name.startswith(affected)] == []

"""Each exercise against wrong answers and none. tests/test_notebooks.py tries the solutions."""

import math
import re
from itertools import combinations

import numpy as np
import pytest
import sympy as sp

import bassym as bs
from bassym.course.exercises import catalogue
from bassym.course.exercises.numeric import Number
from bassym.proofs import Draft, Total, gt, lt
from bassym.symbolic import h, k

# Users hold lessons that call these. Add to the list, and never take from it.
RELEASED = [
    *("start/ninety-percent", "start/doubling"),
    *("curve/rising-half", "curve/around-the-peak", "curve/rates-from-peak"),
    *("degrees/regular", "degrees/link-ends", "degrees/isolated"),
    *("mixing/links-back", "mixing/lowest-r", "mixing/contact-mean", "mixing/first-failure"),
    *("proofs/harmonic", "proofs/middle-step", "proofs/two-degrees", "proofs/own-kernel"),
    *("advertising/launch-slope", "advertising/long-deadline", "advertising/no-imitation"),
    *("paper/cut-off", "paper/earliest-peak", "paper/other-imitation"),
    *("closures/ring", "closures/hubs-peak", "closures/many-links"),
    *("forecasting/end-of-year", "forecasting/running-total", "forecasting/regression"),
    *("warning/named-friends", "warning/wrong-advertising", "warning/assortative-notice"),
    *("models/coming-back", "models/campaign", "models/below-the-threshold"),
    *("seeds/head-start", "seeds/short-deadline", "seeds/best-pair"),
    *("thresholds/few-hubs", "thresholds/free-trial"),
    *("thresholds/keeping-users", "thresholds/regular"),
]
WITH_MANY_ANSWERS = {
    "proofs/harmonic",
    "proofs/own-kernel",
    "seeds/short-deadline",
    "seeds/best-pair",
}
every_exercise = pytest.mark.parametrize("name", RELEASED)


def test_the_released_names_stay():
    assert sorted(catalogue.names()) == sorted(RELEASED)


@every_exercise
def test_no_answer_computes_nothing(name, monkeypatch):
    monkeypatch.delattr(catalogue, "question")
    for verdict in bs.check(name), bs.check(name, ...), bs.check(name, None):
        assert verdict.status == "unanswered"
        assert not verdict


@every_exercise
def test_nonsense_gets_a_hint(name):
    for answer in (
        *("4.2", b"4", math.nan, -12345, 1j, object(), print, lambda: 1 / 0, bs.classic(), sp),
        *([], [[1], [2]], [None] * 3, {1: 2}, {1.5}, np.eye(2), sp.eye(2), sp.Symbol("z") > 1),
    ):
        verdict = bs.check(name, answer)
        assert verdict.status == "wrong"
        assert verdict.message


@pytest.mark.parametrize("name", sorted(set(RELEASED) - WITH_MANY_ANSWERS))
def test_each_mistake_is_wrong_and_gets_its_own_hint(name):
    question = catalogue.question(name)
    assert bs.check(name, question.right)
    assert len({mistake.hint for mistake in question.mistakes}) >= 2
    for answer, hint in question.mistakes:
        verdict = bs.check(name, answer)
        assert (verdict.status, verdict.message) == ("wrong", hint)


@every_exercise
def test_three_digits_are_enough_and_no_hint_quotes_them(name):
    question = catalogue.question(name)
    if isinstance(question, Number):
        assert bs.check(name, float(f"{question.right:.3g}"))
        for answer, hint in question.mistakes:
            assert bs.check(name, float(f"{answer:.3g}")).message == hint
        hints = " ".join([question.hint, *(mistake.hint for mistake in question.mistakes)])
        assert not any(bs.check(name, float(x)) for x in re.findall(r"\d+(?:\.\d+)?", hints))


j, n = sp.symbols("j n", integer=True)
HARMONIC, LATER = Total(1 / j, (j, 1, n)), Total(1 / j, (j, 2, n))


def harmonic_proof(assumption=n >= 2, claim=None, pieces=1 + LATER, cites=True):
    proof = Draft("mine", "Mine", assumption)
    proof.show(gt(LATER, 0))
    split = [] if pieces is None else [proof.split(HARMONIC, pieces, [1])]
    claim = gt(HARMONIC, 1) if claim is None else claim
    return proof.proves(proof.show(claim, *(split if cites else [])))


@pytest.mark.parametrize(
    "changes", [{}, {"assumption": n > 1}, {"claim": lt(0, HARMONIC - 1)}], ids=str
)
def test_any_proof_of_the_claim_is_right(changes):
    assert bs.check("proofs/harmonic", harmonic_proof(**changes))


@pytest.mark.parametrize(
    ("changes", "hint"),
    [
        ({"pieces": None}, "No step relates"),
        ({"cites": False}, "where it is cited"),
        ({"pieces": 2 + LATER}, "add up"),
        ({"assumption": n >= 1}, "Check the assumption"),
        ({"assumption": n >= 3}, "assumes more"),
        ({"assumption": gt(HARMONIC, 1)}, "assumes more"),
        ({"claim": gt(HARMONIC, 0)}, "another claim"),
    ],
)
def test_a_slip_in_the_proof_gets_its_hint(changes, hint):
    assert hint in bs.check("proofs/harmonic", harmonic_proof(**changes)).message


def test_any_assortative_kernel_is_right():
    assert bs.check("proofs/own-kernel", lambda h, k: 4 ** (h - k))


@pytest.mark.parametrize(
    ("kernel", "hint"), [(1 / (k - h), "turns at k"), (h - k, "negative"), (0, "0 everywhere")]
)
def test_a_slip_in_the_kernel_gets_its_hint(kernel, hint):
    assert hint in bs.check("proofs/own-kernel", kernel).message


@pytest.mark.slow
def test_seeds_that_tie_are_all_right():
    for pair in combinations([0, 3, 6], 2):
        assert bs.check("seeds/short-deadline", {9, *pair})
    assert bs.check("seeds/best-pair", ("Peruzzi", "Medici"))


@pytest.mark.parametrize(
    ("name", "seeds", "hint"),
    [
        ("seeds/short-deadline", [0, 9, 17], "In one year"),
        ("seeds/short-deadline", [0, 3, 6], "overlap"),
        ("seeds/short-deadline", [0, 0, 9], "twice"),
        ("seeds/short-deadline", [0, 9], "length 2"),
        ("seeds/short-deadline", ["0", "3", "9"], "no node '0'"),
        ("seeds/best-pair", ["Medici", "Guadagni"], "adds most"),
        ("seeds/best-pair", ["Medici", "Pazzi"], "single contact"),
    ],
)
def test_a_slip_in_the_seeds_gets_its_hint(name, seeds, hint):
    assert hint in bs.check(name, seeds).message

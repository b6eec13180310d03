"""How answers are read, whichever exercise they are for."""

import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import sympy as sp

import bassym as bs

p, q, t = sp.symbols("p q t", positive=True)
A_THIRD, FORMULA, PAIR = "models/coming-back", "models/below-the-threshold", "curve/rates-from-peak"


@pytest.mark.parametrize(
    "answer",
    [
        *(1 / 3, 0.333, 0.3333, Fraction(1, 3), Decimal("0.333"), sp.Rational(1, 3)),
        *(sp.sqrt(3) / sp.sqrt(27), np.float32(1 / 3), np.array(1 / 3)),
    ],
    ids=repr,
)
def test_a_number_may_be_of_any_type(answer):
    assert bs.check(A_THIRD, answer)


@pytest.mark.parametrize(
    ("answer", "hint"),
    [
        (0.33, "three significant digits"),
        (0.335, "close"),
        (0.4, "In the end nobody is new"),
        (bs.classic(), "whole curve"),
        (p > 0.333, "only the number"),
        (0.67, "former users"),
        (33.3, "per cent"),
        (-1 / 3, "sign"),
        ((0, 333), "decimal point"),
        ("1/3", "is text"),
        ([1 / 3], "`[0]`"),
        (pd.Series([0.1, 0.2]), "length 2"),
        ({"user": 1 / 3}, "dict"),
        (True, "bool"),
        (p / 3, "depends on p"),
        (math.sqrt, "function"),
        (bs.classic().peak(), "`.time`"),
        *((odd, "finite real") for odd in (math.nan, math.inf, 10**400, sp.I, sp.zoo)),
    ],
    ids=lambda value: repr(value)[:20],
)
def test_a_slip_with_a_number_gets_its_hint(answer, hint):
    verdict = bs.check(A_THIRD, answer)
    assert not verdict
    assert hint in verdict.message


@pytest.mark.parametrize(
    "answer",
    [
        (0.0315, 0.535),
        [0.0314, 0.535],
        np.array([0.0315, 0.535]),
        pd.Series([0.0315, 0.535]),
        sp.Matrix([0.0315, 0.535]),
        {q: 0.535, p: 0.0315},
        {"p": 0.0315, "q": 0.535},
    ],
    ids=lambda value: type(value).__name__,
)
def test_several_numbers_may_come_in_any_container(answer):
    assert bs.check(PAIR, answer)


@pytest.mark.parametrize(
    ("answer", "hint"),
    [
        ((0.031, 0.535), "three significant digits"),
        ((0.0315, 0.9), "Your q is off"),
        (0.0315, "`(p, q)`"),
        (np.float64(0.0315), "float64"),
        ({"p": 0.0315}, "keys"),
    ],
)
def test_a_slip_with_several_numbers_gets_its_hint(answer, hint):
    assert hint in bs.check(PAIR, answer).message


@pytest.mark.parametrize(
    "answer",
    [
        (sp.exp(p * t) - 1) / sp.exp(p * t),
        2 * sp.exp(-p * t / 2) * sp.sinh(p * t / 2),
        1 - sp.exp(-sp.Symbol("p") * sp.Symbol("t", integer=True)),
        1 - sp.exp(-bs.symbolic.p * t) + p - bs.symbolic.p,
        1 - math.e ** (-p * t),
        pytest.param(sp.Integral(p * sp.exp(-p * q), (q, 0, t)), marks=pytest.mark.slow),
        sp.Eq(sp.Function("G")(t), 1 - sp.exp(-p * t)),
        sp.Lambda(t, 1 - sp.exp(-p * t)),
        lambda t, p: 1 - sp.exp(-p * t),
    ],
)
def test_a_formula_is_compared_by_meaning(answer):
    assert bs.check(FORMULA, answer)


@pytest.mark.parametrize(
    ("answer", "hint"),
    [
        (1 - sp.exp(-p * t) + p**9 / 10**6, "reach the threshold"),
        (sp.exp(-p * t) - 1, "sign"),
        (0.45, "That is a number"),
        (sp.Symbol("x") * t, "yours has x"),
        (sp.Function("G")(t), "yours has G(t)"),
        (p / 0, "undefined"),
        ("1 - exp(-p*t)", "is text"),
        (lambda p, t: 1 - math.exp(-p * t), "raised TypeError"),
        (lambda x: x, "parameters"),
    ],
)
def test_a_slip_with_a_formula_gets_its_hint(answer, hint):
    verdict = bs.check(FORMULA, answer)
    assert not verdict
    assert hint in verdict.message


def test_a_polynomial_may_be_a_poly_and_a_leftover_symbol_has_its_own_hint():
    k, size = sp.symbols("k N")
    assert bs.check("proofs/middle-step", sp.Poly(k * (2 * k**2 - 6 * k + 1) / 3, k))
    assert "N = 2k" in bs.check("proofs/middle-step", k * size).message


@pytest.mark.parametrize("name", [A_THIRD, FORMULA, PAIR, "proofs/own-kernel", "seeds/best-pair"])
def test_text_is_never_run(name, tmp_path):
    code = f"open({str(tmp_path / 'ran')!r}, 'w')"
    for answer in code, [code, code], lambda: code:
        assert bs.check(name, answer).status == "wrong"
    assert list(tmp_path.iterdir()) == []


def test_a_verdict_escapes_the_answer_and_keeps_the_theme_s_text_colour():
    page = bs.check(FORMULA, sp.Symbol("<img src=x>"))._repr_html_()
    assert "<img" not in page
    assert "&lt;img" in page
    assert "<code>.subs</code>" in page
    assert " color:" not in page
    assert '"color:' not in page


def test_a_verdict_reads_as_plain_text():
    assert repr(bs.check(A_THIRD, 1 / 3)) == "✓ Right."
    assert "Not answered yet" in repr(bs.check(A_THIRD))


def test_a_wrong_name_gets_the_nearest():
    with pytest.raises(bs.InputError, match="Did you mean 'start/doubling'"):
        bs.check("doubling", 4)
    with pytest.raises(bs.InputError, match="name comes first"):
        bs.check(3.96, "start/doubling")

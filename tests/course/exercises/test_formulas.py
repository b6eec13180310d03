"""A formula must be exact, all over its exercise's domain, and may have any form."""

import math

import pytest
import sympy as sp

import bassym as bs
from bassym.course.exercises import catalogue
from bassym.course.exercises.formulas import Formula

p, q, t, s, h, k, k_mean = sp.symbols("p q t s h k k_mean")
beta, delta, sigma, mu = sp.symbols("beta delta sigma mu")

PEAK = "curve/around-the-peak"
STEP = "proofs/middle-step"
SLOPE = "advertising/launch-slope"
RING = "closures/ring"
BELOW = "models/below-the-threshold"
TRIAL = "thresholds/free-trial"
REGULAR = "thresholds/regular"

HEIGHT = (p + q) ** 2 / (4 * q)
# As the lessons state them.
SOLUTIONS = {
    PEAK: HEIGHT / sp.cosh((p + q) * s / 2) ** 2,
    STEP: k * (2 * k**2 - 6 * k + 1) / 3,
    SLOPE: p + beta * (k - k_mean) / 2,
    RING: sp.exp(-(p + q) * t + q / p * (1 - sp.exp(-p * t))),
    BELOW: 1 - sp.exp(-p * t),
    TRIAL: q / delta * sigma / (sigma + mu),
    REGULAR: delta * k / (k - 2),
}
every_formula = pytest.mark.parametrize("name", SOLUTIONS)


def cases(table):
    return [(name, answer) for name, answers in table.items() for answer in answers]


def only_if(name, condition):
    return sp.Piecewise((SOLUTIONS[name], condition), (0, True))


def as_function(formula):
    return sp.lambdify(sorted(formula.free_symbols, key=str), formula, "sympy")


@pytest.mark.slow
def test_every_formula_exercise_is_tried_here():
    formulas = {name for name in catalogue.names() if isinstance(catalogue.question(name), Formula)}
    assert formulas == SOLUTIONS.keys()


@every_formula
def test_the_solution_is_right(name):
    assert bs.check(name, SOLUTIONS[name])
    assert bs.check(name, as_function(SOLUTIONS[name]))


@pytest.mark.slow
@every_formula
@pytest.mark.parametrize("factor", [1.004, 1.000001, 1 + sp.Rational(1, 10**15)], ids=str)
def test_nearly_the_solution_is_wrong(name, factor):
    verdict = bs.check(name, factor * SOLUTIONS[name])
    assert verdict.status == "wrong"
    assert "rounded" in verdict.message


@every_formula
def test_a_function_that_is_nearly_the_solution_is_wrong(name):
    assert not bs.check(name, as_function(1.000001 * SOLUTIONS[name]))


EQUIVALENT = {
    PEAK: [
        HEIGHT * (1 - sp.tanh(0.5 * (p + q) * s) ** 2),
        2 * HEIGHT / (1 + sp.cosh((p + q) * abs(s))),
        only_if(PEAK, q > p),
    ],
    STEP: [
        2 / 3 * k**3 - 2 * k**2 + 1 / 3 * k,
        sp.Sum((h - 1) ** 2 + (h - k - 1) ** 3 - (h - k) ** 3, (h, 1, 2 * k)),
        SOLUTIONS[STEP] * (-1) ** (2 * k),
    ],
    SLOPE: [
        p + 0.5 * beta * k - 0.5 * beta * k_mean,
        beta * (p / beta + (k - k_mean) / 2),
        SOLUTIONS[SLOPE].subs(k, abs(k)),
    ],
    RING: [
        sp.exp(-p * t) * sp.exp(q / 2 * ((1 - sp.exp(-p * t)) / p - t)) ** 2,
        SOLUTIONS[RING].expand(),
        only_if(RING, t >= 0),
    ],
    BELOW: [
        1 - sp.cosh(p * t) + sp.sinh(p * t),
        1 - math.e ** (-p * t),
        sp.Max(0, SOLUTIONS[BELOW]),
    ],
    TRIAL: [
        q / delta / (1 + mu / sigma),
        q / delta * (1.0 - mu / (sigma + mu)),
        q / delta * (sigma / mu) / (1 + sigma / mu),
    ],
    REGULAR: [
        delta / (1 - 2 / k),
        delta * k / abs(k - 2),
        delta * (k**2 - 3 * k) / (k**2 - 5 * k + 6),
    ],
}


@pytest.mark.slow
@pytest.mark.parametrize(("name", "answer"), cases(EQUIVALENT))
def test_a_formula_that_is_the_same_on_the_domain_is_right(name, answer):
    assert bs.check(name, answer)


PARTLY_RIGHT = {
    PEAK: [only_if(PEAK, s >= 0), only_if(PEAK, s > -20), sp.Piecewise((SOLUTIONS[PEAK], s >= 0))],
    STEP: [abs(SOLUTIONS[STEP]), only_if(STEP, k < 100)],
    SLOPE: [abs(SOLUTIONS[SLOPE]), p + 0.5 * beta * abs(k - k_mean)],
    RING: [only_if(RING, t > 0), only_if(RING, t < 10)],
    BELOW: [sp.Min(SOLUTIONS[BELOW], 0.99), only_if(BELOW, p > 0.05)],
    TRIAL: [sp.Min(SOLUTIONS[TRIAL], 10), only_if(TRIAL, mu > 0)],
    REGULAR: [only_if(REGULAR, k > 3), sp.Min(SOLUTIONS[REGULAR], 2)],
}


@pytest.mark.slow
@pytest.mark.parametrize(("name", "answer"), cases(PARTLY_RIGHT))
def test_a_formula_that_is_wrong_on_part_of_the_domain_is_wrong(name, answer):
    assert "right for some values" in bs.check(name, answer).message


def test_the_hint_names_a_point_that_fails_and_the_domain():
    message = bs.check(PEAK, only_if(PEAK, s >= 0)).message
    assert "s = -" in message
    assert "p > 0, q > p, any real s" in message


@pytest.mark.parametrize(
    ("name", "answer", "hint"),
    [
        (STEP, 0.667 * k**3 - 2 * k**2 + 0.333 * k, "rounded"),
        (STEP, 0.67 * k**3 - 2 * k**2 + 0.33 * k, "rounded"),
        (BELOW, 1 - 2.718 ** (-p * t), "rounded"),
        (BELOW, 2.718 ** (-p * t), "has not adopted"),
        (BELOW, 0.5 * SOLUTIONS[BELOW], "reach the threshold"),
        (SLOPE, p + 0.5 * beta * k, "costs more"),
    ],
)
def test_rounding_is_blamed_only_if_it_is_the_trouble(name, answer, hint):
    assert hint in bs.check(name, answer).message


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "answer"),
    [
        (STEP, k**k**k),
        (BELOW, sp.exp(sp.exp(sp.exp(p * t)))),
        (BELOW, sp.Integral(sp.exp(sp.sin(p * h**3)) / (1 + h**5), (h, 0, t))),
    ],
)
def test_a_formula_that_is_hard_to_evaluate_gets_a_verdict(name, answer):
    assert bs.check(name, answer).status == "wrong"


@pytest.mark.parametrize(
    ("name", "exact"),
    [
        ("curve/rising-half", 3 + 2 * math.sqrt(2)),
        ("mixing/links-back", 1 / 15),
        ("mixing/contact-mean", 18000 / 5269),
        ("mixing/first-failure", 6),
        ("advertising/no-imitation", 0.03),
        ("models/coming-back", 1 / 3),
        ("thresholds/few-hubs", 361 / 5450),
    ],
)
def test_a_number_with_an_exact_value_may_not_be_off_in_its_third_digit(name, exact):
    assert bs.check(name, exact)
    assert not bs.check(name, 1.004 * exact)


def test_a_count_must_be_exact():
    assert not bs.check("mixing/first-failure", 6.000001)

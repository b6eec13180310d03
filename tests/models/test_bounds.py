"""The bounds on a rate hold, and are the rate itself at a single time."""

import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

from bassym.models.bounds import bounded, lambdified
from bassym.models.definition import FUNCTIONS
from bassym.symbolic import numeric, t

first, last = sp.symbols("first last", real=True)
FORMULAS = [
    *(f(2 * t - 1) for f in (sp.exp, sp.log, sp.sin, sp.cos, sp.tanh, sp.atan, sp.erf, sp.Abs)),
    *(f(2 * t - 1) for f in (sp.floor, sp.ceiling, sp.sign, sp.Heaviside, sp.sqrt)),
    *((t - 1) ** n for n in (-3, -2, -1, 2, 3, sp.Rational(-1, 2))),
    (t**2 + 1) ** t,
    *(sp.Mod(t, n) for n in (2, -2, t**2 + 1)),
    sp.Min(t, 1 - t, t**2) * sp.Max(t, sp.sin(t)) - 2**t,
    sp.Piecewise(
        (sp.log(t), (t > 0) & (t <= 2)), (3, (t < -1) | sp.Eq(sp.floor(t), 3)), (t, sp.Ne(t, 4))
    ),
]


def test_every_allowed_function_is_tried():
    assert [f for f in FUNCTIONS if not any(each.has(f) for each in FORMULAS)] == []


@pytest.mark.parametrize("formula", FORMULAS, ids=str)
def test_the_bounds_hold(formula):
    bounds = lambdified([first, last], bounded(formula, {t: (first, last)}, {}))

    @given(st.integers(-40, 40), st.integers(0, 40))
    def check(start, length):
        times = np.linspace(start / 8, (start + length) / 8, 33)
        with np.errstate(all="ignore"):
            values, (low, high) = numeric(formula, t)(times), bounds(times[0], times[-1])
            at_one_time = np.array([bounds(time, time) for time in times])
        finite = np.isfinite(values)
        rounding = 1e-12 * (1 + np.abs(np.where(finite, values, 0)))
        assert np.all((low - rounding <= values) & (values <= high + rounding), where=finite)
        np.testing.assert_allclose(
            at_one_time[finite].T, [values[finite]] * 2, rtol=1e-12, atol=1e-15
        )

    check()

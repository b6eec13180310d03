"""Lesson 2: The Bass curve."""

import sympy as sp

from bassym.course.exercises.formulas import POSITIVE, REAL, Formula, above
from bassym.course.exercises.numeric import Number, Numbers
from bassym.course.exercises.question import Mistake
from bassym.symbolic import classic, p, q, t

s = sp.Symbol("s", real=True)


def rising_half() -> Number:
    ratio = float(classic.half_height_ratio)
    return Number(
        ratio,
        "Which value has x at the launch? Set `early` equal to it, and solve for q.",
        [
            Mistake(1 / ratio, "That is upside down. Did you give p/q, or solve with `late`?"),
            Mistake(1, "That puts the peak after the launch. Half height comes before the peak."),
            Mistake(ratio**2, "That is `early / late`. Only the first of the two matters here."),
            Mistake(float(sp.log(ratio)), "That is a logarithm. Give q/p itself."),
        ],
    )


def around_the_peak() -> Formula:
    x = sp.Symbol("x", real=True)
    rate_x = classic.rate.subs(sp.exp(-(p + q) * t), x)
    top = sp.exp(-(p + q) * classic.peak_time)
    return Formula(
        {p: POSITIVE, q: above(p), s: REAL},  # There is a peak only if q > p.
        classic.rate.subs(t, classic.peak_time + s),
        "At the peak, x is `top`. What is x a time s later? Put that into `rate_x`.",
        [
            Mistake(classic.rate.subs(t, s), "That counts s from the launch, not from the peak."),
            Mistake(
                classic.adopted.subs(t, classic.peak_time + s),
                "That is F, the share that has adopted. We want its rate.",
            ),
            Mistake(rate_x.subs(x, top + s), "s is added to t. What does that do to x?"),
            Mistake(rate_x.subs(x, top * sp.exp(-s)), "The exponent in x has a factor before t."),
            Mistake(classic.peak_height, "That is the rate at the peak itself, where s is 0."),
        ],
        symbol_hint="Write x and T in terms of those, with `.subs`.",
    )


def rates_from_peak() -> Numbers:
    def rates_at_which(quantity: sp.Expr, guess: list[float]) -> list[float]:
        found = sp.nsolve([classic.peak_time - 5, quantity - 0.15], [p, q], guess)
        return [float(rate) for rate in found]

    right = rates_at_which(classic.peak_height, guess=[0.03, 0.5])
    return Numbers(
        ("p", "q"),
        right,
        "`T` and `height` give two equations. `sp.nsolve` solves them from a rough guess.",
        [
            Mistake(right[::-1], "The order is p, then q."),
            Mistake(
                rates_at_which(classic.adopted.subs(t, classic.peak_time), [0.03, 0.04]),
                "The 15% is the rate at the peak, not the share that had adopted by then.",
            ),
        ],
    )


EXERCISES = {
    "curve/rising-half": rising_half,
    "curve/around-the-peak": around_the_peak,
    "curve/rates-from-peak": rates_from_peak,
}

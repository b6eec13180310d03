"""Lesson 11: Your own model."""

import sympy as sp

from bassym.course.exercises.formulas import NOT_NEGATIVE, TIME, Formula
from bassym.course.exercises.numeric import Number
from bassym.course.exercises.question import Mistake
from bassym.models.model import Model
from bassym.models.ready import churn, threshold
from bassym.networks.families import power_law
from bassym.symbolic import classic, contacts, p, q, t

_LONG_RUN = 400  # Years. By then the shares have settled to many digits.
_WEEK = 1 / 52


def coming_back() -> Number:
    def users(times_as_fast: float, when: float = _LONG_RUN) -> float:
        back = {("former", "user"): times_as_fast * churn.rates["user", "former"]}
        paths = Model(churn.rates | back, churn.defaults).solve(power_law(), until=when)
        return float(paths.share("user", when))

    return Number(
        users(0.5),
        "In the end nobody is new, and as many leave as come back. To check, solve for centuries.",
        [
            Mistake(users(2), "That is the share of former users, or the rates are swapped."),
            Mistake(users(1), "That is the ratio of users to former users. Give a share of all."),
            Mistake(users(0.5, when=40), "After 40 years the shares are still settling."),
            Mistake(0, 'That is with nobody coming back. Add a rate from "former" to "user".'),
        ],
        is_share=True,
    )


def campaign() -> Number:
    def users(extra: sp.Expr) -> float:
        rates = churn.rates
        rates["new", "user"] += extra
        paths = Model(rates, churn.defaults).solve(power_law(), until=4)
        return float(paths.share("user", 4))

    def burst(start: float, length: float) -> sp.Expr:
        return sp.Piecewise((5, (t > start) & (t < start + length)), (0, True))

    return Number(
        users(burst(2, _WEEK)),
        'Add a `sp.Piecewise` in t to the rate from "new" to "user", and solve on `network`.',
        [
            Mistake(
                users(sp.S.Zero),
                "That is with no campaign. `churn.rates` is a copy: make a new `bs.Model` from it.",
            ),
            Mistake(users(burst(3, _WEEK)), "The first year starts at t = 0. When does the third?"),
            Mistake(users(burst(2, 1)), "Your campaign goes on too long. Time is in years."),
            Mistake(users(burst(0, _WEEK)), "Your campaign runs at the launch."),
        ],
        is_share=True,
    )


def below_the_threshold() -> Formula:
    (rate,) = threshold.rates.values()
    needed = next(symbol for symbol in rate.free_symbols if symbol.name == "needed")
    at_most = rate.subs({contacts("adopter"): 1, needed: threshold.defaults["needed"]})
    waiting = sp.exp(-at_most * t)
    return Formula(
        {p: NOT_NEGATIVE, q: NOT_NEGATIVE, t: TIME},
        1 - waiting,
        "Can one contact ever reach the threshold? Find these people's rate, and solve for G.",
        [
            Mistake(waiting, "That is the share that has not adopted."),
            Mistake(at_most * waiting, "That is the rate of adoption. Give the share so far."),
            Mistake(at_most * t, "That passes 1 in time. Only those who are left can adopt."),
            Mistake(1 - sp.exp(-(p + q) * t), "q acts only on those with two adopted contacts."),
            Mistake(classic.adopted, "That is classic Bass, in which everyone imitates."),
            Mistake(1 - waiting.subs(p, threshold.defaults["p"]), "Leave p as a symbol."),
        ],
    )


EXERCISES = {
    "models/coming-back": coming_back,
    "models/campaign": campaign,
    "models/below-the-threshold": below_the_threshold,
}

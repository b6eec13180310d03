"""Lesson 6: Advertising to hubs."""

import sympy as sp

from bassym.course.exercises.formulas import (
    MEAN_DEGREE,
    NOT_NEGATIVE,
    POSITIVE,
    Formula,
    whole_from,
)
from bassym.course.exercises.numeric import Number
from bassym.course.exercises.question import Mistake
from bassym.dynamics.solver import solve
from bassym.networks.families import power_law
from bassym.studies.advertising import hub_advertising
from bassym.studies.optimum import best_advertising
from bassym.symbolic import beta, p

k, k_mean = sp.symbols("k k_mean", real=True)


def launch_slope() -> Formula:
    rate, multiplier = sp.symbols("p_k lambda", real=True)
    (unspent,) = sp.solve(sp.diff(beta * k * rate - rate**2 - multiplier * rate, rate), rate)
    # The rate is linear in k, so its mean is its value at the mean degree.
    (price,) = sp.solve(unspent.subs(k, k_mean) - p, multiplier)
    right = unspent.subs(multiplier, price)
    return Formula(
        {p: POSITIVE, beta: NOT_NEGATIVE, k: whole_from(1), k_mean: MEAN_DEGREE},
        right,
        "With a Lagrange multiplier, each class can be treated on its own. Then choose the "
        "multiplier so that the mean of p_k is p.",
        [
            Mistake(
                unspent.subs(multiplier, 0),
                "That would be best if advertising were free. Add a multiplier for the budget.",
            ),
            Mistake(p + unspent.subs(multiplier, 0), "Average that over k: it costs more than p."),
            Mistake(right.subs(beta, 2 * beta), "Check the derivative of the square of p_k."),
            Mistake(right.subs(beta, -beta), "That gives hubs less. Check the signs."),
            Mistake(p * k / k_mean, "That keeps the budget, but it ignores the waste."),
            Mistake(sp.Max(right, 0), "Cutting rates off at 0 breaks the budget. Allow any sign."),
        ],
        symbol_hint="Solve the budget for any multiplier, and keep β as it is.",
    )


def long_deadline() -> Number:
    network = power_law(gamma=3, max_degree=15)
    best = best_advertising(network, by=20)
    return Number(
        best[0],
        "`bs.best_advertising` takes the deadline as `by`, and returns a rate for each degree.",
        [
            Mistake(best_advertising(network, by=5)[0], "That is for a deadline of 5 years."),
            Mistake(best[1], "Check the deadline, and the index: degree 1 comes at index 0."),
            Mistake(best[-1], "That is the rate of the top class."),
            Mistake(hub_advertising(network)[0], "That is the paper's rule, not the best plan."),
        ],
    )


def no_imitation() -> Number:
    network = power_law(gamma=3, max_degree=15)
    best = best_advertising(network, q=0, by=5)
    return Number(
        best[-1],
        "Which kind of term is left in the launch slope? Or pass `q=0` to `bs.best_advertising`.",
        [
            Mistake(best_advertising(network, by=5)[-1], "That is with word of mouth. Set q to 0."),
            Mistake(0, "Hubs no longer persuade anyone, but each still counts as an adopter."),
            Mistake(hub_advertising(network)[-1], "That is the paper's rule, which ignores q."),
            Mistake(best[-1] / 15, "The budget is the mean of the rates, not their sum."),
            Mistake(solve(network, best, q=0).adopted(5), "That is the share won. Give the rate."),
        ],
    )


EXERCISES = {
    "advertising/launch-slope": launch_slope,
    "advertising/long-deadline": long_deadline,
    "advertising/no-imitation": no_imitation,
}

"""Lesson 7: The paper reproduced."""

from scipy.optimize import brentq, minimize_scalar

from bassym.course.exercises.numeric import Number, peak_time
from bassym.course.exercises.question import Mistake
from bassym.dynamics.closed_form import classic
from bassym.dynamics.solver import solve
from bassym.networks.families import power_law

# The paper's own value is one unit away in the third digit, and must not pass.
_UNLIKE_THE_PRINTED = 5e-5


def cut_off() -> Number:
    peak = solve(power_law(2, 15, "assortative")).peak()
    end = 10
    assert peak is not None
    return Number(
        peak.height / (end - peak.half_rise),
        "Δ is the height over the width. A peak has `height`, `half_rise` and `half_fall`: which "
        "of them would the cut replace?",
        [
            Mistake(peak.steepness, "That is the true Δ, of the whole curve."),
            Mistake(peak.height / end, "The width starts at the first half-height time, not at 0."),
            Mistake(peak.height / (end - peak.time), "The width starts before the peak."),
            Mistake(end - peak.half_rise, "That is the width. Divide the height by it."),
        ],
        tolerance=_UNLIKE_THE_PRINTED,
    )


def earliest_peak() -> Number:
    best = minimize_scalar(lambda gamma: peak_time(solve(power_law(gamma))), bounds=(1, 3))
    return Number(
        best.x,
        "Write T as a function of γ, with N = 15, and give it to SciPy's `minimize_scalar`.",
        [
            Mistake(best.fun, "That is the earliest peak time. Give the γ at which it comes."),
            *(Mistake(row, "That is a row of the table. Look between rows.") for row in (1.5, 2)),
            Mistake(3, "The hubs' peak is earliest there. We want everyone's."),
        ],
    )


def other_imitation() -> Number:
    printed = 5.2
    network = power_law(1, 15, "disassortative")
    uncorrelated = power_law(1, 15)
    return Number(
        brentq(lambda q: peak_time(solve(network, q=q)) - printed, 0.2, 0.6),
        "Write T − 5.2 as a function of q, and find its zero with SciPy's `brentq`. If there are "
        "two, take the larger.",
        [
            Mistake(
                brentq(lambda q: peak_time(solve(uncorrelated, q=q)) - printed, 0.2, 0.6),
                "That is for the uncorrelated network. Ask for disassortative mixing.",
            ),
            Mistake(
                brentq(lambda q: peak_time(classic(0.03, q)) - printed, 0.2, 0.6),
                "That is for classic Bass. Solve on the network.",
            ),
            Mistake(
                0.4 * peak_time(solve(network, q=0.4)) / printed,
                "T is not in inverse proportion to q, because p stays as it is.",
            ),
        ],
    )


EXERCISES = {
    "paper/cut-off": cut_off,
    "paper/earliest-peak": earliest_peak,
    "paper/other-imitation": other_imitation,
}

"""Lesson 1: Start here."""

from bassym.course.exercises.numeric import Number, peak_time
from bassym.course.exercises.question import Mistake
from bassym.dynamics.closed_form import classic
from bassym.dynamics.solver import solve
from bassym.networks.families import power_law

P, Q = 0.03, 0.4


def ninety_percent() -> Number:
    curve = solve(power_law(gamma=2, max_degree=15), P, Q)
    return Number(
        float(curve.time_to(0.9)),
        "A curve's `time_to` takes a share between 0 and 1, and returns years.",
        [
            Mistake(
                classic(P, Q).time_to(0.9),
                "That is the time when everyone is alike. Ask the curve `on_a_network`.",
            ),
            Mistake(curve.time_to(0.9, degree=15), "That is for the hubs. Leave out `degree`."),
            Mistake(
                curve.time_to(0.1), "By then 90% are still waiting. We want 90% to have adopted."
            ),
            Mistake(
                curve.adopted(0.9), "`adopted` turns a time into a share. We want the reverse."
            ),
            Mistake(peak_time(curve), "That is the peak, at which most people have yet to adopt."),
        ],
    )


def doubling() -> Number:
    before = peak_time(classic(P, Q))
    earlier, later = sorted([peak_time(classic(2 * P, Q)), peak_time(classic(P, 2 * Q))])
    network = power_law(gamma=2, max_degree=15)
    on_a_network = min(peak_time(solve(network, 2 * P, Q)), peak_time(solve(network, P, 2 * Q)))
    return Number(
        earlier,
        "Make two curves with `bs.classic`, each with one rate doubled. Compare `peak().time`.",
        [
            Mistake(later, "That is the peak time after one of the two changes. Try the other."),
            Mistake(peak_time(classic(2 * P, 2 * Q)), "You doubled both. Double one at a time."),
            Mistake(before, "That is the peak time with neither rate doubled."),
            Mistake(before - earlier, "That is the time gained. Give the new peak time itself."),
            Mistake(on_a_network, "That is on the network. Use `bs.classic`."),
        ],
    )


EXERCISES = {"start/ninety-percent": ninety_percent, "start/doubling": doubling}

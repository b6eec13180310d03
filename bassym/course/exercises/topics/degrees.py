"""Lesson 3: Onto a network."""

from bassym.course.exercises.numeric import Number, peak_time
from bassym.course.exercises.question import Mistake
from bassym.dynamics.closed_form import classic
from bassym.dynamics.solver import solve
from bassym.networks.families import power_law
from bassym.networks.network import Network

P, Q = 0.03, 0.4


def regular() -> Number:
    return Number(
        peak_time(solve(Network([6], [1]), P, Q)),
        "With one class, the sum over h has one term. What is βk then?",
        [
            Mistake(peak_time(classic(P, 6 * Q)), "Each link persuades at the rate β, not q."),
            Mistake(peak_time(classic(P, Q / 6)), "β is the rate of one link, and there are six."),
            Mistake(
                peak_time(solve(power_law(gamma=2, max_degree=6), P, Q)),
                "That network has degrees from 1 to 6. Build one class, with `bs.Network`.",
            ),
        ],
    )


def link_ends() -> Number:
    network = power_law(gamma=2, max_degree=100)
    hubs = network.degrees >= 15
    ends = network.link_shares
    return Number(
        ends[hubs].sum(),
        "Class k holds a share kP(k)/⟨k⟩ of the link ends. Add that up over the hubs.",
        [
            Mistake(
                network.probabilities[hubs].sum(),
                "That is their share of the people. Each of them holds k link ends.",
            ),
            Mistake(ends[network.degrees > 15].sum(), "Those with exactly 15 contacts count too."),
            Mistake(
                ends[hubs].sum() * network.mean_degree,
                "That is their link ends per head of the population. Divide by everyone's.",
            ),
            Mistake(ends[~hubs].sum(), "That is the share of everyone else."),
        ],
        is_share=True,
    )


def isolated() -> Number:
    curve = solve(Network([0, 5], [0.2, 0.8]), P, Q)
    return Number(
        float(curve.time_to(0.9)),
        "`bs.Network` takes the degrees, and then their shares. A degree may be 0.",
        [
            Mistake(
                solve(Network([0, 5], [0.8, 0.2]), P, Q).time_to(0.9),
                "The shares are swapped. It is the fifth who have no contacts.",
            ),
            Mistake(classic(P, Q).time_to(0.9), "That leaves the isolated people out."),
            Mistake(curve.time_to(0.9, degree=0), "That is 90% of the isolated, not of everyone."),
            Mistake(curve.time_to(0.9, degree=5), "That is 90% of the connected, not of everyone."),
            Mistake(
                solve(Network([1, 5], [0.2, 0.8]), P, Q).time_to(0.9),
                "You gave the isolated people one contact. Their degree is 0.",
            ),
        ],
    )


EXERCISES = {
    "degrees/regular": regular,
    "degrees/link-ends": link_ends,
    "degrees/isolated": isolated,
}

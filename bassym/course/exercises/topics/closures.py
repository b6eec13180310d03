"""Lesson 8: When is the mean field right?"""

import numpy as np
import sympy as sp

from bassym.course.exercises.formulas import NOT_NEGATIVE, POSITIVE, TIME, Formula
from bassym.course.exercises.numeric import Number, peak_time
from bassym.course.exercises.question import Mistake
from bassym.dynamics.curve import Curve
from bassym.dynamics.solver import solve
from bassym.networks.families import power_law
from bassym.networks.network import Network
from bassym.symbolic import classic, p, q, t
from bassym.symbolic.model import ring_adopted

_GRID = np.linspace(0, 60, 121)
_ON_ANOTHER_GRID = 0.02  # Relative tolerance, since students may choose another time grid.


def ring() -> Formula:
    waiting = 1 - ring_adopted
    missed = sp.exp(-p * t)
    theta = sp.sqrt(waiting / missed)
    return Formula(
        {p: POSITIVE, q: NOT_NEGATIVE, t: TIME},
        waiting,
        "Put h = k = 2 into the two equations of the edge closure. Solve the first with "
        "`sp.dsolve` and θ(0) = 1, and put θ into the second.",
        [
            Mistake(ring_adopted, "That is F. Give the share that has not adopted."),
            Mistake(theta, "That is θ, for one link. The second equation turns it into a share."),
            Mistake(missed * theta, "A person has two links, and neither may have persuaded them."),
            Mistake(theta**2, "Advertising must have missed the person too."),
            Mistake(waiting.subs(q, 2 * q), "The rate of a link is β = q/⟨k⟩, not q."),
            Mistake(1 - classic.adopted, "That is the mean field, which is classic Bass here."),
        ],
        symbol_hint="β is q/⟨k⟩, and θ(0) = 1 fixes any constant.",
    )


def _both(network: Network) -> tuple[Curve, Curve]:
    return solve(network, closure="mean-field"), solve(network, closure="edge")


def hubs_peak() -> Number:
    mean_field, edge = _both(power_law(gamma=2, max_degree=15))
    steeper = solve(power_law(gamma=3, max_degree=15), closure="edge")
    return Number(
        peak_time(edge, 15),
        "`bs.solve` takes a `closure`, and a curve's `peak` takes a `degree`.",
        [
            Mistake(peak_time(mean_field, 15), 'That is the mean field. Pass `closure="edge"`.'),
            Mistake(peak_time(edge), "That is everyone's peak. Pass the hubs' `degree`."),
            Mistake(peak_time(mean_field), "That is everyone's peak, and in the mean field."),
            Mistake(peak_time(steeper, 15), "This lesson's `network` has γ = 3. Build another."),
        ],
    )


def _gap(network: Network) -> float:
    mean_field, edge = _both(network)
    return np.abs(mean_field.adopted(_GRID) - edge.adopted(_GRID)).max()


def many_links() -> Number:
    network = Network([20], [1])
    mean_field, edge = _both(network)
    right = _gap(network)
    return Number(
        right,
        "Solve a network of one class under each closure, and compare `adopted(grid)`.",
        [
            Mistake(
                _gap(power_law(gamma=2, max_degree=20)),
                "That network has degrees from 1 to 20. Build one class, with `bs.Network`.",
            ),
            Mistake(
                np.abs(mean_field.rate(_GRID) - edge.rate(_GRID)).max(),
                "That compares the rates. Compare the shares that have adopted.",
            ),
            Mistake(peak_time(edge) - peak_time(mean_field), "That compares the peak times."),
            Mistake(0, "Take the absolute difference before the largest, and use both closures."),
        ],
        tolerance=_ON_ANOTHER_GRID * right,
        is_share=True,
    )


EXERCISES = {
    "closures/ring": ring,
    "closures/hubs-peak": hubs_peak,
    "closures/many-links": many_links,
}

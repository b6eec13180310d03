"""Lesson 4: Who links to whom."""

from itertools import count

import numpy as np
from scipy.optimize import bisect

from bassym.course.exercises.numeric import Number
from bassym.course.exercises.question import Mistake
from bassym.errors import InputError
from bassym.networks.families import power_law
from bassym.networks.network import Network

_WHOLE = 1e-9  # The tolerance for a whole number.


def links_back() -> Number:
    ends_of_one, ends_of_three = Network([1, 3], [0.5, 0.5]).link_shares
    forth = 0.2  # P(3|1)
    return Number(
        forth * ends_of_one / ends_of_three,
        "Write the closure condition with k = 1 and h = 3. Only one of its factors is unknown.",
        [
            Mistake(forth, "It is the link counts that are symmetric, not the matrix."),
            Mistake(
                forth * ends_of_three / ends_of_one,
                "The degrees have changed sides. P(h|k) goes with the link ends of class k.",
            ),
            Mistake(1 - forth, "That is P(1|1). It is the columns that sum to 1, not the rows."),
            Mistake(1 - forth * ends_of_one / ends_of_three, "That is P(3|3). Give the other."),
        ],
        is_share=True,
    )


def lowest_r() -> Number:
    base = power_law(gamma=2, max_degree=15)

    def side_of_the_limit(r: float) -> int:
        try:
            base.with_assortativity(r)
        except InputError:
            return -1
        return 1

    return Number(
        bisect(side_of_the_limit, -1, 0, xtol=1e-4),
        "Ask `base.with_assortativity` for more than it can give, and read its message.",
        [
            Mistake(-1, "A correlation can be that low, but can this one? Ask for it."),
            Mistake(1, "That is the other end of the range."),
            Mistake(
                power_law(2, 15, "disassortative").assortativity,
                "That is the r of the tilt. Other matrices go lower.",
            ),
        ],
    )


def contact_mean() -> Number:
    network = power_law(gamma=2, max_degree=5, mixing="assortative")
    k, shares, knn = network.degrees, network.probabilities, network.knn
    right = np.sum(k * shares * knn)
    return Number(
        right,
        "Take P(k) from `bs.symbolic.probabilities`, with the N and γ of `A`, and use `knn(A)`.",
        [
            Mistake(np.sum(shares * knn), "The factor k is missing."),
            Mistake(right / network.mean_degree, "You divided by ⟨k⟩, which this sum does not."),
            Mistake(np.sum((k - 1) * shares * knn), "Indices start at 0, but degrees at 1."),
            Mistake(network.mean_degree**2, "The mean of k² is not the square of the mean."),
            Mistake(
                np.sum(k * power_law(gamma=1, max_degree=5).probabilities * knn),
                "Those shares have γ = 1. `A` was built for another γ.",
            ),
        ],
    )


def first_failure() -> Number:
    def falls(size: int) -> bool:
        return bool(np.all(np.diff(power_law(1, size, "disassortative", alpha=2).knn) < 0))

    first = next(size for size in count(2) if not falls(size))
    return Number(
        first,
        "Build the matrix for N = 2, 3, … with `mirrored` and `levelled`. Compare each k_nn with "
        "the next, not just the first with the last.",
        [
            *(
                Mistake(size, "At that N, k_nn still falls at every step.")
                for size in range(2, first)
            ),
            *(
                Mistake(size, "It does fail at that N, but also at a smaller one.")
                for size in range(first + 1, 20)
                if not falls(size)
            ),
        ],
        tolerance=_WHOLE,
    )


EXERCISES = {
    "mixing/links-back": links_back,
    "mixing/contact-mean": contact_mean,
    "mixing/lowest-r": lowest_r,
    "mixing/first-failure": first_failure,
}

"""The maximum-entropy P(h|k) for a given assortativity.

With the degrees standardised to x, the shares of links are a_h a_k exp(λ x_h x_k). For a given λ,
scaling finds the a that give each class its link ends (Sinkhorn's problem). Newman's r rises with
λ, so a root finder sets λ. Each λ starts from the last, moved along the tangent of the family.
"""

import math

import numpy as np
from scipy.optimize import brentq

from bassym._checks import Array
from bassym._progress import Progress, progress
from bassym.errors import InputError, SolverError
from bassym.symbolic import mixing, numeric

_MARGIN_TOLERANCE = 1e-12  # In the logarithm of a class's link ends; near the rounding error.
_R_TOLERANCE = 1e-10
_AT_THE_END = 5e-7  # The limits of r are printed to six decimals, and typing one must work.
_MOST_NEWTON_STEPS = 12  # If it takes more, a shorter stride in λ is quicker.
_MOST_STRIDES = 400


def check_spread(link_shares: Array) -> None:
    """Refuse a network whose r is undefined."""
    if np.count_nonzero(link_shares) < 2:
        raise InputError(
            "r cannot be set: all link ends have the same degree, so r is undefined. It needs at "
            "least two degrees above 0."
        )


def _paired_in_opposite_order(shares: Array) -> Array:
    """Return the link shares when the best connected are matched with the least."""
    top, reversed_top = shares.cumsum(), shares[::-1].cumsum()[::-1]
    overlap = np.minimum(top[:, None], reversed_top) - np.maximum(
        (top - shares)[:, None], reversed_top - shares
    )
    # Above the diagonal both totals run from the near end, so tiny shares survive rounding.
    upper = np.triu(np.maximum(overlap, 0))
    return upper + np.triu(upper, 1).T


def _columns(log_links: Array) -> tuple[Array, Array]:
    """Return P(h|k), and the logarithm of each column's total."""
    largest = log_links.max(axis=0)
    matrix = np.exp(log_links - largest)
    totals = matrix.sum(axis=0)
    return matrix / totals, largest + np.log(totals)


class _Family:
    """The link shares a_h a_k exp(λ x_h x_k) with fixed margins, followed as λ changes."""

    def __init__(self, x: Array, shares: Array, counter: Progress) -> None:
        self.counter = counter
        self.x, self.shares, self.log_shares = x, shares, np.log(shares)
        self.strength = 0.0
        self.log_links = self._change(self.log_shares, 0)
        self.matrix = _columns(self.log_links)[0]

    def _change(self, log_scales: Array, strength: float) -> Array:
        formula = numeric(
            mixing.log_links, mixing.a_h, mixing.a_k, mixing.x_h, mixing.x_k, mixing.strength
        )
        change = formula(log_scales[:, None], log_scales, self.x[:, None], self.x, strength)
        return (change + change.T) / 2

    def _rescaling(self, matrix: Array, excess: Array) -> Array:
        """Newton's form of Sinkhorn's step, which alone crawls near the ends of the range."""
        self.counter.advance()
        return -np.linalg.solve(matrix.T + (1 + 1e-12) * np.eye(len(excess)), excess)

    def _fit_margins(self, log_links: Array) -> bool:
        for _ in range(_MOST_NEWTON_STEPS):
            matrix, log_totals = _columns(log_links)
            excess = log_totals - self.log_shares
            if np.abs(excess).max() < _MARGIN_TOLERANCE:
                self.log_links, self.matrix = log_links, matrix
                return True
            log_links = log_links + self._change(self._rescaling(matrix, excess), 0)
        return False

    def correlation_at(self, strength: float) -> float:
        """Move to λ = `strength`, in as short strides as it takes, and return r."""
        stride = strength - self.strength
        for _ in range(_MOST_STRIDES):
            if self.strength == strength:
                return (self.shares * self.x) @ (self.x @ self.matrix)
            goal = (
                strength if abs(stride) >= abs(strength - self.strength) else self.strength + stride
            )
            tangent = self._rescaling(self.matrix, self.x * (self.x @ self.matrix))
            stride = goal - self.strength
            if self._fit_margins(self.log_links + stride * self._change(tangent, 1)):
                self.strength, stride = goal, 2 * stride
            else:
                stride /= 4
        raise SolverError("The scaling did not converge. Try an r further from its limit.")


def _linked_classes_with(r: float, degrees: Array, shares: Array) -> Array:
    centred = degrees - shares @ degrees
    x = centred / np.sqrt(shares @ centred**2)
    opposite = _paired_in_opposite_order(shares)
    lowest = x @ opposite @ x
    if not lowest - _AT_THE_END <= r <= 1:
        shown = math.ceil(lowest * 1e6 - 0.1) / 1e6
        raise InputError(f"r is {r:g}, but this P(k) allows only r from {shown:g} to 1.")
    if r > 1 - _AT_THE_END:
        return np.eye(len(shares))
    if r < lowest + _AT_THE_END:
        return opposite / opposite.sum(axis=0)

    with progress(f"Scaling to r = {r:g}", "steps") as counter:
        return _with_correlation(r, _Family(x, shares, counter))


def _with_correlation(r: float, family: _Family) -> Array:
    def miss(strength: float) -> float:
        gap = family.correlation_at(strength) - r
        return gap if abs(gap) > _R_TOLERANCE else 0.0

    near, far = 0.0, r / np.abs(family.x).max()
    while miss(far) * r < 0:
        near, far = far, 3 * far
    family.correlation_at(brentq(miss, near, far, xtol=1e-300))
    return family.matrix


def conditional_with(r: float, degrees: Array, link_shares: Array) -> Array:
    """Return P(h|k) with these link shares and Newman's r."""
    linked = link_shares > 0
    matrix = np.repeat(link_shares[:, None], len(degrees), axis=1)
    matrix[np.ix_(linked, linked)] = _linked_classes_with(r, degrees[linked], link_shares[linked])
    return matrix

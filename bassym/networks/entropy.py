"""The maximum-entropy P(h|k) for a given assortativity.

With the degrees standardised to x, the shares of links are a_h a_k exp(λ x_h x_k). For a given λ,
scaling finds the a that give each class its link ends (Sinkhorn's problem). Newman's r rises with
λ, so a root finder sets λ. Each λ starts from the last solution, moved along its tangent.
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
_RIDGE = 1e-12  # Keeps Newton's matrix invertible when links only join two groups to each other.
_NEAR_A_LIMIT = 5e-7  # Messages give r's limits to six decimals, so this counts as the limit.
_MAX_NEWTON_STEPS = 12  # If the margins need more, a shorter step in λ is quicker.
_MAX_CONTINUATION_STEPS = 400


def check_spread(link_shares: Array) -> None:
    """Refuse a network whose r is undefined."""
    if np.count_nonzero(link_shares) < 2:
        raise InputError(
            "r cannot be set: all link ends have the same degree, so r is undefined. It needs at "
            "least two degrees above 0."
        )


def _paired_in_opposite_order(shares: Array) -> Array:
    """Return the link shares when the best connected are matched with the least."""
    cumulative = shares.cumsum()
    from_the_top = shares[::-1].cumsum()[::-1]
    overlap = np.minimum(cumulative[:, None], from_the_top) - np.maximum(
        (cumulative - shares)[:, None], from_the_top - shares
    )
    # Only the entries with h ≤ k are used. For those, the total of the higher class k runs from
    # the top degree, so that the hubs' tiny shares survive rounding.
    upper = np.triu(np.maximum(overlap, 0))
    return upper + np.triu(upper, 1).T


def _columns(log_links: Array) -> tuple[Array, Array]:
    """Return P(h|k), and the logarithm of each column's total."""
    largest = log_links.max(axis=0)
    matrix = np.exp(log_links - largest)
    totals = matrix.sum(axis=0)
    return matrix / totals, largest + np.log(totals)


class _Continuation:
    """The link shares a_h a_k exp(λ x_h x_k) with fixed margins, followed as λ changes."""

    def __init__(self, x: Array, shares: Array, counter: Progress) -> None:
        self.counter = counter
        self.x = x
        self.shares = shares
        self.log_shares = np.log(shares)
        self.strength = 0.0
        self.log_links = self._log_links(self.log_shares, 0)
        self.matrix = _columns(self.log_links)[0]

    def _log_links(self, log_scales: Array, strength: float) -> Array:
        formula = numeric(
            mixing.log_links, mixing.a_h, mixing.a_k, mixing.x_h, mixing.x_k, mixing.strength
        )
        change = formula(log_scales[:, None], log_scales, self.x[:, None], self.x, strength)
        return (change + change.T) / 2

    def _newton_step(self, matrix: Array, excess: Array) -> Array:
        """Return the change in ln a that cancels `excess` in the margins, to first order.

        Sinkhorn's own iteration converges too slowly near the limits of r.
        """
        self.counter.advance()
        return -np.linalg.solve(matrix.T + (1 + _RIDGE) * np.eye(len(excess)), excess)

    def _fit_margins(self, log_links: Array) -> bool:
        """Scale the links to the classes' shares. Keep the result only if that converges."""
        for _ in range(_MAX_NEWTON_STEPS):
            matrix, log_totals = _columns(log_links)
            excess = log_totals - self.log_shares
            if np.abs(excess).max() < _MARGIN_TOLERANCE:
                self.log_links = log_links
                self.matrix = matrix
                return True
            log_links = log_links + self._log_links(self._newton_step(matrix, excess), 0)
        return False

    def correlation_at(self, strength: float) -> float:
        """Move to λ = `strength`, in as short steps as it takes, and return r."""
        step = strength - self.strength
        for _ in range(_MAX_CONTINUATION_STEPS):
            if self.strength == strength:
                return (self.shares * self.x) @ (self.x @ self.matrix)
            reaches = abs(step) >= abs(strength - self.strength)
            target = strength if reaches else self.strength + step
            tangent = self._newton_step(self.matrix, self.x * (self.x @ self.matrix))
            step = target - self.strength
            if self._fit_margins(self.log_links + step * self._log_links(tangent, 1)):
                self.strength = target
                step *= 2
            else:
                step /= 4
        raise SolverError("The scaling did not converge. Try an r further from its limit.")


def _linked_classes_with(r: float, degrees: Array, shares: Array) -> Array:
    centred = degrees - shares @ degrees
    x = centred / np.sqrt(shares @ centred**2)
    opposite = _paired_in_opposite_order(shares)
    lowest = x @ opposite @ x
    if not lowest - _NEAR_A_LIMIT <= r <= 1:
        shown = math.ceil(lowest * 1e6 - 0.1) / 1e6
        raise InputError(f"r is {r:g}, but this P(k) allows only r from {shown:g} to 1.")
    if r > 1 - _NEAR_A_LIMIT:
        return np.eye(len(shares))
    if r < lowest + _NEAR_A_LIMIT:
        return opposite / opposite.sum(axis=0)

    with progress(f"Scaling to r = {r:g}", "steps") as counter:
        return _with_correlation(r, _Continuation(x, shares, counter))


def _with_correlation(r: float, path: _Continuation) -> Array:
    def residual(strength: float) -> float:
        gap = path.correlation_at(strength) - r
        return gap if abs(gap) > _R_TOLERANCE else 0.0

    # Widen the bracket on λ until r is inside it.
    near, far = 0.0, r / np.abs(path.x).max()
    while residual(far) * r < 0:
        near, far = far, 3 * far
    path.correlation_at(brentq(residual, near, far, xtol=1e-300))
    return path.matrix


def conditional_with(r: float, degrees: Array, link_shares: Array) -> Array:
    """Return P(h|k) with these link shares and Newman's r."""
    linked = link_shares > 0
    matrix = np.repeat(link_shares[:, None], len(degrees), axis=1)
    matrix[np.ix_(linked, linked)] = _linked_classes_with(r, degrees[linked], link_shares[linked])
    return matrix

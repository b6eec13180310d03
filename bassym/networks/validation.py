"""The rules that a user's own degrees, P(k) and P(h|k) must meet."""

import numpy as np

from bassym import _checks
from bassym._checks import Array
from bassym.errors import InputError

MAX_CLASSES = 1_000_000
MAX_STORED_CLASSES = 5_000
MAX_DEGREE = 1_000_000_000

_TOLERANCE = 1e-6


def check_stored_size(classes: int) -> None:
    """Refuse to hold a matrix past the limit."""
    if classes > MAX_STORED_CLASSES:
        raise InputError(
            f"A stored P(h|k) may have at most {MAX_STORED_CLASSES:,} classes, and this one has "
            f"{classes:,}. Use fewer classes, or `power_law`, whose networks solve without one."
        )


def _vector(name: str, value: object) -> Array:
    if isinstance(value, range | list | tuple | np.ndarray) and np.iterable(value):
        # The length comes first, since a huge range would fill the memory as an array.
        _checks.whole(f"The length of {name}", len(value), 1, MAX_CLASSES)
    array = _checks.numbers(name, value)
    if array.ndim != 1 or not 1 <= array.size <= MAX_CLASSES:
        raise InputError(
            f"{name} has shape {array.shape}, but it must be a flat list of 1 to "
            f"{MAX_CLASSES:,} numbers."
        )
    return array


def clean_degrees(value: object) -> Array:
    """Return increasing whole degrees."""
    degrees = _vector("degrees", value)
    whole = (degrees >= 0) & (degrees <= MAX_DEGREE) & (degrees == np.floor(degrees))
    _checks.require("degrees", degrees, whole, f"a degree is a whole number, 0 to {MAX_DEGREE:,}")
    rising = np.diff(degrees, prepend=-1) > 0
    _checks.require("degrees", degrees, rising, "degrees must increase; sort them and drop repeats")
    return degrees.astype(np.int64)


def clean_probabilities(value: object, degrees: Array) -> Array:
    """Return P(k), summing to 1 to the last digit."""
    shares = _vector("probabilities", value)
    if len(shares) != len(degrees):
        raise InputError(
            f"There are {len(shares)} probabilities for {len(degrees)} degrees; give one for each."
        )
    worst = np.argmin(np.where(np.isfinite(shares), shares, -np.inf))
    if not 0 <= shares[worst] < np.inf:
        raise InputError(
            f"P({degrees[worst]}) is {shares[worst]:g}, but probabilities must be finite and not "
            "negative."
        )
    if abs(shares.sum() - 1) > _TOLERANCE:
        raise InputError(
            f"The probabilities sum to {shares.sum():.10g}, but they must sum to 1. "
            "Divide them by their sum."
        )
    return shares / shares.sum()


def _normalisation_fault(matrix: Array, degrees: Array, shares: Array) -> str | None:
    sums = matrix.sum(axis=0)
    error = np.where(shares > 0, np.abs(sums - 1), 0)
    worst = np.argmax(error)
    if error[worst] <= _TOLERANCE:
        return None
    return (
        f"P(h|{degrees[worst]}) sums to {sums[worst]:.10g} over h, but each column of "
        "conditional must sum to 1."
    )


def _closure_fault(matrix: Array, degrees: Array, shares: Array) -> str | None:
    largest = 0.0
    worst_pair = None
    for k, share in enumerate(shares):
        outward, inward = share * matrix[:, k], shares * matrix[k]
        gap = np.abs(outward - inward)
        gap[gap <= _TOLERANCE * (np.maximum(outward, inward) + _TOLERANCE * share)] = 0
        if gap.max() > largest:
            largest = gap.max()
            worst_pair = (int(gap.argmax()), k)
    if worst_pair is None:
        return None
    h, k = worst_pair
    return (
        f"Closure fails, worst at h = {degrees[h]}, k = {degrees[k]}: "
        f"{shares[k] * matrix[h, k]:.8g} of all link ends lead from k to h, but "
        f"{shares[h] * matrix[k, h]:.8g} lead back. k P(k) P(h|k) must equal h P(h) P(k|h); "
        "divide a symmetric table of link counts by its column sums to get such a matrix."
    )


def clean_conditional(value: object, degrees: Array, link_shares: Array) -> Array:
    """Return P(h|k), checked for positivity, normalisation and closure."""
    size = len(degrees)
    check_stored_size(size)
    if hasattr(value, "shape") and value.shape != (size, size):
        shape = value.shape
    else:
        matrix = _checks.numbers("conditional", getattr(value, "toarray", lambda: value)())
        shape = matrix.shape
    if shape != (size, size):
        raise InputError(f"conditional has shape {shape}, but {size} degrees need {(size, size)}.")

    # A class without link ends has no P(h|k), so its column may be left as 0/0.
    unlinked = link_shares == 0
    matrix[:, unlinked] = np.nan_to_num(matrix[:, unlinked])
    worst = matrix.argmin() if np.isfinite(matrix).all() else np.isfinite(matrix).argmin()
    h, k = np.unravel_index(worst, shape)
    if not -np.finfo(float).eps <= matrix[h, k] < np.inf:
        raise InputError(
            f"P({degrees[h]}|{degrees[k]}) is {matrix[h, k]:g}, but every entry of conditional "
            "must be finite and not negative."
        )

    def fault_in(candidate: Array) -> str | None:
        return _normalisation_fault(candidate, degrees, link_shares) or _closure_fault(
            candidate, degrees, link_shares
        )

    if fault := fault_in(matrix):
        if fault_in(matrix.T) is None:
            fault += " The matrix looks transposed: conditional[h, k] is P(h|k). Pass its .T."
        raise InputError(fault)
    np.maximum(matrix, 0, out=matrix)
    matrix[:, unlinked] = link_shares[:, None]
    matrix /= matrix.sum(axis=0)
    return matrix

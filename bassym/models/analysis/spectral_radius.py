"""The largest eigenvalue of a next-generation matrix: a small one in symbols, or a network's."""

from itertools import combinations

import numpy as np
import sympy as sp
from scipy.sparse.linalg import LinearOperator, eigs

from bassym._checks import Array
from bassym.errors import InputError
from bassym.networks.network import Network

_LARGEST_DENSE = 100  # Beyond this size, iteration is quicker than finding every eigenvalue.


def symbolic_radius(matrix: sp.Matrix) -> sp.Expr:
    """Return the largest eigenvalue of a matrix whose entries are not negative."""
    matrix = matrix.applyfunc(sp.factor)
    radii = []
    # Groups that do not persuade each other have an eigenvalue each.
    for group in matrix.strongly_connected_components():
        block = matrix.extract(group, group)
        minors = sp.Tuple(*(sp.cancel(minor) for minor in _two_by_two_minors(block)))
        if not any(minors):  # With rank 1, the only eigenvalue that is not 0 is the trace.
            radii.append(sp.factor(block.trace()))
        elif len(group) == 2:
            gap = block[0, 0] - block[1, 1]
            radii.append((block.trace() + sp.sqrt(gap**2 + 4 * block[0, 1] * block[1, 0])) / 2)
        elif block.free_symbols:
            raise InputError(
                "R₀ is an eigenvalue of a matrix with more than two rows here, and has no short "
                "formula. Give every parameter a value, and a Network if there is one."
            )
        else:
            radii.append(sp.Float(np.linalg.eigvals(np.array(block, dtype=float)).real.max()))
    return sp.Max(*([radius for radius in radii if radius != 0] or [0]))


def _two_by_two_minors(block: sp.Matrix) -> list[sp.Expr]:
    pairs = [*combinations(range(block.rows), 2)]
    return [
        block[a, c] * block[b, d] - block[a, d] * block[b, c] for a, b in pairs for c, d in pairs
    ]


def numeric_radius(network: Network, by_contact: Array, by_everyone: Array, times: Array) -> float:
    """Return the largest eigenvalue of F V⁻¹. Each array is indexed [class, state, state].

    `times` is V⁻¹: how long someone who enters a column's state then spends in a row's.
    """
    classes, states, _ = times.shape

    def next_generation(entries: Array) -> Array:
        present = np.einsum("kab,kb->ak", times, entries.reshape(classes, states))
        new = np.einsum("kab,bk->ka", by_contact, network.operator.apply(present))
        return (new + by_everyone @ (present @ network.probabilities)).ravel()

    size = classes * states
    if size <= _LARGEST_DENSE:
        matrix = np.array([*map(next_generation, np.eye(size))])
        return float(np.linalg.eigvals(matrix).real.max())
    if not next_generation(next_generation(np.ones(size))).any():
        return 0.0
    operator = LinearOperator((size, size), next_generation, dtype=float)
    return float(eigs(operator, 1, which="LR", v0=np.ones(size), return_eigenvectors=False)[0].real)

"""What a careful researcher would do without bassym."""

from functools import lru_cache

import EoN
import networkx as nx
import numpy as np
from scipy.integrate import solve_ivp

SOURCE = "advertising"


@lru_cache(maxsize=1)
def _with_a_source(graph: nx.Graph, p: float, q: float) -> nx.Graph:
    joined = nx.Graph()
    joined.add_edges_from(graph.edges, rate=q * len(graph) / (2 * graph.number_of_edges()))
    joined.add_edges_from(((SOURCE, node) for node in graph), rate=p)
    return joined


def eon_adopted(graph: nx.Graph, p: float, q: float, times: np.ndarray, seed: int) -> np.ndarray:
    """Return F at `times` in one run of EoN's quickest route.

    That is an epidemic from which nobody recovers, started by a node that is linked to everyone.
    """
    events, _, infected, _ = EoN.fast_SIR(
        _with_a_source(graph, p, q),
        tau=1,
        gamma=0,
        initial_infecteds=[SOURCE],
        transmission_weight="rate",
        rng=np.random.default_rng(seed),
    )
    return (infected[np.searchsorted(events, times, side="right") - 1] - 1) / len(graph)


def dense_network(gamma: float, size: int, mixing: str) -> tuple[np.ndarray, ...]:
    """Return the degrees, P(k) and P(h|k), from the paper's recipe."""
    k = np.arange(1.0, size + 1)
    shares = k**-gamma / np.sum(k**-gamma)
    ends = k * shares
    if mixing == "uncorrelated":
        return k, shares, np.tile(ends[:, None] / ends.sum(), size)
    matrix = np.minimum(ends[:, None] / ends, 1) / np.maximum(np.abs(k[:, None] - k), 1)
    sums = matrix.sum(axis=0)
    matrix[np.diag_indices(size)] += sums.max() - sums
    return k, shares, matrix / sums.max()


def script_peak_time(
    gamma: float, size: int, mixing: str, p: float, q: float, method: str
) -> float:
    """Integrate the printed equation with a dense matrix, and find the peak on a fine grid.

    The script is told that the peak lies before t = 20. A parabola through the three highest of
    2,001 grid points makes T good to about 1e-5.
    """
    k, shares, matrix = dense_network(gamma, size, mixing)
    coupling = q / (k @ shares) * k[:, None] * matrix.T

    def rates(t: float, G: np.ndarray) -> np.ndarray:
        return (1 - G) * (p + coupling @ G)

    def jacobian(t: float, G: np.ndarray) -> np.ndarray:
        result = (1 - G)[:, None] * coupling
        result[np.diag_indices(size)] -= p + coupling @ G
        return result

    times = np.linspace(0, 20, 2001)
    options = {"jac": jacobian} if method == "LSODA" else {}
    G = solve_ivp(rates, (0, 20), np.zeros(size), method, times, rtol=1e-8, atol=1e-10, **options).y
    total = shares @ rates(0, G)
    top = total.argmax()
    left, middle, right = total[top - 1 : top + 2]
    return times[top] + times[1] * (left - right) / (2 * (left - 2 * middle + right))

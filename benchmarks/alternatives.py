"""What a careful researcher would do without bassym."""

from contextlib import redirect_stdout
from functools import lru_cache
from io import StringIO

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


def eon_churn_users(
    graph: nx.Graph, times: np.ndarray, seed: int, p: float, q: float, delta: float
) -> np.ndarray:
    """Return the share of users at `times`, in one run of EoN's simulator for any such model."""
    alone, together = nx.DiGraph(), nx.DiGraph()
    alone.add_edge("new", "user", rate=p)
    alone.add_edge("user", "former", rate=delta)
    beta = q * len(graph) / (2 * graph.number_of_edges())
    together.add_edge(("user", "new"), ("user", "user"), rate=beta)
    start, random = dict.fromkeys(graph, "new"), np.random.default_rng(seed)
    events, users = EoN.fast_simple_contagion(
        graph, alone, together, start, ["user"], tmax=times[-1], rng=random
    )
    return users[np.searchsorted(events, times, side="right") - 1] / len(graph)


def eon_pairwise_shares(
    graph: nx.Graph,
    states: tuple[str, ...],
    alone: dict[tuple[str, str], float],
    together: dict[tuple[str, str, str], float],
    times: np.ndarray,
) -> np.ndarray:
    """Solve EoN's pair equations from the first state. `together` is by (contact, from, to)."""
    spontaneous = nx.DiGraph((*move, {"rate": rate}) for move, rate in alone.items())
    induced = nx.DiGraph(
        ((contact, source), (contact, target), {"rate": rate})
        for (contact, source, target), rate in together.items()
    )
    start = dict.fromkeys(graph, states[0])
    with redirect_stdout(StringIO()):  # EoN prints a note to its authors.
        _, *people = EoN.Simple_contagion_heterogeneous_pairwise_from_graph(
            graph, spontaneous, induced, start, list(states), tmax=times[-1], tcount=len(times)
        )
    return np.array(people) / len(graph)


def script_churn_users(
    gamma: float,
    size: int,
    mixing: str,
    times: np.ndarray,
    method: str,
    p: float,
    q: float,
    delta: float,
) -> np.ndarray:
    """Integrate the churn model with a dense matrix. The third state is left out, as it can be."""
    k, shares, matrix = dense_network(gamma, size, mixing)
    coupling = q / (k @ shares) * k[:, None] * matrix.T

    def rates(t: float, y: np.ndarray) -> np.ndarray:
        new, users = y[:size], y[size:]
        flow = new * (p + coupling @ users)
        return np.concatenate([-flow, flow - delta * users])

    def jacobian(t: float, y: np.ndarray) -> np.ndarray:
        by_new, by_users = np.diag(p + coupling @ y[size:]), y[:size, None] * coupling
        return np.block([[-by_new, -by_users], [by_new, by_users - delta * np.eye(size)]])

    options = {"jac": jacobian} if method == "LSODA" else {}
    start = np.repeat([1.0, 0.0], size)
    y = solve_ivp(rates, times[[0, -1]], start, method, times, rtol=1e-8, atol=1e-10, **options).y
    return shares @ y[size:]

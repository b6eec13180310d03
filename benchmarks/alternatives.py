"""What a careful researcher would do without bassym."""

import EoN
import networkx as nx
import numpy as np


def eon_adopted(graph: nx.Graph, p: float, q: float, times: np.ndarray, seed: int) -> np.ndarray:
    """Return F at `times` in one run of EoN's event-driven simulator."""
    advertising, imitation = nx.DiGraph(), nx.DiGraph()
    advertising.add_edge("S", "A", rate=p)
    imitation.add_edge(("A", "S"), ("A", "A"), rate=q * len(graph) / (2 * graph.number_of_edges()))
    events, adopted = EoN.fast_simple_contagion(
        graph,
        advertising,
        imitation,
        dict.fromkeys(graph, "S"),
        ["A"],
        tmax=np.inf,
        rng=np.random.default_rng(seed),
    )
    return adopted[np.searchsorted(events, times, side="right") - 1] / len(graph)

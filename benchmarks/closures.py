"""The largest error in F(t) of both closures, against the mean of 100 exact runs."""

from collections.abc import Iterator

import networkx as nx
import numpy as np

import bassym as bs
from benchmarks.measuring import SHARED_DATA, print_table


def graphs() -> Iterator[tuple[str, nx.Graph]]:
    for gamma, mixing in [
        (1, "uncorrelated"),
        (2, "uncorrelated"),
        (3, "uncorrelated"),
        (2, "assortative"),
        (2, "disassortative"),
    ]:
        network = bs.power_law(gamma, 15, mixing)
        yield f"sampled, γ = {gamma}, N = 15, {mixing}", network.sample_graph(50_000)
    yield "Barabási–Albert, m = 3", nx.barabasi_albert_graph(20_000, 3, seed=0)
    if SHARED_DATA.exists():
        for name in ("facebook_combined", "CA-GrQc"):
            yield name, bs.read_graph(SHARED_DATA / "graphs" / f"{name}.txt")


def row(name: str, graph: nx.Graph) -> tuple[str, ...]:
    runs, times = bs.simulate(graph, runs=100), np.linspace(0, 80, 321)
    simulated = runs.adopted(times)
    errors = (abs(runs.curve(c).adopted(times) - simulated).max() for c in ("mean-field", "edge"))
    clustering = nx.average_clustering(graph)
    return name, f"{len(graph):,}", f"{clustering:.2f}", *(f"{error:.3f}" for error in errors)


if __name__ == "__main__":
    header = ("graph", "nodes", "clustering", "mean field", "edge closure")
    print_table(header, (row(*named) for named in graphs()))

"""What `best_seeds` gains and costs, and how well a simulation knows its peak time."""

import networkx as nx
import numpy as np

import bassym as bs
from bassym.errors import collected_warnings
from benchmarks.measuring import SHARED_DATA, in_new_process, print_table

RING_PEAK, TRIALS = 6.3684, 200
LARGE = """
import networkx as nx
graph = nx.barabasi_albert_graph(100_000, {links}, seed=0)
start = time.perf_counter()
bs.best_seeds(graph, count=50, p={p}, by={by})
"""


def gains_row(name: str) -> list[str]:
    graph = bs.read_graph(SHARED_DATA / "graphs" / name)
    table = bs.compare_seeds(graph, bs.best_seeds(graph), runs=2000)
    return [name, *(f"{mean:.0f}" for mean in table["adopters"][::-1])]


def peak_row(nodes: int, runs: int) -> tuple[str, ...]:
    graph = nx.cycle_graph(nodes)
    peaks = [bs.simulate(graph, runs=runs, seed=seed).peak() for seed in range(TRIALS)]
    misses, errors = np.transpose([(peak.time - RING_PEAK, peak.time_error) for peak in peaks])
    within = np.mean(np.abs(misses) < 2 * errors)
    return f"{nodes:,}", str(runs), f"{misses.mean():+.3f}", f"{errors.mean():.3f}", f"{within:.1%}"


if __name__ == "__main__":
    with collected_warnings():
        names = ("CA-GrQc.txt", "facebook_combined.txt", "out.arenas-email")
        header = ("graph", "no seeds", "random people", "largest hubs", "best_seeds")
        print_table(header, map(gains_row, names if SHARED_DATA.exists() else ()))
    settings = [(3, 0.001, 5), (10, 0.001, 5), (3, 0, 30)]
    costs = (
        (2 * links, p, by, *in_new_process(LARGE.format(links=links, p=p, by=by)))
        for links, p, by in settings
    )
    print_table(("50 seeds on 100,000 nodes: mean degree", "p", "by", "seconds", "MB"), costs)
    header = ("ring of", "runs", "mean miss", "standard error", "within two of them")
    print_table(header, (peak_row(*size) for size in [(200, 20), (500, 100), (2000, 200)]))

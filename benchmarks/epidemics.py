"""SIS on large graphs, beside SPoNet's compiled simulator. It needs the extra `bench`."""

import time
from statistics import median

import networkx as nx
import numpy as np
import sympy as sp
from sponet import CNVM, CNVMParameters

import bassym as bs
from bassym.symbolic import contacts
from benchmarks.measuring import in_new_process, print_table

PER_LINK = 0.3
RECOVERY = 1.0
SEEDED = 0.01
TIMES = np.linspace(0, 20, 21)
ROUNDS = 5
MOST_STANDARD_ERRORS = 4  # Between the two mean shares, at any time.

SIS = bs.Model(
    {("well", "ill"): sp.Symbol("b") * contacts("ill"), ("ill", "well"): sp.Symbol("r")},
    {"b": PER_LINK, "r": RECOVERY},
)


def bassym_shares(graph: nx.Graph, runs: int, seed: int) -> np.ndarray:
    """Return the share that is ill, indexed [run, time]."""
    return SIS.simulate(graph, TIMES[-1], {"ill": SEEDED}, runs, seed, times=TIMES).shares(
        "ill", TIMES
    )


def sponet_shares(graph: nx.Graph, runs: int, seed: int) -> np.ndarray:
    """Do the same with SPoNet's quickest route: one model for all runs, and only a few times."""
    infection = np.array([[0, PER_LINK], [0, 0]])
    recovery = np.array([[0, 0], [RECOVERY, 0]])
    model = CNVM(CNVMParameters(2, network=graph, alpha=0, r=infection, r_tilde=recovery))
    random = np.random.default_rng(seed)
    shares = []
    for _ in range(runs):
        start = np.zeros(len(graph), dtype=np.uint8)
        start[random.choice(len(graph), round(SEEDED * len(graph)), replace=False)] = 1
        _, states = model.simulate(TIMES[-1], start, t_eval=TIMES, rng=random)
        shares.append(states.mean(axis=1))
    return np.array(shares)


def check_agreement(ours: np.ndarray, theirs: np.ndarray) -> None:
    error = np.sqrt((ours.var(axis=0, ddof=1) + theirs.var(axis=0, ddof=1)) / len(ours))
    difference = np.abs(ours.mean(axis=0) - theirs.mean(axis=0))
    np.testing.assert_array_less(difference, MOST_STANDARD_ERRORS * error + 1e-12)


def speed_row(people: int, runs: int) -> tuple[str, ...]:
    """Time each side from the networkx graph to the shares, in turns and in processor time."""
    graph = nx.barabasi_albert_graph(people, 3, seed=0)
    sides = bassym_shares, sponet_shares
    seconds: tuple[list[float], ...] = [], []
    shares: tuple[list[np.ndarray], ...] = [], []
    for seed in range(ROUNDS):
        for side, its_seconds, its_shares in zip(sides, seconds, shares, strict=True):
            start = time.process_time()
            its_shares.append(side(graph, runs, seed))
            its_seconds.append(time.process_time() - start)
    ours, theirs = map(np.vstack, shares)
    check_agreement(ours, theirs)
    return (
        f"{runs} runs, {people:,} nodes",
        f"{median(seconds[1]):.1f} s",
        f"{median(seconds[0]):.1f} s",
        f"{median(np.divide(seconds[1], seconds[0])):.2f}",
        f"{theirs[:, -1].mean():.4f} and {ours[:, -1].mean():.4f}",
    )


def memory_row() -> tuple[str, ...]:
    code = (
        "import networkx as nx\nfrom benchmarks.epidemics import bassym_shares\n"
        "bassym_shares(nx.barabasi_albert_graph(200_000, 3, seed=0), 100, 0)"
    )
    return "100 runs, 200,000 nodes, at 21 times", *in_new_process(code)


if __name__ == "__main__":
    for compile_it in (bassym_shares, sponet_shares):
        compile_it(nx.cycle_graph(100), 1, 0)
    header = "SIS", "SPoNet", "bassym", "ratio", "mean shares at t = 20"
    print_table(header, (speed_row(*size) for size in [(20_000, 50), (200_000, 5)]))
    print_table(("SIS", "seconds", "MB"), [memory_row()])

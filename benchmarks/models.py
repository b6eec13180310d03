"""A model of one's own, beside EoN's general simulator and a script for its equations."""

import time
from functools import partial
from itertools import count

import networkx as nx
import numpy as np

import bassym as bs
from bassym.models.simulating.runs import Runs
from benchmarks.alternatives import eon_churn_users, script_churn_users
from benchmarks.measuring import in_new_process, print_table, side_by_side
from benchmarks.speed import METHODS, Row, row

TIMES = np.linspace(0, 40, 201)
RATES = {"p": 0.03, "q": 0.4, "delta": 0.1}


def solving_row(mixing: str) -> Row:
    def ours() -> np.ndarray:
        paths = bs.models.churn.solve(bs.power_law(2.5, 100, mixing), until=TIMES[-1], **RATES)
        return paths.share("user", TIMES)

    script = partial(script_churn_users, 2.5, 100, mixing, TIMES, **RATES)
    np.testing.assert_allclose(ours(), script("LSODA"), rtol=0, atol=1e-7)
    mine, *theirs = side_by_side(ours, *(partial(script, m) for m in METHODS), rounds=31)
    return row(f"solve, {mixing}, N = 100 ({METHODS[np.argmin(theirs)]})", min(theirs), mine)


def simulation_row() -> Row:
    graph, seeds, their_runs = nx.barabasi_albert_graph(20_000, 3, seed=0), count(), []

    def ours() -> Runs:
        return bs.models.churn.simulate(graph, until=TIMES[-1], runs=100, **RATES)

    def a_twentieth_of_eon() -> None:
        their_runs.extend(eon_churn_users(graph, TIMES, next(seeds), **RATES) for _ in range(5))

    users = ours().share("user", TIMES)
    mine, twentieth = side_by_side(ours, a_twentieth_of_eon, rounds=4)
    np.testing.assert_allclose(users, np.mean(their_runs, axis=0), atol=0.005)
    return row("100 simulations, 20,000 nodes (EoN)", 20 * twentieth, mine)


def compile_seconds(model: bs.Model) -> str:
    start = time.perf_counter()
    model.simulate(nx.path_graph(2), until=1, runs=1)
    return f"{time.perf_counter() - start:.1f}"


def memory_row(mixing: str) -> Row:
    code = f"bs.models.churn.solve(bs.power_law(2.5, 5000, {mixing!r}), until=40).peak('user')"
    return f"solve, {mixing}, N = 5,000, with its peak", *in_new_process(code)


if __name__ == "__main__":
    compiling = [
        ("the first model in a process, with loading numba", compile_seconds(bs.models.churn)),
        ("another model", compile_seconds(bs.models.bass_sir)),
        ("a model with a rate in t", compile_seconds(bs.models.fading_advertising)),
    ]
    print_table(("compiling", "seconds"), compiling)
    mixings = ("uncorrelated", "assortative")
    rows = [*map(solving_row, mixings), simulation_row()]
    print_table(("churn (baseline)", "baseline", "bassym", "ratio"), rows)
    print_table(("churn", "seconds", "MB"), map(memory_row, mixings))

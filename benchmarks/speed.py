"""bassym beside the alternatives, from building the network to having the peak."""

import subprocess
import sys
from collections.abc import Callable, Iterator
from functools import partial
from itertools import count, product

import networkx as nx
import numpy as np

import bassym as bs
from benchmarks.alternatives import eon_adopted, script_peak_time
from benchmarks.measuring import print_table, side_by_side

METHODS = ("RK45", "LSODA")
Row = tuple[str, ...]


def row(work: str, theirs: float, ours: float) -> Row:
    times = (
        f"{seconds * 1e3:,.1f} ms" if seconds < 1 else f"{seconds:.1f} s"
        for seconds in (theirs, ours)
    )
    return work, *times, f"{theirs / ours:.1f}"


def against_the_script(work: str, ours: Callable, settings: list[tuple], rounds: int) -> Row:
    def script(method: str) -> list[float]:
        return [script_peak_time(*setting, method) for setting in settings]

    np.testing.assert_allclose(ours(), script("LSODA"), rtol=0, atol=1e-4)
    mine, *theirs = side_by_side(ours, *(partial(script, m) for m in METHODS), rounds=rounds)
    return row(f"{work} ({METHODS[np.argmin(theirs)]})", min(theirs), mine)


def peak_time(size: int, mixing: str) -> float:
    return bs.solve(bs.power_law(2.5, size, mixing), 0.03, 0.4).peak().time


def sweep_row(mixings: list[str]) -> Row:
    gammas, qs = np.linspace(2, 3, 20 // len(mixings)), np.linspace(0.3, 0.6, 10)

    def ours() -> np.ndarray:
        return bs.sweep(gammas, 100, mixings, 0.03, qs)["peak_time"].to_numpy()

    settings = list(product(gammas, [100], mixings, [0.03], qs))
    return against_the_script(
        f"200-point sweep, N = 100, {' and '.join(mixings)}", ours, settings, 3
    )


def simulation_row() -> Row:
    graph, times = nx.barabasi_albert_graph(20_000, 3, seed=0), np.linspace(0, 20, 21)
    seeds, theirs_runs = count(), []

    def a_tenth_of_eon() -> None:
        theirs_runs.extend(eon_adopted(graph, 0.03, 0.4, times, next(seeds)) for _ in range(10))

    ours, tenth = side_by_side(partial(bs.simulate, graph), a_tenth_of_eon, rounds=10)
    np.testing.assert_allclose(
        bs.simulate(graph).adopted(times), np.mean(theirs_runs, 0), atol=0.005
    )
    return row("100 simulations, 20,000 nodes (EoN)", 10 * tenth, ours)


def start_up_row() -> tuple[str, ...]:
    scripts = (
        "import sympy, scipy.integrate",
        "import bassym as bs; bs.solve(bs.power_law()).peak()",
    )
    runs = (partial(subprocess.check_call, [sys.executable, "-c", script]) for script in scripts)
    bare, ours = side_by_side(*runs, rounds=11)
    return f"{bare:.2f} s", f"{ours:.2f} s", f"{ours / bare:.2f}"


def rows() -> Iterator[Row]:
    for size, mixing in product([100, 1000], ["uncorrelated", "assortative"]):
        work, setting = f"{mixing}, N = {size:,}", (2.5, size, mixing, 0.03, 0.4)
        rounds = 51 if size == 100 else 15
        yield against_the_script(work, partial(peak_time, size, mixing), [setting], rounds)
    yield from map(sweep_row, (["uncorrelated"], ["assortative"], ["uncorrelated", "assortative"]))
    yield simulation_row()


if __name__ == "__main__":
    print_table(
        ("sympy and scipy.integrate", "bassym and a first solve", "ratio"), [start_up_row()]
    )
    print_table(("work (baseline)", "baseline", "bassym", "ratio"), rows())

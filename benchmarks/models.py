"""A model of one's own, beside EoN's general simulator and scripts for its equations."""

import time
from functools import partial
from itertools import chain, count, product

import networkx as nx
import numba
import numpy as np
from scipy.integrate import odeint

import bassym as bs
from bassym.models.simulating.runs import Runs
from benchmarks.alternatives import dense_network, eon_churn_users, script_churn_users
from benchmarks.measuring import in_new_process, print_table, side_by_side
from benchmarks.speed import METHODS, Row, row

TIMES = np.linspace(0, 40, 201)
RATES = {"p": 0.03, "q": 0.4, "delta": 0.1}
SWEPT = {"delta": np.linspace(0.05, 0.3, 10), "q": np.linspace(0.2, 0.8, 20)}


def solving_row(mixing: str) -> Row:
    def ours() -> np.ndarray:
        paths = bs.models.churn.solve(bs.power_law(2.5, 100, mixing), until=TIMES[-1], **RATES)
        return paths.share("user", TIMES)

    script = partial(script_churn_users, 2.5, 100, mixing, TIMES, **RATES)
    np.testing.assert_allclose(ours(), script("LSODA"), rtol=0, atol=1e-7)
    mine, *theirs = side_by_side(ours, *(partial(script, m) for m in METHODS), rounds=31)
    return row(f"solve, {mixing}, N = 100 ({METHODS[np.argmin(theirs)]})", min(theirs), mine)


@numba.njit
def churn_velocity(
    y: np.ndarray, t: float, links: np.ndarray, k: np.ndarray, p: float, beta: float, delta: float
) -> np.ndarray:
    """`links` is P(h|k), indexed [k, h], or its one row if the network is uncorrelated."""
    size = len(k)
    exposures = links @ y[size:]
    velocity = np.empty(2 * size)
    for n in range(size):
        flow = y[n] * (p + beta * k[n] * exposures[n if len(links) > 1 else 0])
        velocity[n] = -flow
        velocity[size + n] = flow - delta * y[size + n]
    return velocity


def compiled_users(mixing: str, points: list[tuple[float, float]]) -> np.ndarray:
    """Return the users, indexed [(δ, q), time], from SciPy's LSODA with a compiled velocity."""
    k, shares, matrix = dense_network(2, 100, mixing)
    links = np.ascontiguousarray(matrix.T[: 1 if mixing == "uncorrelated" else None])
    start = np.repeat([1.0, 0.0], len(k))
    users = []
    for delta, q in points:
        arguments = links, k, RATES["p"], q / (k @ shares), delta
        y = odeint(churn_velocity, start, TIMES, arguments, rtol=1e-8, atol=1e-10)
        users.append(y[:, len(k) :] @ shares)
    return np.array(users)


def compiled_rows(mixing: str) -> list[Row]:
    network = bs.power_law(2, 100, mixing)

    def solve() -> np.ndarray:
        return bs.models.churn.solve(network, until=TIMES[-1], **RATES).share("user", TIMES)

    sweep = partial(bs.models.churn.sweep, network, until=TIMES[-1], **SWEPT)
    their_solve = partial(compiled_users, mixing, [(RATES["delta"], RATES["q"])])
    their_sweep = partial(compiled_users, mixing, [*product(*SWEPT.values())])
    np.testing.assert_allclose(solve(), their_solve()[0], rtol=0, atol=1e-7)
    np.testing.assert_allclose(sweep()["user_final"], their_sweep()[:, -1], rtol=0, atol=1e-7)
    return [
        row(f"solve, {mixing} (numba)", *side_by_side(their_solve, solve, rounds=31)),
        row(f"200-point sweep, {mixing} (numba)", *side_by_side(their_sweep, sweep, rounds=7)),
    ]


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
    print_table(
        ("churn (baseline)", "baseline", "bassym", "ratio"), chain(*map(compiled_rows, mixings))
    )
    print_table(("churn (baseline)", "baseline", "bassym", "ratio"), rows)
    print_table(("churn", "seconds", "MB"), map(memory_row, mixings))

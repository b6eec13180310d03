import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.linalg import expm

import bassym as bs
from bassym import _progress
from benchmarks.alternatives import eon_adopted
from tests.support import MIXINGS, ring, run_python

TIMES = np.array([1, 3, 6, 10, 20.0])


def shares(runs):
    return (runs.times[:, :, None] <= TIMES).mean(axis=1)


def standard_error(samples):
    return samples.std(axis=0, ddof=1) / np.sqrt(len(samples))


def test_a_ring():
    runs = bs.simulate(nx.cycle_graph(2000), runs=200)
    assert (
        abs(runs.adopted(TIMES) - ring(TIMES, 0.03, 0.4)) < 4 * standard_error(shares(runs))
    ).all()
    low, high = runs.band(TIMES[2], level=0.8)
    inside = (low <= shares(runs)[:, 2]) & (shares(runs)[:, 2] <= high)
    assert inside.mean() == pytest.approx(0.8, abs=0.02)


def test_the_master_equation_of_a_small_graph():
    graph, p = nx.lollipop_graph(3, 2), {0: 0.2, 1: 0, 2: 0.01, 3: 0.05, 4: 0.1}
    beta, generator = 0.7 / 2, np.zeros((32, 32))
    for state, node in np.ndindex(32, 5):
        if not state >> node & 1:
            rate = p[node] + beta * sum(state >> other & 1 for other in graph[node])
            generator[state, [state | 1 << node, state]] += rate, -rate
    runs = bs.simulate(graph, p, q=0.7, runs=10_000)
    for time in TIMES[:4]:
        exact = expm(generator * time)[0] @ (np.arange(32)[:, None] >> np.arange(5) & 1)
        error = np.sqrt(exact * (1 - exact) / 10_000)
        assert (abs((runs.times <= time).mean(axis=0) - exact) < 4 * error).all()


@pytest.mark.slow
def test_eon():
    graph = nx.powerlaw_cluster_graph(300, 2, 0.5, seed=0)
    theirs = np.array([eon_adopted(graph, 0.03, 0.4, TIMES, seed) for seed in range(150)])
    ours = shares(bs.simulate(graph, runs=2000))
    error = np.hypot(standard_error(theirs), standard_error(ours))
    assert (abs(ours.mean(axis=0) - theirs.mean(axis=0)) < 4 * error).all()


@pytest.mark.slow
@pytest.mark.parametrize("mixing", MIXINGS)
@pytest.mark.parametrize("gamma", [1, 2, 3])
def test_the_edge_closure_is_exact_on_sampled_graphs(gamma, mixing):
    network, times = bs.power_law(gamma, 15, mixing), np.linspace(0, 60, 121)
    simulated = bs.simulate(network.sample_graph(30_000), runs=40).adopted(times)
    assert abs(bs.solve(network, closure="edge").adopted(times) - simulated).max() < 0.005
    assert (bs.solve(network).adopted(times) - simulated).max() > 0.05


@pytest.mark.slow
def test_a_seed_fixes_the_runs_whatever_the_workers_and_the_hash_seed():
    code = """
import hashlib, networkx as nx, bassym as bs
edges = {{(f"n{{a}}", frozenset("xy" + str(b))) for a, b in nx.karate_club_graph().edges}}
graph = nx.Graph(list(edges))
runs = bs.simulate(graph, runs=1200, seed=5, n_jobs={jobs})
print(hashlib.sha1(runs.times.tobytes()).hexdigest(), runs.nodes[:3])
"""
    results = {run_python(code.format(jobs=n), PYTHONHASHSEED=str(n)) for n in (1, 2)}
    assert len(results) == 1
    first, other = (bs.simulate(nx.path_graph(3), seed=seed).times for seed in (0, 1))
    assert not np.array_equal(first, other)


def test_p_by_degree_and_by_node():
    graph = nx.Graph([("hub", "a"), ("hub", "b")])
    by_degree = bs.simulate(graph, p=[0, 0.1], q=0)
    by_node = bs.simulate(graph, p=pd.Series({"hub": 0.1, "b": 0, "a": 0}), q=0)
    assert by_degree.nodes == ["a", "b", "hub"]
    assert np.array_equal(by_degree.times, by_node.times)
    assert by_node.adopted(np.inf, degree=1) == 0
    assert by_node.adopted(np.inf, degree=2) == 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"p": {1: 0.1, 2: 0.1}}, "key 1.*'1', which is of another type"),
        ({"p": {"1": 0.1}}, "no value for 1 of the nodes"),
        ({"p": [0.1, 0.1]}, "shape"),
        ({"p": 0}, "0 for everyone"),
        ({"runs": 0}, "runs"),
        ({"runs": 10**9}, "runs"),
        ({"seed": -1}, "seed"),
        ({"n_jobs": 0}, "n_jobs"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(bs.InputError, match=message):
        bs.simulate(nx.Graph([("1", "2")]), **options)


def test_only_long_work_shows_a_bar(capsys, monkeypatch):
    bs.simulate(nx.path_graph(3))
    assert capsys.readouterr().err == ""
    monkeypatch.setattr(_progress, "_SECONDS_BEFORE_A_BAR", 0)
    bs.simulate(nx.path_graph(3))
    assert "/100" in capsys.readouterr().err

"""A model's random process, against the master equation of a small graph."""

from itertools import product

import joblib
import networkx as nx
import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp

import bassym as bs
from bassym.models.simulating import events, simulation
from bassym.symbolic import beta, contacts, everyone, k, p, q, t
from tests.support import ring

GRAPH = nx.Graph([(0, 1), (1, 2), (2, 0), (2, 3), (3, 4)])
TIMES, RUNS = np.array([0.5, 1.5, 3.0]), 6000


def master_equation(model, start, graph=GRAPH, **by_node):
    """Return the mean and the variance of each state's share, indexed [state, time]."""
    states, people = model.states, len(graph)
    ties = nx.to_numpy_array(graph, sorted(graph)).T  # Indexed [person, contact].
    configurations = list(product(range(len(states)), repeat=people))
    number = {each: n for n, each in enumerate(configurations)}
    symbols = t, k, *map(contacts, states), *map(everyone, states)
    values = {name: dict.fromkeys(graph, value) for name, value in model.defaults.items()} | by_node
    symbols += tuple(sp.Symbol(name, real=True) for name in values)
    per_link = {beta: sp.Symbol("q", real=True) * people / ties.sum()}
    moves = []
    for (source, target), rate in model.rates.items():
        formula = np.vectorize(
            sp.lambdify(symbols, rate.subs(per_link), "math", dummify=True), [float]
        )
        ends, arguments = [], []
        for now, person in product(configurations, graph):
            if states[now[person]] == source:
                after = (*now[:person], states.index(target), *now[person + 1 :])
                ends.append((number[after], number[now]))
                counts = np.bincount(now, ties[person], len(states))
                shares = np.bincount(now, minlength=len(states)) / people
                own = [each[person] for each in values.values()]
                arguments.append([counts.sum(), *counts, *shares, *own])
        moves.append((formula, np.transpose(arguments), np.transpose(ends)))

    def velocity(time, chances):
        change = np.zeros(len(chances))
        for formula, arguments, (after, before) in moves:
            flows = formula(time, *arguments) * chances[before]
            change += np.bincount(after, flows, len(change)) - np.bincount(
                before, flows, len(change)
            )
        return change

    first = tuple(next((states.index(s) for s in start if n in start[s]), 0) for n in sorted(graph))
    at_the_start = np.eye(1, len(number), number[first])[0]
    chances = solve_ivp(velocity, (0, 3), at_the_start, t_eval=TIMES, rtol=1e-6, max_step=0.02).y
    shares = np.array(
        [[each.count(s) / people for each in configurations] for s in range(len(states))]
    )
    return shares @ chances, shares**2 @ chances - (shares @ chances) ** 2


WORD = p + beta * contacts("user")
MODELS = {
    "three states": {("new", "user"): WORD, ("user", "former"): 0.5},
    "a cycle": {
        ("new", "user"): WORD,
        ("user", "tired"): 1 + contacts("tired"),
        ("tired", "new"): 2,
    },
    "a threshold": {("new", "user"): p + sp.Piecewise((q, contacts("user") >= 2), (0, True))},
    "time": {
        ("new", "user"): WORD * sp.exp(-t) + sp.Piecewise((8, (t > 1) & (t < 1.1)), (0, True)),
        ("user", "new"): (1 + sp.sin(4 * t)) * sp.sqrt(t),
    },
    "everyone": {
        ("new", "user"): p + q * everyone("user") ** 2,
        ("user", "new"): sp.Piecewise((3, everyone("user") > 0.5), (0.2, True)),
    },
    "all of them entangled": {
        ("new", "user"): p
        + sp.Piecewise((q, contacts("user") / k > everyone("rival") + t / 9), (0, True)),
        ("new", "rival"): sp.Max(contacts("rival") - contacts("user"), 0.3) / (1 + t),
        ("user", "rival"): contacts("rival") / (everyone("user") + sp.cos(t) ** 2),
    },
}


@pytest.mark.slow
@pytest.mark.parametrize("name", MODELS)
def test_the_runs_follow_the_master_equation(name):
    model = bs.Model(MODELS[name], {"p": 0.2, "q": 1.5})
    runs = model.simulate(GRAPH, until=3, start={"user": [3]}, runs=RUNS, seed=1)
    assert_same_law(model, runs, *master_equation(model, {"user": [3]}))


def weighted(kind):
    graph = kind()
    graph.add_weighted_edges_from([(0, 1, 2), (1, 2, 0.5), (2, 0, 1), (3, 2, 3), (3, 4, 1.5)])
    return graph


@pytest.mark.slow
@pytest.mark.parametrize(
    "graph, options",
    [
        (GRAPH, {}),
        (weighted(nx.Graph), {"weight": "weight"}),
        (weighted(nx.DiGraph), {"weight": "weight", "directed": True}),
        (nx.DiGraph([*weighted(nx.DiGraph).edges]), {"directed": True}),
    ],
    ids=["plain", "weighted", "weighted and directed", "directed"],
)
def test_values_by_node_follow_the_master_equation(graph, options):
    needed, delta = sp.symbols("needed delta")
    convinced = sp.Piecewise((1, contacts("user") >= needed), (0, True))
    model = bs.Model(
        {
            ("new", "user"): p * sp.exp(-t) + beta * contacts("user") + convinced,
            ("user", "new"): delta * everyone("user"),
        }
    )
    by_node = {
        "p": {4: 0, 3: 0.1, 2: 0, 1: 2, 0: 0.3},
        "q": {0: 4, 1: 0, 2: 0.5, 3: 1, 4: 2},
        "needed": {0: 1, 1: 2, 2: 3, 3: 2, 4: 1},
        "delta": {0: 0.2, 1: 5, 2: 1, 3: 2, 4: 0},
    }
    start = {"user": [3]}
    runs = model.simulate(graph, 3, start, RUNS, seed=1, times=TIMES, **options, **by_node)
    assert_same_law(model, runs, *master_equation(model, start, graph, **by_node))


def assert_same_law(model, runs, mean, variance):
    shares = np.array([runs.shares(state, TIMES) for state in model.states])
    assert np.abs((shares.mean(axis=1) - mean) / np.sqrt(variance / RUNS)).max() < 3.5
    np.testing.assert_allclose(shares.var(axis=1), variance, rtol=0.1)


def test_a_ring_follows_its_formula():
    runs, times = (
        bs.models.bass.simulate(nx.cycle_graph(5000), until=20, runs=20),
        np.array([3, 8, 15]),
    )
    np.testing.assert_allclose(runs.share("adopter", times), ring(times, 0.03, 0.4), atol=0.008)


def test_many_people_with_a_rate_in_everyone_follow_the_mean_field():
    rates = {
        ("new", "user"): p * (1 + sp.cos(t)) + q * everyone("user"),
        ("user", "new"): everyone("user") ** 2 / 5,
    }
    runs = bs.Model(rates, {"p": 0.03, "q": 0.4}).simulate(
        nx.cycle_graph(20_000), until=20, runs=10
    )
    times = [2, 5, 10, 20]
    np.testing.assert_allclose(
        runs.share("user", times), runs.mean_field().share("user", times), atol=0.006
    )


def test_a_very_short_campaign_is_not_missed():
    model = bs.Model(
        {("new", "user"): sp.Piecewise((1e7, (t > 27.3) & (t < 27.3 + 1e-7)), (0, True))}
    )
    runs = model.simulate(nx.cycle_graph(1000), until=40, runs=20)
    assert runs.share("user", [27.3, 40]) == pytest.approx([0, 1 - np.exp(-1)], abs=0.012)


def test_values_by_class_shares_by_degree_and_events():
    runs = bs.models.bass.simulate(nx.star_graph(4), until=50, runs=5, p=[0, 1], q=0)
    assert (runs.share("adopter", 50, degree=4), runs.share("adopter", 50, degree=1)) == (1, 0)
    assert runs.events(2).drop(columns="time").values.tolist() == [[0, "new", "adopter"]]


def test_a_starting_share_is_drawn_afresh_beside_named_nodes():
    start = {"user": 0.3, "former": [0]}
    runs = bs.models.churn.simulate(nx.star_graph(9), until=9, start=start, runs=30, p=0, delta=9)
    assert runs.to_frame(0).iloc[0].tolist() == pytest.approx([0, 0.6, 0.3, 0.1])
    assert len({frozenset(runs.events(n).node) for n in range(30)}) > 15


def test_a_model_is_compiled_once_for_all_values():
    def simulate(delta):
        bs.Model(bs.models.churn.rates).simulate(GRAPH, until=1, runs=1, p=0.1, q=1, delta=delta)
        return events.compiled_rates.cache_info().misses, len(events.run.signatures)

    assert simulate(0.1) == simulate(0.2) == simulate([1, 2, 3])


def shares_with(n_jobs, graph=None):
    graph = nx.barabasi_albert_graph(30_000, 2, seed=0) if graph is None else graph
    options = {"start": {"adopter": 0.01}, "runs": 8, "seed": 5, "n_jobs": n_jobs}
    return bs.models.fading_advertising.simulate(graph, until=3, **options).shares(
        "adopter", [1, 3]
    )


def test_the_order_of_nodes_and_edges_does_not_matter():
    graph = nx.barabasi_albert_graph(300, 2, seed=0)
    assert np.array_equal(shares_with(1, graph), shares_with(1, nx.Graph([*graph.edges][::-1])))


@pytest.mark.slow
def test_a_seed_gives_the_same_runs_on_joblib_and_on_dask():
    from distributed import Client, LocalCluster

    alone = shares_with(1)
    assert np.array_equal(shares_with(2), alone)
    assert len(np.unique(alone[:, 1])) == 8
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **loopback) as cluster,
        Client(cluster),
        joblib.parallel_config(backend="dask"),
    ):
        assert np.array_equal(shares_with(-1), alone)


def test_a_run_that_never_calms_down_is_refused(monkeypatch):
    restless = bs.Model({("up", "down"): 1e9, ("down", "up"): 1e9})
    monkeypatch.setattr(simulation, "MAX_EVENTS_PER_RUN", 10_000)
    with pytest.raises(bs.InputError, match="passed the limit of 10,000 events.*times="):
        restless.simulate(GRAPH, until=1)
    monkeypatch.setattr(simulation, "MAX_EVENTS", 20_000)
    with pytest.raises(bs.InputError, match="more than 20,000 events.*times="):
        restless.simulate(GRAPH, until=1e-6)
    assert len(restless.simulate(GRAPH, until=4e-6, runs=3, times=[1e-6])) == 3
    monkeypatch.setattr(simulation, "MAX_EVENTS_PER_TALLY", 50_000)
    with pytest.raises(bs.InputError, match="passed the limit of 50,000 events"):
        restless.simulate(GRAPH, until=1, times=[1])

"""Simulations with seeds, weights and direction, and what they can be asked."""

import networkx as nx
import numpy as np
import pytest
from scipy import sparse

import bassym as bs
from bassym.errors import collected_warnings
from bassym.symbolic import contacts, k
from tests.support import master_equation, ring, shared
from tests.views.charts.test_plotting import assert_nothing_is_clipped

ARCS = [(0, 1, 3), (1, 0, 0.5), (1, 2, 1), (2, 3, 4), (0, 3, 0.2), (4, 3, 2), (3, 5, 1), (5, 1, 0)]
GRAPH = nx.DiGraph([(u, v, {"calls": w}) for u, v, w in ARCS])
WEIGHTS = nx.to_numpy_array(GRAPH, range(6), weight="calls")
TIES, TIMES = {"weight": "calls", "directed": True}, np.array([0.5, 2, 6])
RING_PEAK = 6.3684


@pytest.mark.slow
def test_seeds_weights_direction_and_own_rates_against_the_master_equation():
    p, q = np.array([0, 0, 0.1, 0, 0.05, 0]), np.array([0.4, 0.2, 0.9, 0.4, 0.4, 0.6])

    def exact(times):
        beta = q / WEIGHTS.sum(axis=0).mean()
        return master_equation(6, lambda v, x: p[v] + beta[v] * x @ WEIGHTS[:, v], [0], times)

    runs = bs.simulate(GRAPH, dict(enumerate(p)), dict(enumerate(q)), 20_000, adopted=[0], **TIES)
    chances = np.array([(runs.times <= time).mean(axis=0) for time in TIMES])
    np.testing.assert_allclose(chances, exact(TIMES), atol=0.012)
    rates = (exact(TIMES + 1e-5) - exact(TIMES - 1e-5)) / 2e-5
    np.testing.assert_allclose(runs.rate(TIMES), rates.mean(axis=1), rtol=0.03)
    np.testing.assert_allclose(runs.rate(TIMES, degree=3), rates[:, 3], atol=0.005)


@pytest.mark.slow
def test_a_model_with_weights_and_direction_against_the_master_equation():
    bass = bs.models.bass.simulate(GRAPH, 6, {"adopter": [0]}, 4000, **TIES)
    beta, totals = 0.4 / WEIGHTS.sum(axis=0).mean(), WEIGHTS.sum(axis=0)
    exact = master_equation(6, lambda v, x: 0.03 + beta * x @ WEIGHTS[:, v], [0], TIMES)
    np.testing.assert_allclose(bass.share("adopter", TIMES), exact.mean(axis=1), atol=0.015)
    with pytest.raises(bs.InputError, match="direction, and the ties have weights"):
        bass.mean_field()

    by_share = bs.Model({("new", "user"): contacts("user") / (k + 1)})
    runs = by_share.simulate(GRAPH, 6, {"user": [0]}, 4000, **TIES)
    exact = master_equation(6, lambda v, x: x @ WEIGHTS[:, v] / (totals[v] + 1), [0], TIMES)
    np.testing.assert_allclose(runs.share("user", TIMES, degree=3), exact[:, 3], atol=0.03)


def test_weights_that_come_and_go_leave_no_trace():
    graph = nx.complete_graph(8)
    for n, edge in enumerate(graph.edges):
        graph.edges[edge]["weight"] = 1e9 / (n + 3)
    cold = bs.Model({("well", "ill"): 1e-9 * contacts("ill"), ("ill", "well"): 1.0})
    runs = cold.simulate(graph, 1e12, {"ill": 0.5}, 50, weight="weight")
    assert max(runs.events(n).time.max() for n in range(50)) < 1000


def test_the_unit_of_the_weights_and_the_container_do_not_matter():
    plain = bs.simulate(GRAPH, **TIES).times
    scaled = bs.simulate(sparse.csr_array(1000 * WEIGHTS), weight=True, directed=True).times
    np.testing.assert_allclose(scaled, plain, rtol=1e-12)
    mutual = bs.simulate(nx.cycle_graph(9).to_directed(), directed=True)
    assert np.array_equal(mutual.times, bs.simulate(nx.cycle_graph(9)).times)
    assert mutual.curve().network.mean_degree == 2


def test_a_share_is_drawn_afresh_and_follows_the_edge_closure():
    graph = bs.power_law(2, 15).sample_graph(20_000)
    runs = bs.simulate(graph, p=0, runs=10, adopted=0.05)
    first = runs.times == 0
    assert set(first.sum(axis=1)) == {1000}
    assert first.any(axis=0).sum() > 7000
    np.testing.assert_allclose(runs.adopted(TIMES), runs.curve("edge").adopted(TIMES), atol=0.006)
    assert runs.time_to([0.04, 1]).tolist() == [0, np.inf]


def test_a_simulation_answers_what_a_curve_does():
    runs, exact = bs.simulate(nx.cycle_graph(2000)), bs.solve(bs.Network([2], [1]), closure="edge")
    np.testing.assert_allclose(runs.to_frame(TIMES), exact.to_frame(TIMES), rtol=0.03)
    assert runs.rate(0) == pytest.approx(0.03)
    assert runs.rate(np.inf) == 0
    assert ring(runs.time_to(0.5), 0.03, 0.4) == pytest.approx(0.5, abs=0.005)
    assert runs.adopted(runs.time_to([0.07, 1])) == pytest.approx([0.07, 1], abs=1e-12)
    assert runs.peak().steepness == pytest.approx(exact.peak().steepness, rel=0.02)
    ax = bs.plot(runs, kind="rate")
    assert "±" in ax.get_legend().get_texts()[0].get_text()
    assert len(ax.get_legend().get_texts()) == 3
    assert_nothing_is_clipped(ax.figure)


@pytest.mark.slow
def test_the_error_of_the_peak_time_is_honest():
    graph = nx.cycle_graph(300)
    peaks = [bs.simulate(graph, runs=30, seed=seed).peak() for seed in range(200)]
    errors = np.array([(peak.time - RING_PEAK) / peak.time_error for peak in peaks])
    assert np.mean(np.abs(errors) < 2) >= 0.9
    assert errors.std() > 0.8


def test_a_peak_that_a_few_runs_make_is_doubted():
    with pytest.warns(bs.BassymWarning, match="many more runs"):
        bs.simulate(nx.complete_graph(50), p=1e-5).peak()


def test_the_hubs_peak_and_a_rate_with_none():
    runs, hubs = bs.simulate(bs.power_law().sample_graph(10_000), runs=30), range(10, 16)
    peak = runs.peak(hubs)
    assert abs(peak.time - runs.curve("edge").peak(hubs).time) < 3 * peak.time_error < 0.3
    assert bs.simulate(nx.cycle_graph(200), q=0).peak() is None
    assert bs.simulate(nx.cycle_graph(9), adopted=1.0).peak() is None
    assert np.isnan(bs.simulate(nx.cycle_graph(2000), runs=1).peak().time_error)


@pytest.mark.slow
def test_the_true_peak_of_a_clustered_graph():
    with collected_warnings():
        runs = bs.simulate(bs.read_graph(shared("graphs/CA-GrQc.txt")), runs=600)
    assert runs.peak().time == pytest.approx(3.91, abs=0.09)
    assert runs.peak().time - runs.curve("edge").peak().time > 3 * runs.peak().time_error


WEIGHTED = nx.Graph([(n, (n + 1) % 40, {"weight": 1 + n % 3}) for n in range(40)])


@pytest.mark.parametrize(
    ("graph", "options", "reason"),
    [
        (nx.cycle_graph(40), {"p": {n: 100 if n < 2 else 1e-4 for n in range(40)}}, "p differs"),
        (nx.cycle_graph(40), {"q": {n: n / 40 for n in range(40)}}, "q differs"),
        (nx.cycle_graph(40), {"adopted": [1, 2, 3]}, "chosen people"),
        (nx.cycle_graph(40, nx.DiGraph), {"directed": True}, "direction"),
        (WEIGHTED, {"weight": "weight"}, "weights"),
    ],
)
def test_closures_that_would_mislead_are_owned_up_to(graph, options, reason):
    runs = bs.simulate(graph, **options)
    with pytest.warns(bs.BassymWarning, match=reason):
        runs.curve()
    for kind in ("band", "rate"):
        with pytest.warns(bs.BassymWarning, match=reason):
            ax = bs.plot(runs, kind=kind)
        assert not any(line.get_label().startswith(("edge", "mean-field")) for line in ax.lines)


def test_a_whole_class_of_first_adopters_can_be_described():
    assert bs.simulate(nx.star_graph(9), adopted=[0]).curve().head_start.tolist() == [0, 1]


def with_weight(value):
    return nx.Graph(
        [("a", "b", {"weight": 1}), ("b", "c", {} if value is None else {"weight": value})]
    )


@pytest.mark.parametrize(
    ("graph", "options", "message"),
    [
        (nx.path_graph(3), {"adopted": [7]}, "7, which is not a node"),
        (nx.path_graph(3), {"adopted": ["1"]}, "of another type"),
        (nx.path_graph(3), {"adopted": [True, False, False]}, "mask"),
        (nx.path_graph(3), {"adopted": np.array([0, 0, 1])}, "mask"),
        (nx.path_graph(3), {"adopted": [([1],)]}, "not a node"),
        (nx.path_graph(3), {"adopted": 2}, "a share, or a list"),
        (nx.path_graph(3), {"adopted": 1}, r"\[1\]"),
        (nx.path_graph(3), {"p": 0, "adopted": []}, "nobody ever adopts"),
        (nx.path_graph(3), {"q": {0: 1, 1: -1, 2: 1}}, r"q\[1\] is -1"),
        (nx.path_graph("abc"), {"q": {"a": 1, "b": 1, "c": "x"}}, r"q\['c'\] is 'x'"),
        (with_weight(-2), {"weight": "weight"}, "from 'b' to 'c' has the weight -2"),
        (with_weight(None), {"weight": "weight"}, "from 'b' to 'c' .* missing"),
        (with_weight("3"), {"weight": "weight"}, "from 'b' to 'c' .* not a number"),
        (with_weight(1), {"weight": "wieght"}, r"no edge has .*\['weight'\]"),
    ],
)
def test_bad_input_names_the_node_or_edge(graph, options, message):
    with pytest.raises(bs.InputError, match=message):
        bs.simulate(graph, **options)

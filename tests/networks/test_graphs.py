import networkx as nx
import numpy as np
import pytest
from scipy import sparse

import bassym as bs
from tests.support import MIXINGS, assert_valid


def test_from_graph_agrees_with_networkx():
    graph = nx.barabasi_albert_graph(300, 2, seed=1)
    network = bs.Network.from_graph(graph)
    assert_valid(network)
    assert network.assortativity == pytest.approx(nx.degree_assortativity_coefficient(graph))
    knn = dict(zip(network.degrees, network.knn, strict=True))
    assert knn == pytest.approx(nx.average_degree_connectivity(graph))


def test_degrees_with_gaps():
    graph = nx.star_graph(7)
    graph.add_edge(1, 2)
    network = bs.Network.from_graph(graph)
    assert network.degrees.tolist() == [1, 2, 7]
    assert network.conditional.tolist() == [[0, 0, 5 / 7], [0, 0.5, 2 / 7], [1, 0.5, 0]]


@pytest.mark.parametrize(
    ("graph", "message"),
    [
        (nx.Graph([(0, 1), (1, 2), (2, 2)]), "1 self-loop"),
        (nx.MultiGraph([(0, 1), (1, 0), (1, 2)]), "1 repeated edge"),
        (nx.DiGraph([(0, 1), (1, 0), (2, 1)]), "direction of 3 edges"),
        (nx.Graph([("a", 1, {"weight": 9}), (1, (2, 3))]), "weights"),
        (sparse.csr_array([[0, 1, 0], [0, 0, 1], [0, 0, 0]]), "direction"),
        (sparse.coo_matrix(([1, 1, 2, 2, 0], ([0, 1, 1, 2, 0], [1, 0, 2, 1, 2]))), "weights"),
    ],
)
def test_any_graph_is_simplified_by_one_rule(graph, message):
    with pytest.warns(bs.BassymWarning, match=message) as caught:
        network = bs.Network.from_graph(graph)
    assert len(caught) == 1
    assert caught[0].filename == __file__
    assert network.degrees.tolist() == [1, 2]
    assert network.probabilities.tolist() == [2 / 3, 1 / 3]


def test_a_graph_with_no_edges_has_only_advertising():
    network = bs.Network.from_graph(nx.empty_graph(500))
    for closure in ("mean-field", "edge"):
        with pytest.warns(bs.BassymWarning, match="q has no effect"):
            assert bs.solve(network, 0.1, 0.4, closure).adopted(5) == pytest.approx(
                1 - np.exp(-0.5)
            )
    with pytest.warns(bs.BassymWarning, match="q has no effect"):
        runs = bs.simulate(nx.empty_graph(500), 0.1, 0.4)
    assert runs.adopted(5) == pytest.approx(1 - np.exp(-0.5), abs=0.01)


@pytest.mark.parametrize(
    "graph", [nx.Graph(), "edges.csv", sparse.eye_array(2, 3), sparse.eye_array(2) * np.nan]
)
def test_bad_graphs(graph):
    with pytest.raises(bs.InputError):
        bs.Network.from_graph(graph)


@pytest.mark.parametrize(
    "network",
    [
        *(bs.power_law(2, 15, mixing) for mixing in MIXINGS),
        bs.Network([0, 1, 3], [0.2, 0.6, 0.2], [[0, 0, 0], [0, 0, 1], [0, 1, 0]]),
    ],
    ids=repr,
)
def test_a_sampled_graph_has_the_network_s_statistics(network):
    graph = network.sample_graph(20_000, seed=1)
    measured = bs.Network.from_graph(graph)
    assert len(graph) == 20_000
    assert type(graph) is nx.Graph
    np.testing.assert_allclose(measured.probabilities, network.probabilities, atol=1e-4)
    np.testing.assert_allclose(measured.conditional, network.conditional, atol=0.02)
    assert measured.assortativity == pytest.approx(network.assortativity, abs=0.005)


def test_sampling_is_seeded():
    first, again, other = (bs.power_law(2, 5).sample_graph(900, seed).edges for seed in (1, 1, 2))
    assert list(first) == list(again) != list(other)


def test_a_dense_graph_is_realised_if_it_exists():
    assert {degree for _, degree in bs.Network([18], [1]).sample_graph(20).degree} == {18}


@pytest.mark.parametrize(("size", "nodes"), [(1000, 2000), (15, 10), (15, 1)])
def test_too_few_nodes_warn(size, nodes):
    with pytest.warns(bs.BassymWarning, match="too small"):
        graph = bs.power_law(2, size).sample_graph(nodes)
    assert len(graph) == nodes
    assert nx.number_of_selfloops(graph) == 0


def test_too_many_nodes_are_refused():
    with pytest.raises(bs.InputError, match="limit"):
        bs.power_law().sample_graph(10**10)

from itertools import combinations

import networkx as nx
import numpy as np
import pytest

import bassym as bs
from bassym.errors import collected_warnings
from tests.support import master_equation, shared


@pytest.mark.parametrize("seed", range(6))
def test_tiny_graphs_against_trying_every_set(seed):
    random, graph = np.random.default_rng(seed), nx.gnm_random_graph(7, 12, seed, directed=True)
    nx.set_edge_attributes(graph, {edge: random.exponential() for edge in graph.edges}, "weight")
    weights, p = nx.to_numpy_array(graph), random.choice([0, 0.3], 7)
    beta = 0.4 / weights.sum(axis=0).mean()

    def adopters(seeds):
        return master_equation(7, lambda v, x: p[v] + beta * x @ weights[:, v], seeds, [3]).sum()

    chosen = bs.best_seeds(graph, 2, dict(enumerate(p)), by=3, weight="weight", directed=True)
    for count in (1, 2):
        best = max(map(adopters, combinations(range(7), count))) - adopters([])
        assert adopters(chosen[:count]) - adopters([]) >= (0.99 if count == 1 else 0.93) * best


def test_nobody_is_seeded_whom_advertising_reaches_anyway():
    graph = nx.disjoint_union(nx.star_graph(9), nx.star_graph(5))
    assert bs.best_seeds(graph, 1, p={n: 10 * (n == 0) for n in graph}) == [10]
    with pytest.warns(bs.BassymWarning, match="Without any seeds, nearly everyone"):
        assert bs.best_seeds(graph, 2, p=10) == [0, 10]


@pytest.mark.slow
@pytest.mark.parametrize(("name", "fewest"), [("CA-GrQc.txt", 700), ("out.arenas-email", 320)])
def test_public_graphs(name, fewest):
    with collected_warnings():
        graph = bs.read_graph(shared(f"graphs/{name}"))
    table = bs.compare_seeds(graph, bs.best_seeds(graph), runs=400)
    ours, hubs = table.loc["these seeds"], table.loc["largest hubs"]
    assert ours.adopters >= fewest
    assert ours.gain >= hubs.gain - 2 * hubs.gain_error


def test_a_seed_repeats_and_everyone_can_be_chosen():
    graph = nx.cycle_graph("abcdefg")
    assert bs.best_seeds(graph, 7) == bs.best_seeds(graph, 7)
    assert sorted(bs.best_seeds(graph, 7, p=0, q=0)) == [*"abcdefg"]


@pytest.mark.parametrize(
    ("options", "message"),
    [({"count": 4}, "only 3 people"), ({"count": 0}, "count"), ({"count": 1, "by": 0}, "by is 0")],
)
def test_bad_input(options, message):
    with pytest.raises(bs.InputError, match=message):
        bs.best_seeds(nx.path_graph(3), **options)


def test_the_panel_scores_a_pick_and_keeps_names_as_text():
    panel = bs.explore_seeds(nx.star_graph(["<b>$hub$", *"abcde"]), count=1)
    before = panel.image.value
    panel.controls["seed 1"].label, panel.controls["reveal"].value = "<b>$hub$", True
    yours, theirs = (part.split("<b>")[1].split("<")[0] for part in panel.readout.value.split("·"))
    assert yours == theirs
    assert "&lt;b&gt;" in panel.readout.value
    assert panel.image.value != before

"""Parameters that are given by node. test_simulating.py holds them to the master equation."""

from types import MappingProxyType

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import sympy as sp

import bassym as bs
from bassym.symbolic import contacts

GRAPH = nx.path_graph(["dan", "ann", "cy", "bob"])
NOBODY = dict.fromkeys(GRAPH, 0)


def simulate(graph=GRAPH, **values):
    return bs.models.churn.simulate(graph, until=9, runs=5, **values)


def test_one_value_for_all_gives_the_runs_and_equations_of_that_number():
    by_node = simulate(p=dict.fromkeys(GRAPH, 0.2), q=dict.fromkeys(GRAPH, 0.7))
    plain = simulate(p=0.2, q=0.7)
    pd.testing.assert_frame_equal(by_node.events(4), plain.events(4), check_exact=True)
    assert by_node.paths().share("user", 5) == pytest.approx(plain.paths().share("user", 5))


@pytest.mark.parametrize("kind", [dict, MappingProxyType, pd.Series])
def test_each_value_goes_to_its_own_node(kind):
    runs = simulate(p=kind(NOBODY | {"cy": 50}), q=0, delta=0)
    assert runs.events(0).node.tolist() == ["cy"]
    assert runs.values["p"].tolist() == [0, 0, 50, 0]
    assert runs.inflow("user", 0) == pytest.approx(50 / 4)


def test_a_series_with_a_value_for_each_class_goes_by_degree():
    runs = simulate(p=pd.Series({1: 50, 2: 0}), q=0, delta=0)
    assert sorted(runs.events(0).node) == ["bob", "dan"]


def test_values_by_class_and_by_node_go_together():
    runs = simulate(p=[50, 0], q=0, delta=NOBODY | {"bob": 50, "ann": 50})
    assert runs.to_frame(9).iloc[0].tolist() == [9, 0.5, 0.25, 0.25]


def test_values_that_differ_within_a_class_have_no_equations():
    runs = simulate(delta=dict.fromkeys(GRAPH, 1) | {"ann": 1.01})
    with pytest.raises(bs.InputError, match="cannot describe these runs: delta differs within a"):
        runs.paths()
    with pytest.warns(bs.BassymWarning, match="no mean field.*delta differs"):
        bs.plot(runs)


@pytest.mark.parametrize(
    "values, message",
    [
        ({"p": {"ann": 1, "cy": 1, "dan": 1}}, "p has no value for 1 of the nodes, such as 'bob'"),
        ({"p": NOBODY | {"eve": 1}}, "p has the key 'eve', which is not a node"),
        ({"p": NOBODY | {"cy": "high"}}, r"p\['cy'\] is 'high'"),
        ({"p": NOBODY | {"cy": [1, 2]}}, r"p\['cy'\] is \[1, 2\], but it must be one number"),
        ({"p": NOBODY | {"cy": np.nan}}, "node 'cy': p is nan"),
        ({"p": NOBODY | {"cy": -1}}, "node 'cy': .*negative"),
        ({"pp": NOBODY}, "parameter's name is 'pp'"),
    ],
)
def test_errors_name_the_node(values, message):
    with pytest.raises(bs.InputError, match=message):
        simulate(**values)


def test_a_value_must_be_as_its_symbol_was_declared():
    model = bs.Model({("new", "user"): sp.Symbol("needed", integer=True) * contacts("user")})
    with pytest.raises(bs.InputError, match=r"node 'bob': needed is 1\.5.*whole"):
        model.simulate(GRAPH, until=1, needed=NOBODY | {"bob": 1.5})


@pytest.mark.slow
def test_a_rate_that_turns_negative_names_its_node_from_a_worker():
    model = bs.Model({("new", "user"): sp.Symbol("a") - 1})
    with pytest.raises(bs.InputError, match="node 'cy': The rate of 'new' → 'user' is negative"):
        model.simulate(GRAPH, until=1, n_jobs=2, a=dict.fromkeys(GRAPH, 2) | {"cy": 0})

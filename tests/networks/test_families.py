import pickle

import networkx as nx
import numpy as np
import pytest
import sympy as sp

import bassym as bs
from bassym import symbolic
from bassym.symbolic import mixing
from tests.support import assert_valid, printed_equation

VW = "vazquez-weigt"
GAPS = bs.Network([0, 1, 4, 9, 12], [0.1, 0.5, 0.3, 0, 0.1])


def stored(network):
    return bs.Network(network.degrees, network.probabilities, network.conditional)


@pytest.mark.parametrize("gamma", [1, 2])
@pytest.mark.parametrize("name", mixing.MIXINGS)
def test_each_mixing_is_its_exact_matrix(name, gamma):
    exact = np.array(symbolic.matrix(7, gamma, name), dtype=float)
    network = bs.power_law(gamma, 7, name)
    np.testing.assert_allclose(network.conditional, exact, atol=1e-14)
    assert_valid(network)


@pytest.mark.parametrize("family", mixing.R_FAMILIES)
@pytest.mark.parametrize("base", [GAPS, bs.power_law(2.5, 30, "assortative")])
@pytest.mark.parametrize("r", [0, 0.3, 1])
def test_each_family_is_valid_and_has_its_r(family, base, r):
    network = base.with_assortativity(r, family=family)
    assert_valid(network, 1e-10)
    assert network.assortativity == pytest.approx(r, abs=1e-9)
    np.testing.assert_allclose(network.probabilities, base.probabilities, rtol=1e-15)


@pytest.mark.parametrize("family", mixing.R_FAMILIES)
def test_the_call_and_a_pickle_rebuild_each_family(family):
    network = bs.barabasi_albert(2, 20).with_assortativity(0.3, family=family)
    assert mixing.FAMILIES[family].title in repr(network)
    for rebuilt in (eval(network.call), pickle.loads(pickle.dumps(network))):
        np.testing.assert_array_equal(rebuilt.conditional, network.conditional)


def test_a_new_name_gets_its_own_matrix_everywhere(monkeypatch):
    monkeypatch.setitem(mixing.FAMILIES, "mild", mixing.Family("mild", mixing.Tilt(sp.S.Half)))
    monkeypatch.setattr(mixing, "MIXINGS", (*mixing.MIXINGS, "mild"))
    network = bs.power_law(2, 6, "mild")
    exact = np.array(symbolic.matrix(6, 2, "mild"), dtype=float)
    np.testing.assert_allclose(network.conditional, exact, atol=1e-14)
    assert network.assortativity == pytest.approx(
        -bs.power_law(2, 6, "disassortative").correlation / 2
    )
    assert bs.sweep(gamma=2, max_degree=6, mixing="mild").peak_time[0] == pytest.approx(
        bs.solve(network).peak().time
    )


@pytest.mark.parametrize("r", [0.3, 1])
def test_the_fast_product_is_that_of_the_proved_entry(r):
    network = bs.power_law(2, 12).with_assortativity(r, family=VW)
    exact = np.array(symbolic.matrix(12, 2, family=VW, r=r), dtype=float)
    values = np.random.default_rng(0).normal(size=(3, 12))
    np.testing.assert_allclose(network.operator.apply(values), values @ exact, atol=1e-14)
    np.testing.assert_allclose(network.conditional, exact, atol=1e-15)


def test_r_stays_a_symbol_in_the_exact_system():
    equation = symbolic.system(3, 1, family=VW)[0]
    assert symbolic.r in equation.free_symbols
    assert sp.expand(equation.rhs.subs(symbolic.r, 0) - symbolic.system(3, 1)[0].rhs) == 0


def test_knn_is_a_line_on_more_classes_than_a_matrix_could_hold():
    network = bs.power_law(2.5, 200_000).with_assortativity(0.3, family=VW)
    k = network.degrees.astype(float)
    line = 0.7 * (k**2 @ network.probabilities) / network.mean_degree + 0.3 * k
    np.testing.assert_allclose(network.knn, line, rtol=1e-12)


def test_the_curve_solves_the_printed_equation():
    network = GAPS.with_assortativity(0.6, family=VW)
    times = np.linspace(0, 20, 11)
    expected = network.probabilities @ printed_equation(network, 0.03, 0.4, times)
    np.testing.assert_allclose(bs.solve(network).adopted(times), expected, atol=1e-7)


@pytest.mark.parametrize("closure", ["mean-field", "edge"])
@pytest.mark.parametrize("r", [0.3, 1])
def test_representative_degrees_agree_with_the_stored_matrix(r, closure):
    network = bs.power_law(2.5, 500).with_assortativity(r, family=VW)
    times = np.linspace(0, 20, 41)
    fast, dense = (bs.solve(each, closure=closure) for each in (network, stored(network)))
    np.testing.assert_allclose(fast.adopted(times), dense.adopted(times), atol=1e-6)


def test_a_users_model_agrees_with_the_stored_matrix():
    network = GAPS.with_assortativity(0.4, family=VW)
    fast, dense = (bs.models.churn.solve(each, until=20) for each in (network, stored(network)))
    np.testing.assert_allclose(fast.share("user", [5, 20]), dense.share("user", [5, 20]), atol=1e-7)


def test_a_sampled_graph_has_the_r():
    graph = GAPS.with_assortativity(0.5, family=VW).sample_graph(5000)
    assert nx.degree_assortativity_coefficient(graph) == pytest.approx(0.5, abs=0.02)


@pytest.mark.parametrize(("r", "time"), [(0.3, 3.482005), (0.8, 4.179115)])
def test_the_reference_figures(r, time):
    peak = bs.solve(bs.power_law(2.5, 100).with_assortativity(r, family=VW)).peak()
    assert peak.time == pytest.approx(time, abs=1e-5)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: GAPS.with_assortativity(-0.1, family=VW), "from 0 to 1. For a negative r"),
        (lambda: GAPS.with_assortativity(1.1, family=VW), r"from 0 to 1\.$"),
        (lambda: GAPS.with_assortativity(0.1, family="assortative"), "family is 'assortative'"),
        (lambda: GAPS.with_assortativity(0.1, family=[VW]), "family is"),
        (lambda: bs.Network([2], [1]).with_assortativity(0.1, family=VW), "undefined"),
        (lambda: bs.power_law(mixing=VW), "with_assortativity"),
        (lambda: symbolic.matrix(3, mixing=VW), "with_assortativity"),
        (lambda: symbolic.matrix(3, r=0.1), "no closed form"),
        (lambda: symbolic.matrix(3, family=VW, r=2), "from 0 to 1"),
        (lambda: symbolic.matrix(3, mixing="assortative", family=VW), "one or the other"),
    ],
)
def test_bad_families(call, cause):
    with pytest.raises(bs.InputError, match=cause):
        call()

"""The pair approximation and the master equations, against exact results and EoN."""

from itertools import product

import networkx as nx
import numpy as np
import pytest
import sympy as sp
from scipy.linalg import expm
from scipy.stats import binom

import bassym as bs
from bassym.symbolic import beta, contacts, k, p, t
from benchmarks.alternatives import eon_pairwise_shares

BETTER = ["pair", "ame"]
ASSORTATIVE = bs.power_law(2, 15, "assortative")
TIMES = [2, 5, 10, 20]
SIS = bs.Model({("new", "user"): beta * contacts("user"), ("user", "new"): 0.2}, {"q": 0.4})
WATTS = bs.Model({("new", "user"): sp.Piecewise((1, 10 * contacts("user") >= 3 * k), (0, True))})


@pytest.mark.parametrize(
    ("model", "closure", "expected"),
    [
        (bs.models.churn, "pair", [0.08174539, 0.22824606, 0.30682482, 0.24015544]),
        (bs.models.churn, "ame", [0.08174539, 0.22824606, 0.30682482, 0.24015544]),
        (SIS, "pair", [0.08044501, 0.13571697, 0.17982811, 0.20806274]),
        (SIS, "ame", [0.08036587, 0.13486292, 0.17711238, 0.20303820]),
        (bs.models.threshold, "pair", [0.06183423, 0.18279050, 0.36889545, 0.58691918]),
        (bs.models.threshold, "ame", [0.06151141, 0.17962360, 0.36040288, 0.57554219]),
    ],
)
def test_reference_shares(model, closure, expected):
    paths = model.solve(ASSORTATIVE, 20, {"user": 0.05} if model is SIS else None, closure=closure)
    np.testing.assert_allclose(paths.share(model.states[1], TIMES), expected, rtol=0, atol=1e-7)


@pytest.mark.parametrize("closure", BETTER)
@pytest.mark.parametrize(
    "network",
    [
        ASSORTATIVE,
        bs.power_law(3, 20),
        bs.power_law(2, 10).with_assortativity(1, family="vazquez-weigt"),
        bs.Network([0, 1, 4, 7, 9], [0.1, 0.5, 0.3, 0, 0.1]),
        bs.Network.from_graph(nx.gnm_random_graph(200, 250, seed=0)),
    ],
    ids=lambda network: network.name,
)
def test_the_bass_model_is_the_edge_closure(network, closure):
    classes = len(network.degrees)
    rates = np.linspace(0.01, 0.05, classes)
    start = np.linspace(0.1, 0, classes)
    curve = bs.solve(network, rates, 0.4, "edge", adopted=start)
    paths = bs.models.bass.solve(network, 20, {"adopter": start}, closure=closure, p=rates)
    for degree in (None, int(network.degrees[0]), int(network.degrees[-1])):
        ours = paths.share("adopter", TIMES, degree), paths.inflow("adopter", TIMES, degree)
        theirs = curve.adopted(TIMES, degree), curve.rate(TIMES, degree)
        np.testing.assert_allclose(ours, theirs, rtol=0, atol=3e-7)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_the_pair_approximation_is_eon_s():
    model = bs.Model(
        {
            ("new", "user"): 0.03 + 0.2 * contacts("user"),
            ("user", "former"): 0.1 + 0.05 * contacts("former"),
            ("former", "new"): 0.07,
        }
    )
    alone = {("new", "user"): 0.03, ("user", "former"): 0.1, ("former", "new"): 0.07}
    together = {("user", "new", "user"): 0.2, ("former", "user", "former"): 0.05}
    graph = bs.power_law(2, 6, "assortative").sample_graph(2000)
    times = np.linspace(0, 20, 21)
    theirs = eon_pairwise_shares(graph, model.states, alone, together, times)
    ours = model.solve(bs.Network.from_graph(graph), 20, closure="pair").to_frame(times)
    np.testing.assert_allclose(ours[list(model.states)].T, theirs, rtol=0, atol=1e-6)


def final_share_of_a_cascade(network, seeds):
    """Gleeson and Cahalane's recursion, with degree correlations."""

    def adopted(active, others):
        needed = np.ceil(3 * network.degrees / 10)
        return seeds + (1 - seeds) * binom.sf(needed - 1, others, active)

    active = np.zeros(len(network.degrees))
    for _ in range(2000):
        active = adopted(active, network.degrees - 1) @ network.conditional
    return network.probabilities @ adopted(active, network.degrees)


@pytest.mark.parametrize(
    ("mixing", "expected"), [("uncorrelated", 0.15562307), ("assortative", 0.47950804)]
)
def test_a_threshold_s_final_share(mixing, expected):
    network = bs.power_law(2, 15, mixing)
    assert final_share_of_a_cascade(network, 0.05) == pytest.approx(expected, abs=1e-8)
    paths = WATTS.solve(network, 500, {"user": 0.05}, closure="ame")
    assert paths.share("user", 500) == pytest.approx(expected, abs=3e-7)


@pytest.mark.parametrize("closure", BETTER)
def test_couples_follow_their_own_markov_chain(closure):
    fans, critics = contacts("fan"), contacts("critic")
    rates = {
        ("new", "fan"): 0.1 + sp.Max(fans - critics, 0),
        ("fan", "critic"): 0.2 * sp.exp(critics - contacts("new")),
        ("critic", "new"): 0.3,
    }
    states = "new", "fan", "critic"
    couples = list(product(states, states))
    generator = np.zeros((9, 9))
    for ((source, target), rate), other in product(rates.items(), states):
        value = sp.S(rate).subs({contacts(each): int(each == other) for each in states})
        generator[couples.index((source, other)), couples.index((target, other))] += value
        generator[couples.index((other, source)), couples.index((other, target))] += value
    generator -= np.diag(generator.sum(axis=1))
    start = np.array([0.7, 0.2, 0.1])
    exact = (np.outer(start, start).ravel() @ expm(4 * generator)).reshape(3, 3).sum(axis=1)
    paths = bs.Model(rates).solve(
        bs.Network([1], [1]), 4, {"fan": 0.2, "critic": 0.1}, closure=closure
    )
    np.testing.assert_allclose([paths.share(state, 4) for state in states], exact, 0, 1e-7)


@pytest.mark.parametrize("closure", BETTER)
def test_a_peak_at_a_jump(closure):
    model = bs.Model({("new", "user"): sp.Piecewise((0.5, (t >= 3) & (t < 4)), (0.01, True))})
    paths = model.solve(ASSORTATIVE, until=20, closure=closure)
    peak = paths.peak("user")
    expected = 3, 0.5 * np.exp(-0.03), 3, 4
    assert (peak.time, peak.height, peak.half_rise, peak.half_fall) == pytest.approx(expected)
    assert paths.inflow("user", 3) == pytest.approx(peak.height)
    assert paths.inflow("user", 4) == pytest.approx(0.01 * np.exp(-0.53), rel=1e-5)
    assert paths.entries("user", 20) == pytest.approx(1 - np.exp(-0.69), abs=1e-6)


@pytest.mark.parametrize("closure", BETTER)
def test_a_tiny_launch_keeps_its_timing(closure):
    model = bs.Model({("new", "user"): p + beta * contacts("user")}, {"p": 1e-9, "q": 0.4})
    expected = bs.solve(ASSORTATIVE, 1e-9, 0.4, "edge").peak()
    peak = model.solve(ASSORTATIVE, until=100, closure=closure).peak("user")
    assert peak.time == pytest.approx(expected.time, abs=1e-3)
    assert peak.takeoff == pytest.approx(expected.takeoff, abs=1e-2)

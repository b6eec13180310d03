import xml.etree.ElementTree as ElementTree

import networkx as nx
import numpy as np
import pytest
import sympy as sp

import bassym as bs
from bassym.symbolic import beta, contacts, everyone, k, p, t

churn, NETWORK, GRAPH = bs.models.churn, bs.power_law(), nx.cycle_graph(50)
ARROW = "'new' → 'user'"


def one_way(rate, **defaults):
    return bs.Model({("new", "user"): rate}, defaults)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: one_way("p + __import__('os')"), f"{ARROW} is the text"),
        (lambda: one_way(contacts("users")), f"{ARROW}.*Did you mean 'user'"),
        (lambda: one_way(everyone("x")), f"{ARROW}.*must be one of"),
        (lambda: one_way(sp.Symbol("until")), f"{ARROW} has a parameter called 'until'"),
        (lambda: one_way(-1), f"{ARROW} is -1.*cannot be negative"),
        (lambda: one_way(float("nan")), f"{ARROW} is nan"),
        (lambda: one_way(sp.oo * t), f"{ARROW} has oo"),
        (lambda: one_way(sp.I * t), f"{ARROW} has I"),
        (lambda: one_way(sp.Function("f")(t)), rf"{ARROW} has f\(t\)"),
        (lambda: one_way(t > 3), "write Piecewise"),
        (lambda: one_way(p, pp=1), "Did you mean 'p'"),
        (lambda: one_way(p).solve(until=1), f"{ARROW} needs a value for p"),
        (lambda: one_way(beta).simulate(GRAPH, until=1), f"{ARROW} needs a value for q"),
        (lambda: bs.Model({("a", "a"): 1}), "leads nowhere"),
        (lambda: bs.Model({"a": 1}), "pair of states"),
        (lambda: bs.Model({("a", 2): 1}), "line of text"),
        (lambda: bs.Model({}), "dict from pairs"),
        (lambda: bs.Model({("a", str(n)): 1 for n in range(30)}), "number of states is 31"),
        (lambda: churn.solve(NETWORK), "until is missing"),
        (lambda: churn.solve(NETWORK, until=0), "above 0"),
        (lambda: churn.solve(GRAPH, until=1), "must be a Network"),
        (lambda: churn.solve(until=1, detla=1), "Did you mean 'delta'"),
        (lambda: churn.solve(until=1, beta=1), "Set q instead"),
        (lambda: churn.solve(until=1, delta="0.1"), "real numbers"),
        (
            lambda: churn.solve(NETWORK, until=1, delta=[1, 2]),
            "'user' → 'former'.*15 degree classes",
        ),
        (lambda: churn.solve(until=1, start={"user": 0.7, "former": 0.6}), "add up to 1.3"),
        (lambda: churn.solve(until=1, start={"new": 0.5}), "Leave out the first state"),
        (lambda: churn.solve(until=1, start={"users": 0.1}), "Did you mean 'user'"),
        (lambda: churn.solve(until=1).share("user", 2), "ends at until = 1"),
        (lambda: churn.solve(until=1).peak("users"), "Did you mean 'user'"),
        (lambda: churn.solve(bs.power_law(2, 20_000), until=1), "at most 50,000"),
        (lambda: bs.models.threshold.solve(bs.power_law(2, 2000), until=1), "use simulate"),
        (lambda: bs.models.threshold.solve(until=1, needed=1.5), "declared to be whole"),
        (lambda: one_way(sp.Mod(t, 1e-4)).solve(until=40), f"{ARROW} jumps more than"),
        (
            lambda: churn.solve(bs.power_law(2, 500), until=1, closure="pair"),
            '1,127,250 unknowns.*limit is 1,000,000. Use closure="mean-field"',
        ),
        (lambda: churn.solve(bs.power_law(2, 150), until=1, closure="ame"), 'Use closure="pair"'),
        (lambda: churn.solve(bs.power_law(2, 10_000), until=1, closure="pair"), "simulate"),
        (lambda: churn.sweep(bs.power_law(2, 150), until=1, closure="ame"), "limit is 250,000"),
        (lambda: churn.solve(until=1, closure="pairs"), "Did you mean 'pair'"),
        (lambda: churn.sweep(until=1, closure=["pair", "edge"]), "closure is 'edge'"),
        (lambda: churn.equations(closure=3), "closure is 3"),
        (lambda: churn.simulate(GRAPH, until=1, start={"user": ["3"]}), "of another type"),
        (lambda: churn.simulate(GRAPH, until=1, start={"user": [1], "former": [1]}), "two states"),
        (
            lambda: churn.simulate(GRAPH, until=1, start={"user": 1, "former": [1]}),
            "add up to 1.02",
        ),
        (lambda: churn.simulate(GRAPH, until=1, start={"user": 3}), "or a list of nodes"),
        (lambda: churn.fit([1, 2, 3, 2, 1], "new"), "No transition leads to 'new'"),
        (lambda: churn.fit([1, 2, 3, 2, 1], "user", free=["z"]), "the parameters are"),
        (lambda: churn.fit([1, 2, 3], "user"), "at least 5 periods"),
        (lambda: churn.sweep(until=1, start={"user": 2}, delta=[1, 2]), "from 0 to 1"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(bs.InputError, match=message):
        call()


@pytest.mark.parametrize(
    ("rate", "message"),
    [
        (0.01 * (1 - t / 5), "is negative at t = 5\\b"),
        (sp.sqrt(5 - t) / 100, "is not a number at t = 5\\b"),
        (0.01 - sp.Piecewise((1, (t > 7) & (t < 7.5)), (0, True)), "is negative at t = 7\\b"),
        (1 / t, "is infinite at t = 0\\b"),
        (0.01 / sp.sqrt(abs(t - 4.1)), "is infinite at t = 4.1\\b"),
        (0.1 + contacts("user") / k, "is not a number at t = 0, for people of degree 0"),
    ],
    ids=str,
)
def test_a_rate_that_goes_bad_says_when(rate, message):
    model, graph = one_way(rate), nx.disjoint_union(GRAPH, nx.empty_graph(1))
    with pytest.raises(bs.InputError, match=f"{ARROW} {message}"):
        model.solve(bs.Network.from_graph(graph), until=10)
    with pytest.raises(bs.InputError, match=f"{ARROW} {message}"):
        model.simulate(graph, until=10)


@pytest.mark.slow
def test_names_stay_text_everywhere(tmp_path):
    names = ["_<b>$x$ & \\frac{", "\"); import os; ('%s", "p"]
    odd = sp.Symbol("a b', lambda")
    rates = {
        (names[0], names[1]): odd + contacts(names[1]) * sp.exp(-t),
        (names[1], names[2]): p * everyone(names[2]) + 0.1,
    }
    model = bs.Model(rates, {odd.name: 0.1, "p": 0.2})
    assert names[0] in [text.text for text in ElementTree.fromstring(model._repr_svg_()).iter()]
    assert "<b>" not in model.equations()._repr_latex_()
    assert r"\frac{}" not in model.equations()._repr_latex_()
    runs, panel = model.simulate(GRAPH, until=3, runs=2), bs.explore(model, until=3)
    for result in (runs, panel.paths, model.sweep(until=30, p=[0.1, 0.2])):
        bs.plot(result).figure.draw_without_rendering()
    assert "import os" in panel.readout.value
    assert '");' not in panel.readout.value
    again = {}
    exec(panel.code, again)
    assert again["model"].rates == model.rates
    np.testing.assert_array_equal(again["paths"].to_frame(), panel.paths.to_frame())

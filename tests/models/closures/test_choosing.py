"""Naming a closure, and what bassym says when none is named."""

import pickle

import networkx as nx
import numpy as np
import pytest
import sympy as sp

import bassym as bs
from bassym.errors import collected_warnings
from bassym.symbolic import beta, contacts, everyone, k, t

NETWORK = bs.power_law(2, 8)
BETTER = ["pair", "ame"]
users = contacts("user")
threshold = bs.models.threshold


@pytest.mark.parametrize(
    ("rate", "warns"),
    [
        (0.1 + users / sp.Max(k, 1), False),
        (sp.Piecewise((users, t < 2), (contacts("new"), True)) * everyone("user") ** 2, False),
        ((users + 1) * k**2, False),
        (users**2, True),
        (users * contacts("new"), True),
        ((users / k) ** 1.5, True),
        (sp.Min(users, 1), True),
    ],
    ids=str,
)
def test_only_a_rate_that_is_not_linear_in_the_contacts_warns(rate, warns):
    model = bs.Model({("new", "user"): rate})
    with collected_warnings() as messages:
        model.solve(NETWORK, until=1)
    assert ['closure="ame"' in message for message in messages] == [True] * warns
    model.solve(NETWORK, until=1, closure="mean-field")


@pytest.mark.parametrize(
    "call",
    [
        lambda **how: threshold.sweep(NETWORK, until=60, p=[0.01, 0.02], **how),
        lambda **how: threshold.simulate(nx.cycle_graph(9), until=5, runs=1).paths(**how),
        lambda **how: threshold.fit([3, 4, 5, 5, 4, 3], "adopter", [], NETWORK, **how),
    ],
)
def test_every_way_of_solving_warns_once(call):
    for how, expected in (({}, 1), ({"closure": "pair"}, 0)):
        with collected_warnings() as messages:
            call(**how)
        assert sum("not linear" in message for message in messages) == expected


@pytest.mark.parametrize("closure", [None, "ame"])
def test_with_no_network_a_threshold_warns_of_the_single_contact(closure):
    with pytest.warns(bs.BassymWarning, match="one contact.*everyone.*regular network"):
        threshold.solve(until=5, closure=closure)


def test_with_no_network_the_closures_are_the_same():
    paths = bs.models.churn.solve(until=10, closure="pair")
    assert paths.share("user", 5) == bs.models.churn.solve(until=10).share("user", 5)
    assert "far off" not in repr(bs.models.churn.solve(until=10))


def test_results_say_which_closure_they_used():
    default = bs.models.churn.solve(NETWORK, until=10)
    assert default.closure == "mean-field"
    assert "far off" in repr(default).splitlines()[1]
    paths = pickle.loads(pickle.dumps(bs.models.churn.solve(NETWORK, until=10, closure="ame")))
    assert paths.closure == "ame"
    assert repr(paths).startswith("<Paths: master equations")
    assert "far off" not in repr(paths)
    assert "far off" in repr(bs.solve(NETWORK))
    assert "far off" not in repr(bs.solve(NETWORK, closure="edge"))


def test_a_sweep_over_closures():
    table = bs.models.rivals.sweep(bs.power_law(3), until=40, closure=["mean-field", "pair"])
    assert table["closure"].tolist() == ["mean-field", "pair"]
    assert table["ours_final"].round(2).tolist() == [0.56, 0.33]
    assert bs.models.bass.sweep(until=20).attrs["closure"] == "mean-field"


def test_a_sweep_notes_a_closure_that_is_too_large_and_goes_on():
    with pytest.warns(bs.BassymWarning, match="1 of 2 rows.*limit"):
        table = bs.models.churn.sweep(bs.power_law(2, 150), 40, closure=["mean-field", "ame"])
    assert table["user_final"].notna().tolist() == [True, False]


@pytest.mark.slow
def test_a_fit_under_the_true_closure_finds_the_values():
    truth = bs.models.bass.solve(NETWORK, until=15, closure="pair", p=0.02, q=0.7)
    sales = 5000 * np.diff(truth.entries("adopter", np.arange(16)))
    fit = bs.models.bass.fit(sales, "adopter", network=NETWORK, closure="pair")
    assert (fit.values["p"], fit.values["q"], fit.market) == pytest.approx((0.02, 0.7, 5000), 1e-4)
    assert fit.closure == "pair"
    assert "pair approximation" in fit.summary()


def test_a_parameter_called_closure_keeps_its_value():
    model = bs.Model({("open", "shut"): sp.Symbol("closure")})
    assert model.solve(NETWORK, 1, closure=2).share("open", 1) == pytest.approx(np.exp(-2))
    table = model.sweep(NETWORK, 1, closure=[1, 2])
    assert table["open_final"].tolist() == pytest.approx(np.exp([-1, -2]))
    assert bs.explore(model, network=NETWORK, closure=2).paths.values == {"closure": 2}


@pytest.mark.parametrize("closure", BETTER)
def test_a_rate_is_refused_only_once_somebody_has_it_negative(closure):
    model = bs.Model({("new", "user"): 0.1 - users, ("user", "former"): 1 - t / 4})
    with pytest.raises(bs.InputError, match="'new' → 'user' is negative.*degree"):
        model.solve(NETWORK, until=1, closure=closure)
    nobody = bs.Model({("new", "user"): beta * users, ("user", "new"): 1 - users}, {"q": 1})
    assert nobody.solve(NETWORK, until=5, closure=closure).share("user", 5) == 0


@pytest.mark.parametrize("closure", BETTER)
def test_dying_out_below_the_true_threshold_is_no_near_extinction(closure):
    sis = bs.Model({("new", "user"): beta * users, ("user", "new"): 1}, {"q": 0.62})
    assert sis.solve(NETWORK, 300, {"user": 0.1}).share("user", 300) > 1e-3
    assert sis.solve(NETWORK, 300, {"user": 0.1}, closure=closure).share("user", 300) < 1e-7


@pytest.mark.slow
def test_runs_agree_with_the_master_equations_of_their_own_graph():
    fans, critics = contacts("fan"), contacts("critic")
    model = bs.Model(
        {
            ("new", "fan"): 0.02 + 0.5 * sp.Max(fans - critics, 0),
            ("new", "critic"): 0.01,
            ("fan", "critic"): 0.1,
        }
    )
    graph = bs.power_law(2, 10, "assortative").sample_graph(20_000)
    runs = model.simulate(graph, until=20, start={"fan": 0.05}, runs=10)
    simulated = runs.to_frame()
    np.testing.assert_allclose(runs.paths(closure="ame").to_frame(), simulated, rtol=0, atol=0.005)
    assert np.abs(runs.mean_field().to_frame() - simulated).max(axis=None) > 0.05


@pytest.mark.parametrize("closure", BETTER)
@pytest.mark.parametrize(("imitation", "could_spread"), [(0.8, False), (12, True)])
def test_near_extinction_is_judged_by_the_closure_itself(closure, imitation, could_spread):
    rates = {("new", "user"): beta * users, ("user", "former"): 1, ("former", "new"): 0.003}
    network = bs.Network([4], [1]) if could_spread else bs.power_law(3, 5)
    with collected_warnings() as messages:
        bs.Model(rates).solve(network, 300, {"user": 0.05}, closure=closure, q=imitation)
    assert ["could spread again" in each for each in messages] == [True] * could_spread


@pytest.mark.parametrize("closure", ["mean-field", *BETTER])
def test_a_rate_that_starts_at_0_is_not_negative_by_rounding(closure):
    def rumour(informed):
        rates = {("new", "user"): 0.03 + beta * users, ("user", "former"): beta * informed}
        paths = bs.Model(rates, {"q": 0.4}).solve(bs.power_law(2, 15), until=5, closure=closure)
        return paths.share("former", 5)

    assert rumour(k - contacts("new")) == pytest.approx(rumour(users + contacts("former")))


@pytest.mark.parametrize(
    ("rate", "size", "advice"),
    [
        (users, 150, 'Use closure="pair"'),
        (users, 1000, 'Use closure="mean-field"'),
        (sp.Max(users - contacts("former"), 0), 200, "Lower the largest degree"),
    ],
)
def test_a_refusal_names_a_closure_that_fits(rate, size, advice):
    model = bs.Model({("new", "user"): rate, ("user", "former"): 1})
    with pytest.raises(bs.InputError, match=advice):
        model.solve(bs.power_law(2, size), until=1, closure="ame")

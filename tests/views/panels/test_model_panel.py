import networkx as nx
import numpy as np
import pytest
import sympy as sp

import bassym as bs
from bassym.errors import collected_warnings
from bassym.symbolic import contacts, t
from tests.views.charts.test_plotting import assert_nothing_is_clipped

NETWORK = bs.power_law()


@pytest.mark.parametrize("name", bs.models.__all__)
@pytest.mark.parametrize(
    "network", [None, NETWORK.with_assortativity(0.2), bs.Network.from_graph(nx.star_graph(4))]
)
def test_each_parameter_has_a_slider_and_the_code_gives_the_picture(name, network):
    model = getattr(bs.models, name)
    panel = bs.explore(model, network=network, q=0.5)
    assert list(panel.controls) == [*model.parameters, "until", *(["closure"] if network else [])]
    assert ("not linear" in panel.message.value) if name == "threshold" else not panel.message.value
    again = {}
    with collected_warnings():
        exec(panel.code, again)
    assert again["model"].rates == model.rates
    assert again["paths"].values["q"] == 0.5
    np.testing.assert_allclose(again["paths"].to_frame(), panel.paths.to_frame(), atol=1e-9)


def test_pins_errors_and_reset():
    panel = bs.explore(bs.models.fading_advertising, network=NETWORK)
    panel.pin()
    panel.controls["tau"].value = 4
    ((label, pinned),) = panel.pinned
    assert label == "pinned: tau = 2"
    assert pinned.share("adopter", 5) == pytest.approx(0.42600976)
    assert len(panel.figure.axes[0].lines) == 4
    assert_nothing_is_clipped(panel.figure)
    panel.controls["tau"].value = 0
    assert "not a number" in panel.message.value
    assert panel.paths.values["tau"] == 4
    panel.reset()
    assert panel.pinned == []
    assert panel.message.value == ""
    assert panel.paths.values["tau"] == 2


def test_values_by_class_have_no_slider():
    panel = bs.explore(bs.models.bass, network=NETWORK, p=bs.hub_advertising(NETWORK, 0.03))
    assert list(panel.controls) == ["q", "until", "closure"]
    assert "3.126" in panel.readout.value


def test_every_function_survives_the_round_trip_to_code():
    window = (t > 1) & ~sp.Eq(contacts("b"), 2) | (t < sp.E)
    rate = sp.Piecewise((sp.sqrt(t) / 3, window), (sp.pi, True)) + sp.Min(t, 2, contacts("b"))
    model = bs.Model({("a", "b"): rate + sp.Heaviside(t - 1) * sp.Mod(t, 2) * abs(t - 3) / t**2})
    again = {}
    exec(model.code, again)
    assert again["model"].rates == model.rates


def test_a_simulation_is_drawn_under_its_mean_field():
    runs = bs.models.churn.simulate(nx.cycle_graph(300), until=20, runs=20)
    ax = bs.plot(runs)
    mean, mean_field = ax.lines[2:4]
    assert mean.get_ydata()[-1] == pytest.approx(runs.share("user", 20))
    assert len(ax.collections) == 3
    assert mean_field.get_ydata()[-1] == pytest.approx(runs.mean_field().share("user", 20))
    assert_nothing_is_clipped(ax.figure)


def test_runs_are_drawn_under_each_quick_closure():
    runs = bs.models.threshold.simulate(nx.random_regular_graph(4, 100, seed=1), until=20, runs=5)
    ax = bs.plot(runs)
    names = [text.get_text() for text in ax.get_legend().get_texts()]
    assert names[-3:] == ["mean field", "pair approximation", "master equations"]
    assert ax.lines[-1].get_ydata()[-1] == runs.paths(closure="ame").share("adopter", 20)
    hub = bs.models.rivals.simulate(nx.star_graph(200), until=5, runs=2)
    assert list(hub.closures()) == ["mean-field", "pair"]


def test_runs_without_a_mean_field_are_drawn_with_a_warning():
    runs = bs.models.bass.simulate(nx.cycle_graph(30, nx.DiGraph), until=5, runs=5, directed=True)
    with pytest.warns(bs.BassymWarning, match="no mean field"):
        assert len(bs.plot(runs).lines) == 2


def test_the_switch_changes_the_closure_and_ends_the_warning():
    panel = bs.explore(bs.models.threshold, network=NETWORK)
    assert "far off" in panel.readout.value
    assert "Use the closure “master equations”, or" in panel.message.value
    panel.pin()
    panel.controls["closure"].value = "ame"
    assert panel.paths.closure == "ame"
    assert "closure='ame'" in panel.code
    assert panel.message.value == ""
    assert "far off" not in panel.readout.value
    assert panel.pinned[0][0] == "pinned: mean-field"
    assert bs.explore(bs.models.churn, network=NETWORK, closure="pair").paths.closure == "pair"


def test_a_plot_names_its_closure():
    mean_field, pair = (
        bs.models.churn.solve(NETWORK, until=20, closure=name) for name in ("mean-field", "pair")
    )
    assert "far off" in bs.plot(mean_field).get_title("right")
    assert bs.plot(pair).get_title("right") == "pair approximation"
    both = bs.plot([mean_field, pair])
    assert both.get_title("right") == ""
    assert "user, pair approximation" in [text.get_text() for text in both.get_legend().get_texts()]


def test_sweeps_and_fits_are_drawn():
    table = bs.models.churn.sweep(until=60, delta=[0.1, 0.2, 0.3], q=[0.4, 0.5])
    assert bs.plot(table).lines[0].get_ydata().tolist() == table.user_peak_time[::2].tolist()
    assert bs.plot(table).get_ylabel() == "inflow to user:\npeak time T (years)"
    assert bs.plot(table, y="user_final").get_ylabel() == "share in user\nat the last time solved"
    assert bs.plot(table, kind="heatmap", y="former_final").get_xlabel() == "delta"
    assert_nothing_is_clipped(
        bs.plot(bs.models.bass.fit([2, 5, 11, 20, 24, 19, 9], "adopter")).figure
    )


def test_only_the_chosen_sliders_are_shown():
    panel = bs.explore(bs.models.churn, sliders=["delta"], q=0.6)
    assert panel.children[0].children == (panel.controls["delta"],)
    assert "q=0.6" in panel.code
    with pytest.raises(bs.InputError, match="Did you mean 'delta'"):
        bs.explore(bs.models.churn, sliders="dleta")

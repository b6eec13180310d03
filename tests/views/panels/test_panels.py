import networkx as nx
import numpy as np
import pytest

import bassym as bs
from bassym.errors import collected_warnings
from tests.views.charts.test_plotting import assert_nothing_is_clipped


def test_the_graph_lights_up():
    panel = bs.explore_spread(nx.florentine_families_graph())
    panel.controls["t"].value, panel.controls["run"].value = 6, 3
    filled = panel.figure.axes[0].collections[1].get_facecolor()[:, 2] < 1
    assert np.array_equal(filled, panel.runs.times[2] <= 6)
    assert filled.any()
    assert_nothing_is_clipped(panel.figure)


def test_a_simulation_is_drawn_with_both_closures():
    ax = bs.plot(bs.simulate(nx.cycle_graph(50)))
    labels = [text.get_text() for text in ax.get_legend().get_texts()]
    assert labels == ["90% of runs", "mean of runs", "mean-field closure", "edge closure"]


def test_the_forecast_panel_warns_inside_itself():
    panel = bs.explore_fit([2, 5, 11, 20, 24, 19, 9])
    assert panel.message.value == ""
    panel.controls["seen"].value = 4
    assert "not identified" in panel.message.value
    assert len(panel.fit.sales) == 4
    assert_nothing_is_clipped(panel.figure)


def test_the_advertising_panel_keeps_the_budget():
    network = bs.power_law(3, 15)
    panel = bs.explore_advertising(network)
    first, *others = panel.controls.values()
    first.value = 0
    assert panel.rates[0] == 0
    assert panel.rates @ network.probabilities == pytest.approx(0.03)
    assert_nothing_is_clipped(panel.figure)
    for control in others:
        control.value = 0
    assert "Every slider is at 0" in panel.message.value


def test_a_warning_is_in_the_panel_or_above_it_but_not_both():
    with collected_warnings() as above:
        panel = bs.explore_advertising(bs.Network([0], [1]))
        bs.explore_fit([0, 0, 2, 5, 11, 20, 24, 19, 9])
    assert panel.message.value.count("Nobody has a link") == 1
    (about_the_call,) = above
    assert about_the_call.endswith("pass keep_zeros=True.")


def test_an_error_names_the_slider_and_keeps_the_advice_that_it_can_follow():
    message = bs.explore(["p"], ["rate"], p=0).message.value
    assert "“advertising p” is 0 for everyone" in message
    assert "Give someone a p above 0.<" in message

import networkx as nx
import pytest

import bassym as bs
from bassym.views.panels.assortativity import lowest_step
from tests.views.charts.test_plotting import assert_nothing_is_clipped

GRAPH = nx.karate_club_graph()
GRAPH.add_node("loner")
CLUB = bs.Network.from_graph(nx.Graph({node: list(GRAPH[node]) for node in GRAPH}))
RING = bs.Network([2], [1])


def assert_the_code_runs(panel, **names):
    exec(panel.code, names)
    assert names["curve"].peak() == panel.curve.peak()
    assert not panel.message.value


def test_a_network_starts_as_it_is_and_can_return_there():
    panel = bs.explore(CLUB)
    start = panel.settings
    assert panel.curve.network is CLUB
    assert start["r"] == CLUB.assortativity
    assert panel.controls["degree"].options == tuple(CLUB.degrees)
    assert_the_code_runs(panel, network=CLUB)
    assert_nothing_is_clipped(panel.figure)
    panel.pin()
    panel.controls["r"].value = 0.3
    assert panel.curve.network.assortativity == pytest.approx(0.3)
    assert [label for label, _ in panel.pinned] == ["pinned: as it is"]
    assert_the_code_runs(panel, network=CLUB)
    panel.pin()
    panel.controls["mixing"].value = "as it is"
    assert panel.curve.network is CLUB
    assert panel.settings == start
    assert panel.pinned[1][0] == "pinned: r = 0.3"


def test_the_ends_of_the_sliders_work():
    panel = bs.explore(["r", "degree"], ["classes"], network=CLUB, degree=0)
    for r in (panel.controls["r"].min, 1):
        panel.controls["r"].value = r
        assert panel.curve.network.assortativity == pytest.approx(r)
        assert not panel.message.value
    panel.reset()
    assert panel.curve.network is CLUB


@pytest.mark.parametrize("network", [CLUB, bs.power_law(3, 40), bs.power_law(0.5, 7)])
def test_the_slider_stops_at_the_last_r_in_reach(network):
    network.with_assortativity(lowest_step(network))
    with pytest.raises(bs.InputError, match="allows only"):
        network.with_assortativity(lowest_step(network) - 0.01)


def test_the_code_builds_a_network_that_has_a_call():
    assert_the_code_runs(bs.explore(bs.barabasi_albert(2, 20), ["knn"], r=0.1, advertising="hubs"))


@pytest.mark.parametrize("network", [RING, bs.power_law(2, 20_000)])
def test_regular_and_huge_networks_have_no_r(network):
    panel = bs.explore(network)
    assert "r" not in panel.controls
    assert not panel.message.value


def test_a_name_is_shown_as_text():
    network = bs.Network.from_parts(RING.degrees, RING.probabilities, RING.operator, "<i>")
    assert "&lt;i&gt;" in bs.explore(network, ["knn"]).children[0].value


def test_r_on_a_power_law():
    assert "r" not in bs.explore(charts=["knn"]).controls
    panel = bs.explore(charts=["knn"], r=-0.3)
    assert_the_code_runs(panel)
    panel.controls["gamma"].value = 4
    assert "allows only r from" in panel.message.value
    assert panel.settings["r"] == -0.3
    panel.controls["mixing"].value = "assortative"
    assert panel.settings["r"] == panel.curve.network.assortativity > 0
    panel.reset()
    assert panel.curve.network.assortativity == pytest.approx(-0.3)

    panel = bs.explore(["r"], ["knn"], mixing="assortative")
    assert panel.settings["r"] == bs.power_law(mixing="assortative").assortativity


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"network": CLUB, "gamma": 2}, "gamma cannot"),
        ({"network": CLUB, "degree": 8}, "nearest is 9"),
        ({"network": CLUB, "r": -1}, "allows only"),
        ({"network": CLUB, "controls": CLUB}, "two networks"),
        ({"network": RING, "controls": ["r"]}, "undefined"),
        ({"network": bs.power_law(2, 2000), "r": 0.1}, "at most 1,000"),
        ({"controls": GRAPH}, "from_graph"),
        ({"r": 0.2, "mixing": "assortative"}, "only one"),
    ],
)
def test_bad_panels(options, cause):
    with pytest.raises(bs.InputError, match=cause):
        bs.explore(**options)


@pytest.mark.parametrize("own", [{}, {"network": CLUB}])
def test_choosing_a_family_keeps_r_in_its_range(own):
    panel = bs.explore(charts=["knn"], r=-0.1, **own)
    panel.controls["family"].value = "vazquez-weigt"
    assert panel.settings["r"] == panel.controls["r"].min == 0
    panel.controls["r"].value = 0.3
    assert "Vázquez–Weigt" in repr(panel.curve.network)
    assert_the_code_runs(panel, network=CLUB)
    panel.pin()
    panel.reset()
    assert panel.curve.network.assortativity == pytest.approx(-0.1)
    assert panel.settings["family"] == "maximum-entropy"


def test_a_panel_can_start_in_a_family():
    panel = bs.explore(CLUB, ["knn"], r=0.2, family="vazquez-weigt")
    assert "Vázquez–Weigt" in repr(panel.curve.network)
    panel.pin()
    panel.controls["family"].value = "maximum-entropy"
    assert [label for label, _ in panel.pinned] == ["pinned: r = 0.2 (Vázquez–Weigt)"]
    with pytest.raises(bs.InputError, match="family is 'other'"):
        bs.explore(family="other")

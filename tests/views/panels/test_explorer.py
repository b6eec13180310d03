from concurrent.futures import ThreadPoolExecutor

import matplotlib.pyplot as plt
import numpy as np
import pytest

import bassym as bs
from bassym.views.panels import explorer
from tests.views.charts.test_plotting import assert_nothing_is_clipped


def test_a_slider_redraws_one_figure_without_pyplot():
    open_figures = plt.get_fignums()
    panel = bs.explore()
    figure, picture = panel.figure, bytes(panel.image.value)
    panel.controls["gamma"].value = 3
    assert "5.034" in panel.readout.value
    assert "2.314" in panel.readout.value
    assert panel.figure is figure
    assert bytes(panel.image.value) != picture
    assert plt.get_fignums() == open_figures
    assert_nothing_is_clipped(figure)


def test_kept_frames_give_the_picture_that_a_fresh_panel_draws():
    panel = bs.explore(mixing="assortative")
    for name, value in [("gamma", 3), ("max_degree", 40), ("gamma", 3.05)]:
        panel.controls[name].value = value
    fresh = bs.explore(mixing="assortative", gamma=3.05, max_degree=40)
    assert bytes(panel.image.value) == bytes(fresh.image.value)


def test_the_code_reproduces_the_curve():
    panel = bs.explore(mixing="assortative", advertising="hubs", alpha=0.5, q=0.6)
    names = {}
    exec(panel.code, names)
    assert names["curve"].peak() == panel.curve.peak()


def test_pin_and_reset():
    panel = bs.explore(["q", "max_degree"], ["rate"], degree=10)
    start = panel.settings
    panel.pin()
    panel.controls["q"].value = 0.8
    assert [(label, curve.q) for label, curve in panel.pinned] == [("pinned: q = 0.4", 0.4)]
    panel.controls["max_degree"].value = 4
    assert panel.settings["degree"] == 4
    panel.reset()
    assert panel.settings == start
    assert not panel.pinned
    assert panel.curve.q == 0.4


@pytest.mark.slow
def test_no_setting_breaks_the_panel():
    panel, random = bs.explore(), np.random.default_rng(0)
    for _ in range(25):
        with panel._quietly():
            for control in panel.controls.values():
                ends = getattr(control, "options", None) or (control.min, control.max)
                control.value = ends[random.integers(len(ends))]
        panel.refresh()
        assert "Error" not in panel.message.value, panel.settings
        assert panel.curve.q == panel.settings["q"]


def test_errors_are_shown_as_text_and_then_cleared(monkeypatch):
    panel = bs.explore(["q"], ["knn"])

    def fail(*_):
        raise bs.SolverError("<b>no</b>")

    with monkeypatch.context() as patch:
        patch.setattr(explorer, "solve", fail)
        panel.controls["q"].value = 1
    assert "Error: &lt;b&gt;no" in panel.message.value
    panel.controls["q"].value = 0.5
    assert panel.message.value == ""


def test_callbacks_on_other_threads():
    panel = bs.explore_classic()
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda q: setattr(panel.controls["q"], "value", q), np.linspace(0.1, 1, 12)))
    assert panel.curve.q == pytest.approx(panel.settings["q"])


@pytest.mark.parametrize("options", [{"gama": 2}, {"charts": []}, {"controls": ["x"]}, {"q": -1}])
def test_bad_panels(options):
    with pytest.raises(bs.InputError):
        bs.explore(**options)


def test_a_file_s_name_points_to_the_reader():
    with pytest.raises(bs.InputError, match=r"read_graph\('edges.csv'\)"):
        bs.explore("edges.csv")

import subprocess
import sys

import numpy as np
import pytest

import bassym as bs
from tests.views.charts.test_plotting import assert_nothing_is_clipped


def legend_of(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"mixing": "assortative", "max_degree": 100},
        {"mixing": "assortative", "max_degree": 100, "gamma": 3},
        {"advertising": "hubs", "gamma": 3},
        {"advertising": "hubs", "gamma": 3, "max_degree": 100},
    ],
)
def test_the_top_and_bottom_classes_both_take_up_room(settings):
    panel = bs.explore([], ["classes"], **settings)
    ax = panel.figure.axes[0]
    to_shares = ax.transData + ax.transAxes.inverted()
    lines = ax.collections[0].get_segments()
    for points in (lines[0], lines[-1]):
        x, y = to_shares.transform(points[points[:, 1] > 0]).T
        upper_half = x[y > y.max() / 2]
        assert 0.1 < y.max() < 1
        assert np.ptp(upper_half) > 0.08
    assert_nothing_is_clipped(panel.figure)


def test_the_class_chart_returns_to_linear_scales():
    panel = bs.explore(["advertising"], ["classes"], gamma=3)
    picture = bytes(panel.image.value)
    panel.controls["advertising"].value = "hubs"
    assert panel.figure.axes[0].get_xscale() == "log"
    panel.reset()
    assert bytes(panel.image.value) == picture


def test_pins_show_their_times_in_both_charts():
    panel = bs.explore(["max_degree"], ["rate", "classes"])
    pinned = panel.curve
    panel.pin()
    panel.controls["max_degree"].value = 100
    rate, classes = panel.figure.axes
    assert legend_of(rate)[-1] == f"pinned: N = 15 (T = {pinned.peak().time:.3g})"
    assert legend_of(classes)[-1] == f"pinned: N = 15 (k = 15 at {pinned.peak(15).time:.3g})"
    line = classes.lines[2]
    assert line.get_ydata() == pytest.approx(pinned.rate(line.get_xdata(), 15))


def test_a_fit_to_the_hubs_shows_whose_peak_is_when():
    network, hubs = bs.power_law(2, 30), range(10, 31)
    curve = bs.solve(network, 0.01, 0.2)
    counts = 500 * np.diff(curve.adopted(np.arange(11), hubs))
    panel = bs.explore_fit(counts, network=network, min_degree=10, market=500, true_peak=8)
    legend = legend_of(panel.figure.axes[0])
    assert f"hubs' peak: {curve.peak(hubs).time:.1f}" in legend
    assert "true peak: 8.0" in legend
    assert f"everyone's peak: {curve.peak().time:.1f}" in legend
    assert "hubs' fit" in legend
    assert_nothing_is_clipped(panel.figure)


@pytest.mark.slow
def test_ipython_shows_an_input_error_without_our_frames(tmp_path):
    code = "import bassym as bs\nbs.solve(bs.power_law(), p=-1)"
    command = [sys.executable, "-m", "IPython", f"--ipython-dir={tmp_path}", "-c", code]
    *place, message = subprocess.run(command, capture_output=True, text=True).stdout.splitlines()
    assert place == ["Cell, line 2", "    bs.solve(bs.power_law(), p=-1)"]
    assert "p is -1" in message


def test_pins_are_named_by_what_tells_them_apart():
    panel = bs.explore(charts=["rate"])
    panel.pin()
    panel.controls["closure"].value = "edge"
    panel.pin()
    panel.controls["p"].value = panel.controls["q"].value = 0.1
    panel.controls["gamma"].value = 3
    assert len({label for label, _ in panel.pinned}) == 2

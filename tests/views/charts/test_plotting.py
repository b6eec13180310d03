import matplotlib.pyplot as plt
import numpy as np
import pytest

import bassym as bs


def assert_nothing_is_clipped(figure):
    figure.draw_without_rendering()
    drawn, page = figure.get_tightbbox(), figure.bbox_inches.padded(0.01)
    assert page.contains(drawn.x0, drawn.y0)
    assert page.contains(drawn.x1, drawn.y1)


def test_the_curve_and_its_peak_are_drawn():
    curve = bs.solve(bs.power_law())
    ax, peak = bs.plot(curve), curve.peak()
    line, top, width = ax.lines[:3]
    np.testing.assert_allclose(line.get_ydata(), curve.rate(line.get_xdata()))
    assert tuple(top.get_xydata()[1]) == (peak.time, peak.height)
    assert list(width.get_xdata()) == [peak.half_rise, peak.half_fall]


def test_curves_share_axes_without_cutting_each_other_off():
    ax = bs.plot(bs.classic(0.03, 2))
    assert bs.plot(bs.classic(0.01, 0.1), ax) is ax
    assert ax.get_ylim()[1] > bs.classic(0.03, 2).peak().height
    assert ax.get_xlim()[1] > 40
    assert len({handle.get_color() for handle in ax.get_legend().legend_handles}) == 2


@pytest.mark.parametrize("kind", ["rate", "adopted", "classes", "knn", "matrix"])
@pytest.mark.parametrize("network", [bs.Network([3], [1]), bs.Network([0, 2, 70], [0.2, 0.7, 0.1])])
def test_every_kind_fits_its_figure(kind, network):
    result = network if kind in {"knn", "matrix"} else bs.solve(network)
    ax = bs.plot(result, kind=kind, label="Price ($) vs cost ($) \\frac{")
    assert ax.get_xlabel()
    assert ax.get_ylabel()
    assert_nothing_is_clipped(ax.figure)
    plt.close(ax.figure)


@pytest.mark.parametrize("number", [1, 2, 3, 4])
def test_the_paper_s_figures_fit(number):
    assert_nothing_is_clipped(bs.paper_figure(number))


@pytest.mark.parametrize(
    ("result", "options"),
    [(3, {}), (bs.classic(), {"kind": "classes"}), (bs.power_law(), {"kind": "rate"})],
)
def test_bad_plots(result, options):
    with pytest.raises(bs.InputError):
        bs.plot(result, **options)


def test_a_runaway_forecast_stays_in_the_axes_and_ticks_are_written_out():
    with pytest.warns(bs.BassymWarning, match="not identified"):
        ax = bs.plot(bs.fit([840e3, 1470e3, 2110e3, 4000e3, 7590e3]))
    assert_nothing_is_clipped(ax.figure)
    assert 1e8 < ax.lines[3].get_ydata().max() < ax.get_ylim()[1]
    assert "100,000,000" in [text.get_text() for text in ax.get_yticklabels()]
    assert ax.yaxis.get_offset_text().get_text() == ""

import numpy as np
import pandas as pd
import pytest

import bassym as bs
from tests.views.charts.test_plotting import assert_nothing_is_clipped
from tests.views.panels.test_uploads import SALES, alerts, csv

RECORDERS = [840, 1470, 2110, 4000, 7590, 10950, 10530, 9470, 7790, 5890]


def test_a_range_for_the_market_is_the_forecast_s():
    panel = bs.explore_forecast(RECORDERS, seen=5)
    panel.controls["market"].value = "20,000 to 170,000"
    expected = bs.forecast(RECORDERS[:5], len(panel.outlook.table), market=(20_000, 170_000))
    pd.testing.assert_frame_equal(panel.outlook.intervals(), expected.intervals())
    panel.controls["market"].value = "20 to 170"
    assert alerts(panel)[0].startswith("Error: “market” is at most 170, but 16,010 have been sold")


@pytest.mark.parametrize("text", ["1,5", "20000,170000", "-5", "2 million", "nan", "90 to 110"])
def test_a_market_that_could_be_misread_is_refused(text):
    panel = bs.explore_fit(SALES)
    panel.controls["market"].value = text
    assert "must be one number" in alerts(panel)[0]


def test_the_market_of_a_series_is_not_an_uploaded_file_s():
    panel = bs.explore_fit(SALES, market=1000 / 3)
    assert panel.fit.market == pytest.approx(1000 / 3, rel=1e-14)
    panel.load("sales.csv", csv("Year,TV", enumerate(SALES, 2001)))
    assert panel.controls["market"].value == ""
    panel.controls["market"].value = "100"
    assert panel.fit.market == pytest.approx(100)
    panel.reset()
    assert panel.fit.market == pytest.approx(96.39, abs=0.01)


def test_a_runaway_forecast_and_its_data_can_both_be_read():
    panel = bs.explore_fit(np.multiply(RECORDERS, 1e5), seen=5)
    assert alerts(panel)[0].endswith("Set “market” if you know it.")
    ax = panel.figure.axes[0]
    to_shares = ax.transData + ax.transAxes.inverted()
    data, _, _, ahead = (to_shares.transform(line.get_xydata())[:, 1] for line in ax.lines[:4])
    assert data.max() > 0.2
    assert ahead.max() < 0.85
    assert_nothing_is_clipped(panel.figure)
    panel.controls["seen"].value = 10
    assert ax.get_yscale() == "linear"
    assert_nothing_is_clipped(panel.figure)


def test_a_wider_margin_leaves_no_trace():
    panel = bs.explore(["q"], ["rate", "classes"])
    picture = bytes(panel.image.value)
    panel.controls["q"].max = panel.controls["q"].value = 3e6
    assert panel.figure.axes[1].yaxis.label.get_window_extent().x0 >= panel.figure.bbox.width / 2
    assert_nothing_is_clipped(panel.figure)
    panel.reset()
    assert bytes(panel.image.value) == picture


def test_advice_without_a_control_is_left_out_and_the_warning_stays():
    panel = bs.explore_fit()
    panel.load("sales.csv", csv("Year,TV", enumerate([0, 0, *SALES], 2001)))
    panel.controls["ahead"].value = 3
    (alert,) = alerts(panel)
    assert "Dropped 2 leading zeros" in alert
    assert "keep_zeros" not in alert
    assert "options that this panel lacks" in alert

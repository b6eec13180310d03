import json

import numpy as np
import pandas as pd
import pytest

import bassym as bs
from bassym.cli import main
from bassym.fitting.forecasts.peak import PEAK_HORIZON, chance_text, period_text
from bassym.fitting.sales import clean_sales

CONSOLE = pd.Series([39, 166, 205, 184, 212, 161, 103, 76, 54], range(2001, 2010))
CURVE = bs.classic(0.01, 0.3)  # Its peak is at t = 11.
SALES = np.diff(bs.classic(0.01, 0.32).adopted(np.arange(17)))  # Its peak is at t = 10.5.


def test_a_far_peak_gets_no_number():
    outlook = bs.forecast(CONSOLE)
    assert outlook.best_period == 2005
    assert 0.5 < outlook.chance_past_peak < 0.975
    assert outlook.intervals().loc["peak_time", "upper"] > len(CONSOLE) + PEAK_HORIZON
    for text in (outlook.summary(), outlook._repr_html_()):
        assert f"is past is {outlook.chance_past_peak:.0%}." in text
        assert "The best period so far is 2005." in text
        assert "later than 2029" in text
        assert "peak_time" not in text
    assert outlook.peak_period(0.1)["upper"] in map(str, CONSOLE.index)


@pytest.mark.parametrize(
    ("index", "eleventh"),
    [
        (range(1, 17), "11"),
        (pd.period_range("2020Q1", periods=16, freq="Q"), "2022Q3"),
        ([f"2020-{month:02}" for month in range(1, 13)], "2020-11"),
        (pd.date_range("2024-01-01", periods=16, freq="7D"), "2024-03-11"),
    ],
)
def test_the_peak_has_the_series_own_label(index, eleventh):
    outlook = bs.forecast(pd.Series(SALES[: len(index)], index))
    assert outlook.peak_period()["estimate"] == eleventh
    assert f"The best period so far is {eleventh}." in outlook.summary()
    assert "smooth curve" not in outlook.summary()


@pytest.mark.parametrize(
    ("time", "text"),
    [
        (-0.1, "before 2001"),
        (0, "2001"),
        (8.9, "2009"),
        (9, "2010"),
        (28.9, "2029"),
        (29, "later than 2029"),
        (np.inf, "later than 2029"),
    ],
)
def test_the_edges_of_periods(time, text):
    assert period_text(clean_sales(CONSOLE, False, False, 1), time, 20) == text


def test_a_chance_is_never_certain():
    assert [*map(chance_text, (0, 0.5, 1))] == ["under 1%", "50%", "over 99%"]


def test_dropped_zeros_keep_their_numbers():
    with pytest.warns(bs.BassymWarning, match="leading zeros"):
        outlook = bs.forecast([0, 0, *SALES])
    assert outlook.best_period == 13
    assert outlook.peak_period()["estimate"] == "13"


def test_neither_a_stock_nor_a_long_period_is_the_best():
    totals = pd.Series(SALES.cumsum(), range(2001, 2017)).loc[2007:].drop([2013, 2014])
    outlook = bs.forecast(totals, cumulative=True, launch="unknown")
    assert outlook.best_period == 2011
    assert outlook.peak_period()["estimate"] == "2011"
    assert "named by its end" in outlook.summary()


def test_a_peak_before_the_data():
    totals = pd.Series(CURVE.adopted(np.arange(15, 27)), range(2015, 2027))
    outlook = bs.forecast(totals, cumulative=True, launch="unknown")
    assert outlook.peak_period()["estimate"] == "before 2015"


def test_the_peak_leaves_out_the_seasons():
    outlook = bs.forecast(SALES * np.tile([1, 1, 1, 2], 4), season=4)
    assert outlook.best_period == 12
    assert outlook.peak_period()["estimate"] == "11"
    assert "leave out the seasons" in outlook.summary()
    assert "smooth curve" in outlook.summary()


def test_a_slow_product_is_dated_before_its_launch():
    outlook = bs.forecast(like=(0.002, 0.03), market=1000)
    assert outlook.best_period is None
    assert outlook.chance_past_peak == 0
    assert int(outlook.peak_period()["estimate"]) == np.ceil(outlook.peak_time) > PEAK_HORIZON
    assert "is past" not in outlook.summary()


def test_a_long_series_has_a_far_horizon():
    assert bs.forecast(np.repeat(SALES, 3)).peak_horizon == 48


def test_a_market_in_another_unit():
    with pytest.warns(bs.BassymWarning, match="1,200 sold so far.*later than 2029.*unit"):
        bs.forecast(CONSOLE, market=1_233_000)
    assert not bs.forecast(CONSOLE[:4], market=5000).warnings


def test_labels_are_escaped():
    series = pd.Series(CONSOLE.to_numpy(), [f"<i>${letter}$" for letter in "abcdefghi"])
    panel = bs.explore_forecast(series, true_peak=4.5)
    for html in (panel.outlook._repr_html_(), panel.readout.value):
        assert "later than &lt;i&gt;$i$ + 20" in html
        assert "<i>" not in html
    assert panel._axes[0].lines[-1].get_label() == r"true peak: <i>\$e\$"


def test_the_panel_dates_the_peak():
    panel = bs.explore_forecast(CONSOLE, seen=4)
    assert "2003</span></b>" in panel.readout.value.partition("best so far")[2]
    assert "later than 2024" in panel.readout.value
    assert f"is past = <b>{panel.outlook.chance_past_peak:.0%}" in panel.readout.value


def test_the_command_line(tmp_path, capsys):
    path = tmp_path / "sales.csv"
    CONSOLE.rename("sales").to_csv(path, index_label="year")
    main(["forecast", str(path), "--json"])
    facts = json.loads(capsys.readouterr().out)
    assert facts["best_period"] == 2005
    assert facts["peak_period"]["upper"] == "later than 2029"
    assert facts["intervals"]["peak_time"]["upper"] > 9 + facts["peak_horizon"]
    main(["forecast", str(path)])
    assert f"is past is {facts['chance_past_peak']:.0%}" in capsys.readouterr().out


def test_a_summary_writes_vanishing_sales_as_zero():
    outlook = bs.forecast([39, 166, 205, 184, 212, 161, 103, 76, 54])
    assert 0 < outlook.table.loc[13, "lower"] < 1e-6
    (row,) = [line.split() for line in outlook.summary().splitlines() if line.startswith("13 ")]
    assert row[2] == "0"

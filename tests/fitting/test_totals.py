"""Running totals as they are published: with dips, at uneven dates, and from after the launch."""

import numpy as np
import pandas as pd
import pytest

import bassym as bs
from bassym.errors import collected_warnings
from tests.views.charts.test_plotting import assert_nothing_is_clipped

CURVE = bs.classic(0.01, 0.35)


def warnings_of(series, **options):
    with collected_warnings() as messages:
        bs.fit(series, **options)
    return " ".join(messages)


def phones():
    """A total that overshoots and settles lower, as subscriptions do."""
    years = np.arange(1, 41)
    totals = 135 * bs.classic(0.001, 0.4).adopted(years) + 35 * np.exp(-(((years - 27) / 3) ** 2))
    return pd.Series(totals, 1980 + years)


@pytest.mark.parametrize("method", ["increments", "cumulative"])
def test_a_dip_is_fitted_with_a_notice(method):
    totals = 800 * CURVE.adopted(np.arange(1, 26))
    totals[21] -= 6
    with pytest.warns(bs.BassymWarning, match="dips in 1 of 25 periods, most in 22"):
        fit = bs.fit(totals, cumulative=True, method=method)
    assert (fit.p, fit.q, fit.market) == pytest.approx((0.01, 0.35, 800), rel=0.01)
    ax = bs.plot(fit)
    assert ax.get_ylim()[0] < fit.sales.min() < 0
    assert_nothing_is_clipped(ax.figure)


def test_dips_do_not_hide_that_a_series_is_a_total():
    assert "cumulative=True" in warnings_of(phones())
    assert "cumulative=True" in warnings_of(pd.Series(2.0 ** np.arange(8), name="users per 100"))
    air_conditioners = [96, 195, 238, 380, 1045, 1230, 1267, 1828, 1586, 1673, 1800, 1580, 1500]
    assert "cumulative=True" not in warnings_of(air_conditioners)


MONTHS = np.array([1, 2, 5, 6, 9, 13, 14, 20])


@pytest.mark.parametrize(
    ("index", "period", "following"),
    [
        (1990 + MONTHS, "a step of 1", 2011),
        ([f"{2020 + n // 4}Q{n % 4 + 1}" for n in MONTHS], "1 quarter", "2025Q2"),
        (pd.period_range("2020-01", periods=21, freq="M")[MONTHS], "1", pd.Period("2021-10")),
        (pd.date_range("2020-01-31", periods=21, freq="ME")[MONTHS], "1 month", "2021-10-31"),
        (pd.date_range("2020-01-05", periods=21, freq="W")[MONTHS], "7 days", "2020-05-31"),
        (pd.to_timedelta(MONTHS, "D"), "shortest step", "21 days"),
        (MONTHS / 4, "shortest step", 5.25),
        ([f"{2020 + n // 4}{n % 4 + 1}" for n in MONTHS], "1 quarter", "20252"),
    ],
)
def test_totals_at_uneven_dates_are_fitted_at_their_true_times(index, period, following):
    fit = bs.fit(pd.Series(800 * CURVE.adopted(MONTHS), index)[::-1], cumulative=True)
    assert (fit.p, fit.q, fit.market) == pytest.approx((0.01, 0.35, 800), rel=1e-6)
    assert fit.times.tolist() == MONTHS.tolist()
    assert period in fit.summary().split("\n")[1]
    forecast = fit.forecast(1)
    assert str(forecast.index[0]).startswith(str(following))
    assert forecast["forecast"].item() == pytest.approx(800 * np.ptp(CURVE.adopted([20, 21])))
    assert_nothing_is_clipped(bs.plot(fit).figure)


def test_row_numbers_are_not_taken_as_times_in_silence():
    assert "reset_index" in warnings_of(pd.Series(CURVE.adopted(MONTHS), MONTHS), cumulative=True)


@pytest.mark.parametrize("frequency", [pd.DateOffset(months=3), pd.DateOffset(weeks=1), "C"])
def test_an_index_with_any_frequency_is_continued(frequency):
    index = pd.date_range("2021-01-04", periods=9, freq=frequency)
    forecast = bs.fit(pd.Series([2, 5, 11, 20, 24, 19, 9], index[:7])).forecast(2)
    assert forecast.index.tolist() == index[7:].tolist()


def test_fiscal_years_go_on_in_years():
    ends = pd.date_range(
        "2012-09-01",
        periods=7,
        freq=pd.offsets.FY5253(weekday=5, startingMonth=9, variation="last"),
    )
    series = pd.Series([2, 5, 11, 20, 24, 19, 9], pd.DatetimeIndex(ends.to_numpy()))
    assert bs.fit(series).forecast(2).index.year.tolist() == [2019, 2020]


def test_a_zero_total_marks_the_launch_among_dates_of_any_kind():
    days = np.array([0, 45, 101, 170, 222, 300, 391, 460, 575])
    totals = 800 * CURVE.adopted(days / (365.2425 / 12))
    series = pd.Series(totals, pd.Timestamp("2021-03-09") + pd.to_timedelta(days, "D"))
    with pytest.warns(bs.BassymWarning, match="end of period 2021-03-09"):
        fit = bs.fit(series, cumulative=True)
    assert (fit.p, fit.q, fit.market) == pytest.approx((0.01, 0.35, 800), rel=1e-6)
    assert "1 month as one period" in fit.summary()


def test_a_model_is_fitted_to_uneven_totals_too():
    series = dict(zip(MONTHS, 800 * CURVE.adopted(MONTHS), strict=True))
    fit = bs.models.bass.fit(series, "adopter", cumulative=True)
    assert (fit.values["q"], fit.market) == pytest.approx((0.35, 800), rel=1e-4)


@pytest.mark.parametrize("method", ["increments", "cumulative"])
@pytest.mark.parametrize("age", [0, 2.5, 8, 14])
def test_an_unknown_launch_is_found(age, method):
    totals = 800 * CURVE.adopted(age + np.arange(1, 16))
    fit = bs.fit(totals, cumulative=True, method=method, launch="unknown")
    assert (fit.p, fit.q, fit.market) == pytest.approx((0.01, 0.35, 800), rel=1e-4)
    table = fit.intervals()["estimate"]
    expected = [-age, CURVE.peak().time - age]
    assert table[["launch", "peak_time"]].tolist() == pytest.approx(expected, abs=1e-3)
    assert bs.plot(fit).get_ylim()[1] < 200  # The stock is not one period's sales.


def test_sales_and_a_known_market_give_the_launch_on_a_network():
    network = bs.power_law(2, 10)
    sales = 800 * np.diff(bs.solve(network, 0.01, 0.2).adopted(4 + np.arange(14)))
    fit = bs.fit(sales, market=800, network=network, launch="unknown")
    assert (fit.p, fit.q, fit.launch) == pytest.approx((0.01, 0.2, -4), rel=1e-3)


def test_a_logistic_curve_has_no_launch_to_find():
    totals = np.round(900 / (1 + np.exp(-0.3 * np.arange(-3, 14))))
    assert "neither is identified" in warnings_of(totals, cumulative=True, launch="unknown")


def test_only_a_plain_stock_is_pointed_out():
    assert "launch='unknown'" in warnings_of(CURVE.adopted(np.arange(9, 22)), cumulative=True)
    assert "launch=" not in warnings_of(CURVE.adopted(np.arange(1, 22)), cumulative=True)
    thinned = pd.Series([20, 30, 62, 71, 90, 95], [2000, 2001, 2004, 2005, 2008, 2010])
    assert "launch='unknown'" in warnings_of(thinned, cumulative=True)
    film = np.cumsum(100 * 0.35 ** np.arange(8))
    assert "launch=" not in warnings_of(film, cumulative=True)


def test_the_panel_takes_a_dipping_total():
    panel = bs.explore_fit(phones(), cumulative=True)
    with collected_warnings():
        assert panel.fit.market == pytest.approx(bs.fit(phones(), cumulative=True).market)

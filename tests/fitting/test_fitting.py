import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bassym as bs
from bassym.fitting.sales_models import Estimate, SalesModel
from benchmarks.coverage import covered
from tests.support import shared
from tests.views.charts.test_plotting import assert_nothing_is_clipped

SALES = [2, 5, 11, 20, 24, 19, 9]


def to_digits(values, printed):
    """Round as the source does: to its decimals, or to tens where it printed four digits."""
    places = [len(text.partition(".")[2]) - (text == "67980") for text in printed]
    return [round(value, n) for value, n in zip(values, places, strict=True)] == [
        *map(float, printed)
    ]


@pytest.mark.parametrize(
    ("name", "method", "printed"),
    [
        ("ibm_gen1", "increments", "0.0152 0.6579 15682"),
        ("ibm_gen1", "cumulative", "0.0152 0.6339 15861"),
        ("ibm_gen1", "regression", "0.0391 0.5565 15799"),
        ("vcr_us", "density", "0.006594 0.6381 67980"),
    ],
)
def test_published_fits(name, method, printed):
    fit = bs.fit(bs.read_series(shared(f"series/{name}.csv")), method=method)
    assert to_digits([fit.p, fit.q, fit.market], printed.split())
    if method == "increments":
        assert to_digits(fit.stderr.values(), ["0.00116", "0.0180", "292"])


@pytest.mark.slow
@settings(max_examples=25)
@given(
    ratio=st.floats(0.5, 5),
    periods=st.integers(8, 200),
    reach=st.floats(1.3, 3),
    unit=st.floats(-9, 12),
)
def test_exact_data_are_recovered_without_starting_values(ratio, periods, reach, unit):
    p = reach * bs.classic(1, 10**ratio).peak().time / periods
    sales = 10**unit * np.diff(bs.classic(p, p * 10**ratio).adopted(np.arange(periods + 1)))
    fit = bs.fit(sales)
    assert [fit.p / p, fit.q / p, fit.market / 10**unit] == pytest.approx(
        [1, 10**ratio, 1], rel=1e-6
    )


@pytest.mark.parametrize("method", ["increments", "cumulative", "density", "regression"])
def test_the_unit_and_the_container_do_not_matter(method):
    plain = bs.fit(SALES, method=method)
    scaled = bs.fit(pd.DataFrame({"x": np.cumsum(SALES) * 1e-9}), cumulative=True, method=method)
    np.testing.assert_allclose(
        scaled.intervals(), plain.intervals().mul([1, 1, 1e-9, 1], axis=0), rtol=1e-5
    )
    np.testing.assert_allclose(scaled.forecast(), plain.forecast() * 1e-9, rtol=1e-5)


def test_leading_zeros_are_dropped_with_a_notice():
    with pytest.warns(bs.BassymWarning, match="Dropped 3 leading zeros"):
        fit = bs.fit([0, 0, 0, *SALES])
    assert fit.p == bs.fit(SALES).p
    assert fit.forecast(2).index.tolist() == [11, 12]
    assert "peak falls in period 8" in fit.summary()
    assert bs.fit([0, 0, 0, *SALES], keep_zeros=True).p < fit.p / 10


@pytest.mark.parametrize(
    ("sales", "message"),
    [
        (2.0 ** np.arange(10), "not identified"),
        ([100, 50, 30, 22, 18, 15, 13], "q sits at 0"),
        (np.cumsum(SALES), "running total"),
        ([5, 40, 3, 60, 2, 50, 1, 30, 2], "poor"),
    ],
)
def test_honest_warnings(sales, message):
    with pytest.warns(bs.BassymWarning) as caught:
        fit = bs.fit(sales)
    assert any(message in str(warning.message) for warning in caught)
    assert message in fit.summary()
    assert np.isfinite(fit.forecast()["forecast"]).all()
    assert_nothing_is_clipped(bs.plot(fit).figure)


def test_a_known_market_is_identified_before_the_peak():
    fit = bs.fit(1000 * np.diff(bs.classic().adopted(range(5))), market=1000)
    assert (fit.p, fit.q, fit.stderr["market"]) == pytest.approx((0.03, 0.4, 0))


@pytest.mark.parametrize(
    ("sales", "options", "message"),
    [
        ([1, 2, 3], {}, "at least 4"),
        ([0, 0, 0, 1, 2], {}, "at least 4"),
        ([0] * 6, {}, "all zero"),
        ([1, 2, -3, 4], {}, "Period 3 has -3"),
        ([1, np.nan, 3, 4], {}, "Period 2 has nan"),
        (SALES, {"cumulative": True}, "from 24 in period 5 to 9.*must not fall"),
        (SALES, {"launch": "unknown"}, "running total .* or market="),
        (SALES, {"launch": "unknown", "market": 200, "method": "density"}, "equally long"),
        ("sales.csv", {}, "read_series"),
        (pd.DataFrame({"a": SALES, "b": SALES}), {}, "'a', 'b'"),
        (pd.Series([1, 2, 3, 4], [2000, 2001, 2002, 2004]), {}, "gap"),
        (SALES, {"method": "mle"}, "method"),
        (SALES, {"min_degree": 3}, "network="),
        (SALES, {"network": bs.power_law(), "min_degree": 99}, "min_degree"),
        (SALES, {"market": 0}, "market"),
    ],
)
def test_bad_input(sales, options, message):
    with pytest.raises(bs.InputError, match=message):
        bs.fit(sales, **options)


@pytest.mark.parametrize(
    "index",
    [
        pd.period_range("2020Q1", periods=9, freq="Q"),
        pd.period_range("2020-01", periods=9, freq="2M"),
        pd.date_range("2020-01-31", periods=9, freq="ME"),
        pd.date_range("2020-02-15", periods=9, freq="W", tz="Europe/Rome"),
        pd.date_range("2020-01-01 08:00", periods=9, freq="6h"),
    ],
)
def test_a_pandas_index_is_continued(index):
    newest_first = pd.Series(SALES, index[:7])[::-1]
    assert bs.fit(newest_first).forecast(2).index.tolist() == index[7:].tolist()


def test_a_column_s_name_stays_text():
    ax = bs.plot(bs.fit(pd.Series(SALES, name="Price ($) vs cost ($)")))
    assert ax.get_ylabel().startswith(r"Price (\$) vs cost (\$)")
    assert_nothing_is_clipped(ax.figure)
    page = bs.fit(pd.Series(SALES, [f"<i>{n}" for n in "abcdefg"], name="<b>x</b>"))._repr_html_()
    assert "&lt;b&gt;x&lt;/b&gt;" in page
    assert "<b>" not in page
    assert "<i>" not in page


@pytest.mark.slow
def test_intervals_are_about_as_wide_as_they_should_be():
    coverage = np.mean([covered("Poisson", 0.03, 0.4, 10_000, 2, seed)[:5] for seed in range(60)])
    assert 0.9 < coverage < 0.99


def test_a_closed_population_narrows_only_the_market_s_interval():
    fit = bs.fit(SALES)
    usual, closed = (
        np.ptp(fit.intervals(closed=flag).to_numpy(), axis=1) for flag in (False, True)
    )
    assert (closed < usual).tolist() == [False, False, True, False]


@pytest.mark.parametrize("closure", ["mean-field", "edge"])
@pytest.mark.parametrize(
    ("mixing", "method"), [("uncorrelated", "increments"), ("assortative", "density")]
)
def test_the_hubs_series_gives_everyone_s_curve(closure, mixing, method):
    network, hubs, times = bs.power_law(2, 20, mixing), range(10, 21), np.arange(15.0)
    truth = bs.solve(network, 0.01, 0.1, closure)
    shares = (
        truth.rate(times[1:], hubs) if method == "density" else np.diff(truth.adopted(times, hubs))
    )
    fit = bs.fit(300 * shares, method=method, network=network, closure=closure, min_degree=10)
    assert (fit.p, fit.q, fit.market) == pytest.approx((0.01, 0.1, 300), rel=1e-5)
    assert fit.intervals().loc["peak_time"].tolist() == pytest.approx(
        [truth.peak().time] * 3, rel=1e-4
    )


@pytest.mark.parametrize("closure", ["mean-field", "edge"])
@pytest.mark.parametrize(
    "options",
    [
        {"method": "density"},
        {"method": "increments"},
        {"unknown_launch": True},
        {"unknown_launch": True, "running_total": True, "times": np.array([1, 2.5, 3, 6])},
    ],
)
def test_network_derivatives_match_differences(closure, options):
    network = bs.power_law(2, 12, "disassortative")
    model = SalesModel(network=network, closure=closure, degree=range(5, 13), **options)
    point = np.array([-3.5, 0.3, 0.2, 1.5])
    for row, shift in zip(model.sales(Estimate(*point), 8).slopes, 1e-4 * np.eye(4), strict=True):
        above, below = (model.sales(Estimate(*point + way * shift), 8).sales for way in (1, -1))
        np.testing.assert_allclose(row, (above - below) / 2e-4, atol=2e-5)

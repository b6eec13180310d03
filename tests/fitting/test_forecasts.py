import numpy as np
import pandas as pd
import pytest
from scipy.stats import multivariate_normal

import bassym as bs
from bassym.errors import collected_warnings
from bassym.fitting.forecasts import backtesting, posterior
from bassym.fitting.forecasts.clock_filter import run_filter
from bassym.fitting.forecasts.observations import Observations
from bassym.fitting.forecasts.priors import Noises
from benchmarks import forecasts as study
from tests.support import shared
from tests.views.charts.test_plotting import assert_nothing_is_clipped

RECORDERS = pd.Series(
    [840, 1470, 2110, 4000, 7590, 10950, 10530, 9470, 7790, 5890], range(1980, 1990)
)


def exact_sales(p, q, market, periods):
    return market * np.diff(bs.classic(p, q).adopted(np.arange(periods + 1)))


def test_the_filter_against_a_dense_normal_density():
    amounts, steps = np.array([0.1, 0.15, 0.4, 0.35]), np.arange(4)
    data = Observations(amounts, steps + 1.0, np.ones(4), np.zeros(4), sold=1.0)
    noises = Noises(*np.array([[0.3], [0.1], [0], [0]]))
    covariance = 0.3**2 * np.minimum.outer(steps, steps) + 0.1**2 * np.eye(4) + 1e6

    def dense(log_ratio, room):
        p = 1 / (1 + np.exp(log_ratio))

        def speeds(sales):
            clocks = bs.classic(p, 1 - p).time_to(sales.cumsum() / (1 + np.exp(room)))
            return np.log(np.diff(clocks, prepend=0))

        jacobian = [(speeds(amounts + 1e-7 * unit) - speeds(amounts)) / 1e-7 for unit in np.eye(4)]
        return (
            multivariate_normal.logpdf(speeds(amounts), cov=covariance)
            + np.linalg.slogdet(jacobian)[1]
        )

    (found,) = run_filter(data, noises, np.array([2.0, 5]), np.array([-1.0, 2])).log_likelihood
    assert found[0] - found[1] == pytest.approx(dense(2, -1) - dense(5, 2), abs=1e-4)


def test_exact_sales_give_their_curve():
    sales = exact_sales(0.01, 0.3, 5000, 20)
    outlook = bs.forecast(sales[:15])
    truth = [0.01, 0.3, 5000, bs.classic(0.01, 0.3).peak().time]
    assert outlook.intervals()["estimate"].tolist() == pytest.approx(truth, rel=0.01)
    assert outlook.table["forecast"].tolist() == pytest.approx(sales[15:], rel=0.01)
    assert not outlook.priors_decide
    assert "keep to the curve" in outlook.summary()


def test_clean_series_are_not_taken_for_a_random_walk():
    errors = [study.clean_error(rates, seed) for rates in study.CLEAN for seed in range(3)]
    assert np.exp(np.log(errors).mean()) < 0.4


@pytest.mark.slow
def test_intervals_before_the_peak_are_finite_and_hold():
    covered = [study.covered_early(rates, seed) for rates in study.CLEAN for seed in range(10)]
    assert np.mean(covered, axis=0).min() >= 0.9


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "highest_scores"),
    [("backtest.csv", [13, 28]), ("backtest_other_kinds.csv", [11, 19])],
)
def test_real_sales(file, highest_scores):
    for each in study.FILES:
        shared(f"series/{each}")
    series = study.real_series().query("file == @file")
    by_series = study.records(series["sales"], "forecast")
    coverage, error, score = study.overall(by_series).T
    assert all((coverage >= 0.9) & (coverage <= 0.98))
    assert all(error < 1)
    assert all(score <= highest_scores)
    for kind, members in study.groups(series, "kind").items():
        if len(members) >= 5:
            assert all(study.overall(by_series[members])[:, 0] >= 0.75), kind


@pytest.mark.parametrize("seed", range(3))
def test_a_fading_product_may_be_about_to_end(seed):
    outlook = bs.forecast([39, 166, 205, 184, 212, 161, 103, 76, 54], seed=seed)
    _, low, high = outlook.intervals().loc["market"]
    assert low < 1233 < high


def test_past_growth_widens_the_band_and_the_market_unless_that_is_given(monkeypatch):
    sales = [2, 15, 40, 70, 190, 260, 520, 800]
    free, given = (bs.forecast(sales, 8, market=market) for market in (None, 20_000))
    monkeypatch.setattr(Observations, "mean_growth", 0.0)
    level = bs.forecast(sales, 8)
    assert free.table["upper"].iloc[-1] > 2 * level.table["upper"].iloc[-1]
    assert free.intervals().loc["market", "upper"] > 2 * level.intervals().loc["market", "upper"]
    assert given.table.equals(bs.forecast(sales, 8, market=20_000).table)


def test_mean_growth_leaves_out_a_stock_and_counts_time_not_spans():
    amounts, ends = np.array([50, 1, 2 * np.e**3]), np.array([1.0, 2, 4])
    data = Observations(amounts, ends, np.ones(3), np.array([1e4, 0, 0]), sold=1.0)
    assert data._replace(starts_with_a_stock=True).mean_growth == pytest.approx(2)


def test_the_unit_does_not_matter_and_a_seed_repeats():
    plain, again = bs.forecast(RECORDERS), bs.forecast(RECORDERS)
    assert plain.table.equals(again.table)
    assert plain.table.index.tolist() == [*range(1990, 1995)]
    for unit in (1e-9, 1e12):
        np.testing.assert_allclose(
            bs.forecast(RECORDERS * unit).table / unit, plain.table, rtol=1e-6
        )
    totals = bs.forecast(RECORDERS.cumsum(), cumulative=True)
    np.testing.assert_allclose(totals.table, plain.table, rtol=1e-6)
    other = bs.forecast(RECORDERS, seed=1).table["forecast"] / plain.table["forecast"]
    assert 0 < np.abs(other - 1).max() < 0.1


def test_the_summary_says_when_the_priors_decide():
    early, late = bs.forecast(RECORDERS[:5]), bs.forecast([*RECORDERS, 3900, 2100, 1200, 600])
    assert "The priors, more than the data" in early.summary()
    assert not late.priors_decide
    assert "&lt;b&gt;" in bs.forecast(RECORDERS.rename("<b>"))._repr_html_()


def test_a_given_market_holds():
    exact = bs.forecast(RECORDERS[:5], periods=40, market=70_000)
    assert exact.intervals().loc["market"].tolist() == pytest.approx([70_000] * 3)
    assert exact.table["forecast"].sum() < 70_000 - RECORDERS[:5].sum()
    low, high = bs.forecast(RECORDERS, market=(10, 80_000)).intervals(0.999).iloc[2, 1:]
    assert RECORDERS.sum() < low < high <= 80_000
    assert bs.forecast(RECORDERS, market=RECORDERS.sum()).table["upper"].max() < 1


def test_analogies_stand_in_for_data():
    sales = exact_sales(0.02, 0.5, 1000, 6)
    like = [bs.fit(exact_sales(0.018, 0.55, 70, 12)), (0.022, 0.45)]
    for seen, market in ((0, 1000), (1, None), (2, None)):
        outlook = bs.forecast(sales[:seen], 3, like=like, market=market)
        assert [outlook.p, outlook.q, outlook.market] == pytest.approx([0.02, 0.5, 1000], rel=0.35)
        assert outlook.table["forecast"].tolist() == pytest.approx(sales[seen : seen + 3], rel=0.25)
        assert_nothing_is_clipped(bs.plot(outlook).figure)


@pytest.mark.parametrize(("season", "years"), [(4, 4), (12, 3), (52, 3)])
def test_seasons(season, years):
    factors = np.exp(0.5 * np.sin(2 * np.pi * np.arange(season) / season))
    expected = exact_sales(0.04 / season, 0.9 / season, 1e6, (years + 1) * season)
    sales = np.random.default_rng(0).poisson(expected * np.tile(factors, years + 1))
    outlook, actual = bs.forecast(sales[:-season], season, season=season), sales[-season:]
    np.testing.assert_allclose(outlook.seasonal, factors, rtol=0.08)
    np.testing.assert_allclose(outlook.table["forecast"], actual, rtol=0.2)
    assert np.mean((outlook.table["lower"] < actual) & (actual < outlook.table["upper"])) >= 0.75


def test_sparse_weekly_counts():
    sales = np.random.default_rng(0).poisson(exact_sales(0.001, 0.02, 300, 260))
    table = bs.forecast(sales[:200], 60, keep_zeros=True).table
    assert not table["lower"].any()
    assert table["forecast"].sum() == pytest.approx(sales[200:].sum(), 0.4)
    assert np.mean(sales[200:] <= table["upper"]) > 0.9


def test_zeros_dips_stocks_and_uneven_dates():
    assert bs.forecast([*RECORDERS, 2000, 300, 0, 0, 0, 0]).table["forecast"].iloc[0] < 100
    totals = pd.Series(800 * bs.classic(0.01, 0.3).adopted(np.arange(9, 31)), range(1999, 2021))
    totals[2018] -= 4
    for series in (totals, totals.drop([2001, 2002, 2007])):
        outlook = bs.forecast(series, cumulative=True)
        assert outlook.market == pytest.approx(800, rel=0.02)
        assert "stock" in outlook.summary()
        assert outlook.peak_time == pytest.approx(bs.classic(0.01, 0.3).peak().time - 8, abs=1)
        assert_nothing_is_clipped(bs.plot(outlook).figure)
    with pytest.warns(bs.BassymWarning, match="cumulative=True"):
        bs.forecast(totals)


@pytest.mark.parametrize(
    "sales",
    [
        [5] * 9,
        3.0 ** np.arange(30),
        0.1 ** np.arange(12),
        [1, 0, 0, 0, 0],
        [1e-9, 1e9, 1, 1e9],
        np.ones(100_000),
    ],
    ids=range(6),
)
def test_series_unlike_any_product_still_give_ordered_finite_numbers(sales):
    with collected_warnings():
        outlook = bs.forecast(sales, 30)
    for table in (outlook.table, outlook.intervals()):
        middle, lower, upper = table.to_numpy().T
        assert np.isfinite(upper).all()
        assert all((lower >= 0) & (lower <= middle) & (middle <= upper))
    assert outlook.summary().startswith("Bayesian")


@pytest.mark.parametrize(
    ("series", "options", "message"),
    [
        ([1, 2, 3], {}, "at least 4.*like="),
        ([], {"like": (0.03, 0.4)}, "both like= and market="),
        ([1, 2, -3, 4], {}, "Period 3 has -3"),
        (RECORDERS, {"market": 60_000}, "60,640 have been sold"),
        (RECORDERS, {"market": (9e5, 8e5)}, "pair"),
        (RECORDERS, {"season": 6}, "longer than half"),
        (RECORDERS, {"like": [(0.03, 0.4), "iPhone"]}, r"like\[1\]"),
        (RECORDERS, {"like": (0, 0.4)}, "p of like"),
        (RECORDERS, {"like": bs.solve(bs.power_law())}, "network"),
        (RECORDERS, {"level": 95}, "0.95"),
        (RECORDERS, {"launch": "unknown"}, "cumulative=True"),
        (None, {"like": (0.03, 0.4), "market": 10, "season": 4}, "before the launch"),
        (np.array(3.0), {}, "flat list"),
    ],
)
def test_bad_input(series, options, message):
    with pytest.raises(bs.InputError, match=message):
        bs.forecast(series, **options)


@pytest.mark.parametrize("like", [None, (0.002, 0.08)])
@pytest.mark.parametrize(
    "factors", [[0, 0, 0, 1, 2, 3, 4, 3, 1, 0, 0, 0], [3, 3, 3, 4, 4, 4, 4, 5, 7, 10, 25, 50]]
)
def test_strong_seasons_leave_the_curve_as_it_is(factors, like):
    expected = exact_sales(0.002, 0.08, 1e5, 60) * np.tile(factors / np.mean(factors), 5)
    sales = np.random.default_rng(0).poisson(expected)
    outlook = bs.forecast(sales[:48], 12, season=12, like=like, keep_zeros=True)
    found = [outlook.p, outlook.q, outlook.market, outlook.peak_time]
    assert found == pytest.approx([0.002, 0.08, 1e5, 45], rel=0.06)
    assert outlook.table["forecast"].tolist() == pytest.approx(expected[48:], rel=0.1)


@pytest.mark.parametrize("seed", range(3))
def test_very_clean_sales_have_intervals_that_hold(seed):
    for sales, market in [
        (exact_sales(0.03, 0.4, 1e4, 8).round(), 1e4),
        (study.counts(0.0002, 0.01, 1e6, 498, 0), 1e6),
    ]:
        _, low, high = bs.forecast(sales, seed=seed).intervals().loc["market"]
        assert 0.99 * market < low < market < high < 1.01 * market


def test_a_sampler_that_has_not_settled_says_so(monkeypatch):
    monkeypatch.setattr(posterior, "_MOST_ROUNDS", 2)
    with pytest.warns(bs.BassymWarning, match="far too narrow"):
        bs.forecast(exact_sales(0.03, 0.4, 1e4, 8))


def test_sudden_zeros_are_a_late_report_or_the_end():
    with pytest.warns(bs.BassymWarning, match="drop to 0 from period 11"):
        one, many = (bs.forecast([*RECORDERS, *[0] * count]) for count in (1, 20))
    assert one.table["forecast"].iloc[0] > 1000
    assert one.table["lower"].iloc[0] == 0
    assert many.intervals().loc["market", "upper"] == RECORDERS.sum()
    assert not many.table["upper"].any()
    assert many.q == pytest.approx(one.q, rel=0.1)


def test_a_long_tail_brings_no_second_peak_and_no_vast_market():
    ages = np.arange(1, 301)
    sales = 1e6 * ages**-1.1 * np.random.default_rng(0).lognormal(0, 0.2, 300)
    table = bs.forecast(sales).intervals()
    assert table.loc["peak_time", "upper"] < 5
    assert table.loc["market", "estimate"] < 3 * sales.sum()


def test_a_stock_is_told_from_a_strong_start():
    totals = exact_sales(0.01, 0.3, 1e4, 30).cumsum()
    assert bs.forecast(totals[4:11], cumulative=True).market == pytest.approx(1e4, rel=0.01)
    given = bs.forecast(totals[1:11], cumulative=True, launch="unknown")
    assert given.q == pytest.approx(0.3, rel=0.02)
    falling = bs.forecast(np.cumsum([1000, 400, 160, 64, 26, 10]), cumulative=True)
    assert "stock" not in falling.summary()
    assert falling.market == pytest.approx(1667, abs=3)


@pytest.mark.parametrize(
    ("series", "options", "message"),
    [
        (RECORDERS, {"cumulative": True}, "leave out cumulative"),
        (RECORDERS.cumsum(), {}, "pass cumulative"),
        (RECORDERS, {"like": (0.0025, 0.033)}, "sales alone give 0.5"),
    ],
)
def test_likely_slips_are_named(series, options, message):
    with pytest.warns(bs.BassymWarning, match=message):
        bs.forecast(series, **options)


def test_analogies_by_name_and_without_a_market():
    by_name = bs.forecast(like={"q": 0.4, "p": 0.03}, market=100)
    assert by_name.table.equals(bs.forecast(like=(0.03, 0.4), market=100).table)
    with collected_warnings(), pytest.raises(bs.InputError, match="not identified"):
        bs.forecast(like=bs.fit(2.0 ** np.arange(6)), market=1e4)


def test_pure_growth_leaves_the_market_to_the_priors():
    assert bs.forecast(np.random.default_rng(0).poisson(100 * 1.4 ** np.arange(15))).priors_decide


def test_a_backtest_uses_what_is_known():
    sales = study.counts(0.005, 0.5, 1e4, 9, seed=0)
    plain, told = bs.backtest(sales), bs.backtest(sales, market=1e4)
    assert told.error["forecast"] < plain.error["forecast"] / 2
    with pytest.raises(bs.InputError, match="have been sold"):
        bs.backtest(sales, market=10)


def test_a_backtest_takes_its_own_advice_on_leading_zeros():
    sales = [0, 0, 2, 5, 11, 20, 24, 19]  # Cuts run from the fifth period to the last but two.
    with pytest.warns(bs.BassymWarning, match="keep_zeros=True"):
        assert bs.backtest(sales, periods=1).loc["last value", "forecasts"] == 1
    assert bs.backtest(sales, periods=1, keep_zeros=True).loc["last value", "forecasts"] == 2


def test_a_backtest_warns_of_a_running_total():
    with pytest.warns(bs.BassymWarning, match="like a running total"):
        bs.backtest(np.cumsum([2, 11, 24, 19, 9, 3, 1]), periods=1)


def test_labels_of_grouped_rows_and_of_a_single_date():
    index = pd.MultiIndex.from_product([[2020, 2021], range(1, 5)], names=["year", "quarter"])
    grouped = pd.Series(RECORDERS.to_numpy()[:8], index)
    assert str(bs.forecast(grouped).table.index[0]) == "2022 Q1"
    assert bs.fit(grouped.rename_axis(["a", "b"])).forecast(1).index[0] == "2021, 4 + 1"
    first = pd.Series([30], pd.date_range("2024-01-01", periods=1, freq="MS"))
    assert bs.forecast(first, like=(0.03, 0.4)).table.index[0] == pd.Timestamp("2024-02-01")


def test_a_record_by_hand():
    table = backtesting.trials(
        np.array([1.0, 1, 1, 1, 4, 6, 1]), lambda _, n: np.tile([5.0, 2, 7], (n, 1)), 3
    )
    expected = {"error": 1, "coverage": 0.5, "score": 10, "mean_miss": 2.5, "forecasts": 2}
    assert backtesting.record(table) == pytest.approx(expected)


@pytest.mark.slow
def test_backtest():
    table = bs.backtest(study.counts(0.01, 0.4, 1e5, 20, seed=0))
    assert table["error"].idxmax() == "last value"
    assert table["error"].max() == 1
    assert_nothing_is_clipped(bs.plot(table).figure)
    with collected_warnings():
        iphones = bs.read_series(shared("series/iphone_quarterly.csv"))
        plain, seasonal = (bs.backtest(iphones, 4, season=n).error["forecast"] for n in (None, 4))
    assert seasonal < min(plain, 1)
    with pytest.raises(bs.InputError, match="more than 5 periods"):
        bs.backtest([1, 2, 3, 4, 5])

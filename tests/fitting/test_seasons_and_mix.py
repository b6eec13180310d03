import numpy as np
import pandas as pd
import pytest
from scipy.integrate import solve_ivp

import bassym as bs
from bassym.fitting.mix import Mix
from bassym.fitting.sales_models import Estimate, SalesModel
from bassym.fitting.seasons import Season
from tests.support import shared

pytestmark = pytest.mark.filterwarnings("ignore::bassym.BassymWarning")

P, Q, MARKET, EFFECT = 0.01, 0.3, 5000, -1.5
FACTORS = np.array([0.8, 0.5, 2, 1.25])
YEARS = pd.RangeIndex(2001, 2025, name="year")
PRICE = pd.Series(np.repeat([10, 8, 9, 6, 6.5, 5], [3, 4, 2, 5, 7, 3]), YEARS, name="price")
NETWORK = bs.power_law(gamma=2.5, max_degree=8)


def sales(curve=None, price=PRICE, factors=1, age=0):
    """Sales from the definition, with none of the fit's formulas."""
    clock = np.arange(1, len(price) + 1) + EFFECT * np.log(np.array(price) / np.array(price)[0])
    shares = (curve or bs.classic(P, Q)).adopted(age + np.append(0, clock))
    return pd.Series(MARKET * np.diff(shares) * np.resize(factors, len(price)), price.index)


def assert_recovered(fit, rtol=1e-5):
    found = fit.p, fit.q, fit.market, fit.effects["price"]
    np.testing.assert_allclose(found, [P, Q, MARKET, EFFECT], rtol=rtol)


def test_the_iphone_has_the_reference_seasons():
    fit = bs.fit(bs.read_series(shared("series/iphone_quarterly.csv")), season=4)
    np.testing.assert_allclose([fit.p, fit.q, fit.market], [0.00179015, 0.109121, 2020.04], 1e-5)
    np.testing.assert_allclose(fit.seasonal, [0.80554, 0.87148, 1.39692, 1.01972], 1e-5)
    assert round(fit.r_squared, 3) == 0.966
    assert not fit.warnings
    assert "from period Q3 '07: 0.806, 0.871, 1.397, 1.020." in fit.summary()


def test_compact_discs_have_the_reference_price_effect():
    table = pd.read_csv(shared("series/cd_us_price.csv"), index_col="year")
    fit = bs.fit(table["units_millions"], mix=table[["price"]])
    found = fit.p, fit.q, fit.market, fit.effects["price"]
    np.testing.assert_allclose(found, [0.00243672, 0.240328, 14942.35, -1.50434], 1e-5)
    assert round(fit.stderr["price"], 3) == 0.613
    estimate, lower, upper = fit.intervals().loc["price"]
    assert lower < estimate < upper < 0


@pytest.mark.parametrize("method", ["increments", "cumulative"])
@pytest.mark.parametrize("given", [{}, {"p": P}, {"q": Q, "market": MARKET}, {"p": P, "q": Q}])
def test_the_options_combine(method, given):
    totals = sales(factors=FACTORS).cumsum()
    fit = bs.fit(totals, True, method, season=4, mix=PRICE, **given)
    assert_recovered(fit)
    np.testing.assert_allclose(fit.seasonal, FACTORS, 1e-5)
    assert all(getattr(fit, name) == given[name] and not fit.stderr[name] for name in given)
    assert not fit.warnings


@pytest.mark.parametrize("closure", ["mean-field", "edge"])
def test_a_mix_on_a_network(closure):
    made = sales(bs.solve(NETWORK, P, Q, closure))
    assert_recovered(bs.fit(made, network=NETWORK, closure=closure, mix=PRICE), 1e-4)


def test_the_clock_is_the_equation_with_both_rates_multiplied_by_its_pace():
    pace = 1 + EFFECT * np.diff(np.log(PRICE), prepend=np.log(PRICE.iloc[0]))
    totals = [0]
    for x in pace:
        step = solve_ivp(
            lambda t, F, x=x: x * (1 - F) * (P + Q * F), (0, 1), totals[-1:], rtol=1e-8
        )
        totals.append(step.y[0, -1])
    assert_recovered(bs.fit(MARKET * np.diff(totals), mix=PRICE), 1e-3)


@pytest.mark.parametrize("given", [{"p": P}, {"q": Q}, {"p": P, "q": Q}])
def test_a_fixed_rate_identifies_the_launch(given):
    fit = bs.fit(sales(factors=FACTORS, age=5), launch="unknown", season=4, mix=PRICE, **given)
    assert_recovered(fit)
    assert fit.launch == pytest.approx(-5)


@pytest.mark.parametrize("network", [None, NETWORK])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"method": "density"},
        {"unknown_launch": True},
        {"unknown_launch": True, "running_total": True, "season": Season(3, 0, True)},
    ],
)
def test_the_derivatives_are_those_of_the_sales(network, options):
    mix = Mix(("a", "b"), np.array([[3, 2, 2.5, 2, 1.5], [1, 2, 1.5, 3, 3]]))
    model = SalesModel(network=network, mix=mix, **{"season": Season(3, 1), **options})
    at = Estimate(-3.5, 0.3, 0.2, 1.5, np.array([-1, 0.4]), np.array([0.2, -0.5]))
    for row, shift in zip(model.sales(at, 7).slopes, 1e-4 * np.eye(8), strict=True):
        above, below = (model.sales(at.unflattened(at.flat + s), 7).sales for s in (shift, -shift))
        np.testing.assert_allclose(row, (above - below) / 2e-4, atol=2e-5)


@pytest.mark.parametrize(
    "mix",
    [
        PRICE[::-1],
        PRICE.rename(str).rename("price"),
        PRICE.reset_index(drop=True).to_frame(),
        {"price": PRICE.to_dict()},
        {"price": [*1e9 * PRICE]},
    ],
)
def test_a_mix_is_matched_by_label_or_in_order(mix):
    assert_recovered(bs.fit(sales(), mix=mix))


def test_a_list_follows_a_series_that_is_newest_first():
    assert_recovered(bs.fit(sales()[::-1], mix={"price": [*PRICE[::-1]]}))


def test_leading_zeros_drop_their_mix_and_keep_their_place_in_the_season():
    fit = bs.fit([0, *sales(factors=FACTORS)], season=4, mix={"price": [np.nan, *PRICE]})
    assert_recovered(fit)
    np.testing.assert_allclose(fit.seasonal, np.roll(FACTORS, 1), 1e-5)


def test_totals_at_uneven_dates_take_a_mix_but_no_season():
    totals = sales().cumsum().drop([2005, 2011])
    assert_recovered(bs.fit(totals, cumulative=True, mix=PRICE[totals.index]))
    with pytest.raises(bs.InputError, match="uneven dates"):
        bs.fit(totals, cumulative=True, season=4)


def test_a_forecast_follows_the_plan_and_the_season():
    made = sales(factors=FACTORS)
    fit = bs.fit(made[:18], season=4, mix=PRICE[:18])
    np.testing.assert_allclose(fit.forecast(6, plan=PRICE[18:])["forecast"], made[18:], 1e-5)
    pd.testing.assert_frame_equal(fit.forecast(), fit.forecast(plan={"price": 6.5}))
    assert "holds the mix at price = 6.5" in fit.summary()


def test_the_peak_is_when_the_clock_reaches_the_curves():
    fit = bs.fit(sales(), mix=PRICE)
    clock = fit.times + EFFECT * np.log(PRICE / 10)
    peak = fit.intervals().loc["peak_time", "estimate"]
    assert np.interp(peak, fit.times, clock) == pytest.approx(fit.curve.peak().time)


def changed(value):
    return PRICE.where(YEARS != 2010, value)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"mix": changed(0)}, "'price'. is 0 in period 2010"),
        ({"mix": changed(-1)}, "is -1 in period 2010"),
        ({"mix": changed(np.nan)}, "missing in period 2010"),
        ({"mix": changed(np.nan).astype("Float64")}, "missing in period 2010"),
        ({"mix": PRICE[1:]}, "23 values, but the series has 24"),
        ({"mix": PRICE.set_axis(YEARS + 1)}, "no value for period 2001"),
        ({"mix": {"price": 3}}, "flat list"),
        ({"mix": "price"}, "the values themselves"),
        ({"mix": {}}, "no columns"),
        ({"mix": {"p": PRICE}}, "Rename"),
        ({"mix": pd.concat([PRICE, PRICE], axis=1)}, "2 columns named 'price'"),
        ({"mix": [5] * 24}, "is constant"),
        ({"mix": np.round(100 * 0.95 ** np.arange(24), 2)}, "pure trend"),
        ({"mix": {"a": PRICE, "b": 3 / PRICE**2}}, "'b'. is collinear with 'a'"),
        ({"mix": [1, 2, 3, 2] * 6, "season": 4}, "repeats with the season"),
        ({"mix": PRICE, "method": "regression"}, "regression has no place for mix"),
        ({"season": 4, "method": "regression"}, "regression has no place for season"),
        ({"season": 13}, "longer than half"),
        ({"season": 2.5}, "whole number"),
        ({"p": 0}, "nobody ever starts"),
        ({"q": -1}, "q is -1"),
        ({"p": P, "q": Q, "market": MARKET}, "nothing to fit"),
        ({"q": 0, "launch": "unknown"}, "With q=0"),
    ],
)
def test_refusals_name_the_cause(options, cause):
    with pytest.raises(bs.InputError, match=cause):
        bs.fit(sales(), **options)


def test_a_part_of_the_season_with_no_sales_is_refused():
    with pytest.raises(bs.InputError, match="period 2002 and those whole cycles after it"):
        bs.fit(sales(factors=[1, 0, 1]), season=3)


def test_a_clock_that_runs_backwards_in_the_data_is_refused():
    price = changed(30)
    with pytest.raises(bs.InputError, match="backwards in period 2010, where 'price' goes from 9"):
        bs.fit(sales(price=price).clip(lower=0), mix=price)


@pytest.mark.parametrize(
    ("plan", "cause"),
    [
        ([5, 15], "backwards in period 2026, where 'price' goes from 5 to 15"),
        ([5, 0], "is 0 in period 2026"),
        ([5], "1 values, but the forecast has 2"),
        ({"cost": [5, 5]}, "needs those of the mix"),
        (PRICE[-2:], "no value for period 2025"),
    ],
)
def test_a_bad_plan_is_refused(plan, cause):
    with pytest.raises(bs.InputError, match=cause):
        bs.fit(sales(), mix=PRICE).forecast(2, plan=plan)


def test_a_plan_needs_a_mix():
    with pytest.raises(bs.InputError, match="without mix="):
        bs.fit(sales()).forecast(1, plan=[5])


def test_a_columns_name_is_escaped():
    assert "<i>" not in bs.fit(sales(), mix={"<i>": PRICE})._repr_html_()


def test_the_panel_cuts_the_mix_and_shows_two_cycles_at_least():
    panel = bs.explore_fit(sales(factors=FACTORS), seen=16, season=4, mix=PRICE)
    assert_recovered(panel.fit)
    assert panel.controls["seen"].min == 8
    assert "<b>5,000</b>" in panel.readout.value

import numpy as np
import pandas as pd
import pytest
import sympy as sp

import bassym as bs
from bassym.symbolic import beta, contacts, p, t
from tests.support import shared

SALES = [2, 5, 11, 20, 24, 19, 9]
FALLING = [50, 30, 20, 12, 8, 4]  # The best q is 0.


@pytest.mark.parametrize("method", ["increments", "cumulative", "density"])
def test_the_bass_model_fits_as_the_closed_form_does(method):
    ours, theirs = bs.models.bass.fit(SALES, "adopter", method=method), bs.fit(SALES, method=method)
    estimates = ours.values["p"], ours.values["q"], ours.market
    assert estimates == pytest.approx((theirs.p, theirs.q, theirs.market), rel=1e-5)
    assert ours.stderr == pytest.approx(theirs.stderr, rel=1e-4)
    np.testing.assert_allclose(ours.forecast(3), theirs.forecast(3), rtol=1e-4)


@pytest.mark.slow
def test_a_shock_to_the_imac():
    a, b, c = sp.symbols("a b c", real=True)
    shock = 1 + sp.Piecewise((c, (t > a) & (t < b)), (0, True))
    rates = {("new", "owner"): (p + beta * contacts("owner")) * shock}
    model = bs.Model(rates, {"p": 0.03, "q": 0.4, "c": 0, "a": 14.7384, "b": 25.7294})
    series = bs.read_series(shared("series/imac_quarterly.csv"))
    with pytest.warns(bs.BassymWarning, match="fit is poor"):  # The seasons are not in the model.
        fit = model.fit(series, "owner", free=["p", "q", "c"], method="cumulative")
    estimates = fit.values["p"], fit.values["q"], fit.values["c"], fit.market
    assert estimates == pytest.approx((0.00438845, 0.0562748, 0.155317, 298.942), rel=5e-5)


def test_only_the_free_parameters_move_and_they_are_found_from_afar():
    network, truth = bs.power_law(2, 8, "assortative"), {"p": 0.002, "q": 0.09, "delta": 0.02}
    entries = bs.models.churn.solve(network, until=60, **truth).entries("user", np.arange(61))
    fit = bs.models.churn.fit(5000 * np.diff(entries), "user", ["p", "q"], network, delta=0.02)
    assert fit.values == pytest.approx(truth, rel=1e-4)
    assert fit.market == pytest.approx(5000, rel=1e-4)
    assert list(fit.stderr) == ["p", "q", "market"]
    assert "delta = 0.02" in fit.summary()


def test_a_known_market_and_a_running_total():
    fit = bs.models.bass.fit(np.cumsum(SALES), "adopter", market=100, cumulative=True)
    closed_form = bs.fit(SALES, market=100)
    assert (fit.values["q"], fit.market) == pytest.approx((closed_form.q, 100), rel=1e-5)
    assert fit.stderr["market"] == 0


@pytest.mark.slow
def test_parameters_that_the_data_cannot_tell_apart_are_named():
    twice = bs.Model({("new", "user"): p + sp.Symbol("extra") + beta * contacts("user")})
    with pytest.warns(bs.BassymWarning, match="say little about extra, p"):
        twice.fit(SALES, "user", p=0.01, extra=0.01, q=0.4)


@pytest.mark.filterwarnings("ignore::bassym.BassymWarning")
@pytest.mark.parametrize(
    ("sales", "options"),
    [
        (SALES, {}),
        (SALES, {"method": "cumulative"}),
        (SALES, {"method": "density"}),
        (SALES, {"market": 100}),
        (SALES[:5], {}),
        (FALLING, {}),
    ],
)
def test_the_bass_model_has_the_same_intervals_both_ways(sales, options):
    ours = bs.models.bass.fit(sales, "adopter", **options)
    theirs = bs.fit(sales, **options)
    assert ours.stderr == pytest.approx(theirs.stderr, rel=1e-3)
    for request in ({}, {"level": 0.8, "closed": True}):
        expected = theirs.intervals(**request)
        pd.testing.assert_frame_equal(ours.intervals(**request), expected, rtol=1e-3)


def test_a_summary_tells_held_values_from_starting_points():
    fit = bs.models.churn.fit(SALES, "user", free=["p", "q"], q=0.3, delta=0.01)
    assert "Held fixed: delta = 0.01." in fit.summary()
    assert "Only starting points: p = 0.03, q = 0.3." in fit.summary()
    assert list(fit.intervals().index) == ["p", "q", "market", "peak_time"]
    closed_form = bs.fit(SALES, q=0.9, market=100).summary()
    assert "Held fixed: q = 0.9, market = 100." in closed_form
    assert "starting points" not in closed_form


def test_html_has_the_intervals_and_escapes_names():
    model = bs.Model({("new", "<b>"): p + beta * contacts("<b>")}, {"p": 0.03, "q": 0.4})
    page = model.fit(pd.Series(SALES, name="<i>"), "<b>")._repr_html_()
    assert "<th>95% from</th>" in page
    assert "&lt;b&gt;" in page
    assert "<b>" not in page
    assert "<i>" not in page


def test_a_model_that_is_valid_only_for_a_while_has_a_peak_time():
    rate = p * (1 - t / 25) + beta * contacts("user") * (1 - t / 25)
    fit = bs.Model({("new", "user"): rate}, {"p": 0.03, "q": 0.4}).fit(SALES, "user")
    estimate, lower, upper = fit.intervals().loc["peak_time"]
    assert estimate == pytest.approx(fit.paths.peak("user").time, rel=1e-6)
    assert lower < estimate < upper


def test_an_inflow_that_never_falls_has_no_peak_time():
    model = bs.Model({("off", "on"): p * t, ("on", "off"): sp.Symbol("back")}, {"p": 0.01})
    entries = model.solve(until=6, back=50).entries("on", np.arange(7))
    fit = model.fit(1000 * np.diff(entries), "on", free=[], back=50)
    assert fit.intervals().loc["peak_time"].isna().all()
    assert "The peak" not in fit.summary()


def test_a_parameter_called_peak_time_keeps_its_row():
    campaign = p * sp.exp(-((t - sp.Symbol("peak_time", real=True)) ** 2) / 8)
    model = bs.Model({("new", "user"): campaign}, {"p": 0.1, "peak_time": 4})
    entries = model.solve(until=9).entries("user", np.arange(10))
    fit = model.fit(1000 * np.diff(entries), "user", free=["peak_time"])
    assert fit.intervals().loc["peak_time", "estimate"] == pytest.approx(4)


def test_a_plan_is_refused():
    with pytest.raises(bs.InputError, match="without mix="):
        bs.models.bass.fit(SALES, "adopter").forecast(plan={"price": 5})

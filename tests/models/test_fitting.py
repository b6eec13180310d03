import numpy as np
import pytest
import sympy as sp

import bassym as bs
from bassym.symbolic import beta, contacts, p, t
from tests.support import shared

SALES = [2, 5, 11, 20, 24, 19, 9]


@pytest.mark.parametrize("method", ["increments", "cumulative", "density"])
def test_the_bass_model_fits_as_the_closed_form_does(method):
    ours, theirs = bs.models.bass.fit(SALES, "adopter", method=method), bs.fit(SALES, method=method)
    estimates = ours.values["p"], ours.values["q"], ours.market
    assert estimates == pytest.approx((theirs.p, theirs.q, theirs.market), rel=1e-5)
    assert ours.stderr == pytest.approx(theirs.stderr, rel=1e-4)
    np.testing.assert_allclose(ours.forecast(3), theirs.forecast(3), rtol=1e-4)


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


def test_parameters_that_the_data_cannot_tell_apart_are_named():
    twice = bs.Model({("new", "user"): p + sp.Symbol("extra") + beta * contacts("user")})
    with pytest.warns(bs.BassymWarning, match="say little about extra, p"):
        twice.fit(SALES, "user", p=0.01, extra=0.01, q=0.4)

from functools import partial

import numpy as np
import pytest

import bassym as bs

pytestmark = pytest.mark.filterwarnings("ignore::bassym.BassymWarning")

SALES = np.array([2, 5, 11, 20, 24, 19, 9])
DOUBLING = 2.0 ** np.arange(8)
either_fit = pytest.mark.parametrize(
    "fit", [bs.fit, partial(bs.models.bass.fit, state="adopter")], ids=["Fit", "ModelFit"]
)


@either_fit
def test_a_summary_has_plain_numbers_and_points_to_forecast(fit):
    result = fit(1e6 * SALES)
    assert "e+0" not in result.summary()
    assert "bs.forecast" in result.summary()
    assert not result.market_at_bound
    assert "not identified" not in result.summary()


@pytest.mark.parametrize(
    "fit", [bs.fit, partial(bs.models.bass.fit, state="adopter", free=["p"], p=1e-8, q=0.68)]
)
def test_a_market_at_its_bound_is_not_identified(fit):
    result = fit(DOUBLING)
    (row,) = (line for line in result.summary().splitlines() if line.startswith("market"))
    assert result.market_at_bound
    assert row.split() == ["market", "not", "identified"]
    assert np.isfinite(result.market)


def test_a_given_market_is_at_no_bound():
    assert not bs.fit(DOUBLING, market=1e9).market_at_bound


def test_the_panel_says_not_identified():
    assert "market = <b>not identified</b>" in bs.explore_fit(DOUBLING).readout.value


@pytest.mark.slow
@either_fit
def test_counting_noise_is_no_poor_fit(fit):
    expected = 150 * np.diff(bs.classic(0.02, 0.15).adopted(np.arange(31)))
    counts = np.random.default_rng(0).poisson(expected)
    result = fit(counts, keep_zeros=True)
    assert result.r_squared < 0.9
    assert "poor" not in result.summary()
    for same_shape in (100 * counts, counts / 3):  # Too noisy for counts, and no counts at all.
        assert "poor" in fit(same_shape, keep_zeros=True).summary()

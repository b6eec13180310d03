"""Fits to stocks, to tables of series, and to the time of a switch."""

import numpy as np
import pandas as pd
import pytest
import sympy as sp

import bassym as bs
from bassym.symbolic import beta, contacts, p, t
from benchmarks import model_fits
from tests.support import shared

TRUTH = {"p": 0.02, "q": 0.6, "delta": 0.15}
YEARS = pd.Index(range(2001, 2015), name="year")
PATHS = bs.models.churn.solve(until=17, **TRUTH)
ENDS = np.arange(1, 15)
TABLE = 3000 * pd.DataFrame(
    {
        "active": PATHS.share("user", ENDS),
        "ever": PATHS.share(["user", "former"], ENDS),
        "lost": np.diff(PATHS.entries("former", ENDS), prepend=0),
    },
    YEARS,
)
STATES = {"active": "user", "ever": ["user", "former"], "lost": "former"}
COUNTS = {"active": "members", "ever": "members", "lost": "entries"}


def assert_found(fit):
    assert fit.values == pytest.approx(TRUTH, rel=1e-4)
    assert fit.market == pytest.approx(3000, rel=1e-4)


def test_ibms_systems_in_use():
    fit = bs.models.churn.fit(
        bs.read_series(shared("series/ibm_gen1.csv")), "user", counts="members"
    )
    assert fit.values == pytest.approx({"p": 0.0043828, "q": 1.81066, "delta": 1.04759}, rel=5e-5)
    assert fit.market == pytest.approx(22_575, rel=5e-5)
    assert ((fit.sales - fit.fitted) ** 2).sum() == pytest.approx(50_416.3, rel=5e-5)


def test_a_stock_with_gaps_has_its_forecast_and_its_peak():
    fit = bs.models.churn.fit(TABLE["active"].drop([2004, 2009]), "user", counts="members")
    assert_found(fit)
    assert list(fit.forecast(3)["forecast"]) == pytest.approx(
        3000 * PATHS.share("user", [15, 16, 17]), rel=1e-4
    )
    peak = PATHS.peak("user", of="share").time
    assert fit.intervals().loc["peak_time", "estimate"] == pytest.approx(peak, rel=1e-4)
    assert fit.summary().startswith("Members of 'user'")
    assert bs.plot(fit).get_ylabel() == "active (at the period's end)"


def test_a_table_with_missing_values_has_one_market():
    table = TABLE.copy()
    table.loc[[2001, 2006], "active"] = np.nan
    table.loc[[2003, 2014], "lost"] = np.nan
    fit = bs.models.churn.fit(table.iloc[::-1], STATES, counts=COUNTS)
    assert_found(fit)
    pd.testing.assert_frame_equal(fit.fitted, TABLE, rtol=1e-4, check_index_type=False)
    assert fit.forecast(1)["ever"].loc[2015, "forecast"] == pytest.approx(
        3000 * PATHS.share(["user", "former"], 15), rel=1e-4
    )
    assert "ever: members of 'user' or 'former'" in fit.summary()
    assert "lost: entries to 'former'" in fit.summary()
    legend = [text.get_text() for text in bs.plot(fit).get_legend().get_texts()]
    assert legend[:3] == ["active", "ever", "lost"]


def test_a_running_total_spans_its_gaps_and_series_may_begin_apart():
    lost = TABLE["lost"].cumsum()
    lost[[2004, 2005]] = np.nan
    data = {"active": TABLE["active"].loc[2005:], "lost": lost}
    states, counts = {"active": "user", "lost": "former"}, {"active": "members"}
    assert_found(bs.models.churn.fit(data, states, counts=counts, cumulative=True))


@pytest.mark.slow
@pytest.mark.parametrize("closure", ["mean-field", "pair"])
def test_a_stock_on_a_network(closure):
    network = bs.power_law(2, 6, "assortative")
    active = 3000 * bs.models.churn.solve(network, 14, closure=closure, **TRUTH).share("user", ENDS)
    assert_found(
        bs.models.churn.fit(active, "user", network=network, closure=closure, counts="members")
    )


def test_a_small_series_is_not_ignored():
    """Each series alone implies another q. With no weights, the large one would decide."""
    rivals, held = bs.models.rivals, {"p_rival": 1e-5, "lead": 1, "p": 0.02}
    columns = {
        state: np.diff(rivals.solve(until=14, q=q, **held).entries(state, np.arange(15)))
        for state, q in [("ours", 0.5), ("theirs", 0.54)]
    }
    fit = rivals.fit(columns, {"ours": "ours", "theirs": "theirs"}, ["q"], market=1, **held)
    assert fit.values["q"] == pytest.approx(0.52, abs=0.003)


def test_a_column_with_one_value_is_used_with_a_warning():
    table = TABLE[["active", "lost"]].assign(lost=TABLE["lost"].iloc[-1:])
    with pytest.warns(bs.BassymWarning, match="In 'lost': With 1 value"):
        fit = bs.models.churn.fit(table, TWO, counts={"active": "members"})
    assert_found(fit)
    assert fit.r_squared == pytest.approx(1)


@pytest.mark.slow
def test_a_stock_that_is_fitted_as_entries_is_warned_of():
    active = 3000 * bs.models.churn.solve(until=20).share("user", np.arange(1, 21))
    with pytest.warns(bs.BassymWarning) as caught:
        bs.models.churn.fit(active, "user")
    assert any('counts="members"' in str(each.message) for each in caught)


def test_a_parameter_called_counts_keeps_its_value():
    model = bs.Model({("new", "user"): sp.Symbol("counts")})
    sales = 100 * np.diff(-np.exp(-0.3 * np.arange(7)))
    assert model.fit(sales, "user", free=[], counts=0.3).market == pytest.approx(100)


QUARTERS = pd.period_range("2001Q1", periods=14, freq="Q")
YEARLY = pd.DataFrame(
    {"active": TABLE["active"].to_numpy(), "lost": [1, None, None, None] * 3 + [1, None]}, QUARTERS
)
STARTS_AND_ENDS = {
    column: TABLE[column].set_axis(pd.date_range("2020", periods=14, freq=day))
    for column, day in [("active", "MS"), ("lost", "ME")]
}
TWO = {"active": "user", "lost": "former"}


@pytest.mark.parametrize(
    ("data", "state", "options", "message"),
    [
        (TABLE, {"active": "user", "ever": "user"}, {}, "column 'lost' is tied to no state"),
        (TABLE, STATES | {"gone": "former"}, {}, "no column 'gone'"),
        (TABLE, STATES | {"lost": "gone"}, {}, "column 'lost'.*'gone'"),
        (TABLE, STATES | {"lost": "new"}, {}, "column 'lost'.*No transition leads"),
        (TABLE, "user", {}, "tie each to a state"),
        (TABLE, STATES, {"counts": {"actve": "members"}}, "counts names 'actve'"),
        (TABLE.assign(lost=-1.0), STATES, {}, "column 'lost'.*2001 has -1"),
        (TABLE.assign(lost=np.nan), STATES, {}, "column 'lost'.*missing"),
        (TABLE.assign(lost="many"), STATES, {}, "column 'lost'.*real numbers"),
        (TABLE.iloc[:1], STATES, {}, "at least 5 values"),
        (YEARLY, TWO, {}, "column 'lost'.*one of every 4 periods"),
        ({"active": YEARLY["active"], "lost": TABLE["lost"]}, TWO, {}, "series 'lost' has"),
        ({"active": [1, 2, 3, 4], "lost": [1, 2, 3]}, TWO, {}, "series 'lost' has 3 values"),
        (STARTS_AND_ENDS, TWO, {"counts": "members"}, "'lost' does not label its periods"),
        (TABLE["active"], "user", {"counts": "stock"}, "members"),
        (TABLE["active"], "user", {"counts": "members", "cumulative": True}, "Leave it out"),
        (TABLE["active"], "user", {"counts": "members", "method": "density"}, "for entries"),
        ([5, 20, 40, 25, 10, 4], "user", {"cumulative": True}, 'pass counts="members"'),
    ],
)
def test_bad_data_are_refused_by_name(data, state, options, message):
    with pytest.raises(bs.InputError, match=message):
        bs.models.churn.fit(data, state, **options)


@pytest.mark.slow
@pytest.mark.parametrize("counts", ["entries", "members"])
def test_intervals_cover_the_truth_for_two_rivals(counts):
    coverage = model_fits.coverage(counts, "counts")
    assert coverage.between(0.88, 0.99).all(), coverage


T, length = sp.symbols("T length", real=True)


def sales_of(model, periods):
    return 1000 * np.diff(model.solve(until=periods).entries("user", np.arange(periods + 1)))


@pytest.mark.slow
@pytest.mark.parametrize("first", [0, 1, 2, 3, 4, 5.5, 7, 9, 11.5, 14])
def test_a_switch_is_found_from_any_start(first):
    rate = sp.Piecewise((p, t < T), (4 * p, True)) + beta * contacts("user")
    model = bs.Model({("new", "user"): rate}, {"p": 0.01, "q": 0.4, "T": 4.6})
    fit = model.fit(sales_of(model, 12), "user", T=first, p=0.03)
    assert fit.values == pytest.approx(model.defaults, rel=1e-4)


@pytest.mark.slow
def test_both_ends_of_a_campaign_are_found_in_a_long_series():
    campaign = sp.Piecewise((5 * p, (t > T) & (t < T + length)), (p, True))
    truth = {"p": 0.002, "q": 0.08, "T": 31.3, "length": 4.4}
    model = bs.Model({("new", "user"): campaign + beta * contacts("user")}, truth)
    fit = model.fit(sales_of(model, 50), "user", T=5, length=2)
    assert fit.values == pytest.approx(truth, rel=1e-3)

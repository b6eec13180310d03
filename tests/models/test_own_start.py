import networkx as nx
import numpy as np
import pytest
import sympy as sp

import bassym as bs
from bassym.symbolic import beta, contacts, k

seeded = sp.Symbol("seeded")
RATES = {("new", "user"): beta * contacts("user")}
LOGISTIC = bs.Model(RATES, {"q": 0.5, "seeded": 0.02}, start={"user": seeded})


def logistic(times, first, q=0.5):
    return 1 / (1 + (1 / first - 1) * np.exp(-q * np.asarray(times)))


def test_the_start_is_a_parameter_like_any_other():
    assert LOGISTIC.parameters == ("q", "seeded")
    assert LOGISTIC.solve(until=9, seeded=0.1).share("user", 4) == pytest.approx(logistic(4, 0.1))


def test_a_call_replaces_the_start_and_needs_no_value_for_it():
    model = bs.Model(RATES, {"q": 0.5}, start={"user": seeded})
    paths = model.solve(until=9, start={"user": 0.3})
    assert paths.share("user", 4) == pytest.approx(logistic(4, 0.3))
    assert model.solve(until=9, start={}).share("user", 9) == 0
    with pytest.warns(bs.BassymWarning, match="seeded has no effect"):
        model.sweep(until=30, start={"user": 0.1}, seeded=[0.1, 0.2])
    with pytest.raises(bs.InputError, match="starting share of 'user' needs a value for seeded"):
        model.solve(until=9)


def test_a_sweep_of_the_start_notes_the_rows_that_pass_1():
    with pytest.warns(bs.BassymWarning, match="1 of 3 rows"):
        table = LOGISTIC.sweep(until=30, seeded=[0.01, 0.1, 1.5])
    assert list(table["user_peak_time"][:2]) == pytest.approx(2 * np.log([99, 9]), rel=1e-6)
    assert "start['user']" in table["error"][2]


def test_the_start_is_fitted():
    members = 800 * logistic(np.arange(1, 13), 0.07, q=0.6)
    fit = LOGISTIC.fit(members, "user", counts="members")
    assert fit.values == pytest.approx({"q": 0.6, "seeded": 0.07}, rel=1e-5)
    assert fit.market == pytest.approx(800, rel=1e-5)


def test_a_running_total_is_told_that_it_leaves_out_the_start():
    totals = 800 * (logistic(np.arange(1, 13), 0.02) - 0.02)
    with pytest.warns(bs.BassymWarning, match="leaves out the people"):
        fit = LOGISTIC.fit(totals, "user", ["q"], cumulative=True)
    assert fit.market == pytest.approx(800, rel=1e-5)


def test_a_simulation_starts_there_too():
    runs = LOGISTIC.simulate(nx.cycle_graph(50), until=1, runs=2, seeded=0.2)
    assert runs.share("user", 0) == pytest.approx(0.2)
    assert runs.paths().share("user", 0) == pytest.approx(0.2)


def test_the_slider_stops_at_everyone_and_the_code_keeps_the_start():
    panel = bs.explore(LOGISTIC, seeded=0.5)
    assert panel.controls["seeded"].max == 1
    names = {}
    exec(panel.code, names)
    assert names["paths"].share("user", 0) == 0.5


def test_a_threshold_ignores_the_start():
    rates = RATES | {("user", "former"): 0.2}
    model = bs.Model(rates, {"q": 0.5}, start={"user": seeded})
    assert model.critical_value("q", "user") == pytest.approx(0.2)


@pytest.mark.parametrize(
    ("start", "message"),
    [
        ({"user": 0.7, "new": 0.6}, r"add up to 1.3 \('user' \+ 'new'\)"),
        ({"usr": 0.1}, "usr"),
        ({"user": "seeded"}, "is the text"),
        ({"user": -0.1}, "cannot be negative"),
        ({"user": 1 / k}, "only on parameters"),
        ({"user": sp.Symbol("seed")}, "Give it another name"),
        (0.1, "must be a dict"),
    ],
)
def test_a_bad_start_is_refused(start, message):
    with pytest.raises(bs.InputError, match=message):
        bs.Model(RATES, start=start)

from itertools import pairwise

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.linalg import expm
from scipy.optimize import minimize

import bassym as bs
from bassym.errors import collected_warnings
from benchmarks.adoptions import field_fit, observed
from tests.support import shared


def exact_log_likelihood(weights, periods, end, p, q):
    """From the master equation, for whole periods. Those with the period 0 are seeds."""
    size = len(weights)
    states = (np.arange(2**size)[:, None] >> np.arange(size)) & 1
    hazards = (p + q / weights.sum(axis=0).mean() * states @ weights) * (1 - states)
    generator = -np.diag(hazards.sum(axis=1))
    for number, v in zip(*np.nonzero(hazards), strict=True):
        generator[number, number | 1 << v] = hazards[number, v]
    path = [(np.array(periods) <= n) @ 2 ** np.arange(size) for n in range(end + 1)]
    step = expm(generator)
    return sum(np.log(step[move]) for move in pairwise(path))


@pytest.mark.slow
def test_periods_against_the_master_equation():
    arcs = [(0, 1, 2), (1, 2, 1), (2, 3, 3), (3, 2, 1), (1, 3, 1), (4, 5, 2), (5, 4, 1), (3, 6, 1)]
    graph = nx.DiGraph([(u, v, {"weight": w}) for u, v, w in arcs])
    periods = [0, 1, 2, 2, 4, 4, np.inf]
    found = bs.fit_adoptions(graph, dict(enumerate(periods)), 5, 1, weight="weight", directed=True)
    models = {"graph": nx.to_numpy_array(graph, range(7)), "classic": 1 - np.eye(7)}
    for name, weights in models.items():
        best = minimize(
            lambda x, w: -exact_log_likelihood(w, periods, 5, *x),
            [0.1, 0.3],
            weights,
            bounds=[(1e-9, None), (0, None)],
        )
        row = found.comparison.loc[name]
        assert [row.p, row.q] == pytest.approx(best.x, rel=0.05, abs=0.01)
        assert row.log_likelihood == pytest.approx(-best.fun, abs=0.1)
    alone = found.comparison.loc["no imitation"]
    assert alone.log_likelihood == pytest.approx(
        exact_log_likelihood(models["graph"], periods, 5, alone.p, 0)
    )


def test_exact_times_by_hand():
    # Ann waits 2 for advertising, and Cy and Di 4 in vain. Bo is exposed for 0.5, and adopts.
    graph = nx.Graph([("Ann", "Bo"), ("Cy", "Di")])
    found = bs.fit_adoptions(graph, {"Ann": 2, "Bo": 2.5, "Cy": None, "Di": np.nan}, end=4)
    assert (found.p, found.q) == pytest.approx((1 / 12, 2 - 1 / 12), rel=1e-5)
    assert found.adopted == ["Ann", "Bo"]
    assert "2 of 4 people" in found._repr_html_()
    onward = found.simulate(runs=2000)
    assert onward.adopted(0) == pytest.approx(0.5)
    assert onward.rate(0) == pytest.approx(1 / 24, 1e-4)


def test_on_a_complete_graph_the_graph_is_classic_bass():
    runs = bs.simulate(nx.complete_graph(60), runs=1)
    table = bs.fit_adoptions(nx.complete_graph(60), observed(runs, 0, 8), 8).comparison
    np.testing.assert_allclose(table.loc["graph"], table.loc["classic"], rtol=1e-5)


@pytest.mark.slow
def test_estimates_and_intervals_on_a_clustered_graph():
    graph = nx.powerlaw_cluster_graph(1000, 3, 0.8, seed=0)
    runs = bs.simulate(graph, runs=100, seed=1)
    tables = [bs.fit_adoptions(graph, observed(runs, n, 6), 6).intervals() for n in range(100)]
    estimate, lower, upper = np.transpose(tables, (2, 0, 1))
    assert estimate.mean(axis=0) == pytest.approx([0.03, 0.4], rel=0.04)
    assert 0.88 < np.mean((lower < [0.03, 0.4]) & (upper > [0.03, 0.4])) < 0.99


@pytest.mark.slow
def test_periods_give_what_exact_times_do_but_less_surely():
    graph = nx.powerlaw_cluster_graph(5000, 3, 0.8, seed=0)
    times = observed(bs.simulate(graph, runs=1), 0, 6)
    exact, rough = (bs.fit_adoptions(graph, times, 6, period).intervals() for period in (None, 2))
    np.testing.assert_allclose(rough, exact, rtol=0.06)
    assert (rough.upper - rough.lower > exact.upper - exact.lower).all()


@pytest.mark.slow
def test_no_imitation_is_seldom_taken_for_some():
    graph = nx.random_regular_graph(4, 300, seed=0)
    runs = bs.simulate(graph, p=0.1, q=0, runs=100)
    with collected_warnings():
        fits = [bs.fit_adoptions(graph, observed(runs, n, 8), 8) for n in range(100)]
    assert 0 < sum(fit.imitation_p_value < 0.05 for fit in fits) <= 10
    assert 30 < sum(fit.q == 0 for fit in fits) < 70


@pytest.mark.slow
def test_no_advertising():
    graph = nx.random_regular_graph(4, 2000, seed=0)
    runs = bs.simulate(graph, p=0, runs=1, adopted=0.02)
    for period in (None, 1):
        table = bs.fit_adoptions(graph, observed(runs, 0, 12), 12, period).intervals()
        assert table.lower.p == 0
        assert table.upper.p < 0.005
        assert table.lower.q < 0.4 < table.upper.q


def test_warnings():
    runs = bs.simulate(nx.complete_graph(300), runs=1)
    with pytest.warns(bs.BassymWarning, match="Classic Bass, with no graph"):
        bs.fit_adoptions(nx.cycle_graph(300), observed(runs, 0, 15), 15)
    with collected_warnings() as messages:
        bs.fit_adoptions(nx.complete_graph(300), np.ceil(pd.Series(observed(runs, 0, 15))), 15)
    assert "pass period=" in messages[0]
    with collected_warnings() as messages:
        bs.fit_adoptions(nx.complete_graph(300), 1990 + pd.Series(observed(runs, 0, 15)))
    assert "calendar years" in " ".join(messages)


@pytest.mark.parametrize("code", [6, 99])
@pytest.mark.parametrize("period", [None, pytest.param(1, marks=pytest.mark.slow)])
def test_a_code_for_never_is_noticed_and_the_advice_recovers_the_truth(period, code):
    graph = nx.barabasi_albert_graph(500, 3, seed=0)
    times = pd.Series(observed(bs.simulate(graph, runs=1), 0, 5))
    coded = (np.ceil(times) if period else times).fillna(code)
    with collected_warnings() as messages:
        misled = bs.fit_adoptions(graph, coded, period=period)
    (message,) = messages
    assert message.startswith(f"{times.isna().sum()} people adopt at the last time, t = {code},")
    assert "None" in message
    assert "end=" in message
    assert "classic" not in str(misled).lower()
    assert abs(misled.q - 0.4) > 0.3

    mended = bs.fit_adoptions(graph, coded.where(coded != code, None), end=5, period=period)
    assert (mended.p, mended.q) == pytest.approx((0.03, 0.4), rel=0.25)
    assert not mended.warnings


@pytest.mark.slow
@pytest.mark.parametrize(
    ("graph", "p", "q", "end"),
    [
        (nx.barabasi_albert_graph(100, 2, seed=0), 0.03, 0.4, 6),
        (nx.barabasi_albert_graph(100, 2, seed=0), 0.03, 0.4, 1000),
        (nx.random_regular_graph(10, 300, seed=0), 0.005, 2, 3),
        (nx.star_graph(100), 0.05, 3, 5),
    ],
    ids=["cut short", "everyone adopts", "fast growth at the end", "one hub"],
)
def test_honest_times_are_not_taken_for_a_code(graph, p, q, end):
    runs = bs.simulate(graph, p=p, q=q, runs=20)
    with collected_warnings() as messages:
        for n in range(20):
            bs.fit_adoptions(graph, observed(runs, n, end), end)
        bs.fit_adoptions(graph, observed(runs, 0, end), end, period=1)
    assert "never adopted" not in " ".join(messages)


@pytest.mark.slow
def test_a_survey_with_one_wave_is_doubted():
    graph = nx.barabasi_albert_graph(300, 2, seed=1)
    with pytest.warns(bs.BassymWarning, match="depend on the seed"):
        bs.fit_adoptions(graph, observed(bs.simulate(graph, runs=1), 0, 8), end=8, period=8)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "graph_is_better"), [("medInnovations", True), ("brfarmers", False)]
)
def test_field_data(name, graph_is_better):
    shared("adoption")
    with collected_warnings() as messages:
        found = field_fit(name)
    assert "never adopted" not in " ".join(messages)
    likelihoods = found.comparison.log_likelihood
    assert found.imitation_p_value < 0.05
    assert (likelihoods.idxmax() == "graph") == graph_is_better


@pytest.mark.parametrize(
    ("times", "options", "message"),
    [
        ({0: 1, 1: 2, 2: 3, 9: 1}, {}, "9, which is not a node"),
        ({"0": 1, "1": 2, "2": 3}, {}, "of another type"),
        ({0: 1, 1: 2}, {}, "such as 2"),
        ({0: 1, 1: 2, 2: 13}, {"end": 12}, r"times\[2\] is 13, but the study ends at 12"),
        ({0: 1, 1: -2, 2: 3}, {}, r"times\[1\] is -2"),
        ({0: 1, 1: "May", 2: 3}, {}, r"times\[1\] is 'May'"),
        ({0: None, 1: None, 2: None}, {}, "Nobody has"),
        ({0: 0, 1: None, 2: None}, {}, "Nobody adopts after"),
        ({0: 1, 1: 1, 2: 1}, {"period": 1}, "first period"),
        ({0: 2, 1: 2, 2: 2}, {"period": 1}, "any rate that is high enough"),
        (dict.fromkeys(range(3), pd.Timestamp("2020")), {}, "dates"),
        ({0: 1, 1: None, 2: None}, {}, "nothing about q"),
        ({0: 1, 1: 2, 2: 3}, {"period": 0}, "period"),
    ],
)
def test_bad_input(times, options, message):
    with pytest.raises(bs.InputError, match=message):
        bs.fit_adoptions(nx.path_graph(3), times, **options)

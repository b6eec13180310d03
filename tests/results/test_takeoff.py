import networkx as nx
import numpy as np
import pytest
import sympy as sp

import bassym as bs
from bassym.symbolic import beta, contacts, t


def vazquez_weigt(r):
    return bs.power_law(2.5, 100).with_assortativity(r, family="vazquez-weigt")


@pytest.mark.parametrize(
    ("network", "takeoff"),
    [
        (None, 2.961184),
        (bs.power_law(2, 15), 2.180118),
        (bs.power_law(2, 15, "assortative"), 1.524111),
        (vazquez_weigt(0.3), 0.835455),
        (vazquez_weigt(0.8), 0.359027),
    ],
)
def test_both_solvers_meet_the_reference_figures(network, takeoff):
    curve = bs.classic() if network is None else bs.solve(network)
    paths = bs.models.bass.solve(network, until=40)
    assert curve.peak().takeoff == pytest.approx(takeoff, abs=1e-5)
    assert paths.peak("adopter").takeoff == pytest.approx(takeoff, abs=1e-5)


@pytest.mark.parametrize(("ratio", "is_after_launch"), [(3.73, False), (3.74, True), (1e6, True)])
def test_the_takeoff_is_after_the_launch_only_if_imitation_is_strong(ratio, is_after_launch):
    p = 0.4 / ratio
    exact = np.log(ratio / (2 + np.sqrt(3))) / (p + 0.4) if is_after_launch else np.nan
    peaks = [
        bs.classic(p).peak(),
        bs.solve(bs.power_law(max_degree=1), p).peak(),
        bs.models.bass.solve(until=80, p=p).peak("adopter"),
    ]
    assert [peak.takeoff for peak in peaks] == pytest.approx([exact] * 3, abs=5e-4, nan_ok=True)


def test_a_head_start_brings_the_takeoff_forward_by_the_time_it_saves():
    whole = bs.classic()
    takeoff = bs.classic(adopted=whole.adopted(1)).peak().takeoff
    assert takeoff == pytest.approx(whole.peak().takeoff - 1)


def between(start, end, rate):
    return sp.Piecewise((rate, (t > start) & (t < end)), (0, True))


WORD_OF_MOUTH = beta * contacts("b")
TIMED = {
    "a late launch": between(5, 99, 0.03) + WORD_OF_MOUTH,
    "a campaign": 0.01 + between(10, 10.5, 0.5) + WORD_OF_MOUTH,
    "a short campaign": 0.01 + between(10, 10.02, 1) + WORD_OF_MOUTH,
    "a corner": sp.Min(t, 3) / 20 + WORD_OF_MOUTH / 4,
    "seasons": (0.03 + WORD_OF_MOUTH) * (1 + sp.sin(2 * sp.pi * t) / 2),
}


@pytest.mark.parametrize("name", TIMED)
def test_a_solved_takeoff_is_the_steepest_rise_on_a_fine_grid(name):
    paths = bs.Model({("a", "b"): TIMED[name]}).solve(until=20, q=0.4)
    peak = paths.peak("b")
    times = np.arange(0, peak.time + 1e-3, 3e-4)
    steepest = times[np.diff(paths.inflow("b", times)).argmax()]
    assert peak.takeoff == pytest.approx(steepest, abs=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("name", TIMED)
def test_the_errors_of_runs_hold_when_their_rate_is_not_smooth(name):
    graph = nx.random_regular_graph(100, 600, seed=1)
    runs = bs.Model({("a", "b"): TIMED[name]}).simulate(graph, until=20, runs=20, q=0.4)
    peak, exact = runs.peak("b"), runs.mean_field().peak("b")
    assert abs(peak.time - exact.time) < 3 * peak.time_error < 1.5
    assert abs(peak.takeoff - exact.takeoff) < 3 * peak.takeoff_error < 1.5
    assert peak.height == pytest.approx(exact.height, rel=0.1)


@pytest.mark.slow
def test_the_error_of_a_simulated_takeoff_is_its_spread_between_seeds():
    graph = nx.barabasi_albert_graph(1000, 3, seed=1)
    peaks = [bs.simulate(graph, runs=20, seed=seed).peak() for seed in range(15)]
    spread = np.std([peak.takeoff for peak in peaks], ddof=1)
    assert 0.5 < np.median([peak.takeoff_error for peak in peaks]) / spread < 2


def test_one_run_gives_a_takeoff_with_no_error():
    peak = bs.simulate(nx.random_regular_graph(10, 2000, seed=0), p=0.003, runs=1).peak()
    assert 0 < peak.takeoff < peak.time
    assert np.isnan(peak.takeoff_error)

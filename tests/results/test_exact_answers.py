"""A model's paths and runs, against what is known exactly."""

import itertools
from functools import cache

import networkx as nx
import numpy as np
import pytest
import sympy as sp
from scipy.integrate import cumulative_trapezoid
from scipy.optimize import brentq

import bassym as bs
from bassym.symbolic import beta, contacts, everyone, k, q, t
from tests.support import master_equation

TIMES = np.array([0, 0.5, 2, 5, 12])

# Nobody persuades anybody, so each share is a sum of exponentials on any graph.
chain = bs.Model({("a", "b"): 0.5, ("b", "c"): 0.25})
CHAIN_PEAK = 4 * np.log(2)  # When half are in b.
sir = bs.Model({("s", "i"): q * everyone("i"), ("i", "r"): 0.25}, defaults={"q": 1})


def in_a(times):
    return np.exp(-times / 2)


def in_b(times):
    return 2 * (np.exp(-times / 4) - np.exp(-times / 2))


@cache
def chain_result(kind):
    if kind == "paths":
        return chain.solve(until=30)
    return chain.simulate(nx.cycle_graph(2000), until=30, runs=20)


both_kinds = pytest.mark.parametrize(("kind", "error"), [("paths", 1e-7), ("runs", 0.01)])


@both_kinds
def test_a_move_inside_a_pool_does_not_enter_it(kind, error):
    result = chain_result(kind)
    assert result.share(["b", "c"], TIMES) == pytest.approx(1 - in_a(TIMES), abs=error)
    assert result.entries(["b", "c"], TIMES) == pytest.approx(1 - in_a(TIMES), abs=error)
    assert result.inflow(["b", "c"], TIMES) == pytest.approx(in_a(TIMES) / 2, abs=error)
    assert result.share(["c", "b", "c"], 2) == result.share(["b", "c"], 2)


@both_kinds
def test_coming_back_to_a_pool_enters_it(kind, error):
    result = chain_result(kind)
    in_c = 1 - in_a(TIMES) - in_b(TIMES)
    assert result.inflow(["a", "c"], TIMES) == pytest.approx(in_b(TIMES) / 4, abs=error)
    assert result.entries(["a", "c"], TIMES) == pytest.approx(in_c, abs=error)


@both_kinds
def test_a_share_is_reached_from_below_or_from_above(kind, error):
    result = chain_result(kind)
    first = pytest.approx(brentq(lambda time: in_b(time) - 0.3, 0, CHAIN_PEAK), abs=5 * error)
    assert result.time_to("b", 0.3) == first
    assert result.time_to(["a", "c"], 0.7) == first
    assert result.time_to("a", 0.5) == pytest.approx(2 * np.log(2), abs=5 * error)
    assert result.time_to("b", [0, 0.6, 1]).tolist() == [0, np.inf, np.inf]
    assert result.time_to(["a", "c"], [1, 0.4, 0]).tolist() == [0, np.inf, np.inf]


@both_kinds
def test_the_peak_of_a_share_that_rises_fastest_at_the_launch(kind, error):
    peak = chain_result(kind).peak("b", of="share")
    rise, fall = -4 * np.log((1 + np.array([1, -1]) / np.sqrt(2)) / 2)
    assert peak.height == pytest.approx(0.5, abs=error)
    assert peak.time == pytest.approx(CHAIN_PEAK, abs=20 * error)
    assert [peak.half_rise, peak.half_fall] == pytest.approx([rise, fall], abs=20 * error)
    assert np.isnan(peak.takeoff)


def test_a_level_that_is_barely_passed_is_found_at_a_peak_and_at_a_trough():
    paths = chain_result("paths")
    just_before = pytest.approx(CHAIN_PEAK - 0.004, abs=1e-4)
    assert paths.time_to("b", in_b(CHAIN_PEAK - 0.004)) == just_before
    assert paths.time_to(["a", "c"], 1 - in_b(CHAIN_PEAK - 0.004)) == just_before


def test_a_share_that_falls_and_then_overtakes_its_start():
    paths = chain.solve(until=30, start={"b": 0.2})
    time = paths.time_to(["a", "c"], 0.9)
    assert 0.8 * in_b(time) + 0.2 * np.exp(-time / 4) == pytest.approx(0.1)
    assert paths.time_to(["a", "c"], 0.8) == 0


def test_a_share_that_levels_off():
    sis = bs.Model({("s", "i"): 0.3, ("i", "s"): 0.1})
    paths = sis.solve(until=500)
    assert paths.time_to("i", [0.7, 0.76]) == pytest.approx([np.log(15) / 0.4, np.inf])
    for result in paths, sis.simulate(nx.cycle_graph(100), until=50, runs=20):
        with pytest.warns(bs.BassymWarning, match="has levelled off"):
            assert result.peak("i", of="share") is None


def sir_peak(susceptible, reproduction=4):
    """The highest prevalence, from the conserved quantity of Kermack and McKendrick's model."""
    return 1 - (1 + np.log(reproduction * susceptible)) / reproduction


def test_the_peak_of_prevalence():
    paths = sir.solve(until=60, start={"i": 0.01})
    peak = paths.peak("i", of="share")
    assert peak.height == pytest.approx(sir_peak(0.99), rel=1e-7)
    assert peak.time == pytest.approx(paths.time_to("s", 1 / 4), rel=1e-6)
    assert peak.time == pytest.approx(paths.peak("r").time, rel=1e-6)
    assert peak.time > paths.peak("i").time


@pytest.mark.slow
def test_the_peak_of_prevalence_in_runs():
    runs = sir.simulate(nx.cycle_graph(2000), until=30, start={"i": 0.05}, runs=20)
    peak = runs.peak("i", of="share")
    assert peak.height == pytest.approx(sir_peak(0.95), abs=0.01)
    assert abs(peak.time - runs.mean_field().time_to("s", 1 / 4)) < 3 * peak.time_error < 0.3


def test_an_epidemic_below_its_threshold_has_no_peak():
    assert sir.solve(until=60, start={"i": 0.01}, q=0.2).peak("i", of="share") is None


@pytest.mark.slow
@pytest.mark.parametrize("directed", [False, True])
def test_the_inflow_of_runs_with_weights_and_everyone_meets_the_master_equation(directed):
    graph = nx.DiGraph() if directed else nx.Graph()
    graph.add_weighted_edges_from([(0, 1, 3), (1, 2, 0.5), (2, 3, 1), (3, 1, 2), (3, 4, 0.2)])
    ties = nx.to_numpy_array(graph, range(5))
    model = bs.Model({("a", "b"): 0.02 * k + beta * contacts("b") + 0.3 * everyone("b")})
    runs = model.simulate(
        graph, until=13, start={"b": [0]}, runs=3000, weight="weight", directed=directed, q=0.6
    )

    def rate(v, adopted):
        word_of_mouth = 0.6 / ties.sum(axis=0).mean() * (adopted @ ties[:, v])
        return 0.02 * ties[:, v].sum() + word_of_mouth + 0.3 * adopted.mean()

    later, now = (master_equation(5, rate, [0], TIMES + shift) for shift in (1e-6, 0))
    exact = (later - now) / 1e-6
    degrees = (ties > 0).sum(axis=0)
    assert runs.inflow("b", 0) == pytest.approx(exact[0].mean(), rel=1e-5)
    assert runs.inflow("b", TIMES) == pytest.approx(exact.mean(axis=1), abs=0.015)
    assert runs.inflow("b", TIMES, 2) == pytest.approx(exact[:, degrees == 2].mean(1), abs=0.04)


@pytest.mark.slow
def test_the_inflow_of_runs_follows_a_rate_that_depends_on_time():
    rate = t / 10 + sp.Piecewise((1, (t > 1) & (t < 3)), (0, True))
    runs = bs.Model({("a", "b"): rate}).simulate(nx.cycle_graph(1000), until=12, runs=20)
    hazard = TIMES / 10 + (TIMES == 2)
    waiting = np.exp(-(TIMES**2) / 20 - np.clip(TIMES - 1, 0, 2))
    assert runs.inflow("b", TIMES) == pytest.approx(hazard * runs.share("a", TIMES))
    assert runs.inflow("b", TIMES) == pytest.approx(hazard * waiting, abs=0.015)


@pytest.mark.slow
def test_the_inflow_of_runs_adds_up_to_their_entries_when_people_come_back():
    doubled = sp.Piecewise((0.5, contacts("b") >= 2), (0.02, True))
    model = bs.Model({("a", "b"): doubled, ("b", "a"): 0.3, ("b", "c"): 0.1, ("c", "b"): 0.2})
    graph = nx.barabasi_albert_graph(300, 3, seed=0)
    runs = model.simulate(graph, until=10, start={"b": 0.2}, runs=40)
    times = np.linspace(0, 10, 101)
    for state, degree in itertools.product(["b", ["a", "c"]], [None, 3]):
        total = cumulative_trapezoid(runs.inflow(state, times, degree), times)[-1]
        assert total == pytest.approx(runs.entries(state, 10, degree), rel=0.03)


def test_the_inflow_of_a_run_knows_who_was_drawn_to_start():
    model = bs.Model({("a", "b"): contacts("b")})
    runs = model.simulate(nx.star_graph(3), until=50, start={"b": 0.25}, runs=40)
    hub_starts = runs.share("b", 0, degree=3)
    assert 0 < hub_starts < 1
    assert runs.inflow("b", 0) == pytest.approx((3 * hub_starts + (1 - hub_starts)) / 4)

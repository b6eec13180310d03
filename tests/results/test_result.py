"""The four kinds of result answer the same questions."""

from functools import cache

import networkx as nx
import numpy as np
import pytest

import bassym as bs
from bassym.results.measures import MEASURES
from tests.support import printed_equation

KINDS = ["curve", "simulation", "paths", "runs"]
UNTIL = 25
TIMES = np.array([0, 2, 5, 8, 15])


@cache
def graph():
    """Everyone has so many contacts that the mean field is nearly exact, and the classes differ."""
    return nx.complete_multipartite_graph(40, 80, 280)  # The degrees are 360, 320 and 120.


@cache
def result_of(kind):
    network = bs.Network.from_graph(graph())
    makers = {
        "curve": lambda: bs.solve(network),
        "simulation": lambda: bs.simulate(graph(), runs=100),
        "paths": lambda: bs.models.bass.solve(network, until=UNTIL),
        "runs": lambda: bs.models.bass.simulate(graph(), until=UNTIL, runs=100),
    }
    return makers[kind]()


@cache
def reference(degree):
    """Times, and a group's share and rate at each, with none of the package's formulas."""
    network = bs.Network.from_graph(graph())
    times = np.linspace(0, UNTIL, 100_001)
    chosen = np.isin(network.degrees, network.degrees if degree is None else degree)
    by_class = printed_equation(network, 0.03, 0.4, times)
    shares = np.average(by_class, axis=0, weights=chosen * network.probabilities)
    return times, shares, np.gradient(shares, times, edge_order=2)


@pytest.mark.parametrize("degree", [None, 120, range(200, 400)], ids=str)
@pytest.mark.parametrize("kind", [*KINDS[:3], pytest.param("runs", marks=pytest.mark.slow)])
def test_every_kind_of_result_agrees_about_the_bass_model(kind, degree):
    result = result_of(kind)
    times, shares, rates = reference(degree)
    is_random = kind in ("simulation", "runs")
    # For runs, each is about four standard errors and the lag of 400 people behind the mean field.
    in_share, in_rate, in_time = (0.025, 0.008, 0.2) if is_random else (1e-7, 1e-7, 2e-3)
    adopted = np.interp(TIMES, times, shares)

    assert result.share("adopter", TIMES, degree) == pytest.approx(adopted, abs=in_share)
    assert result.share("new", TIMES, degree) == pytest.approx(1 - adopted, abs=in_share)
    assert result.share(["new", "adopter"], TIMES, degree) == pytest.approx(1)
    assert result.entries("adopter", TIMES, degree) == pytest.approx(adopted, abs=in_share)
    inflow = result.inflow("adopter", TIMES, degree)
    assert inflow == pytest.approx(np.interp(TIMES, times, rates), abs=in_rate)
    assert not result.inflow("new", TIMES, degree).any()

    when = pytest.approx(np.interp([0, 0.2, 0.6], shares, times), abs=in_time)
    assert result.time_to("adopter", [0, 0.2, 0.6], degree) == when
    assert result.time_to("new", [1, 0.8, 0.4], degree) == when

    peak = result.peak("adopter", degree)
    high = times[rates >= rates.max() / 2]
    width = high[-1] - high[0]
    exact = {"peak_time": times[rates.argmax()], "takeoff": times[np.gradient(rates).argmax()]}
    for name, time in exact.items():
        allowed = 4 * MEASURES[name].error_of(peak) if is_random else in_time
        assert allowed < 1
        assert MEASURES[name].of(peak) == pytest.approx(time, abs=allowed)
    assert peak.height == pytest.approx(rates.max(), abs=in_rate)
    assert peak.width == pytest.approx(width, abs=2 * in_time)
    assert result.peak("new", degree) is None

    table = result.to_frame(TIMES, degree)
    assert table["time"].tolist() == TIMES.tolist()
    column = "adopted" if kind in ("curve", "simulation") else "adopter"
    assert table[column].to_numpy() == pytest.approx(adopted, abs=in_share)


@cache
def small(kind):
    ring = nx.cycle_graph(20)
    makers = {
        "curve": lambda: bs.solve(bs.Network.from_graph(ring)),
        "simulation": lambda: bs.simulate(ring, runs=2),
        "paths": lambda: bs.models.bass.solve(bs.Network.from_graph(ring), until=10),
        "runs": lambda: bs.models.bass.simulate(ring, until=10, runs=2),
    }
    return makers[kind]()


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("question", ["share", "inflow", "entries", "time_to"])
def test_an_answer_has_the_shape_of_its_question(kind, question):
    ask = getattr(small(kind), question)
    assert isinstance(ask("adopter", 0.3), float)
    assert ask("adopter", []).shape == (0,)
    unordered = [[0.3, 0.1], [0.3, 0]]
    one_by_one = [[ask("adopter", value) for value in row] for row in unordered]
    np.testing.assert_allclose(ask("adopter", unordered), one_by_one)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda result: result.share("user", 1), "the states are 'new', 'adopter'"),
        (lambda result: result.inflow(["new", "adpter"], 1), "Did you mean 'adopter'"),
        (lambda result: result.entries([], 1), "list of states is empty"),
        (lambda result: result.inflow("adopter", -1), "t is -1"),
        (lambda result: result.time_to("adopter", 50), "write 50% as 0.5"),
        (lambda result: result.time_to("adopter", np.nan), "share is nan"),
        (lambda result: result.time_to("adopter", 0, 7), "degrees here are"),
        (lambda result: result.peak("adopter", of="rate"), "'inflow', 'share'"),
        (lambda result: result.peak("adopter", "share"), "degree is 'share'"),
        (lambda result: result.peak("new", 7), "degrees here are"),
        (lambda result: result.peak("adopter", 7, of="share"), "degrees here are"),
    ],
)
def test_bad_questions_are_refused(kind, ask, message):
    with pytest.raises(bs.InputError, match=message):
        ask(small(kind))


@pytest.mark.parametrize("kind", ["paths", "runs"])
@pytest.mark.parametrize("question", ["share", "inflow", "entries"])
def test_a_model_knows_nothing_after_until(kind, question):
    with pytest.raises(bs.InputError, match="ends at until = 10"):
        getattr(small(kind), question)("adopter", 11)


@pytest.mark.parametrize("kind", KINDS)
def test_a_share_that_only_grows_has_no_peak(kind):
    with pytest.warns(bs.BassymWarning, match="Nobody leaves 'adopter'"):
        assert small(kind).peak("adopter", of="share") is None


@pytest.mark.parametrize("kind", ["curve", "simulation"])
def test_the_papers_model_needs_no_state(kind):
    result = small(kind)
    assert result.time_to(0.4, 2) == result.time_to(state="adopter", share=0.4, degree=2)
    assert result.time_to(0.4) == result.time_to(["adopter"], 0.4)

"""Runs that keep their shares at some times, and no events."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import sympy as sp

import bassym as bs
from bassym.models.simulating import events

GRAPH = nx.barabasi_albert_graph(60, 2, seed=0)
TIMES = [0.3, 4, 9]


def simulate(runs=6, **options):
    return bs.models.churn.simulate(GRAPH, 12, {"user": 0.1}, runs, seed=3, **options)


@pytest.fixture(scope="module")
def full():
    return simulate()


@pytest.fixture(scope="module")
def kept():
    return simulate(times=[9, 0.3, 4, 9])


@pytest.mark.parametrize("state", ["new", "user", ["user", "former"]])
@pytest.mark.parametrize("degree", [None, 2, range(4, 99)])
def test_a_seed_gives_the_same_runs(full, kept, state, degree):
    for method in ("shares", "share", "entries", "band"):
        for times in (4, [9, 0, 0.3], [[4], [9]]):
            np.testing.assert_array_equal(
                getattr(kept, method)(state, times, degree=degree),
                getattr(full, method)(state, times, degree=degree),
                strict=True,
            )


def test_pauses_lose_no_event(full, monkeypatch):
    monkeypatch.setattr(events, "EVENTS_PER_CALL", 7)
    assert np.array_equal(simulate(times=TIMES).shares("user", TIMES), full.shares("user", TIMES))


def test_an_event_at_a_kept_time_is_counted(full):
    time = full.events(0).time[5]
    assert np.array_equal(simulate(times=time).shares("user", time), full.shares("user", time))


def test_the_table_and_the_display_are_of_the_kept_times(full, kept):
    pd.testing.assert_frame_equal(kept.to_frame(), full.to_frame(TIMES))
    assert f"kept at 3 times; mean shares at t = 9: new {full.share('new', 9):.3g}" in repr(kept)


def test_the_equations_are_those_of_the_full_runs(full, kept):
    assert kept.paths().share("user", 7) == full.paths().share("user", 7)


def test_a_time_is_found_despite_rounding(kept):
    assert kept.share("user", 3 * 0.1) == kept.share("user", 0.3)


@pytest.mark.parametrize("time", [0.1, 4.001, 12])
def test_another_time_is_refused(kept, time):
    with pytest.raises(bs.InputError, match=rf"t = {time} was not kept.*times=\[0.3, 4.0, 9.0\]"):
        kept.share("user", [4, time])


@pytest.mark.parametrize(
    "question",
    [
        lambda runs: runs.events(),
        lambda runs: runs.inflow("user", 4),
        lambda runs: runs.peak("user"),
        lambda runs: runs.peak("user", of="share"),
        lambda runs: runs.time_to("user", 0.2),
    ],
)
def test_what_needs_events_is_refused(kept, question):
    with pytest.raises(bs.InputError, match="needs the runs' events.*without times="):
        question(kept)


@pytest.mark.slow
def test_the_plot_has_the_kept_times_under_smooth_equations(full, kept):
    runs, mean_field, *_ = bs.plot(kept).lines
    assert runs.get_xdata().tolist() == [0, *TIMES]
    assert np.array_equal(runs.get_ydata(), full.share("new", [0, *TIMES]))
    assert len(mean_field.get_xdata()) > 100
    assert bs.plot([kept, full]).get_legend().get_texts()
    with pytest.raises(bs.InputError, match="needs the runs' events"):
        bs.plot(kept, kind="inflow")


@pytest.mark.parametrize(
    "times, message",
    [
        ([1, 13], r"times\[1\] is 13, but a kept time is from 0 to until = 12"),
        ([-1], r"times\[0\] is -1"),
        ([np.nan], r"times\[0\] is nan"),
        ([], "one or more times"),
        ([[1, 2]], "one or more times"),
        ("all", "real numbers"),
    ],
)
def test_bad_times_are_refused(times, message):
    with pytest.raises(bs.InputError, match=message):
        simulate(times=times)


def test_too_many_counts_are_refused_at_once():
    with pytest.raises(bs.InputError, match="fewer runs or times"):
        simulate(runs=1_000_000, times=np.linspace(0, 12, 100))


def test_a_parameter_called_times_gets_the_value():
    runs = bs.Model({("new", "user"): sp.Symbol("times")}).simulate(GRAPH, until=1, times=50)
    assert runs.values == {"times": 50}
    assert len(runs.events()) == len(GRAPH)

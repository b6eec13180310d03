"""The panels and the command line show whatever the table of measures holds."""

import json

import networkx as nx
import pytest

import bassym as bs
from bassym.cli import main
from bassym.results.measures import MEASURES, Measure, Peak


@pytest.fixture
def new_measure(monkeypatch):
    """How long the rate takes to halve after its peak."""
    decline = property(lambda peak: peak.half_fall - peak.time)
    monkeypatch.setattr(Peak, "decline", decline, raising=False)
    measure = Measure("decline", "D", "decline ({}s)", panel_format=".2f")
    monkeypatch.setitem(MEASURES, "time_to_halve", measure)


def printed(capsys, *arguments):
    assert main([*map(str, arguments)]) == 0
    return capsys.readouterr().out


def test_solve_prints_every_measure(capsys, new_measure):
    peak = bs.solve(bs.power_law()).peak()
    decline = peak.half_fall - peak.time
    lines = printed(capsys, "solve").splitlines()
    assert lines[1] == (
        "Everyone: peak at T = 4.12468, height 0.120116, width 7.01195, steepness 0.0171302"
    )
    assert "Takeoff, everyone: 2.18012" in lines
    assert f"Time to halve, everyone: {decline:.6g}" in lines
    facts = json.loads(printed(capsys, "solve", "--json"))["peak"]
    assert facts["takeoff"] == pytest.approx(2.180118)
    assert facts["decline"] == pytest.approx(decline)


def test_solve_says_why_a_measure_is_absent(capsys):
    assert "Takeoff, degree 15: none (rises fastest at launch)" in printed(capsys, "solve", "-p", 1)
    assert json.loads(printed(capsys, "solve", "-p", 1, "--json"))["degree_peak"]["takeoff"] is None


def test_simulate_prints_every_measure_with_its_error(capsys, tmp_path, new_measure):
    graph = nx.barabasi_albert_graph(200, 3, seed=1)
    nx.write_edgelist(graph, tmp_path / "edges.txt", data=False)
    command = "simulate", tmp_path / "edges.txt", "--runs", 20
    peak = json.loads(printed(capsys, *command, "--json"))["peaks"]["simulated"]
    text = printed(capsys, *command)
    assert f"Takeoff, simulated: {peak['takeoff']:.4g} ± {peak['takeoff_error']:.2g}\n" in text
    assert f"Time to halve, simulated: {peak['decline']:.4g}\n" in text
    assert "Takeoff, edge: 2." in text


def test_the_explorer_reads_out_the_measures_that_have_a_format(new_measure):
    panel = bs.explore_classic()
    assert panel.readout.value.count("<b>") == 4
    assert "takeoff = <b>2.961</b>" in panel.readout.value
    assert "D = <b>4.10</b>" in panel.readout.value
    panel.controls["q"].value = 0.1
    assert "takeoff: rises fastest at launch" in panel.readout.value


@pytest.mark.slow
def test_the_graphs_panel_reads_out_measures_with_their_errors(new_measure):
    panel = bs.explore_graph(nx.complete_graph(100))
    peak = panel.runs.peak()
    assert f"takeoff = <b>{peak.takeoff:.3f}</b> ± {peak.takeoff_error:.2g}" in panel.readout.value
    assert panel.readout.value.count("D = ") == 3

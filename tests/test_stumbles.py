"""The same small mistake gets the same help, wherever it is made."""

from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import bassym as bs
from bassym.cli import main

LONGEST_MESSAGE = 300
NAMES = ["Norway", "Republic of Korea", *(f"country {n}" for n in range(60))]
FRIENDS = nx.path_graph(["Alice", "Bob", "Carol"])
churn = bs.models.churn


def message_of(call, *arguments, **options):
    with pytest.raises(bs.InputError) as caught:
        call(*arguments, **options)
    assert len(str(caught.value)) < LONGEST_MESSAGE
    return str(caught.value)


@pytest.mark.parametrize(
    ("call", "meant"),
    [
        (lambda: bs.prove("apendix-3"), "appendix-3"),
        (lambda: bs.power_law(mixing="ASSORTATIVE"), "assortative"),
        (lambda: bs.plot(bs.classic(), kind="adoption"), "adopted"),
        (lambda: churn.solve(until=1, detla=1), "delta"),
        (lambda: churn.solve(until=1).share("users", 1), "user"),
        (lambda: bs.simulate(FRIENDS, adopted=["alice"]), "Alice"),
        (lambda: bs.simulate(nx.Graph([(0, 1, {"calls": 2})]), weight="call"), "calls"),
    ],
)
def test_a_wrong_name_gets_the_nearest(call, meant):
    assert f"Did you mean {meant!r}" in message_of(call)


def test_a_name_like_no_other_gets_a_few_examples():
    assert "theorems. They are '" in message_of(bs.prove, "zzz")
    assert "one of 'mean-field', 'edge'." in message_of(bs.solve, bs.power_law(), closure=None)


def test_a_missing_degree_gets_its_neighbours():
    curve = bs.solve(bs.Network(range(10, 310, 10), np.full(30, 1 / 30)))
    assert "try 150 or 160" in message_of(curve.peak, 155)


def test_wrong_names_in_files(tmp_path):
    table = pd.DataFrame(1, pd.Index([2001, 2002, 2003], name="year"), NAMES)
    wide, long, book = (tmp_path / name for name in ("wide.csv", "long.csv", "book.xlsx"))
    table.to_csv(wide)
    table.reset_index().melt("year", var_name="land").to_csv(long, index=False)
    with pd.ExcelWriter(book) as writer:
        for name in NAMES[:20]:
            table[name].to_excel(writer, sheet_name=name)
    assert "mean 'Norway'?" in message_of(bs.read_series, wide, "Norwey")
    assert "mean 'Republic of Korea'?" in message_of(bs.read_series, long, where={"land": "korea"})
    assert "mean 'Norway'?" in message_of(bs.read_series, book, sheet="Norwey")
    assert "mean 'cp1252'" in message_of(bs.read_series, wide, encoding="cp12522")
    assert "52 more" in message_of(bs.read_series, wide)
    assert "10 more" in message_of(bs.read_series, book)
    assert "52 more" in message_of(bs.fit, table)


@pytest.mark.parametrize(
    ("words", "meant"),
    [("forcast", "forecast"), ("solve --closure edges", "edge"), ("solve --gama=2", "--gamma")],
)
def test_a_wrong_word_in_a_command(words, meant, capsys):
    assert main(words.split()) == 2
    assert f"Did you mean {meant!r}" in capsys.readouterr().err


@pytest.mark.parametrize("path", ["my data.csv", Path("my data.csv")])
@pytest.mark.parametrize(
    ("call", "reader"),
    [
        (bs.fit, "read_series"),
        (bs.forecast, "read_series"),
        (bs.backtest, "read_series"),
        (lambda path: churn.fit(path, "user"), "read_series"),
        (bs.simulate, "read_graph"),
        (bs.Network.from_graph, "read_graph"),
        (bs.solve, "read_graph"),
        (lambda path: bs.sweep(network=path), "read_graph"),
        (lambda path: bs.best_seeds(path, 1), "read_graph"),
        (lambda path: bs.fit_adoptions(path, {}, 1), "read_graph"),
        (lambda path: bs.hub_lead(path, {}), "read_graph"),
        (lambda path: churn.simulate(path, until=1), "read_graph"),
    ],
)
def test_a_path_points_to_its_reader(call, reader, path):
    assert f"bs.{reader}('my data.csv')" in message_of(call, path)


def test_a_path_as_a_mix_or_a_plot_points_to_the_reader():
    assert "read_series('a.csv'" in message_of(bs.fit, [2, 5, 11, 20, 24, 19, 9], mix="a.csv")
    assert "read_graph('a.csv')" in message_of(bs.plot, "a.csv")


@pytest.mark.parametrize("speed", [1e-9, 0.37, 1, 55, 1e12])
def test_a_curve_s_table_has_round_times_that_span_it(speed):
    table = bs.classic(0.03 * speed, 0.4 * speed).to_frame()
    assert len(table) == 201
    assert table["adopted"].iloc[100] < 0.985 <= table["adopted"].iloc[-1]
    assert f"{table['time'][1]:e}"[:5] in {"1.000", "2.000", "2.500", "5.000"}
    assert all(float(f"{time:.4g}") == time for time in table["time"])


def test_a_model_s_table_ends_at_until():
    times = churn.solve(until=40).to_frame()["time"]
    assert times.tolist() == [n / 5 for n in range(201)]
    assert churn.solve(until=1 / 3).to_frame()["time"].iloc[-1] == 1 / 3


def test_the_simulate_command_prints_round_times(tmp_path, capsys):
    nx.write_edgelist(nx.cycle_graph(50), path := tmp_path / "ring.txt", data=False)
    assert main(["simulate", str(path), "--runs", "5"]) == 0
    rows = capsys.readouterr().out.split("\n\n")[1].split("\n")[1:]
    assert len(rows) >= 5
    assert [row.split()[0] for row in rows] == [str(5 * n) for n in range(1, len(rows) + 1)]

import pytest

import bassym as bs
from bassym.studies import paper
from bassym.views import terminal


def test_exactly_the_explained_numbers_differ():
    table = bs.reproduce().set_index(["source", "setting", "quantity"]).sort_index()
    assert set(table.index[~table.agrees]) == set(paper._REASONS)
    assert (table.reason[table.agrees] == "").all()
    assert [len(table.loc[f"Table {n}"]) for n in (1, 2, 3)] == [24, 8, 18]
    best = table.computed["Text", "uncorrelated"]
    assert best["γ of the largest Δ"] == pytest.approx(1.216, abs=1e-3)
    assert best["γ of the smallest T"] == pytest.approx(1.713, abs=1e-3)


def test_each_verdict_follows_from_the_tolerance_shown():
    table = bs.reproduce()
    released = ["source", "setting", "quantity", "printed", "computed", "agrees", "reason"]
    assert list(table) == [*released, "tolerance"]
    gap = table.computed - table.printed
    verdicts = {
        "1 decimal": (gap >= -0.05) & (gap < 0.1),
        "2%": gap.abs() <= 0.02 * table.computed,
        "5%": gap.abs() <= 0.05 * table.computed,
        "0.5": gap.abs() < 0.5,
        "below it": gap < 0,
        "exact": table.computed.isna(),
    }
    assert [verdicts[name][n] for n, name in table.tolerance.items()] == table.agrees.tolist()
    lines = terminal.reproduction_text(table).split("\n")
    assert lines[0].endswith("tolerance")
    assert lines[3].endswith("2%")


def test_the_verdict_follows_the_computation(monkeypatch):
    monkeypatch.setattr(paper, "Q", 0.5)
    first = bs.reproduce().iloc[0]
    assert not first.agrees
    assert first.reason == "No cause is known."

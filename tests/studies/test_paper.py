import pytest

import bassym as bs
from bassym.studies import paper


def test_exactly_the_explained_numbers_differ():
    table = bs.reproduce().set_index(["source", "setting", "quantity"]).sort_index()
    assert set(table.index[~table.agrees]) == set(paper._REASONS)
    assert (table.reason[table.agrees] == "").all()
    assert [len(table.loc[f"Table {n}"]) for n in (1, 2, 3)] == [24, 8, 18]
    best = table.computed["Text", "uncorrelated"]
    assert best["γ of the largest Δ"] == pytest.approx(1.216, abs=1e-3)
    assert best["γ of the smallest T"] == pytest.approx(1.713, abs=1e-3)


def test_the_verdict_follows_the_computation(monkeypatch):
    monkeypatch.setattr(paper, "Q", 0.5)
    first = bs.reproduce().iloc[0]
    assert not first.agrees and first.reason == "No cause is known."
